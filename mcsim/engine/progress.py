"""A progress bar on a terminal; elsewhere, a note now and then."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mcsim.core.messages import note
from mcsim.engine.units import duration

# Notes are at least so far apart: in seconds, and as a share of the time so far.
_NOTE_SECONDS, _NOTE_SHARE = 20, 0.1
# A bar replaces sys.stderr, and two that overlapped would put back each other's stand-in.
_one_bar = threading.Lock()


@contextmanager
def progress(label: str, total: float) -> Iterator[Callable[[float], None]]:
    """Yields the function to call with each amount of work done."""
    is_watched = sys.stderr.isatty() and logging.getLogger("mcsim").isEnabledFor(logging.INFO)
    if not (is_watched and _one_bar.acquire(blocking=False)):
        yield _notes(label, total)
        return
    try:
        with _bar(label, total) as advance:
            yield advance
    finally:
        _one_bar.release()


@contextmanager
def _bar(label: str, total: float) -> Iterator[Callable[[float], None]]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(label), total=total)
        yield lambda amount: bar.advance(task, amount)


def _notes(label: str, total: float) -> Callable[[float], None]:
    started = noted = done = done_when_noted = 0.0

    def advance(amount: float) -> None:
        nonlocal started, noted, done, done_when_noted
        now = time.monotonic()
        if not done:  # time spent waiting for workers says nothing of their speed
            started, noted, done_when_noted = now, now, amount
        done += amount
        pause = max(_NOTE_SECONDS, _NOTE_SHARE * (now - started))
        if now - noted > pause and done < total:
            speed = (done - done_when_noted) / (now - noted)  # of late, since a cluster can grow
            left = (total - done) / speed
            note(f"{label}: {done / total:.0%} done, about {duration(left)} left.")
            noted, done_when_noted = now, done

    return advance
