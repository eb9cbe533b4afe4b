"""Computing what a store lacks."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from mcsim.core.errors import McsimError, StoreError
from mcsim.core.messages import note
from mcsim.core.options import digest
from mcsim.distributions.empirical import Empirical
from mcsim.distributions.tally import Tally
from mcsim.engine import backends, budget
from mcsim.engine.blas import single_threaded
from mcsim.engine.cells import REVISION, Simulation
from mcsim.engine.progress import progress
from mcsim.engine.records import Entry, Run
from mcsim.engine.settings import Execution
from mcsim.engine.store import Store
from mcsim.engine.tasks import Part, Task, probe
from mcsim.statistics.base import Nulls

_TASK_SECONDS = 0.25  # what a kill can cost each worker, unless one chunk takes longer
_TASK_VALUES, _TASK_CHUNKS = 2**22, 48  # bound what a task holds before it tallies
_LONG_SECONDS = 5  # a longer run says what it will cost
_ROUGH_REPS = 20_000
_TIMED = 6  # simulations timed for an estimate
_ATTEMPTS = 3  # in a row without progress, when worker processes die


@dataclass(eq=False)
class _Work:
    simulation: Simulation
    entry: Entry
    part: Part
    seconds_per_rep: float  # the latest measurement


def distinct(simulations: Iterable[Simulation]) -> list[Simulation]:
    """Each simulation once, with the most replications that were asked of it."""
    by_key: dict[str, Simulation] = {}
    for simulation in simulations:
        if simulation.reps >= by_key.setdefault(simulation.key, simulation).reps:
            by_key[simulation.key] = simulation
    return list(by_key.values())


def prerequisites(simulations: Iterable[Simulation]) -> list[Simulation]:
    return distinct(needed for s in simulations for needed in s.prerequisites.values())


def execute(
    store: Store, simulations: Sequence[Simulation], execution: Execution, label: str = "Simulating"
) -> None:
    """Bring every simulation to its replications, after the nulls that it needs."""
    simulations = distinct(simulations)
    needed = prerequisites(simulations)
    budget.check(needed + simulations, execution, store.path)
    keeps_draws = budget.keeps_draws([s for s in simulations if not s.cell.is_null], execution)
    with single_threaded():
        if needed:  # every shard needs the whole of these
            whole = execution.model_copy(update={"shard": None})
            _complete(store, _prepare(store, needed, False, whole), whole, f"{label} (nulls)")
        _complete(store, _prepare(store, simulations, keeps_draws, execution), execution, label)


def rough_nulls(simulation: Simulation) -> Nulls:
    """Its prerequisites with few replications, which will do for timing or checking it."""
    store = Store(Run(simulation.cell.seed))
    rough = {
        name: replace(needed, reps=min(needed.reps, _ROUGH_REPS))
        for name, needed in simulation.prerequisites.items()
    }
    execute(store, list(rough.values()), Execution(jobs=1))
    return {name: store.run.entries[s.key].distributions() for name, s in rough.items()}


def estimate_seconds(simulations: Sequence[Simulation], execution: Execution) -> float:
    """The time for all of them from scratch, judged by timing a few on this machine."""

    def cost(simulation: Simulation) -> float:
        nulls = rough_nulls(simulation)
        test, entry = probe(simulation, nulls)
        part = Part(entry.key, test, nulls, entry.offsets, False)
        return budget.seconds_per_replication(simulation, part)

    everything = prerequisites(simulations) + distinct(simulations)
    sample = [everything[i] for i in _spread(len(everything))]
    rate = sum(cost(s) * s.reps for s in sample) / sum(s.effort * s.reps for s in sample)
    total = rate * sum(s.effort * s.reps for s in everything)
    return total / execution.workers() / execution.share()[1]


def _spread(count: int) -> np.ndarray:
    return np.unique(np.linspace(0, count - 1, _TIMED).round().astype(int))


def _prepare(
    store: Store, simulations: Sequence[Simulation], keeps_draws: bool, execution: Execution
) -> list[_Work]:
    """Create or verify each entry, and list those with work left."""
    works, distributions = [], _distributions(store)
    for simulation in simulations:
        stored = store.run.entries.get(simulation.key)
        keeps = keeps_draws and not simulation.cell.is_null
        if stored and stored.revision != REVISION:
            raise _changed_numbers(store)
        starts_over = stored is not None and keeps and _lacks_draws(stored, execution)
        if stored and not starts_over and _is_settled(stored, simulation):
            continue
        nulls = {name: distributions(s.key) for name, s in simulation.prerequisites.items()}
        started = time.perf_counter()
        test, fresh = probe(simulation, nulls)
        seconds = (time.perf_counter() - started) / fresh.probe.shape[1]
        if stored and not stored.gives_same_numbers(fresh):
            raise _changed_numbers(store)
        entry = _aimed(stored, fresh, simulation.reps, keeps, starts_over)
        if starts_over:
            budget.check([replace(simulation, reps=entry.reps)], execution, store.path)
        store.run.entries[simulation.key] = entry
        part = Part(entry.key, test, nulls, entry.offsets, entry.draws is not None)
        works.append(_Work(simulation, entry, part, seconds))
    most = max((w.entry.reps for w in works if w.entry.reps > w.simulation.reps), default=0)
    if most:
        note(f"{store.path} holds more replications than asked for (up to {most:,}); all are used.")
    return works


def _distributions(store: Store) -> Callable[[str], dict[str, Empirical]]:
    """Those of an entry, by its key. Many cells share a null, so each is read once."""
    return cache(lambda key: store.run.entries[key].distributions())


def _lacks_draws(entry: Entry, execution: Execution) -> bool:
    """Draws that were not kept must be made again, which only an explicit wish is worth."""
    return entry.draws is None and bool(execution.keep_draws or not entry.reps_done)


def _is_settled(entry: Entry, simulation: Simulation) -> bool:
    """A user's function is always probed, since it may have changed in a way that has no mark."""
    return not entry.code and entry.reps_done == entry.reps == simulation.reps


