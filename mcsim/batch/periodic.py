"""Autoregressions whose coefficients differ by season, with and without a unit root."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from mcsim.batch import arguments
from mcsim.batch.detrending import detrend
from mcsim.batch.factorisation import representable
from mcsim.batch.layout import Columns, by_replication, empty
from mcsim.batch.periodic_search import best_unit_root
from mcsim.batch.regression import ols
from mcsim.core import limits
from mcsim.core.errors import DataError, SampleSizeError
from mcsim.core.options import Deterministic
from mcsim.estimation import lag_rules
from mcsim.seasonal import deterministic as det
from mcsim.seasonal.blocks import block_count, from_blocks

OrderRule = Literal["aic", "bic", "hqc"]
_USUAL_MAX_ORDER = 4


def order_or_rule(value: Any) -> Any:
    """The option ``order``, checked."""
    if isinstance(value, str) and value in get_args(OrderRule):
        return value
    if type(value) in (int, float) and value % 1 == 0 and 1 <= value <= limits.MAX_LAGS:
        return int(value)
    rules = ", ".join(get_args(OrderRule))
    raise ValueError(f"give a whole number from 1 to {limits.MAX_LAGS:,}, or one of {rules}")


def fewest_observations(order: int, deterministic: str, period: int) -> int:
    """Each season has a row for each of its lags and for each kind of term, and one more."""
    return order + period * (order + len(det.strides(deterministic, period)) + 1)


def default_max_order(nobs: int, deterministic: str, period: int) -> int:
    """The lags may use up half of the spare observations."""
    spare = nobs - fewest_observations(0, deterministic, period)
    return min(max(spare // (period + 1) // 2, 1), _USUAL_MAX_ORDER)


class _Group:
    """The fits of the replications, ``members``, that have the same order."""

    def __init__(
        self,
        y: np.ndarray,
        deterministic: Deterministic,
        period: int,
        order: int,
        members: np.ndarray,
    ) -> None:
        from mcsim.kernels.periodic import fit

        self.terms, self.period, self.order = (deterministic, period), period, order
        self.all_series, self.members = y, members
        strides, blocks = det.strides(deterministic, period), block_count(len(members))
        own = strides.count(period)
        self.models = empty(blocks, period, 1 + len(strides) - own + order, order)
        self.spreads, rss = empty(blocks, period), empty(order + 1, blocks)
        (column,) = Columns.of_series(y).table
        fit(column, members, y.shape[1], own, self.models, self.spreads, rss)
        self.rss_by_order = by_replication(rss, len(members))
        self.rss = self.rss_by_order[:, -1]
        self.sound = representable(self.rss)
        self.rows = y.shape[1] - order
        self.freedom = self.rows - period * order - det.count(*self.terms)

    def coefficients(self) -> np.ndarray:
        return from_blocks(self.models[:, :, 0])[: len(self.members)]

    def residuals(self) -> np.ndarray:
        y, *lags = self._lagged()
        by_row = self.coefficients()[:, (self.order + np.arange(self.rows)) % self.period]
        return detrend(y - sum(by_row[:, :, i] * lag for i, lag in enumerate(lags)), *self.terms)

    def common_rss(self) -> np.ndarray:
        y, *lags = self._lagged()
        return ols(y, lags, *self.terms).rss

    @cached_property
    def with_unit_root(self) -> tuple[np.ndarray, np.ndarray]:
        """The RSS and the α."""
        share, alphas = best_unit_root(self.models, self.spreads, len(self.members), self.rows)
        return self.rss * (1 + share), alphas

    def _lagged(self) -> list[np.ndarray]:
        """The members' y on the regression's rows, and then its lags."""
        y = self.all_series
        if len(self.members) < len(y):
            y = y.T[:, self.members].T
        return [y[:, self.order - lag : y.shape[1] - lag] for lag in range(self.order + 1)]


class PeriodicAutoregression:
    """What :func:`periodic_ar` returns. Each part is computed when it is first used.

    Season 0 is that of the first observation. A replication whose regression is singular, fits
    exactly or has a value that is not finite is NaN throughout.

    Attributes
    ----------
    coefficients : ndarray, (reps, period, lags)
        The estimates; 0 for a lag that the rule dropped.
    order, rows, freedom : ndarray, (reps,)
        The number of lags, the rows that they leave, and the residual degrees of freedom.
    rss : ndarray, (reps,)
        The residual sum of squares.
    residuals : ndarray, (reps, rows)
        The residuals, which end at the last observation.
    common_rss : ndarray, (reps,)
        The RSS if all seasons have the same coefficients.
    integrated_rss : ndarray, (reps,)
        The least RSS with a unit root: y(t) − α(s)·y(t−1) has one lag fewer, and Πα = 1.
    alphas : ndarray, (reps, period)
        Those α.
    """

    def __init__(self, groups: list[_Group], y: np.ndarray, period: int, orders: range) -> None:
        self._groups, self._period, self._orders = groups, period, orders
        self._reps, self._nobs = y.shape

    @cached_property
    def coefficients(self) -> np.ndarray:
        """The estimates, (reps, period, lags); 0 for a lag that the rule dropped."""
        most = self._orders[-1]
        return self._collect(
            lambda group: np.pad(group.coefficients(), [(0, 0), (0, 0), (0, most - group.order)]),
            self._period,
            most,
        )

    @cached_property
    def order(self) -> np.ndarray:
        """The number of lags, (reps,)."""
        return self._collect(lambda group: group.order)

    @cached_property
    def rows(self) -> np.ndarray:
        """The observations that the lags leave, (reps,)."""
        return self._nobs - self.order

    @cached_property
    def freedom(self) -> np.ndarray:
        """The residual degrees of freedom, (reps,)."""
        return self._collect(lambda group: group.freedom)

    @cached_property
    def rss(self) -> np.ndarray:
        """The residual sum of squares, (reps,)."""
        return self._collect(lambda group: group.rss)

    @cached_property
    def residuals(self) -> np.ndarray:
        """The residuals, (reps, rows). The rows that a rule's further lags use up are NaN."""
        least = self._orders[0]

        def padded(group: _Group) -> np.ndarray:
            widths = [(0, 0), (group.order - least, 0)]
            return np.pad(group.residuals(), widths, constant_values=np.nan)

        return self._collect(padded, self._nobs - least)

    @cached_property
    def common_rss(self) -> np.ndarray:
        """The RSS if all seasons have the same coefficients, (reps,)."""
        return self._collect(_Group.common_rss)

    @cached_property
    def integrated_rss(self) -> np.ndarray:
        """The least RSS with a unit root, (reps,)."""
        return self._collect(lambda group: group.with_unit_root[0])

    @cached_property
    def alphas(self) -> np.ndarray:
        """The α of that fit, (reps, period), whose product is one."""
        return self._collect(lambda group: group.with_unit_root[1], self._period)

    def _collect(self, part: Callable[[_Group], ArrayLike], *shape: int) -> np.ndarray:
        out = np.full((self._reps, *shape), np.nan, order="F")
        for group in self._groups:
            with np.errstate(all="ignore"):
                out[group.members] = part(group)
            out[group.members[~group.sound]] = np.nan
        return out


