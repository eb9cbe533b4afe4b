"""Users' paths, made safe to use, and where bundled files and the cache live."""

import glob
import os
import shutil
import stat
import tempfile
from collections.abc import Sequence
from pathlib import Path

import platformdirs

from mcsim.core.errors import ConfigError, StoreError

_PACKAGE = Path(__file__).resolve().parents[1]
_LEAST_FREE_BYTES = 2**25  # with less there is no cache, which should not be what fills a disk

LOST_FOLDER = "The working directory no longer exists. Change to another, or give full paths."


def bundled(name: str) -> Path:
    """``configs`` or ``tables``: inside the package in a wheel, beside it in a checkout."""
    inside = _PACKAGE / name
    return inside if inside.is_dir() else _PACKAGE.parent / name


def cache_directory(name: str) -> Path | None:
    """A writable folder in the user's cache, or None if there can be none."""
    root = os.environ.get("MCSIM_CACHE_DIR") or platformdirs.user_cache_dir("mcsim")
    try:
        folder = user_path(root).absolute() / name  # the program may change its directory later
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()  # raises unless it is writable
        return folder if shutil.disk_usage(folder).free > _LEAST_FREE_BYTES else None
    except (OSError, ConfigError):
        return None


def working_folder() -> Path:
    """The working directory; once it is deleted, ``.``, in which nothing is found."""
    try:
        return Path.cwd()
    except OSError:
        return Path()


def is_folder_lost() -> bool:
    """Whether the working directory has been deleted."""
    return not working_folder().is_absolute()


def is_file(path: str | os.PathLike[str]) -> bool:
    """False also for text that cannot be a path, and for a file that is out of reach."""
    try:
        return user_path(path).is_file()
    except (OSError, ConfigError):
        return False


def find_file(name: str, folders: Sequence[Path], is_needed: bool = False) -> Path | None:
    """The first file ``name`` in ``folders``.

    A folder that may not be read is an error, since it could hold a file that hides the later ones.
    The user did not choose the working directory, so there it is an error only if the file
    ``is_needed`` and is nowhere else.
    """
    name = _native(name)
    if name.startswith("~"):
        name = str(user_path(name))
    for folder in folders:
        if is_file(folder / name):
            return folder / name
        if folder != working_folder():
            input_path(folder / name)  # raises if it is out of reach
    if is_needed:
        input_path(name)
    return None


def resolved(path: str) -> Path:
    """The path with links followed; as given if they loop, or the working directory is lost."""
    try:
        return Path(path).resolve()
    except (OSError, RuntimeError):  # before Python 3.13, a loop of links is the latter
        return Path(path)


def user_path(given: str | os.PathLike[str]) -> Path:
    """A path that the user gave, with ``~`` spelled out."""
    given = _native(os.fspath(given))
    if "\0" in given:
        raise ConfigError(f"{given!r} cannot be the name of a file.")
    path = Path(os.path.expanduser(given))  # noqa: PTH111 (Path's version raises on "~draft.h5")
    is_unexpanded = given.startswith("~") and not path.is_absolute()
    if is_unexpanded and len(path.parts) > 1:
        raise ConfigError(f"{given}: there is no home folder {path.parts[0]}. Give a full path.")
    if not path.is_absolute() and is_folder_lost():
        raise ConfigError(f"{given}: {LOST_FOLDER}")
    # In full, a name such as ~draft.h5 cannot be taken for a home folder later.
    return path.absolute() if str(path).startswith("~") else path


def _native(name: str) -> str:
    """A name that the locale cannot encode is taken to be UTF-8 on the disk."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode(errors="replace"))
    return name


def input_path(given: str | os.PathLike[str]) -> Path:
    """A user's path to read, which need not exist. One that is out of reach is refused."""
    path = user_path(given)
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError):
        pass
    except OSError as error:
        raise StoreError(f"Cannot read {path}: {error.strerror}.") from None
    return path


def matching_files(given: str) -> list[Path]:
    """A user's path to read, or those that its wildcards match: Windows's shells leave them."""
    if is_file(given) or not any(sign in given for sign in "*?["):
        return [input_path(given)]
    pattern = str(user_path(given))
    # Brackets are more often part of a folder's name than a set of characters.
    for attempt in (pattern.replace("[", "[[]"), pattern):
        if found := glob.glob(attempt):  # noqa: PTH207 (Path's version takes no full pattern)
            return sorted(map(Path, found))
    raise StoreError(f"There is no file {given}.")


def output_path(given: str | os.PathLike[str]) -> Path:
    """A user's path to write. One that cannot become a file or a folder is refused."""
    path = user_path(given)
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        return path
    except OSError as error:
        raise StoreError(f"Cannot write {path}: {error.strerror}. Choose another out=.") from None
    if not (stat.S_ISREG(mode) or stat.S_ISDIR(mode)):
        raise StoreError(f"Cannot write {path}: it is a device or a pipe. Choose another out=.")
    return path
