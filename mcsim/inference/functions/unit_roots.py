"""Tests for a unit root at each frequency."""

from collections.abc import Sequence
from datetime import date
from typing import Literal, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mcsim.core.options import Deterministic
from mcsim.design.keywords import Definition
from mcsim.inference.apply import applied_by_name
from mcsim.inference.functions.docstrings import public
from mcsim.inference.functions.keywords import (
    Bandwidth,
    Cbar,
    Detrend,
    Exog,
    Frequencies,
    Lags,
    SequentialKeywords,
    SeriesKeywords,
    Window,
)
from mcsim.inference.results.base import TestResult
from mcsim.inference.results.breaks import BreakResult
from mcsim.inference.results.sequential import SequentialResult
from mcsim.inference.results.union import UnionResult
from mcsim.statistics.union import OLS_AND_GLS


@public
def hegy(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    detrend: Detrend = "ols",
    cbar: Cbar | None = None,
    frequencies: Frequencies | None = None,
    case: Literal["A", "B", "C", "D", "E", "F", "G"] | None = None,
    exog: Exog | None = None,
    perron_qu: bool = False,
    pairs: bool = False,
    t_divisor: Literal["df", "rows"] = "df",
    **inference: Unpack[SeriesKeywords],
) -> TestResult:
    """The HEGY test for a unit root at each frequency.

    The null at each frequency is a unit root, and a rejection says that the series is stationary
    there. Frequency 0 is the long run; the others, up to π, are the seasonal cycles. The test is
    named after Hylleberg, Engle, Granger and Yoo. With period 12 it is that of Beaulieu and Miron,
    and with period 1 the augmented Dickey–Fuller test.

    Parameters
    ----------
    $y
    $period
    $gaps
    $deterministic
    $lags
    $max_lags
    detrend : {"ols", "gls"}, default "ols"
        "ols" puts the terms in the regression. "gls" removes them first, by the local-to-unity
        detrending of Rodrigues and Taylor (2007).
    $cbar
    frequencies : str or sequence of str, optional
        Restrict the regression to these roots, written as fractions of π: ``["0", "pi/2"]``. The
        others are taken to be absent. By default it has all of the period's.
    case : {"A", "B", "C", "D", "E", "F", "G"}, optional
        For period 12, one of Pons Rotger's restricted regressions, in place of `frequencies`. Each
        keeps the roots that show at certain frequencies of every third month: "A" at 0, π/2 and π,
        "B" at 0 and π/2, "C" at 0 and π, "D" at π/2 and π, "E" at 0, "F" at π/2, and "G" at π.
    exog : array_like, str or sequence of str, optional
        Regressors, with a column for each, such as holidays or known outliers. They are matched
        with `y` by their index if both have one, and else row by row. They enter the regression
        unfiltered; with ``detrend="gls"`` they are removed from `y` with the terms instead, and
        ``method="robust"`` takes their effect off `y` first. With monthly or quarterly dates, these
        can be named: "working_days", "leap_year", "easter" and "before_easter".
    perron_qu : bool, default False
        With ``detrend="gls"``, let the rule choose the lags on OLS-detrended data, after Perron
        and Qu (2007). That raises the power of ``lags="maic"``.
    pairs : bool, default False
        Add the t ratios of the two regressors of each complex pair of roots.
    t_divisor : {"df", "rows"}, default "df"
        What the residual sum of squares is divided by in the t ratios: the degrees of freedom, or
        the number of rows of the regression. F statistics and lag rules do not depend on it.
    $method_with_robust
    $level
    $bootstrap
    $reps_seed_jobs_cache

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
    $errors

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
    $hylleberg_1990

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
    return applied_by_name("hegy", **locals())


@public
def hegy_break(
    y: ArrayLike,
    *,
    period: int | None = None,
    break_after: int | float | str | date | pd.Period | np.datetime64 | None = None,
    deterministic: Deterministic = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    impulses: int | None = None,
    trim: float = 0.15,
    model: Literal["level", "slope", "both"] = "level",
    **inference: Unpack[SeriesKeywords],
) -> BreakResult:
    """The HEGY test with one break in the seasonal means or the slope, at a known date or not.

    With period 1 it is Perron's test, or with no date and ``impulses=0`` that of Zivot and Andrews.

    Parameters
    ----------
    $y
    $period
    $gaps
    break_after : int, float, str or date, optional
        The last observation of the old regime: a date such as "1983-01", "1973Q4", a Timestamp or
        a Period; its number, from 1, counting any missing values at the start; or a share of the
        sample, such as 0.5. A year means its last observation. By default the date is searched for.
    $deterministic
    $lags
    $max_lags
    impulses : int, optional
        How many observations after the break get a dummy each. The default, the period plus the
        longest lag, frees the statistics at a known date from the size of a sudden shift.
    trim : float, default 0.15
        The share of the sample at each end that a search leaves out.
    model : {"level", "slope", "both"}, default "level"
        What breaks: the seasonal means; the slope of each trend, with no jump; or both. The last
        two need a trend in `deterministic`.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" simulates the null with Gaussian errors, for this period,
        length and options. "limit" is asymptotic, and needs a known date; "none" gives the
        statistics alone.
    $level
    $bootstrap
    $reps_seed_jobs_cache

    Returns
    -------
    BreakResult
        With the statistics of `hegy`. After a search each is the least t or the greatest F over
        the dates, and ``break_after`` says where it was found.

    Raises
    ------
    $errors
        A break too near an end of the sample is a `SampleSizeError` too.

    See Also
    --------
    hegy : The same regression without a break.

    Notes
    -----
    The regression is that of `hegy`, with a step for each season from the break on, and the
    impulses. A break in slope adds the time since the break, for each trend. At a known date a lag
    rule compares regressions with these terms. Before a search it compares those of `hegy`, once.
    P-values allow for the rule and for the search.

    The test can mislead:

    - The null of a search has no break. Unit roots with a large break make it reject far too
      often; ``bootstrap="wild"`` removes most of that.
    - A date that was chosen by looking at the series is not a known date.
    - The null of ``model="slope"`` has no break even at a known date; use "both" to allow one.
    - A second break, or one of another kind, can still pass for a unit root.
    - What misleads `hegy`, such as negative moving-average errors, misleads it too.

    References
    ----------
    Perron, P. (1989). The great crash, the oil price shock, and the unit root hypothesis.
    Econometrica 57.

    Zivot, E. and Andrews, D. W. K. (1992). Further evidence on the great crash, the oil-price
    shock, and the unit-root hypothesis. Journal of Business and Economic Statistics 10.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import mcsim

    Noise whose seasonal pattern changes in 1990 seems to have a unit root at π, until the break
    is allowed for:

    >>> quarters = pd.period_range("1975Q1", periods=120, freq="Q")
    >>> y = pd.Series(np.random.default_rng(0).standard_normal(120), quarters)
    >>> y["1990Q1":] += np.resize([6, -6], 60)
    >>> mcsim.hegy(y, lags=0).rejected["t_pi"]
    False
    >>> mcsim.hegy_break(y, break_after="1989Q4", lags=0, reps=2000).rejected["t_pi"]
    True
    >>> mcsim.hegy_break(y, lags=0, impulses=0, method="none").break_after["t_pi"]
    Period('1989Q4', 'Q-DEC')
    """
    if isinstance(break_after, np.datetime64):  # as an option it would become a plain number
        break_after = str(break_after)
    return applied_by_name("hegy_break", **locals())


@public
def hegy_lr(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    all_terms: bool = False,
    **inference: Unpack[SeriesKeywords],
) -> TestResult:
    """A joint test of each frequency's unit root and its highest-order deterministic term.

    It is after Smith and Taylor (1999). With period 1 it is Dickey and Fuller's Φ₁, or with a
    trend their Φ₃, or with `all_terms` too their Φ₂.

    Parameters
    ----------
    $y
    $period
    $gaps
    deterministic : str, default "dummies"
        The deterministic terms: "const", "const+trend", "dummies" (a mean for each season),
        "dummies+trend" or "dummies+seasonal_trends". "none" leaves no term to test, and is refused.
    $lags
    $max_lags
    all_terms : bool, default False
        Whether a frequency that has a trend has its mean tested too, which adds one restriction
        for each root. The null then has no drift there.
    $method_without_surface
    $level
    $bootstrap
    $reps_seed_jobs_cache

    Returns
    -------
    TestResult
        ``Phi_0``, ``Phi_pi/2`` and their like, which reject on the right. Without dummies only
        frequency zero has a term, so there is only ``Phi_0``.

    Raises
    ------
    $errors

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
    return applied_by_name("hegy_lr", **locals())


