"""A periodic autoregression: least squares season by season, and the best fit with a unit root.

It has a unit root if some w, with a value for each season, solves it without errors: w(s) = φ(s)′W
in each season s, where W = (w(s − 1), ..., w(s − p)). Then α(s) = w(s)/w(s − 1), whose product is
one. Given w, that is one linear restriction in each season, and adds to the RSS the share

    (w(s) − φ(s)′W)² / W′V(s)W,

where V(s) is the RSS times the inverse moments of the season's lags. Terms that the seasons share
may move too, by u in units that add the share u′u, and φ(s) then moves by G(s)′u. So the search is
over w and u alone, and its cost does not depend on the length of the series.

A *model* is an array (season, row, lag). Its rows are φ, those of G, and those of K, with V = K′K.
"""

from typing import NamedTuple

import numpy as np

from mcsim.kernels.algebra import PIVOT_SHARE, cholesky, dot, load, row_dot
from mcsim.kernels.columns import read
from mcsim.kernels.compiler import allocating_helper, helper, kernel
from mcsim.kernels.lanes import (
    LaneArray,
    Lanes,
    any_lane,
    fma,
    lanes,
    matrix,
    splat,
    sqrt,
    vector,
    where,
)
from mcsim.kernels.least_squares import project, rescale

_SINGULAR = 1e-24  # a column with less than this share of its sum of squares left is rounding error
# A descent ends when a step promises less than this share of the cost, plus rounding error.
_TOLERANCE, _ROUNDING = 1e-11, 1e-20
_MOST_STEPS = 300
_DISTINCT = 1 + 1e-6  # minima whose costs have a smaller ratio are taken to be the same
_FIRST_DAMPING, _EASING, _STIFFENING = 1e-3, 0.2, 8.0
_PINNED = 1e30  # a damping that holds a variable still


class _Search(NamedTuple):
    point: LaneArray  # w, and then u
    trial: LaneArray
    gradient: LaneArray  # half that of the cost, as the Hessian is
    hessian: LaneArray
    scales: LaneArray  # the diagonal of Gauss and Newton's approximation to it
    local: LaneArray  # scratch space for one season's variables: w(s), W and u


