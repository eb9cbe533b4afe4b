"""Least-squares building blocks on lanes."""

import numpy as np

from mcsim.kernels.compiler import HAS_AVX512, helper
from mcsim.kernels.lanes import LaneArray, Lanes, fma, splat, sqrt, where
from mcsim.seasonal.deterministic import Terms

# Cross-products square the condition number. A pivot below this share of the sums it came from
# has lost half its digits; the kernel then gives NaN and the replication is redone by QR.
PIVOT_SHARE = 1e-8
# The same for what is left of a sum of squares once deterministic terms are removed.
RESIDUAL_SHARE = 1e-18
# So many observations stay in the CPU's L1 cache while every lag passes over them.
_STRETCH = 80


@helper
def load(source: LaneArray, start: int, target: LaneArray) -> Lanes:
    """Fill ``target`` from ``source[start:]``, and return its sum of squares."""
    total = splat(0.0)
    for t in range(len(target)):
        value = source[start + t]
        target[t] = value
        total = fma(value, value, total)
    return total


@helper
def dot(a: LaneArray, b: LaneArray) -> Lanes:
    total = splat(0.0)
    for t in range(len(a)):
        total = fma(a[t], b[t], total)
    return total


@helper
def row_dot(a: LaneArray, i: int, j: int, start: int, stop: int) -> Lanes:
    """The product of rows ``i`` and ``j`` over the columns ``start`` to ``stop``."""
    total = splat(0.0)
    for k in range(start, stop):
        total = fma(a[i, k], a[j, k], total)
    return total


@helper
def remove_terms(y: LaneArray, terms: Terms) -> None:
    """Replace ``y`` by its residuals on the deterministic terms."""
    for layer in range(len(terms.strides)):
        _remove_layer(y, terms.strides[layer], terms.weights[layer], y)


@helper
def load_residuals(y: LaneArray, terms: Terms, out: LaneArray) -> None:
    """The same into ``out``, which saves a pass over a copy."""
    if len(terms.strides) == 0:
        load(y, 0, out)
    for layer in range(len(terms.strides)):
        source = y if layer == 0 else out
        _remove_layer(source, terms.strides[layer], terms.weights[layer], out)


@helper
def _remove_layer(y: LaneArray, stride: int, weights: np.ndarray, out: LaneArray) -> None:
    """Project one layer of ``Terms`` out of y. Its columns have unit length, and share no row."""
    for season in range(stride):
        minus_coefficient = splat(0.0)
        t = season
        while t < len(y):
            minus_coefficient = fma(-weights[t], y[t], minus_coefficient)
            t += stride
        t = season
        while t < len(y):
            out[t] = fma(weights[t], minus_coefficient, y[t])
            t += stride


@helper
def correlate(weights: LaneArray, y: LaneArray, out: LaneArray) -> None:
    """``out[j] = Σ weights[t] · y[k + t − j]``, where ``k = len(out) − 1``."""
    last = len(out) - 1
    for j in range(last + 1):
        out[j] = splat(0.0)
    # Several lags at a time share their loads and hide the adder's latency. Without AVX-512, the
    # registers hold the sums of only three.
    in_fours = (last + 1) // 4 * 4 if HAS_AVX512 else 0
    in_threes = in_fours + (last + 1 - in_fours) // 3 * 3
    for begin in range(0, len(weights), _STRETCH):
        times = range(begin, min(begin + _STRETCH, len(weights)))
        for j in range(0, in_fours, 4):
            start = last - j
            sum0, sum1, sum2, sum3 = out[j], out[j + 1], out[j + 2], out[j + 3]
            y1, y2, y3 = y[start + begin - 1], y[start + begin - 2], y[start + begin - 3]
            for t in times:
                weight, y0 = weights[t], y[start + t]
                sum0, sum1 = fma(weight, y0, sum0), fma(weight, y1, sum1)
                sum2, sum3 = fma(weight, y2, sum2), fma(weight, y3, sum3)
                y1, y2, y3 = y0, y1, y2
            out[j], out[j + 1], out[j + 2], out[j + 3] = sum0, sum1, sum2, sum3
        for j in range(in_fours, in_threes, 3):
            sum0, sum1, sum2 = out[j], out[j + 1], out[j + 2]
            for t in times:
                weight, at = weights[t], last - j + t
                sum0, sum1 = fma(weight, y[at], sum0), fma(weight, y[at - 1], sum1)
                sum2 = fma(weight, y[at - 2], sum2)
            out[j], out[j + 1], out[j + 2] = sum0, sum1, sum2
        for j in range(in_threes, last + 1):
            total = out[j]
            for t in times:
                total = fma(weights[t], y[last - j + t], total)
            out[j] = total


