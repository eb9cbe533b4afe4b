"""Independent processes, as the series of one panel."""

from typing import Any, ClassVar

import numpy as np
from pydantic import InstanceOf

from mcsim.dgps.base import Dgp, Draws, Shape, Streams
from mcsim.seasonal import buffers
from mcsim.seasonal.blocks import LANES

_STREAMS_EACH = 1000  # more than any process or test uses


class SideBySide(Dgp):
    name: ClassVar[str] = "side_by_side"
    is_listed: ClassVar[bool] = False

    processes: tuple[InstanceOf[Dgp], ...]

    def spec(self) -> dict[str, Any]:
        size = {"period": self.period, "nobs": self.nobs}
        return {"name": self.name, **size, "processes": [p.spec() for p in self.processes]}

    def shape(self) -> Shape:
        return Shape(sum(process.shape().units or 1 for process in self.processes))

    def values_per_replication(self) -> int:
        return sum(process.values_per_replication() for process in self.processes)

    def draw(self, streams: Streams, blocks: int) -> Draws:
        panels = [
            process.draw(_own_streams(streams, number), blocks).y
            for number, process in enumerate(self.processes)
        ]
        panels = [y.reshape(blocks, -1, self.nobs, LANES) for y in panels]
        out = buffers.empty(blocks, sum(y.shape[1] for y in panels), self.nobs, LANES)
        return Draws(np.concatenate(panels, axis=1, out=out))


def _own_streams(streams: Streams, number: int) -> Streams:
    return lambda part: streams(number * _STREAMS_EACH + part)
