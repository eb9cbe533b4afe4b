# scripts/build-configs writes this file from the modules beside it.
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mcsim.core.options import Deterministic
from mcsim.design.keywords import Definition
from mcsim.distributions.base import Tail
from mcsim.inference.decision import Method
from mcsim.inference.functions.keywords import (
    Bandwidth,
    Basis,
    Bootstrap,
    Cbar,
    Detrend,
    Exog,
    Frequencies,
    Gaps,
    InferenceKeywords,
    Lags,
    MethodWithoutData,
    SequentialKeywords,
    SeriesKeywords,
    StabilityKeywords,
    Window,
)
from mcsim.inference.results.base import TestResult
from mcsim.inference.results.breaks import BreakResult
from mcsim.inference.results.cointegration import CointegrationResult
from mcsim.inference.results.diagnosis import Diagnosis
from mcsim.inference.results.panel_hegy import PanelHegyResult
from mcsim.inference.results.panic import PanelResult
from mcsim.inference.results.pvalues import PValues
from mcsim.inference.results.sequential import SequentialResult
from mcsim.inference.results.union import UnionResult
from mcsim.results.selection import DEFAULT_LEVELS
from mcsim.statistics.union import OLS_AND_GLS
from mcsim.surfaces.own import Given

# The code is in unit_roots.py.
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
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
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
    cbar : float or dict, optional
        With ``detrend="gls"``, the c̄ that puts the roots at the modulus 1 + c̄/nobs: one number for
        every frequency at which a term is fitted, or some by frequency, as ``{"pi": -10}``. By
        default it is −7 at 0 and π and −3.75 elsewhere, or with a trend there −13.5 and −8.65.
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
    method : {"auto", "surface", "simulate", "bootstrap", "robust", "limit", "none"}, default "auto"
        Where p-values come from.
        "auto" uses a shipped response surface (a stored fit to large simulations) whenever one
        covers the test, unless you ask for a simulation by setting `reps`, or a `seed` other than
        1. The surfaces of HEGY and Kunst's test without lags, and of seasonal KPSS from 8 cycles,
        are used even then. Otherwise it simulates the null with Gaussian errors, as "simulate"
        always does.
        "limit" is asymptotic; "none" gives the statistics alone.
        "robust" simulates a model fitted to `y`, with fixed lags in place of a rule; it holds its
        level under moving averages, outliers and breaks.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"}, dict or callable, default "season"
        Redraw residuals within each season, give them random signs, give each cycle one sign, or
        call ``f(y, rng)`` for a sample under the null. Under unit roots, a dict such as
        ``{"scheme": "wild", "lags": 4}`` also sets the ``lags``, ``max_lags`` or ``deterministic``
        behind the samples. Giving it sets ``method="bootstrap"``.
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
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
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

# The code is in unit_roots.py.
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
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
    break_after : int, float, str or date, optional
        The last observation of the old regime: a date such as "1983-01", "1973Q4", a Timestamp or
        a Period; its number, from 1, counting any missing values at the start; or a share of the
        sample, such as 0.5. A year means its last observation. By default the date is searched for.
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
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"}, dict or callable, default "season"
        Redraw residuals within each season, give them random signs, give each cycle one sign, or
        call ``f(y, rng)`` for a sample under the null. Under unit roots, a dict such as
        ``{"scheme": "wild", "lags": 4}`` also sets the ``lags``, ``max_lags`` or ``deterministic``
        behind the samples. Giving it sets ``method="bootstrap"``.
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
    BreakResult
        With the statistics of `hegy`. After a search each is the least t or the greatest F over
        the dates, and ``break_after`` says where it was found.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).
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

# The code is in unit_roots.py.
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
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
    deterministic : str, default "dummies"
        The deterministic terms: "const", "const+trend", "dummies" (a mean for each season),
        "dummies+trend" or "dummies+seasonal_trends". "none" leaves no term to test, and is refused.
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "bic"
        The lags of the dependent variable: an order, a list of lags, or a rule that chooses them.
        The first four rules are information criteria. "t" drops the last lag while it is
        insignificant at 10%, and "subset" may drop any lag.
    max_lags : int, optional
        The longest lag that a rule tries: by default ⌊12·(nobs/100)^¼⌋ for a series of length
        nobs, or less in a short sample.
    all_terms : bool, default False
        Whether a frequency that has a trend has its mean tested too, which adds one restriction
        for each root. The null then has no drift there.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" simulates the null with Gaussian errors, for this period,
        length and options. "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"}, dict or callable, default "season"
        Redraw residuals within each season, give them random signs, give each cycle one sign, or
        call ``f(y, rng)`` for a sample under the null. Under unit roots, a dict such as
        ``{"scheme": "wild", "lags": 4}`` also sets the ``lags``, ``max_lags`` or ``deterministic``
        behind the samples. Giving it sets ``method="bootstrap"``.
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
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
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

# The code is in unit_roots.py.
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
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
    deterministic : str, default "dummies"
        The deterministic terms: "none", "const", "const+trend", "dummies" (a mean for each
        season), "dummies+trend" or "dummies+seasonal_trends".
    bandwidth : int or {"l0", "l4", "l12", "andrews", "newey_west"}, default "l12"
        The last lag in the window: a number, ⌊0, 4 or 12 × (n/100)^¼⌋ for the n observations that
        are tested, or the data's choice by the rule of Andrews (1991) or of Newey and West (1994).
    window : {"bartlett", "parzen", "qs", "ar"}, default "bartlett"
        The lag window, or kernel, of the long-run variance; "qs" is the quadratic spectral one.
        "ar" takes the spectrum of an autoregression, whose order is the bandwidth.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" simulates the null with Gaussian errors, for this period,
        length and options. "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"}, dict or callable, default "season"
        Redraw residuals within each season, give them random signs, give each cycle one sign, or
        call ``f(y, rng)`` for a sample under the null. Under unit roots, a dict such as
        ``{"scheme": "wild", "lags": 4}`` also sets the ``lags``, ``max_lags`` or ``deterministic``
        behind the samples. Giving it sets ``method="bootstrap"``.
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
        The coefficient statistics ``Za_0``, ``Za_pi/2`` and their like, and the t statistics
        ``Zt_0`` and its like. All reject on the left.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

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

# The code is in unit_roots.py.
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
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
    deterministic : str, default "dummies"
        The deterministic terms: "none", "const", "const+trend", "dummies" (a mean for each
        season), "dummies+trend" or "dummies+seasonal_trends".
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "maic"
        Those of the autoregression that gives the long-run variances, as in `hegy`.
    max_lags : int, optional
        The longest lag that a rule tries: by default ⌊12·(nobs/100)^¼⌋ for a series of length
        nobs, or less in a short sample.
    detrend : {"ols", "gls"}, default "gls"
        How the terms are removed first. "gls" is the local-to-unity detrending of `hegy`.
    cbar : float or dict, optional
        With ``detrend="gls"``, the c̄ that puts the roots at the modulus 1 + c̄/nobs: one number for
        every frequency at which a term is fitted, or some by frequency, as ``{"pi": -10}``. By
        default it is −7 at 0 and π and −3.75 elsewhere, or with a trend there −13.5 and −8.65.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" simulates the null with Gaussian errors, for this period,
        length and options. "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"}, dict or callable, default "season"
        Redraw residuals within each season, give them random signs, give each cycle one sign, or
        call ``f(y, rng)`` for a sample under the null. Under unit roots, a dict such as
        ``{"scheme": "wild", "lags": 4}`` also sets the ``lags``, ``max_lags`` or ``deterministic``
        behind the samples. Giving it sets ``method="bootstrap"``.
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
        ``MZa_0``, ``MZt_0``, ``MSB_0`` and their like at each frequency. With GLS there is also
        ``MPT_0`` and its like, where a term is fitted and c̄ is not 0. All reject on the left.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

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

