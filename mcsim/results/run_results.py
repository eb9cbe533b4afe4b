"""The results of a run, as tidy tables in which every number has its standard error."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, TypedDict, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mcsim.core.errors import ConfigError
from mcsim.core.messages import note
from mcsim.core.paths import input_path
from mcsim.core.printing import printable
from mcsim.dgps.base import Sample
from mcsim.engine import results_file
from mcsim.engine.records import Entry, Row, Run
from mcsim.formatting.tables import Format
from mcsim.results import display, estimators, replications
from mcsim.results.measures import Measured
from mcsim.results.outline import Show, TableOptions
from mcsim.results.replications import Replication
from mcsim.results.selection import Selection
from mcsim.results.user_functions import Remembered, UsersFunctions


class TableKeywords(TypedDict, total=False):
    """``TableOptions``, for editors and type checkers."""

    format: Format
    levels: ArrayLike | None
    statistics: str | Sequence[str] | None
    where: Mapping[str, Any] | None
    rows: str | Sequence[str] | None
    columns: str | Sequence[str] | None
    digits: int | None
    se: bool
    percent: bool | None
    hide: str | Sequence[str] | None
    caption: str | None
    label: str | None
    note: str | None
    labels: Mapping[str, str] | bool | None
    mark: bool | None
    null_cells: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None
    critical_values: Mapping[str, Any] | None
    adjust_to: Mapping[str, Any] | None
    truth: Mapping[str, Any] | float | str | None
    intervals: Mapping[str, Sequence[str]] | None
    measures: str | Sequence[str] | None
    envelope: bool | Mapping[str, Any] | None
    over: str | None
    power: float | None
    compare: Sequence[str | Mapping[str, Any]] | None


class Results:
    """What `simulate` and `load` return: the tables of a run.

    A key that was given several values, such as ``nobs=[40, 80]``, is *swept*. Each combination
    of the swept values is a *cell*, which has its own simulated samples.

    Each table has a column for every swept key, then ``test``, ``period``, ``nobs`` and
    ``statistic``. It ends with ``value``, its Monte Carlo standard error ``se``, the number of
    replications behind it, ``reps``, and the number that ``failed`` and are left out. Three columns
    appear only where they are needed: ``partial`` if the run is not finished, ``null_failed`` for
    the failures in a simulated null, and ``bin_error`` (see the notes).

    Attributes
    ----------
    config : dict
        The design (all the settings of the run), with every default written out.
    seed : int
        The seed of the run.
    versions : dict of str to str
        The versions of the packages that last wrote to the run.
    partial : bool
        Whether replications that were asked for are still missing.
    has_rejections : bool
        Whether `rejections` works without being given critical values.

    Notes
    -----
    Summaries come from a histogram whose bins are at most 0.1% wide, so a rate need not be a
    multiple of 1/reps. Whole numbers up to 2,048 are exact. Moments come from sums of powers of
    the statistics themselves.

    Where values bunch within a bin, as a p-value does near 1, the draws themselves are used. If a
    run could not keep them, ``se`` includes the bin's width, and ``bin_error`` is that part of it.

    Examples
    --------
    >>> import mcsim
    >>> results = mcsim.simulate(test="dhf", period=4, nobs=[40, 80], reps=500)
    >>> results.quantiles(0.05).columns.tolist()
    ['nobs', 'test', 'period', 'statistic', 'level', 'value', 'se', 'reps', 'failed']
    >>> results.draws().shape
    (1000, 5)
    """

    def __init__(
        self, run: Run, rows: Sequence[Row] | None = None, remembered: Remembered | None = None
    ) -> None:
        self._run = run
        self._rows = list(run.rows if rows is None else rows)
        self._selection = Selection(run, self._rows, remembered or Remembered())

    @property
    def config(self) -> dict[str, Any]:
        """The design (all the settings of the run), with every default written out."""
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
        return self._selection.partial

    @property
    def has_rejections(self) -> bool:
        """Whether ``rejections`` works without being given critical values."""
        return self._selection.has_rejections

    def __repr__(self) -> str:
        done = sum(entry.reps_done for _, entry in self._selection.entries())
        state = "partial, " if self.partial else ""
        return f"<Results: {state}{len(self._rows)} rows, {done:,} replications, seed {self.seed}>"

    def quantiles(self, levels: ArrayLike | None = None) -> pd.DataFrame:
        """Simulated quantiles of each statistic: under the null, its critical values.

        Parameters
        ----------
        levels : float or sequence of float, optional
            The probabilities in each statistic's rejecting tail: by default the run's ``levels``,
            or else 0.01, 0.05 and 0.1. For a statistic with no rejecting tail, a level is the
            probability below the value.

        Returns
        -------
        pandas.DataFrame
            A row for each combination of swept values, statistic and level. A two-sided statistic
            has two, with half the level in each tail, and a column ``side`` then says "left" or
            "right".
        """
        return self._noted(measure(self, "quantiles", levels))

    def moments(self) -> pd.DataFrame:
        """Mean, variance, skewness and excess kurtosis.

        Returns
        -------
        pandas.DataFrame
            A row for each combination of swept values, statistic and ``moment``. Standard errors
            are by the delta method.
        """
        return self._noted(measure(self, "moments"))

    def shares(self) -> pd.DataFrame:
        """How often each count, such as the number of lags chosen, took each of its values.

        Returns
        -------
        pandas.DataFrame
            A row for each combination of swept values, count and ``outcome``, with its share as
            ``value``.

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
            two-sided; a formula such as ``"-2.86 - 2.9/nobs"``; or a function whose parameters
            are swept keys, ``period`` or ``nobs``, such as ``lambda nobs: table[nobs]``.
        adjust_to : dict, optional
            The swept values at which the null holds, such as ``{"dgp.rho": 1}``. Critical values
            are then taken from that part of the run itself, which gives size-adjusted power.
            If an option of the test follows one of those keys, each cell's own statistic is
            simulated under that null. If it names a test, a test's option or a length, the
            critical values are those of what it names.

        Returns
        -------
        pandas.DataFrame
            A row for each combination of swept values, statistic and level, with the rate as
            ``value``. ``method`` says where its ``critical_value`` came from. A two-sided test adds
            ``lower_critical_value``.

        Raises
        ------
        ConfigError
            If no statistic has critical values. If only some lack them, a note names those.

        Notes
        -----
        Standard errors include the error of the critical values, except for the sequential and
        panel tests, which decide inside each replication. These record a decision as 1 or 0 in a
        statistic such as ``reject_t_0``, whose rate is shown here under ``t_0``.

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

    def compare(
        self,
        first: str | Mapping[str, Any],
        second: str | Mapping[str, Any],
        *,
        levels: ArrayLike | None = None,
        statistics: str | Sequence[str] | None = None,
        where: Mapping[str, Any] | None = None,
        critical_values: Mapping[str, Any] | None = None,
        adjust_to: Mapping[str, Any] | None = None,
    ) -> pd.DataFrame:
        """The difference in rejection rates between two tests, two statistics or two cells.

        Parameters
        ----------
        first, second : str or dict
            The label of a test, or values of some swept keys, ``test`` and ``statistic``, such as
            ``{"dgp.c": 10}``. Rates are paired where their other keys agree.
        levels, critical_values, adjust_to : optional
            As in `rejections`.
        statistics, where : optional
            The part of the run to use, as in `table`.

        Returns
        -------
        pandas.DataFrame
            A row for each pair, with the rates ``first`` and ``second``, and the first less the
            second as ``value``. A key in which the two differ shows both, as in "GLS – OLS".

        Notes
        -----
        The standard error is that of the difference. It allows for the draws that the two share,
        and includes the errors of simulated critical values. The tests of one cell always share
        their draws, and cells do with ``common_draws=True``.

        Examples
        --------
        >>> import mcsim
        >>> results = mcsim.simulate(
        ...     dgp="unit_roots", c=[10, 11], test="dhf", period=4, nobs=80, common_draws=True
        ... )
        >>> gain = results.compare({"dgp.c": 11}, {"dgp.c": 10})
        >>> bool(gain.value.item() > 10 * gain.se.item())
        True
        """
        sources = {"critical_values": critical_values, "adjust_to": adjust_to}
        given = {"levels": levels, "statistics": statistics, "where": where, **sources}
        asked = TableOptions.checked({"compare": [first, second], **given})
        return display.tidy(self._selection, asked)

    def draws(self) -> pd.DataFrame:
        """Every replication's statistics.

        Returns
        -------
        pandas.DataFrame
            A row for each combination of swept values, test and replication (``rep``), and a column
            for each statistic. Failed replications are NaN. A statistic with the name of one of the
            other columns, such as ``nobs``, is in ``statistic.nobs``.

        Raises
        ------
        ConfigError
            If the run kept no draws; see ``keep_draws`` of `simulate`.
        """
        rows = self._selection.finished()
        keys = {*self._selection.label_keys(), "rep"}
        names = dict.fromkeys(name for _, entry in rows for name in entry.tails)
        columns = {name: f"statistic.{name}" if name in keys else name for name in names}
        for name in keys & names.keys():
            note(f"'{name}' labels the cells, so that statistic is in the column {columns[name]}.")
        frames = []
        for row, entry in rows:
            if entry.draws is None:
                raise ConfigError("This run kept no raw draws. Run it again with keep_draws=true.")
            finished = entry.finished()
            own = [columns[name] for name in entry.tails]
            values = dict(zip(own, entry.draws[:, finished], strict=True))
            labels = {**row.labels, "nobs": entry.dgp["nobs"]} if row.is_of_limit else row.labels
            frames.append(pd.DataFrame({**labels, "rep": finished, **values}))
        return pd.concat(frames, ignore_index=True)

    def performance(
        self,
        truth: Mapping[str, Any] | float | str | None = None,
        *,
        intervals: Mapping[str, Sequence[str]] | None = None,
        measures: str | Sequence[str] | None = None,
    ) -> pd.DataFrame:
        """Bias, standard deviation, RMSE and coverage, for statistics that are estimates.

        Parameters
        ----------
        truth : dict, optional
            The true value of each statistic: a number; a formula in the swept keys and the DGP's
            options, such as ``"dgp.rho"``; or a function whose parameters are some of those. If the
            run has one estimate, the value alone will do. By default it is the ``truth`` in the
            design's ``report`` block.
        intervals : dict, optional
            For each estimate, the two statistics that bound its interval: ``{"b": ["lo", "hi"]}``.
            ``NAME_lower`` and ``NAME_upper`` need no mention.
        measures : str or sequence of str, optional
            Which to give: by default "bias", "sd", "rmse" and "coverage". There are also
            "relative_bias", the bias over the true value; "median_bias"; "length", the mean length
            of the interval; and "se_ratio", the root mean square of the statistic ``NAME_se`` over
            the standard deviation of the estimate. "all" gives each that an estimate can have.

        Returns
        -------
        pandas.DataFrame
            A row for each combination of swept values, estimate and ``measure``. ``true_value`` is
            the number that `truth` gave.

        Notes
        -----
        It works even if the run did not keep each replication's statistics. A run then has only
        each statistic's own distribution, and no joint one. That is why an interval must be given
        as two bounds, and not by a standard error. The errors of "length" and "se_ratio" do need a
        joint one, and take it from the first few thousand replications, which every run keeps.
        Without the draws, the median is known to within a bin of the histogram. Both bounds must
        then fail in the same replications, and the lower must never exceed the upper.

        An interval includes its ends. The errors use the estimate's third and fourth moments, and
        so mislead if it has none; that of "median_bias" needs only a density.

        Examples
        --------
        >>> import mcsim
        >>> results = mcsim.simulate(
        ...     dgp="white_noise", scale=[1, 2], test=lambda y: y.var(), nobs=5
        ... )
        >>> results.performance("dgp.scale**2").query("measure == 'bias'").value.round(1).tolist()
        [-0.2, -0.8]
        """
        return self._noted(estimators.performance(self._selection, truth, intervals, measures))

    def required(
        self,
        over: str | None = None,
        power: float = 0.8,
        *,
        levels: ArrayLike | None = None,
        where: Mapping[str, Any] | None = None,
        critical_values: Mapping[str, Any] | None = None,
        adjust_to: Mapping[str, Any] | None = None,
    ) -> pd.DataFrame:
        """The length, or the effect size, at which each test reaches a given power.

        Parameters
        ----------
        over : str, optional
            The swept number to solve for, such as "nobs" or "dgp.rho"; needed if there are several.
        power : float, default 0.8
            The rejection rate to reach.
        levels, critical_values, adjust_to : optional
            As in `rejections`.
        where : dict, optional
            The part of the run to use, by a value or a list of values for some swept keys.

        Returns
        -------
        pandas.DataFrame
            A row for each power curve. If its ``status`` is "reached", ``value`` is the answer and
            ``se`` its Monte Carlo error; ``interpolation_error`` is how far a straight line would
            have put it. Otherwise they are NaN, and the status is "not reached", "always above",
            "not monotone" or "unresolved". ``lower`` and ``upper`` are the swept values around the
            answer, or the ends of the sweep. ``monotone`` is false if the curve both rises and
            falls by four standard errors.

        Notes
        -----
        The power's normal score is interpolated by a parabola through the nearest swept values. On
        a grid finer than the noise, it is fitted to all those within three standard errors of the
        target. ``se`` includes the error of a critical value that the cells share.

        "not reached" and "always above" mean that the sweep does not bracket the power. "not
        monotone" means that it is passed more than once, as by a two-sided test; choose a side with
        `where`. "unresolved" means that it is passed between ``lower`` and ``upper``, but a rate
        there is 0 or 1, or noise hides where.

        Examples
        --------
        >>> import mcsim
        >>> results = mcsim.simulate(
        ...     dgp="seasonal_ar", rho=[0.6, 0.95], test="dhf", period=4, nobs=[40, 80, 120]
        ... )
        >>> results.required("nobs").status.tolist()
        ['reached', 'not reached']
        """
        sources = {"critical_values": critical_values, "adjust_to": adjust_to}
        given = {"over": over, "power": power, "levels": levels, "where": where, **sources}
        return display.tidy(self._selection, TableOptions.checked({"show": "required", **given}))

    def sample(
        self,
        replication: int | Literal["failed"],
        *,
        where: Mapping[str, Any] | None = None,
        functions: UsersFunctions = None,
    ) -> np.ndarray:
        """One replication's series, drawn again: bit for bit what the run's tests saw.

        Parameters
        ----------
        replication : int or "failed"
            Its number, from 0, as ``rep`` in `draws`; or "failed" for the first that failed. If
            the run kept no draws, the cell is run again as far as that one.
        where : dict, optional
            Its value of each swept key, such as ``{"dgp.rho": 0.9, "nobs": 120}``.
        functions : callable, str or a list of them, optional
            For a loaded run whose DGP is your own: the function, ``"FILE.py"`` or
            ``"FILE.py:NAME"``. A file never loads code by itself.

        Returns
        -------
        numpy.ndarray
            Of shape (nobs,), or (nobs, units) for a panel. `replay` also has the regressors.

        Raises
        ------
        ConfigError
            If `where` leaves several combinations of swept values, or a function is needed.
        StoreError
            If your function's fingerprint has changed since the run, or the stored numbers do not
            come out again. Only the latter shows a change in an object that the function holds, if
            the file has no fingerprint of those.

        Examples
        --------
        >>> import mcsim
        >>> results = mcsim.simulate(test="dhf", period=4, nobs=[40, 80], reps=500)
        >>> results.sample(17, where={"nobs": 80}).shape
        (80,)
        """
        return drawn_again(self, replication, where, functions).values

    def replay(
        self,
        replication: int | Literal["failed"],
        *,
        where: Mapping[str, Any] | None = None,
        functions: UsersFunctions = None,
    ) -> Replication:
        """One replication, drawn and tested again, with whatever it raises.

        Parameters
        ----------
        replication : int or "failed"
            As in `sample`. "failed" is the first failure among the tests and swept values that
            `where` leaves.
        where : dict, optional
            As in `sample`, and with the key ``test`` if the run has several tests.
        functions : callable, str or a list of them, optional
            As in `sample`, but also the test's function, if that is your own.

        Returns
        -------
        Replication
            Its series, regressors, statistics and exception.

        Examples
        --------
        >>> import math
        >>> import mcsim
        >>> results = mcsim.simulate(
        ...     dgp="white_noise", test=lambda y: math.log(2 + y[0]), period=1, nobs=5, reps=500
        ... )
        >>> failed = results.replay("failed")
        >>> type(failed.error).__name__, bool(failed.y[0] < -2)
        ('ValueError', True)
        """
        return replications.replay(self._selection, replication, where, functions)

    def table(
        self,
        show: Show | None = None,
        *,
        functions: UsersFunctions = None,
        **options: Unpack[TableKeywords],
    ) -> str:
        r"""A table with standard errors, as ``mcsim table`` prints it.

        Parameters
        ----------
        show : str, optional
            "rejections", "quantiles", "moments", "shares", "performance", "required" or "compare".
            By default the rejection rates, and then the quantiles of tests that have none.
        format : {"text", "csv", "md", "tex", "json"}, default "text"
            CSV and JSON hold one table and keep every digit. They have a row for each figure,
            unless `rows` or `columns` is given. LaTeX needs the booktabs package.
        levels : float or sequence of float, optional
            As in `rejections` and `quantiles`.
        statistics : str or sequence of str, optional
            The statistics to show, or the labels of tests; by default all.
        where : dict, optional
            The figures to show, by a value or a list of values for some keys: ``{"nobs": 120}``.
        rows, columns : str or sequence of str, optional
            The keys that run down and across the table, such as "dgp.rho" or "statistic".
        digits : int, optional
            Decimals; by default enough for two digits of the standard errors.
        se : bool, default True
            Whether each figure has its standard error. If not, a note gives the largest.
        percent : bool, optional
            Whether to show rates and shares, and their errors, in per cent.
        hide : str or sequence of str, optional
            Keys to leave out, such as a length that repeats the years beside it.
        caption : str, optional
            The table's title. Here, in `note` and in `labels`, what stands between dollar signs is
            mathematics.
        label : str, optional
            The name by which LaTeX refers to it, such as "tab:size".
        note : str, optional
            Your own, after the others.
        labels : dict or bool, optional
            Your names for keys, statistics and tests: ``{"dgp.c": r"$\bar c$"}``. LaTeX also gets
            mathematical names for the rest; True asks for those in any format, and False for none.
        mark : bool, optional
            Whether to star the sizes outside the 95% Monte Carlo band of their level; by default,
            only if `null_cells` is given.
        null_cells : dict or list of dict, optional
            The cells (combinations of swept values) in which the null holds, written like `where`.
            By default they are those of the design's ``report`` block, or else those whose DGP
            differs from the test's null only in its errors.
        critical_values, adjust_to : dict, optional
            As in `rejections`.
        truth, intervals, measures : optional
            As in `performance`.
        envelope : bool or dict, optional
            Whether to add the exact power envelope, as the test "envelope". It has the tests'
            deterministic terms, and their null or that of `adjust_to`. A dict can give the
            ``deterministic`` and the ``null_dgp`` of `mcsim.envelope` in their place.
        functions : callable, str or a list of them, optional
            As in `replay`. A loaded run needs them for the envelope of your own DGP.
        over, power : optional
            As in `required`.
        compare : pair of str or dict, optional
            The two sides of `compare`.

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
        return printable(display.rendered(selection_of(self, functions), asked))

    def _noted(self, measured: Measured) -> pd.DataFrame:
        return self._selection.noted(measured)


# What other stages need of a run. These are functions so that they are no public methods.


def measure(
    results: Results,
    show: str,
    levels: Any = None,
    critical_values: Any = None,
    adjust_to: Any = None,
) -> Measured:
    """The figures of one of a run's tables, with no note on what it leaves out."""
    return results._selection.measure(show, levels, critical_values, adjust_to)


