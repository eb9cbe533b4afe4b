"""The ``lags`` option, and how each rule chooses from the fits of the candidate orders."""

from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator
from scipy.special import fdtri, ndtri

from mcsim.core import limits
from mcsim.core.errors import SampleSizeError
from mcsim.estimation.least_squares import Solution

RULES = ("aic", "bic", "hqc", "maic", "t", "subset")
T_LEVEL = 0.10  # two-sided, for the last lag
SUBSET_LEVEL = 0.05  # for all dropped lags jointly
_AKAIKE_PENALTY = 2.0  # for each lag, in AIC and MAIC


def canonical(value: Any) -> Any:
    """One spelling for each choice of lags: a list 1, ..., p becomes the order p."""
    if isinstance(value, str) and value in RULES:
        return value
    is_list = isinstance(value, list | tuple)
    numbers = list(value) if is_list else [value]
    least = 1 if is_list else 0
    if not all(type(n) in (int, float) and n >= least and n % 1 == 0 for n in numbers):
        raise ValueError(
            f"give an order from 0, a list of lags from 1, or one of {', '.join(RULES)} "
            "(to try several orders, list them under 'sweep')"
        )
    if max(numbers, default=0) > limits.MAX_LAGS:
        raise ValueError(
            f"the limit on lags is {limits.MAX_LAGS:,}, and the sample may allow fewer"
        )
    lags = sorted(set(map(int, numbers)))
    if not is_list:
        return lags[0]
    return len(lags) if lags == list(range(1, len(lags) + 1)) else tuple(lags)


Lags = Annotated[int | str | tuple[int, ...], BeforeValidator(canonical)]


def up_to(order: int) -> tuple[int, ...]:
    """The lags 1, ..., ``order``."""
    return tuple(range(1, order + 1))


def default_longest(nobs: int, spare: int, regressors_per_lag: int = 1) -> int:
    """Schwert's bound, or fewer if there are few observations to ``spare``."""
    schwert = int(12 * (nobs / 100) ** 0.25)
    # A lag costs a row and its regressors, so this many use up half of the spare observations.
    affordable = spare // (1 + regressors_per_lag) // 2
    return max(0, min(schwert, affordable))


def check_room(
    lags: tuple[int, ...], spare: int, asked: str, sample: str, regressors_per_lag: int = 1
) -> None:
    """Refuse lags that need more than the ``spare`` observations. The texts are for the message."""
    longest = max(lags, default=0)  # it sets the rows that are lost
    if longest + regressors_per_lag * len(lags) > spare or longest > limits.MAX_LAGS:
        most = min(spare // (1 + regressors_per_lag), limits.MAX_LAGS)
        raise SampleSizeError(f"{asked} is too large for {sample}: the maximum order is {most}.")


def choose_order(
    rule: str, rss: np.ndarray, drift: np.ndarray, rows: int, freedom: int
) -> np.ndarray:
    """The order for each column of ``rss`` (order, replication), all fitted on ``rows`` rows.

    ``freedom`` is that of order 0, and ``drift`` is MAIC's Σ π²·Σx².
    """
    orders = np.arange(len(rss))[:, None]
    if rule == "t":
        t_squared = (rss[:-1] - rss[1:]) / rss[1:] * (freedom - orders[1:])
        significant = t_squared >= ndtri(T_LEVEL / 2) ** 2
        return last_significant(significant)
    per_lag = {"bic": np.log(rows), "hqc": 2 * np.log(np.log(rows))}.get(rule, _AKAIKE_PENALTY)
    penalty = per_lag * orders
    if rule == "maic":
        penalty = penalty + 2 * rows * drift / rss
    return np.argmin(rows * np.log(rss) + penalty, axis=0)


def last_significant(significant: np.ndarray) -> np.ndarray:
    """From marks (order from 1, replication), the highest order that is marked, or else 0."""
    orders = np.arange(1, len(significant) + 1)[:, None]
    return np.where(significant, orders, 0).max(axis=0, initial=0)


@lru_cache(maxsize=64)
def subset_bounds(count: int, freedom: int) -> np.ndarray:
    """Critical values of the Wald statistic for dropping 1, 2, ... of ``count`` lags."""
    dropped = np.arange(1, count + 1)
    return dropped * fdtri(dropped, freedom - count, 1 - SUBSET_LEVEL)


def choose_subset(full: Solution, count: int, freedom: int) -> tuple[int, ...]:
    """The lags that backward elimination keeps; they are the last ``count`` regressors."""
    coefficients, covariance = full.coefficients[-count:], full.covariance[-count:, -count:]
    keep = choose_subsets(coefficients[None], covariance[None], np.array([full.rss]), freedom)
    return tuple(int(i) + 1 for i in np.flatnonzero(keep))


def choose_subsets(
    coefficients: np.ndarray, covariance: np.ndarray, rss: np.ndarray, freedom: int
) -> np.ndarray:
    """The lags that backward elimination keeps, as a mask (replication, lag).

    It takes the lags' estimates in each replication. A step drops the weakest lag, unless all that
    are dropped would then be jointly significant.
    """
    reps, count = coefficients.shape
    keep = np.ones((reps, count), bool)
    active = np.arange(reps)  # the replications that are still dropping lags
    added_rss = np.zeros(reps)
    for bound in subset_bounds(count, freedom):
        variances = np.diagonal(covariance, axis1=1, axis2=2)
        costs = np.full(variances.shape, np.inf)  # what dropping each lag adds to the RSS
        np.divide(coefficients**2, variances, out=costs, where=keep[active])
        added_rss = added_rss + costs.min(axis=1)
        dropping = np.flatnonzero(added_rss < bound * rss[active] / (freedom - count))
        weakest = costs.argmin(axis=1)[dropping]
        active, added_rss = active[dropping], added_rss[dropping]
        keep[active, weakest] = False
        # The estimates without that lag follow from those with it, so nothing is refitted.
        row = covariance[dropping, weakest]
        slopes = row / variances[dropping, weakest, None]
        coefficients = coefficients[dropping] - slopes * coefficients[dropping, weakest, None]
        covariance = covariance[dropping] - slopes[:, :, None] * row[:, None]
    return keep
