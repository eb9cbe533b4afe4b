"""The kernels of ``unit_root`` and ``lag_selection`` at a cost that is quadratic in the period.

The levels and p lags of α(L)y span the plain lags 1 to m + p of y, so ``schur`` fits them. In its
coordinates the first m are the levels', and the rest are what the lags add to those.
They take no account of a user's regressors, which have no such structure.
"""

import numpy as np

from mcsim.kernels.algebra import correlate, dot, load, remove_terms, row_dot
from mcsim.kernels.compiler import allocating_helper, helper, kernel
from mcsim.kernels.lag_selection import drop_weakest
from mcsim.kernels.lanes import LaneArray, Lanes, fma, lanes, matrix, splat, sqrt, vector, where
from mcsim.kernels.moments import Workspace, first_moments, workspace
from mcsim.kernels.schur import LEAST_PIVOT, Factor, contrast, empty_factor, regress
from mcsim.kernels.unit_root import FIRST_T_RATIO, VARIANCE, WALD_ALL, WALD_SEASONAL, ratio
from mcsim.seasonal.regression import Regression

_REGRESSAND = 2  # its row of coordinates, after those of one frequency's two contrasts


@kernel
def statistics(
    y: np.ndarray, design: Regression, widths: np.ndarray, keep: np.ndarray, out: np.ndarray
) -> None:
    """As ``unit_root.statistics``, but a ``keep`` without rows stands for all lags up to an order.

    The Wald statistic of all levels but the first holds only if the first is at frequency zero.
    """
    levels, reach = len(design.filters), design.reach
    chosen = design.lags[: keep.shape[1]]  # the lags that ``keep`` has a say on: all, or none
    work, factor = workspace(y.shape[1], reach), empty_factor(reach, 1, len(chosen))
    null_work = workspace(y.shape[1] - levels, reach - levels)
    null_factor = empty_factor(reach - levels, 2, len(chosen))
    a = matrix(_REGRESSAND + 1, reach)
    stop = levels + len(design.lags)
    for block in range(len(y)):
        kept, result = lanes(keep[block]), lanes(out[block])
        rss = _fit(lanes(y[block]), design, chosen, work, factor)
        load(factor.filtered[0], 0, a[_REGRESSAND])
        _orthonormalise(factor.filtered, levels, kept)
        rss += _restrict(a[_REGRESSAND], factor.filtered, levels, kept)
        freedom = splat(design.freedom - len(design.lags))
        for i in range(len(kept)):
            freedom += 1.0 - kept[i]  # a lag that is dropped costs none
        variance = rss / freedom
        t_ratios = result[len(widths) + FIRST_T_RATIO :]
        row = 0  # of the frequency's first level
        for i in range(len(widths)):
            _contrasts(factor, design, i, row, a)
            for part in range(widths[i]):
                _restrict(a[part], factor.filtered, levels, kept)
                if len(t_ratios):
                    t_ratios[row + part] = ratio(a, part, 1, _REGRESSAND, 0, stop, variance)
            result[i] = ratio(a, 0, widths[i], _REGRESSAND, 0, stop, variance)
            row += widths[i]
        with_first, without = _null_fits(work.series, design, kept, null_work, null_factor)
        result[len(widths) + WALD_SEASONAL] = (with_first - rss) / variance
        result[len(widths) + WALD_ALL] = (without - rss) / variance
        result[len(widths) + VARIANCE] = variance


@kernel
def fits_by_order(y: np.ndarray, design: Regression, out: np.ndarray) -> None:
    """As ``lag_selection.fits_by_order``."""
    levels, count = len(design.filters), len(design.lags)
    work, factor = workspace(y.shape[1], design.reach), empty_factor(design.reach, 1, 0)
    for block in range(len(y)):
        result = lanes(out[block])
        result[count] = _fit(lanes(y[block]), design, design.lags[:0], work, factor)
        for order in range(count - 1, -1, -1):
            coordinate = factor.filtered[0, levels + order]
            result[order] = fma(coordinate, coordinate, result[order + 1])
        if len(result) > count + 1:
            _add_drift(work.series, design, factor, result[count + 1 :])


@kernel
def eliminate(y: np.ndarray, design: Regression, bounds: np.ndarray, keep: np.ndarray) -> None:
    """As ``lag_selection.eliminate``, on the moments that are left once the levels are fitted."""
    levels, count, reach = len(design.filters), len(design.lags), design.reach
    work, factor = workspace(y.shape[1], reach), empty_factor(reach, 1, count)
    a = matrix(2 * count + 1, count + 1)
    for block in range(len(y)):
        rss = _fit(lanes(y[block]), design, design.lags, work, factor)
        for i in range(count + 1):
            row = i + 1 if i < count else 0  # the regressand is first there, and last in ``a``
            for j in range(i + 1):
                other_row = j + 1 if j < count else 0
                a[i, j] = row_dot(factor.filtered, row, other_row, levels, reach)
        a[count, count] += rss
        drop_weakest(a, 0, splat(0.0), design.freedom, bounds, lanes(keep[block]))


@helper
def _fit(
    y: LaneArray, design: Regression, lags: np.ndarray, work: Workspace, factor: Factor
) -> Lanes:
    """Regress y(t) on all its plain lags; return the residual sum of squares."""
    raw = load(y, 0, work.series)
    remove_terms(work.series, design.whole)
    first_moments(design.window, work)
    return regress(work, raw, design.powers, design.alpha, lags, factor)


