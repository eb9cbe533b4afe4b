"""Tests for unit roots in a panel."""

from typing import Literal, Unpack

from numpy.typing import ArrayLike

from mcsim.core.options import Deterministic
from mcsim.inference.apply import applied_by_name
from mcsim.inference.functions.docstrings import public
from mcsim.inference.functions.keywords import InferenceKeywords, Lags
from mcsim.inference.results.panel_hegy import PanelHegyResult
from mcsim.inference.results.panic import PanelResult


@public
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
    $y_of_panel
    $period
    $deterministic
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "t"
        The lags of the dependent variable: an order, a list of lags, or a rule that chooses them
        for each unit, as in `hegy`. "t" drops the last lag while it is insignificant at 10%. The
        few lags of "bic" make a panel test reject far too often. `cross_section` excludes "maic"
        and "subset".
    $max_lags
    cross_section : bool, default False
        Whether each unit's regression also has the level regressors of the cross-section mean, and
        its seasonal difference at lag 0 and at the unit's lags. That allows for one common factor.
    balanced : bool, default True
        If False, each unit is tested on its own span, and the null has units of those lengths.
        That excludes `cross_section` and ``bootstrap="season"``.
    $method
    $level
    $bootstrap_of_panel
    $reps_seed_jobs_cache

    Returns
    -------
    PanelHegyResult
        With the means under HEGY's names, such as ``t_0`` and ``F_pi/2``, and each unit's own in
        ``unit_statistics``, ``unit_pvalues`` and ``unit_lags``.

    Raises
    ------
    $errors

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
    return applied_by_name("panel_hegy", **locals())


@public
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
    $y_of_panel
    $period
    $deterministic
    $lags
    $max_lags
    factors : int, optional
        The number of common factors. By default `criterion` chooses it.
    max_factors : int, optional
        The most that `criterion` chooses: by default 6, or a third of the units if that is less.
    criterion : {1, 2, 3, 4}, default 4
        Which of Hsu's penalties, Γ1 to Γ4, chooses the number of factors.
    standardise : {"differences", "levels", "none"}, default "differences"
        Whether each unit is first divided by the standard deviation of its seasonal differences, by
        that of its levels, or not at all.
    $method
    $level
    $bootstrap_built_in_only
    $reps_seed_jobs_cache

    Returns
    -------
    PanelResult
        ``sources`` says for each frequency whether the root is "pervasive" (in a common factor),
        "unit-specific" (the pooled test of the errors does not reject), "both" or "none".

    Raises
    ------
    $errors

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
    return applied_by_name("seasonal_panic", **locals())
