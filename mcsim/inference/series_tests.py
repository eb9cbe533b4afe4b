"""Tests of one series.

Each takes an array, a list or a pandas Series; dates supply the period and the calendar season.
Each also takes ``method`` (auto, surface, simulate, bootstrap, limit or none), ``level``,
``bootstrap`` (season or wild), ``reps``, ``seed``, ``jobs`` and ``cache``.
"""

from collections.abc import Sequence
from typing import Any

from mcsim.inference.apply import applied
from mcsim.inference.result import TestResult

Lags = int | str | Sequence[int]


def hegy(
    y: Any,
    *,
    period: int | None = None,
    deterministic: str = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    detrend: str = "ols",
    frequencies: Sequence[str] | None = None,
    **inference: Any,
) -> TestResult:
    """The HEGY test for a unit root at each frequency; with ``period=1``, the ADF test.

    ``t_0`` and ``t_pi`` reject on the left, the F statistics on the right. ``frequencies``
    restricts the regression to those roots. Without dummies, or with ``detrend="gls"``, the null
    distribution assumes that the series starts from zero. P-values allow for the lag rule.
    ``method``, ``level``, ``bootstrap``, ``reps``, ``seed``, ``jobs`` and ``cache`` set how they
    are found, here and in every other test.

    Hylleberg, Engle, Granger and Yoo (1990), Journal of Econometrics 44, 215–238.

    >>> import numpy as np
    >>> walk = np.random.default_rng(0).standard_normal(120).cumsum()
    >>> hegy(walk, period=4, lags=0).rejected
    {'t_0': False, 'F_pi/2': True, 't_pi': True, 'F_seasonal': True, 'F_all': True}
    """
    own = {"max_lags": max_lags, "detrend": detrend, "frequencies": frequencies}
    return applied(
        "hegy", y, period, {"deterministic": deterministic, "lags": lags, **own, **inference}
    )


def seasonal_kpss(
    y: Any,
    *,
    period: int | None = None,
    deterministic: str = "dummies",
    bandwidth: int | str = "l12",
    frequencies: Sequence[str] | None = None,
    prefilter: bool = True,
    **inference: Any,
) -> TestResult:
    """The KPSS test of stationarity at each frequency, zero included.

    The prefilter removes all other roots of 1 − L^period and uses up the first cycle;
    ``prefilter=False`` tests y as it is. P-values take the tested series to be white noise. If it
    is autocorrelated, as after filtering out roots that were not there, the test rejects too often.

    El Montasser (2015), Econometrics 3.

    >>> import numpy as np
    >>> walk = np.random.default_rng(0).standard_normal(400).cumsum()
    >>> seasonal_kpss(walk, period=4).rejected
    {'eta_0': True, 'eta_pi/2': False, 'eta_pi': False}
    """
    own = {"bandwidth": bandwidth, "frequencies": frequencies, "prefilter": prefilter}
    return applied("seasonal_kpss", y, period, {"deterministic": deterministic, **own, **inference})


def kunst(
    y: Any,
    *,
    period: int | None = None,
    deterministic: str = "const",
    lags: Lags = "bic",
    max_lags: int | None = None,
    **inference: Any,
) -> TestResult:
    """Kunst's F_n test for the whole factor 1 − L^n, where n is ``period``.

    ``F`` is n times HEGY's ``F_all``. An AR(p) has ``lags=p - n``. P-values are those of this
    statistic, with its estimated variance; the paper's tables take the variance as known.

    Kunst (1997), Journal of Time Series Analysis.

    >>> import numpy as np
    >>> kunst(np.random.default_rng(0).standard_normal(100), period=5, lags=0).rejected
    {'F': True}
    """
    own = {"deterministic": deterministic, "lags": lags, "max_lags": max_lags}
    return applied("kunst", y, period, {**own, **inference})


def ocsb(
    y: Any,
    *,
    period: int | None = None,
    deterministic: str = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    **inference: Any,
) -> TestResult:
    """The OCSB test of whether a seasonal difference is needed on top of a first difference.

    ``t`` rejects on the left. ``deterministic="none"`` gives the regression of R's forecast.

    Osborn, Chui, Smith and Birchenhall (1988), Oxford Bulletin of Economics and Statistics 50.

    >>> import numpy as np
    >>> walk = np.random.default_rng(0).standard_normal(120).cumsum()
    >>> ocsb(walk, period=4, reps=2000).rejected
    {'t': True}
    """
    return applied(
        "ocsb",
        y,
        period,
        {"deterministic": deterministic, "lags": lags, "max_lags": max_lags, **inference},
    )


def dhf(
    y: Any,
    *,
    period: int | None = None,
    deterministic: str = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    **inference: Any,
) -> TestResult:
    """The Dickey–Hasza–Fuller test of a seasonal random walk; ``t`` rejects on the left.

    It tests all roots of 1 − L^period at once, and cannot tell which of them are present.

    Dickey, Hasza and Fuller (1984), Journal of the American Statistical Association 79, 355–367.

    >>> import numpy as np
    >>> dhf(np.random.default_rng(0).standard_normal(100), period=4, reps=2000).rejected
    {'t': True}
    """
    return applied(
        "dhf",
        y,
        period,
        {"deterministic": deterministic, "lags": lags, "max_lags": max_lags, **inference},
    )


def canova_hansen(
    y: Any,
    *,
    period: int | None = None,
    basis: str = "trigonometric",
    lagged: bool = False,
    bandwidth: int | str | None = None,
    **inference: Any,
) -> TestResult:
    """The Canova–Hansen test of a stable seasonal pattern, by frequency or (``dummy``) by season.

    The series must have no unit root at frequency zero: difference it, or set ``lagged=True`` to
    add y(t−1) as a regressor. The bandwidth defaults to period·(nobs/100)^¼, rounded.

    Canova and Hansen (1995), Journal of Business and Economic Statistics 13, 237–252.

    >>> import numpy as np
    >>> walks = np.random.default_rng(0).standard_normal((50, 4)).cumsum(axis=0).ravel()
    >>> canova_hansen(walks, period=4, reps=2000).rejected["L_joint"]
    True
    """
    own = {"basis": basis, "lagged": lagged, "bandwidth": bandwidth}
    return applied("canova_hansen", y, period, {**own, **inference})


def hansen_instability(
    y: Any,
    *,
    period: int | None = None,
    basis: str = "trigonometric",
    lagged: bool = False,
    **inference: Any,
) -> TestResult:
    """Hansen's test that each seasonal coefficient, and the error variance, is constant.

    The regression must be stationary, with uncorrelated errors. ``L_lag1`` alone depends on the
    level of the series, because Hansen's score for it is y(t−1)·e(t).

    Hansen (1992), as applied by Pons Rotger.

    >>> import numpy as np
    >>> shifted = np.random.default_rng(0).standard_normal(100) + 2 * (np.arange(100) > 50)
    >>> hansen_instability(shifted, period=1, reps=2000).rejected["L_const"]
    True
    """
    return applied("hansen_instability", y, period, {"basis": basis, "lagged": lagged, **inference})
