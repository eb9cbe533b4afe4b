"""Where tasks run: joblib on threads, on processes or on Dask."""

import logging
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import joblib

from mcsim.core.errors import ConfigError
from mcsim.core.plugins import pack
from mcsim.engine.cells import REVISION
from mcsim.engine.settings import Execution
from mcsim.engine.tasks import Outcome, Task, perform, perform_packed

_JOBLIB_NAMES = {"threads": "threading", "processes": "loky", "dask": "dask"}
_LOOPBACK = "127.0.0.1"


@contextmanager
def outcomes(tasks: Iterable[Task], execution: Execution) -> Iterator[Iterator[Outcome]]:
    """The outcomes of ``tasks``, in the order in which they finish."""
    jobs = execution.workers()
    if execution.backend == "threads":
        calls = (joblib.delayed(perform)(task) for task in tasks)
    else:
        packed = (pack(t, [t.cell.dgp, *(part.test for part in t.parts)]) for t in tasks)
        calls = (joblib.delayed(perform_packed)(payload, REVISION) for payload in packed)
    with ExitStack() as stack:
        if execution.backend == "dask":
            # A cluster may still be growing, so ``jobs`` can ask for more tasks in flight.
            jobs = max(
                jobs, sum(stack.enter_context(_dask_client(execution)).nthreads().values()), 2
            )
        stack.enter_context(joblib.parallel_config(backend=_JOBLIB_NAMES[execution.backend]))
        stream = joblib.Parallel(jobs, return_as="generator_unordered", batch_size=1)(calls)
        try:
            yield stream
        finally:
            with warnings.catch_warnings():  # joblib warns of the tasks that an error cancels
                warnings.simplefilter("ignore")
                stream.close()


@contextmanager
def _dask_client(execution: Execution) -> Iterator[Any]:
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise ConfigError(
            "backend=dask needs the dask extra: run pip install '.[dask]' in mcsim's folder."
        ) from None
    with ExitStack() as stack:
        address = execution.scheduler or stack.enter_context(
            LocalCluster(
                n_workers=execution.workers(),
                threads_per_worker=1,
                host=_LOOPBACK,
                # Left alone, the web servers would listen on every interface.
                dashboard_address=f"{_LOOPBACK}:0",
                worker_dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.ERROR,
            )
        )
        try:
            client = stack.enter_context(Client(address))
        except (OSError, ValueError) as error:
            raise ConfigError(f"No Dask scheduler answers at {address}: {error}") from None
        yield client
