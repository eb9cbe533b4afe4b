"""The HDF5 envelope of results and surfaces: versioned, checksummed and replaced atomically.

A file holds numbers and JSON text only, so opening one never runs code.
"""

import io
import json
import os
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from mcsim.core import limits
from mcsim.core.errors import McsimError, StoreError
from mcsim.core.paths import input_path
from mcsim.engine import busy_files

FORMAT_VERSIONS = {"mcsim-results": 3, "mcsim-surfaces": 2}  # the newest that can be read

Documents = dict[str, Any]
Lists = Mapping[str, Sequence[np.ndarray]]


def version_for(tails: Iterable[str]) -> int:
    """The oldest format whose readers get statistics with these tails right.

    A reader of version 1 takes a two-sided statistic for a one-sided one.
    """
    return 2 if "both" in tails else 1


def write(
    path: Path, kind: str, version: int, seed: int, documents: Documents, lists: Lists
) -> None:
    """Store JSON ``documents``, and each list of arrays as their values end to end."""
    datasets = {
        name: np.array(json.dumps(document).encode()) for name, document in documents.items()
    }
    for name, arrays in lists.items():
        flat = [np.ravel(array) for array in arrays]
        datasets[f"{name}/values"] = np.concatenate(flat) if flat else np.zeros(0)
        datasets[f"{name}/starts"] = np.cumsum([0, *(a.size for a in arrays)], dtype=np.int64)
    # Built in memory, because HDF5 does not survive a full disk; this libver checksums metadata.
    image = io.BytesIO()
    with h5py.File(image, "w", libver=("v110", "v110")) as file:
        file.attrs["format"] = np.bytes_(kind)
        file.attrs["format_version"] = version
        file.attrs["seed"] = seed
        file.attrs["checksum"] = _checksum(datasets)
        for name, values in datasets.items():
            file.create_dataset(name, data=values, track_times=False)
    replace(path, image.getbuffer())


def replace(path: Path, content: bytes | memoryview) -> None:
    """Give ``path`` this content, or leave it as it was."""
    temporary = path.with_name(f".{path.name}.tmp")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            busy_files.when_free(lambda: temporary.replace(path))
        finally:
            temporary.unlink(missing_ok=True)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turns a failure to write ``path`` into a StoreError."""
    try:
        yield
    except OSError as error:
        raise StoreError(
            f"Cannot write {path}: {busy_files.reason(error)}. Whatever was stored is intact. "
            "Fix the cause and repeat the command to resume, or choose another out=."
        ) from error


@contextmanager
def reading(path: Path, kind: str) -> Iterator[tuple[int, Documents, dict[str, list[np.ndarray]]]]:
    """The seed, documents and lists of a file. Whatever fails on them counts as damage."""
    path = input_path(path)
    if not path.is_file():
        raise StoreError(f"{path} is a folder." if path.is_dir() else f"There is no file {path}.")
    try:
        with _opened(path) as file:
            _check_format(path, file, kind)
            seed = int(file.attrs["seed"])
            datasets = _datasets(file)
            if _checksum(datasets) != file.attrs["checksum"]:
                raise ValueError("its checksum is wrong")
        yield seed, _documents(datasets), _lists(datasets)
    except McsimError:
        raise
    except PermissionError as error:
        raise StoreError(f"You may not read {path}: {busy_files.reason(error)}.") from None
    except (OSError, RuntimeError, LookupError, TypeError, ValueError, AttributeError) as error:
        if not h5py.is_hdf5(path):
            raise StoreError(
                f"{path} is not an {kind} file: it is not HDF5, or its start is damaged."
            ) from None
        raise StoreError(
            f"{path} is truncated or damaged ({error}). Restore it from a copy, or move it away "
            "and run again."
        ) from error


@contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    """Through a Python file, since HDF5 refuses a path that h5py has open with other flags."""
    with busy_files.when_free(lambda: path.open("rb")) as stream, h5py.File(stream, "r") as file:
        yield file


def _documents(datasets: Mapping[str, np.ndarray]) -> Documents:
    return {name: json.loads(text.item()) for name, text in datasets.items() if "/" not in name}


def _lists(datasets: Mapping[str, np.ndarray]) -> dict[str, list[np.ndarray]]:
    lists = {}
    for path, starts in datasets.items():
        if path.endswith("/starts"):
            name = path.removesuffix("/starts")
            values = datasets[f"{name}/values"]
            lists[name] = [values[start:stop] for start, stop in pairwise(starts.tolist())]
    return lists


def kind_of(path: Path) -> str:
    """The format that a file claims; empty if it is not ours or cannot be opened."""
    try:
        with _opened(input_path(path)) as file:
            return _claimed(file)
    except (OSError, RuntimeError, KeyError):
        return ""


def _claimed(file: h5py.File) -> str:
    claimed = file.attrs.get("format", "")
    return claimed.decode(errors="replace") if isinstance(claimed, bytes) else str(claimed)


def _check_format(path: Path, file: h5py.File, kind: str) -> None:
    claimed = _claimed(file)
    if claimed != kind:
        actual = claimed if claimed in FORMAT_VERSIONS else "another program's data"
        raise StoreError(f"{path} is not an {kind} file: it holds {actual}.")
    version = int(file.attrs["format_version"])
    if version > FORMAT_VERSIONS[kind]:
        raise StoreError(
            f"{path} has format version {version}, newer than the {FORMAT_VERSIONS[kind]} that "
            "this mcsim reads. Upgrade mcsim."
        )


def _datasets(group: h5py.Group, depth: int = 0) -> dict[str, np.ndarray]:
    datasets = {}
    for name in group:
        # Links and filters would make HDF5 open other files or load plug-ins.
        if depth > 1 or not isinstance(group.get(name, getlink=True), h5py.HardLink):
            raise ValueError(f"'{name}' is a link, or nested too deeply")
        item = group[name]
        if isinstance(item, h5py.Group):
            datasets.update(_datasets(item, depth + 1))
        elif item.external or item.is_virtual or item.chunks or item.dtype.hasobject:
            raise ValueError(f"'{name}' is not stored plainly")
        elif item.nbytes > limits.MAX_FILE_BYTES:
            raise ValueError(f"'{name}' is larger than any that mcsim writes")
        else:
            datasets[item.name.removeprefix("/")] = np.asarray(item[()])
    return datasets


def _checksum(datasets: Mapping[str, np.ndarray]) -> int:
    checksum = 0
    for name in sorted(datasets):
        checksum = zlib.crc32(np.ascontiguousarray(datasets[name]).data, checksum)
    return checksum
