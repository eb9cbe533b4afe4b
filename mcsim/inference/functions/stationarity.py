"""The tests of one series whose null is stationarity, or stability."""

from typing import Unpack

from numpy.typing import ArrayLike

from mcsim.core.options import Deterministic
from mcsim.inference.apply import applied
from mcsim.inference.functions.keywords import (
    Bandwidth,
    Basis,
    Frequencies,
    InferenceKeywords,
    StabilityKeywords,
)
from mcsim.inference.results.base import TestResult


def seasonal_kpss(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    bandwidth: Bandwidth = "l12",
    frequencies: Frequencies | None = None,
    prefilter: bool = True,
    **inference: Unpack[InferenceKeywords],
) -> TestResult:
    """The KPSS test of stationarity at each frequency, zero included.

    It is named after Kwiatkowski, Phillips, Schmidt and Shin. The null is the opposite of that of
    `hegy`: a rejection says that the series has a unit root at the frequency.

    Parameters
    ----------
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    deterministic : str, default "dummies"
        The deterministic terms: "none", "const", "const+trend", "dummies" (a mean for each
        season), "dummies+trend" or "dummies+seasonal_trends".
    bandwidth : int or {"l0", "l4", "l12"}, default "l12"
        The last lag in Bartlett's window: a number, or ⌊0, 4 or 12 × (n/100)^¼⌋ for the n
        observations that are tested.
    frequencies : str or sequence of str, optional
        Those to test, as fractions of π: ``["0", "pi/2"]``. By default, all of the period's.
    prefilter : bool, default True
        Whether all other roots of 1 − L^period are filtered out first, which uses up the first
        cycle. If not, `y` is tested as it is.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" takes a response surface (a stored fit to large
        simulations) if one covers this period, length and options, and else simulates the null
        with Gaussian errors. "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild"} or callable, default "season"
        Redraw residuals within each season, give them random signs, or call ``f(y, rng)`` for a
        sample under the null. Giving it sets ``method="bootstrap"``.
    reps : int, optional
        The number of replications: by default 200,000 for a simulation and 20,000 for a bootstrap,
        or fewer if they are costly.
    seed : int, default 1
        The seed of the simulation or bootstrap.
    jobs : int, default -1
        The number of threads; -1 is one for each core. It does not change the numbers.
    cache : bool, default True
        Whether a simulated null distribution is kept on disk, and used again by later calls.

    Returns
    -------
    TestResult
        With ``eta_0``, ``eta_pi/2`` and so on, which reject on the right.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

    See Also
    --------
    hegy : The same frequencies, with a unit root as the null.
    diagnose : Both tests, and the differencing filter that follows.

    Notes
    -----
    Let e be the n residuals of the filtered series on the terms, γ their autocovariances and l the
    bandwidth. At the frequency w, ::

        η = n⁻² Σ_t |Σ_{j≤t} exp(i·w·j)·e(j)|² / (γ(0) + 2 Σ_{k≤l} (1 − k/(l+1))·γ(k)·cos(w·k)).

    The null is stationarity at w, and the alternative a unit root there. With period 1 this is the
    ordinary KPSS test.

    P-values take the tested series to be white noise. If it is autocorrelated, as after filtering
    out roots that were not there, the test rejects too often. Read a conflict with HEGY in that
    light.

    References
    ----------
    Lyhagen, J. (2006). The seasonal KPSS statistic. Economics Bulletin.

    El Montasser, G. (2015). The seasonal KPSS test: examining possible applications with monthly
    data and additional deterministic terms. Econometrics 3.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> walk = np.random.default_rng(0).standard_normal(400).cumsum()
    >>> mcsim.seasonal_kpss(walk, period=4).rejected
    {'eta_0': True, 'eta_pi/2': False, 'eta_pi': False}
    """
    own = {"bandwidth": bandwidth, "frequencies": frequencies, "prefilter": prefilter}
    return applied("seasonal_kpss", y, period, {"deterministic": deterministic, **own, **inference})


