"""The tests of a panel that need no decomposition into factors."""

from typing import Literal, Unpack, cast

from numpy.typing import ArrayLike

from mcsim.core.options import Deterministic
from mcsim.inference.apply import applied
from mcsim.inference.functions.keywords import Bandwidth, Frequencies, InferenceKeywords, Lags
from mcsim.inference.results.base import TestResult
from mcsim.inference.results.panel_hegy import PanelHegyResult
from mcsim.inference.results.panic import PanelResult


def panel_hegy(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    lags: Lags = "t",
    max_lags: int | None = None,
    cross_section: bool = False,
    **inference: Unpack[InferenceKeywords],
) -> PanelHegyResult:
    """The panel HEGY test: the mean over units of each HEGY statistic.

    Parameters
    ----------
    y : array_like
        The panel, oldest first, with a column for each unit (each series), or stacked under a
        (unit, date) index or in a long frame. Only the dates that all units cover are tested.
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
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" takes a response surface (a stored fit to large
        simulations) if one covers this period, length and options, and else simulates the null
        with Gaussian errors. "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild"} or callable, default "season"
        Redraw the residuals' dates within each season, or give each date a random sign, alike for
        all series; or call ``f(y, rng)`` for a sample under the null. Giving it sets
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
        ``unit_statistics`` and ``unit_lags``.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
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
    own = {"lags": lags, "max_lags": max_lags, "cross_section": cross_section}
    result = applied("panel_hegy", y, period, {"deterministic": deterministic, **own, **inference})
    return cast(PanelHegyResult, result)


def multivariate_kpss(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    bandwidth: Bandwidth = "l12",
    frequencies: Frequencies | None = None,
    common_roots: int = 0,
    **inference: Unpack[InferenceKeywords],
) -> TestResult:
    """The KPSS test of several series: stationarity, or few common roots, at each frequency.

    Parameters
    ----------
    y : array_like
        One series, or several as columns, oldest first. The span that they share is tested.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    deterministic : str, default "dummies"
        The deterministic terms: "none", "const", "const+trend", "dummies" (a mean for each
        season), "dummies+trend" or "dummies+seasonal_trends".
    bandwidth : int or {"l0", "l4", "l12"}, default "l12"
        The last lag in Bartlett's window: a number, or ⌊0, 4 or 12 × (nobs/100)^¼⌋.
    frequencies : str or sequence of str, optional
        Those to test, as fractions of π: ``["0", "pi/2"]``. By default, all of the period's.
    common_roots : int, default 0
        The most common unit roots, or stochastic trends, that the null allows at a frequency. It
        must be below the number of series. Above 0 there is no built-in bootstrap.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" takes a response surface (a stored fit to large
        simulations) if one covers this period, length and options, and else simulates the null
        with Gaussian errors. "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild"} or callable, default "season"
        Redraw the residuals' dates within each season, or give each date a random sign, alike for
        all series; or call ``f(y, rng)`` for a sample under the null. Giving it sets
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
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

    See Also
    --------
    seasonal_kpss : One series, with a filter that removes the roots at other frequencies.

    Notes
    -----
    Let e(t) be the residuals of the N series on the terms, and f(t) = exp(−iwt)·e(t). G is the
    Bartlett long-run covariance of f, and ``C = T⁻² Σ P(t)·P(t)*``, where P is the partial sum of f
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
    own = {"bandwidth": bandwidth, "frequencies": frequencies, "common_roots": common_roots}
    options = {"deterministic": deterministic, **own, **inference}
    return applied("multivariate_kpss", y, period, options)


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
        (unit, date) index or in a long frame. Only the dates that all units cover are tested.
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
    PanelResult
        ``sources`` says for each frequency whether the root is "pervasive" (in a common factor),
        "unit-specific" (the pooled test of the errors does not reject), "both" or "none".

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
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
    own = {"deterministic": deterministic, "lags": lags, "max_lags": max_lags, "factors": factors}
    more = {"max_factors": max_factors, "criterion": criterion, "standardise": standardise}
    return cast(PanelResult, applied("seasonal_panic", y, period, {**own, **more, **inference}))
