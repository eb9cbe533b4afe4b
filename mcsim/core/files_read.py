"""The files of the user's that a function reads while it runs."""

import functools
import hashlib
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from mcsim.core.paths import resolved
from mcsim.core.user_modules import is_users_file

_CODE = (".py", ".pyc", ".nbi", ".nbc")  # a fingerprint covers modules, and these are their caches
_SYSTEM = ("/proc/", "/sys/", "/dev/")

_thread = threading.local()


@contextmanager
def recording(hashes: dict[Path, str]) -> Iterator[None]:
    """Add to ``hashes`` each file that this thread opens through Python, to read it."""
    _listen()
    outer, opened = getattr(_thread, "opened", None), set[str]()
    _thread.opened = opened
    try:
        yield
    finally:
        _thread.opened = outer
        if outer is not None:
            outer |= opened
    for path in map(resolved, opened):
        if path not in hashes and _is_data(path):
            with suppress(OSError), path.open("rb") as file:
                hashes[path] = hashlib.file_digest(file, "sha256").hexdigest()[:32]


@functools.cache
def _listen() -> None:
    """A hook cannot be removed, so it is added once, and only for a user's function."""
    sys.addaudithook(_heard)


def _heard(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and getattr(_thread, "opened", None) is not None:
        path, _, flags = arguments
        if not isinstance(path, int) and not flags & (os.O_WRONLY | os.O_RDWR):
            _thread.opened.add(os.fsdecode(path))


def _is_data(path: Path) -> bool:
    if path.suffix in _CODE or str(path).startswith(_SYSTEM) or not is_users_file(str(path)):
        return False
    return os.path.isfile(path)  # noqa: PTH113 (Path's version raises if it is out of reach)