# The code is in unit_roots.py.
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
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
    deterministic : str, default "dummies"
        The deterministic terms: "none", "const", "const+trend", "dummies" (a mean for each
        season), "dummies+trend" or "dummies+seasonal_trends".
    order : int or {"aic", "bic", "hqc"}, default "bic"
        The lags of `y` in each season, from 1, or an information criterion that chooses them.
    max_order : int, optional
        The highest order that a rule tries: by default 4, or less in a short sample.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" simulates the null with Gaussian errors, for this period,
        length and options. "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"}, dict or callable, default "season"
        Redraw residuals within each season, give them random signs, give each cycle one sign, or
        call ``f(y, rng)`` for a sample under the null. Under unit roots, a dict such as
        ``{"scheme": "wild", "lags": 4}`` also sets the ``lags``, ``max_lags`` or ``deterministic``
        behind the samples. Giving it sets ``method="bootstrap"``.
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
        ``LR`` tests the unit root, and ``F_periodic`` that all seasons have the same coefficients.
        Both reject on the right. ``lags`` is the order, and ``coefficients`` has ``alpha_1`` and
        so on: the α of the best fit with a unit root, by season of the calendar if `y` has dates.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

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

# The code is in unit_roots.py.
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
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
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
        Where p-values come from.
        "auto" uses a shipped response surface (a stored fit to large simulations) whenever one
        covers the test, unless you ask for a simulation by setting `reps`, or a `seed` other than
        1. The surfaces of HEGY and Kunst's test without lags, and of seasonal KPSS from 8 cycles,
        are used even then. Otherwise it simulates the null with Gaussian errors, as "simulate"
        always does.
        "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"}, default "season"
        Redraw residuals within each season, give them random signs, or give each cycle one sign.
        Giving it sets ``method="bootstrap"``.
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
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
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

# The code is in unit_roots.py.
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
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
    deterministic : str, default "dummies"
        The deterministic terms: "none", "const", "const+trend", "dummies" (a mean for each
        season), "dummies+trend" or "dummies+seasonal_trends".
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" simulates the null with Gaussian errors, for this period,
        length and options. "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"}, dict or callable, default "season"
        Redraw residuals within each season, give them random signs, give each cycle one sign, or
        call ``f(y, rng)`` for a sample under the null. Under unit roots, a dict such as
        ``{"scheme": "wild", "lags": 4}`` also sets the ``lags``, ``max_lags`` or ``deterministic``
        behind the samples. Giving it sets ``method="bootstrap"``.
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
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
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

# The code is in unit_roots.py.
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
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
    of : sequence of str, callable or dict, optional
        The tests, each named as in `apply_test`; by default HEGY with OLS and with GLS detrending.
        Statistics of the same name go together. To pair others, write a member as
        ``{"test": "dhf", "statistic": "t"}``, with one name or a list of them. Any other keyword,
        such as ``deterministic`` or ``lags``, goes to each member.
    null_dgp : str, callable or dict, optional
        The process under which all the members' nulls hold; needed if their own ones differ.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from.
        "auto" uses a shipped response surface (a stored fit to large simulations) whenever one
        covers the test, unless you ask for a simulation by setting `reps`, or a `seed` other than
        1. The surfaces of HEGY and Kunst's test without lags, and of seasonal KPSS from 8 cycles,
        are used even then. Otherwise it simulates the null with Gaussian errors, as "simulate"
        always does.
        "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"}, dict or callable, default "season"
        Redraw residuals within each season, give them random signs, give each cycle one sign, or
        call ``f(y, rng)`` for a sample under the null. Under unit roots, a dict such as
        ``{"scheme": "wild", "lags": 4}`` also sets the ``lags``, ``max_lags`` or ``deterministic``
        behind the samples. Giving it sets ``method="bootstrap"``.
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
    UnionResult
        Each statistic is the smallest of its members' p-values, and rejects on the left.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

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

# The code is in seasonal_difference.py.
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
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        The length n of the cycle that is tested, which need not be a year. By default it is the
        period of the dates of `y`.
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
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
        Where p-values come from.
        "auto" uses a shipped response surface (a stored fit to large simulations) whenever one
        covers the test, unless you ask for a simulation by setting `reps`, or a `seed` other than
        1. The surfaces of HEGY and Kunst's test without lags, and of seasonal KPSS from 8 cycles,
        are used even then. Otherwise it simulates the null with Gaussian errors, as "simulate"
        always does.
        "limit" is asymptotic; "none" gives the statistics alone.
        "robust" simulates a model fitted to `y`, with fixed lags in place of a rule; it holds its
        level under moving averages, outliers and breaks.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"}, dict or callable, default "season"
        Redraw residuals within each season, give them random signs, give each cycle one sign, or
        call ``f(y, rng)`` for a sample under the null. Under unit roots, a dict such as
        ``{"scheme": "wild", "lags": 4}`` also sets the ``lags``, ``max_lags`` or ``deterministic``
        behind the samples. Giving it sets ``method="bootstrap"``.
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
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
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

# The code is in seasonal_difference.py.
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
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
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
        Where p-values come from.
        "auto" uses a shipped response surface (a stored fit to large simulations) whenever one
        covers the test, unless you ask for a simulation by setting `reps`, or a `seed` other than
        1. The surfaces of HEGY and Kunst's test without lags, and of seasonal KPSS from 8 cycles,
        are used even then. Otherwise it simulates the null with Gaussian errors, as "simulate"
        always does.
        "limit" is asymptotic; "none" gives the statistics alone.
        "robust" simulates a model fitted to `y`, with fixed lags in place of a rule; it holds its
        level under moving averages, outliers and breaks.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"}, dict or callable, default "season"
        Redraw residuals within each season, give them random signs, give each cycle one sign, or
        call ``f(y, rng)`` for a sample under the null. Under unit roots, a dict such as
        ``{"scheme": "wild", "lags": 4}`` also sets the ``lags``, ``max_lags`` or ``deterministic``
        behind the samples. Giving it sets ``method="bootstrap"``.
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
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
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

