"""Finding one break in the variance of residuals."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from mcsim.orders.cycles import VarianceBreak

_CRITICAL_Z = 3.5  # the largest of all dates passes it in about 1% of series with no break
_SHORTEST_REGIME = 8  # residuals on each side of a break; fewer say little about a variance
_LARGEST_RATIO = 30.0  # of the standard deviations, so that no regime gets all the weight
_LEAST_SIZE = 1e-6  # as a share of the mean size, since a regime may have no noise at all
_CLIPPED = 2  # this many of the largest residuals may be outliers that are yet to be found


def has_break(residuals: np.ndarray, period: int) -> bool:
    """Klotz's test at every date. It uses ranks, so heavy tails raise no alarm."""
    count = len(residuals)
    before = _lengths_before(count, period)
    scores = np.empty(count)
    scores[np.abs(residuals).argsort()] = _klotz_scores(count)
    z = scores.cumsum()[before - 1] / np.sqrt(before * (count - before) / count)
    return bool(residuals.any() and np.abs(z).max(initial=0) > _CRITICAL_Z)


def likeliest_break(residuals: np.ndarray, period: int) -> VarianceBreak:
    """By the likelihood of Laplace errors, for residuals that start in the second cycle."""
    before = _lengths_before(len(residuals), period)
    after = len(residuals) - before
    sizes = np.abs(residuals)
    ceiling = np.partition(sizes, -_CLIPPED - 1)[-_CLIPPED - 1]
    floor = _LEAST_SIZE * sizes.mean() + np.finfo(float).tiny
    totals = np.cumsum(np.minimum(sizes, ceiling) + floor)
    early = totals[before - 1] / before
    late = (totals[-1] - totals[before - 1]) / after
    best = np.argmin(before * np.log(early) + after * np.log(late))
    ratio = np.clip(late[best] / early[best], 1 / _LARGEST_RATIO, _LARGEST_RATIO)
    return VarianceBreak(int(before[best]) + period, float(ratio))


def _lengths_before(count: int, period: int) -> np.ndarray:
    """For each date that is tried, the number of residuals before it."""
    shortest = max(_SHORTEST_REGIME, period)
    return np.arange(shortest, count - shortest + 1)


@lru_cache(maxsize=256)
def _klotz_scores(count: int) -> np.ndarray:
    shares = np.arange(1, count + 1) / (count + 1)
    scores = ndtri((1 + shares) / 2) ** 2
    return (scores - scores.mean()) / scores.std()