@public
def seasonal_pp(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    bandwidth: Bandwidth = "l12",
    window: Window = "bartlett",
    **inference: Unpack[SeriesKeywords],
) -> TestResult:
    """The Phillips–Perron test for a unit root at each frequency.

    It corrects the regression of `hegy` by a long-run variance, in place of lags. With period 1 it
    is the test of Phillips and Perron; the seasonal form is after Breitung and Franses.

    Parameters
    ----------
    $y
    $period
    $gaps
    $deterministic
    $bandwidth
    $window
    $method_without_surface
    $level
    $bootstrap
    $reps_seed_jobs_cache

    Returns
    -------
    TestResult
        The coefficient statistics ``Za_0``, ``Za_pi/2`` and their like, and the t statistics
        ``Zt_0`` and its like. All reject on the left.

    Raises
    ------
    $errors

    See Also
    --------
    seasonal_m : Modified forms, which hold their level better.

    Notes
    -----
    The regression without lags has k regressors and n residuals, with the variance γ and the
    long-run variance λ² at w. With x = Σ exp(iwj)·y(t−j) over j = 1..period, net of the terms,
    Q = Σ|x|², P = Re Σ x·(y(t) − y(t−period)) and B = n(λ² − γ)/2, ::

        Za = n(P − B)/Q,    Zt = √a·(P·√((n − k)/n) − B) / √(Qλ²),

    where a is 1 at 0 and π, and else 2. A bandwidth rule chooses one number for all frequencies.

    The correction works only in long samples. P-values take the errors to be white noise, and with
    autocorrelated ones the test rejects too often. The bootstraps, which are those of `hegy` with
    ``lags="bic"``, remove most of that. Unlike `hegy`, it also needs the roots at all other
    frequencies to be there: for a plain random walk, ``Zt_0`` rejects far too often.

    References
    ----------
    Phillips, P. C. B. and Perron, P. (1988). Testing for a unit root in time series regression.
    Biometrika 75.

    Breitung, J. and Franses, P. H. (1998). On Phillips–Perron-type tests for seasonal unit roots.
    Econometric Theory 14.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> walk = np.random.default_rng(0).standard_normal(120).cumsum()
    >>> result = mcsim.seasonal_pp(walk, period=4, bandwidth=6, reps=2000)
    >>> result.rejected["Zt_0"], result.rejected["Zt_pi"]
    (False, True)
    """
    return applied_by_name("seasonal_pp", **locals())


