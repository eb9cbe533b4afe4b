"""Ending a process that mcsim started when its parent ends, even by ``kill -9``."""

import os
import threading
import time
from contextlib import suppress

import psutil

_POLL_SECONDS = 0.2


def end_with(parent: int) -> None:
    """Called in the child, so the parent needs no signal handler."""
    threading.Thread(target=_watch, args=(parent,), daemon=True).start()


def _watch(parent: int) -> None:
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_POLL_SECONDS)
    os._exit(1)
