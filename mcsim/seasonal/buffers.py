"""Large arrays whose memory is used again, since the system takes long to hand out fresh pages.

Memory comes back only when the last view of its array is gone. So whoever keeps a sample keeps its
values, and no two threads ever hold the same memory.
"""

import math
import os
import weakref
from collections import deque

import numpy as np

from mcsim.seasonal.blocks import CACHE_LINE

_FEWEST_BYTES, _MOST_BYTES = 2**17, 2**24  # malloc keeps smaller ones, and larger ones are rare
_spare: deque[np.ndarray] = deque(maxlen=min(6 * (os.cpu_count() or 1), 64))


def empty(*shape: int, dtype: type = np.float64) -> np.ndarray:
    """``np.empty``, but a large array starts on a cache line."""
    size = np.dtype(dtype).itemsize * math.prod(shape)
    if not _FEWEST_BYTES <= size <= _MOST_BYTES:
        return np.empty(shape, dtype)
    memory = _take(size + CACHE_LINE)
    start = -memory.ctypes.data % CACHE_LINE
    # NumPy makes each view refer to the last array in its chain, and a memoryview ends the chain.
    lent: np.ndarray = np.frombuffer(memory.data[start : start + size], dtype)
    weakref.finalize(lent, _spare.append, memory).atexit = False
    return lent.reshape(shape)


def contiguous(values: np.ndarray) -> np.ndarray:
    """``np.ascontiguousarray`` for floats."""
    if values.flags.c_contiguous and values.dtype == float:
        return values
    copy = empty(*values.shape)
    copy[...] = values
    return copy


def _take(size: int) -> np.ndarray:
    """The latest spare memory that fits, which is the likeliest to be in cache; or else new."""
    for _ in range(len(_spare)):
        try:
            memory = _spare.pop()
        except IndexError:  # another thread was quicker
            break
        if size <= len(memory) <= 2 * size:
            return memory
        _spare.appendleft(memory)
    return np.empty(size, np.uint8)