@public
def seasonal_m(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    lags: Lags = "maic",
    max_lags: int | None = None,
    detrend: Detrend = "gls",
    cbar: Cbar | None = None,
    **inference: Unpack[SeriesKeywords],
) -> TestResult:
    """The M tests and the point-optimal test for a unit root at each frequency.

    They are after Ng and Perron (2001), and del Barrio Castro, Rodrigues and Taylor (2018).

    Parameters
    ----------
    $y
    $period
    $gaps
    $deterministic
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "maic"
        Those of the autoregression that gives the long-run variances, as in `hegy`.
    $max_lags
    detrend : {"ols", "gls"}, default "gls"
        How the terms are removed first. "gls" is the local-to-unity detrending of `hegy`.
    $cbar
    $method_without_surface
    $level
    $bootstrap
    $reps_seed_jobs_cache

    Returns
    -------
    TestResult
        ``MZa_0``, ``MZt_0``, ``MSB_0`` and their like at each frequency. With GLS there is also
        ``MPT_0`` and its like, where a term is fitted and c̄ is not 0. All reject on the left.

    Raises
    ------
    $errors

    See Also
    --------
    hegy : The t and F ratios of the same regression.

    Notes
    -----
    For the detrended series of length T, let z(t) = Σ exp(iwk)·y(t−k) over one cycle of length S,
    and n = T − S. s² is the autoregressive long-run variance at w, from the regression of `hegy`
    with no terms. With K = Σ|z(t)|²/(n²s²) over t = S..T−1, ::

        MZa = ((|z(T)|² − |z(S)|²)/(ns²) − 1)/(2K),    MSB = √K,    MZt = √a·MZa·MSB,
        MPT = c̄²K + (δ − c̄)·|z(T)|²/(ns²),

    where a is 1 at 0 and π, and else 2, and δ is 1 if a trend is fitted at w. The form at complex
    frequencies is derived here; the paper of 2018 splits z into two parts instead.

    Unlike `hegy`, they count on the roots at all other frequencies, and without those can have
    little power. GLS loses power if the series starts far from its mean, and MAIC if it is far from
    a unit root. What misleads `hegy` misleads these tests too, though less with MAIC.

    References
    ----------
    Ng, S. and Perron, P. (2001). Lag length selection and the construction of unit root tests with
    good size and power. Econometrica 69.

    del Barrio Castro, T., Rodrigues, P. M. M. and Taylor, A. M. R. (2018). Semi-parametric seasonal
    unit root tests. Econometric Theory 34.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> walk = np.random.default_rng(0).standard_normal(120).cumsum()
    >>> result = mcsim.seasonal_m(walk, period=4, lags=0, reps=2000)
    >>> result.rejected["MZt_0"], result.rejected["MZt_pi"]
    (False, True)
    """
    return applied_by_name("seasonal_m", **locals())


