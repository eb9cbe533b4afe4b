"""Tests of whether a series has a seasonal pattern, and whether that is stable."""

from typing import Unpack

from numpy.typing import ArrayLike

from mcsim.inference.apply import applied_by_name
from mcsim.inference.functions.docstrings import public
from mcsim.inference.functions.keywords import (
    Bandwidth,
    Basis,
    Exog,
    SeriesKeywords,
    StabilityKeywords,
    Window,
)
from mcsim.inference.results.base import TestResult


@public
def seasonality(
    y: ArrayLike,
    *,
    period: int | None = None,
    difference: bool = False,
    **inference: Unpack[SeriesKeywords],
) -> TestResult:
    """The QS, Friedman and Kruskal–Wallis tests of white noise against seasonality.

    Parameters
    ----------
    $y
    $period
    $gaps
    difference : bool, default False
        Test the first difference of `y`, as a series that trends or wanders needs.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" simulates white noise, or if values tie, puts them in
        random orders. "none" gives the statistics alone. There is no surface and no limit.
    $level
    $bootstrap_function_only
    $reps_seed_jobs_cache

    Returns
    -------
    TestResult
        ``QS``, ``friedman`` and ``kruskal_wallis``, which reject on the right.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown or 1.
    $data_error

    See Also
    --------
    canova_hansen : Whether a seasonal pattern is stable.
    hegy : Whether it has unit roots.

    Notes
    -----
    ``QS`` is the Ljung–Box statistic of the autocorrelations at one and two cycles, and 0 unless
    both are positive. ``friedman`` compares the seasons' ranks within each whole cycle, counted
    back from the end, and ``kruskal_wallis`` their ranks in the whole sample. Ties share their
    mean rank.

    The null is white noise, which is narrower than "not seasonal". A trend or a positive
    autocorrelation makes ``QS`` reject, and blinds ``kruskal_wallis``. The result has a caution
    where the values tested are clearly autocorrelated.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> counts = np.random.default_rng(0).poisson(np.resize([1, 1, 2, 5], 80))
    >>> mcsim.seasonality(counts, period=4, reps=2000).rejected
    {'QS': True, 'friedman': True, 'kruskal_wallis': True}
    """
    return applied_by_name("seasonality", **locals())


@public
def canova_hansen(
    y: ArrayLike,
    *,
    period: int | None = None,
    basis: Basis = "trigonometric",
    lagged: bool = False,
    bandwidth: Bandwidth | None = None,
    exog: Exog | None = None,
    window: Window = "bartlett",
    **inference: Unpack[StabilityKeywords],
) -> TestResult:
    """The Canova–Hansen test of a stable seasonal pattern.

    A rejection says that the pattern changes over time, as it does under a seasonal unit root.

    Parameters
    ----------
    $y
    $period
    $gaps
    basis : {"trigonometric", "dummy"}, default "trigonometric"
        Whether there is a statistic for each seasonal frequency, or for each season.
    lagged : bool, default False
        Whether y(t−1) is a regressor.
    bandwidth : int or {"l0", "l4", "l12", "andrews", "newey_west"}, optional
        The last lag in the window: a number, ⌊0, 4 or 12 × (nobs/100)^¼⌋, or the data's choice by
        a rule. By default it is period·(nobs/100)^¼, rounded.
    exog : array_like, str or sequence of str, optional
        Regressors, with a column for each, such as a trend or holidays. They are matched with `y`
        by their index if both have one, and else row by row. They are fitted with the seasonal
        means, and held fixed in the null. Calendar regressors can be named, as in `hegy`.
    $window_of_matrix
    $first_season
    $method
    $level
    $bootstrap
    $reps_seed_jobs_cache

    Returns
    -------
    TestResult
        With ``L_pi/2`` and its like, or ``L_season1`` and its like, and ``L_joint`` for all of
        them. They reject on the right.

    Raises
    ------
    $errors

    Notes
    -----
    The scores are the n residuals on the seasonal means, times each seasonal cosine and sine, or
    each dummy. With F(t) their partial sums and Ω their long-run covariance, ::

        L = n⁻²·tr(Ω⁻¹ Σ F(t)F(t)′),

    where each statistic takes its own block of scores. The null is a constant seasonal pattern,
    and the alternative one that drifts, as under a seasonal unit root. The period is 2 or more.

    The series must have no unit root at frequency zero: difference it, or set ``lagged=True``.
    P-values take the errors to be white noise.

    References
    ----------
    Canova, F. and Hansen, B. E. (1995). Are seasonal patterns constant over time? A test for
    seasonal stability. Journal of Business and Economic Statistics 13, 237–252.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> walks = np.random.default_rng(0).standard_normal((50, 4)).cumsum(axis=0).ravel()
    >>> mcsim.canova_hansen(walks, period=4, reps=2000).rejected["L_joint"]
    True
    """
    return applied_by_name("canova_hansen", **locals())


@public
def hansen_instability(
    y: ArrayLike,
    *,
    period: int | None = None,
    basis: Basis = "trigonometric",
    lagged: bool = False,
    **inference: Unpack[StabilityKeywords],
) -> TestResult:
    """Hansen's test that each seasonal coefficient, and the error variance, is constant.

    Parameters
    ----------
    $y
    $period
    $gaps
    basis : {"trigonometric", "dummy"}, default "trigonometric"
        Whether the regressors are a constant with seasonal cosines and sines, or seasonal dummies.
    lagged : bool, default False
        Whether y(t−1) is a regressor.
    $first_season
    $method
    $level
    bootstrap : {"season"} or callable, default "season"
        Redraw residuals within each season, or call ``f(y, rng)`` for a sample under the null.
        Giving it sets ``method="bootstrap"``. "wild" would keep the changes in variance that are
        tested, and is refused.
    $reps_seed_jobs_cache

    Returns
    -------
    TestResult
        With a statistic for each coefficient (``L_const``, ``L_cos_pi/2`` or ``L_season1``, ...,
        ``L_lag1``), ``L_variance``, and ``L_joint`` for all of them. They reject on the right.

    Raises
    ------
    $errors

    Notes
    -----
    The statistic is that of `canova_hansen`, with a bandwidth of 0. The scores are the residuals e
    times each regressor, and e² less its mean. The null is that the parameter is constant, and the
    alternative that it changes over the sample.

    The regression must be stationary, with uncorrelated errors. ``L_lag1`` alone depends on the
    level of the series, because Hansen's score for it is y(t−1)·e(t).

    References
    ----------
    Hansen, B. E. (1992). Testing for parameter instability in linear models. Journal of Policy
    Modeling 14, 517–533.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> shifted = np.random.default_rng(0).standard_normal(100) + 2 * (np.arange(100) > 50)
    >>> mcsim.hansen_instability(shifted, period=1, reps=2000).rejected["L_const"]
    True
    """
    return applied_by_name("hansen_instability", **locals())
