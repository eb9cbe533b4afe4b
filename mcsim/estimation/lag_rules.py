"""The ``lags`` option, and how each rule chooses from the fits of the candidate orders."""

from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator
from scipy.special import fdtri, ndtri

from mcsim.core import limits
from mcsim.estimation.least_squares import Solution

RULES = ("aic", "bic", "hqc", "maic", "t", "subset")
T_LEVEL = 0.10  # two-sided, for the last lag
SUBSET_LEVEL = 0.05  # for all dropped lags jointly


def canonical(value: Any) -> Any:
    """A list 1..p is the order p."""
    if isinstance(value, str) and value in RULES:
        return value
    listed = isinstance(value, list | tuple)
    numbers = list(value) if listed else [value]
    if not all(type(n) in (int, float) and n >= listed and n % 1 == 0 for n in numbers):
        raise ValueError(
            f"give an order from 0, a list of lags from 1, or one of {', '.join(RULES)} "
            "(to try several orders, list them under 'sweep')"
        )
    if max(numbers, default=0) > limits.MAX_LAGS:
        raise ValueError(
            f"the limit on lags is {limits.MAX_LAGS:,}, and the sample may allow fewer"
        )
    lags = sorted(set(map(int, numbers)))
    if not listed:
        return lags[0]
    return len(lags) if lags == list(range(1, len(lags) + 1)) else tuple(lags)


Lags = Annotated[int | str | tuple[int, ...], BeforeValidator(canonical)]


def up_to(order: int) -> tuple[int, ...]:
    return tuple(range(1, order + 1))


def default_longest(nobs: int, spare: int) -> int:
    """Schwert's bound, or fewer if there are few observations to ``spare``."""
    return max(0, min(int(12 * (nobs / 100) ** 0.25), spare // 4))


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
        return np.max(orders[1:] * significant, axis=0, initial=0)
    penalty = {"bic": np.log(rows), "hqc": 2 * np.log(np.log(rows))}.get(rule, 2.0) * orders
    if rule == "maic":
        penalty = penalty + 2 * rows * drift / rss
    return np.argmin(rows * np.log(rss) + penalty, axis=0)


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
    """The same as a mask (replication, lag), from the lags' estimates in each replication."""
    reps, count = coefficients.shape
    keep, going, loss = np.ones((reps, count), bool), np.arange(reps), np.zeros(reps)
    for bound in subset_bounds(count, freedom):
        variances = np.diagonal(covariance, axis1=1, axis2=2)
        costs = np.full(variances.shape, np.inf)
        np.divide(coefficients**2, variances, out=costs, where=keep[going])
        loss = loss + costs.min(axis=1)
        drops = np.flatnonzero(loss < bound * rss[going] / (freedom - count))
        weakest, going, loss = costs.argmin(axis=1)[drops], going[drops], loss[drops]
        keep[going, weakest] = False
        row = covariance[drops, weakest]
        slopes = row / variances[drops, weakest, None]
        coefficients = coefficients[drops] - slopes * coefficients[drops, weakest, None]
        covariance = covariance[drops] - slopes[:, :, None] * row[:, None]
    return keep
