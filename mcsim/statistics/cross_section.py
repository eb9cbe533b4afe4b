"""A unit's HEGY regression, augmented by the panel's cross-section mean as in Pesaran's CADF.

The mean adds its level regressors and its seasonal difference, and a lag of that difference for
each of the unit's own. A lag rule chooses one order for both.
"""

import numpy as np
from scipy.special import chdtri

from mcsim.core.errors import DegenerateSeriesError
from mcsim.estimation import lag_rules, least_squares
from mcsim.estimation.lag_rules import up_to
from mcsim.seasonal import buffers
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.blocks import LANES, block_count
from mcsim.statistics.base import Fit, by_replication, named
from mcsim.statistics.hegy import Hegy
from mcsim.statistics.in_blocks import groups

RULES = ("aic", "bic", "hqc", "t")
_NEARLY_ALL = 0.75  # of the replications; running an order on all is then quicker than packing


def mean_of(test: Hegy, y: np.ndarray) -> np.ndarray:
    """The mean of the units of y (time, unit), net of the terms and on a scale of about 1."""
    y = least_squares.scaled(y)[0]
    mean = det.remove(test.deterministic, test.period, y.mean(axis=1))
    if np.linalg.norm(mean) <= least_squares.ROUNDING * np.linalg.norm(y, axis=0).max():
        raise DegenerateSeriesError(
            "The cross-section mean has nothing random in it, as when it was subtracted already "
            "or the units are shares. Test the original data, or use cross_section=False."
        )
    return least_squares.scaled(mean)[0]


def fit(test: Hegy, y: np.ndarray, mean: np.ndarray) -> Fit:
    """One unit, in NumPy."""
    y, scale = least_squares.scaled(y)
    x = least_squares.residuals(test.deterministic, test.period, y, y)
    lags = _candidates(test)
    if isinstance(test.lags, str):
        full = _solve(test, x, mean, lags, levels_last=False)
        added_by_lags = full.explained[2 * test.period + 1 :]
        lost = np.cumsum([0, *added_by_lags[::-1]])[::-2]
        lags = up_to(int(_orders(test, (full.rss + lost)[:, None])[0]))

    solution = _solve(test, x, mean, lags, levels_last=True)
    rows, first = len(solution.residuals), len(solution.coefficients) - test.period
    variance = solution.rss / (test.design(test.nobs, lags).freedom - first)
    values, start = [], first
    for frequency in test.roots():
        part = slice(start, start + freq.root_count(frequency))
        b, covariance = solution.coefficients[part], solution.covariance[part, part] * variance
        wald = b @ np.linalg.solve(covariance, b)
        values.append(np.sign(b[0]) * np.sqrt(wald) if len(b) == 1 else wald / 2)
        start = part.stop
    if test.period > 1:
        values.append(solution.explained[first + 1 :].mean() / variance)
    values.append(solution.explained[first:].mean() / variance)
    statistic = named(test.test_tails(), values)
    if isinstance(test.lags, str):
        statistic["lags"] = len(lags)
    are_listed = isinstance(test.lags, tuple)
    return Fit(statistic, rows, solution.residuals * scale, lags=lags, lags_are_listed=are_listed)


def _solve(
    test: Hegy, x: np.ndarray, mean: np.ndarray, lags: tuple[int, ...], levels_last: bool
) -> least_squares.Solution:
    """The regressors are in the order of ``_columns``."""
    own, common = test.columns(x, lags), test.columns(mean, lags)
    levels, lagged = slice(test.period), slice(test.period, -1)
    pairs = np.stack([own[:, lagged], common[:, lagged]], axis=2).reshape(len(own), -1)
    rest = [pairs, own[:, levels]] if levels_last else [own[:, levels], pairs]
    regressors = np.hstack([common[:, levels], common[:, -1:], *rest])
    try:
        return least_squares.solve(regressors, own[:, -1], x)
    except DegenerateSeriesError:
        test.fit_with(x, lags, 1.0)  # raises if the unit alone is the cause
        raise DegenerateSeriesError(
            "The regression is singular with the cross-section mean in it: this unit moves exactly "
            "with the mean, or the mean follows an exact rule. Leave out totals and copies."
        ) from None


