"""Factor models of panels (block, unit, time, lane)."""

import numpy as np

from mcsim.kernels.algebra import PIVOT_SHARE, cholesky, dot, load, remove_terms, row_dot
from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.eigen import leading_eigenpairs, normalise
from mcsim.kernels.lanes import (
    PARTS,
    LaneArray,
    Lanes,
    fma,
    lanes,
    matrix,
    parts,
    power_of_two,
    splat,
    sqrt,
    vector,
)
from mcsim.seasonal.deterministic import Terms

# So many values of four rows stay in the CPU's L1 cache while the other rows pass.
_STRETCH = 35


@kernel
def add_product(
    weights: np.ndarray, series: np.ndarray, sign: float, base: np.ndarray, out: np.ndarray
) -> None:
    """``out = base + sign · weights′ · series``, for weights (block, factor, unit, lane)."""
    for block in range(len(out)):
        w, x = lanes(weights[block]), lanes(series[block])
        start, result = lanes(base[block]), lanes(out[block])
        for unit in range(len(result)):
            for t in range(result.shape[1]):
                total = splat(0.0)
                for k in range(len(x)):
                    total = fma(w[k, unit], x[k, t], total)
                result[unit, t] = fma(sign, total, start[unit, t])


@kernel
def principal_components(
    y: np.ndarray,
    period: int,
    terms: Terms,
    eigenvalues: np.ndarray,
    loadings: np.ndarray,
    factors: np.ndarray,
) -> None:
    """Loadings of unit length from the seasonal differences net of ``terms``; factors in levels.

    ``eigenvalues`` (block, factor + 1, lane) gets the sum of all eigenvalues in its last row.
    """
    units, rows, count = y.shape[1], y.shape[2] - period, loadings.shape[1]
    # X·X′ and X′·X have the same leading eigenvalues, so the smaller will do.
    size = min(units, rows)
    is_by_units = units <= rows
    gram, vectors, one_unit = matrix(size, size), matrix(count, size), vector(rows)
    # With more units than rows it is a sum over the units, so a few at a time stay in cache.
    differences = matrix(units, rows) if is_by_units else matrix(rows, _STRETCH)
    for block in range(len(y)):
        panel, values, weights = lanes(y[block]), lanes(eigenvalues[block]), lanes(loadings[block])
        _clear_triangle(gram)
        for unit in range(units):
            if is_by_units:
                _difference(panel[unit], terms, differences[unit])
                continue
            _difference(panel[unit], terms, one_unit)
            column = unit % _STRETCH
            for t in range(rows):
                differences[t, column] = one_unit[t]
            if column == _STRETCH - 1 or unit == units - 1:
                _add_gram(differences, column + 1, gram)
        if is_by_units:
            _add_gram(differences, rows, gram)
        values[count] = leading_eigenpairs(gram, values[:count], vectors)
        _project(panel, terms, vectors, one_unit, weights, lanes(factors[block]))


@kernel
def rotate(factors: np.ndarray, terms: Terms, out: np.ndarray) -> None:
    """Hsu's (5): the factors' principal components in levels, the most variable first."""
    count, nobs = factors.shape[1], factors.shape[2]
    centred, gram = matrix(count, nobs), matrix(count, count)
    values, vectors = vector(count), matrix(count, count)
    for block in range(len(factors)):
        series = lanes(factors[block])
        for k in range(count):
            load(series[k], 0, centred[k])
            remove_terms(centred[k], terms)
        _clear_triangle(gram)
        _add_gram(centred, nobs, gram)
        leading_eigenpairs(gram, values, vectors)
        turned = lanes(out[block])
        _clear(turned)
        for k in range(count):
            for i in range(count):
                _add_multiple(vectors[k, i], series[i], turned[k])


