"""Holding BLAS to one thread while mcsim computes, and giving the user's setting back.

Some libraries keep one limit for the process, and others one for each thread. The first kind is
lowered by the first caller to enter and restored by the last to leave, whatever their threads.
"""

import ctypes
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from typing import Any

# For a process that mcsim starts. Before macOS 15, Apple's Accelerate can be limited only so.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_ACCELERATE = "/System/Library/Frameworks/Accelerate.framework/Accelerate"
_SINGLE_THREADED = 1  # of Accelerate's BLAS_THREADING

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
        with pools.limit(limits=1), _accelerate_limited():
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


@contextmanager
def _accelerate_limited() -> Iterator[None]:
    """threadpoolctl does not know Accelerate, whose setting is one for each thread."""
    with ExitStack() as undo:
        if library := _accelerate():
            undo.callback(library.BLASSetThreading, library.BLASGetThreading())
            library.BLASSetThreading(_SINGLE_THREADED)
        yield


@cache
def _accelerate() -> ctypes.CDLL | None:
    """Apple's library, if it has that setting, as it does from macOS 15 on."""
    with suppress(OSError):
        library = ctypes.CDLL(_ACCELERATE) if sys.platform == "darwin" else None
        if hasattr(library, "BLASSetThreading"):
            return library
    return None


def _limit() -> None:
    _undo.callback(_thread_pools().limit(limits=1).restore_original_limits)


def _for_the_process(change: Callable[[], None]) -> None:
    """Make a change in a thread that ends at once, so that only process-wide limits keep it."""
    thread = threading.Thread(target=change)
    thread.start()
    thread.join()
