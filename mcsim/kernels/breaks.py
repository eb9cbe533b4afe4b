"""The HEGY regression with a break in its means or trends, at one date or at each of many.

Net of its season's mean, a stretch of rows has the moments of its recursive residuals. These run
forward in the old regime and backward in the new. So a break that is one row later adds one
forward residual and deletes one backward residual, and the inverse moments follow in O(k²).

The variables are the seasonal levels, the level at frequency zero, the terms, the lags and the
regressand. Those from the level at zero on are the restricted regression of the joint tests.

The terms are the trends, and any kinks. These start at the first break; with the steps they also
span the kinks of a later one. Without steps, the regimes share their means, which are then terms
too. A search adds a step for each kink, and at each date ties it so that the trend does not jump.
"""

from typing import NamedTuple

import numpy as np

from mcsim.kernels.algebra import (
    PIVOT_SHARE,
    RESIDUAL_SHARE,
    cholesky,
    dot,
    load,
    remove_terms,
    row_dot,
)
from mcsim.kernels.compiler import allocating_helper, helper, kernel
from mcsim.kernels.inverses import exchange_rows, invert, restrict
from mcsim.kernels.lag_selection import drop_weakest
from mcsim.kernels.lanes import (
    LaneArray,
    Lanes,
    fma,
    lanes,
    magnitude,
    matrix,
    splat,
    sqrt,
    vector,
    where,
)
from mcsim.kernels.unit_root import append_rows, pair_quadratic_form
from mcsim.seasonal.breaks import Breaks
from mcsim.seasonal.regression import Regression

# A search whose updates may be off by more than this share gives NaN, and is redone by QR.
_MOST_UPDATE_ERROR = 1e-10
_MOST_WITH_KINKS = 1e-8  # late in any sample they are nearly collinear with the other terms
_UNIT_ROUNDOFF = 2.0**-53


class _Residuals(NamedTuple):
    series: LaneArray
    forward: LaneArray  # (row, variable): recursive residuals from the first row on
    backward: LaneArray  # the same from the last row back
    means: LaneArray  # (season, variable): scratch space for the running means


@kernel
def search(
    y: np.ndarray, design: Regression, breaks: Breaks, keep: np.ndarray, out: np.ndarray
) -> None:
    """The least t or the greatest F over the breaks, with the lags that ``keep`` marks with 1.

    ``out`` (block, 2, statistic, lane) gets each statistic, and the break at which it was found.
    The statistics are one for each frequency, F_seasonal (if there are seasons) and F_all.
    """
    rows = _empty_residuals(y.shape[1], design, breaks)
    size = rows.forward.shape[1]
    zero = len(design.filters) - 1  # the place of the level at frequency zero
    # Inverse moments: of all variables, of those from ``zero`` on, and the first again as a check.
    full, restricted, fresh = matrix(size, size), matrix(size, size), matrix(size, size)
    tied, restricted_tied = matrix(size, size), matrix(size, size)
    peaks = vector(size)  # the largest that each entry of the diagonal of ``full`` has been
    scratch, now = matrix(2, size), vector(out.shape[2])
    for block in range(len(y)):
        kept, best, found = lanes(keep[block]), lanes(out[block, 0]), lanes(out[block, 1])
        floor = _load(lanes(y[block]), design, breaks, kept, rows)
        _moments(rows, breaks.first, breaks.impulses, kept, floor, full)
        for i in range(size - zero):
            for j in range(i + 1):
                restricted[i, j] = full[zero + i, zero + j]
        invert(full, size, floor, scratch[0])
        invert(restricted, size - zero, floor, scratch[0])
        freedom = design.freedom - dot(kept, kept)
        for before in range(breaks.first, breaks.last + 1):
            is_first = before == breaks.first
            if not is_first:
                added = rows.forward[before - 1]
                deleted = rows.backward[before - 1 + breaks.impulses]
                exchange_rows(full, added, deleted, scratch)
                exchange_rows(restricted, added[zero:], deleted[zero:], scratch)
            if _tied_steps(breaks):
                late = (before - breaks.first) / len(rows.backward)
                _tie(full, size, zero + 1, breaks, late, tied, scratch[0])
                _tie(restricted, size - zero, 1, breaks, late, restricted_tied, scratch[0])
                _statistics(tied, restricted_tied, design, freedom, now)
            else:
                _statistics(full, restricted, design, freedom, now)
            _record(now, design.turns, before, is_first, best, found)
            for i in range(size):
                entry = magnitude(full[i, i])
                peaks[i] = entry if is_first else where(entry < peaks[i], peaks[i], entry)
        if breaks.last > breaks.first:
            _moments(rows, breaks.last, breaks.impulses, kept, floor, fresh)
            invert(fresh, size, floor, scratch[0])
            if breaks.kinks:
                # Each regime's slope is known far better at some dates than at others. That comes
                # about row by row, with no cancellation, so it does not magnify an error.
                for i in range(zero + 1, zero + 1 + _term_count(breaks)):
                    peaks[i] = fresh[i, i]
            error = _update_error(full, fresh, peaks)
            most = _MOST_WITH_KINKS if breaks.kinks else _MOST_UPDATE_ERROR
            for i in range(len(best)):
                best[i] = where(error < most, best[i], np.nan)


