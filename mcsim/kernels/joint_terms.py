"""F statistics of the HEGY regression for a frequency's levels together with its terms.

A tested term q has unit length, and is orthogonal to the other terms. With b the coefficients of
the regressors X, its own is q′u − q′X·b. So q′X is one more contrast of b, with a unit of variance
from q′u added, and the factorisation that gives HEGY's statistics gives these too.
"""

import numpy as np

from mcsim.kernels.algebra import cholesky, drop_lags, row_dot
from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.lanes import LaneArray, Lanes, fma, lanes, matrix, splat, vector
from mcsim.kernels.moments import lagged_moments, workspace
from mcsim.kernels.unit_root import append_rows, arrange
from mcsim.seasonal.deterministic import Terms
from mcsim.seasonal.regression import Regression

_MOST_RESTRICTIONS = 6  # a complex pair has two levels, two means and two trends


@kernel
def statistics(
    y: np.ndarray,
    design: Regression,
    tested: np.ndarray,
    counts: np.ndarray,
    keep: np.ndarray,
    out: np.ndarray,
) -> None:
    """An F for each of the first frequencies, into ``out`` (block, frequency, lane).

    ``tested`` has their terms, as weights on the window's basis, and ``counts`` how many each has.
    """
    count, terms, reach = len(design.lags), len(tested), design.reach
    roots = min(2 * out.shape[1] - 1, len(design.filters))
    size = count + len(design.filters) + 1
    work, moments = workspace(y.shape[1], reach), matrix(reach + 1, reach + 1)
    a, inverses = matrix(size + roots + terms, size), vector(size + _MOST_RESTRICTIONS)
    on_basis, on_terms = vector(tested.shape[1]), matrix(terms, reach + 1)
    small = matrix(_MOST_RESTRICTIONS + 1, _MOST_RESTRICTIONS)
    for block in range(len(y)):
        floor = lagged_moments(lanes(y[block]), design.whole, design.window, work, moments)
        arrange(moments, design, True, work.sums, a)
        freedom = design.freedom - drop_lags(a, size, lanes(keep[block]), moments[0, 0])
        append_rows(a, size, design.contrasts[:roots], count)
        for lag in range(reach + 1):
            _project(work.series[reach - lag :], design.window, on_basis)
            for term in range(terms):
                total = splat(0.0)
                for column in range(len(on_basis)):
                    total = fma(tested[term, column], on_basis[column], total)
                on_terms[term, lag] = total
        for term in range(terms):
            _as_row(on_terms[term], design, lanes(keep[block]), a[size + roots + term])
        cholesky(a, size, size + roots + terms, floor, inverses)
        result = lanes(out[block])
        first_level, first_term = size, size + roots  # the rows of the frequency's contrasts
        for i in range(len(result)):
            width = 1 if design.turns[i, 1] == 0.0 else 2
            growth = _rss_growth(a, first_level, width, first_term, counts[i], small, inverses)
            result[i] = growth * freedom / (width + counts[i])
            first_level, first_term = first_level + width, first_term + counts[i]


@helper
def _project(y: LaneArray, terms: Terms, out: LaneArray) -> None:
    """The products of the first values of y with each column of the basis."""
    column = 0
    for layer in range(len(terms.strides)):
        stride = terms.strides[layer]
        for season in range(stride):
            total, t = splat(0.0), season
            while t < terms.weights.shape[1]:
                total = fma(terms.weights[layer, t], y[t], total)
                t += stride
            out[column] = total
            column += 1


@helper
def _as_row(by_lag: LaneArray, design: Regression, kept: LaneArray, row: LaneArray) -> None:
    """From a term's products with the lags of y, those with the variables of ``arrange``."""
    count, period = len(kept), len(design.filters)
    for k in range(count):
        row[k] = kept[k] * (by_lag[design.lags[k]] - by_lag[design.lags[k] + period])
    for j in range(period):
        row[count + j] = by_lag[j + 1]
    row[count + period] = by_lag[0] - by_lag[period]


@helper
def _rss_growth(
    a: LaneArray, row: int, width: int, term: int, terms: int, small: LaneArray, inverses: LaneArray
) -> Lanes:
    """The share by which the RSS grows without the levels from ``row`` and terms from ``term``.

    The factorisation left each one's estimate over √RSS in the last column.
    """
    last, restrictions = a.shape[1] - 1, width + terms
    for i in range(restrictions):
        own = _restriction_row(i, row, width, term)
        for j in range(i + 1):
            small[i, j] = row_dot(a, own, _restriction_row(j, row, width, term), 0, last)
        if i >= width:  # a term has a unit of variance of its own
            small[i, i] += 1.0
        small[restrictions, i] = a[own, last]
    cholesky(small, restrictions, restrictions + 1, splat(0.0), inverses)
    return row_dot(small, restrictions, restrictions, 0, restrictions)


@helper
def _restriction_row(i: int, row: int, width: int, term: int) -> int:
    """A frequency's levels start at ``row``, and its terms at ``term``."""
    if i < width:
        return row + i
    return term + (i - width)
