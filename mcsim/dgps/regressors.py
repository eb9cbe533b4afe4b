"""A process with regressors beside it: observed ones, or those of another process."""

from typing import Any, ClassVar

import numpy as np
from pydantic import ConfigDict, InstanceOf

from mcsim.core.functions import UserFunction
from mcsim.core.options import digest_of_values
from mcsim.dgps.base import Dgp, Draws, Shape, Streams, repeated

# The source of regressors numbers its streams from here: beyond any process's, and before a test's.
_SOURCE_STREAMS = 50


class FixedRegressors(Dgp):
    """A process with the same regressors beside it in every replication."""

    model_config = ConfigDict(arbitrary_types_allowed=True)
    name: ClassVar[str] = "fixed_regressors"

    process: InstanceOf[Dgp]
    exog: np.ndarray

    def spec(self) -> dict[str, Any]:
        return self.process.spec()

    def code(self) -> str:
        return self.process.code() + digest_of_values(self.exog)

    def functions(self) -> list[UserFunction]:
        return self.process.functions()

    def shape(self) -> Shape:
        return Shape(self.process.shape().units, self.exog.shape[1])

    def values_per_replication(self) -> int:
        return self.process.values_per_replication()

    def draw(self, streams: Streams, blocks: int) -> Draws:
        return self.process.draw(streams, blocks)._replace(exog=repeated(self.exog, blocks))


class DrawnRegressors(Dgp):
    """A process beside the regressors of another, of which it is independent."""

    name: ClassVar[str] = "drawn_regressors"

    process: InstanceOf[Dgp]
    source: InstanceOf[Dgp]

    def spec(self) -> dict[str, Any]:
        return {**self.process.spec(), "regressors_of": self.source.spec()}

    def code(self) -> str:
        return self.process.code() + self.source.code()

    def functions(self) -> list[UserFunction]:
        return self.process.functions() + self.source.functions()

    def shape(self) -> Shape:
        return Shape(self.process.shape().units, self.source.shape().regressors)

    def values_per_replication(self) -> int:
        return self.process.values_per_replication() + self.source.values_per_replication()

    def chunk_reps(self) -> int:
        return self.source.chunk_reps()  # a vectorized function's batches must fill it

    def draw(self, streams: Streams, blocks: int) -> Draws:
        other = self.source.draw(lambda part: streams(_SOURCE_STREAMS + part), blocks)
        return self.process.draw(streams, blocks)._replace(exog=other.exog)
