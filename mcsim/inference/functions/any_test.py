"""Any test, a user's own too: on one sample, on each of many, and checked."""

from collections.abc import Mapping
from typing import Any, overload

import pandas as pd
from numpy.typing import ArrayLike

from mcsim.core import components
from mcsim.core.messages import note
from mcsim.core.options import Deterministic
from mcsim.data.collection import each_series
from mcsim.design.keywords import Definition
from mcsim.design.nodes import period_of, standalone_test
from mcsim.distributions.base import Tail
from mcsim.inference.apply import applied
from mcsim.inference.conformance import _usual_dgp, check_built
from mcsim.inference.decision import Inference, Method
from mcsim.inference.functions.docstrings import public
from mcsim.inference.functions.keywords import (
    Bandwidth,
    Basis,
    Bootstrap,
    Detrend,
    Frequencies,
    Gaps,
    Lags,
)
from mcsim.inference.many.running import on_each
from mcsim.inference.many.work import SeriesWork
from mcsim.inference.results.base import TestResult
from mcsim.statistics.support.adapted import build_adapted
from mcsim.surfaces.own import Given


@overload  # type: ignore[misc]  # it names the known keys of **options for editors
def apply_test(
    test: Definition,
    y: ArrayLike,
    *,
    period: int | None = None,
    exog: ArrayLike | None = None,
    column: int | None = ...,
    gaps: Gaps = ...,
    surface: Given | None = ...,
    method: Method = ...,
    level: float = ...,
    bootstrap: Bootstrap = ...,
    reps: int | None = ...,
    seed: int = ...,
    jobs: int = ...,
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
) -> TestResult:
    """Apply any test to a series or a panel: one of mcsim's, an installed one, or your own."""


@public
def apply_test(
    test: Definition,
    y: ArrayLike,
    *,
    period: int | None = None,
    exog: ArrayLike | None = None,
    **options: Any,
) -> TestResult:
    """Apply any test to a series or a panel: one of mcsim's, an installed one, or your own.

    Parameters
    ----------
    $test
    y : array_like
        The series, oldest first, or a panel with a column for each unit: an array, a list, or a
        pandas, polars, Arrow or xarray object. Missing values at its ends are trimmed.
    $period
    exog : array_like, optional
        Regressors, with a column for each, for `hegy`, `canova_hansen` or a function that names
        ``exog``. They are matched with `y` by their index if both have one, and else row by row.
    column : int, optional
        Test only this column of `y`, counted from 1.
    $gaps
    $surface
    method : {"auto", "surface", "simulate", "bootstrap", "robust", "limit", "none"}, default "auto"
        $sources
        "robust" is for `hegy`, `ocsb`, `dhf`, `kunst` and the cointegration tests; see there.
    $level
    $bootstrap
    $reps_seed_jobs_cache
    $tail_null_dgp_vectorized
    deterministic, lags, max_lags, bandwidth, frequencies, detrend, basis : optional
        For a built-in test that has them, as in its own function, such as `hegy`, and with the
        same defaults.
    $other_options

    Returns
    -------
    TestResult
        For a built-in test, what its own function returns.

    Raises
    ------
    ConfigError
        If an option is wrong, or your function has no `null_dgp` to give the p-values asked for.
    DataError
        If `y` or `exog` cannot be tested as it is, or your function raises an error on them.

    See Also
    --------
    check_test : Check a new test before you rely on it.
    critical_values, pvalue : Its null distribution, without data.
    simulate : Its size and power.

    Notes
    -----
    Your function is ``f(y, ...)``, and returns a number, which is named "statistic", or a dict of
    numbers. It gets ``period``, ``rng`` (a generator that `seed` fixes), ``exog`` and
    ``first_season`` if it has parameters of those names. The keywords from `method` to `cache` are
    never passed on to it; if it has an option of such a name, give that inside the dict `test`.
    If it names ``gaps``, it gets that option, and nothing is filled.

    The null is simulated at the length of `y`, with as many series. Observed regressors are held
    fixed in it, unless its DGP draws its own; the statistic should then not depend on their
    coefficients. The p-values are right only if the statistic has the same distribution under
    `null_dgp` as under your whole null hypothesis. A function that is neither vectorized nor
    compiled by Numba gets at most 20,000 replications by default.

    A two-sided test has half the level in each tail, and twice the smaller one-sided p-value.
    Your own statistic has the built-in bootstraps if its `null_dgp` is a built-in one with unit
    roots. Their samples have no deterministic terms, so the statistic must remove those itself.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> def autocorrelation(y, lag):
    ...     x = y - y.mean()
    ...     return {"r": x[lag:] @ x[:-lag] / (x @ x)}
    >>> mine = {"_target_": autocorrelation, "tail": "both", "null_dgp": "white_noise"}
    >>> walk = np.random.default_rng(0).standard_normal(120).cumsum()
    >>> mcsim.apply_test(mine, walk, period=4, lag=4, reps=999).rejected
    {'r': True}

    A built-in test goes by its name:

    >>> mcsim.apply_test("hegy", walk, period=4, lags=0).rejected["t_0"]
    False
    """
    return applied(test, y, period, {**options, "exog": exog})


