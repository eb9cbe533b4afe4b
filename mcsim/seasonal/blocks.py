"""The memory layout that DGPs and kernels share.

Replications are computed 16 at a time. Such a group is a *block*, and a replication's place in it
is its *lane*. So arrays are (block, ..., lane), and replication r is ``[r // 16, ..., r % 16]``.
The docstring of ``mcsim.kernels`` says why.
"""

import numpy as np

LANES = 16
CACHE_LINE = 64  # bytes
LONG_PERIOD = 32  # from here on, the kernels whose cost is quadratic in the period are the faster


def block_count(reps: int) -> int:
    """How many blocks hold ``reps`` replications."""
    return (reps + LANES - 1) // LANES


def to_blocks(replications: np.ndarray) -> np.ndarray:
    """From (replication, ...) to (block, ..., lane). The last replication fills spare lanes."""
    count = len(replications)
    rows = np.minimum(np.arange(block_count(count) * LANES), count - 1)
    grouped = replications[rows].reshape(-1, LANES, *replications.shape[1:])
    return np.ascontiguousarray(np.moveaxis(grouped, 1, -1), dtype=float)


def from_blocks(blocks: np.ndarray) -> np.ndarray:
    """From (block, ..., lane) to (replication, ...)."""
    return np.moveaxis(blocks, -1, 1).reshape(len(blocks) * LANES, *blocks.shape[1:-1])
