"""Factor models of panels (block, unit, time, lane)."""

import numpy as np

from mcsim.kernels.algebra import PIVOT_SHARE, cholesky, load, remove_terms, row_dot
from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.eigen import leading_eigenpairs, normalise
from mcsim.kernels.lanes import LaneArray, fma, lanes, matrix, splat, vector
from mcsim.seasonal.deterministic import Terms

_STRETCH = 34  # so many values of four rows stay in the first cache while the other rows pass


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
    size, length = min(units, rows), max(units, rows)  # the smaller Gram matrix will do
    differences, gram, vectors = matrix(size, length), matrix(size, size), matrix(count, size)
    one_unit = vector(rows)
    for block in range(len(y)):
        panel, values, weights = lanes(y[block]), lanes(eigenvalues[block]), lanes(loadings[block])
        for unit in range(units):
            for t in range(rows):
                one_unit[t] = panel[unit, t + period] - panel[unit, t]
            remove_terms(one_unit, terms)
            for t in range(rows):
                differences[(unit, t) if units <= rows else (t, unit)] = one_unit[t]
        _gram(differences, gram)
        values[count] = leading_eigenpairs(gram, values[:count], vectors)
        if units <= rows:
            for k in range(count):
                load(vectors[k], 0, weights[k])
        else:
            _multiply(vectors, differences, weights)
            for k in range(count):
                normalise(weights[k])
        _multiply(weights, panel, lanes(factors[block]))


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
        _gram(centred, gram)
        leading_eigenpairs(gram, values, vectors)
        _multiply(vectors, series, lanes(out[block]))


@kernel
def trace_r2(true: np.ndarray, estimated: np.ndarray, out: np.ndarray) -> None:
    """Hsu's (12) on a constant and the first 1, 2, ... estimated factors: (block, count, lane)."""
    size, nobs = estimated.shape[1] + 1, true.shape[2]
    rows = size + true.shape[1]
    columns, a, inverses = matrix(rows, nobs), matrix(rows, rows), vector(size)
    for t in range(nobs):
        columns[0, t] = splat(1.0)
    for block in range(len(true)):
        total = scale = splat(0.0)
        for k in range(1, size):
            scale += load(lanes(estimated[block, k - 1]), 0, columns[k])
        for k in range(size, rows):
            total += load(lanes(true[block, k - size]), 0, columns[k])
        _gram(columns, a)
        cholesky(a, size, rows, PIVOT_SHARE**2 * scale, inverses)
        for k in range(1, size):
            explained = splat(0.0)
            for i in range(size, rows):
                explained += row_dot(a, i, i, 0, k + 1)
            lanes(out[block])[k - 1] = explained / total


@helper
def _multiply(weights: LaneArray, x: LaneArray, out: LaneArray) -> None:
    """``out = weights · x``, on the rows that ``out`` has."""
    for k in range(len(out)):
        for t in range(out.shape[1]):
            out[k, t] = splat(0.0)
    for i in range(weights.shape[1]):
        for k in range(len(out)):
            weight = weights[k, i]
            for t in range(out.shape[1]):
                out[k, t] = fma(weight, x[i, t], out[k, t])


@helper
def _gram(x: LaneArray, out: LaneArray) -> None:
    """The lower triangle of x·x′, in tiles of four rows by two columns held in registers."""
    size, length = out.shape[1], x.shape[1]
    for i in range(0, size, 4):
        columns = min(i + 4, size)
        for j in range(columns):
            out[i, j] = out[i + 1, j] = out[i + 2, j] = out[i + 3, j] = splat(0.0)
        for start in range(0, length, _STRETCH):
            for j in range(0, columns, 2):
                k = min(j + 1, size - 1)  # an odd last column is done twice
                a0, a1, a2, a3 = out[i, j], out[i + 1, j], out[i + 2, j], out[i + 3, j]
                b0, b1, b2, b3 = out[i, k], out[i + 1, k], out[i + 2, k], out[i + 3, k]
                for t in range(start, min(start + _STRETCH, length)):
                    x0, x1, x2, x3 = x[i, t], x[i + 1, t], x[i + 2, t], x[i + 3, t]
                    u, v = x[j, t], x[k, t]
                    a0, a1, a2, a3 = fma(x0, u, a0), fma(x1, u, a1), fma(x2, u, a2), fma(x3, u, a3)
                    b0, b1, b2, b3 = fma(x0, v, b0), fma(x1, v, b1), fma(x2, v, b2), fma(x3, v, b3)
                out[i, j], out[i + 1, j], out[i + 2, j], out[i + 3, j] = a0, a1, a2, a3
                out[i, k], out[i + 1, k], out[i + 2, k], out[i + 3, k] = b0, b1, b2, b3
