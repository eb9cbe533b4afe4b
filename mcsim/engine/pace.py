"""What a long run says once it has found its pace: its time, and how it could be faster."""

import time
from collections.abc import Sequence
from statistics import median

from mcsim.core.messages import note
from mcsim.engine.forecast import Forecast, Load, forecast
from mcsim.engine.process_workers import may_have_children
from mcsim.engine.settings import Execution, cores
from mcsim.engine.units import duration

_LONG_SECONDS = 5  # a longer run says what it will cost
_SURELY_SHORT_SECONDS = 4 * _LONG_SECONDS  # by the first blocks' times, which are far too long
_WATCHED_SECONDS = 1.5  # of each worker's time, before a run's pace is known
_BUSY_SHARE = 0.65  # threads that keep less of their cores busy are waiting for Python's lock
_STARTING_SECONDS = 3  # ample for worker processes to start


class Announcement:
    """A forecast that is held back until the run's first tasks have corrected it.

    The forecast rests on brief trials, which a core that is taken just then can slow threefold.
    """

    def __init__(
        self, loads: Sequence[Load], execution: Execution, at_most: float, words: str
    ) -> None:
        """``at_most`` bounds the seconds on one core; a run that is surely short is not timed."""
        self._workers, self._words = execution.workers(), words
        self._ratios: list[float] = []  # of a task's seconds to those that were expected
        self._watched = 0.0
        self._is_due = at_most >= _SURELY_SHORT_SECONDS * self._workers
        self._expected = Forecast(0.0, 0.0, {})
        if self._is_due:
            self._expected = forecast(loads, execution, _LONG_SECONDS)
        timed = self._expected.seconds_per_rep
        if any(timed[i] * loads[i].cell.chunk_reps > _WATCHED_SECONDS for i in timed):
            self._say()  # the first task would be too long a wait

    def goes_first(self, load: int) -> bool:
        """The loads that were timed do, so that their tasks can be held against the trials."""
        return load in self._expected.seconds_per_rep

    def hear(self, load: int, reps: int, seconds: float) -> None:
        """Of a finished task."""
        if not self._is_due:
            return
        if self.goes_first(load):
            self._ratios.append(seconds / reps / self._expected.seconds_per_rep[load])
        self._watched += seconds
        if self._watched >= _WATCHED_SECONDS * self._workers:
            self._say()

    def _say(self) -> None:
        self._is_due = False
        # The median, since a worker's first task also loads the kernels.
        seconds = self._expected.seconds * median(self._ratios or [1.0])
        if seconds > _LONG_SECONDS:
            note(f"{self._words}, about {duration(seconds)} with jobs={self._workers}.")


class LockWatch:
    """Advises processes if the threads of a user's function are taking turns."""

    def __init__(self, execution: Execution, has_functions: bool, effort: float) -> None:
        is_choice = execution.offers_backend and execution.backend == "threads"
        self._cores = min(execution.workers(), cores()) if has_functions and is_choice else 1
        self._effort, self._done = effort, 0.0
        self._started, self._cpu = time.perf_counter(), time.process_time()

    def hear(self, effort: float) -> None:
        """Of a finished task."""
        self._done += effort
        elapsed = time.perf_counter() - self._started
        if self._cores == 1 or elapsed < _WATCHED_SECONDS:
            return
        busy = (time.process_time() - self._cpu) / elapsed
        share, whole = busy / self._cores, elapsed * self._effort / self._done
        if share < _BUSY_SHARE and whole * (1 - share) > _STARTING_SECONDS and may_have_children():
            note(
                f"Only {busy:.1f} of {self._cores} cores are busy, since Python runs your function "
                "in one thread at a time. backend=processes would be faster, with the same numbers."
            )
        self._cores = 1  # it judges once
