"""The files of the user's that a function reads while it runs, or a module as it is imported."""

import functools
import hashlib
import os
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from mcsim.core.paths import resolved
from mcsim.core.user_modules import is_users_file

_CODE = (".py", ".pyc", ".nbi", ".nbc")  # a fingerprint covers modules, and these are their caches
_SYSTEM = ("/proc/", "/sys/", "/dev/")

_thread = threading.local()
_by_module: dict[str, set[str]] = {}  # what each file of code opened as it was imported


@contextmanager
def recording(hashes: dict[Path, str]) -> Iterator[None]:
    """Add to ``hashes`` each file that this thread opens through Python, to read it."""
    listen()
    outer, opened = getattr(_thread, "opened", None), set[str]()
    _thread.opened = opened
    try:
        yield
    finally:
        _thread.opened = outer
        if outer is not None:
            outer |= opened
    _add_hashes(hashes, opened)


def at_import(module: Path) -> dict[Path, str] | None:
    """Those that the module in this file read as it was imported; None if that was not heard."""
    for file, opened in reversed(list(_by_module.items())):
        if Path(file).name == module.name and resolved(file) == resolved(str(module)):
            return _add_hashes({}, list(opened))
    return None


def content_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def _add_hashes(hashes: dict[Path, str], opened: Iterable[str]) -> dict[Path, str]:
    for path in map(resolved, opened):
        if path not in hashes and _is_data(path):
            with suppress(OSError):
                hashes[path] = content_hash(path)
    return hashes


@functools.cache
def listen() -> None:
    """A hook cannot be removed, so it is added once, and only for a user's function."""
    sys.addaudithook(_heard)


def _heard(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "exec" and getattr(arguments[0], "co_name", "") == "<module>":
        _by_module[arguments[0].co_filename] = set()
    elif event == "open":
        path, _, flags = arguments
        if not isinstance(path, int) and not flags & (os.O_WRONLY | os.O_RDWR):
            for opened in (getattr(_thread, "opened", None), _of_importing_module()):
                if opened is not None:
                    opened.add(os.fsdecode(path))


def _of_importing_module() -> set[str] | None:
    """What the innermost module that is being imported has opened; a script is none."""
    frame: Any = sys._getframe()
    while frame and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    if frame is None or frame.f_globals.get("__name__") == "__main__":
        return None
    return _by_module.get(frame.f_code.co_filename)


def _is_data(path: Path) -> bool:
    if path.suffix in _CODE or str(path).startswith(_SYSTEM) or not is_users_file(str(path)):
        return False
    return os.path.isfile(path)  # noqa: PTH113 (Path's version raises if it is out of reach)
