"""Computing what a store lacks."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from mcsim.core.errors import McsimError, StoreError
from mcsim.core.messages import note
from mcsim.core.options import digest
from mcsim.distributions.empirical import Empirical
from mcsim.distributions.tally import Tally
from mcsim.engine import backends, budget
from mcsim.engine.blas import single_threaded
from mcsim.engine.cells import REVISION, Simulation
from mcsim.engine.forecast import Load, forecast
from mcsim.engine.progress import progress
from mcsim.engine.records import Entry, Run
from mcsim.engine.settings import Execution
from mcsim.engine.store import Store
from mcsim.engine.tasks import Part, Task, probe
from mcsim.statistics.base import Nulls

_TASK_SECONDS = 0.25  # what a kill can cost each worker, unless one chunk takes longer
_LAST_TASK_SECONDS = 0.01  # tasks shrink to this, so that the workers finish together
_TASK_VALUES, _TASK_CHUNKS = 2**22, 48  # bound what a task holds before it tallies
_LONG_SECONDS = 5  # a longer run says what it will cost
_ROUGH_REPS = 20_000
_ATTEMPTS = 3  # in a row without progress, when worker processes die


@dataclass(eq=False)
class _Work:
    simulation: Simulation
    entry: Entry
    part: Part
    seconds_per_rep: float  # the latest measurement


class _Group(NamedTuple):
    """Tests that lack the same chunks of a cell, and so share its draws."""

    works: list[_Work]
    spans: np.ndarray  # as in a Piece
    reps: int

    @property
    def effort(self) -> float:
        """Of one replication."""
        return sum(work.simulation.effort for work in self.works)

    def parts(self) -> list[Part]:
        return [work.part for work in self.works]

    def load(self) -> Load:
        return Load(self.works[0].simulation.cell, self.reps, self.effort * self.reps, self.parts)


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


def rough_nulls(simulation: Simulation, store: Store | None = None) -> Nulls:
    """Its prerequisites with few replications, which will do for timing or checking it."""
    store = store or Store(Run(simulation.cell.seed))
    rough = {
        name: replace(needed, reps=min(needed.reps, _ROUGH_REPS))
        for name, needed in simulation.prerequisites.items()
    }
    execute(store, list(rough.values()), Execution(jobs=1))
    return {name: store.run.entries[s.key].distributions() for name, s in rough.items()}


def estimate_seconds(simulations: Sequence[Simulation], execution: Execution) -> float:
    """The time for all of them from scratch, judged by timing a few on this machine."""
    rough = Store(Run(simulations[0].cell.seed))

    def parts(sharing: list[Simulation]) -> list[Part]:
        found = []
        for simulation in sharing:
            nulls = rough_nulls(simulation, rough)
            test, entry = probe(simulation, nulls)
            found.append(Part(entry.key, test, nulls, entry.offsets, False))
        return found

    alike: dict[tuple[Any, ...], list[Simulation]] = defaultdict(list)
    for simulation in prerequisites(simulations) + distinct(simulations):
        alike[simulation.cell.key, simulation.reps, simulation.is_prerequisite].append(simulation)
    loads = []
    for sharing in alike.values():
        first = sharing[0]
        shards = 1 if first.is_prerequisite else execution.share()[1]
        reps = -(-first.reps // shards)
        effort = reps * sum(simulation.effort for simulation in sharing)
        loads.append(Load(first.cell, reps, effort, partial(parts, sharing)))
    with single_threaded():
        return sum(forecast(loads, execution))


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


def _missing(entry: Entry, share: tuple[int, int]) -> np.ndarray:
    """The spans of this shard's unfinished chunks."""
    spans = np.empty((len(entry.done), 3), np.int64)
    spans[:, 0], spans[:, 1], spans[:, 2] = np.arange(len(spans)), entry.done, entry.wanted()
    is_missing, (remainder, shards) = spans[:, 1] < spans[:, 2], share
    if shards > 1:
        # Cells start at different shards, or the first shard would get every small cell.
        first = int(digest(entry.dgp)[:6], 16)
        is_missing &= (spans[:, 0] + first) % shards == remainder
    return spans[is_missing]


def _groups(works: list[_Work], execution: Execution) -> list[_Group]:
    """What is left to do."""
    share, groups = execution.share(), dict[tuple[str, bytes], _Group]()
    for work in works:
        spans = _missing(work.entry, share)
        if len(spans):
            group = _Group([], spans, _reps(spans))
            key = work.simulation.cell.key, spans.tobytes()
            groups.setdefault(key, group).works.append(work)
    return list(groups.values())


def _reps(spans: np.ndarray) -> int:
    return sum(now - before for _, before, now in spans.tolist())


def _complete(store: Store, works: list[_Work], execution: Execution, label: str) -> None:
    if works:
        store.save()
    groups, by_key = _groups(works, execution), {work.entry.key: work for work in works}
    if not groups:
        return
    _announce(groups, execution, label)
    with progress(label, sum(group.effort * group.reps for group in groups)) as advance:
        deaths = 0
        while True:
            try:
                with backends.outcomes(_tasks(groups, execution.workers()), execution) as stream:
                    for pieces, seconds in stream:
                        store.add(pieces)
                        deaths, reps = 0, _reps(pieces[0].spans)
                        for work in (by_key[piece.key] for piece in pieces):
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
                groups = _groups(works, execution)
    store.save()


def _announce(groups: list[_Group], execution: Execution, label: str) -> None:
    """Say what a long run will cost. The probes' times are upper bounds, so they come first."""
    workers = execution.workers()
    at_most = sum(work.seconds_per_rep * group.reps for group in groups for work in group.works)
    if at_most < 4 * _LONG_SECONDS * workers:
        return
    seconds = forecast([group.load() for group in groups], execution, _LONG_SECONDS).seconds
    if seconds > _LONG_SECONDS:
        reps = sum(group.reps * len(group.works) for group in groups)
        note(
            f"{label}: {reps:,} replications, about {budget.duration(seconds)} with jobs={workers}."
        )


def _tasks(groups: list[_Group], workers: int) -> Iterator[Task]:
    """Tasks of about equal duration, but shorter towards the end."""
    effort_left = sum(group.effort * group.reps for group in groups)
    for group in groups:
        cell, spans, parts = group.works[0].simulation.cell, group.spans, group.parts()
        statistics = sum(len(work.entry.tails) for work in group.works)
        most = min(_TASK_VALUES // (cell.chunk_reps * statistics), _TASK_CHUNKS)
        while len(spans):
            seconds = cell.chunk_reps * sum(work.seconds_per_rep for work in group.works)
            count = min(_TASK_SECONDS / seconds, most)
            if workers > 1:
                half_a_share = effort_left / (group.effort * cell.chunk_reps) / (2 * workers)
                count = min(count, max(half_a_share, _LAST_TASK_SECONDS / seconds))
            count = max(int(count), 1)
            yield Task(cell, parts, spans[:count])
            effort_left -= group.effort * _reps(spans[:count])
            spans = spans[count:]
