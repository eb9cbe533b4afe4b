"""Waiting for a file that is in use.

Windows neither replaces nor deletes a file that is open, as in a reader or a virus scanner, and
does not open one that is being replaced.
"""

import sys
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

PATIENCE_SECONDS = 10.0 if sys.platform == "win32" else 0.0
_PAUSE_SECONDS = 0.01


def when_free(action: Callable[[], T]) -> T:
    """Do it, and try again for a while if the system refuses."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            return action()
        except PermissionError:
            if time.monotonic() >= deadline:
                raise
        time.sleep(_PAUSE_SECONDS)


def reason(error: OSError) -> str:
    """For a message. Windows says only "Access is denied"."""
    may_be_busy = PATIENCE_SECONDS and isinstance(error, PermissionError)
    hint = " (if another program has the file open, close it there)" if may_be_busy else ""
    return f"{error.strerror or error}{hint}"
