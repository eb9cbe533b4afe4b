"""Summaries of simulated statistics."""

import numpy as np

from mcsim.kernels.compiler import kernel

_MANTISSA_BITS = 52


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
def histogram(
    values: np.ndarray,
    offsets: np.ndarray,
    dropped: int,
    bins: np.ndarray,
    counts: np.ndarray,
    discrete: np.ndarray,
) -> int:
    """Write the occupied bins in rising order, with their counts; return how many there are.

    A value's bin is its row, then its leading bits, ordered like the values themselves. NaN goes
    to its row's last bin. ``discrete`` tells whether a row's dropped bits were all zero.
    """
    width, within = 64 - dropped, _MANTISSA_BITS - dropped
    numbers, size = np.empty(values.shape[1], np.uint32), 0
    for row in range(len(values)):
        lost = np.int64(0)
        for i in range(len(numbers)):
            x = values[row, i] - offsets[row] + 0.0  # adding zero turns −0 into +0
            bits = np.float64(x).view(np.int64)
            ordered = (bits ^ ((bits >> 63) & np.iinfo(np.int64).max)) >> dropped
            numbers[i] = (1 << width) - 1 if np.isnan(x) else ordered + (1 << (width - 1))
            lost |= bits & ((1 << dropped) - 1)
        discrete[row] = lost == 0
        # A counting sort, on a table that has a line only for the powers of two that occur.
        lines = np.zeros(1 << (width - within), np.uint32)
        for number in numbers:
            lines[number >> within] = 1
        octaves = np.flatnonzero(lines)
        for line in range(len(octaves)):
            lines[octaves[line]] = line
        table = np.zeros((len(octaves), 1 << within), np.uint32)
        for number in numbers:
            table[lines[number >> within], number & ((1 << within) - 1)] += 1
        for line in range(len(octaves)):
            first = (row << width) + (octaves[line] << within)
            for i in range(1 << within):
                bins[size], counts[size] = first + i, table[line, i]  # needs one spare place
                size += table[line, i] > 0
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
