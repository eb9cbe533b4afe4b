"""The tests of one series that rest on the HEGY regression."""

from typing import Literal, Unpack, cast

from numpy.typing import ArrayLike

from mcsim.core.options import Deterministic
from mcsim.inference.apply import applied
from mcsim.inference.functions.keywords import (
    Detrend,
    Frequencies,
    InferenceKeywords,
    Lags,
    SequentialKeywords,
)
from mcsim.inference.results.base import TestResult
from mcsim.inference.results.sequential import SequentialResult


def hegy(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    detrend: Detrend = "ols",
    frequencies: Frequencies | None = None,
    case: Literal["A", "B", "C", "D", "E", "F", "G"] | None = None,
    exog: ArrayLike | None = None,
    perron_qu: bool = False,
    pairs: bool = False,
    t_divisor: Literal["df", "rows"] = "df",
    **inference: Unpack[InferenceKeywords],
) -> TestResult:
    """The HEGY test for a unit root at each frequency.

    The null at each frequency is a unit root, and a rejection says that the series is stationary
    there. Frequency 0 is the long run; the others, up to π, are the seasonal cycles. The test is
    named after Hylleberg, Engle, Granger and Yoo. With period 12 it is that of Beaulieu and Miron,
    and with period 1 the augmented Dickey–Fuller test.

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
    detrend : {"ols", "gls"}, default "ols"
        "ols" puts the terms in the regression. "gls" removes them first, by the local-to-unity
        detrending of Rodrigues and Taylor (2007).
    frequencies : str or sequence of str, optional
        Restrict the regression to these roots, written as fractions of π: ``["0", "pi/2"]``. The
        others are taken to be absent. By default it has all of the period's.
    case : {"A", "B", "C", "D", "E", "F", "G"}, optional
        For period 12, one of Pons Rotger's restricted regressions, in place of `frequencies`. Each
        keeps the roots that show at certain frequencies of every third month: "A" at 0, π/2 and π,
        "B" at 0 and π/2, "C" at 0 and π, "D" at π/2 and π, "E" at 0, "F" at π/2, and "G" at π.
    exog : array_like, optional
        Regressors, with a column for each, such as holidays or known outliers. They are matched
        with `y` by their index if both have one, and else row by row. They enter the regression
        unfiltered; with ``detrend="gls"`` they are removed from `y` with the terms instead.
    perron_qu : bool, default False
        With ``detrend="gls"``, let the rule choose the lags on OLS-detrended data, after Perron
        and Qu (2007). That raises the power of ``lags="maic"``.
    pairs : bool, default False
        Add the t ratios of the two regressors of each complex pair of roots.
    t_divisor : {"df", "rows"}, default "df"
        What the residual sum of squares is divided by in the t ratios: the degrees of freedom, or
        the number of rows of the regression. F statistics and lag rules do not depend on it.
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
        ``t_0`` and ``t_pi`` test the real roots, and reject on the left. The F statistics reject on
        the right: ``F_pi/2`` and its like test a complex pair, ``F_seasonal`` all roots but that
        at frequency zero, and ``F_all`` all of them. With `pairs`, ``tcos_pi/2`` and its like
        reject on the left, and ``tsin_pi/2`` and its like on both sides. ``coefficients`` has those
        of `exog` by name, or as ``x1``, ``x2``, ...

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

    See Also
    --------
    seasonal_kpss : The same frequencies, with stationarity as the null.
    diagnose : Both tests, and the differencing filter that follows.

    Notes
    -----
    With α(L) = 1 − L^period, or its factors at `frequencies`, the regression is ::

        α(L)y(t) = Σ π′x(t) + Σ φ_k α(L)y(t−k) + deterministic terms + e(t).

    Each x(t) is made of past values of y, with the roots at all other frequencies filtered out.
    The null at a frequency is a unit root, so that its π is 0; the alternative is stationarity
    there. A lag rule compares orders on a common sample, and its choice is refitted on the longest
    sample. P-values allow for the rule.

    The t table of Hylleberg et al. (1990) is reproduced by ``t_divisor="rows"``, with T + 4
    observations. The usual t ratio rejects too seldom against that table: at T = 48 with dummies
    and a trend, its 5% point of −3.71 rejects 2% of true nulls. P-values here allow for the
    divisor; without a lag rule they are the same under both, but for simulation error.

    The test can mislead:

    - Negative moving-average errors make it reject far too often; ``lags="maic"`` helps.
    - A break in the seasonal means can pass for a unit root.
    - The null has a constant variance. Use ``bootstrap="season"`` if the variance changes with the
      season, and ``bootstrap="wild"`` if it changes over time.
    - Without dummies, or with ``detrend="gls"``, the null assumes that the series starts from zero.
    - The null holds `exog` fixed, with coefficients of zero. For a large effect on the level of
      `y`, give the column's lags up to period + `lags` too, or use ``detrend="gls"``.
    - Unlike F, the t ratios of `pairs` have other null distributions if the errors are
      autocorrelated, or if roots at other frequencies are absent.

    References
    ----------
    Hylleberg, S., Engle, R. F., Granger, C. W. J. and Yoo, B. S. (1990). Seasonal integration and
    cointegration. Journal of Econometrics 44, 215–238.

    Beaulieu, J. J. and Miron, J. A. (1993). Seasonal unit roots in aggregate U.S. data. Journal of
    Econometrics 55, 305–328.

    Perron, P. and Qu, Z. (2007). A simple modification to improve the finite sample properties of
    Ng and Perron's unit root tests. Economics Letters 94, 12–19.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim

    A random walk has a unit root at frequency zero, and at no other:

    >>> walk = np.random.default_rng(0).standard_normal(120).cumsum()
    >>> result = mcsim.hegy(walk, period=4, lags=0)
    >>> result.rejected
    {'t_0': False, 'F_pi/2': True, 't_pi': True, 'F_seasonal': True, 'F_all': True}
    >>> round(result.statistic["t_0"], 2), round(result.pvalue["t_0"], 2), result.method
    (-0.92, 0.77, 'surface')
    """
    lag_options = {"lags": lags, "max_lags": max_lags, "perron_qu": perron_qu}
    terms = {"deterministic": deterministic, "detrend": detrend, "exog": exog}
    roots = {"frequencies": frequencies, "case": case, "pairs": pairs}
    options = {**lag_options, **terms, **roots, "t_divisor": t_divisor}
    return applied("hegy", y, period, {**options, **inference})


