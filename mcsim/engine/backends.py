"""Where tasks run: on threads, on processes or on Dask."""

import multiprocessing
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Protocol

import joblib

from mcsim.engine.blas import single_threaded
from mcsim.engine.dask_workers import dask_workers
from mcsim.engine.process_workers import process_workers
from mcsim.engine.settings import Execution
from mcsim.engine.tasks import Outcome, Task, perform

_TASKS_PER_WORKER = 2  # one waits behind the one that runs, so that no worker idles
_POLL_SECONDS = 0.25


class _Workers(Protocol):
    def submit(self, packed: bytes) -> Future[Outcome]: ...

    def count(self) -> int:
        """How many to keep busy now. Asked several times a second."""


@contextmanager
def outcomes(tasks: Iterable[Task], execution: Execution) -> Iterator[Iterator[Outcome]]:
    """The outcomes of ``tasks``, in the order in which they finish.

    A task is taken only when it is about to run. ``BrokenExecutor`` means that a worker process
    died, and that the unfinished tasks may be tried again.
    """
    jobs = execution.workers()
    may_have_children = not multiprocessing.current_process().daemon
    if execution.backend == "dask":
        with dask_workers(execution.scheduler, jobs) as cluster:
            yield _on_workers(iter(tasks), cluster)
    elif execution.backend == "processes" and jobs > 1 and may_have_children:
        with process_workers(jobs) as pool:
            yield _on_workers(iter(tasks), pool)
    else:
        with _on_threads(tasks, jobs) as stream:
            yield stream


@contextmanager
def _on_threads(tasks: Iterable[Task], jobs: int) -> Iterator[Iterator[Outcome]]:
    parallel = joblib.Parallel(
        jobs, backend="threading", return_as="generator_unordered", batch_size=1, verbose=0
    )
    stream = parallel(joblib.delayed(_perform_on_thread)(task) for task in tasks)
    try:
        yield stream
    finally:
        # Closing it would warn of the tasks left, and warnings cannot be silenced for one thread.
        with suppress(CancelledError):
            stream.throw(CancelledError())


def _perform_on_thread(task: Task) -> Outcome:
    with single_threaded():
        return perform(task)


def _on_workers(tasks: Iterator[Task], workers: _Workers) -> Iterator[Outcome]:
    running: set[Future[Outcome]] = set()
    while True:
        room = max(_TASKS_PER_WORKER * workers.count() - len(running), 0)
        for task in islice(tasks, room):
            running.add(workers.submit(task.packed()))
        if not running:
            return
        done, running = wait(running, _POLL_SECONDS, FIRST_COMPLETED)
        # Failures last, so that the work that finished beside them is stored.
        for future in sorted(done, key=lambda future: future.exception() is not None):
            yield future.result()
