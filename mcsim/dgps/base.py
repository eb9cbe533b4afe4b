"""What a DGP is."""

import math
from collections.abc import Callable
from typing import ClassVar, NamedTuple

import numpy as np

from mcsim.core.components import Component
from mcsim.seasonal.blocks import LANES

# Independent generators, by number. Each random part of a DGP draws from its own, block after
# block, so that a replication does not depend on how many follow it.
Streams = Callable[[int], np.random.Generator]


class Draws(NamedTuple):
    y: np.ndarray  # (block, time, lane), or (block, unit, time, lane) for a panel
    factors: np.ndarray | None = None  # a panel's true components, where they are known
    errors: np.ndarray | None = None
    failure: str = ""  # why a replication could not be drawn, if one could not


class Dgp(Component):
    name: ClassVar[str]

    def draw(self, streams: Streams, blocks: int) -> Draws:
        raise NotImplementedError

    def values_per_replication(self) -> int:
        """How many numbers it draws; this sets the size of a chunk."""
        return self.nobs

    def is_panel(self) -> bool:
        return False


def normal(rng: np.random.Generator, *shape: int) -> np.ndarray:
    """Standard normal draws of this shape, with a last axis of lanes."""
    from mcsim.kernels.processes import fill_normal

    values = np.empty(math.prod(shape) * LANES)
    fill_normal(rng, values)
    return values.reshape(*shape, LANES)
