"""Least squares on any columns: the triangular factor of their moments, and what follows from it.

Cross-products are fast, but square the condition number. The lanes that lose digits by them are
redone by modified Gram–Schmidt, whose factor is as accurate as that of Householder's QR.
"""

import numpy as np

from mcsim.kernels.algebra import cholesky, dot, remove_terms, row_dot
from mcsim.kernels.columns import peak, read
from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.lanes import (
    PARTS,
    LaneArray,
    Lanes,
    any_lane,
    fma,
    lanes,
    matrix,
    parts,
    power_of_two,
    splat,
    sqrt,
    vector,
    where,
)
from mcsim.seasonal.deterministic import Terms

# Cross-products are trusted while the other columns leave this share of each one's sum of squares,
# which keeps about ten digits; and this share of it as it was before the terms were removed.
_NET_SHARE, _RAW_SHARE = 1e-6, 1e-16
# Between these, no product of sums of squares overflows or underflows.
_SMALL, _LARGE = 1e-100, 1e100
_LEAST_SCALE = 2.0**-1000  # its reciprocal is still finite
# So many rows stay in the CPU's L1 cache while every pair of columns is multiplied.
_STRETCH = 16


@kernel
def factorise(
    table: np.ndarray,
    members: np.ndarray,
    terms: Terms,
    keep: np.ndarray,
    factor: np.ndarray,
    inverse: np.ndarray,
    sizes: np.ndarray,
    residuals: np.ndarray,
) -> None:
    """Factor the moments of the columns, net of the terms and each over its scale, as L·L′.

    ``factor`` gets L and ``inverse`` the transpose of L⁻¹, each (block, column, column, lane).
    ``sizes`` (3, column, block, lane) gets the scales, the scaled lengths with the terms left in,
    and the lengths of the rows of ``inverse``. Unless it is empty, ``residuals`` (row, block, lane)
    gets those of the last column. Where ``keep`` (block, column, lane) is 0, a column counts as
    one of unit length that is orthogonal to the rest.
    """
    count, rows = len(table), terms.weights.shape[1]
    columns = matrix(count, rows | 1)  # an odd length spreads the columns over the cache
    a, reciprocals = matrix(count, count + 1), vector(count)
    raw, net = vector(count), vector(count)
    scales, lengths, norms = lanes(sizes[0]), lanes(sizes[1]), lanes(sizes[2])
    errors = lanes(residuals)
    for block in range(len(factor)):
        kept, lower, upper = lanes(keep[block]), lanes(factor[block]), lanes(inverse[block])
        # First by cross-products, in every lane.
        for i in range(count):
            raw[i] = read(table[i], members, block, columns[i, :rows])
            _net_or_zero(columns[i, :rows], terms, kept[i])
            scales[i, block], lengths[i, block] = splat(1.0), sqrt(raw[i]) * kept[i]
        cross_products(columns, count, rows, a)
        for i in range(count):
            net[i] = a[i, i] = where(kept[i] > 0.0, a[i, i], 1.0)
        cholesky(a, count, count, splat(0.0), reciprocals)
        for i in range(count):
            for j in range(count):
                lower[i, j] = a[i, j] if j <= i else splat(0.0)
        invert_factor(lower, upper, norms, block)
        redo = _lost_digits(raw, net, kept, norms, block)
        for t in range(len(errors)):
            total = splat(0.0)
            for i in range(count):
                total = fma(upper[i, count - 1], columns[i, t], total)
            errors[t, block] = total * lower[count - 1, count - 1]
        if not any_lane(redo > 0.0):
            continue
        # Then by Gram–Schmidt on scaled columns. Only the lanes to redo take these results.
        for i in range(count):
            column = columns[i, :rows]
            read(table[i], members, block, column)
            scales[i, block] = where(redo > 0.0, rescale(column), 1.0)
            length = sqrt(dot(column, column)) * kept[i]
            lengths[i, block] = where(redo > 0.0, length, lengths[i, block])
            remove_terms(column, terms)  # twice, since a huge mean leaves its rounding error
            _net_or_zero(column, terms, kept[i])
        _gram_schmidt(columns, rows, kept, redo, lower)
        invert_factor(lower, upper, norms, block)
        for t in range(len(errors)):
            error = columns[count - 1, t] * scales[count - 1, block]
            errors[t, block] = where(redo > 0.0, error, errors[t, block])


@helper
def _net_or_zero(column: LaneArray, terms: Terms, kept: Lanes) -> None:
    """Remove the terms, and set the column to zero in the lanes that do not keep it."""
    remove_terms(column, terms)
    if any_lane(kept == 0.0):
        for t in range(len(column)):
            column[t] *= kept


@helper
def cross_products(columns: LaneArray, count: int, rows: int, a: LaneArray) -> None:
    """The lower triangle, two by two; both arrays have room for an even count."""
    for i in range(len(a)):
        for j in range(a.shape[1]):
            a[i, j] = splat(0.0)
    for start in range(0, rows, _STRETCH):
        stop = min(start + _STRETCH, rows)
        for i in range(0, count, 2):
            for j in range(0, i + 1, 2):
                for part in range(PARTS):
                    _add_square(parts(columns), start, stop, i, j, part, parts(a))


