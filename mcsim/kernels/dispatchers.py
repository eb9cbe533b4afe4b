"""Numba's dispatchers, given our pipeline and our cache.

Only this module, ``pipeline`` and ``cache`` import Numba's private parts. Any of them may fail
under a new Numba, and ``fallback`` then takes over.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from numba.core import ir, types
from numba.core.registry import CPUDispatcher

from mcsim.core.paths import is_folder_lost
from mcsim.kernels.cache import KernelCache
from mcsim.kernels.fallback import NotCompiled, compiling
from mcsim.kernels.pipeline import HelperPipeline, KernelPipeline


class _Compiled(CPUDispatcher):
    """What ``numba.njit`` gives, but also under NUMBA_DISABLE_JIT: lanes have no Python form."""

    def __init__(self, function: Callable[..., Any], pipeline: type, **options: bool) -> None:
        shared = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        super().__init__(
            function, locals={}, targetoptions={**shared, **options}, pipeline_class=pipeline
        )


class Kernel(_Compiled):
    """A function that Python calls, and whose machine code is kept in ``folder``."""

    def __init__(self, function: Callable[..., Any], folder: Path | None) -> None:
        super().__init__(function, KernelPipeline, nogil=True)
        if not hasattr(self, "_cache"):  # ours would be ignored without a word
            raise AttributeError("a dispatcher has no _cache")
        self._cache: Any = KernelCache(function, folder)

    def compile(self, *args: Any, **kwargs: Any) -> Any:
        try:
            with compiling(), _without_relative_paths():
                return super().compile(*args, **kwargs)
        except Exception as error:
            raise NotCompiled from error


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


class Helper(_Compiled):
    """A function that becomes machine code only as part of the kernels that call it."""

    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        super().__init__(function, HelperPipeline, no_cpython_wrapper=True, _nrt=allocates)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Or it would be compiled again for each constant that it is given.
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)

    def add_overload(self, compiled: Any) -> None:
        name = compiled.fndesc.mangled_name  # callers find it by this, since it has no address
        self.targetctx.insert_user_function(name, compiled.fndesc, [compiled.library])
        self.overloads[tuple(compiled.signature.args)] = compiled._replace(entry_point=name)