def _aimed(stored: Entry | None, fresh: Entry, reps: int, keeps: bool, starts_over: bool) -> Entry:
    """The entry to fill, with room for ``reps`` replications and for all that are finished."""
    if stored:
        if not keeps and reps > stored.reps:
            stored.draws = None
        stored.aim_at(reps)
        if not starts_over:
            return stored
        reps = stored.reps
    fresh.draws = np.zeros((len(fresh.tails), 0)) if keeps else None
    fresh.aim_at(reps)
    return fresh


def recomputed(
    store: Store, simulation: Simulation, entry: Entry, execution: Execution
) -> Tally | None:
    """What ``simulation`` gives on the entry's finished chunks; None if its first block differs."""
    needed = simulation.prerequisites
    if any(s.key not in store.run.entries for s in needed.values()):
        return None
    nulls = {name: store.run.entries[s.key].distributions() for name, s in needed.items()}
    with single_threaded():
        test, fresh = probe(simulation, nulls)
        if not entry.gives_same_numbers(fresh):
            return None
        part, tally = Part(entry.key, test, nulls, entry.offsets, False), fresh.tally
        tasks = (
            Task(simulation.cell, [part], np.array([[chunk, 0, entry.done[chunk]]]))
            for chunk in np.flatnonzero(entry.done)
        )
        with (
            progress("Confirming what is stored", entry.reps_done) as advance,
            backends.outcomes(tasks, execution) as stream,
        ):
            for (piece,), _ in stream:
                tally += piece.tally
                advance(piece.spans[0, 2])
    return tally


def _changed_numbers(store: Store) -> StoreError:
    return StoreError(
        f"{store.path} was made by code that gave other numbers than today's (mcsim, NumPy or "
        "your own function has changed), so the two are not mixed. The file can still be read; "
        "to simulate, choose another out=."
    )


def _missing(entry: Entry, execution: Execution) -> np.ndarray:
    """The numbers of this shard's unfinished chunks."""
    chunks = np.flatnonzero(entry.done < entry.wanted())
    remainder, shards = execution.share()
    # Cells start at different shards, or the first shard would get every small cell.
    first = int(digest(entry.dgp)[:6], 16) if shards > 1 else 0
    return chunks[(chunks + first) % shards == remainder]


