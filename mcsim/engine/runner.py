"""Computing what a store lacks."""

import time
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from mcsim.core.errors import McsimError, StoreError
from mcsim.core.messages import note
from mcsim.core.options import digest
from mcsim.distributions.empirical import Empirical
from mcsim.engine import backends, budget
from mcsim.engine.blas import single_threaded
from mcsim.engine.cells import REVISION, Cell, Simulation
from mcsim.engine.forecast import Load
from mcsim.engine.pace import Announcement, LockWatch
from mcsim.engine.progress import progress
from mcsim.engine.records import Entry, Run, new_reps, spare_key
from mcsim.engine.settings import Execution
from mcsim.engine.store import Store
from mcsim.engine.tasks import Part, Task, first_block
from mcsim.statistics.base import BaseTest, Nulls

_TASK_SECONDS = 0.25  # what a kill can cost each worker, unless one chunk takes longer
_LAST_TASK_SECONDS = 0.01  # tasks shrink to this, so that the workers finish together
_TASK_VALUES, _TASK_CHUNKS = 2**22, 48  # bound what a task holds before it tallies
_TASK_CELLS = 10  # with common draws; more would save little, and make a task long and large
_ROUGH_REPS = 20_000  # of a null that serves only to time or check a test
_ATTEMPTS = 3  # in a row without progress, when worker processes die


@dataclass(eq=False)
class _Work:
    """A simulation that is not finished, with the entry that it fills."""

    simulation: Simulation
    entry: Entry
    test: BaseTest  # made ready
    nulls: Nulls
    seconds_per_rep: float  # the latest measurement

    def part(self) -> Part:
        entry = self.entry
        kept = entry.early if entry.draws is None else entry.draws
        kept_reps = 0 if kept is None else kept.shape[1]
        return Part(
            entry.key, self.simulation.cell, self.test, self.nulls, entry.offsets, kept_reps
        )


class _Group(NamedTuple):
    """Simulations that lack the same chunks of one stream, and so share its draws."""

    works: list[_Work]
    spans: np.ndarray  # as in a Piece
    reps: int

    @property
    def cell(self) -> Cell:
        return self.works[0].simulation.cell

    @property
    def effort(self) -> float:
        """The rough cost of one replication, for all its tests."""
        return sum(work.simulation.effort for work in self.works)

    def parts(self) -> list[Part]:
        return [work.part() for work in self.works]

    def load(self) -> Load:
        return Load(self.cell, self.reps, self.effort * self.reps, self.parts)


def distinct(simulations: Iterable[Simulation]) -> list[Simulation]:
    """Each simulation once, with the most replications that were asked of it."""
    by_key: dict[str, Simulation] = {}
    for simulation in simulations:
        earlier = by_key.get(simulation.key)
        if earlier is None or simulation.reps >= earlier.reps:
            by_key[simulation.key] = simulation
    return list(by_key.values())


def prerequisites(simulations: Iterable[Simulation]) -> list[Simulation]:
    """The nulls that their tests consult in each replication, as a sequential test does."""
    return distinct(needed for s in simulations for needed in s.prerequisites.values())


def execute(
    store: Store, simulations: Sequence[Simulation], execution: Execution, label: str = "Simulating"
) -> None:
    """Bring every simulation to its replications, after the nulls that it needs."""
    simulations = distinct(simulations)
    budget.check(prerequisites(simulations) + simulations, execution, store.path)
    keeping = _keeping_draws(simulations, execution)
    with single_threaded():
        _complete_prerequisites(store, simulations, execution, label)
        works = _prepare(store, simulations, keeping)
        # Draws that were not kept must be made again, which only an explicit wish is worth.
        lacking = [w for w in works if w.entry.key in keeping and w.entry.draws is None]
        if lacking and execution.keep_draws:
            _replace(store, [work.simulation for work in lacking], execution, keeping, label)
            store.save()
            works = [work for work in works if store.run.entries[work.entry.key] is work.entry]
        _complete(store, works, execution, label)
        if bunched := _needing_draws(store.run, simulations, execution):
            keys = {simulation.key for simulation in bunched}
            _replace(store, bunched, execution, keys, f"{label} (again, to keep a bunched tail)")
            store.save()


def execute_afresh(
    store: Store, simulations: Sequence[Simulation], execution: Execution, label: str
) -> None:
    """As ``execute``, but whatever is stored for them is replaced. The caller saves that."""
    simulations = distinct(simulations)
    with single_threaded():
        _complete_prerequisites(store, simulations, execution, label)
        _replace(store, simulations, execution, _keeping_draws(simulations, execution), label)


def rough_nulls(simulation: Simulation, store: Store | None = None) -> Nulls:
    """Its prerequisites with few replications, which will do for timing or checking it."""
    store = store or Store(Run(simulation.cell.seed))
    rough = {
        name: replace(needed, reps=min(needed.reps, _ROUGH_REPS))
        for name, needed in simulation.prerequisites.items()
    }
    execute(store, list(rough.values()), Execution(jobs=1))
    return {name: store.run.entries[s.key].distributions() for name, s in rough.items()}


