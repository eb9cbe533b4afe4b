"""A Dask cluster on this machine's loopback, held by a process of its own.

Inside the user's process it would change their environment variables and log levels, run their
script again in each worker, and answer Ctrl-C with a traceback from each.
"""

import logging
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from mcsim.core.errors import McsimError
from mcsim.engine.blas import ONE_THREAD
from mcsim.engine.lifetime import end_with

_LOOPBACK = "127.0.0.1"
_START_SECONDS = 180  # ample for many workers that import Dask from a network disk
# The tracker frees the semaphores of a process that was ended, which is no cause for a warning.
_QUIET_TRACKER = "-Wignore:resource_tracker:UserWarning"


@contextmanager
def local_cluster(jobs: int) -> Iterator[str]:
    """Yields the scheduler's address. Dask's workers end as soon as their holder does."""
    with subprocess.Popen(
        [sys.executable, "-P", _QUIET_TRACKER, "-m", __name__, str(jobs), str(os.getpid())],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        encoding="utf-8",
        env={**os.environ, **ONE_THREAD, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        start_new_session=True,  # out of reach of the terminal's Ctrl-C
    ) as holder:
        try:
            yield _address(holder)
        finally:
            _end(holder)


def _address(holder: subprocess.Popen[str]) -> str:
    """A holder that hangs is ended, and that ends the wait for its line."""
    assert holder.stdout
    deadline = threading.Timer(_START_SECONDS, _end, [holder])
    deadline.start()
    try:
        address = holder.stdout.readline().strip()
    finally:
        deadline.cancel()
    if not address:
        raise McsimError(
            f"The local Dask cluster did not start: it failed, or took over {_START_SECONDS} s. "
            "Try backend=processes."
        )
    return address


def _end(holder: subprocess.Popen[str]) -> None:
    if sys.platform != "win32":  # a worker that is still starting would complain
        with suppress(OSError):
            os.killpg(holder.pid, signal.SIGTERM)
    holder.kill()


def _hold(jobs: int, parent: int) -> None:
    """The holder's own program: start the cluster, print its address, and wait to be ended."""
    end_with(parent)
    # Only the address goes to the parent; what a worker prints goes to standard error.
    to_parent = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)

    import dask
    from distributed import LocalCluster

    # Workers here do not leave as a queue's do, so few deaths are enough to blame a task.
    dask.config.set({"distributed.scheduler.allowed-failures": 1})
    cluster = LocalCluster(
        n_workers=jobs,
        threads_per_worker=1,
        memory_limit=0,  # the run was checked to fit; Dask would pause a worker for good
        host=_LOOPBACK,
        # Left alone, the web servers would listen on every interface.
        dashboard_address=f"{_LOOPBACK}:0",
        worker_dashboard_address=f"{_LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )
    print(cluster.scheduler_address, file=to_parent, flush=True)
    threading.Event().wait()


if __name__ == "__main__":
    _hold(jobs=int(sys.argv[1]), parent=int(sys.argv[2]))
