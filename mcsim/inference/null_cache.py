"""Simulated nulls, kept so that each is simulated once: in memory, and in a folder."""

import tempfile
import threading
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from pathlib import Path

from mcsim.core.errors import StoreError
from mcsim.core.messages import note
from mcsim.core.paths import cache_directory
from mcsim.distributions.empirical import Empirical
from mcsim.engine.cells import REVISION, Simulation
from mcsim.engine.settings import Execution
from mcsim.version import __version__

Distributions = Mapping[str, Empirical]

_IN_MEMORY = 64  # nulls, at megabytes each


class NullCache:
    """A lasting cache serves every call. A temporary one serves the series of a single call.

    A user's function may be edited between two calls. So a lasting cache never stores its null on
    disk, and keeps it in memory only for that very object, while it runs as it did.
    """

    def __init__(self, folder: Callable[[], Path | None], is_lasting: bool) -> None:
        self._folder = folder
        self._is_lasting = is_lasting
        self._lock = threading.Lock()
        # The simulation is kept too, so that no other function can get the id of its own.
        self._known: dict[Hashable, tuple[Simulation, Distributions]] = {}

    def __reduce__(self) -> tuple[object, ...]:
        """A copy in another process starts empty, and shares the folder."""
        return NullCache, (self._folder, self._is_lasting)

    def clear(self) -> None:
        """Empty its memory."""
        self._known.clear()

    def distributions(self, simulation: Simulation, jobs: int) -> Distributions:
        may_change = self._is_lasting and bool(simulation.functions)
        if may_change and simulation.opaque:
            return simulated(simulation, jobs)
        key = (simulation.key, simulation.reps, *(_state(simulation) if may_change else ()))
        with self._lock:
            known = self._known.pop(key, None)
        if known is None:
            path = None if may_change else self._path(simulation)
            known = simulation, simulated(simulation, jobs, path)
        with self._lock:
            self._known[key] = known  # the last is the one that was used most recently
            if len(self._known) > _IN_MEMORY:
                self._forget(next(iter(self._known)))
        return known[1]

    def _path(self, simulation: Simulation) -> Path | None:
        folder = self._folder()
        # A function's name need not be one that a file can have.
        label = "function" if simulation.functions else simulation.test.label
        return folder / f"{label}-{simulation.key}-{simulation.reps}.h5" if folder else None

    def _forget(self, key: Hashable) -> None:
        simulation, _ = self._known.pop(key)
        # Series that each have their own null would otherwise fill the disk.
        if not self._is_lasting and (path := self._path(simulation)):
            with suppress(OSError):
                path.unlink()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Inside, it has the nulls that the lasting cache may not keep on disk."""
        token = _of_this_call.set(self)
        try:
            yield
        finally:
            _of_this_call.reset(token)


LASTING = NullCache(lambda: cache_directory(f"nulls/{__version__}-{REVISION}"), is_lasting=True)
_of_this_call: ContextVar[NullCache | None] = ContextVar("the nulls of this call", default=None)


@contextmanager
def temporary_cache() -> Iterator[NullCache]:
    try:
        folder = tempfile.TemporaryDirectory(prefix="mcsim-", ignore_cleanup_errors=True)
    except OSError:  # each process then simulates for itself
        yield NullCache(_no_folder, is_lasting=False)
        return
    with folder as name:
        yield NullCache(partial(Path, name), is_lasting=False)


def _no_folder() -> None:
    return None


def cached(simulation: Simulation, jobs: int, may_last: bool) -> Distributions:
    """Its distributions, which are simulated only if no copy of them can be trusted."""
    cache = _of_this_call.get()
    if may_last and not (cache and simulation.functions):
        cache = LASTING
    return cache.distributions(simulation, jobs) if cache else simulated(simulation, jobs)


def _state(simulation: Simulation) -> list[Hashable]:
    """A function may read a file or the environment, which shows only when it runs."""
    from mcsim.engine.blas import single_threaded
    from mcsim.engine.tasks import first_block

    with single_threaded():
        _, first = first_block(simulation, {})
    objects = [id(function.call) for function in simulation.functions]
    return [*objects, first.first_values.tobytes(), *first.sources.items()]


def simulated(simulation: Simulation, jobs: int, path: Path | None = None) -> Distributions:
    """Of processes that ask for one ``path``, the first simulates and the others wait for it."""
    from mcsim.engine.runner import execute
    from mcsim.engine.store import open_store

    label = simulation.test.label
    try:
        with open_store(path, simulation.cell.seed, wait=True) as store:
            execute(store, [simulation], Execution(jobs=jobs), f"Simulating the null of {label}")
    except StoreError as error:
        if path is None:
            raise
        note(f"The cache could not be used, so the simulation is run afresh. ({error})")
        with suppress(OSError):
            path.unlink()
        return simulated(simulation, jobs)
    entry = store.run.entries[simulation.key]
    if failed := entry.tally.most_failures():
        note(f"{failed:,} of {simulation.reps:,} replications of the null failed and are left out.")
    if entry.needs_draws():
        note(
            f"The values of {label} bunch within a bin of the histogram, and the standard errors "
            "include its width. To resolve it, lower reps, or test a transform that spreads them "
            "out, such as log(1 - x)."
        )
    return entry.distributions()
