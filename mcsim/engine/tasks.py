"""The work that a worker does: some chunks of one stream of draws, for some tests."""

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
    """One simulation's share of a task."""

    key: str
    cell: Cell
    test: BaseTest
    nulls: Nulls
    offsets: np.ndarray
    kept_reps: int = 0  # the draws of the replications before this one are handed back


class Task(NamedTuple):
    parts: list[Part]  # of one cell, or of cells with common draws
    spans: np.ndarray  # as in a Piece

    def packed(self) -> bytes:
        """The task as bytes, for ``perform_packed`` in another process."""
        components = [component for part in self.parts for component in (part.cell.dgp, part.test)]
        return pack(self, [f for component in components for f in component.functions()])

    def perform(self) -> "Outcome":
        return perform(self)


class Outcome(NamedTuple):
    pieces: list[Piece]
    seconds: float


def perform(task: Task) -> Outcome:
    """Draw each chunk of a cell once, and run all that cell's tests on it."""
    started = time.perf_counter()
    total = new_reps(task.spans)
    collectors = {part.key: Collector(part.offsets, total) for part in task.parts}
    kept: dict[str, list[np.ndarray]] = {part.key: [] for part in task.parts}
    by_cell: dict[str, list[Part]] = {}
    for part in task.parts:
        by_cell.setdefault(part.cell.key, []).append(part)
    with np.errstate(all="ignore"):  # what overflows is counted as failed
        for chunk, before, reps in task.spans.tolist():
            shocks: dict[Any, Any] = {}
            for parts in by_cell.values():
                cell = parts[0].cell
                draws = cell.draw(chunk, cell.reps_for((part.test for part in parts), reps), shocks)
                for part in parts:
                    values = part.test.evaluate(draws, part.nulls)[:, :reps]
                    collectors[part.key].add(values, before)
                    if (end := part.kept_reps - chunk * cell.chunk_reps) > before:
                        kept[part.key].append(values[:, before:end])
                del draws  # so that the next chunk gets its memory, which is still in cache
    pieces = [
        Piece(key, task.spans, collector.tally(), np.hstack(kept[key]) if kept[key] else None)
        for key, collector in collectors.items()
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
        stream=cell.stream,
        sources=sources_of(simulation.functions),
        defaults={group: options for group, options in defaults.items() if options},
    )
