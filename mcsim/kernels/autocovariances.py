"""Products of columns with their lags, for long-run variances under any window.

A ``table`` and its ``members`` are as in ``columns``, and arrays end in the axes (block, lane).
"""

import numpy as np

from mcsim.kernels.algebra import correlate, dot
from mcsim.kernels.columns import read
from mcsim.kernels.compiler import kernel
from mcsim.kernels.lanes import fma, lanes, matrix, splat, vector


@kernel
def by_lag(table: np.ndarray, members: np.ndarray, rows: int, out: np.ndarray) -> None:
    """``out[column, k] = Σ column[t] · column[t − k]``."""
    results, longest = lanes(out), out.shape[1] - 1
    padded, sums = vector(longest + rows), vector(longest + 1)
    for column in range(len(table)):
        for block in range(out.shape[2]):
            read(table[column], members, block, padded[longest:])
            correlate(padded[longest:], padded, sums)
            for k in range(longest + 1):
                results[column, k, block] = sums[k]


@kernel
def weighted(
    table: np.ndarray, members: np.ndarray, rows: int, weights: np.ndarray, out: np.ndarray
) -> None:
    """``out[i, j] = Σ_t column_i[t] · Σ_k weights[k] · column_j[t − k]``, with k from 0."""
    results, window, longest = lanes(out), lanes(weights), len(weights) - 1
    # Rows go in fours, so up to three lie past the end.
    padded, smoothed = matrix(len(table), longest + rows + 3), vector(rows + 3)
    own = vector(longest + 1)
    for block in range(out.shape[2]):
        for k in range(longest + 1):
            own[k] = window[k, block]
        for j in range(len(table)):
            read(table[j], members, block, padded[j, longest : longest + rows])
        for j in range(len(table)):
            for t in range(0, rows, 4):
                s0 = s1 = s2 = s3 = splat(0.0)
                for k in range(min(longest, t + 3) + 1):
                    weight, at = own[k], longest + t - k
                    s0, s1 = fma(weight, padded[j, at], s0), fma(weight, padded[j, at + 1], s1)
                    s2, s3 = fma(weight, padded[j, at + 2], s2), fma(weight, padded[j, at + 3], s3)
                smoothed[t], smoothed[t + 1], smoothed[t + 2], smoothed[t + 3] = s0, s1, s2, s3
            for i in range(len(table)):
                results[i, j, block] = dot(smoothed[:rows], padded[i, longest : longest + rows])


@kernel
def spectra(covariances: np.ndarray, waves: np.ndarray, out: np.ndarray) -> None:
    """``out[i] = Σ waves[i, k] · covariances[k]``, in an order that no batch's shape changes."""
    values, results = lanes(covariances), lanes(out)
    for block in range(out.shape[1]):
        for i in range(len(waves)):
            total = splat(0.0)
            for k in range(len(values)):
                total = fma(waves[i, k], values[k, block], total)
            results[i, block] = total
