"""The error-correction regression of several series, and its reduced-rank problems.

A ``variables`` table has a row for each regressor and then for each regressand. With k lags of
each series counted from 0, its two entries number the lag that is added and the one that is
subtracted, as series·k + lag. The number after the last stands for nothing.
"""

from typing import NamedTuple

import numpy as np

from mcsim.kernels.algebra import (
    PIVOT_SHARE,
    RESIDUAL_SHARE,
    cholesky,
    correlate,
    row_dot,
)
from mcsim.kernels.compiler import allocating_helper, helper, kernel
from mcsim.kernels.lanes import (
    LaneArray,
    Lanes,
    any_lane,
    fma,
    lanes,
    magnitude,
    matrix,
    splat,
    sqrt,
    vector,
    where,
)
from mcsim.kernels.moments import Workspace, first_moments
from mcsim.kernels.standardising import load_standardised
from mcsim.seasonal.deterministic import Terms

# Jacobi's method takes two rows as orthogonal below this squared cosine, which moves no digit.
_ORTHOGONAL = 1e-24
_MOST_SWEEPS = 30  # only a guard: it needs under ten


class _SystemWorkspace(NamedTuple):
    series: LaneArray  # (series, time)
    residuals: LaneArray  # (series, row)
    first: LaneArray  # (series, lag), as in a Workspace
    last: LaneArray
    sums: LaneArray
    moments: LaneArray  # of every lag of every series, and a row and a column of zeros


@allocating_helper
def _system_workspace(units: int, nobs: int, rows: int) -> _SystemWorkspace:
    lags = nobs - rows + 1
    return _SystemWorkspace(
        matrix(units, nobs),
        matrix(units, rows),
        matrix(units, lags),
        matrix(units, lags),
        vector(lags),
        matrix(units * lags + 1, units * lags + 1),
    )


@helper
def _fill_moments(y: LaneArray, whole: Terms, window: Terms, work: _SystemWorkspace) -> Lanes:
    """Fill ``work`` from y (series, time), each scaled to unit length. Return the pivot floor."""
    series, residuals, first, last, sums, moments = work
    lags = len(sums)
    floor = splat(2 * PIVOT_SHARE)  # as in ``lagged_moments``, for two lags of unit length
    for a in range(len(y)):
        raw, net = load_standardised(y[a], whole, series[a])
        floor += RESIDUAL_SHARE * raw / net
        first_moments(window, Workspace(series[a], residuals[a], sums, first[a], last[a]))
        _set_first_row(moments, a, a, sums)
        for b in range(a):
            correlate(residuals[a], series[b], sums)
            _set_first_row(moments, a, b, sums)
            correlate(residuals[b], series[a], sums)
            _set_first_row(moments, b, a, sums)
    # The other products follow by the recursion that ``first_moments`` describes.
    for a in range(len(y)):
        for b in range(a + 1):
            for i in range(lags - 1):
                for j in range(i + 1 if a == b else lags - 1):
                    row, column = a * lags + i, b * lags + j
                    shorter = moments[row, column] - last[a, i] * last[b, j]
                    shifted = fma(first[a, i + 1], first[b, j + 1], shorter)
                    moments[row + 1, column + 1] = moments[column + 1, row + 1] = shifted
    return floor


@helper
def _set_first_row(moments: LaneArray, a: int, b: int, sums: LaneArray) -> None:
    """The products of series a with the lags of series b."""
    lags = len(sums)
    for j in range(lags):
        moments[a * lags, b * lags + j] = moments[b * lags + j, a * lags] = sums[j]


@helper
def _arrange(moments: LaneArray, variables: np.ndarray, start: int, a: LaneArray) -> None:
    """Fill the lower triangle of ``a`` with the variables' moments, from ``start`` on."""
    for i in range(len(variables)):
        plus, minus = moments[variables[i, 0]], moments[variables[i, 1]]
        for j in range(i + 1):
            added, subtracted = variables[j, 0], variables[j, 1]
            entry = plus[added] - minus[added]
            a[start + i, start + j] = entry - (plus[subtracted] - minus[subtracted])


