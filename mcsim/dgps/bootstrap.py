"""A null process driven by an observed series' residuals."""

from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from mcsim.core.options import Count, Deterministic, Options, digest
from mcsim.dgps.arma import Arma
from mcsim.dgps.base import Draws, Streams
from mcsim.estimation.lag_rules import Lags
from mcsim.seasonal import buffers
from mcsim.seasonal.blocks import LANES

Scheme = Literal["wild_cycle", "season", "wild"]
SCHEMES_IN_WORDS = {
    "season": "a bootstrap within seasons",
    "wild": "a wild bootstrap",
    "wild_cycle": "a wild bootstrap by whole cycles",
}
# Estimated short-run dynamics are shrunk to this modulus, so that they add no unit root.
LARGEST_ROOT = 0.999


class Recolouring(Options):
    """A scheme, with the lags or the terms of the regression that gives its residuals."""

    scheme: Scheme
    lags: Lags | None = None
    max_lags: Count | None = None
    deterministic: Deterministic | None = None

    def spec(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)

    def options(self) -> dict[str, Any]:
        return self.model_dump(exclude={"scheme"}, exclude_none=True)


class Bootstrap(Arma):
    """Errors are ``residuals`` redrawn within each season, or kept in place with random signs.

    With ``wild_cycle`` a whole cycle has one sign, which keeps the covariances of its seasons.
    """

    name: ClassVar[str] = "bootstrap"
    is_listed: ClassVar[bool] = False

    residuals: tuple[float, ...] = Field(exclude=True)  # those of the last observations
    scheme: Scheme

    def spec(self) -> dict[str, Any]:
        # The seed ignores the data, so rescaled data get the same draws and the same p-values.
        return {"name": self.name, "period": self.period, "nobs": self.nobs, "scheme": self.scheme}

    def code(self) -> str:
        return digest([self.residuals, super().spec()])

    def are_standard_normal(self) -> bool:
        return False

    def errors(
        self, rng: np.random.Generator, blocks: int, times: np.ndarray, period: int
    ) -> np.ndarray:
        residuals = np.array(self.residuals)
        shape = (blocks, len(times), LANES)
        position = times - (self.nobs - len(residuals))  # among the residuals
        season = position % period
        if self.scheme != "season":
            # The first observations have no residual, and borrow their season's first one.
            own = residuals[np.where(position < 0, season, position)]
            if self.scheme == "wild":
                bits = rng.integers(2, size=shape, dtype=np.int8)
            else:
                cycles = times // period - times[0] // period
                bits = rng.integers(2, size=(blocks, cycles[-1] + 1, LANES), dtype=np.int8)
                bits = bits.take(cycles, axis=1)
            signs = bits * np.int8(2) - np.int8(1)
            return signs * own[:, None]
        from mcsim.kernels.processes import resample

        residual_seasons = np.arange(len(residuals)) % period
        counts = np.bincount(residual_seasons)
        means = np.bincount(residual_seasons, residuals) / counts
        centred = residuals - means[residual_seasons]
        out = buffers.empty(*shape)
        resample(rng, centred, season, counts[season], period, out)
        return out


class FittedProcess(Bootstrap):
    """A bootstrap that also has the outliers and shifts that were found in the series."""

    name: ClassVar[str] = "fitted"

    events: tuple[float, ...]  # what they add to each observation

    def draw(self, streams: Streams, blocks: int) -> Draws:
        draws = super().draw(streams, blocks)
        draws.y[:] += np.array(self.events)[:, None]
        return draws
