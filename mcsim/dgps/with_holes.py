"""A process whose draws get the holes of an observed series, and are filled as it was."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from pydantic import InstanceOf

from mcsim.core.functions import UserFunction
from mcsim.core.options import digest_of_values
from mcsim.dgps.base import Dgp, Draws, Shape, Streams
from mcsim.seasonal.filling import filled


@dataclass(frozen=True, eq=False)
class Holes:
    is_hole: np.ndarray  # for each observation
    regressors: np.ndarray  # (time, regressor), perhaps none; the filled values follow them


class WithHoles(Dgp):
    name: ClassVar[str] = "with_holes"
    is_listed: ClassVar[bool] = False

    process: InstanceOf[Dgp]
    holes: InstanceOf[Holes]

    def spec(self) -> dict[str, Any]:
        return self.process.spec()

    def code(self) -> str:
        marks = np.column_stack([self.holes.is_hole, self.holes.regressors])
        return f"{self.process.code()} holes {digest_of_values(marks)}"

    def functions(self) -> list[UserFunction]:
        return self.process.functions()

    def shape(self) -> Shape:
        return self.process.shape()

    def values_per_replication(self) -> int:
        return self.process.values_per_replication()

    def chunk_reps(self) -> int:
        return self.process.chunk_reps()

    def observing(self, other: Dgp) -> Dgp:
        return self.model_copy(update={"process": other})

    def draw(self, streams: Streams, blocks: int) -> Draws:
        draws = self.process.draw(streams, blocks)
        by_time = np.moveaxis(draws.y, -2, 0)
        y = filled(by_time, self.holes.is_hole, self.period, self.holes.regressors)
        return draws._replace(y=np.ascontiguousarray(np.moveaxis(y, 0, -2)))