@kernel
def residual_sizes(
    y: np.ndarray, whole: Terms, window: Terms, variables: np.ndarray, out: np.ndarray
) -> None:
    """For each lag order, the pivots of its residual moments: ``out`` (block, order, series, lane).

    y is (block, series, time, lane). The lags are the last regressors, in rising order.
    """
    units, orders, size = y.shape[1], out.shape[1], len(variables)
    regressors = size - units
    work = _system_workspace(units, y.shape[2], window.weights.shape[1])
    a, left, inverses = matrix(size, size + 1), matrix(units, units + 1), vector(size)
    for block in range(len(y)):
        floor = _fill_moments(lanes(y[block]), whole, window, work)
        _arrange(work.moments, variables, 0, a)
        cholesky(a, size, size, floor, inverses)
        for order in range(orders):
            unused = regressors - (orders - 1 - order) * units  # the first lag beyond this order
            for i in range(units):
                for j in range(i + 1):
                    stop = regressors + j + 1
                    left[i, j] = row_dot(a, regressors + i, regressors + j, unused, stop)
            cholesky(left, units, units, splat(0.0), inverses)
            for i in range(units):
                lanes(out[block])[order, i] = left[i, i]


@kernel
def eigenvalues(
    y: np.ndarray,
    whole: Terms,
    window: Terms,
    variables: np.ndarray,
    basis: np.ndarray,
    contrasts: np.ndarray,
    out: np.ndarray,
) -> None:
    """λ/(1 − λ) at each frequency, largest first: ``out`` (block, frequency, cut, series, lane).

    The orthonormal terms ``basis`` (term, row), if any, become the first regressors. ``contrasts``
    (frequency, level, 2, regressor) holds the real and imaginary weights that give each tested
    coefficient. Cut r leaves out the first r levels and the last r regressands.
    """
    units, terms, levels = y.shape[1], len(basis), contrasts.shape[1]
    regressors = contrasts.shape[3]
    size = regressors + units
    count = 2 * levels * len(contrasts)  # rows of contrasts: real and imaginary parts alternate
    work = _system_workspace(units, y.shape[2], window.weights.shape[1])
    weights = vector(basis.shape[1])
    a, inverses = matrix(size + count, size + 1), vector(size)
    products = vector(work.moments.shape[1])
    along, part = matrix(2 * units, levels), matrix(2 * units, levels)
    flat = contrasts.reshape(count, regressors)
    for block in range(len(y)):
        floor = _fill_moments(lanes(y[block]), whole, window, work)
        _arrange(work.moments, variables, terms, a)
        for term in range(terms):
            for t in range(len(weights)):
                weights[t] = splat(basis[term, t])
            _restore_term(work, units, weights, variables, products, term, terms, a)
        for i in range(count):
            for j in range(size):
                a[size + i, j] = splat(flat[i, j] if j < regressors else 0.0)
        cholesky(a, size, size + count, floor, inverses)
        _whiten(a, regressors, size, inverses)
        result = lanes(out[block])
        for frequency in range(len(contrasts)):
            _project(a, size + 2 * levels * frequency, regressors, units, along)
            for cut in range(out.shape[2]):
                for i in range(2 * (units - cut)):
                    for j in range(levels):
                        part[i, j] = along[i, j] if j >= cut else splat(0.0)
                _squared_singular_values(part, result[frequency, cut, : units - cut])


@helper
def _restore_term(
    work: _SystemWorkspace,
    units: int,
    weights: LaneArray,
    variables: np.ndarray,
    products: LaneArray,
    term: int,
    terms: int,
    a: LaneArray,
) -> None:
    """Make a regressor of a term that the moments in ``a`` are net of."""
    lags = len(work.sums)
    for unit in range(units):
        correlate(weights, work.series[unit], products[unit * lags : (unit + 1) * lags])
    for j in range(term + 1):
        a[term, j] = splat(1.0 if j == term else 0.0)  # the terms are orthonormal
    for i in range(len(variables)):
        row = terms + i
        a[row, term] = products[variables[i, 0]] - products[variables[i, 1]]
        for column in range(terms, row + 1):
            a[row, column] = fma(a[row, term], a[column, term], a[row, column])


