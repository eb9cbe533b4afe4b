"""How kernels are compiled, and a cache folder that cannot go stale."""

import gc
import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core import ir, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from mcsim.core.paths import cache_directory, is_folder_lost
from mcsim.kernels.cache import KernelCache
from mcsim.kernels.pipeline import HelperPipeline, KernelPipeline


def source_digest(*folders: Path) -> str:
    """A hash of all that decides the machine code: the sources and tables, Numba and the CPU."""
    paths = [path for folder in folders for path in sorted(folder.glob("*"))]
    sources = [path.read_bytes() for path in paths if path.suffix in (".py", ".txt")]
    target = f"{numba.__version__} {binding.get_host_cpu_name()}"
    return hashlib.sha256(b"".join(sources) + target.encode()).hexdigest()[:16]


_HERE = Path(__file__).parent
# Kernels also compile in the layouts that the seasonal package defines.
_CACHE = cache_directory(f"kernels/{source_digest(_HERE, _HERE.with_name('seasonal'))}")


class _Compiled(CPUDispatcher):
    """What ``numba.njit`` gives, but also under NUMBA_DISABLE_JIT: lanes have no Python form."""

    def __init__(self, function: Callable[..., Any], pipeline: type, **options: bool) -> None:
        shared = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        super().__init__(
            function, locals={}, targetoptions={**shared, **options}, pipeline_class=pipeline
        )

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock, _compiling(), _without_relative_paths():
            return super().compile(signature)


@contextmanager
def _compiling() -> Iterator[None]:
    """Switch Numba on and the garbage collector off, for the time of one compilation."""
    config: Any = numba.config
    jit_was_off, collector_was_on = config.DISABLE_JIT, gc.isenabled()
    config.DISABLE_JIT = 0  # or Numba would not compile its own versions of NumPy's functions
    gc.disable()  # searching the compiler's many objects for cycles is a tenth of its time
    try:
        yield
    finally:
        config.DISABLE_JIT = jit_was_off
        if collector_was_on:
            gc.enable()


@contextmanager
def _without_relative_paths() -> Iterator[None]:
    """Keep Numba from asking for the working directory, if that has been deleted.

    It writes a relative path into the message for each overload that it tries and rejects.
    """
    location: Any = ir.Loc
    usual = location.strformat
    if is_folder_lost():
        location.strformat = lambda self, nlines_up=0: f"{self.filename}, line {self.line}"
    try:
        yield
    finally:
        location.strformat = usual


class _Helper(_Compiled):
    """A function that becomes machine code only as part of the kernels that call it."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Or it would be compiled again for each constant that it is given.
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)

    def add_overload(self, compiled: Any) -> None:
        name = compiled.fndesc.mangled_name  # callers find it by this, since it has no address
        self.targetctx.insert_user_function(name, compiled.fndesc, [compiled.library])
        self.overloads[tuple(compiled.signature.args)] = compiled._replace(entry_point=name)


def helper(function: Callable[..., Any]) -> Any:
    """A compiled function that only kernels call. It must not make or return arrays.

    That spares it Numba's reference counting.
    """
    return _Helper(function, HelperPipeline, no_cpython_wrapper=True, _nrt=False)


def allocating_helper(function: Callable[..., Any]) -> Any:
    """A helper that makes arrays, or returns them."""
    return _Helper(function, HelperPipeline, no_cpython_wrapper=True, _nrt=True)


def kernel(function: Callable[..., Any]) -> Any:
    """A compiled function that Python calls. It releases the GIL."""
    compiled: Any = _Compiled(function, KernelPipeline, nogil=True)
    compiled._cache = KernelCache(function, _CACHE)
    return compiled
