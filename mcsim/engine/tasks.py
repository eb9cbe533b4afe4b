"""The work that a worker does: some chunks of one cell, for some tests."""

import time
from typing import Any, NamedTuple

import numpy as np

from mcsim.core.errors import ConfigError
from mcsim.core.functions import sources_of, watched
from mcsim.core.packing import pack, unpack
from mcsim.dgps.base import Draws
from mcsim.distributions.tally import MAX_STATISTICS, Collector, Tally, offsets_for
from mcsim.engine.blas import single_threaded
from mcsim.engine.cells import REVISION, Cell, Simulation
from mcsim.engine.records import Entry, Piece, new_reps
from mcsim.seasonal.blocks import LANES
from mcsim.statistics.base import BaseTest, Nulls


class Part(NamedTuple):
    """One test's share of a task."""

    key: str
    test: BaseTest
    nulls: Nulls
    offsets: np.ndarray
    keeps_draws: bool


class Task(NamedTuple):
    cell: Cell
    parts: list[Part]
    spans: np.ndarray  # as in a Piece

    def packed(self) -> bytes:
        """The task as bytes, for ``perform_packed`` in another process."""
        components = [self.cell.dgp, *(part.test for part in self.parts)]
        return pack(self, [f for component in components for f in component.functions()])

    def perform(self) -> "Outcome":
        return perform(self)


class Outcome(NamedTuple):
    pieces: list[Piece]
    seconds: float


def perform(task: Task) -> Outcome:
    """Draw each chunk once, and run all the task's tests on it."""
    started = time.perf_counter()
    total = new_reps(task.spans)
    collectors = [Collector(part.offsets, total) for part in task.parts]
    kept_by_part: list[list[np.ndarray]] = [[] for _ in task.parts]
    with np.errstate(all="ignore"):  # what overflows is counted as failed
        for chunk, before, reps in task.spans.tolist():
            needed = task.cell.reps_for((part.test for part in task.parts), reps)
            draws = task.cell.draw(chunk, needed)
            for part, collector, kept in zip(task.parts, collectors, kept_by_part, strict=True):
                values = part.test.evaluate(draws, part.nulls)[:, :reps]
                collector.add(values, before)
                if part.keeps_draws:
                    kept.append(values[:, before:])
            del draws  # so that the next chunk gets its memory, which is still in cache
    pieces = [
        Piece(part.key, task.spans, collector.tally(), np.hstack(kept) if kept else None)
        for part, collector, kept in zip(task.parts, collectors, kept_by_part, strict=True)
    ]
    return Outcome(pieces, time.perf_counter() - started)


def perform_packed(packed: bytes, revision: int) -> Any:
    """A task of any kind, in another process, which may have another mcsim."""
    if revision != REVISION:
        raise ConfigError("A worker runs an mcsim whose numbers differ. Install the same version.")
    with single_threaded():
        return unpack(packed).perform()


def prepared(simulation: Simulation) -> tuple[BaseTest, Draws]:
    """The test made ready, and the first draws. A user's test must run to learn its statistics."""
    cell = simulation.cell
    with np.errstate(all="ignore"):
        with watched(cell.dgp.functions()):
            draws = cell.draw(0, cell.reps_for([simulation.test], LANES))
        if draws.failure and np.isnan(draws.y).all():
            raise ConfigError(f"Your DGP failed on each of its first replications: {draws.failure}")
        with watched(simulation.test.functions()):
            return simulation.test.prepared(draws), draws


def first_block(simulation: Simulation, nulls: Nulls) -> tuple[BaseTest, Entry]:
    """Run the first block: the test made ready, and an empty entry that records the outcome."""
    cell = simulation.cell
    test, draws = prepared(simulation)
    with np.errstate(all="ignore"):
        with watched(test.functions()):
            values = test.evaluate(draws, nulls)[:, :LANES]
        if simulation.functions:
            again = test.evaluate(cell.draw(0, draws.reps), nulls)[:, :LANES]
            if not np.array_equal(values, again, equal_nan=True):
                raise ConfigError(
                    "Your function gave other numbers when called again, so its results could not "
                    "be reproduced. A DGP or a statistic must draw from its argument rng only."
                )
    if not 0 < len(values) <= MAX_STATISTICS:
        raise ConfigError(f"A test has 1 to {MAX_STATISTICS} statistics; this has {len(values)}.")
    defaults = {"dgp": cell.dgp.defaults(), "test": test.defaults()}
    return test, Entry(
        key=simulation.key,
        dgp=cell.dgp.spec(),
        test=test.spec(),
        code=simulation.code,
        tails=test.tails(),
        variables=test.variables(),
        revision=REVISION,
        chunk_reps=cell.chunk_reps,
        reps=0,
        first_values=values,
        offsets=offsets_for(values),
        done=np.zeros(0, np.uint16),
        tally=Tally.empty(len(values)),
        draws=None,
        sources=sources_of(simulation.functions),
        defaults={group: options for group, options in defaults.items() if options},
    )
