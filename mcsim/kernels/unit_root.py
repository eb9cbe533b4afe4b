"""The unit-root regression: α(L)y(t) on y(t−1), ..., y(t−m), on its own lags and on the terms.

The kernels regress on plain lags of y, and read each frequency's coefficients off as contrasts:
linear combinations of the coefficients. Their weights go under the moment matrix as further rows,
so that one ``algebra.cholesky`` gives every estimate and its variance.
"""

import numpy as np

from mcsim.kernels.algebra import cholesky, drop_lags, row_dot
from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.lanes import LaneArray, Lanes, fma, lanes, matrix, splat, sqrt, vector
from mcsim.kernels.moments import lagged_moments, workspace
from mcsim.kernels.regressors import remove_from_moments
from mcsim.seasonal.regression import Regression

# The rows of the output of ``statistics``, counted from the end of the frequencies' rows.
WALD_SEASONAL, WALD_ALL, VARIANCE, FIRST_T_RATIO = range(4)


@helper
def arrange(
    moments: LaneArray, design: Regression, lags_first: bool, mixed: LaneArray, a: LaneArray
) -> None:
    """Fill the lower triangle of ``a`` with the moments of the regressors, then the regressand.

    ``moments`` are those of the plain lags of y, and ``mixed`` is scratch space. The variables
    that come last are the ones whose contribution the factorisation shows: the levels for a test,
    and the lags for a lag rule.
    """
    powers, alpha, lags = design.powers, design.alpha, design.lags
    levels, count = len(design.filters), len(lags)
    lags_at, levels_at = (0, count) if lags_first else (levels, 0)
    for i in range(levels):
        for j in range(i + 1):
            a[levels_at + i, levels_at + j] = moments[i + 1, j + 1]
    for k in range(count + 1):
        is_lag = k < count  # or else it is the regressand, which is lag 0 of α(L)y
        lag = lags[k] if is_lag else 0
        row = lags_at + k if is_lag else levels + count
        # mixed[j] becomes the product of this lag of α(L)y with y(t − j).
        for j in range(len(mixed)):
            mixed[j] = splat(0.0)
        for tap in range(len(powers)):
            i, weight = lag + powers[tap], alpha[tap]
            for j in range(i):
                mixed[j] = fma(weight, moments[i, j], mixed[j])
            for j in range(i, len(mixed)):
                mixed[j] = fma(weight, moments[j, i], mixed[j])
        for j in range(levels):
            a[max(row, levels_at + j), min(row, levels_at + j)] = mixed[j + 1]
        for other in range(k + 1):
            other_lag = lags[other] if other < count else 0
            column = lags_at + other if other < count else row
            total = splat(0.0)
            for tap in range(len(powers)):
                total = fma(alpha[tap], mixed[other_lag + powers[tap]], total)
            a[row, column] = total


@helper
def append_rows(a: LaneArray, size: int, contrasts: np.ndarray, column: int) -> None:
    """Write ``contrasts`` under the first ``size`` rows, from ``column`` on, amid zeros."""
    for i in range(len(contrasts)):
        for j in range(size):
            inside = 0 <= j - column < contrasts.shape[1]
            a[size + i, j] = splat(contrasts[i, j - column] if inside else 0.0)


@kernel
def statistics(
    y: np.ndarray, design: Regression, widths: np.ndarray, keep: np.ndarray, out: np.ndarray
) -> None:
    """Test statistics for y (block, time, lane), using the lags that ``keep`` marks with 1.

    ``out`` (block, row, lane) gets a t or an F for each entry of ``widths`` (1 or 2 roots), then
    the Wald statistic of all levels but the first, that of all levels, and the error variance.
    If it has more rows, they get the t ratio of each level regressor.
    """
    count, levels = len(design.lags), len(design.filters)
    last = count + levels  # the regressand's row
    tested = levels if len(widths) else 0
    contrasts = design.contrasts[:tested]
    work, moments = workspace(y.shape[1], design.reach), matrix(design.reach + 1, design.reach + 1)
    a, inverses = matrix(last + 1 + len(contrasts), last + 1), vector(last + 1)
    for block in range(len(y)):
        floor = lagged_moments(lanes(y[block]), design.whole, design.window, work, moments)
        remove_from_moments(work.series, design.exog, block, work.sums, moments)
        arrange(moments, design, True, work.sums, a)
        kept = drop_lags(a, last + 1, lanes(keep[block]), moments[0, 0])
        append_rows(a, last + 1, contrasts, count)
        cholesky(a, last + 1, last + 1 + len(contrasts), floor, inverses)
        variance = a[last, last] * a[last, last] / (design.freedom - kept)
        result = lanes(out[block])
        row = last + 1  # of the next contrast
        for i in range(len(widths)):
            result[i] = ratio(a, row, widths[i], last, count, last, variance)
            row += widths[i]
        explained = row_dot(a, last, last, count, last)
        by_the_first = explained_alone(a, design.filters[0], count, last)
        result[len(widths) + WALD_SEASONAL] = (explained - by_the_first) / variance
        result[len(widths) + WALD_ALL] = explained / variance
        result[len(widths) + VARIANCE] = variance
        t_ratios = result[len(widths) + FIRST_T_RATIO :]
        for i in range(len(t_ratios)):
            t_ratios[i] = ratio(a, last + 1 + i, 1, last, count, last, variance)


