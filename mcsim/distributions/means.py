"""The distribution of the mean of independent statistics, from the simulated one of each."""

from typing import Any, NamedTuple

import numpy as np

from mcsim.distributions.base import Distribution, Estimate, Tail
from mcsim.distributions.empirical import Empirical

_STEPS = 100  # of the grid, between the quartiles; rounding to it adds 0.002% to a variance
_MOST_POINTS = 2**22  # in the grid of a sum


class _Sum(NamedTuple):
    """The distribution function of a sum, which is straight between these points."""

    values: np.ndarray
    below: np.ndarray

    def share_below(self, x: np.ndarray) -> np.ndarray:
        return np.interp(x, self.values, self.below)


class MeanOf(Distribution):
    """The mean of ``count`` draws from ``part``, by convolution.

    It is about as precise as ``worth`` replications of the mean would be.
    """

    def __init__(self, part: Empirical, count: int, worth: int) -> None:
        self._count, self._worth, self._reps = count, worth, part.reps
        self._step = _step(part)
        edges = np.arange(part.lower[0] - self._step, part.upper[-1] + self._step, self._step)
        self._centres = edges[:-1] + self._step / 2
        self._shares = np.diff(part.share_beyond(edges, "left"))
        self._all, self._others = self._sum(count), self._sum(count - 1)

    @staticmethod
    def suits(part: Empirical, count: int) -> bool:
        """Not if the tails are so long, as with few degrees of freedom, that no grid holds them."""
        if not part.reps or part.is_bunched or part.is_discrete:
            return False
        return bool(count * (part.upper[-1] - part.lower[0]) < _MOST_POINTS * _step(part))

    @property
    def resolution(self) -> float:
        return 1 / (self._worth + 1)

    def precision(self) -> float:
        return self._worth

    def probability(self, x: Any, tail: Tail) -> Estimate:
        total = np.asarray(x, dtype=float) * self._count
        below = self._all.share_below(total)
        return below if tail == "left" else 1 - below, self._error(total)

    def quantile(self, probability: Any) -> Estimate:
        p = np.asarray(probability, dtype=float)
        total = np.interp(p, self._all.below, self._all.values)
        rise = self._all.share_below(total + self._step) - self._all.share_below(total - self._step)
        with np.errstate(all="ignore"):
            se = self._error(total) * 2 * self._step / rise
        unit = np.where(np.minimum(p, 1 - p) >= self.resolution, 1 / self._count, np.nan)
        return total * unit, se * unit

    def _sum(self, count: int) -> _Sum:
        points = count * (len(self._shares) - 1) + 1
        length = 1 << points.bit_length()
        shares = np.fft.irfft(np.fft.rfft(self._shares, length) ** count, length)[:points]
        below = np.append(0.0, np.maximum(shares, 0.0).cumsum())  # rounding leaves some below zero
        edges = count * self._centres[0] + self._step * (np.arange(points + 1) - 0.5)
        return _Sum(edges, below / below[-1])

    def _error(self, total: np.ndarray) -> np.ndarray:
        """Of the share below ``total``. Each simulated value acts on it as each of the terms."""
        given_one = self._others.share_below(total[..., None] - self._centres)
        deviations = given_one - (given_one @ self._shares)[..., None]
        return self._count * np.sqrt(deviations**2 @ self._shares / self._reps)


def _step(part: Empirical) -> float:
    (lower, upper), _ = part.quantile([0.25, 0.75])
    return float(upper - lower) / _STEPS
