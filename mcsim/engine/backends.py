"""Where tasks run: on threads, on processes or on Dask."""

from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from itertools import islice
from typing import Protocol

from mcsim.engine.dask_workers import dask_workers
from mcsim.engine.process_workers import may_have_children, process_workers
from mcsim.engine.settings import Execution
from mcsim.engine.tasks import Outcome, Task
from mcsim.engine.thread_workers import on_threads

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
    if execution.backend == "dask":
        with dask_workers(execution.scheduler, jobs) as cluster:
            yield _on_workers(iter(tasks), cluster)
    elif execution.backend == "processes" and jobs > 1 and may_have_children():
        with process_workers(jobs) as pool:
            yield _on_workers(iter(tasks), pool)
    else:
        with on_threads(iter(tasks), jobs) as stream:
            yield stream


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
