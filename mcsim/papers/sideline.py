"""Python's own work, such as drawing figures, done while the kernels simulate."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

_T = TypeVar("_T")


class AtOnce(Executor):
    """Does the work in the caller's thread, and raises its errors there."""

    def submit(self, function: Callable[..., _T], /, *args: Any, **kwargs: Any) -> Future[_T]:
        future: Future[_T] = Future()
        future.set_result(function(*args, **kwargs))
        return future


@contextmanager
def sideline(workers: int) -> Iterator[Executor]:
    """One more thread, which takes its work in order; with one worker, the caller's own."""
    executor = ThreadPoolExecutor(1, "mcsim-sideline") if workers > 1 else AtOnce()
    try:
        yield executor
    except KeyboardInterrupt:
        executor.shutdown(cancel_futures=True)
        raise
    finally:
        executor.shutdown()
