"""A bootstrap of several series that keeps their residuals of one date together."""

from typing import Any, ClassVar

from pydantic import InstanceOf

from mcsim.core.options import digest
from mcsim.dgps.base import Dgp, Draws, Shape, Streams
from mcsim.dgps.bootstrap import Bootstrap
from mcsim.seasonal import buffers
from mcsim.seasonal.blocks import LANES


class JointBootstrap(Dgp):
    """Every process draws the same dates or signs, so all must have equally many residuals."""

    name: ClassVar[str] = "joint_bootstrap"
    is_listed: ClassVar[bool] = False

    processes: tuple[InstanceOf[Bootstrap], ...]

    def spec(self) -> dict[str, Any]:
        return {**self.processes[0].spec(), "name": self.name, "units": len(self.processes)}

    def code(self) -> str:
        return digest([process.code() for process in self.processes])

    def shape(self) -> Shape:
        return Shape(len(self.processes))

    def values_per_replication(self) -> int:
        return len(self.processes) * self.nobs

    def draw(self, streams: Streams, blocks: int) -> Draws:
        y = buffers.empty(blocks, len(self.processes), self.nobs, LANES)
        rng = streams(0)
        start = rng.bit_generator.state
        for unit, process in enumerate(self.processes):
            rng.bit_generator.state = start  # so that each series draws what the first did
            y[:, unit] = process.draw(lambda _: rng, blocks).y
        return Draws(y)
