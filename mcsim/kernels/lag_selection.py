"""What the lag rules need from the unit-root regression with all candidate lags."""

import numpy as np

from mcsim.kernels.algebra import cholesky, row_dot
from mcsim.kernels.compiler import allocating_helper, helper, kernel
from mcsim.kernels.lanes import LaneArray, Lanes, fma, lanes, matrix, splat, vector, where
from mcsim.kernels.moments import lagged_moments, workspace
from mcsim.kernels.regressors import remove_from_moments
from mcsim.kernels.unit_root import append_rows, arrange
from mcsim.seasonal.blocks import LANES
from mcsim.seasonal.regression import Regression

_NO_LAG = -1.0  # in place of a lag's number, in a lane that drops none


@kernel
def fits_by_order(y: np.ndarray, design: Regression, out: np.ndarray) -> None:
    """The residual sum of squares of each order, (block, order, lane), from one factorisation.

    If ``out`` has as many rows again, each order's *drift* is added to them. That is the term of
    MAIC's penalty that depends on the data: Σ π²·Σx² over the levels x, with coefficients π.
    """
    count, levels = len(design.lags), len(design.filters)
    last = levels + count
    with_drift = out.shape[1] > count + 1
    contrasts = design.contrasts[: levels if with_drift else 0]
    work, moments = workspace(y.shape[1], design.reach), matrix(design.reach + 1, design.reach + 1)
    a, inverses = matrix(last + 1 + len(contrasts), last + 1), vector(last + 1)
    for block in range(len(y)):
        floor = lagged_moments(lanes(y[block]), design.whole, design.window, work, moments)
        remove_from_moments(work.series, design.exog, block, work.sums, moments)
        arrange(moments, design, False, work.sums, a)
        append_rows(a, last + 1, contrasts, 0)
        cholesky(a, last + 1, last + 1 + len(contrasts), floor, inverses)
        result = lanes(out[block])
        # Leaving out the last regressor adds the square of its entry in the regressand's row.
        total = splat(0.0)
        for order in range(count, -1, -1):
            total = fma(a[last, levels + order], a[last, levels + order], total)
            result[order] = total
        for i in range(len(contrasts)):
            square = _sum_of_squares(moments, design.filters[i])
            coefficient = row_dot(a, last + 1 + i, last, 0, levels)
            for order in range(count + 1):
                result[count + 1 + order] += coefficient * coefficient * square
                coefficient += a[last + 1 + i, levels + order] * a[last, levels + order]


@helper
def _sum_of_squares(moments: LaneArray, weights: np.ndarray) -> Lanes:
    """That of the level regressor with these weights on y(t−1), y(t−2), ..."""
    total = splat(0.0)
    for i in range(len(weights)):
        for j in range(len(weights)):
            total = fma(weights[i] * weights[j], moments[max(i, j) + 1, min(i, j) + 1], total)
    return total


@kernel
def eliminate(y: np.ndarray, design: Regression, bounds: np.ndarray, keep: np.ndarray) -> None:
    """Drop the weakest lag while the Wald statistic of the k dropped stays under ``bounds[k−1]``.

    ``keep`` (block, lag, lane) gets 1 for the lags that stay, and NaN where precision was lost.
    """
    count, levels = len(design.lags), len(design.filters)
    last = levels + count
    work, moments = workspace(y.shape[1], design.reach), matrix(design.reach + 1, design.reach + 1)
    a = matrix(last + 1 + count, last + 1)
    for block in range(len(y)):
        floor = lagged_moments(lanes(y[block]), design.whole, design.window, work, moments)
        remove_from_moments(work.series, design.exog, block, work.sums, moments)
        arrange(moments, design, False, work.sums, a)
        drop_weakest(a, levels, floor, design.freedom, bounds, lanes(keep[block]))


@allocating_helper
def drop_weakest(
    a: LaneArray, levels: int, floor: Lanes, freedom: int, bounds: np.ndarray, kept: LaneArray
) -> None:
    """``eliminate`` for one block.

    ``a`` holds the moments of the levels, the lags and the regressand, and below them a spare row
    for each lag.
    """
    count = len(kept)
    last = levels + count
    covariance, coefficients, column = matrix(count, count), vector(count), vector(count)
    for i in range(count):
        for j in range(last + 1):
            a[last + 1 + i, j] = splat(1.0 if j == levels + i else 0.0)  # picks out lag i
    cholesky(a, last + 1, last + 1 + count, floor, vector(last + 1))
    variance = a[last, last] * a[last, last] / (freedom - count)
    for i in range(count):
        kept[i] = where(variance > 0.0, 1.0, np.nan)
        coefficients[i] = row_dot(a, last + 1 + i, last, levels, last)
        for j in range(i + 1):
            entry = row_dot(a, last + 1 + i, last + 1 + j, levels, last)
            covariance[i, j] = covariance[j, i] = entry
    loss = splat(0.0)  # the rise in the RSS so far
    for step in range(count):
        weakest, cost = splat(_NO_LAG), splat(np.inf)
        for i in range(count):
            candidate = coefficients[i] * coefficients[i] / covariance[i, i]
            better = (kept[i] > 0.0) & (candidate < cost)
            weakest, cost = where(better, i, weakest), where(better, candidate, cost)
        # An infinite loss stops a lane for good.
        loss = where(loss + cost < bounds[step] * variance, loss + cost, np.inf)
        dropped = where(loss < np.inf, weakest, _NO_LAG)
        _drop(dropped, covariance, coefficients, column, kept)


@helper
def _drop(
    lag: Lanes, covariance: LaneArray, coefficients: LaneArray, column: LaneArray, kept: LaneArray
) -> None:
    """Restrict one coefficient to zero; each lane has its own, or ``_NO_LAG``."""
    count = len(kept)
    pivot, coefficient = splat(1.0), splat(0.0)
    for i in range(count):
        entry = splat(0.0)
        for j in range(count):
            entry = where(lag == j, covariance[i, j], entry)
        column[i] = entry
        pivot = where(lag == i, entry, pivot)
        coefficient = where(lag == i, coefficients[i], coefficient)
        kept[i] = where(lag == i, 0.0, kept[i])
    for i in range(count):
        slope = column[i] / pivot
        coefficients[i] -= slope * coefficient
        for j in range(count):
            covariance[i, j] -= slope * column[j]


@kernel
def gather(y: np.ndarray, replications: np.ndarray, out: np.ndarray) -> None:
    """Pack chosen replications of y (block, row, lane) into new blocks.

    The last of them fills any spare lanes.
    """
    for slot in range(len(out) * LANES):
        source = replications[min(slot, len(replications) - 1)]
        block, lane = source // LANES, source % LANES
        new_block, new_lane = slot // LANES, slot % LANES
        for t in range(y.shape[1]):
            out[new_block, t, new_lane] = y[block, t, lane]
