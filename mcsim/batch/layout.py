"""Between users' (reps, nobs) arrays and the kernels' (block, ..., lane) of ``seasonal.blocks``.

Arrays made here are in Fortran order, with the replications adjacent. A slice in time is then
contiguous, NumPy's loops run over replications, and a kernel loads 16 of them in one move.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from mcsim.seasonal import buffers
from mcsim.seasonal.blocks import LANES, block_count, to_blocks

_ALL_LANES = np.dtype((np.void, 8 * LANES))  # as one item, which NumPy copies twice as fast
_sizes: ContextVar[list[int] | None] = ContextVar("the sizes of arrays", default=None)


def replications(blocks: np.ndarray) -> np.ndarray:
    """From (block, [unit,] time, lane) to a private, writable (reps, nobs[, units])."""
    out = empty(*blocks.shape[1:-1], len(blocks))
    source = buffers.contiguous(blocks).view(_ALL_LANES)
    lane_axis = blocks.ndim - 1
    inner_axes = range(1, lane_axis)
    out.view(_ALL_LANES)[...] = source.transpose(*inner_axes, 0, lane_axis)
    return by_replication(out, len(blocks) * LANES)


def to_lanes(array: np.ndarray) -> np.ndarray:
    """The inverse of ``replications``, from any layout. The last replication fills spare lanes."""
    if len(array) % LANES:
        return to_blocks(np.moveaxis(array, 1, -1))
    replications_last = array.T
    grouped = replications_last.reshape(*replications_last.shape[:-1], -1, LANES)
    blocks = np.moveaxis(grouped, -2, 0)
    out = buffers.empty(*blocks.shape)
    copy_lanes(blocks, out)
    return out


def copy_lanes(source: np.ndarray, target: np.ndarray) -> None:
    """``target[...] = source``, for a target of floats whose lanes are adjacent."""
    if source.dtype == float and source.strides[-1] == source.itemsize:
        target.view(_ALL_LANES)[...] = source.view(_ALL_LANES)
    else:
        target[...] = source


def empty(*shape: int) -> np.ndarray:
    """Room for a kernel's output, with a last axis of lanes."""
    if (sizes := _sizes.get()) is not None:
        sizes.append(math.prod(shape))
    return buffers.empty(*shape, LANES)


@contextmanager
def recorded_sizes() -> Iterator[list[int]]:
    """A list that gets the values in each lane of every array that ``empty`` makes meanwhile."""
    sizes: list[int] = []
    token = _sizes.set(sizes)
    try:
        yield sizes
    finally:
        _sizes.reset(token)


def by_replication(out: np.ndarray, reps: int) -> np.ndarray:
    """A view of (..., block, lane) with the replications first, and the other axes reversed."""
    return out.reshape(*out.shape[:-2], out.shape[-2] * LANES)[..., :reps].T


def column_count(*arrays: np.ndarray) -> int:
    """How many columns these arrays (reps or 1, rows, ...) have together."""
    return sum(math.prod(array.shape[2:]) for array in arrays)


class Columns:
    """Float arrays (reps or 1, rows, ...) as the table of addresses that kernels read.

    Kernels do not check bounds, so shapes are checked here, and the arrays are kept alive.
    """

    def __init__(self, arrays: Sequence[np.ndarray], reps: int, rows: int) -> None:
        self.arrays, self.reps, self.rows = arrays, reps, rows
        self.members = np.arange(reps, dtype=np.int64)  # the replications to read: all
        self.blocks = block_count(reps)
        table = []
        for array in arrays:
            if array.dtype != float or len(array) not in (1, reps) or array.shape[1] != rows:
                raise ValueError(f"{array.dtype} {array.shape} is not float ({reps}, {rows}, ...)")
            if array.size == 0:
                continue
            across = array.strides[0] if len(array) > 1 else 0  # 0 repeats the only replication
            addresses = [array.ctypes.data]
            for size, stride in zip(array.shape[2:], array.strides[2:], strict=True):
                addresses = [start + i * stride for start in addresses for i in range(size)]
            table += [(address, across, array.strides[1]) for address in addresses]
        self.table = np.array(table, dtype=np.int64).reshape(-1, 3)

    @classmethod
    def of_series(cls, y: np.ndarray) -> "Columns":
        """Each series of y; if it is complex, their real parts and then their imaginary parts."""
        parts = [y.real, y.imag] if np.iscomplexobj(y) else [y]
        return cls(parts, reps=len(y), rows=y.shape[1])


def like_series(out: np.ndarray, y: np.ndarray) -> np.ndarray:
    """From (..., column, row, block, lane), for ``Columns.of_series(y)``, to axes like y's."""
    result = by_replication(out, len(y))
    if np.iscomplexobj(y):
        result = as_complex(*np.split(result, 2, axis=2))
    return result if y.ndim == 3 else result[:, :, 0]


def as_complex(real: np.ndarray, imaginary: np.ndarray) -> np.ndarray:
    result = np.empty(real.shape, complex, order="F")
    result.real, result.imag = real, imaginary
    return result
