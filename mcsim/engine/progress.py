"""A progress bar on a terminal; elsewhere, a note now and then."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mcsim.core.messages import note
from mcsim.engine.budget import duration

_NOTE_SECONDS = 20


@contextmanager
def progress(label: str, total: float) -> Iterator[Callable[[float], None]]:
    """Yields the function to call with each amount of work done."""
    if not (sys.stderr.isatty() and logging.getLogger("mcsim").isEnabledFor(logging.INFO)):
        yield _notes(label, total)
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(label), total=total)
        yield lambda amount: bar.advance(task, amount)


def _notes(label: str, total: float) -> Callable[[float], None]:
    started = noted = time.monotonic()
    done = 0.0

    def advance(amount: float) -> None:
        nonlocal done, noted
        done, now = done + amount, time.monotonic()
        if now - noted > max(_NOTE_SECONDS, (now - started) / 10) and done < total:
            left = (now - started) * (total / done - 1)
            note(f"{label}: {done / total:.0%} done, about {duration(left)} left.")
            noted = now

    return advance