@kernel
def trace_r2(true: np.ndarray, estimated: np.ndarray, out: np.ndarray) -> None:
    """Hsu's (12) on a constant and the first 1, 2, ... estimated factors: (block, count, lane)."""
    nobs = true.shape[2]
    size = 1 + estimated.shape[1]  # the regressors
    rows = size + true.shape[1]
    columns, a, inverses = matrix(rows, nobs), matrix(rows, rows), vector(size)
    for block in range(len(true)):
        total = scale = splat(0.0)
        for k in range(1, size):
            scale += load(lanes(estimated[block, k - 1]), 0, columns[k])
        for k in range(size, rows):
            total += load(lanes(true[block, k - size]), 0, columns[k])
        # The constant is as large as the factors, or their floor could exceed its pivot. As a
        # power of two it adds no rounding error.
        constant = power_of_two(sqrt(scale))
        for t in range(nobs):
            columns[0, t] = constant
        _clear_triangle(a)
        _add_gram(columns, nobs, a)
        cholesky(a, size, rows, PIVOT_SHARE**2 * scale, inverses)
        for k in range(1, size):
            explained = splat(0.0)
            for i in range(size, rows):
                explained += row_dot(a, i, i, 0, k + 1)
            lanes(out[block])[k - 1] = explained / total


@helper
def _difference(y: LaneArray, terms: Terms, out: LaneArray) -> None:
    period = len(y) - len(out)
    for t in range(len(out)):
        out[t] = y[t + period] - y[t]
    remove_terms(out, terms)


@helper
def _project(
    panel: LaneArray,
    terms: Terms,
    vectors: LaneArray,
    one_unit: LaneArray,
    loadings: LaneArray,
    factors: LaneArray,
) -> None:
    """Loadings and factors from the eigenvectors of either Gram matrix, in one pass."""
    are_over_time = len(panel) > len(one_unit)
    _clear(factors)
    for unit in range(len(panel)):
        if are_over_time:
            _difference(panel[unit], terms, one_unit)
        for k in range(len(loadings)):
            loadings[k, unit] = dot(vectors[k], one_unit) if are_over_time else vectors[k, unit]
            _add_multiple(loadings[k, unit], panel[unit], factors[k])
    if not are_over_time:  # the eigenvectors have unit length already
        return
    for k in range(len(loadings)):
        scale = normalise(loadings[k])
        for t in range(factors.shape[1]):
            factors[k, t] *= scale


@helper
def _add_multiple(weight: Lanes, x: LaneArray, out: LaneArray) -> None:
    for t in range(len(out)):
        out[t] = fma(weight, x[t], out[t])


@helper
def _clear(a: LaneArray) -> None:
    for i in range(len(a)):
        for j in range(a.shape[1]):
            a[i, j] = splat(0.0)


@helper
def _clear_triangle(a: LaneArray) -> None:
    """Zero only what ``_add_gram`` writes to; touching the rest would push that out of cache."""
    for i in range(len(a)):
        for j in range(min(i + 4, a.shape[1])):
            a[i, j] = splat(0.0)


@helper
def _add_gram(x: LaneArray, length: int, out: LaneArray) -> None:
    """Add x·x′ over ``length`` columns to the lower triangle, in tiles held in registers."""
    size = out.shape[1]
    for i in range(0, size, 4):
        for start in range(0, length, _STRETCH):
            for j in range(0, min(i + 4, size), 2):
                k = min(j + 1, size - 1)  # an odd last column is done twice
                stop = min(start + _STRETCH, length)
                for part in range(PARTS):
                    _add_tile(parts(x), start, stop, i, j, k, part, parts(out))


@helper
def _add_tile(
    x: LaneArray, start: int, stop: int, i: int, j: int, k: int, p: int, out: LaneArray
) -> None:
    """In the part p, add the products of rows i to i + 3 with rows j and k."""
    a0, a1, a2, a3 = out[i, j, p], out[i + 1, j, p], out[i + 2, j, p], out[i + 3, j, p]
    b0, b1, b2, b3 = out[i, k, p], out[i + 1, k, p], out[i + 2, k, p], out[i + 3, k, p]
    for t in range(start, stop):
        x0, x1, x2, x3 = x[i, t, p], x[i + 1, t, p], x[i + 2, t, p], x[i + 3, t, p]
        u, v = x[j, t, p], x[k, t, p]
        a0, a1, a2, a3 = fma(x0, u, a0), fma(x1, u, a1), fma(x2, u, a2), fma(x3, u, a3)
        b0, b1, b2, b3 = fma(x0, v, b0), fma(x1, v, b1), fma(x2, v, b2), fma(x3, v, b3)
    out[i, j, p], out[i + 1, j, p], out[i + 2, j, p], out[i + 3, j, p] = a0, a1, a2, a3
    out[i, k, p], out[i + 1, k, p], out[i + 2, k, p], out[i + 3, k, p] = b0, b1, b2, b3
