"""How kernels are compiled, and a cache folder that cannot go stale."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from mcsim.core.paths import cache_directory
from mcsim.kernels.cache import KernelCache


def source_digest(*folders: Path) -> str:
    """A hash of all that decides the machine code: every kernel's source, Numba and the CPU."""
    sources = [path.read_bytes() for folder in folders for path in sorted(folder.glob("*.py"))]
    target = f"{numba.__version__} {binding.get_host_cpu_name()}"
    return hashlib.sha256(b"".join(sources) + target.encode()).hexdigest()[:16]


_HERE = Path(__file__).parent
# Kernels also compile in the layouts that the seasonal package defines.
_CACHE = cache_directory(f"kernels/{source_digest(_HERE, _HERE.with_name('seasonal'))}")


class _Compiled(CPUDispatcher):
    """What ``numba.njit`` gives, but also under NUMBA_DISABLE_JIT: lanes have no Python form."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        shared = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        super().__init__(function, locals={}, targetoptions={**shared, **options})

    def compile(self, signature: Any) -> Any:
        config: Any = numba.config
        with global_compiler_lock:
            if not config.DISABLE_JIT:
                return super().compile(signature)
            # Numba compiles its own versions of NumPy's functions only while this is off.
            users_setting, config.DISABLE_JIT = config.DISABLE_JIT, 0
            try:
                return super().compile(signature)
            finally:
                config.DISABLE_JIT = users_setting


def helper(function: Callable[..., Any]) -> Any:
    """A compiled function that only kernels call."""
    return _Compiled(function, no_cpython_wrapper=True)


def kernel(function: Callable[..., Any]) -> Any:
    """A compiled function that Python calls. It releases the GIL."""
    compiled: Any = _Compiled(function, nogil=True)
    compiled._cache = KernelCache(function, _CACHE)
    return compiled
