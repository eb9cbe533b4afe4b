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

# Sizes are 2**power bytes, from 128 KB to 16 MB: malloc keeps smaller arrays, and larger are rare.
_POWERS = range(17, 25)
# Spare arrays of each size: a few for each thread, with a cap on the memory that lies idle.
_KEPT = min(4 * (os.cpu_count() or 1), 16)
_spare = {power: deque[np.ndarray](maxlen=_KEPT) for power in _POWERS}


def empty(*shape: int, dtype: type = np.float64) -> np.ndarray:
    """``np.empty``, but a large array starts on a cache line."""
    size = np.dtype(dtype).itemsize * int(math.prod(shape))
    power = (size - 1).bit_length()  # the least with 2**power >= size
    if power not in _spare:
        return np.empty(shape, dtype)
    try:
        memory = _spare[power].pop()  # the latest is the likeliest to be in cache
    except IndexError:
        memory = np.empty(2**power + CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    # NumPy makes each view refer to the last array in its chain, and a memoryview ends the chain.
    lent: np.ndarray = np.frombuffer(memory.data[start : start + size], dtype)
    giving_back = weakref.finalize(lent, _spare[power].append, memory)
    giving_back.atexit = False
    return lent.reshape(shape)


def contiguous(values: np.ndarray) -> np.ndarray:
    """``np.ascontiguousarray`` for floats."""
    if values.flags.c_contiguous and values.dtype == float:
        return values
    copy = empty(*values.shape)
    copy[...] = values
    return copy
