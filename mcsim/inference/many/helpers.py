"""The series are tested in this process, and other processes help once that pays."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from mcsim.core.messages import note
from mcsim.core.packing import pack, unpack
from mcsim.inference.many.work import Outcome, SeriesWork
from mcsim.inference.null_cache import NullCache

_TIMED_SECONDS = 0.2  # of work, before its speed is believed
_WORTH_SECONDS = 4.0  # of work left; a helper spends a second or two on its imports
_BATCH_SECONDS = 0.25  # of work in one message to a helper, so that sending it costs little
_BATCHES_LEFT = 4  # for each helper; batches shrink to keep so many, so that all finish together


def outcomes_of(
    work: SeriesWork, series: Sequence[Any], nulls: NullCache, advance: Callable[[float], None]
) -> list[Outcome]:
    """At most ``work.jobs`` processes work, this one among them."""
    queue = _Queue(work, series, advance)
    started = time.perf_counter()
    while queue.do_next(work.jobs):
        elapsed = time.perf_counter() - started
        seconds_each = elapsed / len(queue.outcomes)
        is_long = len(queue.waiting) > 1 and seconds_each * len(queue.waiting) > _WORTH_SECONDS
        if work.jobs > 1 and is_long and elapsed > _TIMED_SECONDS:
            _get_help(queue, nulls, max(1, round(_BATCH_SECONDS / seconds_each)))
            break
    queue.waiting = deque(place for place in range(len(series)) if place not in queue.outcomes)
    while queue.do_next(work.jobs):  # whatever no helper did
        pass
    return [queue.outcomes[place] for place in range(len(series))]


class _Queue:
    """The places of the series that are waiting, and the outcomes of those that are done."""

    def __init__(
        self, work: SeriesWork, series: Sequence[Any], advance: Callable[[float], None]
    ) -> None:
        self.work, self.series, self._advance = work, series, advance
        self.waiting = deque(range(len(series)))
        self.outcomes: dict[int, Outcome] = {}

    def do_next(self, threads: int) -> bool:
        """False if none was waiting."""
        if not self.waiting:
            return False
        place = self.waiting.popleft()
        self.record({place: self.work(self.series[place], threads)})
        return True

    def record(self, outcomes: dict[int, Outcome]) -> None:
        self.outcomes.update(outcomes)
        self._advance(len(outcomes))


def _get_help(queue: _Queue, nulls: NullCache, most: int) -> None:
    """``most`` series go into one batch."""
    from mcsim.engine import backends, process_workers

    if not process_workers.may_have_children():
        return
    processes = min(queue.work.jobs, len(queue.waiting))
    helpers, threads = processes - 1, queue.work.jobs // processes

    def batches(packed: bytes) -> Iterator[_Batch]:
        # From the far end, since neighbours may share a null that only one process should simulate.
        while queue.waiting:
            count = max(1, min(most, len(queue.waiting) // (_BATCHES_LEFT * helpers)))
            places = [queue.waiting.pop() for _ in range(count)]
            yield _Batch(packed, nulls, threads, {place: queue.series[place] for place in places})

    try:
        tasks = batches(queue.work.packed())
        with backends.with_helpers(tasks, helpers, lambda: queue.do_next(threads)) as stream:
            for outcomes in stream:
                queue.record(outcomes)
    except Exception as error:  # if the fault is the work's own, this process meets it again
        cause = error.__cause__ or error
        note(f"A helping process failed, so this one does its work: {cause!r}")


class _Batch(NamedTuple):
    """A task for a helper."""

    work: bytes
    nulls: NullCache
    threads: int
    series: dict[int, Any]  # by their places

    def packed(self) -> bytes:
        return pack(self, [])

    def perform(self) -> dict[int, Outcome]:
        work = _unpacked(self.work)
        logger = logging.getLogger("mcsim")
        level = logger.level
        logger.setLevel(logging.WARNING)  # the screen belongs to the process that was called
        try:
            with self.nulls.in_use():
                return {place: work(y, self.threads) for place, y in self.series.items()}
        finally:
            logger.setLevel(level)


# Once for all batches, so that a jitted function compiles once.
_unpacked: Callable[[bytes], SeriesWork] = lru_cache(maxsize=1)(unpack)
