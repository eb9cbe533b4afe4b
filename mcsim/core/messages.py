"""Notes for the user. They go through the logger ``mcsim``, and reach the screen once."""

import logging
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from mcsim.core.printing import spelled_for

_SILENCING = threading.RLock()
_logger = logging.getLogger("mcsim")


class _StandardError(logging.Handler):
    """Shows a note, unless the program's own logging has charge of the screen."""

    def emit(self, record: logging.LogRecord) -> None:
        if any(_reaches_screen(handler) for handler in _handlers() if handler is not self):
            return
        # The stream is looked up each time, because a progress bar or a notebook replaces it.
        if sys.stderr is not None:
            with suppress(OSError, ValueError):  # a full or closed stream must not end a run
                print(spelled_for(sys.stderr, record.getMessage()), file=sys.stderr, flush=True)


def _handlers() -> Iterator[logging.Handler]:
    logger: logging.Logger | None = _logger
    while logger:
        yield from logger.handlers
        logger = logger.parent if logger.propagate else None


def _reaches_screen(handler: logging.Handler) -> bool:
    if isinstance(handler, logging.NullHandler | logging.FileHandler):
        return False
    if isinstance(handler, logging.StreamHandler):
        return handler.stream in (sys.stderr, sys.stdout, sys.__stderr__, sys.__stdout__)
    return True  # such as Rich's handler, or a queue


_logger.addHandler(_StandardError())
if _logger.level == logging.NOTSET:
    _logger.setLevel(logging.INFO)


def note(message: str) -> None:
    """Tell the user something that is not a result."""
    _logger.info(message)


@contextmanager
def without_warnings() -> Iterator[None]:
    """Silence warnings, for one thread at a time.

    The filters belong to the process: of two threads that overlapped, the last to leave would put
    back the other's silence for good.
    """
    with _SILENCING, warnings.catch_warnings(action="ignore"):
        yield
