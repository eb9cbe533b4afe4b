"""A null process driven by an observed series' residuals."""

from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from mcsim.core.options import digest
from mcsim.dgps.arma import Arma
from mcsim.dgps.base import Draws, Streams
from mcsim.seasonal import buffers
from mcsim.seasonal.blocks import LANES

Scheme = Literal["season", "wild"]


class Bootstrap(Arma):
    """Errors are ``residuals`` redrawn within each season, or kept in place with random signs."""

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
        residuals, shape = np.array(self.residuals), (blocks, len(times), LANES)
        position = times - (self.nobs - len(residuals))
        season = position % period
        if self.scheme == "wild":
            # The first observations have no residual, and borrow their season's first one.
            own = residuals[np.where(position < 0, season, position)]
            signs = rng.integers(2, size=shape, dtype=np.int8) * np.int8(2) - np.int8(1)
            return signs * own[:, None]
        seasons = np.arange(len(residuals)) % period
        sizes = np.bincount(seasons)
        centred = residuals - (np.bincount(seasons, residuals) / sizes)[seasons]
        from mcsim.kernels.processes import resample

        out = buffers.empty(*shape)
        resample(rng, centred, season, sizes[season], period, out)
        return out


class FittedProcess(Bootstrap):
    """The same, plus the outliers and shifts that were found in the series."""

    name: ClassVar[str] = "fitted"

    events: tuple[float, ...]  # what they add to each observation

    def draw(self, streams: Streams, blocks: int) -> Draws:
        draws = super().draw(streams, blocks)
        draws.y[:] += np.array(self.events)[:, None]
        return draws
