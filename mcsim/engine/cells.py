"""Cells and their chunks. A chunk is a function of the seed, the cell and its number alone."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mcsim.core import limits
from mcsim.core.errors import ConfigError
from mcsim.core.options import digest
from mcsim.dgps.base import Dgp, Draws
from mcsim.seasonal.blocks import LANES, block_count
from mcsim.statistics.base import BaseTest, Null

# Raise this with any change to the numbers that a seed gives, so that old and new never mix.
REVISION = 1

_CHUNK_VALUES = 2**19  # 4 MB: in cache between the DGP and the test, yet long beside Python's share


@dataclass(frozen=True, eq=False)
class Cell:
    """One DGP with one length. A null cell has its own draws, even if a design has the same DGP."""

    dgp: Dgp
    seed: int
    is_null: bool = False

    @cached_property
    def _entropy(self) -> int:
        return int(digest([self.seed, self.dgp.spec(), self.is_null]), 16)

    @cached_property
    def key(self) -> str:
        return digest([self._entropy, self.dgp.code()])

    @cached_property
    def chunk_reps(self) -> int:
        fitting = max(_CHUNK_VALUES // self.dgp.values_per_replication(), 1)
        if fitting < LANES // 2:
            return LANES
        return int(np.clip(1 << (fitting.bit_length() - 1), 4 * LANES, 4096))

    def draw(self, chunk: int, reps: int) -> Draws:
        """The first ``reps`` replications of a chunk, rounded up to whole blocks."""

        def stream(part: int) -> np.random.Generator:
            seeds = np.random.SeedSequence(self._entropy, spawn_key=(chunk, part))
            return np.random.Generator(np.random.SFC64(seeds))

        return self.dgp.draw(stream, block_count(reps))


@dataclass(frozen=True, eq=False)
class Simulation:
    """One test on one cell."""

    cell: Cell
    test: BaseTest
    reps: int
    # Other results depend on a prerequisite, so it is never extended: its reps are in its key.
    is_prerequisite: bool = False

    def __post_init__(self) -> None:
        dgp, test = self.cell.dgp, self.test
        if test.takes_panel is not None and test.takes_panel != dgp.is_panel():
            kinds = ("one series", "a panel")
            raise ConfigError(
                f"test={test.name} takes {kinds[test.takes_panel]}, but dgp={dgp.name} gives "
                f"{kinds[dgp.is_panel()]}. Panels come from dgp=factor_panel, for "
                "test=seasonal_panic."
            )
        most = limits.MAX_CHUNKS * self.cell.chunk_reps
        if self.reps > most:
            raise ConfigError(f"reps={self.reps:,}: at this size a cell is limited to {most:,}.")

    @classmethod
    def of_null(cls, null: Null, seed: int, reps: int) -> "Simulation":
        return cls(Cell(null.dgp, seed, is_null=True), null.test, reps)

    @cached_property
    def key(self) -> str:
        return digest(
            [self.cell.key, self.test.spec(), self.test.code(), *[self.reps] * self.is_prerequisite]
        )

    @cached_property
    def code(self) -> str:
        """The fingerprints of the users' functions in it."""
        return self.cell.dgp.code() + self.test.code()

    @cached_property
    def effort(self) -> float:
        """The rough cost of a replication, in units of drawing one number."""
        return self.cell.dgp.values_per_replication() + self.test.width() ** 3 / 20

    @cached_property
    def prerequisites(self) -> dict[str, "Simulation"]:
        needed = self.test.prerequisites().items()
        return {
            name: replace(self.of_null(null, self.cell.seed, reps), is_prerequisite=True)
            for name, (null, reps) in needed
        }
