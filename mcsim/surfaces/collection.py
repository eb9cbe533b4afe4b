"""The surfaces fitted to one run, and their file."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from mcsim.core.errors import ConfigError, StoreError, suggest
from mcsim.core.options import plain
from mcsim.core.paths import bundled, input_path, output_path
from mcsim.engine import container
from mcsim.surfaces.surface import Surface, coefficients_at
from mcsim.version import __version__

if TYPE_CHECKING:
    import pandas as pd

    from mcsim.formatting.tables import Format

KIND = "mcsim-surfaces"
SHIPPED = bundled("tables") / "surfaces"
# In a shipped file, this label tells the surface for short samples from that for long ones.
_LENGTHS = "lengths"
_MATRICES = ("coefficients", "se", "dispersion")  # each has a column for each term
_ARRAYS = ("scores", *_MATRICES)


@dataclass(frozen=True, eq=False, repr=False)
class Surfaces:
    """What `fit` and `load_surfaces` return. Iterate over the surfaces, or `select` one.

    Attributes
    ----------
    surfaces : tuple of Surface
        One for each statistic, and each combination of the keys that are not variables.
    config : dict
        The design of the run, with the options of the fit.
    seed : int
        The seed of the run.
    versions : dict of str to str
        The versions of the packages that made the run.
    """

    surfaces: tuple[Surface, ...]
    config: dict[str, Any]
    seed: int
    versions: dict[str, str]

    def __iter__(self) -> Iterator[Surface]:
        return iter(self.surfaces)

    def __len__(self) -> int:
        return len(self.surfaces)

    def __repr__(self) -> str:
        return f"<Surfaces: {len(self)}, of {', '.join(self._statistics())}>"

    def _statistics(self) -> list[str]:
        return list(dict.fromkeys(surface.statistic for surface in self))

    def select(self, statistic: str, labels: dict[str, Any] | None = None) -> Surface:
        """The surface of one statistic.

        Parameters
        ----------
        statistic : str
            Its name, such as "t_0".
        labels : dict, optional
            Values of the swept keys that choose among several, such as ``{"test": "GLS"}``.

        Returns
        -------
        Surface
            The only one that matches.

        Raises
        ------
        ConfigError
            If none matches, or several do. The message lists the choices.
        """
        named = [surface for surface in self if surface.statistic == statistic]
        if not named:
            known = self._statistics()
            raise ConfigError(f"There is no surface of '{statistic}'. {suggest(statistic, known)}")
        wanted = plain(labels or {})
        found = [surface for surface in named if wanted.items() <= surface.labels.items()]
        if len(found) != 1:
            choices = "; ".join(str(surface.labels) for surface in named)
            raise ConfigError(f"{len(found)} surfaces match. Choose by labels from: {choices}.")
        return found[0]

    def diagnostics(self) -> "pd.DataFrame":
        """How well each surface fits, how well it predicts, and where it is valid.

        Returns
        -------
        pandas.DataFrame
            A row for each surface. ``chi2``, ``df`` and ``pvalue`` test the fit at its level: a
            small p-value means misfit beyond Monte Carlo error. ``left_out_error`` is the largest
            error in probability at every fourth length, from a fit without them, and
            ``left_out_se`` the Monte Carlo error at that point. ``range`` says where the surface
            may be used.
        """
        import pandas as pd

        def span(low: float | None, high: float | None) -> str:
            return f"{low:g}.." if high is None else f"{low:g}..{high:g}"

        records = []
        for surface in self:
            ranges = " ".join(f"{name}={span(*ends)}" for name, ends in surface.ranges.items())
            about = {**surface.labels, "statistic": surface.statistic}
            records.append({**about, **surface.diagnostics, "range": ranges})
        return pd.DataFrame(records)

    def coefficients(self, levels: ArrayLike | None = None) -> "pd.DataFrame":
        """Each term's coefficient and standard error.

        Parameters
        ----------
        levels : float or sequence of float, optional
            The significance levels; by default that of the fit.

        Returns
        -------
        pandas.DataFrame
            A row for each surface, level and ``term``, with ``value`` and ``se``. A two-sided
            statistic has two, and a column ``side`` then says which tail each is for.
        """
        import pandas as pd

        has_sides = any(surface.tail == "both" for surface in self)
        records = []
        for surface in self:
            for level in _checked(levels) or [surface.level]:
                for side, estimate in coefficients_at(surface, level).items():
                    about = {**surface.labels, "statistic": surface.statistic, "level": level}
                    about |= {"side": side} if has_sides else {}
                    for term, value, se in zip(surface.terms, *estimate, strict=True):
                        records.append({**about, "term": term, "value": value, "se": se})
        return pd.DataFrame(records)

    def table(self, levels: ArrayLike | None = None, format: "Format" = "text") -> str:
        """The coefficients as papers print them, and the diagnostics.

        Parameters
        ----------
        levels : float or sequence of float, optional
            The significance levels. By default they are 1%, 5%, 10% and that of the fit; in CSV
            and JSON, only the last.
        format : {"text", "csv", "md", "tex", "json"}, default "text"
            LaTeX needs the package booktabs.

        Returns
        -------
        str
            The levels run down, and the coefficients across.
        """
        from mcsim.formatting import tables
        from mcsim.formatting.names import Namer
        from mcsim.surfaces.table import coefficient_tables, fit_table

        if format not in get_args(tables.Format):
            raise ConfigError(f"format={format!r}: {suggest(format, get_args(tables.Format))}")
        diagnostics = self.diagnostics()
        if format == "json":
            found = {"coefficients": self.coefficients(levels), "diagnostics": diagnostics}
            return tables.to_json(found)
        if format == "csv":
            return tables.to_csv(self.coefficients(levels).merge(diagnostics))
        namer = Namer(is_readable=format == "tex", keys=list(diagnostics))
        first = coefficient_tables(self.surfaces, _checked(levels), namer)
        return tables.written([*first, fit_table(diagnostics, namer)], format)

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write them as one file of R, MATLAB or Python that needs nothing else, or as CSV.

        For ``mz.R``, it defines ``mz_pvalue(statistic, value, nobs)``, ``mz_critical_value`` and
        ``mz_quantile``. Any other variables follow ``nobs``, and then the labels that choose among
        the surfaces. These functions give mcsim's numbers, and refuse what a `Surface` refuses.
        A two-sided statistic has two critical values. ``method="limit"`` reads a shipped surface
        at a million observations, and so can differ from the exported limit in the fourth decimal.

        Parameters
        ----------
        path : str or path
            It ends in ``.R``, ``.m``, ``.py``, or ``.csv`` for the coefficients of every quantile.
            Only an earlier export is ever replaced.

        Raises
        ------
        ConfigError
            If it has another ending, or asks for a program of surfaces of rejection rates.
        StoreError
            If another file is there, or it cannot be written.
        """
        from mcsim.surfaces.export.files import export

        surfaces, about = self.surfaces, f"{__version__}, from a run with the seed {self.seed}."
        if "designs" in self.config and not str(path).lower().endswith(".csv"):
            surfaces = tuple(replace(s, labels=_without(s.labels, _LENGTHS)) for s in self)
        export(surfaces, path, about)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a surface file, which `load_surfaces` opens.

        Parameters
        ----------
        path : str or path
            The HDF5 file. Only another surface file is ever replaced.

        Raises
        ------
        StoreError
            If a file of another kind is there, or it cannot be written.
        """
        path = output_path(path)
        if path.exists() and container.kind_of(path) != KIND:
            raise StoreError(f"{path} exists and is not a surface file. Choose another out=.")
        descriptions = [_description(surface) for surface in self]
        documents = {"config": self.config, "versions": self.versions, "surfaces": descriptions}
        # Apart from the descriptions, in which the first readers allow no other key.
        documents["origins"] = [surface.origin for surface in self]
        lists = {name: [getattr(surface, name) for surface in self] for name in _ARRAYS}
        # No quantile is computed from these two, so single precision will do.
        lists["se"] = [surface.se.astype(np.float32) for surface in self]
        lists["points"] = [np.array(list(surface.points.values()), np.float32) for surface in self]
        version = container.version_for(surface.tail for surface in self)
        container.write(path, KIND, version, self.seed, documents, lists)


def _checked(levels: ArrayLike | None) -> list[float] | None:
    from mcsim.results.selection import checked_levels

    return None if levels is None else list(map(float, checked_levels(levels)))


def _without(labels: dict[str, Any], left_out: str) -> dict[str, Any]:
    return {key: value for key, value in labels.items() if key != left_out}


def surface_file(given: str | os.PathLike[str]) -> Path:
    """The path; or if there is no such file, that of the shipped surfaces of this name."""
    path = input_path(given)
    shipped = {file.stem: file for file in SHIPPED.glob("*.h5")}
    return path if path.exists() else shipped.get(os.fspath(given), path)


def _description(surface: Surface) -> dict[str, Any]:
    """What a file stores of it as JSON: all but its arrays, and of its points only the names."""
    apart = (*_ARRAYS, "points", "origin")
    names = [field.name for field in fields(Surface) if field.name not in apart]
    description = {name: getattr(surface, name) for name in names}
    return {**description, "points": list(surface.points)}


def load_surfaces(path: str | os.PathLike[str]) -> Surfaces:
    """Open a surface file. No code in it is run.

    Parameters
    ----------
    path : str or path
        The HDF5 file that `Surfaces.save` or ``mcsim fit`` wrote, or the name of a shipped one,
        such as "hegy-12".

    Returns
    -------
    Surfaces
        As `fit` returned them.

    Raises
    ------
    StoreError
        If the file is missing, damaged, or not a surface file.

    Examples
    --------
    >>> import tempfile
    >>> import mcsim
    >>> null = mcsim.simulate(test="dhf", period=4, nobs=range(40, 200, 20), reps=5000)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     mcsim.fit(null).save(f"{folder}/dhf.h5")
    ...     mcsim.load_surfaces(f"{folder}/dhf.h5")
    <Surfaces: 1, of t>
    """
    with container.reading(surface_file(path), KIND) as (seed, documents, lists):
        surfaces = []
        for i, description in enumerate(documents["surfaces"]):
            names = description.pop("points")
            values = lists["points"][i].reshape(len(names), -1).astype(float)
            points = dict(zip(names, values, strict=True))
            columns = len(description["terms"])
            matrices: Any = {name: lists[name][i].reshape(-1, columns) for name in _MATRICES}
            scores = lists["scores"][i]
            description["origin"] = documents["origins"][i] if "origins" in documents else {}
            surfaces.append(Surface(**description, **matrices, scores=scores, points=points))
        return Surfaces(tuple(surfaces), documents["config"], seed, documents["versions"])