@kernel
def fits_by_order(
    y: np.ndarray, design: Regression, breaks: Breaks, units: np.ndarray, out: np.ndarray
) -> None:
    """As in ``lag_selection``, with the first break. For MAIC, ``units`` is the identity."""
    rows = _empty_residuals(y.shape[1], design, breaks)
    count, period = len(design.lags), len(design.filters)
    size = rows.forward.shape[1]
    last = size - 1  # the regressand's row
    fixed = period + _term_count(breaks)  # the regressors before the lags
    a, inverses, net = matrix(size + len(units), size), vector(size), matrix(fixed, fixed)
    every = _ones(count)  # as ``keep``: no lag is dropped
    for block in range(len(y)):
        floor = _load(lanes(y[block]), design, breaks, every, rows)
        _moments(rows, breaks.first, breaks.impulses, every, floor, a)
        if len(units):
            _net_of_terms(a, period, fixed, net)
        append_rows(a, size, units, 0)
        cholesky(a, size, size + len(units), floor, inverses)
        result = lanes(out[block])
        for order in range(count + 1):
            result[order] = row_dot(a, last, last, fixed + order, size)
            for i in range(len(units)):
                level = row_dot(a, size + i, last, 0, fixed + order)
                result[count + 1 + order] += level * level * net[i, i]


@kernel
def eliminate(
    y: np.ndarray, design: Regression, breaks: Breaks, bounds: np.ndarray, keep: np.ndarray
) -> None:
    """As in ``lag_selection``, with the first break."""
    rows = _empty_residuals(y.shape[1], design, breaks)
    count, size = len(design.lags), rows.forward.shape[1]
    fixed = len(design.filters) + _term_count(breaks)  # the regressors before the lags
    a = matrix(size + count, size)
    every = _ones(count)  # as ``keep``: no lag is dropped
    for block in range(len(y)):
        floor = _load(lanes(y[block]), design, breaks, every, rows)
        _moments(rows, breaks.first, breaks.impulses, every, floor, a)
        drop_weakest(a, fixed, floor, design.freedom, bounds, lanes(keep[block]))


@helper
def _tied_steps(breaks: Breaks) -> int:
    return 0 if breaks.has_steps or breaks.first == breaks.last else breaks.kinks


@helper
def _term_count(breaks: Breaks) -> int:
    """In their order: the trends, the kinks, the tied steps, and any means."""
    means = 0 if breaks.has_steps else breaks.means
    return breaks.trends + breaks.kinks + _tied_steps(breaks) + means


@helper
def _tie(
    a: LaneArray, size: int, terms: int, breaks: Breaks, late: float, out: LaneArray, u: LaneArray
) -> None:
    """The inverse moments with no jump at a break that is the share ``late`` after the first.

    The terms start at the row ``terms``.
    """
    for i in range(size):
        load(a[i], 0, out[i, : i + 1])
    first_kink = terms + breaks.trends
    for kink in range(first_kink, first_kink + breaks.kinks):
        restrict(out, size, kink + breaks.kinks, kink, late, u)


