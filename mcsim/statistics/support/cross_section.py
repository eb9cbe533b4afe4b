"""A unit's HEGY regression, augmented by the panel's cross-section mean as in Pesaran's CADF.

The mean adds its level regressors and its seasonal difference, and a lag of that difference for
each of the unit's own. A lag rule chooses one order for both.
"""

import numpy as np
from scipy.special import chdtri

from mcsim.core.errors import DegenerateSeriesError
from mcsim.estimation import in_blocks, lag_rules, least_squares
from mcsim.estimation.lag_rules import up_to
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.blocks import LANES
from mcsim.statistics.base import Fit, by_replication, named
from mcsim.statistics.hegy import Hegy
from mcsim.statistics.support import hegy_regression

RULES = ("aic", "bic", "hqc", "t")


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
    lags = test.candidate_lags()
    if test.has_rule():
        full = _solve(test, x, mean, lags, levels_last=False)
        common_and_levels = 2 * test.period + 1  # both series' levels, and the mean's difference
        explained_from_last = full.explained[common_and_levels:][::-1]
        added_rss = _by_order(np.cumsum([0, *explained_from_last]))
        (order,) = _orders(test, (full.rss + added_rss)[:, None])
        lags = up_to(int(order))

    solution = _solve(test, x, mean, lags, levels_last=True)
    rows = len(solution.residuals)
    first_level = len(solution.coefficients) - test.period
    variance = solution.rss / (test.design(test.nobs, lags).freedom - first_level)
    values = hegy_regression.by_frequency(solution, variance, test.period, first_level)
    values += hegy_regression.joint(solution, variance, test.period)
    statistic = named(test.test_tails(), values)
    if test.has_rule():
        statistic["lags"] = len(lags)
    are_listed = test.lags_are_listed()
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


def _by_order(by_dropped: np.ndarray) -> np.ndarray:
    """From a row for each number of last regressors that are dropped, one for each lag order."""
    return by_dropped[::-2]  # an order has two regressors


def _orders(test: Hegy, rss: np.ndarray) -> np.ndarray:
    """The rule's choice from ``rss`` (order, replication), where each order adds two regressors."""
    design = test.design(test.nobs, test.candidate_lags())
    rows = test.nobs - design.reach
    freedom = design.freedom - test.period - 1  # less the mean's levels and its difference
    if test.lags != "t":
        # Halving the logarithm of the RSS does what doubling the penalty would.
        no_drift = np.zeros(0)
        return lag_rules.choose_order(str(test.lags), np.sqrt(rss), no_drift, rows, freedom)
    orders = np.arange(1, len(rss))[:, None]
    wald = (rss[:-1] - rss[1:]) / rss[1:] * (freedom - 2 * orders)
    return lag_rules.last_significant(wald >= chdtri(2, lag_rules.T_LEVEL))


def kernel(test: Hegy, panels: np.ndarray) -> np.ndarray:
    """From (block, unit, time, lane) to (statistic, block · unit · lane), or NaN."""
    y = panels.reshape(-1, test.nobs, LANES)
    means = panels.mean(axis=1)
    lags = test.candidate_lags()
    if not test.has_rule():
        return _statistics(test, y, means, lags)
    no_statistics = np.zeros(0, np.int64)
    # The end of the Cholesky factor's last row: its squares are each lag's share, and the RSS.
    last_row = _regress(test, y, means, lags, no_statistics, 2 * len(lags) + 1)
    rss = _by_order(np.cumsum(last_row[::-1] ** 2, axis=0))
    orders = np.where(np.isnan(rss[0]), np.nan, _orders(test, rss))

    def refit(order: int, members: in_blocks.Members) -> np.ndarray:
        own_means = in_blocks.packed(means, _panels_of(members, units=panels.shape[1]))
        return _statistics(test, in_blocks.packed(y, members), own_means, up_to(order))

    return in_blocks.refitted(orders, len(test.test_tails()), refit)


def _panels_of(members: in_blocks.Members, units: int) -> in_blocks.Members:
    """The replication of the panel that each of these series is a unit of."""
    if members is None:
        return None
    block, lane = np.divmod(members, LANES)
    return block // units * LANES + lane


def _statistics(test: Hegy, y: np.ndarray, means: np.ndarray, lags: tuple[int, ...]) -> np.ndarray:
    widths = np.array([freq.root_count(frequency) for frequency in test.roots()], dtype=np.int64)
    *by_frequency, wald_seasonal, wald_all = _regress(test, y, means, lags, widths, len(widths) + 2)
    f_seasonal = [wald_seasonal / (test.period - 1)] if test.period > 1 else []
    return np.array([*by_frequency, *f_seasonal, wald_all / test.period])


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
    """The mean's levels and difference; the lags, in pairs, and the levels; the regressand.

    The mean at each lag has a number, then the unit at each lag, and then a column of zeros. A row
    names two of these, and stands for the first less the second.
    """
    per_series = period + max(lags, default=0) + 1
    mean, unit, zero = 0, per_series, 2 * per_series

    def levels(series: int) -> list[tuple[int, int]]:
        return [(series + lag, zero) for lag in range(1, period + 1)]

    def difference(series: int, lag: int) -> tuple[int, int]:
        return series + lag, series + lag + period

    pairs = [difference(series, lag) for lag in lags for series in (unit, mean)]
    rest = pairs + levels(unit) if levels_last else levels(unit) + pairs
    return np.array([*levels(mean), difference(mean, 0), *rest, difference(unit, 0)], np.int64)
