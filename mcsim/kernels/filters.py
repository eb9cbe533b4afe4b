"""Filtering, detrending and summing any columns. These kernels serve ``mcsim.batch``.

A ``table`` and its ``members`` are as in ``columns``. Results end in the axes (block, lane), so the
replications are adjacent in memory.
"""

import numpy as np

from mcsim.kernels.algebra import remove_terms, row_dot
from mcsim.kernels.columns import peak, read
from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.lanes import PARTS, LaneArray, fma, lanes, matrix, no_part, parts, splat, vector
from mcsim.seasonal.deterministic import Terms

_GROUP = 8  # blocks that are filtered together: few enough for the cache, yet a long run to write


@kernel
def convolve(
    table: np.ndarray, members: np.ndarray, starts: np.ndarray, weights: np.ndarray, out: np.ndarray
) -> None:
    """``out[k, column, t] = Σ weights[k, i] · column[starts[i] + t]``."""
    results, rows, blocks = lanes(out), out.shape[2], out.shape[3]
    length = starts.max() + rows
    series = matrix(_GROUP, length + 3)  # rows go in fours, so up to three lie past the end
    for column in range(len(table)):
        for first in range(0, blocks, _GROUP):
            count = min(_GROUP, blocks - first)
            for i in range(count):
                read(table[column], members, first + i, series[i, :length])
            for t in range(0, rows, 4):
                for k in range(0, len(weights), 2):
                    for i in range(count):  # innermost, so that memory is written in order
                        x, target = parts(series[i]), parts(results)
                        _convolve_tile(x, starts, weights, k, t, target, column, first + i)


@helper
def _convolve_tile(
    x: LaneArray,
    starts: np.ndarray,
    weights: np.ndarray,
    k: int,
    t: int,
    out: LaneArray,
    column: int,
    block: int,
) -> None:
    """Two filters by four rows at a time share their loads and hide the adder's latency."""
    other = min(k + 1, len(weights) - 1)  # an odd last filter is done twice
    for p in range(PARTS):
        a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = no_part()
        for i in range(len(starts)):
            u, v, at = weights[k, i], weights[other, i], starts[i] + t
            x0, x1, x2, x3 = x[at, p], x[at + 1, p], x[at + 2, p], x[at + 3, p]
            a0, a1, a2, a3 = fma(x0, u, a0), fma(x1, u, a1), fma(x2, u, a2), fma(x3, u, a3)
            b0, b1, b2, b3 = fma(x0, v, b0), fma(x1, v, b1), fma(x2, v, b2), fma(x3, v, b3)
        # Backward, so that a row past the end is written over by the last true one.
        for step, a, b in ((3, a3, b3), (2, a2, b2), (1, a1, b1), (0, a0, b0)):
            row = min(t + step, out.shape[2] - 1)
            out[k, column, row, block, p], out[other, column, row, block, p] = a, b


@kernel
def detrend(
    table: np.ndarray, members: np.ndarray, terms: Terms, out: np.ndarray, peaks: np.ndarray
) -> None:
    """Residuals into ``out`` (column, row), and ``peaks`` (2, column) before and after."""
    results, sizes, series = lanes(out), lanes(peaks), vector(out.shape[1])
    for column in range(len(table)):
        for block in range(out.shape[2]):
            read(table[column], members, block, series)
            sizes[0, column, block] = peak(series)
            remove_terms(series, terms)
            remove_terms(series, terms)  # a huge mean leaves its rounding error the first time
            sizes[1, column, block] = peak(series)
            for t in range(len(series)):
                results[column, t, block] = series[t]


@kernel
def summed_products(
    table: np.ndarray,
    members: np.ndarray,
    wave: np.ndarray,
    window: int,
    length: int,
    out: np.ndarray,
) -> None:
    """Σ s·s* over ``length`` times, s being the sum of the latest ``window`` values of wave·series.

    ``wave`` (2, row) and ``out`` (2, series, series) hold real, then imaginary parts. So does
    ``table``, if it is twice as long as there are series. A series is zero outside its rows.
    """
    results = lanes(out)
    count, rows = out.shape[1], wave.shape[1]
    is_complex = len(table) > count
    real, imaginary, sums = vector(length), vector(length), matrix(2 * count, length)
    for block in range(out.shape[3]):
        for i in range(count):
            read(table[i], members, block, real[:rows])
            if is_complex:
                read(table[count + i], members, block, imaginary[:rows])
            for t in range(rows):
                x = real[t]
                y = imaginary[t] if is_complex else splat(0.0)
                real[t] = wave[0, t] * x - wave[1, t] * y
                imaginary[t] = wave[0, t] * y + wave[1, t] * x
            _moving_sum(real, window, sums[i])
            _moving_sum(imaginary, window, sums[count + i])
        for i in range(count):
            for j in range(i + 1):
                # The real part is symmetric in i and j, and the imaginary part changes its sign.
                even = row_dot(sums, i, j, 0, length)
                even += row_dot(sums, count + i, count + j, 0, length)
                odd = splat(0.0)
                if j < i:
                    odd = row_dot(sums, count + i, j, 0, length)
                    odd -= row_dot(sums, i, count + j, 0, length)
                results[0, j, i, block], results[1, j, i, block] = even, -odd
                results[0, i, j, block], results[1, i, j, block] = even, odd


@helper
def _moving_sum(y: LaneArray, window: int, out: LaneArray) -> None:
    total = splat(0.0)
    for t in range(len(y)):
        total += y[t] - y[t - window] if t >= window else y[t]
        out[t] = total