@helper
def cholesky(a: LaneArray, size: int, rows: int, floor: Lanes, inverses: LaneArray) -> None:
    """Factor the leading ``size`` rows as L·L′ in place, and turn each further row r into L⁻¹r.

    Only the lower triangle counts. A pivot that is not above ``floor`` becomes NaN. ``inverses``
    gets one over each entry of the diagonal of L.

    If the last variable is a regressand, its row of L holds its coefficients on the regressors
    made orthonormal one after the other, and ends with √RSS. Over the regressors' columns, the
    product of that row with L⁻¹r is the estimate of r′β, and L⁻¹r times itself is its variance
    over σ².
    """
    for i in range(0, rows, 4):
        # Four rows by two columns at a time: on long periods the loads are what costs.
        for j in range(0, min(i + 4, size), 2):
            # a0 to a3 are the four rows' products with row j, and b0 to b3 those with row j + 1.
            a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = splat(0.0)
            for k in range(j):
                x0, x1, x2, x3 = a[i, k], a[i + 1, k], a[i + 2, k], a[i + 3, k]
                u, v = a[j, k], a[j + 1, k]
                a0, a1, a2, a3 = fma(x0, u, a0), fma(x1, u, a1), fma(x2, u, a2), fma(x3, u, a3)
                b0, b1, b2, b3 = fma(x0, v, b0), fma(x1, v, b1), fma(x2, v, b2), fma(x3, v, b3)
            if j >= i:  # the tile is on the diagonal, so its pivots are new
                inverses[j] = _inverse_root(a[j, j] - (a0 if j == i else a2), floor)
            x0, x1 = (a[i, j] - a0) * inverses[j], (a[i + 1, j] - a1) * inverses[j]
            x2, x3 = (a[i + 2, j] - a2) * inverses[j], (a[i + 3, j] - a3) * inverses[j]
            a[i, j], a[i + 1, j], a[i + 2, j], a[i + 3, j] = x0, x1, x2, x3
            # The second column, whose products still lack the first.
            k = j + 1
            v = a[k, j]
            if k < size:
                x0, x1 = a[i, k] - fma(x0, v, b0), a[i + 1, k] - fma(x1, v, b1)
                x2, x3 = a[i + 2, k] - fma(x2, v, b2), a[i + 3, k] - fma(x3, v, b3)
                if j >= i:
                    inverses[k] = _inverse_root(x1 if j == i else x3, floor)
                a[i, k], a[i + 1, k] = x0 * inverses[k], x1 * inverses[k]
                a[i + 2, k], a[i + 3, k] = x2 * inverses[k], x3 * inverses[k]


@helper
def _inverse_root(pivot: Lanes, floor: Lanes) -> Lanes:
    return 1.0 / sqrt(where(pivot > floor, pivot, np.nan))


@helper
def drop_lags(a: LaneArray, size: int, keep: LaneArray, scale: Lanes) -> Lanes:
    """Cut the leading variables where ``keep`` is 0 out of a moment matrix; count those kept.

    Each becomes orthogonal to all others, with ``scale`` as its sum of squares. So it explains
    nothing, and its pivot is still above the floor.
    """
    kept = splat(0.0)
    for j in range(len(keep)):
        for i in range(j):
            a[j, i] *= keep[j]
        for i in range(j + 1, size):
            a[i, j] *= keep[j]
        a[j, j] = where(keep[j] > 0.0, a[j, j], scale)
        kept += keep[j]
    return kept
