"""Worker processes on this machine, in a pool that is mcsim's alone.

joblib's shared pool would be replaced or killed under the user's own jobs, and under other threads.
"""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any

from joblib.externals.loky import ProcessPoolExecutor

from mcsim.engine.blas import ONE_THREAD
from mcsim.engine.cells import REVISION
from mcsim.engine.lifetime import end_with
from mcsim.engine.tasks import perform_packed

_IDLE_SECONDS = 300  # after which an unused worker ends, and frees its memory
_HANDOVER_SECONDS = 1.0  # ample for loky's thread to pass a task on


class Pool:
    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._latest: Future[Any] | None = None
        self._inherited = _inheritance()
        self.executor = ProcessPoolExecutor(
            jobs,
            timeout=_IDLE_SECONDS,
            initializer=_prepare_worker,
            initargs=(os.getpid(),),
            env=ONE_THREAD,
        )

    def submit(self, packed: bytes) -> Future[Any]:
        with _children_deaf_to_ctrl_c():  # workers start here
            self._latest = self.executor.submit(perform_packed, packed, REVISION)
        return self._latest

    def kill(self) -> None:
        """loky prints a traceback if it is killed while a task is on its way to the workers."""
        latest, deadline = self._latest, time.monotonic() + _HANDOVER_SECONDS
        while latest and not (latest.running() or latest.done()) and time.monotonic() < deadline:
            time.sleep(0.001)
        self.executor.shutdown(kill_workers=True)

    def count(self) -> int:
        return self._jobs

    def is_as_good_as_new(self, jobs: int) -> bool:
        return (self._jobs, self._inherited) == (jobs, _inheritance())


_lock = threading.Lock()
_idle: list[Pool] = []  # kept for the next run, since a worker takes seconds to start


def may_have_children() -> bool:
    """A worker of ``multiprocessing.Pool`` may not."""
    return not multiprocessing.current_process().daemon


@contextmanager
def process_workers(jobs: int) -> Iterator[Pool]:
    pool = _take_pool(jobs)
    try:
        yield pool
    except BaseException:
        pool.kill()
        raise
    with _lock:
        _idle.append(pool)


def _take_pool(jobs: int) -> Pool:
    with _lock:
        while _idle:
            pool = _idle.pop()
            if pool.is_as_good_as_new(jobs):
                return pool
            pool.executor.shutdown(wait=False)
    return Pool(jobs)


def _inheritance() -> tuple[object, ...]:
    """What a worker takes from this process when it starts, and a user's function may read."""
    folder = Path().stat()
    return os.getpid(), dict(os.environ), list(sys.path), folder.st_dev, folder.st_ino


def _prepare_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a terminal sends it to all; the parent acts
    end_with(parent)


@contextmanager
def _children_deaf_to_ctrl_c() -> Iterator[None]:
    """A child inherits this thread's signal mask, which covers it during its imports."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting it clears the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