@public
def periodic_integration(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    order: int | Literal["aic", "bic", "hqc"] = "bic",
    max_order: int | None = None,
    **inference: Unpack[SeriesKeywords],
) -> TestResult:
    """Boswijk and Franses' tests in an autoregression whose coefficients differ by season.

    A series is periodically integrated if y(t) − α(s)·y(t−1) is stationary, for some α in each
    season s whose product is one. It then has a single stochastic trend.

    Parameters
    ----------
    $y
    $period
    $gaps
    $deterministic
    order : int or {"aic", "bic", "hqc"}, default "bic"
        The lags of `y` in each season, from 1, or an information criterion that chooses them.
    max_order : int, optional
        The highest order that a rule tries: by default 4, or less in a short sample.
    $method_without_surface
    $level
    $bootstrap
    $reps_seed_jobs_cache

    Returns
    -------
    TestResult
        ``LR`` tests the unit root, and ``F_periodic`` that all seasons have the same coefficients.
        Both reject on the right. ``lags`` is the order, and ``coefficients`` has ``alpha_1`` and
        so on: the α of the best fit with a unit root, by season of the calendar if `y` has dates.

    Raises
    ------
    $errors

    See Also
    --------
    hegy : A stochastic trend at each frequency, with the same coefficients in every season.

    Notes
    -----
    The α may have any signs, so a unit root at frequency π alone, where all are −1, is in the null.
    An explosive series is rejected too. P-values are simulated from an ordinary random walk.

    For a series that grows, use ``deterministic="dummies+seasonal_trends"``: unless all α are 1, a
    drift gives each season a trend of its own. Too low an order, seasonal unit roots and variances
    that differ by season can each make the tests reject true nulls.

    References
    ----------
    Boswijk, H. P. and Franses, P. H. (1996). Unit roots in periodic autoregressions. Journal of
    Time Series Analysis 17.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> walk = np.random.default_rng(0).standard_normal(120).cumsum()
    >>> y = walk * np.tile([2, 1, 1, 1], 30)
    >>> result = mcsim.periodic_integration(y, period=4, reps=2000)
    >>> result.rejected, round(result.coefficients["alpha_2"], 1)
    ({'LR': False, 'F_periodic': True}, 0.5)
    """
    return applied_by_name("periodic_integration", **locals())


