"""Many small jobs that hold the GIL: done in this process, with others to help once that pays."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any, Protocol

from mcsim.core.errors import ConfigError
from mcsim.core.messages import note
from mcsim.engine.process_workers import Pool, may_have_children, process_workers

_TIMED_SECONDS = 0.2  # of work, before its speed is believed
_WORTH_SECONDS = 4.0  # of work left; a helper spends a second or two on its imports
_BATCH_SECONDS = 0.25  # of work in one message to a helper, so that sending it costs little
_FEEDERS_PER_HELPER = 2  # one batch waits behind the one that runs, so that no helper idles

# Takes a list of items to another process, and returns a list of their outcomes.
Remote = Callable[[list[Any]], list[Any]]


class Work(Protocol):
    def __call__(self, item: Any, threads: int, /) -> Any: ...

    def remote(self, threads: int, cleanup: ExitStack) -> Remote:
        """The same work, in a form that can be pickled."""


def outcomes_of(
    work: Work, items: Sequence[Any], jobs: int, advance: Callable[[float], None]
) -> list[Any]:
    """The outcome of each item. At most ``jobs`` processes work, this one among them."""
    queue = _Queue(items, advance)
    if jobs > 1 and may_have_children():
        started = time.perf_counter()
        while queue.waiting:
            queue.do_next(work, jobs)
            elapsed = time.perf_counter() - started
            seconds_each = elapsed / len(queue.outcomes)
            is_long = len(queue.waiting) > 1 and seconds_each * len(queue.waiting) > _WORTH_SECONDS
            if is_long and elapsed > _TIMED_SECONDS:
                _with_helpers(work, queue, jobs, seconds_each)
                break
    while queue.waiting:  # also whatever a helper failed to do
        queue.do_next(work, jobs)
    return [queue.outcomes[place] for place in range(len(items))]


class _Queue:
    """The places of the items that are waiting, and the outcomes of those that are done."""

    def __init__(self, items: Sequence[Any], advance: Callable[[float], None]) -> None:
        self._items, self._advance = items, advance
        self._lock = threading.Lock()
        self.waiting = deque(range(len(items)))
        self.outcomes: dict[int, Any] = {}

    def do_next(self, work: Work, threads: int) -> None:
        with self._lock:
            if not self.waiting:  # a helper has just taken the last
                return
            place = self.waiting.popleft()
        self._record([place], [work(self._items[place], threads)])

    def send_next(self, remote: Remote, most: int) -> None:
        """From the far end, since neighbours may share work that only one should do."""
        with self._lock:
            places = [self.waiting.pop() for _ in range(min(most, len(self.waiting)))]
        try:
            outcomes = remote([self._items[place] for place in places])
        except Exception:
            with self._lock:
                self.waiting.extend(reversed(places))
            raise
        self._record(places, outcomes)

    def _record(self, places: list[int], outcomes: list[Any]) -> None:
        with self._lock:
            self.outcomes.update(zip(places, outcomes, strict=True))
            self._advance(len(places))


def _with_helpers(work: Work, queue: _Queue, jobs: int, seconds_each: float) -> None:
    processes = min(jobs, len(queue.waiting))
    threads = jobs // processes
    with ExitStack() as cleanup:
        try:
            remote = work.remote(threads, cleanup)
        except (ConfigError, OSError) as error:
            note(f"One process does all the work, since it cannot be shared: {_cause(error)!r}")
            return
        batch = max(1, round(_BATCH_SECONDS / seconds_each))
        try:
            with _fed(queue, remote, processes - 1, batch):
                while queue.waiting:
                    queue.do_next(work, threads)
        except _HelperError as error:
            note(f"A helping process failed, so this one did its work: {_cause(error)!r}")


class _HelperError(Exception):
    """Raised from whatever went wrong in another process, or on the way there."""


def _cause(error: BaseException) -> BaseException:
    return error.__cause__ or error


@contextmanager
def _fed(queue: _Queue, remote: Remote, helpers: int, batch: int) -> Iterator[None]:
    """Threads keep the helpers busy, even while this process is at a long item."""
    feeder_count = _FEEDERS_PER_HELPER * helpers

    def feed(pool: Pool) -> None:
        def send(items: list[Any]) -> list[Any]:
            return pool.call(remote, items).result()

        send([])  # no item should wait for a helper to start
        while queue.waiting:
            # Batches get smaller towards the end, so that all finish together.
            half_a_share = len(queue.waiting) // (2 * feeder_count)
            queue.send_next(send, max(1, min(batch, half_a_share)))

    # An exception ends the pool first, which frees the threads that wait for it.
    with ThreadPoolExecutor(feeder_count) as threads, process_workers(helpers) as pool:
        feeders = [threads.submit(feed, pool) for _ in range(feeder_count)]
        yield
        errors = [feeder.exception() for feeder in feeders]  # waits for every one of them
        for error in errors:
            if error:
                raise _HelperError from error
