"""Work finished since the results file was last replaced.

Each record has a checksum, so one that a kill or a full disk cut short is simply not there.
"""

import io
import struct
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from mcsim.distributions.tally import POWERS, Tally
from mcsim.engine.busy_files import when_free
from mcsim.engine.records import Piece, new_reps

# These end with the format version. A record of the second has only the first of its draws.
_MAGIC, _MAGIC_OF_EARLY = b"mcsimj01", b"mcsimj02"
_FRAME = struct.Struct("<8sQI")  # magic, length, checksum
_SIZES = struct.Struct("<32s5Q?")  # key; spans, bins, terms, statistics, count width; has draws


def beside(path: Path) -> Path:
    """The journal of this results file."""
    return path.with_name(path.name + ".journal")


def append(path: Path, finished: Sequence[Piece]) -> int:
    """Add to the journal of this results file, and return the number of bytes."""
    with when_free(lambda: beside(path).open("ab")) as file:
        return file.write(b"".join(map(record, finished)))


def remove(path: Path) -> None:
    """Delete the journal of this results file."""
    when_free(lambda: beside(path).unlink(missing_ok=True))


def record(piece: Piece) -> bytes:
    tally = piece.tally
    counts = narrowed(tally.counts)
    sizes = _SIZES.pack(
        piece.key.encode(),
        len(piece.spans),
        len(tally.bins),
        len(tally.sums),
        len(tally.discrete),
        counts.itemsize,
        piece.draws is not None,
    )
    arrays = [piece.spans.astype("<i8"), tally.bins, counts, tally.sums, tally.discrete]
    if piece.draws is not None:
        arrays.append(piece.draws)
    body = b"".join([sizes, *(array.tobytes() for array in arrays)])
    is_early = piece.draws is not None and piece.draws.shape[1] < new_reps(piece.spans)
    return _FRAME.pack(_MAGIC_OF_EARLY if is_early else _MAGIC, len(body), zlib.crc32(body)) + body


def narrowed(counts: np.ndarray) -> np.ndarray:
    """Counts in the smallest integer type that holds them."""
    return counts.astype(np.min_scalar_type(counts.max(initial=0)))


def pieces(content: bytes) -> Iterator[Piece]:
    """Those of a journal, up to its first damaged record."""
    stream = io.BytesIO(content)
    while len(frame := stream.read(_FRAME.size)) == _FRAME.size:
        magic, length, checksum = _FRAME.unpack(frame)
        body = stream.read(min(length, len(content)))  # a damaged length could overflow
        if (
            magic not in (_MAGIC, _MAGIC_OF_EARLY)
            or len(body) != length
            or zlib.crc32(body) != checksum
        ):
            return
        yield _piece(io.BytesIO(body))


def _piece(body: io.BytesIO) -> Piece:
    key, chunks, bins, terms, statistics, width, has_draws = _SIZES.unpack(body.read(_SIZES.size))

    def take(dtype: str, *shape: int) -> np.ndarray:
        size = np.dtype(dtype).itemsize * int(np.prod(shape))
        return np.frombuffer(body.read(size), dtype).reshape(shape)

    spans = take("<i8", chunks, 3)
    tally = Tally(
        take("<u4", bins),
        take(f"<u{width}", bins).astype(np.int64),
        take("<f8", terms, statistics, POWERS),
        take("?", statistics),
    )
    draws = np.frombuffer(body.read(), "<f8").reshape(statistics, -1) if has_draws else None
    return Piece(key.decode(), spans, tally, draws)
