"""A run in progress: locked against other writers, and safe against a kill at any moment."""

import platform
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from mcsim.core.errors import McsimError, StoreError
from mcsim.engine import container, journal, results_file
from mcsim.engine.records import Piece, Run
from mcsim.version import __version__

_CHECKPOINT_SECONDS = 30  # at least, between two rewrites of the file
_PAUSE_PER_SAVE = 20  # times as long as the last rewrite took, so that they cost 5% at most
_JOURNAL_BYTES = 2**28  # a larger journal is folded into the file before that is due


@cache
def versions() -> dict[str, str]:
    packages = ("numba", "numpy", "scipy", "joblib", "h5py", "hydra-core")
    installed = {name: metadata.version(name) for name in packages}
    return {"mcsim": __version__, "python": platform.python_version(), **installed}


class Store:
    """Finished work goes to the journal at once, and into the file now and then."""

    def __init__(self, run: Run, path: Path | None = None) -> None:
        self.run, self.path = run, path
        self.is_saved = False  # at least once
        self._journal_bytes = 0
        self._due = 0.0  # when the file is next rewritten

    def add(self, pieces: Sequence[Piece]) -> None:
        if self.path:
            with container.writing(self.path):
                self._journal_bytes += journal.append(self.path, pieces)
        for piece in pieces:
            self.run.entries[piece.key].add(piece)
        if self.path and (time.monotonic() > self._due or self._journal_is_large(self.path)):
            self._save_unless_busy()

    def _save_unless_busy(self) -> None:
        """The journal has all the work, so a reader that keeps the file open need not stop it."""
        try:
            self.save()
        except StoreError as error:
            if not (self.is_saved and isinstance(error.__cause__, PermissionError)):
                raise

    def has_journal(self) -> bool:
        return self.path is not None and journal.beside(self.path).exists()

    def _journal_is_large(self, path: Path) -> bool:
        # Waiting until it outgrows the file keeps the total of all rewriting linear.
        return self._journal_bytes > _JOURNAL_BYTES and self._journal_bytes > path.stat().st_size

    def save(self) -> None:
        if not self.path:
            return
        started = time.monotonic()
        self.run.versions = versions()
        try:
            results_file.write(self.path, self.run)
            with container.writing(self.path):
                journal.remove(self.path)
            self.is_saved = True
        finally:
            self._journal_bytes = 0
            ended = time.monotonic()
            self._due = ended + max(_CHECKPOINT_SECONDS, _PAUSE_PER_SAVE * (ended - started))


@contextmanager
def locked(path: Path, wait: bool = False) -> Iterator[None]:
    """Hold the only right to write ``path``. The system frees the lock if the process dies."""
    import filelock

    if path.is_dir():
        raise StoreError(f"out={path} is a folder; name a file, such as {path / 'results.h5'}.")
    lock = filelock.FileLock(path.with_name(f".{path.name}.lock"))
    with container.writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=-1 if wait else 0)
        except filelock.Timeout:
            raise StoreError(
                f"Another process is writing {path}. Wait for it, or choose another out=."
            ) from None
    try:
        yield
    finally:
        lock.release()


def check_seed(run: Run, seed: int, path: Path) -> None:
    if run.seed != seed:
        raise StoreError(
            f"{path} holds results for seed={run.seed}, not seed={seed}. "
            "Choose another out=, or remove the file."
        )


@contextmanager
def open_store(out: Path | None, seed: int, wait: bool = False) -> Iterator[Store]:
    """The run stored at ``out``, or a new one; in memory only if ``out`` is None."""
    if out is None:
        yield Store(Run(seed, versions=versions()))
        return
    path = out.expanduser().resolve()
    with locked(path, wait):
        if path.exists():
            run = results_file.read(path)
        else:
            with container.writing(path):
                journal.remove(path)  # that of a file which was removed
            run = Run(seed)
        check_seed(run, seed, out)
        store = Store(run, path)
        try:
            yield store
        except (KeyboardInterrupt, McsimError) as error:
            # A file that was refused is left alone.
            if store.is_saved or isinstance(error, KeyboardInterrupt):
                # Memory may be halfway through an update, so the file is rebuilt from the disk.
                with suppress(StoreError):
                    Store(results_file.read(path), path).save()
            raise
