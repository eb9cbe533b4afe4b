"""The tests of whether one series is seasonal at all."""

from typing import Unpack

from numpy.typing import ArrayLike

from mcsim.inference.apply import applied
from mcsim.inference.functions.keywords import InferenceKeywords
from mcsim.inference.results.base import TestResult


def seasonality(
    y: ArrayLike,
    *,
    period: int | None = None,
    difference: bool = False,
    **inference: Unpack[InferenceKeywords],
) -> TestResult:
    """The QS, Friedman and Kruskal–Wallis tests of white noise against seasonality.

    Parameters
    ----------
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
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
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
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
    return applied("seasonality", y, period, {"difference": difference, **inference})
