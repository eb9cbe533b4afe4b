"""The KPSS model: a seasonal random walk plus noise."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from mcsim.dgps.arma import Arma
from mcsim.dgps.base import Streams, normal
from mcsim.dgps.initial import Recursion
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal import polynomials


class SeasonalWalk(Arma):
    """Adds an independent Gaussian walk; its steps have ``variance_ratio`` times e's variance."""

    name: ClassVar[str] = "seasonal_walk"
    at_null: ClassVar[dict[str, float]] = {"variance_ratio": 0}

    frequencies: freq.FrequencyNames = None
    variance_ratio: Annotated[float, Field(ge=0)] = 1.0

    def is_pure(self) -> bool:
        return super().is_pure() and self.variance_ratio == 0

    def recursion(self) -> Recursion:
        """``initial`` starts the noise. The walk starts from zero."""
        return super().recursion()

    def stochastic(self, streams: Streams, blocks: int) -> np.ndarray:
        from mcsim.kernels.processes import autoregress

        noise = super().stochastic(streams, blocks)
        walk = normal(streams(2), blocks, noise.shape[1])  # Arma uses the streams 0 and 1
        walk[:, : self.leading_zeros] = 0
        alpha = polynomials.unit_roots(freq.select(self.cycle, self.frequencies))
        autoregress(walk, *polynomials.taps(alpha))
        walk *= self.scale * np.sqrt(self.variance_ratio)
        walk += noise
        return walk
