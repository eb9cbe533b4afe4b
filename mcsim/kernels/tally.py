"""Summaries of simulated statistics."""

import numpy as np

from mcsim.kernels.compiler import kernel


@kernel
def power_sums(values: np.ndarray, offsets: np.ndarray, out: np.ndarray) -> None:
    """Sums of the first eight powers of each row less its offset, skipping NaN."""
    for row in range(len(values)):
        s1 = s2 = s3 = s4 = s5 = s6 = s7 = s8 = 0.0
        for i in range(values.shape[1]):
            x = values[row, i] - offsets[row]
            if not np.isnan(x):
                x2 = x * x
                x3, x4 = x2 * x, x2 * x2
                s1, s2, s3, s4 = s1 + x, s2 + x2, s3 + x3, s4 + x4
                s5, s6, s7, s8 = s5 + x4 * x, s6 + x4 * x2, s7 + x4 * x3, s8 + x4 * x4
        for power, total in enumerate((s1, s2, s3, s4, s5, s6, s7, s8)):
            out[row, power] = total


@kernel
def bin_numbers(
    values: np.ndarray, offsets: np.ndarray, dropped: int, out: np.ndarray, discrete: np.ndarray
) -> None:
    """Each value's bin: its row, then its leading bits, ordered like the values themselves.

    NaN goes to its row's last bin. ``discrete`` tells whether a row's dropped bits were all zero.
    """
    width = 64 - dropped
    for row in range(len(values)):
        lost, middle = 0, (row << width) + (1 << (width - 1))
        for i in range(values.shape[1]):
            x = values[row, i] - offsets[row] + 0.0  # adding zero turns −0 into +0
            bits = np.float64(x).view(np.int64)
            size = (bits & np.iinfo(np.int64).max) >> dropped
            signed = size if bits >= 0 else -1 - size
            out[row, i] = middle + ((1 << (width - 1)) - 1 if np.isnan(x) else signed)
            lost |= bits & ((1 << dropped) - 1)
        discrete[row] = lost == 0


@kernel
def count_runs(ordered: np.ndarray, distinct: np.ndarray, counts: np.ndarray) -> int:
    """Write the distinct values of a sorted array and their counts; return how many there are."""
    size = start = 0
    for i in range(len(ordered)):
        ends = i + 1 == len(ordered) or ordered[i + 1] != ordered[i]
        distinct[size], counts[size] = ordered[i], i + 1 - start
        size, start = size + ends, i + 1 if ends else start
    return size


@kernel
def interpolate(values: np.ndarray, low: float, high: float, table: np.ndarray) -> None:
    """Replace values by a function tabulated at equal steps; it is constant beyond the ends."""
    scale = (len(table) - 1) / (high - low)
    for i in range(len(values)):
        if not np.isnan(values[i]):
            position = min(max((values[i] - low) * scale, 0.0), len(table) - 1.0)
            below = min(int(position), len(table) - 2)
            values[i] = table[below] + (position - below) * (table[below + 1] - table[below])
