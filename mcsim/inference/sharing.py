"""Simulated nulls that the series of one call share, also between processes."""

import pickle
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from mcsim.core.options import digest
from mcsim.distributions.empirical import Empirical

Distributions = Mapping[str, Empirical]

_KEPT = 32  # nulls, at megabytes each; series come in order of length, so few are needed


class SharedNulls:
    """The nulls of one call. Unlike the cache, it also holds those of a user's function."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder
        self._known: dict[str, Distributions] = {}

    def __reduce__(self) -> tuple[object, ...]:
        """A copy in another process starts empty, and reads the folder."""
        return SharedNulls, (self._folder,)

    def open_to_others(self, folder: Path) -> None:
        """From now on, copies of this in other processes see the same nulls."""
        self._folder = folder
        for name, distributions in self._known.items():
            _write(folder / digest(name), distributions)

    def close_to_others(self) -> None:
        self._folder = None

    @contextmanager
    def in_use(self) -> Iterator[None]:
        token = _in_use.set(self)
        try:
            yield
        finally:
            _in_use.reset(token)

    def find(self, name: str, simulate: Callable[[], Distributions]) -> Distributions:
        if name not in self._known:
            if len(self._known) == _KEPT:
                oldest = next(iter(self._known))
                self._forget(oldest)
            if self._folder:
                self._known[name] = _read_or_simulate(self._folder / digest(name), simulate)
            else:
                self._known[name] = simulate()
        return self._known[name]

    def _forget(self, name: str) -> None:
        """Its file goes too, or series that each have their own null would fill the disk."""
        del self._known[name]
        if self._folder:
            with suppress(OSError):
                (self._folder / digest(name)).unlink()


_in_use: ContextVar[SharedNulls | None] = ContextVar("shared nulls", default=None)


def shared(name: str, simulate: Callable[[], Distributions]) -> Distributions:
    """The null of this name, simulated now unless another series of the call has needed it."""
    nulls = _in_use.get()
    return nulls.find(name, simulate) if nulls else simulate()


def _read_or_simulate(path: Path, simulate: Callable[[], Distributions]) -> Distributions:
    """The first process to ask simulates, and the others wait for its file."""
    from filelock import FileLock

    with FileLock(path.with_suffix(".lock")):
        with suppress(FileNotFoundError):
            return pickle.loads(path.read_bytes())
        distributions = simulate()
        _write(path, distributions)
        return distributions


def _write(path: Path, distributions: Distributions) -> None:
    with suppress(OSError):  # on a full disk, each process simulates for itself
        partial = path.with_suffix(".part")
        partial.write_bytes(pickle.dumps(dict(distributions)))
        partial.replace(path)
