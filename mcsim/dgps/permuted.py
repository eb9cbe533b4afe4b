"""Observed values in a random order: the null of a test that has ties to allow for."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from mcsim.core.options import digest
from mcsim.dgps.base import Dgp, Draws, Streams
from mcsim.seasonal.blocks import LANES, to_blocks


class Permuted(Dgp):
    name: ClassVar[str] = "permuted"
    is_listed: ClassVar[bool] = False

    # The seed ignores them, so rescaled data get the same draws and the same p-values.
    values: tuple[float, ...] = Field(exclude=True)

    def code(self) -> str:
        return digest(self.values)

    def draw(self, streams: Streams, blocks: int) -> Draws:
        copies = np.tile(self.values, (blocks * LANES, 1))
        return Draws(to_blocks(streams(0).permuted(copies, axis=1, out=copies)))
