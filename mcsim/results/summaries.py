"""The results of a run, as tidy tables in which every number has its standard error."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.messages import note
from mcsim.core.options import Levels, Options, refuse_unknown
from mcsim.core.paths import input_path
from mcsim.engine import results_file
from mcsim.engine.records import Entry, Row, Run
from mcsim.results import measures, omissions
from mcsim.results.given import Given, for_cell
from mcsim.results.measures import Measured
from mcsim.results.pivot import TableOptions, check_statistics, render_summary
from mcsim.results.rates import CriticalValues
from mcsim.results.tables import Format, as_label, label

DEFAULT_LEVELS = (0.01, 0.05, 0.1)


class TableKeywords(TypedDict, total=False):
    """``TableOptions``, for editors and type checkers."""

    format: Format
    levels: ArrayLike | None
    statistics: str | Sequence[str] | None
    rows: str | Sequence[str] | None
    columns: str | Sequence[str] | None
    critical_values: Mapping[str, Any] | None
    adjust_to: Mapping[str, Any] | None


class _Asked(Options):
    levels: Levels


class _Sources(Options):
    critical_values: Given | None
    adjust_to: dict[str, Any] | None


def checked_levels(levels: Any) -> np.ndarray:
    return np.array(_Asked.checked({"levels": levels}).levels)


class Results:
    """What `simulate` and `load` return: the tables of a run.

    Each table has a column for every swept key, then ``test``, ``period``, ``nobs`` and
    ``statistic``, and ends with ``value``, ``se``, ``reps`` (those that count) and ``failed``.
    A run that is not finished adds the column ``partial``.

    Attributes
    ----------
    config : dict
        The resolved design, with every default written out.
    seed : int
        The seed of the run.
    versions : dict of str to str
        Those of the packages that last wrote to the run.
    partial : bool
        Whether replications that were asked for are still missing.
    has_rejections : bool
        Whether `rejections` works without being given critical values.

    Notes
    -----
    Summaries come from a histogram whose bins are at most 0.1% wide, so a rate need not be a
    multiple of 1/reps. Whole numbers up to 2,048 are exact, and moments come from power sums.

    Examples
    --------
    >>> import mcsim
    >>> results = mcsim.simulate(test="dhf", period=4, nobs=[40, 80], reps=500)
    >>> results.quantiles(0.05).columns.tolist()
    ['nobs', 'test', 'period', 'statistic', 'level', 'value', 'se', 'reps', 'failed']
    >>> results.draws().shape
    (1000, 5)
    """

    def __init__(self, run: Run, rows: Sequence[Row] | None = None) -> None:
        self._run, self._rows = run, list(run.rows if rows is None else rows)

    @property
    def config(self) -> dict[str, Any]:
        """The resolved config."""
        return self._run.config

    @property
    def seed(self) -> int:
        """The seed of the run."""
        return self._run.seed

    @property
    def versions(self) -> dict[str, str]:
        """The versions of the packages that last wrote to the run."""
        return self._run.versions

    @property
    def partial(self) -> bool:
        """Whether replications that were asked for are still missing."""
        keys = [key for row in self._rows for key in (row.entry, (row.null or {}).get("entry"))]
        entries = self._run.entries
        return not all(key in entries and entries[key].is_complete for key in keys if key)

    @property
    def has_rejections(self) -> bool:
        """Whether ``rejections`` works without being given critical values."""
        return any(row.null or "decision" in e.tails.values() for row, e in self._entries())

    def __repr__(self) -> str:
        done = sum(entry.reps_done for _, entry in self._entries())
        state = "partial, " if self.partial else ""
        return f"<Results: {state}{len(self._rows)} rows, {done:,} replications, seed {self.seed}>"

    def quantiles(self, levels: ArrayLike | None = None) -> pd.DataFrame:
        """The values with probability ``level`` in each statistic's rejecting tail.

        Parameters
        ----------
        levels : float or sequence of float, optional
            By default the run's ``levels``, or else 0.01, 0.05 and 0.1. For a statistic with no
            rejecting tail, a level is the probability below the value.

        Returns
        -------
        pandas.DataFrame
            A row for each cell, statistic and level. A two-sided statistic has two, with half the
            level in each tail, and a column ``side`` then says "left" or "right".
        """
        return self._noted(measure(self, "quantiles", levels))

    def moments(self) -> pd.DataFrame:
        """Mean, variance, skewness and excess kurtosis.

        Returns
        -------
        pandas.DataFrame
            A row for each cell, statistic and ``moment``. Standard errors are by the delta
            method.
        """
        return self._noted(measure(self, "moments"))

    def shares(self) -> pd.DataFrame:
        """How often each count, such as the number of lags chosen, took each of its values.

        Returns
        -------
        pandas.DataFrame
            A row for each cell, count and ``outcome``, with its share as ``value``.

        Raises
        ------
        ConfigError
            If the run has no count.
        """
        return self._noted(measure(self, "shares"))

    def rejections(
        self,
        levels: ArrayLike | None = None,
        *,
        critical_values: Mapping[str, Any] | None = None,
        adjust_to: Mapping[str, Any] | None = None,
    ) -> pd.DataFrame:
        """Rejection rates: size under the null, power elsewhere.

        Parameters
        ----------
        levels : float or sequence of float, optional
            The nominal levels: by default the run's ``levels``, or else 0.05. A test that decides
            inside each replication keeps its own.
        critical_values : dict, optional
            By statistic, in place of those stored with the run; a test that has none of these
            statistics keeps its own. Each is a number; ``[lower, upper]``, or c for ±c, if it is
            two-sided; a formula such as ``"-2.86 - 2.9/nobs"``; or a function that names labels of
            the cell, such as ``lambda nobs: table[nobs]``.
        adjust_to : dict, optional
            Take critical values from the run's own cells with these values, such as
            ``{"dgp.rho": 1}``. This gives size-adjusted power.

        Returns
        -------
        pandas.DataFrame
            A row for each cell, statistic and level, with the rate as ``value``. ``method`` says
            where its ``critical_value`` came from. A two-sided test adds ``lower_critical_value``.

        Raises
        ------
        ConfigError
            If no statistic has critical values. If only some lack them, a note names those.

        Notes
        -----
        Standard errors include the error of the critical values, except for the sequential and
        panel tests, which decide inside each replication.

        Examples
        --------
        >>> import mcsim
        >>> results = mcsim.simulate(
        ...     dgp="seasonal_ar", rho=[1, 0.5], test="dhf", period=4, nobs=80, reps=2000
        ... )
        >>> results.rejections(adjust_to={"dgp.rho": 1}).value.round(2).tolist()
        [0.05, 0.97]
        """
        return self._noted(measure(self, "rejections", levels, critical_values, adjust_to))

    def draws(self) -> pd.DataFrame:
        """Every replication's statistics.

        Returns
        -------
        pandas.DataFrame
            A row for each cell, test and replication (``rep``), and a column for each statistic.
            Failed replications are NaN.

        Raises
        ------
        ConfigError
            If the run kept no draws; see ``keep_draws`` of `simulate`.
        """
        frames = []
        for row, entry in self._entries():
            if entry.draws is None:
                raise ConfigError("This run kept no raw draws. Run it again with keep_draws=true.")
            finished = entry.finished()
            values = dict(zip(entry.tails, entry.draws[:, finished], strict=True))
            frames.append(pd.DataFrame({**row.labels, "rep": finished, **values}))
        if not frames:
            raise ConfigError("This run has no finished replications.")
        return pd.concat(frames, ignore_index=True)

    def table(
        self,
        show: Literal["rejections", "quantiles", "moments", "shares"] | None = None,
        **options: Unpack[TableKeywords],
    ) -> str:
        """A table with standard errors, as ``mcsim table`` prints it.

        Parameters
        ----------
        show : {"rejections", "quantiles", "moments", "shares"}, optional
            By default the rejection rates, and then the quantiles of tests that have none.
        format : {"text", "csv", "md", "tex", "json"}, default "text"
            CSV and JSON hold one table, which is tidy unless `rows` or `columns` is given. LaTeX
            needs the booktabs package.
        levels : float or sequence of float, optional
            As in `rejections` and `quantiles`.
        statistics : str or sequence of str, optional
            The statistics to show, or the labels of tests; by default all.
        rows, columns : str or sequence of str, optional
            The keys that run down and across the table, such as "dgp.rho" or "statistic".
        critical_values, adjust_to : dict, optional
            As in `rejections`.

        Returns
        -------
        str
            The table. If it leaves a statistic out, a note says so.

        Examples
        --------
        >>> import mcsim
        >>> results = mcsim.simulate(test="dhf", period=4, nobs=[40, 80], reps=500)
        >>> print(results.table("quantiles", levels=0.05, rows="nobs"))
        Quantiles, with the level in each statistic's rejecting tail
        DGP: unit_roots. Test: dhf.
        test=dhf, period=4, statistic=t, level=0.05.
        <BLANKLINE>
        nobs           value
        --------------------
        40    -4.221 (0.105)
        80    -4.143 (0.085)
        <BLANKLINE>
        Monte Carlo standard errors in brackets; 500 replications.
        """
        asked = TableOptions.checked({"show": show, **options})
        known = [name for row, entry in self._entries() for name in _names(row, entry)]
        check_statistics(asked.statistics or (), known)
        wanted = self._wanted(asked)
        first, *others = [measured for measured in wanted if measured.lines] or wanted[:1]
        if asked.format in ("csv", "json"):  # one table, with its notes on standard error
            return render_summary(self._noted(first), first.show, asked, "", [])
        own_layout = asked.replace(rows=None, columns=None)
        rendered = [self._rendered(first, asked), *(self._rendered(m, own_layout) for m in others)]
        return "\n\n".join(rendered)

    def _wanted(self, asked: TableOptions) -> list[Measured]:
        """By default, the rejection rates and then the quantiles of the statistics without any."""
        sources = (asked.critical_values, asked.adjust_to)
        show = asked.show or ("rejections" if any(sources) or self.has_rejections else "quantiles")
        if any(sources) and show != "rejections":
            raise ConfigError(f"adjust_to and critical_values are for rejections, not {show}.")
        first = measure(self, show, asked.levels, *sources).of(asked.statistics)
        # Critical values that name some statistics of a test are a choice of those.
        served = {line["test"] for line in first.lines if not asked.statistics}
        missed = {(o.test, o.statistic) for o in first.omitted if o.test not in served}
        if asked.show or show == "quantiles" or not missed:
            return [first]
        lines = measure(self, "quantiles", asked.levels).lines
        rest = [line for line in lines if (line["test"], line["statistic"]) in missed]
        return [first, Measured("quantiles", rest, [])]

    def _rendered(self, measured: Measured, asked: TableOptions) -> str:
        frame = as_frame(self, measured)
        tests = set(frame.test)
        design = _design([entry for row, entry in self._entries() if row.labels["test"] in tests])
        notes = omissions.explained(measured.omitted, measured.show)
        return render_summary(frame, measured.show, asked, design, notes)

    def _noted(self, measured: Measured) -> pd.DataFrame:
        frame = as_frame(self, measured)
        missed = [omitted for omitted in measured.omitted if omitted.is_missed]
        for sentence in omissions.explained(missed, measured.show):
            note(sentence)
        return frame

    def _sources(self, critical_values: Any, adjust_to: Any) -> list[CriticalValues]:
        """Where each finished row's critical values come from."""
        asked = _Sources.checked({"critical_values": critical_values, "adjust_to": adjust_to})
        given = asked.critical_values or {}
        if given and adjust_to:
            raise ConfigError("Give critical_values or adjust_to, not both.")
        refuse_unknown(given, dict.fromkeys(name for _, e in self._entries() for name in e.tails))
        matching = self._matching(asked.adjust_to) if asked.adjust_to else None
        sources = []
        for row, entry in self._entries():
            source = row.null or {}
            is_bootstrap = "twins" in source or "counts" in source  # it has values of its own
            if matching and not is_bootstrap:
                source = {"method": "size-adjusted", "entry": matching(row).entry}
            elif given.keys() & entry.tails.keys() and not is_bootstrap:
                source = {"method": "given", "values": for_cell(given, row.labels)}
            sources.append(CriticalValues(self._run, entry, source))
        return sources

    def _entries(self) -> list[tuple[Row, Entry]]:
        found = ((row, self._run.entries.get(row.entry)) for row in self._rows)
        return [(row, entry) for row, entry in found if entry and entry.reps_done]

    def _levels(self, levels: Any, default: Sequence[float] = DEFAULT_LEVELS) -> np.ndarray:
        return checked_levels((self.config.get("levels") or default) if levels is None else levels)

    def _matching(self, values: Mapping[str, Any]) -> Any:
        """A function that finds the row with these values and all other labels alike."""
        known = list(dict.fromkeys(key for row in self._rows for key in row.labels))
        for key in values:
            if key not in known:
                raise ConfigError(f"adjust_to: '{key}' is not swept. {suggest(key, known)}")
        rows = {frozenset(row.labels.items()): row for row in [*self._run.rows, *self._rows]}

        def matching(row: Row) -> Row:
            labels = {**row.labels, **{key: as_label(value) for key, value in values.items()}}
            if frozenset(labels.items()) not in rows:
                raise ConfigError(f"adjust_to: the run has no cell with {labels}.")
            return rows[frozenset(labels.items())]

        return matching