def canova_hansen(
    y: ArrayLike,
    *,
    period: int | None = None,
    basis: Basis = "trigonometric",
    lagged: bool = False,
    bandwidth: Bandwidth | None = None,
    exog: ArrayLike | None = None,
    **inference: Unpack[StabilityKeywords],
) -> TestResult:
    """The Canova–Hansen test of a stable seasonal pattern.

    A rejection says that the pattern changes over time, as it does under a seasonal unit root.

    Parameters
    ----------
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    basis : {"trigonometric", "dummy"}, default "trigonometric"
        Whether there is a statistic for each seasonal frequency, or for each season.
    lagged : bool, default False
        Whether y(t−1) is a regressor.
    bandwidth : int or {"l0", "l4", "l12"}, optional
        The last lag in Bartlett's window: a number, or ⌊0, 4 or 12 × (nobs/100)^¼⌋. By default it
        is period·(nobs/100)^¼, rounded.
    exog : array_like, optional
        Regressors, with a column for each, such as a trend or holidays. They are matched with `y`
        by their index if both have one, and else row by row. They are fitted with the seasonal
        means, and held fixed in the null.
    first_season : int, optional
        The season of the first observation, from 1. By default the dates give it, with January or
        the first quarter as season 1; without dates it is 1.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" takes a response surface (a stored fit to large
        simulations) if one covers this period, length and options, and else simulates the null
        with Gaussian errors. "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild"} or callable, default "season"
        Redraw residuals within each season, give them random signs, or call ``f(y, rng)`` for a
        sample under the null. Giving it sets ``method="bootstrap"``.
    reps : int, optional
        The number of replications: by default 200,000 for a simulation and 20,000 for a bootstrap,
        or fewer if they are costly.
    seed : int, default 1
        The seed of the simulation or bootstrap.
    jobs : int, default -1
        The number of threads; -1 is one for each core. It does not change the numbers.
    cache : bool, default True
        Whether a simulated null distribution is kept on disk, and used again by later calls.

    Returns
    -------
    TestResult
        With ``L_pi/2`` and its like, or ``L_season1`` and its like, and ``L_joint`` for all of
        them. They reject on the right.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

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
    own = {"basis": basis, "lagged": lagged, "bandwidth": bandwidth, "exog": exog}
    return applied("canova_hansen", y, period, {**own, **inference})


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
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    basis : {"trigonometric", "dummy"}, default "trigonometric"
        Whether the regressors are a constant with seasonal cosines and sines, or seasonal dummies.
    lagged : bool, default False
        Whether y(t−1) is a regressor.
    first_season : int, optional
        The season of the first observation, from 1. By default the dates give it, with January or
        the first quarter as season 1; without dates it is 1.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" takes a response surface (a stored fit to large
        simulations) if one covers this period, length and options, and else simulates the null
        with Gaussian errors. "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season"} or callable, default "season"
        Redraw residuals within each season, or call ``f(y, rng)`` for a sample under the null.
        Giving it sets ``method="bootstrap"``. "wild" would keep the changes in variance that are
        tested, and is refused.
    reps : int, optional
        The number of replications: by default 200,000 for a simulation and 20,000 for a bootstrap,
        or fewer if they are costly.
    seed : int, default 1
        The seed of the simulation or bootstrap.
    jobs : int, default -1
        The number of threads; -1 is one for each core. It does not change the numbers.
    cache : bool, default True
        Whether a simulated null distribution is kept on disk, and used again by later calls.

    Returns
    -------
    TestResult
        With a statistic for each coefficient (``L_const``, ``L_cos_pi/2`` or ``L_season1``, ...,
        ``L_lag1``), ``L_variance``, and ``L_joint`` for all of them. They reject on the right.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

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
    return applied("hansen_instability", y, period, {"basis": basis, "lagged": lagged, **inference})