# The code is in seasonal_difference.py.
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
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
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
        Where p-values come from.
        "auto" uses a shipped response surface (a stored fit to large simulations) whenever one
        covers the test, unless you ask for a simulation by setting `reps`, or a `seed` other than
        1. The surfaces of HEGY and Kunst's test without lags, and of seasonal KPSS from 8 cycles,
        are used even then. Otherwise it simulates the null with Gaussian errors, as "simulate"
        always does.
        "limit" is asymptotic; "none" gives the statistics alone.
        "robust" simulates a model fitted to `y`, with fixed lags in place of a rule; it holds its
        level under moving averages, outliers and breaks.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"}, dict or callable, default "season"
        Redraw residuals within each season, give them random signs, give each cycle one sign, or
        call ``f(y, rng)`` for a sample under the null. Under unit roots, a dict such as
        ``{"scheme": "wild", "lags": 4}`` also sets the ``lags``, ``max_lags`` or ``deterministic``
        behind the samples. Giving it sets ``method="bootstrap"``.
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
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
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

# The code is in seasonal_pattern.py.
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
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
    difference : bool, default False
        Test the first difference of `y`, as a series that trends or wanders needs.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" simulates white noise, or if values tie, puts them in
        random orders. "none" gives the statistics alone. There is no surface and no limit.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild"} or callable, default "season"
        Only a function ``f(y, rng)`` that returns a sample under the null; "season" and "wild" are
        refused. Giving it sets ``method="bootstrap"``.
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
        ``QS``, ``friedman`` and ``kruskal_wallis``, which reject on the right.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown or 1.
    DataError
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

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

# The code is in seasonal_pattern.py.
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
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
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
    window : {"bartlett", "parzen", "qs", "ar"}, default "bartlett"
        The lag window, or kernel, of the long-run covariance; "qs" is the quadratic spectral one.
        "ar" is refused.
    first_season : int, optional
        The season of the first observation, from 1. By default the dates give it, with January or
        the first quarter as season 1; without dates it is 1.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from.
        "auto" uses a shipped response surface (a stored fit to large simulations) whenever one
        covers the test, unless you ask for a simulation by setting `reps`, or a `seed` other than
        1. The surfaces of HEGY and Kunst's test without lags, and of seasonal KPSS from 8 cycles,
        are used even then. Otherwise it simulates the null with Gaussian errors, as "simulate"
        always does.
        "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"}, dict or callable, default "season"
        Redraw residuals within each season, give them random signs, give each cycle one sign, or
        call ``f(y, rng)`` for a sample under the null. Under unit roots, a dict such as
        ``{"scheme": "wild", "lags": 4}`` also sets the ``lags``, ``max_lags`` or ``deterministic``
        behind the samples. Giving it sets ``method="bootstrap"``.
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
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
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

# The code is in seasonal_pattern.py.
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
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
    basis : {"trigonometric", "dummy"}, default "trigonometric"
        Whether the regressors are a constant with seasonal cosines and sines, or seasonal dummies.
    lagged : bool, default False
        Whether y(t−1) is a regressor.
    first_season : int, optional
        The season of the first observation, from 1. By default the dates give it, with January or
        the first quarter as season 1; without dates it is 1.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from.
        "auto" uses a shipped response surface (a stored fit to large simulations) whenever one
        covers the test, unless you ask for a simulation by setting `reps`, or a `seed` other than
        1. The surfaces of HEGY and Kunst's test without lags, and of seasonal KPSS from 8 cycles,
        are used even then. Otherwise it simulates the null with Gaussian errors, as "simulate"
        always does.
        "limit" is asymptotic; "none" gives the statistics alone.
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
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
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

# The code is in cointegration.py.
def seasonal_johansen(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    restricted: bool = False,
    drift: bool | Literal["all"] = False,
    lags: int | Literal["aic", "bic", "hqc"] | Sequence[int] = "bic",
    max_lags: int | None = None,
    frequencies: Frequencies | None = None,
    **inference: Unpack[InferenceKeywords],
) -> CointegrationResult:
    """The cointegrating rank and vectors of several series, at each frequency.

    With period 1 it is Johansen's test, with p-values for the sample's size.

    Parameters
    ----------
    y : array_like
        A column for each series, oldest first: an array, or a pandas, polars, Arrow or xarray
        object. It is cut to the span that all the series cover.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    deterministic : str, default "dummies"
        The deterministic terms: "none", "const", "const+trend", "dummies" (a mean for each
        season), "dummies+trend" or "dummies+seasonal_trends".
    restricted : bool, default False
        Whether the highest-order deterministic term at the tested frequency enters only the
        cointegrating relations, as a restricted constant or trend does in Johansen's test.
    drift : bool or "all", default False
        What the p-values assume if that term is not restricted. True: some series has a linear
        trend, or a quadratic one if a trend is fitted. "all": its seasonal waves grow likewise.
        False: neither.
    lags : int, sequence of int or {"aic", "bic", "hqc"}, default "bic"
        The lags of y(t) − y(t − period): an order, a list of lags, or the rule that chooses an
        order for the system at full rank.
    max_lags : int, optional
        The longest lag that a rule tries: by default ⌊12·(nobs/100)^¼⌋ for a series of length
        nobs, or less in a short sample.
    frequencies : str or sequence of str, optional
        Test only these, written as fractions of π: ``["0", "pi/2"]``. The regression is the same.
    method : {"auto", "surface", "simulate", "bootstrap", "robust", "limit", "none"}, default "auto"
        Where p-values come from. "auto" simulates the null with Gaussian errors, for this period,
        length and options. "robust" simulates a model fitted to each series, with up to
        period + 1 lags in place of a rule. "limit" is asymptotic; "none" gives no p-values.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild"} or callable, default "season"
        Only a function ``f(y, rng)`` that returns a sample under the null; "season" and "wild" are
        refused. Giving it sets ``method="bootstrap"``.
        Only the p-values of the rank that it imposes are then right.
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
    CointegrationResult
        With ``ranks``, ``vectors`` and ``loadings``. ``trace1_pi/2`` tests rank 1 at π/2 against
        any higher rank, and ``max1_pi/2`` against rank 2. All statistics reject on the right.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` is one series, or has gaps or infinities. Its subclasses say that it is too short
        (`SampleSizeError`), or that one series is determined by the rest (`DegenerateSeriesError`).

    See Also
    --------
    eghl : A two-step test for one relation.
    hegy : At which frequencies each series has a unit root.

    Notes
    -----
    Let u(t) = y(t) − y(t − period), and z(t) = Σ exp(iwk)·y(t−k) over k = 0, ..., period − 1. The
    eigenvalues λ at w are the squared canonical correlations of u(t) and z(t−1), given the lags of
    u, the terms and the levels at all other frequencies, −w included. On n rows, the trace
    statistic of rank r is −n·Σ ln(1 − λ) over all but the r largest, doubled unless w is 0 or π.

    The null of rank 0 is independent Gaussian seasonal walks. That of a rank r > 0 is the limit
    in which its r relations adjust very strongly; with weaker ones the test rejects less often.
    P-values allow for the lag rule.

    The test can mislead:

    - Persistent short-run dynamics make it reject too often, the more so with many series.
    - With ``drift=True`` on series that do not drift, it rejects far too often.
    - A series with no unit root at a frequency adds one to the rank there by itself.
    - Without dummies, the null assumes that the series start from zero.

    References
    ----------
    Johansen, S. (1991). Estimation and hypothesis testing of cointegration vectors in Gaussian
    vector autoregressive models. Econometrica 59, 1551–1580.

    Cubadda, G. (2001). Complex reduced rank models for seasonally cointegrated time series. Oxford
    Bulletin of Economics and Statistics 63, 497–511.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim

    A seasonal random walk, and a noisy copy that follows it by one quarter:

    >>> rng = np.random.default_rng(0)
    >>> walk = rng.standard_normal((50, 4)).cumsum(axis=0).ravel()
    >>> y = np.column_stack([walk[:-1] + rng.standard_normal(199), walk[1:]])
    >>> result = mcsim.seasonal_johansen(y, period=4, lags=1, reps=2000)
    >>> result.ranks
    {'0': 1, 'pi/2': 1, 'pi': 1}
    >>> print(result.vectors["pi/2"].to_numpy().round().imag.ravel())
    [0. 1.]
    """

