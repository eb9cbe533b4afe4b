"""Kernels by plain ``numba.njit``, for a Numba whose private parts have changed.

The numbers are the same. Nothing is kept on disk, because Numba's own cache can load wrong code.
"""

import gc
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from types import FunctionType
from typing import Any

import numba
from numba.extending import register_jitable

from mcsim.core.messages import note

_LOCK = threading.RLock()  # what ``compiling`` switches belongs to the process


class NotCompiled(Exception):
    """A kernel could not be compiled, saved or loaded, so it has not begun to run."""


@contextmanager
def compiling() -> Iterator[None]:
    """Switch Numba on and the garbage collector off, for the time of one compilation."""
    config: Any = numba.config
    with _LOCK:
        jit_was_off, collector_was_on = config.DISABLE_JIT, gc.isenabled()
        config.DISABLE_JIT = 0  # or Numba would not compile its own versions of NumPy's functions
        gc.disable()  # searching the compiler's many objects for cycles is a tenth of its time
        try:
            yield
        finally:
            config.DISABLE_JIT = jit_was_off
            if collector_was_on:
                gc.enable()


def plain_kernel(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    """``function`` compiled for these types. It raises if the fault is the kernel's own."""
    with compiling():
        compiled = _compiled(function, signature)
        announce()
    return compiled


@cache
def _compiled(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    return numba.njit([signature], nogil=True, error_model="numpy")(_with_plain_helpers(function))


@cache
def _plain_helper(function: Callable[..., Any]) -> Any:
    return register_jitable(error_model="numpy")(_with_plain_helpers(function))


def _with_plain_helpers(function: Any) -> FunctionType:
    """A copy of ``function``, in which each helper's name stands for its plain form."""
    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        if hasattr(names.get(name), "py_func"):
            names[name] = _plain_helper(names[name].py_func)
    return FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)


@cache
def announce() -> None:
    note(
        f"mcsim cannot use its shortcuts with Numba {numba.__version__}. The numbers are the same,"
        " but kernels are slower, and every run compiles them. Try a newer mcsim or an older Numba."
    )
