"""Holding BLAS to one thread while mcsim computes, and giving the user's setting back.

Some libraries keep one limit for the process, and others one for each thread. The first kind is
lowered by the first caller to enter and restored by the last to leave, whatever their threads.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
_callers: set[object] = set()
_undo = ExitStack()


@contextmanager
def single_threaded() -> Iterator[None]:
    """BLAS threads would compete with the workers, and their number can change a sum's last bit."""
    caller = object()
    pools = _thread_pools()
    try:
        with _lock:
            _callers.add(caller)
            if len(_callers) == 1:
                _for_the_process(_limit)
        with pools.limit(limits=1):
            yield
    finally:
        with _lock:
            _callers.discard(caller)
            if not _callers:
                _for_the_process(_undo.close)


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _limit() -> None:
    _undo.callback(_thread_pools().limit(limits=1).restore_original_limits)


def _for_the_process(change: Callable[[], None]) -> None:
    """Make a change in a thread that ends at once, so that only process-wide limits keep it."""
    thread = threading.Thread(target=change)
    thread.start()
    thread.join()
