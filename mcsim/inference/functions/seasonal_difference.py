"""Tests of whether a series needs the seasonal difference as a whole."""

from typing import Unpack

from numpy.typing import ArrayLike

from mcsim.core.options import Deterministic
from mcsim.inference.apply import applied_by_name
from mcsim.inference.functions.docstrings import public
from mcsim.inference.functions.keywords import Lags, SeriesKeywords
from mcsim.inference.results.base import TestResult


@public
def kunst(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "const",
    lags: Lags = "bic",
    max_lags: int | None = None,
    **inference: Unpack[SeriesKeywords],
) -> TestResult:
    """Kunst's F_n test for the whole factor 1 − L^n, where n is the period.

    The null is that the series has all n unit roots of that factor.

    Parameters
    ----------
    $y
    period : int, optional
        The length n of the cycle that is tested, which need not be a year. By default it is the
        period of the dates of `y`.
    $gaps
    deterministic : str, default "const"
        $terms
    $lags
    $max_lags
    $method_with_robust
    $level
    $bootstrap
    $reps_seed_jobs_cache

    Returns
    -------
    TestResult
        With one statistic, ``F``, which rejects on the right.

    Raises
    ------
    $errors

    See Also
    --------
    hegy : The same regression, with a test for each root.

    Notes
    -----
    The regression is that of `hegy`, and ``F`` is n times its ``F_all``. An autoregression of
    order p has ``lags=p - n``. The null is that 1 − L^n is a factor of the autoregressive
    polynomial. A rejection says that at least one of its roots is absent, and not that all are.

    P-values are those of this statistic, with its estimated variance; the paper's tables take the
    variance as known. Without dummies, as by default, the null assumes that the series starts from
    zero: use ``deterministic="dummies"`` if it starts with a seasonal pattern.

    References
    ----------
    Kunst, R. M. (1997). Testing for cyclical non-stationarity in autoregressive processes. Journal
    of Time Series Analysis.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> noise = np.random.default_rng(0).standard_normal(100)
    >>> mcsim.kunst(noise, period=5, lags=0).rejected
    {'F': True}
    """
    return applied_by_name("kunst", **locals())


@public
def dhf(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    **inference: Unpack[SeriesKeywords],
) -> TestResult:
    """The Dickey–Hasza–Fuller test of a seasonal random walk.

    The null is that the series needs a seasonal difference, and a rejection says that it does not.

    Parameters
    ----------
    $y
    $period
    $gaps
    $deterministic
    $lags
    $max_lags
    $method_with_robust
    $level
    $bootstrap
    $reps_seed_jobs_cache

    Returns
    -------
    TestResult
        With one statistic, ``t``, which rejects on the left.

    Raises
    ------
    $errors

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
    return applied_by_name("dhf", **locals())


@public
def ocsb(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    **inference: Unpack[SeriesKeywords],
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
    $gaps
    $deterministic
    $lags
    $max_lags
    $method_with_robust
    $level
    $bootstrap
    $reps_seed_jobs_cache

    Returns
    -------
    TestResult
        With one statistic, ``t``, which rejects on the left.

    Raises
    ------
    $errors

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
    return applied_by_name("ocsb", **locals())