def selection_of(results: Results, functions: UsersFunctions = None) -> Selection:
    return replace(results._selection, functions=functions)


def drawn_again(results: Results, replication: Any, where: Any, functions: Any) -> Sample:
    """`Results.sample`, with the regressors."""
    return replications.sample(results._selection, replication, where, functions)


def finished_entries(results: Results) -> list[tuple[Row, Entry]]:
    """The rows that have replications, with their entries."""
    return results._selection.entries()


def only(results: Results, rows: Sequence[Row]) -> Results:
    """The same run, with just these rows."""
    return Results(results._run, rows, results._selection.remembered)


def warn_of_gaps(results: Results) -> Results:
    """Say if replications failed or are missing."""
    failed = [entry.tally.most_failures() for _, entry in finished_entries(results)]
    if any(failed):
        note(
            f"{sum(failed):,} replications failed, in {np.count_nonzero(failed)} of "
            f"{len(failed)} rows. They are left out, and counted in the column 'failed'."
        )
    stored = results._run.entries
    nulls = {key for row in results._rows for key in row.entry_keys()[1:] if key in stored}
    if failed_in_nulls := sum(stored[key].tally.most_failures() for key in nulls):
        note(
            f"{failed_in_nulls:,} replications of the simulated nulls failed. Critical values are "
            "those of the rest, and the column 'null_failed' counts them."
        )
    if results.partial:
        note("These results are partial: the run has not finished, or is one shard of it.")
    return results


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
