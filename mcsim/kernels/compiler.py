"""How kernels are compiled, and a cache folder that cannot go stale."""

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import update_wrapper
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numba
from llvmlite import binding

from mcsim.core.paths import cache_directory
from mcsim.kernels import fallback

try:
    from mcsim.kernels import dispatchers
except Exception:  # changed private parts of Numba can raise anything
    dispatchers = None  # type: ignore[assignment]


def _has_avx512() -> bool:
    """Of the CPU that kernels are compiled for. It changes their speed, and never a number."""
    features = getattr(numba.config, "CPU_FEATURES", None)
    with suppress(RuntimeError):  # LLVM cannot read the features of every CPU
        features = binding.get_host_cpu_features().flatten() if features is None else features
    return "+avx512f" in (features or "")


HAS_AVX512 = _has_avx512()


def source_digest(*folders: Path) -> str:
    """A hash of all that decides the machine code: the sources and tables, Numba and the CPU."""
    paths = [path for folder in folders for path in sorted(folder.glob("*"))]
    sources = [path.read_bytes() for path in paths if path.suffix in (".py", ".txt")]
    target = f"{numba.__version__} {binding.get_host_cpu_name()}"
    return hashlib.sha256(b"".join(sources) + target.encode()).hexdigest()[:16]


_HERE = Path(__file__).parent
# Kernels also compile in the layouts that the seasonal package defines.
_CACHE = cache_directory(f"kernels/{source_digest(_HERE, _HERE.with_name('seasonal'))}")


class _Kernel:
    """Runs by our own dispatcher while that works, and else by the fallback."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.py_func = function
        self.dispatcher: Any = None
        try:
            self.dispatcher = dispatchers.Kernel(function, _CACHE)
        except Exception:
            fallback.announce()

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if (dispatcher := self.dispatcher) is not None:
            try:
                return dispatcher(*args, **kwargs)
            except fallback.NotCompiled:  # after any other error, it may have changed its arrays
                pass
        args = inspect.signature(self.py_func).bind(*args, **kwargs).args
        plain = fallback.plain_kernel(self.py_func, tuple(map(numba.typeof, args)))
        self.dispatcher = None  # only now is it known that the kernel was not at fault
        return plain(*args)

    @property
    def stats(self) -> Any:
        """Numba's counts of what was loaded and what was compiled."""
        return self.dispatcher.stats


def _helper(function: Callable[..., Any], allocates: bool) -> Any:
    try:
        return dispatchers.Helper(function, allocates)
    except Exception:
        return SimpleNamespace(py_func=function)  # only the fallback can compile a call of this


def helper(function: Callable[..., Any]) -> Any:
    """A compiled function that only kernels call. It must not make or return arrays.

    That spares it Numba's reference counting.
    """
    return _helper(function, allocates=False)


def allocating_helper(function: Callable[..., Any]) -> Any:
    """A helper that makes arrays, or returns them."""
    return _helper(function, allocates=True)


def kernel(function: Callable[..., Any]) -> Any:
    """A compiled function that only Python calls. It releases the GIL."""
    return _Kernel(function)