def _candidates(test: Hegy) -> tuple[int, ...]:
    return test.lags if isinstance(test.lags, tuple) else up_to(test.longest_lag())


def _orders(test: Hegy, rss: np.ndarray) -> np.ndarray:
    """The rule's choice from ``rss`` (order, replication), where each order adds two regressors."""
    design = test.design(test.nobs, _candidates(test))
    rows, freedom = test.nobs - design.reach, design.freedom - test.period - 1
    if test.lags != "t":  # half the logarithm of the RSS comes to twice the penalty
        return lag_rules.choose_order(str(test.lags), np.sqrt(rss), np.zeros(0), rows, freedom)
    orders = np.arange(1, len(rss))[:, None]
    wald = (rss[:-1] - rss[1:]) / rss[1:] * (freedom - 2 * orders)
    return np.max(orders * (wald >= chdtri(2, lag_rules.T_LEVEL)), axis=0, initial=0)


def kernel(test: Hegy, panels: np.ndarray) -> np.ndarray:
    """From (block, unit, time, lane) to (statistic, block · unit · lane), or NaN."""
    y, means = panels.reshape(-1, test.nobs, LANES), panels.mean(axis=1)
    lags = _candidates(test)
    if not isinstance(test.lags, str):
        return _statistics(test, y, means, lags)
    no_statistics = np.zeros(0, np.int64)
    last_row = _regress(test, y, means, lags, no_statistics, 2 * len(lags) + 1)
    rss = np.cumsum(last_row[::-1] ** 2, axis=0)[::-2]
    orders = np.where(np.isnan(rss[0]), np.nan, _orders(test, rss))

    values = np.empty((len(test.tails()), len(orders)))
    for order, members, pack in sorted(groups(orders), key=lambda group: -len(group[1])):
        if len(members) > _NEARLY_ALL * len(orders):
            values[:-1] = _statistics(test, y, means, up_to(order))
        else:
            found = _statistics(test, pack(y), _means_for(members, means, len(y)), up_to(order))
            values[:-1, members] = found[:, : len(members)]
    values[-1] = orders
    values[:, np.isnan(orders)] = np.nan
    return values


def _means_for(members: np.ndarray, means: np.ndarray, blocks: int) -> np.ndarray:
    """The mean of each member's panel, packed as the members of these ``blocks`` of units are."""
    from mcsim.kernels.lag_selection import gather

    block, lane = np.divmod(members, LANES)
    packed = buffers.empty(block_count(len(members)), *means.shape[1:])
    gather(means, block // (blocks // len(means)) * LANES + lane, packed)
    return packed


def _statistics(test: Hegy, y: np.ndarray, means: np.ndarray, lags: tuple[int, ...]) -> np.ndarray:
    widths = np.array([freq.root_count(frequency) for frequency in test.roots()], dtype=np.int64)
    *each, seasonal, every = _regress(test, y, means, lags, widths, len(widths) + 2)
    joint = [seasonal / (test.period - 1)] if test.period > 1 else []
    return np.array([*each, *joint, every / test.period])


def _regress(
    test: Hegy,
    y: np.ndarray,
    means: np.ndarray,
    lags: tuple[int, ...],
    widths: np.ndarray,
    outputs: int,
) -> np.ndarray:
    from mcsim.kernels.cross_section import regress

    columns = _columns(test.period, lags, levels_last=len(widths) > 0)
    out = np.empty((len(y), outputs, LANES))
    regress(y, means, test.design(test.nobs, lags), columns, widths, out)
    return by_replication(out)


def _columns(period: int, lags: tuple[int, ...], levels_last: bool) -> np.ndarray:
    """The mean's levels and difference; the lags, in pairs, and the levels; the regressand."""
    size = period + max(lags, default=0) + 1
    mean, unit, zero = 0, size, 2 * size

    def levels(series: int) -> list[tuple[int, int]]:
        return [(series + lag, zero) for lag in range(1, period + 1)]

    def difference(series: int, lag: int) -> tuple[int, int]:
        return series + lag, series + lag + period

    pairs = [difference(series, lag) for lag in lags for series in (unit, mean)]
    rest = pairs + levels(unit) if levels_last else levels(unit) + pairs
    return np.array([*levels(mean), difference(mean, 0), *rest, difference(unit, 0)], np.int64)
