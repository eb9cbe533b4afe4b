"""The unit-root regression in the form of ``least_squares``, without making its columns."""

import numpy as np

from mcsim.kernels.algebra import cholesky, load, remove_terms
from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.lanes import LaneArray, Lanes, fma, lanes, matrix, splat, sqrt, vector, where
from mcsim.kernels.least_squares import invert_factor
from mcsim.kernels.moments import lagged_moments, workspace
from mcsim.kernels.unit_root import arrange
from mcsim.seasonal.regression import Regression

# Between these, no product of sums of squares overflows or underflows.
_SMALL, _LARGE = 1e-100, 1e100


@kernel
def factorise(
    y: np.ndarray,
    design: Regression,
    keep: np.ndarray,
    factor: np.ndarray,
    inverse: np.ndarray,
    sizes: np.ndarray,
) -> None:
    """As ``least_squares.factorise`` on the levels, the lags and α(L)y, with scales of 1.

    y is (block, time, lane), and ``keep`` (block, lag, lane). A lane that loses digits gets NaN.
    """
    levels, count = len(design.filters), factor.shape[1]
    work, moments = workspace(y.shape[1], design.reach), matrix(design.reach + 1, design.reach + 1)
    a, half, reciprocals = matrix(count, count), matrix(count, levels), vector(count)
    scales, lengths, norms = lanes(sizes[0]), lanes(sizes[1]), lanes(sizes[2])
    for block in range(len(y)):
        lower, upper = lanes(factor[block]), lanes(inverse[block])
        floor = levels * lagged_moments(lanes(y[block]), design.whole, design.window, work, moments)
        floor = where((floor > _SMALL) & (floor < _LARGE), floor, np.nan)
        arrange(moments, design, False, work.sums, a)
        _filter_levels(a, count, design.filters, half)
        _drop(a, count, levels, lanes(keep[block]), moments[0, 0])
        for i in range(count):
            scales[i, block], lengths[i, block] = splat(1.0), sqrt(a[i, i])
        cholesky(a, count, count, floor, reciprocals)
        for i in range(count):
            for j in range(count):
                lower[i, j] = a[i, j] if j <= i else splat(0.0)
        invert_factor(lower, upper, norms, block)


@helper
def _filter_levels(a: LaneArray, count: int, filters: np.ndarray, half: LaneArray) -> None:
    """Turn the moments of y(t−1), y(t−2), ..., which come first, into those of the levels."""
    levels = len(filters)
    for i in range(levels):
        for j in range(i):
            a[j, i] = a[i, j]
    for i in range(0, count, 4):  # four rows at a time hide the adder's latency
        for j in range(levels):
            s0 = s1 = s2 = s3 = splat(0.0)
            for k in range(levels):
                weight = filters[j, k]
                s0, s1 = fma(weight, a[i, k], s0), fma(weight, a[i + 1, k], s1)
                s2, s3 = fma(weight, a[i + 2, k], s2), fma(weight, a[i + 3, k], s3)
            half[i, j], half[i + 1, j], half[i + 2, j], half[i + 3, j] = s0, s1, s2, s3
    for i in range(levels):
        for j in range(i + 1):
            total = splat(0.0)
            for k in range(levels):
                total = fma(filters[i, k], half[k, j], total)
            a[i, j] = total
    for i in range(levels, count):
        load(half[i], 0, a[i, :levels])


@helper
def _drop(a: LaneArray, count: int, first: int, kept: LaneArray, square: Lanes) -> None:
    """Make each lag that is not ``kept`` orthogonal to the rest, with this sum of squares."""
    for lag in range(len(kept)):
        j = first + lag
        for i in range(j):
            a[j, i] *= kept[lag]
        for i in range(j + 1, count):
            a[i, j] *= kept[lag]
        a[j, j] = where(kept[lag] > 0.0, a[j, j], square)


@kernel
def residuals(y: np.ndarray, design: Regression, coefficients: np.ndarray, out: np.ndarray) -> None:
    """Into ``out`` (row, block, lane), given the ``coefficients`` (block, regressor, lane)."""
    levels, reach, results = len(design.filters), design.reach, lanes(out)
    rows = len(results)
    # Rows go in fours, so up to three lie past the end.
    series, errors, weights = vector(y.shape[1] + 3), vector(rows + 3), vector(reach + 1)
    for block in range(len(y)):
        load(lanes(y[block]), 0, series[: y.shape[1]])
        remove_terms(series[: y.shape[1]], design.whole)
        _polynomial(design, lanes(coefficients[block]), levels, weights)
        for t in range(0, rows, 4):
            s0 = s1 = s2 = s3 = splat(0.0)
            for k in range(reach + 1):
                weight, at = weights[k], t + reach - k
                s0, s1 = fma(weight, series[at], s0), fma(weight, series[at + 1], s1)
                s2, s3 = fma(weight, series[at + 2], s2), fma(weight, series[at + 3], s3)
            errors[t], errors[t + 1], errors[t + 2], errors[t + 3] = s0, s1, s2, s3
        remove_terms(errors[:rows], design.window)
        for t in range(rows):
            results[t, block] = errors[t]


@helper
def _polynomial(design: Regression, coefficients: LaneArray, levels: int, out: LaneArray) -> None:
    """The weights on y(t), y(t−1), ... that give the regressand less its fit."""
    for k in range(len(out)):
        out[k] = splat(0.0)
    for i in range(levels):
        for k in range(levels):
            out[k + 1] -= design.filters[i, k] * coefficients[i]
    for tap in range(len(design.powers)):
        power, weight = design.powers[tap], design.alpha[tap]
        out[power] += splat(weight)
        for i in range(len(design.lags)):
            out[power + design.lags[i]] -= weight * coefficients[levels + i]
