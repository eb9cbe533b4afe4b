"""The surfaces fitted to one run, and their file."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.core.errors import ConfigError, StoreError, suggest
from mcsim.core.options import plain
from mcsim.core.paths import input_path, output_path
from mcsim.engine import container
from mcsim.surfaces.surface import Surface, scores_at

if TYPE_CHECKING:
    import pandas as pd

KIND = "mcsim-surfaces"
_ARRAYS = ("scores", "coefficients", "se", "dispersion")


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
        Those of the packages that made the run.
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
        return f"<Surfaces: {len(self)}, of {', '.join(dict.fromkeys(s.statistic for s in self))}>"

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
            known = dict.fromkeys(surface.statistic for surface in self)
            raise ConfigError(f"There is no surface of '{statistic}'. {suggest(statistic, known)}")
        found = [s for s in named if plain(labels or {}).items() <= s.labels.items()]
        if len(found) != 1:
            choices = "; ".join(str(surface.labels) for surface in named)
            raise ConfigError(f"{len(found)} surfaces match. Choose by labels from: {choices}.")
        return found[0]

    def diagnostics(self) -> "pd.DataFrame":
        """Goodness of fit, the error on cells left out of a trial fit, and the valid range.

        Returns
        -------
        pandas.DataFrame
            A row for each surface. ``chi2``, ``df`` and ``pvalue`` test the fit at its level: a
            small p-value means misfit beyond Monte Carlo error. ``left_out_error`` is the largest
            error in probability at every fourth length, from a fit without them, and
            ``left_out_se`` the Monte Carlo error of that cell. ``range`` says where the surface
            may be used.
        """
        import pandas as pd

        def span(low: float | None, high: float | None) -> str:
            return f"{low:g}.." + ("" if high is None else f"{high:g}")

        return pd.DataFrame(
            {
                **s.labels,
                "statistic": s.statistic,
                **s.diagnostics,
                "range": " ".join(f"{name}={span(*ends)}" for name, ends in s.ranges.items()),
            }
            for s in self
        )

    def coefficients(self) -> "pd.DataFrame":
        """Each term's coefficient and standard error, for the level of the fit.

        Returns
        -------
        pandas.DataFrame
            A row for each surface and ``term``, with ``value`` and ``se``. A two-sided statistic
            has two, and a column ``side`` then says which tail each is for.
        """
        import pandas as pd

        records, has_sides = [], any(s.tail == "both" for s in self)
        for s in self:
            for side, score in scores_at(s.level, s.tail).items():
                about = {**s.labels, "statistic": s.statistic, "level": s.level}
                about |= {"side": side} if has_sides else {}
                for term, values, errors in zip(s.terms, s.coefficients.T, s.se.T, strict=True):
                    value, se = (float(np.interp(score, s.scores, v)) for v in (values, errors))
                    records.append({**about, "term": term, "value": value, "se": se})
        return pd.DataFrame(records)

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
        described = [f.name for f in fields(Surface) if f.name not in (*_ARRAYS, "points")]
        surfaces = [
            {**{name: getattr(s, name) for name in described}, "points": list(s.points)}
            for s in self
        ]
        documents = {"config": self.config, "versions": self.versions, "surfaces": surfaces}
        lists = {name: [getattr(s, name) for s in self] for name in _ARRAYS}
        lists["se"] = [se.astype(np.float32) for se in lists["se"]]
        lists["points"] = [np.array(list(s.points.values()), np.float32) for s in self]
        version = container.version_for(s.tail for s in self)
        container.write(path, KIND, version, self.seed, documents, lists)


def load_surfaces(path: str | os.PathLike[str]) -> Surfaces:
    """Open a surface file. No code in it is run.

    Parameters
    ----------
    path : str or path
        The HDF5 file that `Surfaces.save` or ``mcsim fit`` wrote.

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
    with container.reading(input_path(path), KIND) as (seed, documents, lists):
        surfaces = []
        for i, described in enumerate(documents["surfaces"]):
            names, terms = described.pop("points"), len(described["terms"])
            points = lists["points"][i].reshape(len(names), -1).astype(float)
            arrays: Any = {name: lists[name][i].reshape(-1, terms) for name in _ARRAYS[1:]}
            points_by_name = dict(zip(names, points, strict=True))
            surfaces.append(
                Surface(**described, **arrays, scores=lists["scores"][i], points=points_by_name)
            )
        return Surfaces(tuple(surfaces), documents["config"], seed, documents["versions"])