# The code is in cointegration.py.
def eghl(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    frequencies: Frequencies | None = None,
    **inference: Unpack[InferenceKeywords],
) -> CointegrationResult:
    """The two-step test for a cointegrating relation at each frequency.

    It is named after Engle, Granger, Hylleberg and Lee, and its null is no cointegration. With
    period 1 it is the test of Engle and Granger, with p-values for the sample's size.

    Parameters
    ----------
    y : array_like
        A column for each series, oldest first: an array, or a pandas, polars, Arrow or xarray
        object. The first is regressed on the others, on the span that all of them cover.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    deterministic : str, default "dummies"
        The deterministic terms of the first step: "none", "const", "const+trend", "dummies" (a mean
        for each season), "dummies+trend" or "dummies+seasonal_trends".
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "bic"
        The lags in the second step, as in `hegy`. A rule chooses at each frequency.
    max_lags : int, optional
        The longest lag that a rule tries: by default ⌊12·(nobs/100)^¼⌋ for a series of length
        nobs, or less in a short sample.
    frequencies : str or sequence of str, optional
        Test only these, written as fractions of π: ``["0", "pi/2"]``. The filters are the same.
    method : {"auto", "surface", "simulate", "bootstrap", "robust", "limit", "none"}, default "auto"
        Where p-values come from. "auto" simulates the null with Gaussian errors, for this period,
        length and options. "robust" simulates a model fitted to each series, with up to
        period + 1 lags in place of a rule. "limit" is asymptotic; "none" gives no p-values.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"} or callable, default "season"
        Redraw the residuals' dates within each season, or give each date or cycle a random sign,
        alike for all series; or call ``f(y, rng)`` for a sample under the null. Giving it sets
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
    CointegrationResult
        With ``ranks`` and ``vectors``. ``t_0`` and ``t_pi`` reject on the left. At a complex
        frequency ``F_pi/2`` decides, on the right; ``tcos_pi/2`` rejects on the left.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` is one series, or has gaps or infinities. Its subclasses say that it is too short
        (`SampleSizeError`), or that one series is determined by the rest (`DegenerateSeriesError`).

    See Also
    --------
    seasonal_johansen : The rank, which does not depend on the order of the series.
    hegy : At which frequencies each series has a unit root.

    Notes
    -----
    At each frequency the roots of 1 − L^period at all the others are filtered out. The first
    series is regressed on the terms and the other series, and at a complex frequency also on their
    first lags. The residuals get the HEGY regression of that frequency alone, with no terms. The
    null is independent Gaussian seasonal walks, and p-values allow for the lag rule.

    The test can mislead:

    - It takes every series to have every root. Filtering out one that is absent leaves a moving
      average, which needs many lags, and makes it reject too often at the other frequencies.
    - If the first series has no unit root at a frequency, it rejects without any relation.
    - The null has no drift, so fit a trend to series that have one.
    - Without dummies, the null assumes that the series start from zero.

    References
    ----------
    Engle, R. F. and Granger, C. W. J. (1987). Co-integration and error correction: representation,
    estimation, and testing. Econometrica 55, 251–276.

    Engle, R. F., Granger, C. W. J., Hylleberg, S. and Lee, H. S. (1993). Seasonal cointegration:
    the Japanese consumption function. Journal of Econometrics 55, 275–298.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim

    Two noisy copies of one seasonal random walk:

    >>> rng = np.random.default_rng(0)
    >>> walk = rng.standard_normal((50, 4)).cumsum(axis=0).reshape(200, 1)
    >>> y = walk + rng.standard_normal((200, 2))
    >>> mcsim.eghl(y, period=4, lags=0, reps=2000).conclusion
    'At the 5% level, cointegration is found at 0, pi/2 and pi.'
    """

# The code is in panels.py.
def panel_hegy(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    lags: Lags = "t",
    max_lags: int | None = None,
    cross_section: bool = False,
    balanced: bool = True,
    **inference: Unpack[InferenceKeywords],
) -> PanelHegyResult:
    """The panel HEGY test: the mean over units of each HEGY statistic.

    Parameters
    ----------
    y : array_like
        The panel, oldest first, with a column for each unit (each series), or stacked under a
        (unit, date) index or in a long frame. By default it is cut to the dates that all cover.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    deterministic : str, default "dummies"
        The deterministic terms: "none", "const", "const+trend", "dummies" (a mean for each
        season), "dummies+trend" or "dummies+seasonal_trends".
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "t"
        The lags of the dependent variable: an order, a list of lags, or a rule that chooses them
        for each unit, as in `hegy`. "t" drops the last lag while it is insignificant at 10%. The
        few lags of "bic" make a panel test reject far too often. `cross_section` excludes "maic"
        and "subset".
    max_lags : int, optional
        The longest lag that a rule tries: by default ⌊12·(nobs/100)^¼⌋ for a series of length
        nobs, or less in a short sample.
    cross_section : bool, default False
        Whether each unit's regression also has the level regressors of the cross-section mean, and
        its seasonal difference at lag 0 and at the unit's lags. That allows for one common factor.
    balanced : bool, default True
        If False, each unit is tested on its own span, and the null has units of those lengths.
        That excludes `cross_section` and ``bootstrap="season"``.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from.
        "auto" uses a shipped response surface (a stored fit to large simulations) whenever one
        covers the test, unless you ask for a simulation by setting `reps`, or a `seed` other than
        1. The surfaces of HEGY and Kunst's test without lags, and of seasonal KPSS from 8 cycles,
        are used even then. Otherwise it simulates the null with Gaussian errors, as "simulate"
        always does.
        "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"} or callable, default "season"
        Redraw the residuals' dates within each season, or give each date or cycle a random sign,
        alike for all series; or call ``f(y, rng)`` for a sample under the null. Giving it sets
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
    PanelHegyResult
        With the means under HEGY's names, such as ``t_0`` and ``F_pi/2``, and each unit's own in
        ``unit_statistics``, ``unit_pvalues`` and ``unit_lags``.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

    See Also
    --------
    read_panel : Read a panel from a file.
    seasonal_panic : Allows for several factors, and says where each root comes from.

    Notes
    -----
    The null is that every unit has the root, and a rejection says that some do not. It is
    simulated as independent seasonal random walks, as many as there are units, with any lag rule
    repeated. If the units move together, the plain test rejects too often.

    With `cross_section`, a rule chooses one order for the unit's lags and the mean's, and counts
    both; "t" tests the last pair jointly. The mean is of the units as they are given, so they
    should be on one scale, as logarithms are.

    With period 1 these are the tests of Im, Pesaran and Shin, unstandardised, and Pesaran's CIPS,
    untruncated. The seasonal forms are after Otero, Smith and Giulietti.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> walks = np.random.default_rng(0).standard_normal((80, 5)).cumsum(axis=0)
    >>> result = mcsim.panel_hegy(walks, period=4, lags=0, reps=999)
    >>> result.rejected["t_0"], result.rejected["F_seasonal"]
    (False, True)
    >>> result.unit_statistics.shape
    (5, 5)
    """

