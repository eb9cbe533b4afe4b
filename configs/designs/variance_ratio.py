"""A statistic of one's own: see variance_ratio.yaml."""

import numba
import numpy as np


@numba.njit(nogil=True)
def variance_ratio(y: np.ndarray, period: int) -> float:
    """The variance of y over that of its seasonal difference, per cycle. Small if stationary."""
    differences = y[period:] - y[:-period]
    return y.var() / differences.var() / (len(y) / period)