@helper
def _whiten(a: LaneArray, regressors: int, size: int, inverses: LaneArray) -> None:
    """Turn the regressands' rows of the factor into those of uncorrelated errors of length 1."""
    for i in range(regressors, size):
        for k in range(regressors):
            total = a[i, k]
            for j in range(regressors, i):
                total -= a[i, j] * a[j, k]
            a[i, k] = total * inverses[i]


@helper
def _complex_product(a: LaneArray, i: int, j: int, length: int) -> tuple[Lanes, Lanes]:
    """Σ x·conj(z) for the complex vectors in the rows i, i + 1 and j, j + 1."""
    real = imaginary = splat(0.0)
    for k in range(length):
        real = fma(a[i, k], a[j, k], fma(a[i + 1, k], a[j + 1, k], real))
        imaginary = fma(a[i + 1, k], a[j, k], imaginary - a[i, k] * a[j + 1, k])
    return real, imaginary


@helper
def _project(a: LaneArray, start: int, regressors: int, units: int, out: LaneArray) -> None:
    """Make one frequency's contrasts orthonormal, and give each regressand's part along each."""
    for level in range(out.shape[1]):
        i = start + 2 * level
        for j in range(start, i, 2):
            real, imaginary = _complex_product(a, i, j, regressors)
            for k in range(regressors):
                a[i, k] -= real * a[j, k] - imaginary * a[j + 1, k]
                a[i + 1, k] -= real * a[j + 1, k] + imaginary * a[j, k]
        square = _complex_product(a, i, i, regressors)[0]
        scale = where(square == 0.0, 0.0, 1.0 / sqrt(square))  # a frequency may have no term
        for part in range(2):
            for k in range(regressors):
                a[i + part, k] *= scale
            for unit in range(units):
                out[2 * unit + part, level] = row_dot(a, i + part, regressors + unit, 0, regressors)


@helper
def _squared_singular_values(a: LaneArray, out: LaneArray) -> None:
    """Of ``len(out)`` complex rows, largest first, by one-sided Jacobi rotations."""
    count, length = len(out), a.shape[1]
    for _ in range(_MOST_SWEEPS):
        has_turned = False
        for i in range(count):
            for j in range(i):
                has_turned |= _rotate(a, 2 * i, 2 * j)
        if not has_turned:
            break
    for i in range(count):
        out[i] = _complex_product(a, 2 * i, 2 * i, length)[0]
        for j in range(i, 0, -1):  # an insertion sort
            is_larger = out[j] > out[j - 1]
            larger = where(is_larger, out[j], out[j - 1])
            out[j], out[j - 1] = where(is_larger, out[j - 1], out[j]), larger


@helper
def _rotate(a: LaneArray, i: int, j: int) -> bool:
    """Make two complex rows orthogonal. A lane in which they already are keeps every bit."""
    length = a.shape[1]
    first, second = _complex_product(a, i, i, length)[0], _complex_product(a, j, j, length)[0]
    real, imaginary = _complex_product(a, i, j, length)
    square = real * real + imaginary * imaginary
    turns = square > _ORTHOGONAL * first * second
    if not any_lane(turns):
        return False
    gap = 0.5 * (first - second)
    step = where(gap < 0.0, -1.0, 1.0) / (magnitude(gap) + sqrt(gap * gap + square))
    step = where(turns, step, 0.0)  # the tangent of the angle, over the size of the product
    cosine = 1.0 / sqrt(1.0 + step * step * square)
    real, imaginary = real * step * cosine, imaginary * step * cosine
    for k in range(length):
        x, x_i, z, z_i = a[i, k], a[i + 1, k], a[j, k], a[j + 1, k]
        a[i, k] = cosine * x + real * z - imaginary * z_i
        a[i + 1, k] = cosine * x_i + real * z_i + imaginary * z
        a[j, k] = cosine * z - real * x - imaginary * x_i
        a[j + 1, k] = cosine * z_i - real * x_i + imaginary * x
    return True