def _keeping_draws(simulations: Sequence[Simulation], execution: Execution) -> set[str]:
    """The keys of those whose draws are kept."""
    keeps = budget.keeps_draws(simulations, execution)
    return {simulation.key for simulation in simulations if keeps and not simulation.cell.is_null}


def _needing_draws(
    run: Run, simulations: Sequence[Simulation], execution: Execution
) -> list[Simulation]:
    """Those that are finished, but whose histograms will not do; nulls too."""
    if execution.keep_draws is False:
        return []
    entries = [(simulation, run.entries[simulation.key]) for simulation in simulations]
    needing = [(s, entry) for s, entry in entries if entry.is_complete and entry.needs_draws()]
    values = sum(entry.reps * len(entry.tails) for _, entry in needing)
    is_affordable = execution.keep_draws or values <= budget.BUNCHED_VALUES
    return [simulation for simulation, _ in needing] if is_affordable else []


def _complete_prerequisites(
    store: Store, simulations: Sequence[Simulation], execution: Execution, label: str
) -> None:
    whole = execution.model_copy(update={"shard": None})  # every shard needs the whole of these
    works = _prepare(store, prerequisites(simulations), keeping=())
    _complete(store, works, whole, f"{label} (nulls)")


def _prepare(
    store: Store, simulations: Sequence[Simulation], keeping: Collection[str]
) -> list[_Work]:
    """Create or verify each entry, and list those with work left."""
    works = []
    distributions = _distributions(store)
    for simulation in simulations:
        stored = store.run.entries.get(simulation.key)
        if stored and stored.revision != REVISION:
            raise _changed_numbers(store)
        keeps = simulation.key in keeping
        is_whole = stored and stored.reps_done == stored.reps == simulation.reps
        if stored and is_whole and (stored.draws is not None or not keeps):
            continue
        work = _begun_afresh(simulation, distributions)
        if stored and not stored.gives_same_numbers(work.entry):
            raise _changed_numbers(store)
        works.append(_begun(store, work, stored, keeps))
    most = max((w.entry.reps for w in works if w.entry.reps > w.simulation.reps), default=0)
    if most:
        note(f"{store.path} holds more replications than asked for (up to {most:,}); all are used.")
    return works


def _replace(
    store: Store,
    simulations: Sequence[Simulation],
    execution: Execution,
    keeping: Collection[str],
    label: str,
) -> None:
    """Fill a spare entry for each, and only then put it in the place of the stored one."""
    entries = store.run.entries
    stored = [entries[s.key] for s in simulations if s.key in entries]
    reps = {entry.key: entry.reps for entry in stored}
    simulations = [replace(s, reps=max(s.reps, reps.get(s.key, 0))) for s in simulations]
    budget.check(simulations, execution, store.path)
    if any(entry.done[~_are_in_shard(entry, execution.share())].any() for entry in stored):
        execution = execution.model_copy(update={"shard": None})  # it holds other shards' work
    works = []
    distributions = _distributions(store)
    for simulation in simulations:
        work = _begun_afresh(simulation, distributions)
        work.entry.key = spare_key(simulation.key)
        spare = entries.get(work.entry.key)  # of an attempt that was interrupted
        keeps = simulation.key in keeping
        if spare and not (_is_reusable(spare, work) and (spare.draws is not None or not keeps)):
            spare = None
        works.append(_begun(store, work, spare, keeps))
    _complete(store, works, execution, label)
    for work in works:
        entry = entries.pop(work.entry.key)
        entry.key = work.simulation.key
        entries[entry.key] = entry


def _is_reusable(spare: Entry, work: _Work) -> bool:
    is_doubtful = work.simulation.opaque or spare.changed_sources(work.entry)
    return spare.gives_same_numbers(work.entry) and not is_doubtful


def _begun_afresh(
    simulation: Simulation, distributions: Callable[[str], dict[str, Empirical]]
) -> _Work:
    """With an empty entry."""
    nulls = {name: distributions(s.key) for name, s in simulation.prerequisites.items()}
    started = time.perf_counter()
    test, entry = first_block(simulation, nulls)
    seconds_per_rep = (time.perf_counter() - started) / entry.first_values.shape[1]
    return _Work(simulation, entry, test, nulls, seconds_per_rep)


def _begun(store: Store, work: _Work, stored: Entry | None, keeps_draws: bool) -> _Work:
    """It goes on with ``stored`` if that has anything, and has room for all its replications."""
    reps = work.simulation.reps
    if stored and stored.reps_done:
        if not keeps_draws and reps > stored.reps:
            stored.drop_draws()
        work.entry = stored
    elif keeps_draws:
        work.entry.draws = np.zeros((len(work.entry.tails), 0))
    elif work.simulation.is_paired:
        work.entry.early = np.zeros((len(work.entry.tails), 0), np.float32)
    work.entry.aim_at(reps)
    store.run.entries[work.entry.key] = work.entry
    return work