def measure(
    results: Results,
    show: str,
    levels: Any = None,
    critical_values: Any = None,
    adjust_to: Any = None,
) -> Measured:
    """The figures of one of a run's tables, with no note on what it leaves out."""
    finished = results._entries()
    if not finished:
        raise ConfigError("This run has no finished replications.")
    if show == "rejections":
        sources = results._sources(critical_values, adjust_to)
        return measures.rejections(finished, results._levels(levels, (0.05,)), sources)
    if show == "quantiles":
        return measures.quantiles(finished, results._levels(levels))
    return measures.moments(finished) if show == "moments" else measures.shares(finished)


def as_frame(results: Results, measured: Measured) -> pd.DataFrame:
    if not measured.lines:
        raise ConfigError(" ".join(omissions.explained(measured.omitted, measured.show)))
    frame = pd.DataFrame(measured.lines)
    labels = dict.fromkeys(key for row, _ in results._entries() for key in row.labels)
    fullest = max(measured.lines, key=lambda line: len(line.keys() - labels))
    columns = dict.fromkeys([*labels, *fullest, *frame])
    frame = frame[[column for column in columns if column in frame]]
    return frame.assign(partial=True) if results.partial else frame


def finished_entries(results: Results) -> list[tuple[Row, Entry]]:
    """The rows that have replications, with their entries."""
    return results._entries()


