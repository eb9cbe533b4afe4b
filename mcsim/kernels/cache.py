"""Compiled kernels on disk: a file for each kernel and signature, headed by its checksum.

Numba's own cache loads whatever it finds, and two writers can point its index at the wrong code.
Here a file's name says what it holds, so there is no index, and a damaged file is compiled again.
"""

import hashlib
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching, compiler, serialize

from mcsim.core.messages import note

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(caching.NullCache):
    """What a Numba dispatcher asks before it compiles ``function``, and tells afterwards."""

    def __init__(self, function: Callable[..., Any], folder: Path | None) -> None:
        self._function, self._folder = function, folder

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        code = None
        if self._folder:
            code = _read(self._folder / self._name(signature, context.codegen()))
        if code is None:
            later = "later runs load them" if self._folder else "no cache folder is writable"
            _note_once(f"Compiling kernels, which takes some seconds; {later}.")
            return None
        return compiler.CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # Code with dynamic globals holds addresses, which are wrong in another process.
        if self._folder and not compiled.library.has_dynamic_globals:
            path = self._folder / self._name(signature, compiled.codegen)
            _write(path, serialize.dumps(compiled._reduce()))

    def _name(self, signature: Any, codegen: Any) -> str:
        function = self._function
        captured = [cell.cell_contents for cell in function.__closure__ or ()]
        key = (function.__qualname__, captured, signature, codegen.magic_tuple(), sys.version)
        module = function.__module__.rpartition(".")[2]
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:32]
        return f"{module}.{function.__name__}-{digest}.nbc"


def _checksum(path: Path, code: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + code).digest()


def _read(path: Path) -> bytes | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    if checksum != _checksum(path, code):
        _note_once(f"A compiled kernel in {path.parent} is damaged, and will be replaced.")
        return None
    return code


def _write(path: Path, code: bytes) -> None:
    """If this fails, as on a full disk, the next run only has to compile again."""
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")  # others may be writing the same kernel
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            temporary.write_bytes(_checksum(path, code) + code)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)


@cache
def _note_once(message: str) -> None:
    note(message)