@helper
def _net_of_terms(a: LaneArray, period: int, fixed: int, out: LaneArray) -> None:
    """The moments of the levels, net of the terms that follow them."""
    for i in range(fixed):
        load(a[i], 0, out[i, : i + 1])
    for term in range(fixed - 1, period - 1, -1):
        for i in range(term):
            slope = out[term, i] / out[term, term]
            for j in range(i + 1):
                out[i, j] -= slope * out[term, j]


@allocating_helper
def _empty_residuals(nobs: int, design: Regression, breaks: Breaks) -> _Residuals:
    period, count = len(design.filters), nobs - design.reach
    size = period + _term_count(breaks) + len(design.lags) + 1
    forward, backward = matrix(breaks.last, size), matrix(count, size)[:count]
    return _Residuals(vector(nobs), forward, backward, matrix(period, size))


@allocating_helper
def _ones(count: int) -> LaneArray:
    ones = vector(count)
    for i in range(count):
        ones[i] = splat(1.0)
    return ones


@helper
def _load(
    y: LaneArray, design: Regression, breaks: Breaks, kept: LaneArray, rows: _Residuals
) -> Lanes:
    """Fill in the recursive residuals that the breaks need, and return the pivot floor."""
    series, forward, z, means = rows  # z holds the variables, until they become backward residuals
    period, count = len(design.filters), len(z)
    raw = load(y, 0, series)
    remove_terms(series, design.whole)  # changes no result, but a large trend would cost digits
    squares = dot(series, series)
    _levels(series, design, z)
    slope = sqrt(squares) / count  # so that one floor serves the trends too
    first_kink, first_lag = period + breaks.trends, period + _term_count(breaks)
    first_step = first_kink + breaks.kinks
    first_mean = first_step + _tied_steps(breaks)
    for row in range(count):
        t = design.reach + row
        for trend in range(breaks.trends):
            z[row, period + trend] = slope * (row if row % breaks.trends == trend else 0)
        for column in range(first_kink, first_lag):
            is_its_mean = row % breaks.means == column - first_mean
            z[row, column] = slope * (count if is_its_mean else 0)
        for k in range(len(kept)):
            past = t - design.lags[k]
            z[row, first_lag + k] = kept[k] * (series[past] - series[past - period])
        z[row, first_lag + len(kept)] = series[t] - series[t - period]
    old_means, new_means = (breaks.means, period) if breaks.has_steps else (0, 0)
    _recursive_residuals(z, 0, breaks.last, 1, old_means, means, forward)
    for row in range(breaks.first, count if breaks.kinks else 0):
        z[row, first_kink + row % breaks.kinks] = slope * (row + 1 - breaks.first)
        if first_mean > first_step:
            z[row, first_step + row % breaks.kinks] = slope * count
    after = count - breaks.first - breaks.impulses
    _recursive_residuals(z, count - 1, after, -1, new_means, means, z)
    return PIVOT_SHARE * squares + RESIDUAL_SHARE * raw


@helper
def _levels(y: LaneArray, design: Regression, z: LaneArray) -> None:
    """Σ exp(iwk)·y(t − k) over k = 1..period: each is the one before, turned, plus a difference."""
    period = len(design.filters)
    for i in range(len(design.turns)):
        cosine, sine = design.turns[i, 0], design.turns[i, 1]
        real = imaginary = splat(0.0)
        column = _first_level(i, period)
        for t in range(len(y) - 1):
            real += y[t] - y[t - period] if t >= period else y[t]
            real, imaginary = cosine * real - sine * imaginary, sine * real + cosine * imaginary
            if t + 1 >= design.reach:
                z[t + 1 - design.reach, column] = real
                if sine != 0.0:
                    z[t + 1 - design.reach, column + 1] = imaginary


@helper
def _first_level(frequency: int, period: int) -> int:
    """The column of a frequency's first level. The one at frequency zero comes last."""
    if frequency == 0:
        return period - 1
    return 2 * (frequency - 1)


@helper
def _recursive_residuals(
    z: LaneArray, start: int, count: int, step: int, seasons: int, means: LaneArray, out: LaneArray
) -> None:
    """Each of ``count`` rows less the mean of its season's rows so far, at unit variance."""
    for i in range(count):
        row = start + step * i
        if seasons == 0:
            load(z[row], 0, out[row])
            continue
        earlier, season = i // seasons, i % seasons
        share = 1.0 / (earlier + 1)
        weight = sqrt(splat(earlier * share))
        for j in range(z.shape[1]):
            mean = means[season, j] if earlier else splat(0.0)
            surprise = z[row, j] - mean
            means[season, j] = fma(share, surprise, mean)
            out[row, j] = weight * surprise


