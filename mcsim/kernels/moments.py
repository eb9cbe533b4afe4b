"""Cross-products of a series with its own lags, net of deterministic terms, in O(T·k)."""

from typing import NamedTuple

from mcsim.kernels.algebra import (
    PIVOT_SHARE,
    RESIDUAL_SHARE,
    correlate,
    load,
    load_residuals,
    remove_terms,
)
from mcsim.kernels.compiler import allocating_helper, helper
from mcsim.kernels.lanes import LaneArray, Lanes, fma, splat, sqrt, vector
from mcsim.seasonal.deterministic import Terms


class Workspace(NamedTuple):
    """One series, and the vectors from which all products of its lags follow."""

    series: LaneArray  # on all observations
    residuals: LaneArray  # of lag 0 on the terms, on the regression's rows
    sums: LaneArray  # by lag: its product with those residuals
    first: LaneArray  # by lag: its scaled residual in the first row; see ``_end_residuals``
    last: LaneArray  # the same in the last row


@allocating_helper
def workspace(nobs: int, reach: int) -> Workspace:
    """Room for the moments of lags 0 to ``reach``."""
    size = reach + 1
    return Workspace(vector(nobs), vector(nobs - reach), vector(size), vector(size), vector(size))


@helper
def first_moments(window: Terms, work: Workspace) -> None:
    """Fill the rest of ``work`` from ``work.series``.

    Lags (i+1, j+1) cover the same values as (i, j) but for one at each end. So their product is
    that of (i, j), plus first[i+1]·first[j+1] for the row added, less last[i]·last[j].
    """
    series, residuals, sums, first, last = work
    load_residuals(series[len(sums) - 1 :], window, residuals)
    _end_residuals(series, window, sums, first, last)
    correlate(residuals, series, sums)


@helper
def lagged_moments(
    y: LaneArray, whole: Terms, window: Terms, work: Workspace, moments: LaneArray
) -> Lanes:
    """Fill ``moments[i, j]`` with the product of lags i ≥ j, and return the pivot floor.

    ``whole`` and ``window`` are the terms on all observations and on the regression's rows.
    """
    series, _, sums, first, last = work
    reach = len(sums) - 1
    raw = load(y, 0, series)
    remove_terms(series, whole)  # changes no result, but a large mean or trend would cost digits
    first_moments(window, work)
    for i in range(reach + 1):
        moments[i, 0] = sums[i]
    for i in range(reach):
        for j in range(i + 1):
            without_last_row = moments[i, j] - last[i] * last[j]
            moments[i + 1, j + 1] = fma(first[i + 1], first[j + 1], without_last_row)
    return PIVOT_SHARE * (moments[0, 0] + moments[reach, reach]) + RESIDUAL_SHARE * raw


@helper
def _end_residuals(
    y: LaneArray, window: Terms, sums: LaneArray, first: LaneArray, last: LaneArray
) -> None:
    """Each lag's residual in the first and in the last row, over √(1 − leverage).

    ``sums`` is only scratch space here.
    """
    strides, weights = window
    reach = len(sums) - 1
    end = len(y) - reach - 1
    first_free = last_free = 1.0  # 1 − leverage
    for i in range(reach + 1):
        first[i], last[i] = y[reach - i], y[reach + end - i]
    for layer in range(len(strides)):
        stride = strides[layer]
        first_free -= weights[layer, 0] * weights[layer, 0]
        last_free -= weights[layer, end] * weights[layer, end]
        if stride == 1:
            correlate(weights[layer], y, sums)
        for i in range(reach + 1):
            # The lag's coefficients on the layer's columns that cover the first and the last row.
            head = tail = sums[i]
            if stride > 1:
                head = tail = splat(0.0)
                t = 0
                while t <= end:
                    head = fma(weights[layer, t], y[reach + t - i], head)
                    tail = fma(weights[layer, end - t], y[reach + end - t - i], tail)
                    t += stride
            first[i] -= weights[layer, 0] * head
            last[i] -= weights[layer, end] * tail
    first_scale, last_scale = 1.0 / sqrt(first_free), 1.0 / sqrt(last_free)
    for i in range(reach + 1):
        first[i] *= first_scale
        last[i] *= last_scale