def periodic_ar(
    y: ArrayLike,
    deterministic: Deterministic,
    period: int,
    *,
    order: int | OrderRule = 1,
    max_order: int | None = None,
) -> PeriodicAutoregression:
    """Regress y on deterministic terms and on its lags, with other coefficients in each season.

    Parameters
    ----------
    y : array, (reps, nobs)
        A series for each replication.
    deterministic : str
        The terms, as for :func:`ols`.
    period : int
        The number of seasons.
    order : int or {"aic", "bic", "hqc"}, default 1
        The lags in each season, or a rule. That compares the orders from 1 on the same rows, and
        its choice is fitted on all that it can use.
    max_order : int, optional
        The highest order that a rule tries. By default 4, or less in a short sample.

    Returns
    -------
    PeriodicAutoregression
        With ``coefficients``, ``order``, ``rows``, ``freedom``, ``rss`` and ``residuals``; the
        ``common_rss`` of equal coefficients; and the ``integrated_rss`` and ``alphas`` of the best
        fit with a unit root.

    Examples
    --------
    A random walk that is doubled in every second season has α = ½ and 2:

    >>> walk = np.random.default_rng(0).standard_normal((1, 400)).cumsum(axis=1)
    >>> periodic_ar(walk * np.tile([1, 2], 200), "dummies", 2).alphas.round(1)
    array([[0.5, 2. ]])
    """
    y = arguments.series(y, real=True)
    if y.ndim != 2:
        raise DataError(f"y has shape {y.shape}, but periodic_ar fits one series, as y[:, :, 0].")
    period = arguments.period_of_terms(deterministic, arguments.period(period))
    orders = _orders(order, max_order, y.shape[1], deterministic, period)
    y = y.copy(order="K")  # some parts are computed later, when the caller may have changed it
    groups = [_Group(y, deterministic, period, orders[-1], np.arange(len(y)))]
    if len(orders) > 1:
        full = groups[0]
        with np.errstate(all="ignore"):
            # A lag has a coefficient in each season, so its penalty counts that often.
            rss = full.rss_by_order[:, 1:].T ** (1 / period)
            chosen = 1 + lag_rules.choose_order(str(order), rss, 0 * rss, full.rows, full.freedom)
        groups = [
            _Group(y, deterministic, period, int(lags), full.members[full.sound & (chosen == lags)])
            for lags in np.unique(chosen[full.sound])
        ]
    return PeriodicAutoregression(groups, y, period, orders)


def _orders(order: object, max_order: object, nobs: int, deterministic: str, period: int) -> range:
    """Those that are tried."""
    if isinstance(order, str):
        arguments.choice(order, "order", get_args(OrderRule))
        if max_order is None:
            max_order = default_max_order(nobs, deterministic, period)
        least, most = 1, arguments.whole(max_order, "max_order", 1, limits.MAX_LAGS)
    else:
        least = most = arguments.whole(order, "order", 1, limits.MAX_LAGS)
    needed = fewest_observations(most, deterministic, period)
    if nobs < needed:
        raise SampleSizeError(
            f"A periodic autoregression of order {most} with deterministic={deterministic} and "
            f"period {period} needs at least {needed} observations; there are {nobs}."
        )
    return range(least, most + 1)