# The code is in panels.py.
def seasonal_panic(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    factors: int | None = None,
    max_factors: int | None = None,
    criterion: Literal[1, 2, 3, 4] = 4,
    standardise: Literal["differences", "levels", "none"] = "differences",
    **inference: Unpack[InferenceKeywords],
) -> PanelResult:
    """Hsu's seasonal PANIC: whether each unit root of a panel is pervasive, unit-specific or both.

    PANIC is the "panel analysis of non-stationarity in idiosyncratic and common components". It
    splits the series into common factors and their own errors, and tests each part. A root is
    pervasive if a factor has it, and unit-specific if the errors do.

    Parameters
    ----------
    y : array_like
        The panel, oldest first, with a column for each unit (each series), or stacked under a
        (unit, date) index or in a long frame. By default it is cut to the dates that all cover.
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
    factors : int, optional
        The number of common factors. By default `criterion` chooses it.
    max_factors : int, optional
        The most that `criterion` chooses: by default 6, or a third of the units if that is less.
    criterion : {1, 2, 3, 4}, default 4
        Which of Hsu's penalties, Γ1 to Γ4, chooses the number of factors.
    standardise : {"differences", "levels", "none"}, default "differences"
        Whether each unit is first divided by the standard deviation of its seasonal differences, by
        that of its levels, or not at all.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from.
        "auto" uses a shipped response surface (a stored fit to large simulations) whenever one
        covers the test, unless you ask for a simulation by setting `reps`, or a `seed` other than
        1. The surfaces of HEGY and Kunst's test without lags, and of seasonal KPSS from 8 cycles,
        are used even then. Otherwise it simulates the null with Gaussian errors, as "simulate"
        always does.
        "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"}, default "season"
        Redraw residuals within each season, give them random signs, or give each cycle one sign.
        Giving it sets ``method="bootstrap"``.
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
    PanelResult
        ``sources`` says for each frequency whether the root is "pervasive" (in a common factor),
        "unit-specific" (the pooled test of the errors does not reject), "both" or "none".

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

    See Also
    --------
    read_panel : Read a panel from a file.
    hegy : The test of each factor and each error.

    Notes
    -----
    The loadings Λ are the leading principal components of the seasonal differences. The factors
    F = Λ′y/N and the errors y − ΛF are taken in levels, and each is tested by HEGY. The factors
    are rotated, and tested from the least variable up until one keeps its root. The N errors'
    p-values are pooled as −2·Σ ln p, which is χ²(2N) under the null that every error has the root.

    Pooling assumes that the errors are independent. A pooled rejection means that some errors are
    stationary, not that all are: ``error_tests`` has each unit's test. With fewer than 20 units,
    the number of factors and the pooled test are rough.

    References
    ----------
    Hsu, S.-H. (2019). Disentangling the source of non-stationarity in a panel of seasonal data.
    doi:10.1515/snde-2018-0075.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> rng = np.random.default_rng(0)
    >>> common = rng.standard_normal((120, 1)).cumsum(axis=0)
    >>> panel = common * rng.standard_normal(30) + rng.standard_normal((120, 30))
    >>> mcsim.seasonal_panic(panel, period=4, lags=0).sources
    {'0': 'pervasive', 'pi/2': 'none', 'pi': 'none'}
    """

# The code is in stationarity.py.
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
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
    deterministic : str, default "dummies"
        The deterministic terms: "none", "const", "const+trend", "dummies" (a mean for each
        season), "dummies+trend" or "dummies+seasonal_trends".
    bandwidth : int or {"l0", "l4", "l12", "andrews", "newey_west"}, default "l12"
        The last lag in the window: a number, ⌊0, 4 or 12 × (n/100)^¼⌋ for the n observations that
        are tested, or the data's choice by the rule of Andrews (1991) or of Newey and West (1994).
    frequencies : str or sequence of str, optional
        Those to test, as fractions of π: ``["0", "pi/2"]``. By default, all of the period's.
    prefilter : bool, default True
        Whether all other roots of 1 − L^period are filtered out first, which uses up the first
        cycle. If not, `y` is tested as it is.
    window : {"bartlett", "parzen", "qs", "ar"}, default "bartlett"
        The lag window, or kernel, of the long-run variance; "qs" is the quadratic spectral one.
        "ar" takes the spectrum of an autoregression, whose order is the bandwidth.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from.
        "auto" uses a shipped response surface (a stored fit to large simulations) whenever one
        covers the test, unless you ask for a simulation by setting `reps`, or a `seed` other than
        1. The surfaces of HEGY and Kunst's test without lags, and of seasonal KPSS from 8 cycles,
        are used even then. Otherwise it simulates the null with Gaussian errors, as "simulate"
        always does.
        "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"}, dict or callable, default "season"
        Redraw residuals within each season, give them random signs, give each cycle one sign, or
        call ``f(y, rng)`` for a sample under the null. Under unit roots, a dict such as
        ``{"scheme": "wild", "lags": 4}`` also sets the ``lags``, ``max_lags`` or ``deterministic``
        behind the samples. Giving it sets ``method="bootstrap"``.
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
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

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

# The code is in stationarity.py.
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
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
    deterministic : str, default "dummies"
        The deterministic terms: "none", "const", "const+trend", "dummies" (a mean for each
        season), "dummies+trend" or "dummies+seasonal_trends".
    bandwidth : int or {"l0", "l4", "l12", "andrews", "newey_west"}, default "l12"
        The last lag in the window: a number, ⌊0, 4 or 12 × (n/100)^¼⌋ for the n observations that
        are tested, or the data's choice by the rule of Andrews (1991) or of Newey and West (1994).
    frequencies : str or sequence of str, optional
        Those to test, as fractions of π: ``["0", "pi/2"]``. By default, all of the period's.
    common_roots : int, default 0
        The most common unit roots, or stochastic trends, that the null allows at a frequency. It
        must be below the number of series. Above 0 there is no built-in bootstrap.
    window : {"bartlett", "parzen", "qs", "ar"}, default "bartlett"
        The lag window, or kernel, of the long-run covariance; "qs" is the quadratic spectral one.
        "ar" is refused.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from.
        "auto" uses a shipped response surface (a stored fit to large simulations) whenever one
        covers the test, unless you ask for a simulation by setting `reps`, or a `seed` other than
        1. The surfaces of HEGY and Kunst's test without lags, and of seasonal KPSS from 8 cycles,
        are used even then. Otherwise it simulates the null with Gaussian errors, as "simulate"
        always does.
        "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"} or callable, default "season"
        Redraw the residuals' dates within each season, or give each date or cycle a random sign,
        alike for all series; or call ``f(y, rng)`` for a sample under the null. Giving it sets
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
    TestResult
        With ``xi_0``, ``xi_pi/2`` and so on, which reject on the right. Without common roots,
        ``xi_seasonal`` is their sum over the seasonal frequencies.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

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

