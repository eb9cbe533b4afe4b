"""The two-step regression of the OCSB and DHF tests."""

import numpy as np

from mcsim.kernels.algebra import (
    PIVOT_SHARE,
    RESIDUAL_SHARE,
    cholesky,
    dot,
    drop_lags,
    load,
    remove_terms,
    row_dot,
)
from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.lanes import LaneArray, Lanes, lanes, matrix, splat, sqrt, vector
from mcsim.seasonal.regression import Regression


@kernel
def t_ratio(
    x: np.ndarray, design: Regression, with_sum: bool, keep: np.ndarray, out: np.ndarray
) -> None:
    """The t ratio of φ(L)x(t−S) in the regression of u = (1 − L^S)x, into ``out``.

    φ comes from an autoregression of u. The other regressors are the lags of u and, if
    ``with_sum``, φ(L)(x(t−1) + ... + x(t−S)).
    """
    lags, period, reach = design.lags, len(design.filters), design.reach
    count, rows = len(lags), x.shape[1] - reach
    levels = 2 if with_sum else 1
    last = count + levels  # the regressand's row in the second step
    series, filtered, phi = vector(x.shape[1]), vector(x.shape[1]), vector(count)
    columns, a, inverses = matrix(last + 1, rows), matrix(last + 1, last + 1), vector(last + 1)
    for block in range(len(x)):
        raw = load(lanes(x[block]), 0, series)
        remove_terms(series, design.whole)
        floor = PIVOT_SHARE * dot(series, series) + RESIDUAL_SHARE * raw
        # First step: u on its lags.
        for k in range(count + 1):
            start = reach - (lags[k] if k < count else 0)
            for t in range(rows):
                columns[k, t] = series[start + t] - series[start + t - period]
            remove_terms(columns[k], design.window)
        _factor(columns, count + 1, lanes(keep[block]), floor, a, inverses)
        for k in range(count - 1, -1, -1):  # back-substitution
            total = a[count, k]
            for i in range(k + 1, count):
                total -= a[i, k] * phi[i]
            phi[k] = total * inverses[k]
        # Second step: the levels of φ(L)x go between the lags and u.
        for t in range(reach - period, len(series)):
            total = series[t]
            for k in range(count):
                total -= phi[k] * series[t - lags[k]]
            filtered[t] = total
        for t in range(rows):
            columns[last, t] = columns[count, t]
            if with_sum:
                total = splat(0.0)
                for i in range(1, period + 1):
                    total += filtered[reach + t - i]
                columns[count, t] = total
            columns[last - 1, t] = filtered[reach + t - period]
        for k in range(count, last):
            remove_terms(columns[k], design.window)
        kept = _factor(columns, last + 1, lanes(keep[block]), floor, a, inverses)
        freedom = design.freedom + period - levels - kept  # the design counts HEGY's levels
        lanes(out[block])[0] = a[last, last - 1] * sqrt(freedom) / a[last, last]


@helper
def _factor(
    columns: LaneArray, size: int, keep: LaneArray, floor: Lanes, a: LaneArray, inverses: LaneArray
) -> Lanes:
    """Factor the moments of the first ``size`` columns into ``a``; count the lags that are kept."""
    for i in range(size):
        for j in range(i + 1):
            a[i, j] = row_dot(columns, i, j, 0, columns.shape[1])
    kept = drop_lags(a, size, keep, floor / PIVOT_SHARE)
    cholesky(a, size, size, floor, inverses)
    return kept
