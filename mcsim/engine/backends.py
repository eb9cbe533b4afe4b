"""Where tasks run: on threads, on processes or on Dask."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from itertools import islice
from typing import Any, Protocol

from mcsim.engine.dask_workers import dask_workers
from mcsim.engine.process_workers import may_have_children, process_workers
from mcsim.engine.settings import Execution
from mcsim.engine.tasks import Outcome, Task
from mcsim.engine.thread_workers import on_threads

_TASKS_PER_WORKER = 2  # one waits behind the one that runs, so that no worker idles
_POLL_SECONDS = 0.25


class _Packable(Protocol):
    def packed(self) -> bytes:
        """A pickle of something that has a method ``perform``."""


class _Workers(Protocol):
    def submit(self, packed: bytes) -> Future[Any]: ...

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


@contextmanager
def with_helpers(
    tasks: Iterator[_Packable], helpers: int, meanwhile: Callable[[], bool]
) -> Iterator[Iterator[Any]]:
    """``outcomes`` from worker processes, while this one does work of its own.

    ``meanwhile`` does a little of that in place of waiting; it returns False once none is left.
    """
    with process_workers(helpers) as pool:
        yield _on_workers(tasks, pool, meanwhile)


def _on_workers(
    tasks: Iterator[_Packable], workers: _Workers, meanwhile: Callable[[], bool] | None = None
) -> Iterator[Any]:
    running: set[Future[Any]] = set()
    while True:
        room = max(_TASKS_PER_WORKER * workers.count() - len(running), 0)
        for task in islice(tasks, room):
            running.add(workers.submit(task.packed()))
        if not running:
            return
        patience = 0 if meanwhile and meanwhile() else _POLL_SECONDS
        done, running = wait(running, patience, FIRST_COMPLETED)
        # Failures last, so that the work that finished beside them is stored.
        for future in sorted(done, key=lambda future: future.exception() is not None):
            yield future.result()