# The code is in any_test.py.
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
    """Apply any test to a series or a panel: one of mcsim's, an installed one, or your own.

    Parameters
    ----------
    test : str, callable or dict
        The name of a built-in or installed test, such as "hegy"; your own function, or
        ``"FILE.py:NAME"`` for one in a file; or a dict of options that has the test's name under
        ``name``, or your function under ``_target_``.
    y : array_like
        The series, oldest first, or a panel with a column for each unit: an array, a list, or a
        pandas, polars, Arrow or xarray object. Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    exog : array_like, optional
        Regressors, with a column for each, for `hegy`, `canova_hansen` or a function that names
        ``exog``. They are matched with `y` by their index if both have one, and else row by row.
    column : int, optional
        Test only this column of `y`, counted from 1.
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
    surface : Surfaces, Surface, str or path, optional
        What `fit` returned for this test's null, or its file, to use in place of a simulation. It
        is refused if the test, its options, its code or its null differ from those that were
        fitted. A function that names ``surface`` gets this keyword itself.
    method : {"auto", "surface", "simulate", "bootstrap", "robust", "limit", "none"}, default "auto"
        Where p-values come from.
        "auto" uses a shipped response surface (a stored fit to large simulations) whenever one
        covers the test, unless you ask for a simulation by setting `reps`, or a `seed` other than
        1. The surfaces of HEGY and Kunst's test without lags, and of seasonal KPSS from 8 cycles,
        are used even then. Otherwise it simulates the null with Gaussian errors, as "simulate"
        always does.
        "limit" is asymptotic; "none" gives the statistics alone.
        "robust" is for `hegy`, `ocsb`, `dhf`, `kunst` and the cointegration tests; see there.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"}, dict or callable, default "season"
        Redraw residuals within each season, give them random signs, give each cycle one sign, or
        call ``f(y, rng)`` for a sample under the null. Under unit roots, a dict such as
        ``{"scheme": "wild", "lags": 4}`` also sets the ``lags``, ``max_lags`` or ``deterministic``
        behind the samples. Giving it sets ``method="bootstrap"``.
    reps : int, optional
        The number of replications: by default 200,000 for a simulation and 20,000 for a bootstrap,
        or fewer if they are costly.
    seed : int, default 1
        The seed of the simulation or bootstrap.
    jobs : int, default -1
        The number of threads; -1 is one for each core. It does not change the numbers.
    cache : bool, default True
        Whether a simulated null distribution is kept on disk, and used again by later calls.
    tail : {"left", "right", "both", "decision", "none"} or dict, optional
        For your function: the side that rejects, by default "right". "none" marks an estimate, and
        "decision" a 1 (rejected) or 0. A dict gives it by statistic, and the rest are "none".
    null_dgp : str, callable or dict, optional
        For your function: the data-generating process (DGP) of its null, such as "unit_roots" or
        "white_noise".
    vectorized : bool, optional
        For your function: whether it takes many samples at once, along the first axis of its ``y``.
        By default it takes one.
    deterministic, lags, max_lags, bandwidth, frequencies, detrend, basis : optional
        For a built-in test that has them, as in its own function, such as `hegy`, and with the
        same defaults.
    **options
        The test's other options, or the arguments of your function. If `test` is a dict, they
        replace its keys of the same names.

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

# The code is in any_test.py.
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
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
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

# The code is in any_test.py.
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
    """Check that a test behaves as simulations need it to, and raise an error if not.

    Parameters
    ----------
    test : str, callable or dict
        The name of a built-in or installed test, such as "hegy"; your own function, or
        ``"FILE.py:NAME"`` for one in a file; or a dict of options that has the test's name under
        ``name``, or your function under ``_target_``.
    period : int, optional
        Observations in a cycle, such as 4 or 12. It is 1 if it is left out and nothing is seasonal.
    nobs : int
        The length of the samples that it is tried on.
    dgp : str, callable or dict, optional
        What draws those samples: by default the test's null, or else seasonal random walks. Give
        one if your function needs several series or regressors, and its null does not draw them.
    seed : int, default 1
        The seed of the samples.
    tail : {"left", "right", "both", "decision", "none"} or dict, optional
        For your function: the side that rejects, by default "right". "none" marks an estimate, and
        "decision" a 1 (rejected) or 0. A dict gives it by statistic, and the rest are "none".
    null_dgp : str, callable or dict, optional
        For your function: the data-generating process (DGP) of its null, such as "unit_roots" or
        "white_noise".
    vectorized : bool, optional
        For your function: whether it takes many samples at once, along the first axis of its ``y``.
        By default it takes one.
    deterministic, lags, max_lags, bandwidth, frequencies, detrend, basis : optional
        For a built-in test that has them, as in its own function, such as `hegy`. But here `lags`
        is 0 by default.
    **options
        The test's other options, or the arguments of your function. If `test` is a dict, they
        replace its keys of the same names.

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

