"""The statistic L = n⁻²·tr(Ω⁻¹ Σ F F′) of Canova and Hansen, and of Hansen (1992).

In the dummy basis only one seasonal score is not zero at any time. The kernel accumulates both
matrices there, in O(T·(period + bandwidth)), and changes the basis afterwards.
"""

import numpy as np

from mcsim.kernels.algebra import (
    PIVOT_SHARE,
    RESIDUAL_SHARE,
    cholesky,
    dot,
    load,
    remove_terms,
)
from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.lanes import LaneArray, Lanes, fma, lanes, matrix, splat, vector, where
from mcsim.kernels.regressors import remove_columns
from mcsim.seasonal.deterministic import Terms


@kernel
def statistics(
    y: np.ndarray,
    terms: Terms,
    exog: np.ndarray,
    slots: np.ndarray,
    bandwidth: int,
    basis: np.ndarray,
    groups: np.ndarray,
    out: np.ndarray,
) -> None:
    """L for each group (start, stop) of the rows of ``basis``, into ``out`` (block, group, lane).

    The scores at time t are e, then e·y(t−1) if y has one more observation than ``slots`` has
    columns, then e² − s² if ``slots`` has a row left. ``slots`` (score, time) gives the column of
    ``basis`` that each belongs to. ``exog`` is a basis for a user's regressors.
    """
    count, rows = slots.shape
    size = basis.shape[1]
    lagged = y.shape[1] - rows  # 1 if y(t−1) is a regressor, and else 0
    tests_variance = count > 1 + lagged
    residuals, previous, scores = vector(rows), vector(rows), matrix(count, rows)
    covariance, partial, half = matrix(size, size), matrix(size, size), matrix(size, size)
    a, sums = matrix(2 * size, size), vector(size)
    for block in range(len(y)):
        series, regressors = lanes(y[block]), lanes(exog[min(block, len(exog) - 1)])
        raw = load(series, lagged, residuals)
        remove_terms(residuals, terms)
        remove_columns(residuals, regressors)
        if lagged:
            load(series, 0, previous)
            remove_terms(previous, terms)
            remove_columns(previous, regressors)
            slope = dot(previous, residuals) / dot(previous, previous)
            for t in range(rows):
                residuals[t] -= slope * previous[t]
        rss = dot(residuals, residuals)
        variance = where(rss > RESIDUAL_SHARE * raw, rss / rows, np.nan)
        for t in range(rows):
            scores[0, t] = residuals[t]
            if lagged:
                scores[1, t] = residuals[t] * series[t]
            if tests_variance:
                scores[count - 1, t] = residuals[t] * residuals[t] - variance
        _accumulate(scores, slots, bandwidth, covariance, partial, sums)
        _change_basis(covariance, basis, half)
        _change_basis(partial, basis, half)
        result = lanes(out[block])
        for i in range(len(groups)):
            trace = _trace(covariance, partial, groups[i, 0], groups[i, 1], a, sums)
            result[i] = where(variance > 0.0, trace / rows, np.nan)


@helper
def _accumulate(
    scores: LaneArray,
    slots: np.ndarray,
    bandwidth: int,
    covariance: LaneArray,
    partial: LaneArray,
    sums: LaneArray,
) -> None:
    """Put n·Ω into ``covariance`` and Σ F F′ into ``partial``.

    Each is left as a matrix B such that B + B′ is the result; ``_change_basis`` adds the two.
    """
    count, rows = slots.shape
    for i in range(len(sums)):
        sums[i] = splat(0.0)
        for j in range(len(sums)):
            covariance[i, j] = partial[i, j] = splat(0.0)
    for t in range(rows):
        for c in range(count):
            score, slot = scores[c, t], slots[c, t]
            remaining = score * (rows - t)  # a score stays in all the partial sums from t on
            for j in range(len(sums)):
                partial[slot, j] = fma(remaining, sums[j], partial[slot, j])
            for other in range(count):
                partial[slot, slots[other, t]] += 0.5 * remaining * scores[other, t]
                for lag in range(min(bandwidth, t) + 1):
                    # Bartlett's weight; B + B′ counts lag 0 twice.
                    weight = 1 - lag / (bandwidth + 1) if lag else 0.5
                    earlier = scores[other, t - lag]
                    covariance[slot, slots[other, t - lag]] += weight * score * earlier
        for c in range(count):
            sums[slots[c, t]] += scores[c, t]


@helper
def _change_basis(a: LaneArray, basis: np.ndarray, half: LaneArray) -> None:
    """Replace a by basis · (a + a′) · basis′."""
    rows, size = basis.shape
    for i in range(size):
        for j in range(i + 1):
            a[i, j] = a[j, i] = a[i, j] + a[j, i]
    for j in range(size):
        for i in range(rows):
            total = splat(0.0)
            for k in range(size):
                total = fma(basis[i, k], a[j, k], total)
            half[i, j] = total
    for i in range(rows):
        for j in range(i + 1):
            total = splat(0.0)
            for k in range(size):
                total = fma(basis[j, k], half[i, k], total)
            a[i, j] = a[j, i] = total


@helper
def _trace(
    covariance: LaneArray, partial: LaneArray, start: int, stop: int, a: LaneArray, work: LaneArray
) -> Lanes:
    """tr(covariance⁻¹ · partial) on one diagonal block."""
    size = stop - start
    scale = splat(0.0)
    for i in range(size):
        scale += covariance[start + i, start + i]
        for j in range(size):
            a[i, j] = covariance[start + i, start + j]
            a[size + i, j] = splat(1.0 if i == j else 0.0)  # the identity turns into L⁻¹
    cholesky(a, size, 2 * size, PIVOT_SHARE * scale / size, work)
    total = splat(0.0)
    for i in range(size):
        for j in range(i + 1):
            inverse = splat(0.0)
            for k in range(i, size):
                inverse = fma(a[size + i, k], a[size + j, k], inverse)
            total += (1.0 if i == j else 2.0) * inverse * partial[start + i, start + j]
    return total