@helper
def _moments(
    rows: _Residuals, before: int, impulses: int, kept: LaneArray, floor: Lanes, a: LaneArray
) -> None:
    """The lower triangle of the moments at one break. A dropped lag gets a pivot of its own."""
    size = rows.forward.shape[1]
    for i in range(size):
        for j in range(i + 1):
            a[i, j] = splat(0.0)
    _add_products(rows.forward[:before], a)
    _add_products(rows.backward[before + impulses :], a)
    for k in range(len(kept)):
        i = size - 1 - len(kept) + k
        a[i, i] = where(kept[k] > 0.0, a[i, i], floor / PIVOT_SHARE)


@helper
def _add_products(z: LaneArray, a: LaneArray) -> None:
    in_fours = len(z) // 4 * 4
    for t in range(0, in_fours, 4):  # four rows share each load and store of the sum
        for i in range(z.shape[1]):
            z0, z1, z2, z3 = z[t, i], z[t + 1, i], z[t + 2, i], z[t + 3, i]
            for j in range(i + 1):
                total = fma(z1, z[t + 1, j], fma(z0, z[t, j], a[i, j]))
                a[i, j] = fma(z3, z[t + 3, j], fma(z2, z[t + 2, j], total))
    for t in range(in_fours, len(z)):
        for i in range(z.shape[1]):
            for j in range(i + 1):
                a[i, j] = fma(z[t, i], z[t, j], a[i, j])


@helper
def _statistics(
    full: LaneArray, restricted: LaneArray, design: Regression, freedom: Lanes, out: LaneArray
) -> None:
    """From the inverse moments, whose last row is (−coefficients, 1)/RSS."""
    period, last = len(design.filters), full.shape[1] - 1
    rss = 1.0 / full[last, last]
    precision = freedom * full[last, last]
    for frequency in range(len(design.turns)):
        i = _first_level(frequency, period)
        b1 = -rss * full[last, i]
        v11 = fma(b1, full[last, i], full[i, i])
        if design.turns[frequency, 1] == 0.0:
            out[frequency] = b1 * sqrt(precision / v11)
            continue
        b2 = -rss * full[last, i + 1]
        v12 = fma(b2, full[last, i], full[i + 1, i])
        v22 = fma(b2, full[last, i + 1], full[i + 1, i + 1])
        out[frequency] = pair_quadratic_form(b1, b2, v11, v12, v22) * precision * 0.5
    end = last - (period - 1)  # the regressand's place in ``restricted``
    if period > 1:
        out[len(out) - 2] = (1.0 / restricted[end, end] - rss) * precision / (period - 1)
    # One over the RSS when the level at zero is left out too.
    no_levels = restricted[end, end] - restricted[end, 0] * restricted[end, 0] / restricted[0, 0]
    out[len(out) - 1] = (1.0 / no_levels - rss) * precision / period


@helper
def _record(
    now: LaneArray, turns: np.ndarray, before: int, is_first: bool, best: LaneArray, at: LaneArray
) -> None:
    """Keep each statistic's most extreme value so far in ``best``, and its break in ``at``."""
    for i in range(len(now)):
        if is_first:
            best[i], at[i] = now[i], splat(before)
            continue
        is_t = i < len(turns) and turns[i, 1] == 0.0
        gain = best[i] - now[i] if is_t else now[i] - best[i]
        best[i], at[i] = where(gain > 0.0, now[i], best[i]), where(gain > 0.0, before, at[i])


@helper
def _update_error(updated: LaneArray, fresh: LaneArray, peaks: LaneArray) -> Lanes:
    """A bound on the relative error at any break, from that at the last.

    An error in the moments stays through later updates, and counted most where they were least.
    """
    error, growth = splat(0.0), splat(1.0)
    for i in range(len(peaks)):
        error += magnitude(updated[i, i] / fresh[i, i] - 1.0)
        ratio = peaks[i] / fresh[i, i]
        growth = where(ratio < growth, growth, ratio)
    return (error / len(peaks) + _UNIT_ROUNDOFF) * growth