# The code is in critical.py.
def critical_values(
    test: Definition,
    *,
    period: int | None = None,
    nobs: float | None = None,
    levels: ArrayLike = DEFAULT_LEVELS,
    method: MethodWithoutData = "auto",
    reps: int | None = None,
    seed: int = 1,
    jobs: int = -1,
    cache: bool = True,
    surface: Given | None = ...,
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
    """Critical values of any test, for a series of a given length.

    Parameters
    ----------
    test : str, callable or dict
        The name of a built-in or installed test, such as "hegy"; your own function, or
        ``"FILE.py:NAME"`` for one in a file; or a dict of options that has the test's name under
        ``name``, or your function under ``_target_``.
    period : int, optional
        Observations in a cycle, such as 4 or 12. It is 1 if it is left out and nothing is seasonal.
    nobs : int, optional
        The length of the series, before lags or filters consume any. Needed unless
        ``method="limit"``.
    levels : float or sequence of float, default (0.01, 0.05, 0.1)
        Probabilities in the rejecting tail, whichever side that is.
    method : {"auto", "surface", "simulate", "limit"}, default "auto"
        "auto" uses a shipped response surface (a stored fit to large simulations) whenever one
        covers the test, unless you ask for a simulation by setting `reps`, or a `seed` other than
        1. The surfaces of HEGY and Kunst's test without lags, and of seasonal KPSS from 8 cycles,
        are used even then. Otherwise it simulates the null with Gaussian errors, as "simulate"
        always does.
        A simulation repeats any choice of lags in every sample. "limit" is asymptotic. It is exact
        for the stationarity tests; for others it is the limit of a surface, or each quantile is
        extrapolated from simulations at five lengths, and has the error of that extrapolation.
    reps : int, optional
        The replications of a simulation: by default 200,000, or fewer if they are costly.
    seed : int, default 1
        The seed of the simulation.
    jobs : int, default -1
        The number of threads; -1 is one for each core. It does not change the numbers.
    cache : bool, default True
        Whether a simulated null distribution is kept on disk, and used again by later calls. That
        of your own function is kept only in memory.
    surface : Surfaces, Surface, str or path, optional
        What `fit` returned for this test's null, or its file, to use in place of a simulation. It
        is refused if the test, its options, its code or its null differ from those that were
        fitted. A function that names ``surface`` gets this keyword itself.
    tail : {"left", "right", "both", "decision", "none"} or dict, optional
        For your function: the side that rejects, by default "right". "none" marks an estimate, and
        "decision" a 1 (rejected) or 0. A dict gives it by statistic, and the rest are "none".
    null_dgp : str, callable or dict, optional
        For your function: the data-generating process (DGP) of its null, such as "unit_roots" or
        "white_noise".
    vectorized : bool, optional
        For your function: whether it takes many samples at once, along the first axis of its ``y``.
        By default it takes one.
    deterministic, lags, max_lags, bandwidth, frequencies, detrend, basis : optional
        For a built-in test that has them, as in its own function, such as `hegy`. But here `lags`
        is 0 by default.
    **options
        The test's other options, or the arguments of your function. If `test` is a dict, they
        replace its keys of the same names.

    Returns
    -------
    pandas.DataFrame
        A row for each statistic and level, with the columns ``statistic``, ``level``, ``value``,
        ``se`` (its Monte Carlo error) and ``method``. If a statistic is two-sided, it has two rows,
        with half the level in each tail, and a column ``side`` says "left" or "right".
        ``attrs["design"]`` and ``attrs["source"]`` say what was computed, and how.

    Raises
    ------
    ConfigError
        If an option is wrong, the test has no null of its own, or a level is too far in the tail
        for the replications.
    SampleSizeError
        If `nobs` is too small for the test, its lags or its bandwidth.

    See Also
    --------
    pvalue : The p-value of a given statistic.
    apply_test : Apply the test to data; its notes say how to write your own.

    Notes
    -----
    The null of your function is its `null_dgp`. Those of the built-in tests have Gaussian errors.
    For a unit-root test it has all the tested roots, and is zero before its first observation; that
    start matters without seasonal dummies, and with GLS detrending. For a stationarity test it is
    white noise after any prefilter. For a test of several series, ``units=`` gives their number.

    References
    ----------
    MacKinnon, J. G. (1996). Numerical distribution functions for unit root and cointegration tests.
    Journal of Applied Econometrics 11, 601–618.

    Examples
    --------
    >>> import mcsim
    >>> mcsim.critical_values("seasonal_kpss", period=4, levels=0.05, method="limit").round(4)
      statistic  level   value   se method
    0     eta_0   0.05  0.4614  0.0  limit
    1  eta_pi/2   0.05  0.3738  0.0  limit
    2    eta_pi   0.05  0.4614  0.0  limit

    A two-sided statistic of your own, whose exact values are ±1.960:

    >>> def z(y):
    ...     return {"z": y.sum(axis=1) / y.shape[1] ** 0.5}
    >>> mine = {"_target_": z, "tail": "both", "null_dgp": "white_noise", "vectorized": True}
    >>> table = mcsim.critical_values(mine, nobs=25, levels=0.05)
    >>> table[["statistic", "side", "value", "se"]].round(3)
      statistic   side  value     se
    0         z   left -1.951  0.006
    1         z  right  1.950  0.006
    """

# The code is in critical.py.
def pvalue(
    test: Definition,
    statistic: str,
    value: ArrayLike,
    *,
    period: int | None = None,
    nobs: float | None = None,
    method: MethodWithoutData = "auto",
    reps: int | None = None,
    seed: int = 1,
    jobs: int = -1,
    cache: bool = True,
    surface: Given | None = ...,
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
) -> PValues:
    """P-values of a statistic of any test, for a series of a given length.

    Parameters
    ----------
    test : str, callable or dict
        The name of a built-in or installed test, such as "hegy"; your own function, or
        ``"FILE.py:NAME"`` for one in a file; or a dict of options that has the test's name under
        ``name``, or your function under ``_target_``.
    statistic : str
        The statistic's name, such as "t_0". If your function returns one number, it is "statistic".
    value : float or array_like
        The values of the statistic whose p-values you want.
    period : int, optional
        Observations in a cycle, such as 4 or 12. It is 1 if it is left out and nothing is seasonal.
    nobs : int, optional
        The length of the series, before lags or filters consume any. Needed unless
        ``method="limit"``.
    method : {"auto", "surface", "simulate", "limit"}, default "auto"
        "auto" uses a shipped response surface (a stored fit to large simulations) whenever one
        covers the test, unless you ask for a simulation by setting `reps`, or a `seed` other than
        1. The surfaces of HEGY and Kunst's test without lags, and of seasonal KPSS from 8 cycles,
        are used even then. Otherwise it simulates the null with Gaussian errors, as "simulate"
        always does.
        A simulation repeats any choice of lags in every sample. "limit" is asymptotic. It is exact
        for the stationarity tests; for others it is the limit of a surface, or each quantile is
        extrapolated from simulations at five lengths, and has the error of that extrapolation.
    reps : int, optional
        The replications of a simulation: by default 200,000, or fewer if they are costly.
    seed : int, default 1
        The seed of the simulation.
    jobs : int, default -1
        The number of threads; -1 is one for each core. It does not change the numbers.
    cache : bool, default True
        Whether a simulated null distribution is kept on disk, and used again by later calls. That
        of your own function is kept only in memory.
    surface : Surfaces, Surface, str or path, optional
        What `fit` returned for this test's null, or its file, to use in place of a simulation. It
        is refused if the test, its options, its code or its null differ from those that were
        fitted. A function that names ``surface`` gets this keyword itself.
    tail : {"left", "right", "both", "decision", "none"} or dict, optional
        For your function: the side that rejects, by default "right". "none" marks an estimate, and
        "decision" a 1 (rejected) or 0. A dict gives it by statistic, and the rest are "none".
    null_dgp : str, callable or dict, optional
        For your function: the data-generating process (DGP) of its null, such as "unit_roots" or
        "white_noise".
    vectorized : bool, optional
        For your function: whether it takes many samples at once, along the first axis of its ``y``.
        By default it takes one.
    deterministic, lags, max_lags, bandwidth, frequencies, detrend, basis : optional
        For a built-in test that has them, as in its own function, such as `hegy`. But here `lags`
        is 0 by default.
    **options
        The test's other options, or the arguments of your function. If `test` is a dict, they
        replace its keys of the same names.

    Returns
    -------
    PValues
        An array with the shape of `value`, and the attributes ``se``, ``is_bound`` and ``method``.

    Raises
    ------
    ConfigError
        If an option is wrong, or the test has no such statistic, or no null of its own.
    SampleSizeError
        If `nobs` is too small for the test, its lags or its bandwidth.

    See Also
    --------
    critical_values : The quantiles of the same null; its notes say what that is.
    apply_test : The statistic and its p-value, from data.

    Notes
    -----
    A simulated p-value is (count + 1)/(reps + 1), and a two-sided one is twice the smaller of the
    one-sided ones. None is ever 0: past the resolution of the simulation, or past 10⁻⁵ for a
    surface, it is an upper bound, and ``is_bound`` is true.

    References
    ----------
    MacKinnon, J. G. (1996). Numerical distribution functions for unit root and cointegration tests.
    Journal of Applied Econometrics 11, 601–618.

    Examples
    --------
    >>> import mcsim
    >>> mcsim.pvalue("seasonal_kpss", "eta_pi", [0.4614, 30], period=12, method="limit")
    PValues([0.0500, <1e-12], method='limit')
    >>> p = mcsim.pvalue("hegy", "t_0", -3.1, period=12, nobs=240, deterministic="dummies")
    >>> round(p, 2), p.method
    (0.02, 'surface')
    """

# The code is in verdicts.py.
def diagnose(
    y: ArrayLike,
    *,
    period: int | None = None,
    exog: Exog | None = None,
    deterministic: Deterministic = "dummies+trend",
    lags: Lags = "bic",
    max_lags: int | None = None,
    bandwidth: Bandwidth = "l12",
    gaps: Gaps = None,
    **inference: Unpack[InferenceKeywords],
) -> Diagnosis:
    """Name the differencing filter that a series needs, with HEGY and seasonal KPSS as evidence.

    Parameters
    ----------
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    exog : array_like, str or sequence of str, optional
        Regressors that act on the level of `y`, with a column for each. They are matched with `y`
        by their index if both have one, and else row by row. With monthly or quarterly dates, these
        can be named instead: "working_days", "leap_year", "easter" and "before_easter".
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
        The verdict itself takes the filled values as observed.
    deterministic : str, default "dummies+trend"
        The deterministic terms of the two tests: "none", "const", "const+trend", "dummies" (a mean
        for each season), "dummies+trend" or "dummies+seasonal_trends". This and the options below
        change only the tests, and never the filter that is named.
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "bic"
        The lags of the HEGY regression: an order, a list of lags, or the rule that chooses them.
    max_lags : int, optional
        The longest lag that a rule tries: by default ⌊12·(nobs/100)^¼⌋ for a series of length
        nobs, or less in a short sample.
    bandwidth : int or {"l0", "l4", "l12", "andrews", "newey_west"}, default "l12"
        The last lag in the window of KPSS: a number, or ⌊0, 4 or 12 × (n/100)^¼⌋ for the n
        observations that are tested. In a series too short for "l12", "l4" takes its place.
    method : {"auto", "surface", "simulate", "bootstrap", "robust", "limit"}, default "auto"
        Where p-values come from.
        "auto" uses a shipped response surface (a stored fit to large simulations) whenever one
        covers the test, unless you ask for a simulation by setting `reps`, or a `seed` other than
        1. The surfaces of HEGY and Kunst's test without lags, and of seasonal KPSS from 8 cycles,
        are used even then. Otherwise it simulates the null with Gaussian errors, as "simulate"
        always does.
        "limit" is asymptotic, and "robust" is for HEGY alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild", "wild_cycle"}, default "season"
        Redraw residuals within each season, give them random signs, or give each cycle one sign.
        Giving it sets ``method="bootstrap"``.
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
    Diagnosis
        With the ``orders``, the ``filter`` and its ``probability``, the ``terms`` that a model
        with those orders needs, the ``events`` and ``effects``, any ``cautions``, and both tests.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

    See Also
    --------
    differencing_orders : The orders alone, and how they are chosen.
    hegy, seasonal_kpss : The two tests, with all their options.

    Notes
    -----
    The filter comes from a comparison of seasonal ARIMA models. It does not come from the tests,
    because few real series are as simple as their nulls. It always allows for a trend and a fixed
    seasonal pattern, and with monthly or quarterly dates it looks for working-day and Easter
    effects. A caution says if the series needs logs, a second difference or a longer period.

    The null of HEGY is a unit root, and that of KPSS stationarity. If neither rejects, they do not
    decide. If both do, the cause can be a break, or autocorrelation that a test misses.

    References
    ----------
    Hylleberg, S., Engle, R. F., Granger, C. W. J. and Yoo, B. S. (1990). Seasonal integration and
    cointegration. Journal of Econometrics 44, 215–238.

    El Montasser, G. (2015). The seasonal KPSS test: examining possible applications with monthly
    data and additional deterministic terms. Econometrics 3.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> walk = np.random.default_rng(0).standard_normal(400).cumsum()
    >>> diagnosis = mcsim.diagnose(walk, period=4, lags=0)
    >>> diagnosis.findings
    {'0': 'unit root', 'pi/2': 'stationary', 'pi': 'stationary'}
    >>> diagnosis.orders, diagnosis.filter
    ((1, 0), '1 - L')
    """

# The code is in verdicts.py.
def differencing_orders(
    y: ArrayLike, *, period: int | None = None, exog: Exog | None = None
) -> tuple[int, int]:
    """How many first and seasonal differences a series needs: the d and D of a seasonal ARIMA.

    Parameters
    ----------
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed. Take logs first if its swings grow with its level.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    exog : array_like, str or sequence of str, optional
        Regressors that act on the level of `y`, with a column for each. They are matched with `y`
        by their index if both have one, and else row by row. With monthly or quarterly dates, these
        can be named instead: "working_days", "leap_year", "easter" and "before_easter".

    Returns
    -------
    tuple of int
        (d, D), each 0 or 1. After the filter (1 − L)^d (1 − L^period)^D the series is stationary,
        but for any trend and fixed seasonal pattern. So an ARIMA model with these orders needs
        seasonal dummies if D = 0, and a trend or drift unless both are 1.

    Raises
    ------
    ConfigError
        If the period is wrong or unknown.
    DataError
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

    See Also
    --------
    diagnose : The same verdict, with how sure it is, what it allows for, and what it misses.
    apply_each : This for many series at once.

    Notes
    -----
    It compares some 1,900 seasonal ARIMA models by the likelihood of (1 − L)(1 − L^period)y, which
    all four orders share. It allows for outliers, level shifts, one new seasonal pattern and one
    break in variance; with monthly or quarterly dates, also for working days and Easter. A unit
    root at only some seasonal frequencies gives (0, 1). Nothing is simulated or compiled. Of a long
    series it uses the last 500 cycles or 10,000 observations.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> shocks = np.random.default_rng(0).standard_normal((30, 4))
    >>> mcsim.differencing_orders(shocks.cumsum(axis=0).ravel(), period=4)
    (0, 1)
    >>> mcsim.differencing_orders((shocks.cumsum() + np.tile([5, 0, -3, 1], 30)), period=4)
    (1, 0)
    """
