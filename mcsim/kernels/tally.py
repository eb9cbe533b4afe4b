"""Summaries of simulated statistics."""

import math

import numpy as np

from mcsim.kernels.compiler import kernel

_SIGN_BIT = 63
_MAGNITUDE = 2**_SIGN_BIT - 1  # all bits but the sign


@kernel
def power_sums(values: np.ndarray, offsets: np.ndarray, out: np.ndarray) -> None:
    """Sums of the first eight powers of each row less its offset, skipping NaN."""
    for row in range(len(values)):
        s1 = s2 = s3 = s4 = s5 = s6 = s7 = s8 = 0.0
        for i in range(values.shape[1]):
            x = values[row, i] - offsets[row]
            if not math.isnan(x):
                x2 = x * x
                x3, x4 = x2 * x, x2 * x2
                s1, s2, s3, s4 = s1 + x, s2 + x2, s3 + x3, s4 + x4
                s5, s6, s7, s8 = s5 + x4 * x, s6 + x4 * x2, s7 + x4 * x3, s8 + x4 * x4
        out[row, 0], out[row, 1], out[row, 2], out[row, 3] = s1, s2, s3, s4
        out[row, 4], out[row, 5], out[row, 6], out[row, 7] = s5, s6, s7, s8


@kernel
def find_bins(
    values: np.ndarray,
    offsets: np.ndarray,
    dropped: int,
    bins: np.ndarray,
    start: int,
    discrete: np.ndarray,
) -> None:
    """Write each value's bin into ``bins``, from the column ``start`` on.

    A value's bin is its row, then its leading bits, ordered like the values themselves. NaN goes
    to its row's last bin. ``discrete`` is cleared for a row where a dropped bit is not zero.
    """
    width = 64 - dropped
    last_bin, bin_of_zero = (1 << width) - 1, 1 << (width - 1)
    dropped_bits = (1 << dropped) - 1
    for row in range(len(values)):
        offset = offsets[row]
        lost = np.int64(0)
        for i in range(values.shape[1]):
            x = values[row, i] - offset + 0.0  # adding zero turns −0 into +0
            bits = np.float64(x).view(np.int64)
            # As integers, negative floats sort backward, so their magnitude's bits are flipped.
            flip = (bits >> _SIGN_BIT) & _MAGNITUDE
            ordered = (bits ^ flip) >> dropped
            number = last_bin if math.isnan(x) else ordered + bin_of_zero
            bins[row, start + i] = (row << width) + number
            lost |= bits & dropped_bits
        if lost:
            discrete[row] = False


@kernel
def interpolate(values: np.ndarray, low: float, high: float, table: np.ndarray) -> None:
    """Replace values by a function tabulated at equal steps; it is constant beyond the ends."""
    scale = (len(table) - 1) / (high - low)
    for i in range(len(values)):
        if not math.isnan(values[i]):
            position = min(max((values[i] - low) * scale, 0.0), len(table) - 1.0)
            below = min(int(position), len(table) - 2)
            values[i] = table[below] + (position - below) * (table[below + 1] - table[below])
