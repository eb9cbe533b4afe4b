"""The test of one series that allows for a break."""

from datetime import date
from typing import Unpack, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mcsim.core.options import Deterministic
from mcsim.inference.apply import applied
from mcsim.inference.functions.keywords import InferenceKeywords, Lags
from mcsim.inference.results.breaks import BreakResult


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
    **inference: Unpack[InferenceKeywords],
) -> BreakResult:
    """The HEGY test with one shift in the seasonal means, at a known or an unknown date.

    With period 1 it is Perron's test for a shift in level, or with no date and ``impulses=0``
    that of Zivot and Andrews.

    Parameters
    ----------
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    break_after : int, float, str or date, optional
        The last observation of the old regime: a date such as "1983-01", "1973Q4", a Timestamp or
        a Period; its number, from 1, counting any missing values at the start; or a share of the
        sample, such as 0.5. A year means its last observation. By default the date is searched for.
    deterministic : str, default "dummies"
        The deterministic terms: "none", "const", "const+trend", "dummies" (a mean for each
        season), "dummies+trend" or "dummies+seasonal_trends".
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "bic"
        The lags of the dependent variable: an order, a list of lags, or a rule that chooses them,
        as in `hegy`.
    max_lags : int, optional
        The longest lag that a rule tries: by default ⌊12·(nobs/100)^¼⌋ for a series of length
        nobs, or less in a short sample.
    impulses : int, optional
        How many observations after the break get a dummy each. The default, the period plus the
        longest lag, frees the statistics at a known date from the size of a sudden shift.
    trim : float, default 0.15
        The share of the sample at each end that a search leaves out.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" simulates the null with Gaussian errors, for this period,
        length and options. "limit" is asymptotic, and needs a known date; "none" gives the
        statistics alone.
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
    BreakResult
        With the statistics of `hegy`. After a search each is the least t or the greatest F over
        the dates, and ``break_after`` says where it was found.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).
        A break too near an end of the sample is a `SampleSizeError` too.

    See Also
    --------
    hegy : The same regression without a break.

    Notes
    -----
    The regression is that of `hegy`, with a step for each season from the break on, and the
    impulses. At a known date a lag rule compares regressions with these terms. Before a search it
    compares those of `hegy`, once. P-values allow for the rule and for the search.

    The test can mislead:

    - The null of a search has no break. Unit roots with a large break make it reject far too
      often; ``bootstrap="wild"`` removes most of that.
    - A date that was chosen by looking at the series is not a known date.
    - A second break, or a change of slope, can still pass for a unit root.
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
    own = {"deterministic": deterministic, "lags": lags, "max_lags": max_lags}
    shift = {"break_after": break_after, "impulses": impulses, "trim": trim}
    return cast(BreakResult, applied("hegy_break", y, period, {**own, **shift, **inference}))