def _distributions(store: Store) -> Callable[[str], dict[str, Empirical]]:
    """Those of an entry, by its key. Many cells share a null, so each is read once."""
    return cache(lambda key: store.run.entries[key].distributions())


def _changed_numbers(store: Store) -> StoreError:
    return StoreError(
        f"{store.path} was made by code that gave other numbers than today's (mcsim or NumPy has "
        "changed), so the two are not mixed. The file can still be read; to simulate, choose "
        "another out=."
    )


def _are_in_shard(entry: Entry, share: tuple[int, int]) -> np.ndarray:
    """For each chunk, whether it is this shard's."""
    remainder, shards = share
    # Cells start at different shards, or the first shard would get every small cell.
    first_shard = int(digest(entry.dgp)[:6], 16) if shards > 1 else 0
    return (np.arange(len(entry.done), dtype=np.int64) + first_shard) % shards == remainder


def _missing(entry: Entry, share: tuple[int, int]) -> np.ndarray:
    """The spans of this shard's unfinished chunks."""
    chunks, wanted = np.arange(len(entry.done), dtype=np.int64), entry.wanted()
    is_missing = (entry.done < wanted) & _are_in_shard(entry, share)
    return np.column_stack([chunks, entry.done, wanted])[is_missing]


def _groups(works: list[_Work], execution: Execution) -> list[_Group]:
    """What is left to do."""
    share = execution.share()
    groups: dict[tuple[str, int, bytes], _Group] = {}
    cells: dict[str, dict[str, int]] = defaultdict(dict)  # by stream, each with its place
    for work in works:
        spans = _missing(work.entry, share)
        if len(spans):
            cell = work.simulation.cell
            place = cells[cell.stream].setdefault(cell.key, len(cells[cell.stream]))
            key = (cell.stream, place // (_TASK_CELLS if cell.is_common else 1), spans.tobytes())
            if key not in groups:
                groups[key] = _Group([], spans, new_reps(spans))
            groups[key].works.append(work)
    return list(groups.values())


def _complete(store: Store, works: list[_Work], execution: Execution, label: str) -> None:
    """Do the works, and start again from what is stored whenever a worker process dies."""
    if works:
        store.save()  # the journal can add only to entries that the file has
    groups = _groups(works, execution)
    if not groups:
        return
    by_key = {work.entry.key: work for work in works}
    place = {work.entry.key: i for i, group in enumerate(groups) for work in group.works}
    announcement = _announcement(groups, execution, label)
    groups.sort(key=lambda group: not announcement.goes_first(place[group.works[0].entry.key]))
    effort = sum(group.effort * group.reps for group in groups)
    watch = LockWatch(execution, any(work.simulation.functions for work in works), effort)
    with progress(label, effort) as advance:
        deaths = 0
        while True:
            try:
                with backends.outcomes(_tasks(groups, execution.workers()), execution) as stream:
                    for pieces, seconds in stream:
                        store.add(pieces)
                        deaths = 0
                        reps, done = new_reps(pieces[0].spans), 0.0
                        for piece in pieces:
                            work = by_key[piece.key]
                            work.seconds_per_rep = seconds / reps / len(pieces)
                            done += work.simulation.effort * reps
                        announcement.hear(place[pieces[0].key], reps, seconds)
                        watch.hear(done)
                        advance(done)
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


def _announcement(groups: list[_Group], execution: Execution, label: str) -> Announcement:
    at_most = sum(work.seconds_per_rep * group.reps for group in groups for work in group.works)
    reps = sum(group.reps * len(group.works) for group in groups)
    loads = [group.load() for group in groups]
    return Announcement(loads, execution, at_most, f"{label}: {reps:,} replications")


def _tasks(groups: list[_Group], workers: int) -> Iterator[Task]:
    """Tasks of about equal duration, but shorter towards the end."""
    effort_left = sum(group.effort * group.reps for group in groups)
    for group in groups:
        cell, spans, parts = group.cell, group.spans, group.parts()
        statistics = sum(len(work.entry.tails) for work in group.works)
        most_chunks = min(_TASK_VALUES // (cell.chunk_reps * statistics), _TASK_CHUNKS)
        while len(spans):
            # The times change between tasks, as outcomes come in.
            chunk_seconds = cell.chunk_reps * sum(work.seconds_per_rep for work in group.works)
            chunks = min(_TASK_SECONDS / chunk_seconds, most_chunks)
            if workers > 1:
                chunks_left = effort_left / (group.effort * cell.chunk_reps)  # in all the groups
                half_a_share = chunks_left / (2 * workers)
                chunks = min(chunks, max(half_a_share, _LAST_TASK_SECONDS / chunk_seconds))
            count = max(int(chunks), 1)
            yield Task(parts, spans[:count])
            effort_left -= group.effort * new_reps(spans[:count])
            spans = spans[count:]
