"""Two more tests for a unit root at each frequency: a likelihood ratio, and a variance ratio."""

from typing import Unpack

from numpy.typing import ArrayLike

from mcsim.core.options import Deterministic
from mcsim.inference.apply import applied
from mcsim.inference.functions.keywords import InferenceKeywords, Lags
from mcsim.inference.results.base import TestResult


def hegy_lr(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    **inference: Unpack[InferenceKeywords],
) -> TestResult:
    """A joint test of each frequency's unit root and its highest-order deterministic term.

    It is after Smith and Taylor (1999). With period 1 it is Dickey and Fuller's Φ₁, or with a
    trend their Φ₃.

    Parameters
    ----------
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    deterministic : str, default "dummies"
        The deterministic terms: "const", "const+trend", "dummies" (a mean for each season),
        "dummies+trend" or "dummies+seasonal_trends". "none" leaves no term to test, and is refused.
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "bic"
        The lags of the dependent variable: an order, a list of lags, or a rule that chooses them,
        as in `hegy`.
    max_lags : int, optional
        The longest lag that a rule tries: by default ⌊12·(nobs/100)^¼⌋ for a series of length
        nobs, or less in a short sample.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" simulates the null with Gaussian errors, for this period,
        length and options. "limit" is asymptotic; "none" gives the statistics alone.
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
        ``Phi_0``, ``Phi_pi/2`` and their like, which reject on the right. Without dummies only
        frequency zero has a term, so there is only ``Phi_0``.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

    See Also
    --------
    hegy : The same regression, with the terms left free.

    Notes
    -----
    Write the terms as a cosine and a sine at each frequency, and their products with time. Each
    statistic is the F ratio, in the regression of `hegy`, of the frequency's level regressors and
    its highest-order terms: 2 restrictions at 0 and π, and 4 elsewhere.

    A rejection does not show stationarity, since a unit root with a drift is rejected too. So for
    a series that grows, use ``deterministic="dummies+trend"``. What misleads `hegy` misleads this
    test too.

    References
    ----------
    Dickey, D. A. and Fuller, W. A. (1981). Likelihood ratio statistics for autoregressive time
    series with a unit root. Econometrica 49.

    Smith, R. J. and Taylor, A. M. R. (1999). Likelihood ratio tests for seasonal unit roots.
    Journal of Time Series Analysis 20.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> walk = np.random.default_rng(0).standard_normal(120).cumsum()
    >>> mcsim.hegy_lr(walk, period=4, lags=0, reps=2000).rejected
    {'Phi_0': False, 'Phi_pi/2': True, 'Phi_pi': True}
    """
    own = {"deterministic": deterministic, "lags": lags, "max_lags": max_lags}
    return applied("hegy_lr", y, period, {**own, **inference})


def seasonal_variance_ratio(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    **inference: Unpack[InferenceKeywords],
) -> TestResult:
    """A variance-ratio test for a unit root at each frequency, with no lags or bandwidth.

    It is after Taylor (2005). With period 1 it is Breitung's test.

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
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" simulates the null with Gaussian errors, for this period,
        length and options. "limit" is asymptotic; "none" gives the statistics alone.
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
        ``VR_0``, ``VR_pi/2`` and their like; ``VR_seasonal``, their sum without frequency zero;
        and ``VR_all``, the sum of all. Each rejects on the left.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

    See Also
    --------
    hegy : A parametric test of the same hypotheses, usually with more power.

    Notes
    -----
    At frequency w, Σ exp(iwk)·y(t−k) over one cycle is regressed on the terms. With v(t) its n
    residuals times exp(−iwt), and V(t) their partial sum, the statistic is ::

        VR = Σ|V(t)|² / (n²·Σ|v(t)|²).

    Short-run dynamics drop out only in the limit: moving-average errors that nearly cancel a root
    make the test reject too often there. A sum is ruled by its largest ratios, so it has little
    power if only some of its roots are absent. Without dummies, the null assumes that the series
    starts from zero. The bootstraps are those of `hegy` with ``lags="bic"``.

    References
    ----------
    Breitung, J. (2002). Nonparametric tests for unit roots and cointegration. Journal of
    Econometrics 108.

    Taylor, A. M. R. (2005). Variance ratio tests of the seasonal unit root hypothesis. Journal of
    Econometrics 124.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> walk = np.random.default_rng(0).standard_normal(120).cumsum()
    >>> result = mcsim.seasonal_variance_ratio(walk, period=4, reps=2000)
    >>> result.rejected["VR_0"], result.rejected["VR_seasonal"]
    (False, True)
    """
    own = {"deterministic": deterministic}
    return applied("seasonal_variance_ratio", y, period, {**own, **inference})
