"""The workers of a Dask cluster, which may start empty, grow and shrink.

Whatever talks to the scheduler runs on the client's event loop. The caller's thread only waits for
plain futures, so it can always report, and be interrupted.
"""

import asyncio
import hashlib
import logging
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from mcsim.core.errors import ConfigError, McsimError
from mcsim.core.messages import note
from mcsim.engine.cells import REVISION
from mcsim.engine.local_cluster import local_cluster
from mcsim.engine.tasks import Outcome
from mcsim.engine.units import duration
from mcsim.version import __version__

_CENSUS_SECONDS = 0.5  # between two counts of the cluster's threads
_REMINDER_SECONDS = 60  # at least, between two notes that it has none
# Dask gives up on a task when several workers have died holding it. A queue that ends many
# workers at once does that to sound tasks, so a task is submitted once more.
_SUBMISSIONS = 2
_RESUMES = "Work finished so far is kept in out=, if you gave one, and the same command resumes."


@contextmanager
def dask_workers(scheduler: str | None, jobs: int) -> Iterator["_Cluster"]:
    """The workers of ``scheduler``, or without one, of a new local cluster."""
    try:
        from distributed import Client
    except ImportError:
        raise ConfigError(
            'backend=dask needs the dask extra: run pip install ".[dask]" in mcsim\'s folder.'
        ) from None
    with ExitStack() as stack:
        address = scheduler or stack.enter_context(local_cluster(jobs))
        try:
            client = Client(address, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ConfigError(f"No Dask scheduler answers at {address}: {error}") from None
        stack.callback(_close, client)
        cluster = _Cluster(client, address, jobs)
        stack.callback(cluster.cancel)
        yield cluster


def _close(client: Any) -> None:
    """Close mcsim's own client, without the two harmless tracebacks that it may log.

    One that lost its scheduler is stopped while it reconnects. And a cancelled task may be
    released after the scheduler has hung up, by when it has dropped all of the client's tasks.
    """
    connection = client.scheduler_comm and client.scheduler_comm.comm

    def is_news(record: logging.LogRecord) -> bool:
        if record.name == "distributed.batched":
            return record.args != (connection,)
        return not (record.exc_info and record.exc_info[0] is asyncio.CancelledError)

    with ExitStack() as stack:
        for logger in map(logging.getLogger, ("distributed.client", "distributed.batched")):
            logger.addFilter(is_news)
            stack.callback(logger.removeFilter, is_news)
        client.close()


class _Cluster:
    """Submits tasks through a Dask client, and keeps count of the threads that can take them."""

    def __init__(self, client: Any, address: str, jobs: int) -> None:
        self._client, self._address, self._jobs = client, address, jobs
        self._threads: int | None = None  # until the scheduler has answered
        self._waiting = _Waiting(address)
        self._unfinished: set[Future[Any]] = set()
        self._census = self._start(self._count_threads())

    def submit(self, packed: bytes) -> Future[Outcome]:
        return self._start(self._outcome(packed))

    def count(self) -> int:
        if self._client.status != "running" or self._census.done():
            raise self._lost()
        if self._threads is not None:
            self._waiting.update(self._threads)
        # Tasks go to an empty cluster too: an adaptive one asks for workers only when it has some.
        return max(self._threads or 0, self._jobs)

    def cancel(self) -> None:
        for future in self._unfinished.copy():
            future.cancel()

    def _start(self, coroutine: Any) -> Future[Any]:
        future = asyncio.run_coroutine_threadsafe(coroutine, self._client.loop.asyncio_loop)
        self._unfinished.add(future)
        future.add_done_callback(self._unfinished.discard)
        return future

    async def _count_threads(self) -> None:
        while True:
            self._threads = sum((await self._client.nthreads()).values())
            await asyncio.sleep(_CENSUS_SECONDS)

    async def _outcome(self, packed: bytes) -> Outcome:
        from distributed import KilledWorker

        for _ in range(_SUBMISSIONS):
            with suppress(KilledWorker):
                answer = await self._answer(packed)
                if isinstance(answer, str):
                    raise ConfigError(
                        f"{answer} Give every worker the same Python environment as this process, "
                        f"with mcsim {__version__}. {_RESUMES}"
                    )
                return answer
        raise McsimError(
            "Dask workers keep dying on the same task, perhaps for lack of memory or in your own "
            f"code; their logs may say which. {_RESUMES}"
        )

    async def _answer(self, packed: bytes) -> Outcome | str:
        """The task's outcome, or the worker's reason why it cannot do it."""
        if self._client.status != "running":
            raise self._lost()
        key = f"mcsim-{uuid.uuid4().hex}"
        future = self._client.submit(_remote_call(), packed, REVISION, source_digest(), key=key)
        try:
            return await future
        except (CancelledError, OSError) as error:
            if future.status == "error":  # raised by the task itself
                raise
            raise self._lost() from error
        finally:
            future.release()

    def _lost(self) -> McsimError:
        return McsimError(
            f"The Dask scheduler at {self._address} has closed, restarted or stopped answering. "
            f"{_RESUMES}"
        )


class _Waiting:
    """Tells the user when the cluster has no worker, ever more rarely, and when it has again."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._had_workers = False
        self._since: float | None = None  # None while there are workers
        self._noted = 0.0

    def update(self, threads: int) -> None:
        now = time.monotonic()
        if threads:
            if self._since is not None:
                note("A worker has joined; more are used as they come.")
            self._since = None
            self._had_workers = True
        elif self._since is None:
            cause = "All workers have left or died. " if self._had_workers else ""
            note(f"{cause}Waiting for workers to join {self._address}; Ctrl-C stops.")
            self._since = self._noted = now
        elif now - self._noted > max(_REMINDER_SECONDS, (now - self._since) / 2):
            note(f"Still waiting for workers, after {duration(now - self._since)}.")
            self._noted = now


@cache
def source_digest() -> str:
    """Tells two copies of mcsim apart, even if they carry the same version number."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix)
    sources = [file.read_text("utf-8") for file in files if file.stem.isidentifier()]
    return hashlib.sha256("".join(sources).encode()).hexdigest()


def _remote_call() -> Callable[[bytes, int, str], Any]:
    """The function that a worker runs: it gives the outcome, or says what the worker lacks.

    A nested function is pickled by value, so a scheduler or worker without mcsim can load it.
    For that, it must use no global name of this module.
    """

    def perform_if_able(packed: bytes, revision: int, digest: str) -> object:
        import socket
        from importlib import import_module, util

        worker = f"A Dask worker on {socket.gethostname()}"
        try:
            version = import_module("mcsim").__version__
            name = "mcsim.engine.dask_workers"
            if not util.find_spec(name) or import_module(name).source_digest() != digest:
                return f"{worker} has another mcsim (version {version}, whose code differs)."
            return import_module("mcsim.engine.tasks").perform_packed(packed, revision)
        except ImportError as error:
            return f"{worker} lacks a package: {error}."

    return perform_if_able