def kunst(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "const",
    lags: Lags = "bic",
    max_lags: int | None = None,
    **inference: Unpack[InferenceKeywords],
) -> TestResult:
    """Kunst's F_n test for the whole factor 1 − L^n, where n is the period.

    The null is that the series has all n unit roots of that factor.

    Parameters
    ----------
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        The length n of the cycle that is tested, which need not be a year. By default it is the
        period of the dates of `y`.
    deterministic : str, default "const"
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
        With one statistic, ``F``, which rejects on the right.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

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
    own = {"deterministic": deterministic, "lags": lags, "max_lags": max_lags}
    return applied("kunst", y, period, {**own, **inference})


def sequential_hegy(
    y: ArrayLike,
    *,
    period: int | None = None,
    strategy: Literal["SE1", "SE2"] = "SE1",
    step: int | None = None,
    deterministic: Deterministic = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    first_lags: Lags | None = None,
    first_max_lags: int | None = None,
    **inference: Unpack[SequentialKeywords],
) -> SequentialResult:
    """Pons Rotger's sequential test: HEGY on sampled series first, then on the roots that remain.

    A sampled series has every `step`-th observation of `y`: monthly data and a step of 3 give three
    quarterly series. The first stage tests those, and removes the unit roots that they rule out.

    Parameters
    ----------
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    strategy : {"SE1", "SE2"}, default "SE1"
        The paper's two rules for the first stage. "SE1" removes a root if all sampled series
        reject it. "SE2" removes it if any does, at a stricter level.
    step : int, optional
        The first stage tests each ``y[i::step]``. It divides the period; by default it is 3, or
        else the period's smallest divisor above 1.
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
    first_lags : int, sequence of int or str, optional
        `lags` for the sampled series: by default the same rule, or lags/step, rounded up.
    first_max_lags : int, optional
        `max_lags` for the sampled series: by default max_lags/step, rounded up.
    same_rows : bool, default False
        Whether the second stage uses only the rows that the unrestricted regression would.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" takes a response surface (a stored fit to large
        simulations) if one covers this period, length and options, and else simulates the null
        with Gaussian errors. "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild"}, default "season"
        Redraw residuals within each season, or give them random signs. Giving it sets
        ``method="bootstrap"``.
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
    SequentialResult
        ``rejected`` has the outcome at every frequency. The statistics and p-values are those of
        the second stage.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

    See Also
    --------
    hegy : The test of each stage.
    alias : The frequency at which a root shows in a sampled series.

    Notes
    -----
    Sampling moves several frequencies onto one. So a root that is rejected in the sampled series
    rules out all the roots of y that would show there, and the second stage tests only the rest,
    in a restricted regression. The null is a unit root at the frequency, as in `hegy`.

    `level` is that of the whole procedure, and at most 0.5. With SE1 each sampled series is tested
    at 1 − (1 − level)^(1/step). SE2 keeps its power under a seasonal break that misses one of the
    sampled series, but is a little oversized: about 6% at a nominal 5%.

    References
    ----------
    Pons Rotger, G. Seasonal unit root testing based on the temporal aggregation of seasonal cycles.
    Working paper, University of Aarhus.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> walk = np.random.default_rng(0).standard_normal(360).cumsum()
    >>> result = mcsim.sequential_hegy(walk, period=12, lags=0)
    >>> result.removed, result.case
    (('pi/6', 'pi/3', 'pi/2', '5pi/6', 'pi'), 'E')
    >>> [name for name, rejected in result.rejected.items() if not rejected]
    ['t_0']
    """
    own = {"strategy": strategy, "step": step, "deterministic": deterministic, "lags": lags}
    own |= {"max_lags": max_lags, "first_lags": first_lags, "first_max_lags": first_max_lags}
    return cast(SequentialResult, applied("sequential_hegy", y, period, {**own, **inference}))
