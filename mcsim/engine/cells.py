"""Cells and their chunks. A chunk is a function of the seed, the cell and its number alone."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mcsim.core import limits
from mcsim.core.errors import ConfigError
from mcsim.core.functions import UserFunction
from mcsim.core.options import digest
from mcsim.dgps.base import TEST_STREAM, CommonGenerator, Dgp, Draws
from mcsim.seasonal.blocks import block_count
from mcsim.statistics.base import BaseTest, Null

# Raise this with any change to the numbers that a seed gives, so that old and new never mix.
REVISION = 1


def cell_key(identity: int, code: str) -> str:
    """``code`` is the fingerprint of a user's DGP. It is in the key, but not in the seed."""
    return digest([identity, code])


def own_stream(seed: int, dgp: Mapping[str, Any], is_null: bool) -> str:
    """What seeds a cell that shares its draws with no other. ``dgp`` is its spec."""
    return digest([seed, dgp, is_null])


def divided_up(count: int, size: int) -> int:
    """``count / size``, rounded up."""
    return (count + size - 1) // size


@dataclass(frozen=True, eq=False)
class Cell:
    """One DGP with one length. A null cell has its own draws, even if a design has the same DGP."""

    dgp: Dgp
    seed: int
    is_null: bool = False
    is_common: bool = False  # it shares its random numbers with those that differ only in options

    @cached_property
    def stream(self) -> str:
        """What seeds it. Cells that have the same one see the same random numbers."""
        dgp = self.dgp
        if not self.is_common:
            return own_stream(self.seed, dgp.spec(), self.is_null)
        # Samples that take more numbers, as with a burn-in, would not be in step.
        return digest([self.seed, dgp.label, dgp.period, dgp.nobs, dgp.values_per_replication()])

    @cached_property
    def identity(self) -> int:
        """All that tells it from other cells, but for the code of a user's DGP."""
        return int(digest([self.stream, self.dgp.spec()]) if self.is_common else self.stream, 16)

    @cached_property
    def key(self) -> str:
        return cell_key(self.identity, self.dgp.code())

    @cached_property
    def chunk_reps(self) -> int:
        return self.dgp.chunk_reps()

    def reps_for(self, tests: Iterable[BaseTest], reps: int) -> int:
        """How many of a chunk's replications these tests must get, for the first ``reps``."""
        batch = max(test.batch_reps() for test in tests)
        return min(divided_up(reps, batch) * batch, self.chunk_reps)

    def draw(self, chunk: int, reps: int, drawn: dict[Any, Any] | None = None) -> Draws:
        """The first ``reps`` replications of a chunk, rounded up to whole blocks.

        Cells with common draws pass one ``drawn``, and then only the first draws their shocks.
        """

        def stream(part: int) -> np.random.Generator:
            bits = np.random.SFC64(
                np.random.SeedSequence(int(self.stream, 16), spawn_key=(chunk, part))
            )
            if not self.is_common or part >= TEST_STREAM:
                return np.random.Generator(bits)
            rng = CommonGenerator(bits)
            rng.drawn = {} if drawn is None else drawn
            return rng

        return self.dgp.draw(stream, block_count(reps))._replace(streams=stream)


@dataclass(frozen=True, eq=False)
class Simulation:
    """One test on one cell."""

    cell: Cell
    test: BaseTest
    reps: int
    # Other results depend on a prerequisite, so it is never extended: its reps are in its key.
    is_prerequisite: bool = False
    is_paired: bool = False  # it may be compared with others on its draws, so it keeps early ones

    def __post_init__(self) -> None:
        dgp, test = self.cell.dgp, self.test
        if not test.accepts(dgp.shape()):
            if dgp.shape().units is None:
                takes, remedy = "a panel", "Give dgp.units=, or use dgp=factor_panel."
            else:
                takes, remedy = "one series", "Choose one with test.column=1."
            raise ConfigError(
                f"test={test.label} takes {takes}, but dgp={dgp.label} gives {dgp.shape()}. "
                + remedy
            )
        most = limits.MAX_CHUNKS * self.cell.chunk_reps
        if self.reps > most:
            raise ConfigError(f"reps={self.reps:,}: at this size a cell is limited to {most:,}.")

    @classmethod
    def of_null(cls, null: Null, seed: int, reps: int) -> "Simulation":
        return cls(Cell(null.dgp, seed, is_null=True), null.test, reps)

    @cached_property
    def key(self) -> str:
        return self._key(self.cell.key, self.test.code())

    @cached_property
    def former_key(self) -> str:
        """Its key in a file that was written while docstrings counted."""
        dgp_code = self.cell.dgp.former_code()
        return self._key(cell_key(self.cell.identity, dgp_code), self.test.former_code())

    def _key(self, of_cell: str, test_code: str) -> str:
        identity: list[object] = [of_cell, self.test.spec(), test_code]
        if self.is_prerequisite:
            identity.append(self.reps)
        return digest(identity)

    @cached_property
    def code(self) -> str:
        """The fingerprints of the users' functions in it."""
        return self.cell.dgp.code() + self.test.code()

    @cached_property
    def functions(self) -> list[UserFunction]:
        return self.cell.dgp.functions() + self.test.functions()

    @cached_property
    def opaque(self) -> list[str]:
        """What those functions hold or call that their fingerprints cannot see into."""
        return sorted({kind for function in self.functions for kind in function.fingerprint.opaque})

    @cached_property
    def effort(self) -> float:
        """The rough cost of a replication, in units of drawing one number."""
        return self.cell.dgp.values_per_replication() + self.test.effort()

    @cached_property
    def prerequisites(self) -> dict[str, "Simulation"]:
        """The nulls that the test consults in each replication, by the names that it gives them."""
        needed = {}
        for name, ((dgp, test), reps) in self.test.prerequisites().items():
            null = Null(self.cell.dgp.observing(dgp), test)
            needed[name] = replace(self.of_null(null, self.cell.seed, reps), is_prerequisite=True)
        return needed