@helper
def ratio(
    a: LaneArray, row: int, width: int, regressand: int, start: int, stop: int, variance: Lanes
) -> Lanes:
    """The t ratio of the contrast in ``row``, or the F ratio of it and the next.

    ``a`` is factored, and only its columns ``start`` to ``stop`` count. b1 and b2 are the
    estimates, and v11, v12 and v22 their covariances over the error ``variance``.
    """
    b1, v11 = row_dot(a, row, regressand, start, stop), row_dot(a, row, row, start, stop)
    if width == 1:
        return b1 / sqrt(v11 * variance)
    other = row + 1
    b2, v22 = row_dot(a, other, regressand, start, stop), row_dot(a, other, other, start, stop)
    v12 = row_dot(a, row, other, start, stop)
    return pair_quadratic_form(b1, b2, v11, v12, v22) / (2.0 * variance)


@helper
def pair_quadratic_form(b1: Lanes, b2: Lanes, v11: Lanes, v12: Lanes, v22: Lanes) -> Lanes:
    """b′V⁻¹b for two estimates: the part of the first, and that of the second given the first."""
    slope = v12 / v11
    rest = b2 - slope * b1
    return b1 * b1 / v11 + rest * rest / (v22 - slope * v12)


@helper
def explained_alone(a: LaneArray, weights: np.ndarray, start: int, last: int) -> Lanes:
    """The sum of squares that one combination of the levels explains without the others."""
    product = square = splat(0.0)
    for j in range(start, last):
        entry = splat(0.0)
        for i in range(j, last):
            entry = fma(weights[i - start], a[i, j], entry)
        product, square = fma(entry, a[last, j], product), fma(entry, entry, square)
    return product * product / square


@kernel
def circulant(
    y: np.ndarray, design: Regression, cosines: np.ndarray, vectors: np.ndarray, out: np.ndarray
) -> None:
    """Kunst's (2.11): h′H⁻¹h with H replaced by the circulant matrix built on its last row."""
    period = design.reach
    work, moments = workspace(y.shape[1], period), matrix(period + 1, period + 1)
    for block in range(len(y)):
        lagged_moments(lanes(y[block]), design.whole, design.window, work, moments)
        total = splat(0.0)
        for k in range(period):
            eigenvalue = projection = splat(0.0)
            for j in range(period):
                eigenvalue = fma(cosines[k, j], moments[period, period - j], eigenvalue)
                score = moments[j + 1, 0] - moments[period, j + 1]
                projection = fma(vectors[k, j], score, projection)
            total += projection * projection / eigenvalue
        lanes(out[block])[0] = total


@kernel
def subtract_fit(
    y: np.ndarray, estimator: np.ndarray, regressors: np.ndarray, out: np.ndarray
) -> None:
    """``out = y − regressors′ · (estimator · y)``; both matrices are (term, time)."""
    coefficients = vector(len(estimator))
    for block in range(len(y)):
        series, result = lanes(y[block]), lanes(out[block])
        for term in range(len(estimator)):
            total = splat(0.0)
            for t in range(len(series)):
                total = fma(-estimator[term, t], series[t], total)
            coefficients[term] = total
        for t in range(len(series)):
            total = series[t]
            for term in range(len(estimator)):
                total = fma(regressors[term, t], coefficients[term], total)
            result[t] = total