@kernel
def fit(
    column: np.ndarray,
    members: np.ndarray,
    nobs: int,
    own: int,
    models: np.ndarray,
    spreads: np.ndarray,
    rss: np.ndarray,
) -> None:
    """Fill ``models`` (block, season, row, lag, lane) by modified Gram–Schmidt.

    The terms are powers of time, of which each season has the first ``own`` to itself. ``spreads``
    (block, season, lane) gets the deviation of y net of those, up to a common factor. ``rss``
    (order, block, lane) gets that of each order from 0, all on the rows of the highest.
    """
    period, order = models.shape[1], models.shape[3]
    shared = models.shape[2] - 1 - order
    first_shared, last = own + order, own + order + shared  # the regressand is the last column
    y, z = vector(nobs), matrix(last + 1, nobs // period + 1)
    # By season, each column's parts along the orthonormal columns before it.
    parts = matrix(period * (last + 1), first_shared)
    left, a = matrix(shared + 1, shared + 1), matrix(shared + 1, shared + 1)
    inverses, raw = vector(shared + 1), vector(first_shared)
    for block in range(len(models)):
        read(column, members, block, y)
        scale = rescale(y)
        _clear(left)  # the moments of the shared terms and y, net of all the other columns
        for season in range(period):
            rows = _columns(y, season, period, own, order, shared, z)
            lower = parts[season * (last + 1) :]
            for j in range(first_shared):
                raw[j] = row_dot(z, j, j, 0, rows)
            for j in range(first_shared):
                if j == own:
                    lanes(spreads[block])[season] = sqrt(row_dot(z, last, last, 0, rows) / rows)
                squares = row_dot(z, j, j, 0, rows)
                lower[j, j] = sqrt(where(squares > _SINGULAR * raw[j], squares, np.nan))
                for i in range(j + 1, last + 1):
                    lower[i, j] = project(z, i, j, rows, lower[j, j])
            for i in range(shared + 1):
                for j in range(i + 1):
                    left[i, j] += row_dot(z, first_shared + i, first_shared + j, 0, rows)
        floor = _SINGULAR * dot(y, y)
        for lags in range(order + 1):
            _without_later_lags(left, parts, period, own + lags, a)
            least = floor + PIVOT_SHARE * a[shared, shared]
            cholesky(a, shared + 1, shared + 1, splat(0.0), inverses)
            squares = a[shared, shared] * a[shared, shared]
            lanes(rss)[lags, block] = where(squares > least, squares * scale * scale, np.nan)
        for season in range(period):
            _model(parts[season * (last + 1) + own :], own, a, lanes(models[block, season]))


@helper
def _clear(a: LaneArray) -> None:
    for i in range(len(a)):
        for j in range(a.shape[1]):
            a[i, j] = splat(0.0)


@helper
def _without_later_lags(
    left: LaneArray, parts: LaneArray, period: int, first_dropped: int, out: LaneArray
) -> None:
    """The moments that are ``left``, plus what the columns from ``first_dropped`` explained."""
    size, first_shared = left.shape[1], parts.shape[1]
    for i in range(size):
        for j in range(i + 1):
            out[i, j] = left[i, j]
            for season in range(period):
                at = season * (first_shared + size) + first_shared
                out[i, j] += row_dot(parts, at + i, at + j, first_dropped, first_shared)


@helper
def _columns(
    y: LaneArray, season: int, period: int, own: int, order: int, shared: int, z: LaneArray
) -> int:
    """A season's own terms, its lags, the shared terms and y. It returns the number of rows."""
    t, row = order + (season + period - order % period) % period, 0
    while t < len(y):
        for power in range(own + shared):
            z[power if power < own else order + power, row] = splat(t / len(y) if power else 1.0)
        for lag in range(1, order + 1):
            z[own + lag - 1, row] = y[t - lag]
        z[own + order + shared, row] = y[t]
        t, row = t + period, row + 1
    return row


@helper
def _model(lower: LaneArray, own: int, pooled: LaneArray, model: LaneArray) -> None:
    """One season's, from its factor from the lags on, and that of the shared terms and y."""
    order = model.shape[1]
    shared = len(model) - 1 - order
    root_of_rss, k = pooled[shared, shared], model[1 + shared :]
    for i in range(order):  # K is √RSS times the inverse of the lags' factor
        for j in range(order):
            total = root_of_rss if i == j else splat(0.0)
            for m in range(j, i):
                total -= lower[i, own + m] * k[m, j]
            k[i, j] = total / lower[i, own + i]
    for m in range(own, own + order):  # make the shared terms orthonormal, and take them out of y
        for i in range(shared + 1):
            for j in range(i):
                lower[order + i, m] -= pooled[i, j] * lower[order + j, m]
            lower[order + i, m] /= pooled[i, i]
    for i in range(shared + 1):
        for j in range(order):
            total = splat(0.0)
            for m in range(j, order):
                total = fma(lower[order + i, own + m], k[m, j], total)
            model[0 if i == shared else 1 + i, j] = total


@kernel
def impose_unit_root(
    models: np.ndarray,
    spreads: np.ndarray,
    jumps: np.ndarray,
    firsts: np.ndarray,
    costs: np.ndarray,
    alphas: np.ndarray,
) -> None:
    """The least share by which a unit root raises the RSS, among the minima that descents reach.

    Each starts from the best w so far, which at first is the ``spreads``, plus one of the ``jumps``
    (start, variable) in units of those. If ``firsts`` gives it a season, it keeps only signs: those
    that the model predicts from there on. ``costs`` (2, block, lane) gets the least minimum and the
    next, and ``alphas`` (season, block, lane) the α of the least.
    """
    period, order = models.shape[1], models.shape[3]
    search = _empty_search(period, order, models.shape[2] - 1 - order)
    point, best = search.point, vector(period)
    for block in range(len(models)):
        model, spread = lanes(models[block]), lanes(spreads[block])
        load(spread, 0, best)
        least, second = splat(np.inf), splat(np.inf)
        first_start, last_start = splat(np.nan), splat(np.nan)  # their costs
        for i in range(len(jumps)):
            _jump(best, spread, least, jumps[i], point)
            if firsts[i] >= 0:
                _follow_signs(model, spread, firsts[i], point)
            cost = _cost(model, point)
            is_new = where(cost == last_start, 0.0, where(cost == first_start, 0.0, 1.0))
            first_start, last_start = cost if i == 0 else first_start, cost
            cost = where(is_new > 0.0, _descend(model, cost, is_new, search), np.inf)
            is_better = cost < least
            for s in range(period):
                best[s] = where(is_better, point[s], best[s])
            worse, least = where(is_better, least, cost), where(is_better, cost, least)
            second = where((worse > _DISTINCT * least) & (worse < second), worse, second)
        lanes(costs)[0, block] = where(least < np.inf, least, np.nan)
        lanes(costs)[1, block] = second
        for s in range(period):
            lanes(alphas)[s, block] = best[s] / best[_before(s, 1, period)]


@helper
def _jump(
    best: LaneArray, spread: LaneArray, least: Lanes, jump: np.ndarray, out: LaneArray
) -> None:
    period, squares = len(best), splat(0.0)
    for s in range(period):
        squares += best[s] * best[s] / (spread[s] * spread[s])
    length = sqrt(squares / period)
    for s in range(period):
        out[s] = fma(jump[s], spread[s], best[s] / length)
    for i in range(period, len(out)):  # u′u is part of the cost, so no better u is longer than this
        out[i] = sqrt(where(least < np.inf, least, 0.0)) * (jump[i] / (1.0 + abs(jump[i])))


@allocating_helper
def _empty_search(period: int, order: int, shared: int) -> _Search:
    size, local = period + shared, matrix(3, 1 + order + shared)
    return _Search(
        vector(size), vector(size), vector(size), matrix(size, size), vector(size), local
    )


@helper
def _before(season: int, lag: int, period: int) -> int:
    while season < lag:
        season += period
    return season - lag


@helper
def _with_past(weights: LaneArray, w: LaneArray, season: int, period: int) -> Lanes:
    """The product of ``weights`` with this season's W."""
    total = splat(0.0)
    for j in range(len(weights)):
        total = fma(weights[j], w[_before(season, j + 1, period)], total)
    return total


@helper
def _follow_signs(model: LaneArray, spread: LaneArray, first: int, w: LaneArray) -> None:
    period = len(model)
    for lag in range(period, 0, -1):
        s = _before(first, lag, period)
        miss, _ = _miss(model[s], w, s, period, len(w) - period)
        w[s] = where(w[s] < miss, -spread[s], spread[s])


@helper
def _cost(model: LaneArray, point: LaneArray) -> Lanes:
    period, shared = len(model), len(point) - len(model)
    cost = dot(point[period:], point[period:])
    for s in range(period):
        miss, variance = _miss(model[s], point, s, period, shared)
        cost += miss * miss / variance
    return cost


@helper
def _miss(
    own: LaneArray, point: LaneArray, s: int, period: int, shared: int
) -> tuple[Lanes, Lanes]:
    """w(s) − φ′W and W′VW, from the season's ``own`` model."""
    miss, variance = point[s] - _with_past(own[0], point, s, period), splat(0.0)
    for i in range(shared):
        miss -= point[period + i] * _with_past(own[1 + i], point, s, period)
    for i in range(1 + shared, len(own)):
        part = _with_past(own[i, : i - shared], point, s, period)  # K is triangular
        variance = fma(part, part, variance)
    return miss, variance


@helper
def _descend(model: LaneArray, cost: Lanes, active: Lanes, search: _Search) -> Lanes:
    """Newton's method with Marquardt's damping, in the ``active`` lanes; it returns the cost.

    A lane that has converged stays as it is, so that no result depends on its neighbours.
    """
    point, trial = search.point, search.trial
    damping = splat(_FIRST_DAMPING)
    for _ in range(_MOST_STEPS):
        if not any_lane(active > 0.0):
            break
        _derivatives(model, search)
        _damp(len(model), damping, search)
        promised = _solve(search.hessian, len(model), model.shape[2], search.gradient)
        for i in range(len(point)):
            trial[i] = point[i] - search.gradient[i]
        found = _cost(model, trial)  # NaN if the damped Hessian was not positive definite
        is_better = (found < cost) & (active > 0.0)
        for i in range(len(point)):
            point[i] = where(is_better, trial[i], point[i])
        cost = where(is_better, found, cost)
        damping = where(is_better, damping * _EASING, (damping + _FIRST_DAMPING) * _STIFFENING)
        active = where(promised < _TOLERANCE * cost + _ROUNDING, 0.0, active)
    return cost


@helper
def _first_column(row: int, period: int, order: int) -> int:
    """The Hessian is a band, but for its last rows: there the seasons wrap round, or it has u."""
    return max(row - order, 0) if row < period - order else 0


@helper
def _derivatives(model: LaneArray, search: _Search) -> None:
    point, _, gradient, hessian, scales, local = search
    period, order, shared = len(model), model.shape[2], len(point) - len(model)
    for i in range(len(point)):
        for j in range(_first_column(i, period, order), i):
            hessian[i, j] = splat(0.0)
        gradient[i] = point[i] if i >= period else splat(0.0)
        hessian[i, i] = scales[i] = splat(1.0 if i >= period else 0.0)
    of_miss, of_variance, of_ratio = local[0], local[1], local[2]
    for s in range(period):
        own, k = model[s], model[s, 1 + shared :]
        weight, ratio = _season_derivatives(own, point, s, period, local)
        for i in range(len(of_miss)):
            row = _place(i, s, period, order)
            gradient[row] += ratio * (of_miss[i] - ratio * of_variance[i])
            scales[row] += weight * of_miss[i] * of_miss[i]
            for j in range(len(of_miss)):
                column = _place(j, s, period, order)
                if column > row:
                    continue
                entry = weight * of_ratio[i] * of_ratio[j]
                if 0 < j <= order < i:
                    entry -= ratio * own[i - order, j - 1]
                elif 0 < j <= order and i > 0:
                    for m in range(max(i, j) - 1, order):
                        entry -= ratio * ratio * k[m, i - 1] * k[m, j - 1]
                hessian[row, column] += entry


@helper
def _season_derivatives(
    own: LaneArray, point: LaneArray, s: int, period: int, local: LaneArray
) -> tuple[Lanes, Lanes]:
    """One over the variance, and the ratio of the miss to it.

    ``local`` gets the derivatives of the miss, half those of the variance, and those of the ratio
    times the variance.
    """
    order, shared = own.shape[1], len(point) - period
    of_miss, of_variance, of_ratio, k = local[0], local[1], local[2], own[1 + shared :]
    miss, variance = _miss(own, point, s, period, shared)
    weight = 1.0 / variance
    ratio = miss * weight
    of_miss[0] = splat(1.0)
    for j in range(order):
        of_miss[1 + j], of_variance[1 + j] = -own[0, j], splat(0.0)
    for i in range(order):
        part = _with_past(k[i, : i + 1], point, s, period)
        for j in range(i + 1):
            of_variance[1 + j] = fma(part, k[i, j], of_variance[1 + j])
    for i in range(shared):
        of_miss[1 + order + i] = -_with_past(own[1 + i], point, s, period)
        for j in range(order):
            of_miss[1 + j] -= point[period + i] * own[1 + i, j]
    for i in range(len(of_miss)):
        of_ratio[i] = of_miss[i] - 2.0 * ratio * of_variance[i]
    return weight, ratio


@helper
def _place(i: int, season: int, period: int, order: int) -> int:
    """That in the point, of a season's ``i``-th variable."""
    return _before(season, i, period) if i <= order else period + i - order - 1


@helper
def _damp(period: int, damping: Lanes, search: _Search) -> None:
    """The scale of w is free, so its weightiest value is pinned."""
    point, _, _, hessian, scales, _ = search
    greatest = pinned = splat(0.0)
    for i in range(period):
        weight = point[i] * point[i] * scales[i]
        pinned = where(weight > greatest, i, pinned)
        greatest = where(weight > greatest, weight, greatest)
    for i in range(len(point)):
        hessian[i, i] += where(pinned == i, _PINNED, damping) * scales[i]


@helper
def _solve(a: LaneArray, period: int, order: int, x: LaneArray) -> Lanes:
    """Replace x by a⁻¹x, by Cholesky's method within the band, and return x′a⁻¹x.

    The diagonal of the factor is kept as its reciprocal.
    """
    for i in range(len(x)):
        first = _first_column(i, period, order)
        for j in range(first, i):
            start = max(first, _first_column(j, period, order))
            a[i, j] = (a[i, j] - row_dot(a, i, j, start, j)) * a[j, j]
            x[i] -= a[i, j] * x[j]
        a[i, i] = 1.0 / sqrt(a[i, i] - row_dot(a, i, i, first, i))
        x[i] *= a[i, i]
    quadratic_form = dot(x, x)
    for i in range(len(x) - 1, -1, -1):
        x[i] *= a[i, i]
        for j in range(_first_column(i, period, order), i):
            x[j] -= a[i, j] * x[i]
    return quadratic_form
