"""The unit-root regression with the lags of a second series: a panel's cross-section mean."""

import numpy as np

from mcsim.kernels.algebra import PIVOT_SHARE, RESIDUAL_SHARE, cholesky, correlate, row_dot
from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.lanes import LaneArray, Lanes, fma, lanes, matrix, splat, vector
from mcsim.kernels.moments import Workspace, first_moments, workspace
from mcsim.kernels.standardising import load_standardised
from mcsim.kernels.unit_root import WALD_ALL, WALD_SEASONAL, append_rows, explained_alone, ratio
from mcsim.seasonal.regression import Regression


@kernel
def regress(
    y: np.ndarray,
    means: np.ndarray,
    design: Regression,
    columns: np.ndarray,
    widths: np.ndarray,
    out: np.ndarray,
) -> None:
    """Regress the last column on the others, for y (block, time, lane).

    Each block of ``means`` serves the same number of consecutive blocks of y. Variables are
    numbered: the mean at lags 0 to ``design.reach``, then y at those lags, then zero. A row of
    ``columns`` names two, and is the first less the second.

    ``out`` (block, row, lane) gets a t or an F for each entry of ``widths`` (1 or 2 roots), then
    the Wald statistic of all levels but the first, and that of all; y's levels must be the last
    regressors. Without ``widths`` it gets the end of the last row of Cholesky's factor.
    """
    nobs, levels = y.shape[1], len(design.filters)
    size = design.reach + 1  # the variables of one series
    units = len(y) // len(means)
    last = len(columns) - 1  # the regressand's row
    first = last - levels  # that of y's first level
    tested = levels if len(widths) else 0
    contrasts = design.contrasts[:tested]
    own, common = workspace(nobs, design.reach), workspace(nobs, design.reach)
    moments, down, across = matrix(2 * size + 1, 2 * size + 1), vector(size), vector(size)
    a, inverses = matrix(last + 1 + len(contrasts), last + 1), vector(last + 1)
    common_raw = common_net = splat(0.0)
    for block in range(len(y)):
        if block % units == 0:
            mean = lanes(means[block // units])
            common_raw, common_net = load_standardised(mean, design.whole, common.series)
            first_moments(design.window, common)
            _fill_products(common, common, common.sums, common.sums, 0, 0, moments)
        raw, net = load_standardised(lanes(y[block]), design.whole, own.series)
        first_moments(design.window, own)
        _fill_products(own, own, own.sums, own.sums, size, size, moments)
        correlate(common.residuals, own.series, down)
        correlate(own.residuals, common.series, across)
        _fill_products(own, common, down, across, size, 0, moments)
        _arrange(moments, columns, a)
        append_rows(a, last + 1, contrasts, first)
        # Units that cancel each other leave their rounding error in the mean.
        floor = 2 * PIVOT_SHARE + RESIDUAL_SHARE * (raw / net + (raw + common_raw) / common_net)
        cholesky(a, last + 1, last + 1 + len(contrasts), floor, inverses)

        result = lanes(out[block])
        if not len(widths):
            for i in range(len(result)):
                result[i] = a[last, last + 1 - len(result) + i]
            continue
        variance = a[last, last] * a[last, last] / (design.freedom - first)
        row = last + 1  # of the next contrast
        for i in range(len(widths)):
            result[i] = ratio(a, row, widths[i], last, first, last, variance)
            row += widths[i]
        explained = row_dot(a, last, last, first, last)
        by_the_first = explained_alone(a, design.filters[0], first, last)
        result[len(widths) + WALD_SEASONAL] = (explained - by_the_first) / variance
        result[len(widths) + WALD_ALL] = explained / variance


@helper
def _fill_products(
    one: Workspace,
    other: Workspace,
    down: LaneArray,
    across: LaneArray,
    top: int,
    left: int,
    moments: LaneArray,
) -> None:
    """The products of one series' lags with the other's, from their first column and first row.

    They go into ``moments`` from the row ``top`` and the column ``left`` on, by the recursion that
    ``first_moments`` describes. Those of a series with itself fill only the lower triangle.
    """
    for i in range(len(down)):
        moments[top + i, left], moments[top, left + i] = down[i], across[i]
    for i in range(len(down) - 1):
        for j in range(i + 1 if top == left else len(down) - 1):
            shorter = moments[top + i, left + j] - one.last[i] * other.last[j]
            moments[top + i + 1, left + j + 1] = fma(one.first[i + 1], other.first[j + 1], shorter)


@helper
def _arrange(moments: LaneArray, columns: np.ndarray, a: LaneArray) -> None:
    """The lower triangle of the columns' moments, from that of the variables'."""
    for i in range(len(columns)):
        plus, minus = columns[i, 0], columns[i, 1]
        for j in range(i + 1):
            added, subtracted = columns[j, 0], columns[j, 1]
            with_plus = _entry(moments, plus, added) - _entry(moments, plus, subtracted)
            with_minus = _entry(moments, minus, added) - _entry(moments, minus, subtracted)
            a[i, j] = with_plus - with_minus


@helper
def _entry(lower: LaneArray, i: int, j: int) -> Lanes:
    """Entry (i, j) of a symmetric matrix of which only the lower triangle is filled."""
    return lower[max(i, j), min(i, j)]
