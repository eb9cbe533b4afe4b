"""Handing replications to a function of many at once, in batches that fit in memory."""

from collections.abc import Callable

import numpy as np

from mcsim.dgps.base import BATCH_REPS, Draws
from mcsim.seasonal.blocks import LANES

# The most of reps × nobs × period in a batch, since a seasonal regression has about a column for
# each season. Such columns then take 128 MB.
_BATCH_VALUES = 2**24
_CACHED_VALUES = 3 * 2**18  # in one array, which at 6 MB is still in the cache when it is read


def batch_reps(period: int, nobs: int) -> int:
    """It ignores the size of the run, on which the numbers could otherwise depend."""
    reps = BATCH_REPS
    while reps > LANES and reps * nobs * period > _BATCH_VALUES:
        reps //= 2
    return reps


def reps_in_cache(values: int) -> int:
    """How many to take at once, if the largest array has so many values for each replication."""
    # An odd number of blocks, or an array's rows would all compete for one part of the cache.
    return LANES * (_CACHED_VALUES // (values * LANES) | 1)


def in_batches(draws: Draws, reps: int, compute: Callable[[Draws], np.ndarray]) -> np.ndarray:
    """(statistic, replication), from ``compute`` on so many replications at a time."""
    starts = range(0, draws.reps, reps)
    return np.hstack([compute(draws.part(start, start + reps)) for start in starts])
