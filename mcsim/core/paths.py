"""Where bundled files and the user's cache live."""

import os
import shutil
import tempfile
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOM = 2**25  # bytes; Numba raises if the disk fills while it caches


def bundled(name: str) -> Path:
    """``configs`` or ``tables``: inside the package in a wheel, beside it in a checkout."""
    inside = _PACKAGE / name
    return inside if inside.is_dir() else _PACKAGE.parent / name


def cache_directory(name: str) -> Path | None:
    """A writable folder in the user's cache, or None if there can be none."""
    root = os.environ.get("MCSIM_CACHE_DIR") or platformdirs.user_cache_dir("mcsim")
    folder = Path(root) / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder if shutil.disk_usage(folder).free > _ROOM else None
    except OSError:
        return None
