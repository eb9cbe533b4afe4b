"""One test on each of many series."""

import math
from collections.abc import Collection, Hashable, Mapping
from typing import Any, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mcsim.core.errors import ConfigError
from mcsim.core.messages import note
from mcsim.core.options import Deterministic
from mcsim.data.collection import each_series
from mcsim.design.keywords import Definition
from mcsim.distributions.base import Tail
from mcsim.engine.blas import single_threaded
from mcsim.engine.helping_processes import outcomes_of
from mcsim.engine.progress import progress
from mcsim.inference.each_series import Outcome, SeriesWork
from mcsim.inference.each_table import Outcomes
from mcsim.inference.keywords import Bandwidth, Basis, Bootstrap, Detrend, Frequencies, Lags
from mcsim.inference.nulls import Method

_TRIALS = 12  # series on which the options are tried before they are called wrong


@overload  # type: ignore[misc]  # it names the known keys of **options for editors
def apply_each(
    test: Definition,
    data: Any,
    *,
    period: int | None = None,
    jobs: int = -1,
    exog: ArrayLike | None = ...,
    method: Method = ...,
    level: float = ...,
    bootstrap: Bootstrap = ...,
    reps: int | None = ...,
    seed: int = ...,
    cache: bool = ...,
    tail: Tail | Mapping[str, Tail] = ...,
    null_dgp: Definition | None = ...,
    vectorized: bool = ...,
    deterministic: Deterministic = ...,
    lags: Lags = ...,
    max_lags: int | None = ...,
    bandwidth: Bandwidth | None = ...,
    frequencies: Frequencies | None = ...,
    detrend: Detrend = ...,
    basis: Basis = ...,
    **options: Any,
) -> pd.DataFrame:
    """Apply one test to each of many series, and return a tidy table."""


def apply_each(
    test: Definition, data: Any, *, period: int | None = None, jobs: int = -1, **options: Any
) -> pd.DataFrame:
    """Apply one test to each of many series, and return a tidy table.

    Parameters
    ----------
    test : str, callable or dict
        Any test of one series that `apply_test` takes, or "diagnose" or "differencing_orders".
    data : DataFrame, dict, list or array
        A pandas, polars, Arrow or xarray object or a 2-D array, with a column for each series; a
        long frame of labels, dates and values; or a dict or a list of series. Missing values at
        the ends of each series are trimmed, so their lengths may differ.
    period : int, optional
        Observations in a cycle, such as 4 or 12. By default each series' dates give its own.
    jobs : int, default -1
        The number of cores; -1 is all. Other processes start only if some seconds of work are
        left. It does not change the numbers.
    exog : array_like, optional
        Regressors, the same for every series, for a test that takes them.
    method, level, bootstrap, reps, seed, cache : optional
        As in `apply_test`. `level` is also the false-discovery rate of ``rejected_adjusted``.
    tail, null_dgp, vectorized : optional
        For your function, as in `apply_test`.
    deterministic, lags, max_lags, bandwidth, frequencies, detrend, basis : optional
        For a built-in test that has them, as in its own function, and with the same defaults.
    **options
        The test's other options, or the arguments of your function.

    Returns
    -------
    pandas.DataFrame
        A row for each series and statistic, in the order given. ``series`` is its name, or its
        number from 1. ``statistic``, ``value``, ``pvalue``, ``pvalue_se``, ``pvalue_is_bound``,
        ``rejected``, ``period``, ``nobs``, ``lags``, ``method``, ``cautions`` and ``notes`` are
        those of its own `TestResult`. ``pvalue_adjusted``, ``pvalue_adjusted_is_bound`` and
        ``rejected_adjusted`` allow for the number of series. A series that cannot be tested has
        one row, whose ``error`` says why; elsewhere that is missing.

        "diagnose" adds ``d``, ``D``, ``filter`` and ``probability`` to the rows of its two tests.
        "differencing_orders" has one row for each series, with ``d`` and ``D`` and no statistic.

    Raises
    ------
    ConfigError
        If an option is wrong, or suits none of the dozen series that it is first tried on.
    DataError
        If `data` cannot be taken apart into series.

    See Also
    --------
    apply_test : One series, with its full result.
    read_panel : Read many series from a file.

    Notes
    -----
    The adjusted p-values are Benjamini and Hochberg's, for each statistic across the series. They
    hold the false-discovery rate for independent or positively dependent series, if the p-values
    themselves hold their level. A p-value that is only a bound enters at that bound, so no
    adjusted one is too small.

    A null that must be simulated is simulated once for all series of the same period and length.

    References
    ----------
    Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate: a practical and
    powerful approach to multiple testing. Journal of the Royal Statistical Society B 57, 289–300.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> noise = np.random.default_rng(0).standard_normal(120)
    >>> series = {"walk": noise.cumsum(), "noise": noise[:100], "flat": np.ones(80)}
    >>> table = mcsim.apply_each("hegy", series, period=4, lags=0)
    >>> table[table.statistic == "t_0"][["series", "nobs", "rejected_adjusted"]]
      series  nobs  rejected_adjusted
    0   walk   120              False
    5  noise   100               True
    >>> table.error.dropna().item()
    'The series is constant, so nothing is left to test.'
    """
    work = SeriesWork(test, period, {**options, "jobs": jobs})
    return on_each(work, each_series(data)).frame


def on_each(work: SeriesWork, series: Mapping[Any, Any]) -> Outcomes:
    """Do the work on each series. One that could not be read is given as its DataError."""
    # In order of length, series of one design follow each other, and its null can then be dropped.
    names = sorted(series, key=lambda name: -_length(series[name]))
    with single_threaded(), progress(f"Testing {len(names):,} series", len(names)) as advance:
        found = _first_trials(work, series, names)
        advance(len(found))
        rest = [name for name in names if name not in found]
        later = outcomes_of(work, [series[name] for name in rest], work.jobs, advance)
        found.update(zip(rest, later, strict=True))
    _refuse_wrong_options(found.values())
    failed = sum(outcome.error is not None for outcome in found.values())
    others = f"; {failed:,} could not be tested, and their rows say why" if failed else ""
    note(f"Tested {len(found) - failed:,} series{others}.")
    return Outcomes({name: found[name] for name in series}, work.level, work.has_statistics)


def _first_trials(
    work: SeriesWork, series: Mapping[Hashable, Any], names: list[Hashable]
) -> dict[Hashable, Outcome]:
    """Try series of all lengths until one succeeds, so that a wrong option is refused early."""
    found = {}
    step = math.ceil(len(names) / _TRIALS)
    for name in names[::step]:
        found[name] = work(series[name], work.jobs)
        if found[name].error is None:
            break
    refusals = sum(isinstance(outcome.error, ConfigError) for outcome in found.values())
    if refusals > len(found) / 2:
        _refuse_wrong_options(found.values())
    return found


def _refuse_wrong_options(outcomes: Collection[Outcome]) -> None:
    """Only if no series could be tested. A date, say, may well be wrong for just some."""
    if any(outcome.error is None for outcome in outcomes):
        return
    for outcome in outcomes:
        if isinstance(outcome.error, ConfigError):
            raise outcome.error


def _length(y: Any) -> int:
    """Without missing values."""
    try:
        return int(np.count_nonzero(pd.notna(np.asarray(y))))
    except (TypeError, ValueError):  # its own row will say what is wrong with it
        return 0
