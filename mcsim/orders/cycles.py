"""A rotation of each season's seasonal differences that makes them independent in every model.

With a constant variance it is the sine transform over the cycles. That is exact for a fixed
pattern, a seasonal walk and their moving average; for a seasonal autoregression it is exact but
for the first and the last cycle.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mcsim.orders import models


class VarianceBreak(NamedTuple):
    start: int  # the first observation with the new variance
    ratio: float  # the new standard deviation over the old


@dataclass(frozen=True, eq=False)
class Cycles:
    """The rotations for one sample size. A *component* is one of a season's rotated differences.

    A season that lacks the last cycle is padded, and its padding has no weight.
    """

    period: int
    length: int  # the number of seasonal differences
    scales: np.ndarray  # of each observation's shock
    rotations: np.ndarray  # (season, cycle, component)
    weights: np.ndarray  # (season, component, seasonal part): the inverse variances
    log_determinants: np.ndarray  # by seasonal part

    def by_season(self, x: np.ndarray) -> np.ndarray:
        """From (row, time) to (season, row, cycle)."""
        count = self.rotations.shape[1]
        padded = np.zeros((len(x), count * self.period))
        padded[:, : self.length] = x
        return np.ascontiguousarray(padded.reshape(len(x), count, -1).transpose(2, 0, 1))

    def rotated(self, x: np.ndarray) -> np.ndarray:
        """From (row, time) to (row, season, component)."""
        out = np.empty((len(x), *self.rotations.shape[:2]))
        np.matmul(self.by_season(x), self.rotations, out=out.transpose(1, 0, 2))
        return out

    def in_time(self, x: np.ndarray) -> np.ndarray:
        """From (season, cycle) to time."""
        return x.T.ravel()[: self.length]

    def cycle_from(self, start: int) -> tuple[np.ndarray, np.ndarray]:
        """Every season, and the cycle of its first difference from ``start`` on."""
        seasons = np.arange(self.period)
        return seasons, (start - seasons + self.period - 1) // self.period


@lru_cache(maxsize=16)
def cycles_of(nobs: int, period: int, variance: VarianceBreak | None) -> Cycles:
    scales = np.ones(nobs)
    if variance:
        scales[variance.start :] = variance.ratio
        scales /= np.exp(np.log(scales).mean())  # to a geometric mean of 1
    count = (nobs - 1) // period  # cycles of differences, of which the last may be incomplete
    rotations, gains = np.zeros((period, count, count)), np.ones((period, count))
    is_present = np.zeros((period, count, 1))
    log_volume = 0.0
    for season in range(period):
        own_gains, rotation, own_volume = _rotation(tuple(scales[season::period].tolist()))
        size = len(own_gains)
        rotations[season, :size, :size] = rotation
        gains[season, :size], is_present[season, :size] = own_gains, 1
        log_volume += own_volume
    spectra = models.seasonal_spectra(period, gains)
    log_determinants = log_volume + np.sum(is_present * np.log(spectra), axis=(0, 1))
    return Cycles(period, nobs - period, scales, rotations, is_present / spectra, log_determinants)


@lru_cache(maxsize=64)
def _rotation(scales: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray, float]:
    """Diagonalise the covariances of one season's differences, for a noise and a walk at once.

    Returns the noise's variance in each component, where the walk's is 1; the rotation; and the
    log determinant of the walk's covariance.
    """
    variances = np.square(scales)
    of_walk = (variances[1:] + variances[:-1]) / 2
    of_noise = np.diag(2 * of_walk) - np.diag(variances[1:-1], -1)  # eigh reads the lower half
    spreads = np.sqrt(of_walk)
    gains, vectors = np.linalg.eigh(of_noise / np.outer(spreads, spreads))
    return gains, vectors / spreads[:, None], float(np.log(of_walk).sum())