@public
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
    $y
    $period
    $gaps
    strategy : {"SE1", "SE2"}, default "SE1"
        The paper's two rules for the first stage. "SE1" removes a root if all sampled series
        reject it. "SE2" removes it if any does, at a stricter level.
    step : int, optional
        The first stage tests each ``y[i::step]``. It divides the period; by default it is 3, or
        else the period's smallest divisor above 1.
    $deterministic
    $lags
    $max_lags
    first_lags : int, sequence of int or str, optional
        `lags` for the sampled series: by default the same rule, or lags/step, rounded up.
    first_max_lags : int, optional
        `max_lags` for the sampled series: by default max_lags/step, rounded up.
    same_rows : bool, default False
        Whether the second stage uses only the rows that the unrestricted regression would.
    $method
    $level
    $bootstrap_built_in_only
    $reps_seed_jobs_cache

    Returns
    -------
    SequentialResult
        ``rejected`` has the outcome at every frequency. The statistics and p-values are those of
        the second stage.

    Raises
    ------
    $errors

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
    return applied_by_name("sequential_hegy", **locals())


@public
def seasonal_variance_ratio(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    **inference: Unpack[SeriesKeywords],
) -> TestResult:
    """A variance-ratio test for a unit root at each frequency, with no lags or bandwidth.

    It is after Taylor (2005). With period 1 it is Breitung's test.

    Parameters
    ----------
    $y
    $period
    $gaps
    $deterministic
    $method_without_surface
    $level
    $bootstrap
    $reps_seed_jobs_cache

    Returns
    -------
    TestResult
        ``VR_0``, ``VR_pi/2`` and their like; ``VR_seasonal``, their sum without frequency zero;
        and ``VR_all``, the sum of all. Each rejects on the left.

    Raises
    ------
    $errors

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
    return applied_by_name("seasonal_variance_ratio", **locals())


@public
def union(
    y: ArrayLike,
    *,
    period: int | None = None,
    of: Sequence[Definition] = OLS_AND_GLS,
    null_dgp: Definition | None = None,
    **inference: Unpack[SeriesKeywords],
) -> UnionResult:
    """A union of rejections: it rejects when one of several tests does, and still has its level.

    Parameters
    ----------
    $y
    $period
    $gaps
    of : sequence of str, callable or dict, optional
        The tests, each named as in `apply_test`; by default HEGY with OLS and with GLS detrending.
        Statistics of the same name go together. To pair others, write a member as
        ``{"test": "dhf", "statistic": "t"}``, with one name or a list of them. Any other keyword,
        such as ``deterministic`` or ``lags``, goes to each member.
    null_dgp : str, callable or dict, optional
        The process under which all the members' nulls hold; needed if their own ones differ.
    $method
    $level
    $bootstrap
    $reps_seed_jobs_cache

    Returns
    -------
    UnionResult
        Each statistic is the smallest of its members' p-values, and rejects on the left.

    Raises
    ------
    $errors

    See Also
    --------
    simulate : Its size and power, with ``{"name": "union", "of": [...]}`` among the tests.

    Notes
    -----
    All the members are tested at one level, below `level`, which a simulation of their joint null
    finds. Harvey, Leybourne and Taylor instead scale the critical values by one factor; a common
    level has the same size, and also serves statistics that differ in sign or scale. A bootstrap
    draws the samples of the first member.

    References
    ----------
    Harvey, D. I., Leybourne, S. J. and Taylor, A. M. R. (2009). Unit root testing in practice:
    dealing with uncertainty over the trend and initial condition. Econometric Theory 25, 587–636.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> walk = np.random.default_rng(0).standard_normal(60).cumsum()
    >>> mcsim.union(walk, period=1, reps=20_000).rejected["t_0"]
    False
    """
    return applied_by_name("union", **locals())
