"""Tasks on threads of this process. The kernels release the GIL."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from queue import Empty, SimpleQueue

from mcsim.engine.blas import single_threaded
from mcsim.engine.tasks import Outcome, Task, perform

_UNSTORED_PER_THREAD = 2  # tasks, running or finished; it bounds what a kill can cost
_POLL_SECONDS = 0.25  # on Windows, Ctrl-C does not end a wait


@contextmanager
def on_threads(tasks: Iterator[Task], count: int) -> Iterator[Iterator[Outcome]]:
    """The outcomes as they finish. With a count of 1, the caller's own thread does the work."""
    if count == 1:
        with single_threaded():
            yield map(perform, tasks)
        return
    threads = _Threads(tasks, count)
    try:
        yield threads.outcomes()
    finally:
        threads.stop()


class _Threads:
    """Each takes its next task itself, and so does not wait for the caller to store the last."""

    def __init__(self, tasks: Iterator[Task], count: int) -> None:
        self._tasks, self._count = tasks, count
        self._taking = threading.Lock()
        self._room = threading.Semaphore(_UNSTORED_PER_THREAD * count)
        # A thread puts each outcome here, and at its end None or the error that ended it.
        self._finished: SimpleQueue[Outcome | BaseException | None] = SimpleQueue()

    def outcomes(self) -> Iterator[Outcome]:
        for _ in range(self._count):
            # Daemons, so that an interrupted program need not wait for a slow function.
            threading.Thread(target=self._work, name="mcsim-worker", daemon=True).start()
        working = self._count
        while working:
            try:
                finished = self._finished.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            if isinstance(finished, BaseException):
                raise finished
            if finished is None:
                working -= 1
            else:
                yield finished
            self._room.release()

    def stop(self) -> None:
        """Each thread ends after the task that it is on."""
        self._tasks = iter(())
        self._room.release(self._count)

    def _work(self) -> None:
        try:
            with single_threaded():
                while task := self._take():
                    self._finished.put(perform(task))
        except BaseException as error:
            self._finished.put(error)
        else:
            self._finished.put(None)

    def _take(self) -> Task | None:
        self._room.acquire()
        with self._taking:
            return next(self._tasks, None)
