"""The work that a worker does: some chunks of one cell, for some tests."""

import pickle
import time
from typing import NamedTuple

import numpy as np

from mcsim.core.errors import ConfigError
from mcsim.distributions.tally import MAX_STATISTICS, Tally, offsets_for
from mcsim.engine.blas import single_threaded
from mcsim.engine.cells import REVISION, Cell, Simulation
from mcsim.engine.records import Entry, Piece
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


class Outcome(NamedTuple):
    pieces: list[Piece]
    seconds: float


def perform(task: Task) -> Outcome:
    started = time.perf_counter()
    chunks: list[list[tuple[np.ndarray, int]]] = [[] for _ in task.parts]
    with np.errstate(all="ignore"):  # what overflows is counted as failed
        for chunk, before, reps in task.spans.tolist():
            draws = task.cell.draw(chunk, reps)
            for part, results in zip(task.parts, chunks, strict=True):
                results.append((part.test.evaluate(draws, part.nulls)[:, :reps], before))
    pieces = []
    for part, results in zip(task.parts, chunks, strict=True):
        kept = np.hstack([v[:, before:] for v, before in results]) if part.keeps_draws else None
        pieces.append(Piece(part.key, task.spans, Tally.of(results, part.offsets), kept))
    return Outcome(pieces, time.perf_counter() - started)


def perform_packed(packed: bytes, revision: int) -> Outcome:
    """``perform`` in another process, which may have another mcsim."""
    if revision != REVISION:
        raise ConfigError("A worker runs an mcsim whose numbers differ. Install the same version.")
    with single_threaded():
        return perform(pickle.loads(packed))


def probe(simulation: Simulation, nulls: Nulls) -> tuple[BaseTest, Entry]:
    """Run the first block: the test made ready, and an empty entry that records the outcome."""
    cell, code = simulation.cell, simulation.code
    with np.errstate(all="ignore"):
        draws = cell.draw(0, LANES)
        if draws.failure and np.isnan(draws.y).all():
            raise ConfigError(f"Your DGP failed on each of its first replications: {draws.failure}")
        test = simulation.test.prepared(draws)
        values = test.evaluate(draws, nulls)
        if code and not np.array_equal(values, test.evaluate(cell.draw(0, LANES), nulls), True):
            raise ConfigError(
                "Your function gave other numbers when called again, so its results could not be "
                "reproduced. A DGP must draw from its argument rng only, and a statistic must "
                "depend on y only."
            )
    if not 0 < len(values) <= MAX_STATISTICS:
        raise ConfigError(f"A test has 1 to {MAX_STATISTICS} statistics; this has {len(values)}.")
    return test, Entry(
        key=simulation.key,
        dgp=cell.dgp.spec(),
        test=test.spec(),
        code=code,
        tails=test.tails(),
        variables=test.variables(),
        revision=REVISION,
        chunk_reps=cell.chunk_reps,
        reps=0,
        probe=values,
        offsets=offsets_for(values),
        done=np.zeros(0, np.uint16),
        tally=Tally.empty(len(values)),
        draws=None,
    )