def _reps_left(entry: Entry, execution: Execution) -> int:
    return int((entry.wanted() - entry.done)[_missing(entry, execution)].sum(dtype=np.int64))


def _complete(store: Store, works: list[_Work], execution: Execution, label: str) -> None:
    left = {work.entry.key: _reps_left(work.entry, execution) for work in works}
    pending = {work.entry.key: work for work in works if left[work.entry.key]}
    if works:
        store.save()
    if not pending:
        return
    _announce(list(pending.values()), left, execution, label)
    total = sum(work.simulation.effort * left[key] for key, work in pending.items())
    with progress(label, total) as advance:
        deaths = 0
        while True:
            try:
                with backends.outcomes(_tasks(pending.values(), execution), execution) as stream:
                    for pieces, seconds in stream:
                        store.add(pieces)
                        deaths, reps = 0, np.diff(pieces[0].spans[:, 1:]).sum()
                        for work in (pending[piece.key] for piece in pieces):
                            work.seconds_per_rep = seconds / reps / len(pieces)
                            advance(work.simulation.effort * reps)
                break
            except BrokenExecutor as error:
                deaths += 1
                if deaths == _ATTEMPTS:
                    store.save()
                    raise McsimError(
                        "Worker processes keep dying, perhaps for lack of memory or in your own "
                        "code. Finished work is stored; the same command resumes."
                    ) from error
                note("A worker died; its chunks are being done again.")
    store.save()


def _announce(works: list[_Work], left: dict[str, int], execution: Execution, label: str) -> None:
    """Say what a long run will cost. The probes' times are upper bounds, so they come first."""
    workers = execution.workers()
    if sum(w.seconds_per_rep * left[w.entry.key] for w in works) < 4 * _LONG_SECONDS * workers:
        return
    sample = [works[i] for i in _spread(len(works))]
    for work in sample:
        work.seconds_per_rep = budget.seconds_per_replication(work.simulation, work.part)
    timed = sum(work.seconds_per_rep * left[work.entry.key] for work in sample)
    sizes = [sum(w.simulation.effort * left[w.entry.key] for w in some) for some in (works, sample)]
    seconds = timed * sizes[0] / sizes[1] / workers
    if seconds > _LONG_SECONDS:
        reps = sum(left[work.entry.key] for work in works)
        note(
            f"{label}: {reps:,} replications, about {budget.duration(seconds)} with jobs={workers}."
        )


def _tasks(works: Iterable[_Work], execution: Execution) -> Iterator[Task]:
    """Tasks of about equal duration. Tests that lack the same chunks of a cell share its draws."""
    by_cell: dict[str, list[_Work]] = defaultdict(list)
    for work in works:
        by_cell[work.simulation.cell.key].append(work)
    for cell_works in by_cell.values():
        alike: dict[tuple[int, bytes, bytes], list[_Work]] = defaultdict(list)
        for work in cell_works:
            missing = _missing(work.entry, execution)
            alike[work.entry.reps, missing.tobytes(), work.entry.done[missing].tobytes()].append(
                work
            )
        for group in alike.values():
            cell, entry = group[0].simulation.cell, group[0].entry
            chunks = _missing(entry, execution)
            spans = np.column_stack([chunks, entry.done[chunks], entry.wanted()[chunks]])
            most = _TASK_VALUES // (cell.chunk_reps * sum(len(w.entry.tails) for w in group))
            while len(spans):
                seconds = cell.chunk_reps * sum(work.seconds_per_rep for work in group)
                count = min(int(_TASK_SECONDS / seconds), most, _TASK_CHUNKS)
                if len(by_cell) < execution.workers():  # leave no worker idle at the end
                    count = min(count, max(len(spans) // execution.workers(), 4))
                count = max(count, 1)
                yield Task(cell, [work.part for work in group], spans[:count])
                spans = spans[count:]