def only(results: Results, rows: Sequence[Row]) -> Results:
    return Results(results._run, rows)


def warn_of_gaps(results: Results) -> Results:
    """Say if replications failed or are missing."""
    failed = [entry.tally.most_failures() for _, entry in results._entries()]
    if any(failed):
        note(
            f"{sum(failed):,} replications failed, in {np.count_nonzero(failed)} of "
            f"{len(failed)} rows. They are left out, and counted in the column 'failed'."
        )
    if results.partial:
        note("These results are partial: the run has not finished, or is one shard of it.")
    return results


def _design(entries: Sequence[Entry]) -> str:
    """What all the entries share, so that a printed table says what was simulated."""
    parts = []
    for group, specs in (("DGP", [e.dgp for e in entries]), ("Test", [e.test for e in entries])):
        shared = {k: v for k, v in specs[0].items() if all(spec.get(k) == v for spec in specs)}
        options = [
            f"{k}={label(v)}" for k, v in shared.items() if k not in ("name", "period", "nobs")
        ]
        if described := ", ".join(filter(None, [shared.get("name"), *options])):
            parts.append(f"{group}: {described}.")
    return " ".join(parts)


def rates_at(results: Results, level: float, **sources: Any) -> pd.DataFrame:
    """Rejection rates that are all at this one level."""
    rates = results.rejections(level, **sources)
    own = rates.level[(rates.method == "own") & ~np.isclose(rates.level, level)].dropna()
    if len(own):
        raise ConfigError(f"A test in this run decided at its own level. Give level={own.iloc[0]}.")
    return rates


def _names(row: Row, entry: Entry) -> list[str]:
    """By which ``statistics=`` can choose from this row."""
    shown = [measures.among_rates(name, tail) for name, tail in entry.tails.items()]
    return [*shown, *entry.tails, row.labels["test"]]


def load(path: str | os.PathLike[str]) -> Results:
    """Open a results file, finished or not. Nothing is simulated, and no code in it is run.

    Parameters
    ----------
    path : str or path
        The HDF5 file that `simulate` or ``mcsim run`` wrote as ``out``.

    Returns
    -------
    Results
        A note says if replications failed, or are still missing.

    Raises
    ------
    StoreError
        If the file is missing, damaged, or not a results file.

    See Also
    --------
    load_surfaces : Open a surface file.

    Examples
    --------
    >>> import tempfile
    >>> import mcsim
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = mcsim.simulate(test="dhf", period=4, nobs=40, reps=500, out=f"{folder}/dhf.h5")
    ...     mcsim.load(f"{folder}/dhf.h5")
    <Results: 1 rows, 500 replications, seed 1>
    """
    if not isinstance(path, str | os.PathLike):
        raise ConfigError(f"Give results or the path of their file, not a {type(path).__name__}.")
    return warn_of_gaps(Results(results_file.read(input_path(path))))
