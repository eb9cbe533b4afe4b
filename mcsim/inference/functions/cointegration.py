"""Tests of cointegration."""

from collections.abc import Sequence
from typing import Literal, Unpack

from numpy.typing import ArrayLike

from mcsim.core.options import Deterministic
from mcsim.inference.apply import applied_by_name
from mcsim.inference.functions.docstrings import public
from mcsim.inference.functions.keywords import (
    Frequencies,
    InferenceKeywords,
    Lags,
)
from mcsim.inference.results.cointegration import CointegrationResult


@public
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
    $period
    $deterministic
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
    $max_lags
    frequencies : str or sequence of str, optional
        Test only these, written as fractions of π: ``["0", "pi/2"]``. The regression is the same.
    $method_of_system
    $level
    $bootstrap_function_only
        Only the p-values of the rank that it imposes are then right.
    $reps_seed_jobs_cache

    Returns
    -------
    CointegrationResult
        With ``ranks``, ``vectors`` and ``loadings``. ``trace1_pi/2`` tests rank 1 at π/2 against
        any higher rank, and ``max1_pi/2`` against rank 2. All statistics reject on the right.

    Raises
    ------
    $errors_of_system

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
    return applied_by_name("seasonal_johansen", **locals())


@public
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
    $period
    deterministic : str, default "dummies"
        The deterministic terms of the first step: "none", "const", "const+trend", "dummies" (a mean
        for each season), "dummies+trend" or "dummies+seasonal_trends".
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "bic"
        The lags in the second step, as in `hegy`. A rule chooses at each frequency.
    $max_lags
    frequencies : str or sequence of str, optional
        Test only these, written as fractions of π: ``["0", "pi/2"]``. The filters are the same.
    $method_of_system
    $level
    $bootstrap_of_panel
    $reps_seed_jobs_cache

    Returns
    -------
    CointegrationResult
        With ``ranks`` and ``vectors``. ``t_0`` and ``t_pi`` reject on the left. At a complex
        frequency ``F_pi/2`` decides, on the right; ``tcos_pi/2`` rejects on the left.

    Raises
    ------
    $errors_of_system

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
    return applied_by_name("eghl", **locals())
