"""How kernels are compiled, and a disk cache that cannot go stale."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core import event

from mcsim.core.messages import note
from mcsim.core.paths import cache_directory

_njit: Any = numba.njit  # its type stubs lack the options that skip unused wrappers


def source_digest(*folders: Path) -> str:
    """A hash of all that decides the machine code: every kernel's source, Numba and the CPU."""
    # Numba checks only the file of the function itself, not of the functions that it calls.
    sources = [path.read_bytes() for folder in folders for path in sorted(folder.glob("*.py"))]
    target = f"{numba.__version__} {binding.get_host_cpu_name()}"
    return hashlib.sha256(b"".join(sources) + target.encode()).hexdigest()[:16]


_HERE = Path(__file__).parent
# Kernels also compile in the layouts that the seasonal package defines.
_CACHE = cache_directory(f"kernels/{source_digest(_HERE, _HERE.with_name('seasonal'))}")


def helper(function: Callable[..., Any]) -> Any:
    """A compiled function that only kernels call."""
    return _njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """A compiled function that Python calls. It releases the GIL."""
    # Numba reads its cache folder when a function is decorated; the user's setting is put back.
    config: Any = numba.config
    users_setting, config.CACHE_DIR = config.CACHE_DIR, str(_CACHE)
    try:
        return _njit(
            nogil=True, error_model="numpy", no_cfunc_wrapper=True, cache=_CACHE is not None
        )(function)
    finally:
        config.CACHE_DIR = users_setting


class _Announcer(event.Listener):
    announced = False

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("mcsim.kernels") and not self.announced:
            self.announced = True
            later = "later runs load them" if _CACHE else "no cache folder is writable"
            note(f"Compiling kernels, which takes some seconds; {later}.")

    def on_end(self, compilation: Any) -> None:
        """Only the start is of interest."""


event.register("numba:compile", _Announcer())