@helper
def _contrasts(factor: Factor, design: Regression, frequency: int, row: int, a: LaneArray) -> None:
    """Put the coordinates of a frequency's contrasts, from ``row`` on, into two rows of ``a``."""
    turn = design.turns[frequency]
    is_pair = turn[1] != 0.0
    second = design.contrasts[row + 1, 0] if is_pair else 0.0
    contrast(factor, (design.contrasts[row, 0], second), turn, a)


@helper
def _orthonormalise(filtered: LaneArray, start: int, kept: LaneArray) -> None:
    """Turn the lags' coordinates from ``start`` on into a basis for those kept, by Gram–Schmidt."""
    stop = filtered.shape[1]
    for i in range(1, len(kept) + 1):
        for j in range(1, i):
            part = row_dot(filtered, i, j, start, stop)
            for k in range(start, stop):
                filtered[i, k] = fma(-part, filtered[j, k], filtered[i, k])
        scale = kept[i - 1] / sqrt(row_dot(filtered, i, i, start, stop))
        for k in range(start, stop):
            filtered[i, k] *= scale


@allocating_helper
def _restrict(row: LaneArray, basis: LaneArray, start: int, kept: LaneArray) -> Lanes:
    """Write the coordinates from ``start`` on in that basis; return the sum of squares lost."""
    if len(kept) == 0:
        return splat(0.0)
    tail, new = row[start:], vector(len(kept))
    for i in range(len(kept)):
        new[i] = dot(basis[i + 1][start:], tail)
    before = dot(tail, tail)
    after = load(new, 0, tail[: len(kept)])
    return before - after


@helper
def _difference(y: LaneArray, design: Regression, out: LaneArray) -> None:
    """α(L)y, from the first time at which it exists."""
    skipped = len(y) - len(out)
    for t in range(len(out)):
        total = splat(0.0)
        for tap in range(len(design.powers)):
            total = fma(design.alpha[tap], y[skipped + t - design.powers[tap]], total)
        out[t] = total


@helper
def _first_value(y: LaneArray, weights: np.ndarray) -> Lanes:
    """The level regressor with these weights, at the first time at which α(L)y exists."""
    total = splat(0.0)
    for i in range(len(weights)):
        total = fma(weights[i], y[len(weights) - 1 - i], total)
    return total


@allocating_helper
def _null_fits(
    y: LaneArray, design: Regression, kept: LaneArray, work: Workspace, factor: Factor
) -> tuple[Lanes, Lanes]:
    """The residual sums of squares of α(L)y on its lags: with the level at zero, and with none."""
    differences = work.series
    span = len(work.sums) - 1  # the longest lag
    _difference(y, design, differences)
    # The level regressor at frequency zero grows by each difference.
    summed = vector(len(differences))
    total = _first_value(y, design.filters[0])
    for t in range(len(differences)):
        summed[t] = total
        total += differences[t]
    level, moments = summed[span:], vector(span + 1)
    remove_terms(level, design.window)
    correlate(level, differences, moments)
    load(moments, 1, factor.sides[1])
    first_moments(design.window, work)
    chosen = design.lags[: len(kept)]
    # The series is filtered already, so only the first tap of α(L) is wanted, which is 1.
    rss = regress(work, splat(0.0), design.powers[:1], design.alpha[:1], chosen, factor)
    _orthonormalise(factor.filtered, 0, kept)
    rss += _restrict(factor.sides[0], factor.filtered, 0, kept)
    _restrict(factor.sides[1], factor.filtered, 0, kept)
    # What the level explains once both it and the regressand are net of the lags.
    product = moments[0] - row_dot(factor.sides, 0, 1, 0, len(design.lags))
    whole = dot(level, level)
    square = whole - row_dot(factor.sides, 1, 1, 0, len(design.lags))
    explained = product * product / where(square > LEAST_PIVOT * whole, square, np.nan)
    return rss - explained, rss


@allocating_helper
def _add_drift(y: LaneArray, design: Regression, factor: Factor, out: LaneArray) -> None:
    """MAIC's Σ π²·Σx² for each order. Each level regressor x follows from the one before it."""
    levels, span = len(design.filters), len(design.lags)
    differences = vector(len(y) - levels)
    x, a = matrix(2, len(differences)), matrix(2, design.reach)
    _difference(y, design, differences)
    coordinates = factor.filtered[0]
    row = 0  # of the next level
    for frequency in range(len(design.turns)):
        cosine, sine = design.turns[frequency, 0], design.turns[frequency, 1]
        is_pair = sine != 0.0
        real = _first_value(y, design.filters[row])
        imaginary = _first_value(y, design.filters[row + 1]) if is_pair else splat(0.0)
        for t in range(len(differences)):
            x[0, t], x[1, t] = real, imaginary
            real += differences[t]
            real, imaginary = cosine * real + sine * imaginary, cosine * imaginary - sine * real
        _contrasts(factor, design, frequency, row, a)
        for part in range(2 if is_pair else 1):
            regressor = x[part][span:]
            remove_terms(regressor, design.window)
            square = dot(regressor, regressor)
            coefficient = dot(a[part][:levels], coordinates)
            for order in range(span + 1):
                out[order] += coefficient * coefficient * square
                if order < span:
                    coefficient += a[part, levels + order] * coordinates[levels + order]
            row += 1