@helper
def _add_square(x: LaneArray, start: int, stop: int, i: int, j: int, p: int, a: LaneArray) -> None:
    s00, s01, s10, s11 = a[i, j, p], a[i, j + 1, p], a[i + 1, j, p], a[i + 1, j + 1, p]
    for t in range(start, stop):
        x0, x1, y0, y1 = x[i, t, p], x[i + 1, t, p], x[j, t, p], x[j + 1, t, p]
        s00, s01 = fma(x0, y0, s00), fma(x0, y1, s01)
        s10, s11 = fma(x1, y0, s10), fma(x1, y1, s11)
    a[i, j, p], a[i, j + 1, p], a[i + 1, j, p], a[i + 1, j + 1, p] = s00, s01, s10, s11


@helper
def invert_factor(lower: LaneArray, upper: LaneArray, norms: LaneArray, block: int) -> None:
    """Fill ``upper`` with the transposed inverse of ``lower``; ``norms`` gets its rows' lengths."""
    count = len(lower)
    for j in range(count):
        reciprocal = 1.0 / lower[j, j]
        upper[j, j] = reciprocal
        for i in range(j):
            total = splat(0.0)
            for k in range(i, j):
                total = fma(lower[j, k], upper[i, k], total)
            upper[i, j], upper[j, i] = -total * reciprocal, splat(0.0)
    for i in range(count):
        norms[i, block] = sqrt(row_dot(upper, i, i, i, count))


@helper
def _lost_digits(
    raw: LaneArray, net: LaneArray, kept: LaneArray, norms: LaneArray, block: int
) -> Lanes:
    """1 in the lanes to redo. Pivots alone can hide a near dependence; the inverse cannot."""
    redo = splat(0.0)
    for i in range(len(raw)):
        left = 1.0 / (norms[i, block] * norms[i, block])  # the RSS on all other columns
        enough = left > _NET_SHARE * net[i] + _RAW_SHARE * raw[i] * kept[i]
        redo = where(enough & (net[i] > _SMALL) & (raw[i] < _LARGE), redo, 1.0)
    return redo


@helper
def rescale(column: LaneArray) -> Lanes:
    """Divide by a power of two, which is exact, so that no square overflows or underflows."""
    scale = power_of_two(peak(column))
    scale = where(scale < _LEAST_SCALE, _LEAST_SCALE, scale)
    reciprocal = 1.0 / scale
    for t in range(len(column)):
        column[t] *= reciprocal
    return scale


@helper
def _gram_schmidt(
    columns: LaneArray, rows: int, kept: LaneArray, redo: Lanes, lower: LaneArray
) -> None:
    """Leave in each column its residuals on those before it, and fill the lanes to redo."""
    for j in range(len(lower)):
        length = sqrt(where(kept[j] > 0.0, row_dot(columns, j, j, 0, rows), 1.0))
        lower[j, j] = where(redo > 0.0, length, lower[j, j])
        for i in range(j + 1, len(lower)):
            lower[i, j] = where(redo > 0.0, project(columns, i, j, rows, length), lower[i, j])


@helper
def project(a: LaneArray, i: int, j: int, size: int, length: Lanes) -> Lanes:
    """Take from row i its part along row j, which has this ``length``; return the part's size."""
    reciprocal = where(length == 0.0, 0.0, 1.0 / length)
    part = row_dot(a, i, j, 0, size) * reciprocal
    slope = -part * reciprocal
    for t in range(size):
        a[i, t] = fma(slope, a[j, t], a[i, t])
    return part


@kernel
def estimates(factor: np.ndarray, inverse: np.ndarray, out: np.ndarray) -> None:
    """Regress the last column on the rest. ``out`` is (2, regressor, block, lane).

    It gets the coefficients of the scaled columns, then their t ratios for one degree of freedom.
    """
    last = factor.shape[1] - 1
    coefficients, ratios = lanes(out[0]), lanes(out[1])
    for block in range(len(factor)):
        lower, upper = lanes(factor[block]), lanes(inverse[block])
        for i in range(last):
            coefficients[i, block] = -upper[i, last] * lower[last, last]
            ratios[i, block] = -upper[i, last] / sqrt(row_dot(upper, i, i, i, last))


@kernel
def explained(factor: np.ndarray, inverse: np.ndarray, chosen: np.ndarray, out: np.ndarray) -> None:
    """What the ``chosen`` regressors add to the fit, over the RSS, into ``out`` (block, lane).

    That is the projection of the last row of L on their rows of ``inverse``. Inverting their
    block of the covariance instead would square its condition number. ``chosen`` rises.
    """
    last, count = factor.shape[1] - 1, len(chosen)
    a = matrix(count + 1, last)
    for block in range(len(factor)):
        lower, upper = lanes(factor[block]), lanes(inverse[block])
        if chosen[0] == last - count:  # the last regressors: L has what each of them adds
            added = row_dot(lower, last, last, chosen[0], last)
            lanes(out)[block] = added / (lower[last, last] * lower[last, last])
            continue
        for k in range(last):
            for i in range(count):
                a[i, k] = upper[chosen[i], k]
            a[count, k] = lower[last, k]
        total = splat(0.0)
        for j in range(count):
            length = sqrt(row_dot(a, j, j, 0, last))
            for i in range(j + 1, count):
                project(a, i, j, last, length)
            part = project(a, count, j, last, length) / lower[last, last]
            total = fma(part, part, total)
        lanes(out)[block] = total
