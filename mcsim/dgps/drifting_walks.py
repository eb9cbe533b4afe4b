"""The null of Johansen's test."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from mcsim.core.options import Count, Whole
from mcsim.dgps.base import Dgp, Draws, Shape, Streams, normal
from mcsim.seasonal import frequencies as freq

# By the power of t: the drift's final size over the walk's standard deviation at that frequency.
# Net of the terms, the walk then has 1/5,000 of the variance, and cross-products keep their digits.
_DOMINANCE = {0: 0.0, 1: 100.0, 2: 250.0}


class DriftingWalks(Dgp):
    """Independent seasonal random walks from zero, of which the first may have a dominant drift.

    ``powers`` gives the k of tᵏ·cos(wt) at the period's first frequencies w; 0 is no drift there.
    """

    name: ClassVar[str] = "drifting_walks"
    is_listed: ClassVar[bool] = False

    units: Annotated[Whole, Field(ge=1)]
    powers: tuple[Count, ...] = ()

    def shape(self) -> Shape:
        return Shape(self.units)

    def values_per_replication(self) -> int:
        return self.units * self.nobs

    def draw(self, streams: Streams, blocks: int) -> Draws:
        y = normal(streams(0), blocks, self.units, self.nobs, lag=self.period, coefficient=1.0)
        if self.powers:
            y[:, 0] += self._drift()[:, None]
        return Draws(y)

    def _drift(self) -> np.ndarray:
        time = np.arange(1, self.nobs + 1)
        path = np.zeros(self.nobs)
        for frequency, power in zip(freq.of_period(self.period), self.powers, strict=False):
            wave = np.cos(np.pi * float(frequency) * time)
            path += _DOMINANCE[power] * (time / self.nobs) ** power * wave
        return np.sqrt(self.nobs) / self.period * path
