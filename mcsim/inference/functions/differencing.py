"""The tests of whether one series needs a seasonal difference."""

from typing import Unpack

from numpy.typing import ArrayLike

from mcsim.core.options import Deterministic
from mcsim.inference.apply import applied
from mcsim.inference.functions.keywords import InferenceKeywords, Lags
from mcsim.inference.results.base import TestResult


def dhf(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    **inference: Unpack[InferenceKeywords],
) -> TestResult:
    """The Dickey–Hasza–Fuller test of a seasonal random walk.

    The null is that the series needs a seasonal difference, and a rejection says that it does not.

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
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "bic"
        The lags of the dependent variable: an order, a list of lags, or a rule that chooses them.
        The first four rules are information criteria. "t" drops the last lag while it is
        insignificant at 10%, and "subset" may drop any lag.
    max_lags : int, optional
        The longest lag that a rule tries: by default ⌊12·(nobs/100)^¼⌋ for a series of length
        nobs, or less in a short sample.
    method : {"auto", "surface", "simulate", "bootstrap", "robust", "limit", "none"}, default "auto"
        Where p-values come from. "auto" takes a response surface (a stored fit to large
        simulations) if one covers this period, length and options, and else simulates the null
        with Gaussian errors. "limit" is asymptotic; "none" gives the statistics alone.
        "robust" simulates a model fitted to `y`, with fixed lags in place of a rule; it holds its
        level under moving averages, outliers and breaks.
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
        With one statistic, ``t``, which rejects on the left.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

    See Also
    --------
    hegy : A test for each root.
    ocsb : The same question, for a series that needs a first difference too.

    Notes
    -----
    Let S be the period, and u = (1 − L^S)y. A first regression of u on its lags and the terms
    gives φ(L). ``t`` is the t ratio of δ in ::

        u(t) = δ·φ(L)y(t−S) + lags of u + deterministic terms + e(t).

    The null is a seasonal random walk, δ = 0, and the alternative a stationary seasonal
    autoregression. A lag rule works on the HEGY regression, which nests this one.

    It tests all roots of 1 − L^S at once, and cannot tell which of them are present: a plain random
    walk belongs to neither hypothesis. Without dummies, the null assumes that the series starts
    from zero.

    References
    ----------
    Dickey, D. A., Hasza, D. P. and Fuller, W. A. (1984). Testing for unit roots in seasonal time
    series. Journal of the American Statistical Association 79, 355–367.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> noise = np.random.default_rng(0).standard_normal(100)
    >>> mcsim.dhf(noise, period=4, reps=2000).rejected
    {'t': True}
    """
    own = {"deterministic": deterministic, "lags": lags, "max_lags": max_lags}
    return applied("dhf", y, period, {**own, **inference})


def ocsb(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    **inference: Unpack[InferenceKeywords],
) -> TestResult:
    """The OCSB test of whether a seasonal difference is needed on top of a first difference.

    It is named after Osborn, Chui, Smith and Birchenhall. The null is that both are needed.

    Parameters
    ----------
    y : array_like
        The series, not differenced, oldest first: an array, a list, or a pandas, polars, Arrow or
        xarray object. Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, from 2. Needed unless the dates of `y` show it.
    deterministic : str, default "dummies"
        The deterministic terms: "none", "const", "const+trend", "dummies" (a mean for each
        season), "dummies+trend" or "dummies+seasonal_trends".
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "bic"
        The lags of the dependent variable: an order, a list of lags, or a rule that chooses them.
        The first four rules are information criteria. "t" drops the last lag while it is
        insignificant at 10%, and "subset" may drop any lag.
    max_lags : int, optional
        The longest lag that a rule tries: by default ⌊12·(nobs/100)^¼⌋ for a series of length
        nobs, or less in a short sample.
    method : {"auto", "surface", "simulate", "bootstrap", "robust", "limit", "none"}, default "auto"
        Where p-values come from. "auto" takes a response surface (a stored fit to large
        simulations) if one covers this period, length and options, and else simulates the null
        with Gaussian errors. "limit" is asymptotic; "none" gives the statistics alone.
        "robust" simulates a model fitted to `y`, with fixed lags in place of a rule; it holds its
        level under moving averages, outliers and breaks.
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
        With one statistic, ``t``, which rejects on the left.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

    See Also
    --------
    dhf : The same question, without the first difference.
    hegy : A test for each root.

    Notes
    -----
    Let S be the period, and u = (1 − L)(1 − L^S)y. A first regression of u on its lags and the
    terms gives φ(L). ``t`` is the t ratio of δ in ::

        u(t) = β·φ(L)(1 − L^S)y(t−1) + δ·φ(L)(1 − L)y(t−S) + lags of u + terms + e(t).

    The null is that both differences are needed; a rejection says that the seasonal one is not.
    The terms are those of the differenced series, and ``deterministic="none"`` gives the regression
    of R's forecast package. A lag rule works on the HEGY regression of the first difference.

    P-values take the first difference to be needed too. The test cannot tell which seasonal roots
    are present.

    References
    ----------
    Osborn, D. R., Chui, A. P. L., Smith, J. P. and Birchenhall, C. R. (1988). Seasonality and the
    order of integration for consumption. Oxford Bulletin of Economics and Statistics 50, 361–377.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> walk = np.random.default_rng(0).standard_normal(120).cumsum()
    >>> mcsim.ocsb(walk, period=4, reps=2000).rejected
    {'t': True}
    """
    own = {"deterministic": deterministic, "lags": lags, "max_lags": max_lags}
    return applied("ocsb", y, period, {**own, **inference})