@overload  # type: ignore[misc]  # it names the known keys of **options for editors
def apply_each(
    test: Definition,
    data: Any,
    *,
    period: int | None = None,
    jobs: int = -1,
    exog: ArrayLike | None = ...,
    gaps: Gaps = ...,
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


@public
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
    $gaps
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

        "diagnose" adds ``d``, ``D``, ``filter``, ``probability`` and ``terms`` to its tests' rows.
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


@overload  # type: ignore[misc]  # it names the known keys of **options for editors
def check_test(
    test: Definition,
    *,
    period: int | None = None,
    nobs: int,
    dgp: Definition | None = None,
    seed: int = 1,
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
) -> None:
    """Check that a test behaves as simulations need it to, and raise an error if not."""


@public
def check_test(
    test: Definition,
    *,
    period: int | None = None,
    nobs: int,
    dgp: Definition | None = None,
    seed: int = 1,
    **options: Any,
) -> None:
    """Check that a test behaves as simulations need it to, and raise an error if not.

    Parameters
    ----------
    $test
    period : int, optional
        Observations in a cycle, such as 4 or 12. It is 1 if it is left out and nothing is seasonal.
    nobs : int
        The length of the samples that it is tried on.
    dgp : str, callable or dict, optional
        What draws those samples: by default the test's null, or else seasonal random walks. Give
        one if your function needs several series or regressors, and its null does not draw them.
    seed : int, default 1
        The seed of the samples.
    $options_without_data

    Returns
    -------
    None
        If the test passes.

    Raises
    ------
    ConfigError
        If it does not. The message says which check failed.

    See Also
    --------
    apply_test : Apply the test to data; its notes say how to write one.

    Notes
    -----
    The test is run on a small batch of samples. Each statistic must work on at least one of them,
    and a decision must be 0 or 1. The values must be the same:

    - when it is called again, so it draws random numbers only from its argument ``rng``;
    - once it is sent to another process;
    - when the replications are in another order;
    - for one sample alone, as on observed data.

    The last two are not asked of a test that draws random numbers. Its null, if it has one, must
    give samples of the same shape as `dgp`.

    A pass does not show that the statistic is the one you meant, or that it holds its level. For
    that, compare it with known values, and `simulate` its size.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> def last(y):
    ...     return y[:, -1] / y.std(axis=1)
    >>> mcsim.check_test(last, period=4, nobs=100, vectorized=True)

    Without ``axis=1``, each value would depend on the other replications:

    >>> def mixed(y):
    ...     return y[:, -1] / y.std()
    >>> mcsim.check_test(mixed, period=4, nobs=100, vectorized=True)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
        ...
    mcsim.core.errors.ConfigError: Your vectorized function mixed gives another 'statistic' ...
    """
    node, nodes = standalone_test(test, options)
    drawing = nodes.node("dgp", dgp) if dgp else None
    size = {"period": period_of(period, node, drawing), "nobs": nobs}
    built = build_adapted({**node, **size})
    process = components.build("dgp", {**drawing, **size}, "dgp.") if drawing else _usual_dgp(built)
    built = built.for_shape(process.shape())
    check_built(built, process, Inference.checked({"seed": seed}).seed)
    note(f"{built.label} passes the checks.")
