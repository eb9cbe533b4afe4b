"""One replication of a stored entry, drawn and tested again."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mcsim.dgps.base import Sample
from mcsim.engine.blas import single_threaded
from mcsim.engine.cells import Cell, Simulation
from mcsim.engine.records import Entry, Run, are_close
from mcsim.engine.tasks import prepared
from mcsim.seasonal.blocks import LANES


class Retested(NamedTuple):
    values: np.ndarray  # (statistic, replication): its chunk, as far as the replication itself
    error: Exception | None


def draw(cell: Cell, replication: int) -> Sample:
    chunk, place = divmod(replication, cell.chunk_reps)
    with single_threaded(), np.errstate(all="ignore"):
        return cell.draw(chunk, place + 1).sample(place)


class Retester:
    """Tests replications of an entry again, each from the start of its chunk.

    It must start there, because a function's random numbers depend on its earlier calls.
    """

    def __init__(self, run: Run, entry: Entry, simulation: Simulation) -> None:
        self._entry = entry
        self._cell = simulation.cell
        needed = simulation.prerequisites.items()
        self._nulls = {name: run.entries[s.key].distributions() for name, s in needed}
        with single_threaded():
            self._test, _ = prepared(simulation)

    def at(self, replication: int) -> Retested:
        chunk, place = divmod(replication, self._cell.chunk_reps)
        raised: dict[int, Exception] = {}
        with single_threaded(), np.errstate(all="ignore"):
            draws = self._cell.draw(chunk, self._cell.reps_for([self._test], place + 1))
            values = self._test.evaluate(draws._replace(raised=raised), self._nulls)
            error = raised.get(place)
            if np.isnan(values[:, place]).any():
                assert draws.streams
                error = self._cell.dgp.error_of(draws.streams, place) or error
        return Retested(values[:, : place + 1], error)

    def confirms(self, replication: int) -> bool:
        """Whether the stored first replications come out again, and this one if it is stored."""
        entry = self._entry
        if self._test.tails() != entry.tails:
            return False
        if not are_close(entry.first_values, self.at(LANES - 1).values):
            return False
        if entry.draws is None:
            return True
        values = self.at(replication).values
        start = replication + 1 - values.shape[1]
        stored = entry.draws[:, start : replication + 1]
        # The tolerance goes by the largest value, so the first are added: one may be near 0.
        return are_close(
            np.hstack([entry.first_values, stored]), np.hstack([entry.first_values, values])
        )

    def first_failed(self) -> int | None:
        return next(self._failed(), None)

    def _failed(self) -> Iterator[int]:
        entry = self._entry
        if entry.draws is not None:
            finished = entry.finished()
            has_failed = np.isnan(entry.draws[:, finished]).any(axis=0)
            yield from finished[has_failed].tolist()
            return
        for chunk in np.flatnonzero(entry.done).tolist():
            start = chunk * entry.chunk_reps
            values = self.at(start + int(entry.done[chunk]) - 1).values
            has_failed = np.isnan(values).any(axis=0)
            yield from (start + np.flatnonzero(has_failed)).tolist()
