"""Notes for the user. They go to standard error, through the logger ``mcsim``."""

import logging
import sys


class _StandardError(logging.Handler):
    # Looks the stream up each time, because a progress bar or a notebook replaces it.
    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr, flush=True)


_logger = logging.getLogger("mcsim")
_logger.addHandler(_StandardError())
_logger.propagate = False
if _logger.level == logging.NOTSET:
    _logger.setLevel(logging.INFO)


def note(message: str) -> None:
    """Tell the user something that is not a result."""
    _logger.info(message)
