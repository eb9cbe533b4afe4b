"""Tests of stationarity at each frequency."""

from typing import Unpack

from numpy.typing import ArrayLike

from mcsim.core.options import Deterministic
from mcsim.inference.apply import applied_by_name
from mcsim.inference.functions.docstrings import public
from mcsim.inference.functions.keywords import Bandwidth, Frequencies, SeriesKeywords, Window
from mcsim.inference.results.base import TestResult


@public
def seasonal_kpss(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    bandwidth: Bandwidth = "l12",
    frequencies: Frequencies | None = None,
    prefilter: bool = True,
    window: Window = "bartlett",
    **inference: Unpack[SeriesKeywords],
) -> TestResult:
    """The KPSS test of stationarity at each frequency, zero included.

    It is named after Kwiatkowski, Phillips, Schmidt and Shin. The null is the opposite of that of
    `hegy`: a rejection says that the series has a unit root at the frequency.

    Parameters
    ----------
    $y
    $period
    $gaps
    $deterministic
    $bandwidth
    $frequencies
    prefilter : bool, default True
        Whether all other roots of 1 − L^period are filtered out first, which uses up the first
        cycle. If not, `y` is tested as it is.
    $window
    $method
    $level
    $bootstrap
    $reps_seed_jobs_cache

    Returns
    -------
    TestResult
        With ``eta_0``, ``eta_pi/2`` and so on, which reject on the right.

    Raises
    ------
    $errors

    See Also
    --------
    hegy : The same frequencies, with a unit root as the null.
    diagnose : Both tests, and the differencing filter that follows.

    Notes
    -----
    Let e be the n residuals of the filtered series on the terms, γ their autocovariances and l the
    bandwidth. At the frequency w, with Bartlett's window, ::

        η = n⁻² Σ_t |Σ_{j≤t} exp(i·w·j)·e(j)|² / (γ(0) + 2 Σ_{k≤l} (1 − k/(l+1))·γ(k)·cos(w·k)).

    The null is stationarity at w, and the alternative a unit root there. With period 1 this is the
    ordinary KPSS test.

    P-values take the tested series to be white noise. If it is autocorrelated, as after filtering
    out roots that were not there, the test rejects too often. Read a conflict with HEGY in that
    light.

    References
    ----------
    Lyhagen, J. (2006). The seasonal KPSS statistic. Economics Bulletin.

    $el_montasser_2015

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> walk = np.random.default_rng(0).standard_normal(400).cumsum()
    >>> mcsim.seasonal_kpss(walk, period=4).rejected
    {'eta_0': True, 'eta_pi/2': False, 'eta_pi': False}
    """
    return applied_by_name("seasonal_kpss", **locals())


@public
def multivariate_kpss(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    bandwidth: Bandwidth = "l12",
    frequencies: Frequencies | None = None,
    common_roots: int = 0,
    window: Window = "bartlett",
    **inference: Unpack[SeriesKeywords],
) -> TestResult:
    """The KPSS test of several series: stationarity, or few common roots, at each frequency.

    Parameters
    ----------
    y : array_like
        One series, or several as columns, oldest first. The span that they share is tested.
    $period
    $gaps
    $deterministic
    $bandwidth
    $frequencies
    common_roots : int, default 0
        The most common unit roots, or stochastic trends, that the null allows at a frequency. It
        must be below the number of series. Above 0 there is no built-in bootstrap.
    $window_of_matrix
    $method
    $level
    $bootstrap_of_panel
    $reps_seed_jobs_cache

    Returns
    -------
    TestResult
        With ``xi_0``, ``xi_pi/2`` and so on, which reject on the right. Without common roots,
        ``xi_seasonal`` is their sum over the seasonal frequencies.

    Raises
    ------
    $errors

    See Also
    --------
    seasonal_kpss : One series, with a filter that removes the roots at other frequencies.

    Notes
    -----
    Let e(t) be the residuals of the N series on the terms, and f(t) = exp(−iwt)·e(t). G is the
    long-run covariance of f, and ``C = T⁻² Σ P(t)·P(t)*``, where P is the partial sum of f
    and the star its conjugate transpose. For K common roots the statistic is the sum of the N − K
    least eigenvalues of G⁻¹C, doubled at a complex frequency. It is after Nyblom and Harvey,
    Busetti and Harvey, and Busetti. For one series it is
    ``seasonal_kpss(prefilter=False)``, doubled likewise.

    The null is simulated as white noise, in which K series are replaced by walks at w alone.
    Nothing is filtered out, so a unit root at another frequency takes the test's power: remove it
    first. Power also falls as N nears nobs/bandwidth, since G is then poorly estimated.

    Examples
    --------
    Three series share one random walk:

    >>> import numpy as np
    >>> import mcsim
    >>> rng = np.random.default_rng(0)
    >>> y = rng.standard_normal((400, 1)).cumsum(axis=0) + rng.standard_normal((400, 3))
    >>> mcsim.multivariate_kpss(y, period=1, reps=999).rejected
    {'xi_0': True}
    >>> mcsim.multivariate_kpss(y, period=1, common_roots=1, reps=999).rejected
    {'xi_0': False}
    """
    return applied_by_name("multivariate_kpss", **locals())
