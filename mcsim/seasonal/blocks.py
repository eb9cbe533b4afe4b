"""The memory layout that DGPs and kernels share: (block, ..., lane), a replication per lane."""

import numpy as np

LANES = 16
CACHE_LINE = 64  # bytes
LONG_PERIOD = 32  # from here on, the kernels whose cost is quadratic in the period are the faster


def block_count(reps: int) -> int:
    return -(-reps // LANES)


def to_blocks(replications: np.ndarray) -> np.ndarray:
    """From (replication, ...) to (block, ..., lane). The last one fills any spare lanes."""
    count = len(replications)
    rows = np.minimum(np.arange(block_count(count) * LANES), count - 1)
    grouped = replications[rows].reshape(-1, LANES, *replications.shape[1:])
    return np.ascontiguousarray(np.moveaxis(grouped, 1, -1), dtype=float)


def from_blocks(blocks: np.ndarray) -> np.ndarray:
    """From (block, ..., lane) to (replication, ...)."""
    return np.moveaxis(blocks, -1, 1).reshape(len(blocks) * LANES, *blocks.shape[1:-1])
