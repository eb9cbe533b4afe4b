"""Holding BLAS to one thread while mcsim computes, and giving the user's setting back.

Some libraries keep one limit for the process, and others one for each thread. The first kind is
lowered by the first caller to enter and restored by the last to leave, whatever their threads.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

_lock = threading.Lock()
_callers: set[object] = set()
_limiters: dict[Any, Any] = {}  # by controller, oldest first


@contextmanager
def single_threaded() -> Iterator[None]:
    """BLAS threads would compete with the workers, and their number can change a sum's last bit."""
    caller, pools = object(), _thread_pools(len(sys.modules))
    try:
        with _lock:
            _callers.add(caller)
            if pools not in _limiters:
                _for_the_process(lambda: _limiters.update({pools: pools.limit(limits=1)}))
        with pools.limit(limits=1):
            yield
    finally:
        with _lock:
            _callers.discard(caller)
            if not _callers:
                _for_the_process(_restore)


@lru_cache(maxsize=1)
def _thread_pools(modules: int) -> Any:
    """Finding the libraries is slow, so it is repeated only when an import may have added one."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _restore() -> None:
    while _limiters:
        _, newest = _limiters.popitem()
        newest.restore_original_limits()


def _for_the_process(change: Callable[[], None]) -> None:
    """Make a change in a thread that ends at once, so that only process-wide limits keep it."""
    thread = threading.Thread(target=change)
    thread.start()
    thread.join()
