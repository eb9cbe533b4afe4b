"""How long a run will take, judged by timing a sample of its tasks on this machine."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from mcsim.engine.cells import Cell
from mcsim.engine.settings import Execution, cores
from mcsim.engine.tasks import Part, Task, perform
from mcsim.engine.thread_workers import on_threads
from mcsim.seasonal.blocks import LANES

_SAMPLED = 12  # loads at most; enough for a rough time, and quick to time
_GOLDEN = (5**0.5 - 1) / 2  # the fractional parts of its multiples spread evenly, and never repeat
_TIMING_SHARE = 0.01  # of the run's own time
_SHORTEST_TRIAL, _LONGEST_TRIAL = 0.002, 0.1  # seconds
_MOST_GROWTH = 64  # of a trial's replications, from one round to the next


class Load(NamedTuple):
    """Replications of one cell, for all the tests that share its draws."""

    cell: Cell
    reps: int
    effort: float  # of them all, roughly
    parts: Callable[[], list[Part]]  # called only if this load is timed


class Forecast(NamedTuple):
    seconds: float
    starting_seconds: float  # before that, for the first block of each load
    seconds_per_rep: dict[int, float]  # of the loads that were timed, by their places


@dataclass(eq=False)
class _Trial:
    """A load that is timed, on its first ``reps`` replications."""

    place: int
    load: Load
    stands_for: float  # this many loads of its cost
    parts: list[Part]
    reps: int
    seconds_per_rep: float = np.inf

    def task(self) -> Task:
        size = self.load.cell.chunk_reps
        starts = range(0, self.reps, size)
        spans = [[start // size, 0, min(self.reps - start, size)] for start in starts]
        return Task(self.parts, np.array(spans))

    def lengthen(self, seconds: float) -> bool:
        """Aim at this duration; false if that would change little."""
        reps = min(int(seconds / self.seconds_per_rep), _MOST_GROWTH * self.reps, self.load.reps)
        if reps < 2 * self.reps:
            return False
        self.reps = reps
        return True


def forecast(loads: Sequence[Load], execution: Execution, negligible: float = 0.0) -> Forecast:
    """Trials grow until their fixed costs no longer count, or until the time is ``negligible``."""
    workers = execution.workers() if execution.scheduler else min(execution.workers(), cores())
    # Threads are timed side by side, since they share a core's units, and Python's lock.
    threads = workers if execution.backend == "threads" else 1
    trials = _sample(loads)
    perform(trials[0].task())  # loads the kernels that a first block does not use
    _time(trials, threads)
    # One pause of the machine would make a short trial look slow, and it would never grow.
    short = [t for t in trials if t.seconds_per_rep * t.reps < _LONGEST_TRIAL]
    _time(short, threads)
    starting = sum(t.stands_for * t.seconds_per_rep * t.reps for t in trials)
    while True:
        seconds = sum(t.stands_for * t.seconds_per_rep * t.load.reps for t in trials) / workers
        affordable = _TIMING_SHARE * seconds * threads / max(len(trials), threads)
        trial_seconds = min(max(affordable, _SHORTEST_TRIAL), _LONGEST_TRIAL)
        longer = [trial for trial in trials if trial.lengthen(trial_seconds)]
        if seconds < negligible or not longer:
            return Forecast(seconds, starting, {t.place: t.seconds_per_rep for t in trials})
        _time(longer, threads)


def _sample(loads: Sequence[Load]) -> list[_Trial]:
    """Loads drawn in proportion to their effort, so that a poor guess at it biases nothing."""
    ends = np.cumsum([load.effort for load in loads])
    total = ends[-1]
    # One from each equal stretch, at uneven places, which cannot fall in step with a grid.
    offsets = [((i + 1) * _GOLDEN) % 1 for i in range(_SAMPLED)]
    places = [(i + offset) / _SAMPLED * total for i, offset in enumerate(offsets)]
    trials = []
    for i, hits in Counter(ends.searchsorted(places).tolist()).items():
        load = loads[i]
        parts = load.parts()
        # A trial shorter than a batch would pay for the whole batch, and look that much slower.
        drawn = max(LANES, load.cell.dgp.reps_in_a_call())
        fewest = min(load.cell.reps_for((part.test for part in parts), drawn), load.reps)
        stands_for = hits / _SAMPLED * total / load.effort
        trials.append(_Trial(i, load, stands_for, parts, fewest))
    return trials


def _time(trials: list[_Trial], threads: int) -> None:
    """Run each trial, and keep its best time. Too few are repeated, to keep every thread busy."""
    tasks = islice(cycle(trial.task() for trial in trials), max(len(trials), threads))
    timed: dict[str, list[float]] = {trial.parts[0].key: [] for trial in trials}
    with on_threads(tasks, threads) as outcomes:
        for pieces, seconds in outcomes:
            timed[pieces[0].key].append(seconds)
    for trial in trials:
        measured = float(np.mean(timed[trial.parts[0].key])) / trial.reps
        trial.seconds_per_rep = min(trial.seconds_per_rep, measured)
