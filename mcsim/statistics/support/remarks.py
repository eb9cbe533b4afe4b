"""Why a test's p-values may mislead for one series, and what to call instead.

A test picks from these in its ``cautions``. They rest on the verdict of ``mcsim.orders``.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mcsim.core.text import listed
from mcsim.orders import verdict as verdicts
from mcsim.orders.regressors import NO_REGRESSORS, Regressors
from mcsim.orders.verdict import Verdict
from mcsim.orders.wording import (
    advice_on_logs,
    effects_in_words,
    events_in_words,
    probability_in_words,
)
from mcsim.seasonal import frequencies as freq

ROBUST = 'Use method="robust".'
_ONE_BY_ONE = 'Test the units one by one, with apply_each and method="robust".'

# From these moving-average coefficients on, a lag rule leaves a 5% test rejecting well above 10%.
_SEASONAL_MA = 0.3
_REGULAR_MA = 0.45
_MA_REACH = 3  # so many lags, or cycles of them, take up such a moving average
_SURE = 0.75  # above this probability of seasonal roots, a caution does not wait for a rejection
_TREND_T = 3.3  # the t ratio of a clear trend: a normal one has a chance of 0.1% to exceed it

_UNITS_JUDGED = 24  # of a panel, evenly spaced; each costs a comparison of models
_FEWEST_POOLED = 2  # units with a fault, before it is taken to be the panel's
_TROUBLED_SHARE = 0.25  # the same, as a share of the units with seasonal roots
_POOLED_MA = 0.1  # pooling adds up a distortion that is small in each unit
_POOLED_T = 3.0  # the standard errors by which the units' mean coefficient must exceed zero
_MEDIAN_TREND_T = 2.0  # above it, most units have a trend that is significant at about 5%


class RootStatistics(NamedTuple):
    """The statistics of a unit-root test whose decisions its cautions read."""

    seasonal: tuple[str, ...] = ()  # they test the seasonal roots, together or one by one
    zero: tuple[str, ...] = ()  # it tests the root at frequency 0, and no other
    trend: tuple[str, ...] = ()  # an omitted trend takes its power

    @classmethod
    def by_frequency(cls, zero: Sequence[str], seasonal: Sequence[str]) -> "RootStatistics":
        return cls(tuple(seasonal), tuple(zero), trend=tuple(zero))

    @classmethod
    def joint(cls, name: str, period: int) -> "RootStatistics":
        """For one statistic of all the roots of 1 − L^period."""
        if period == 1:
            return cls(zero=(name,), trend=(name,))
        return cls(seasonal=(name,), trend=(name,))


@dataclass(frozen=True, eq=False)
class Seen:
    """The data of a test, and its decisions on them."""

    values: np.ndarray  # one series, or a column for each
    period: int
    rejected: Mapping[str, bool]
    allows_for: Collection[str]  # what the p-values cover: "variance", or "everything"
    name_of: Callable[[int], str]  # an observation's date or number, from its place
    regressors: Regressors = NO_REGRESSORS  # of one series

    @cached_property
    def verdict(self) -> Verdict | None:
        """Which differences the series needs, and its events. None if it is too short to judge."""
        return _verdict(self.values, self.period, self.regressors)

    @cached_property
    def of_units(self) -> list[Verdict]:
        """The verdicts on a panel's units, or on some of them if there are many."""
        units = self.values.reshape(len(self.values), -1).T
        places = np.linspace(0, len(units) - 1, min(len(units), _UNITS_JUDGED)).round().astype(int)
        found = [_verdict(y[~np.isnan(y)], self.period) for y in units[places]]
        return [verdict for verdict in found if verdict]

    def rejects(self, *names: str) -> bool:
        return any(self.rejected.get(name, False) for name in names)


def _verdict(y: np.ndarray, period: int, regressors: Regressors = NO_REGRESSORS) -> Verdict | None:
    is_long_enough = len(y) >= verdicts.fewest_observations(period)
    return verdicts.verdict(y, period, regressors) if is_long_enough else None


def second_opinion(period: int) -> str:
    """The remedy for a unit-root test that has no robust form."""
    if period == 1:
        return "Confirm it with differencing_orders."
    return 'Confirm it with hegy(y, method="robust").'


def of_events(seen: Seen, effect: str, remedy: str, *, with_shifts: bool = True) -> list[str]:
    """Outliers and breaks; ``with_shifts`` is false for a test that allows for shifts."""
    if not seen.verdict:
        return []
    events = seen.verdict.events
    if "variance" in seen.allows_for:
        events = events._replace(variance_break=None)
    if not with_shifts:
        events = events._replace(level_shifts={}, pattern_shift=None)
    words = events_in_words(events, seen.name_of)
    cautions = [f"The series has {words}. {effect} {remedy}"] if words else []
    if events.variance_break:
        cautions += advice_on_logs(seen.values, seen.period, seen.regressors)
    return cautions


def of_unit_root_test(
    seen: Seen,
    statistics: RootStatistics,
    remedy: str,
    lags: Any = 0,
    *,
    with_shifts: bool = True,
) -> list[str]:
    """``lags`` is the test's option."""
    verdict = seen.verdict
    if not verdict or "everything" in seen.allows_for:
        return []
    has_shift = with_shifts and bool(verdict.events.level_shifts or verdict.events.pattern_shift)
    effect = "That can make the test reject true unit roots."
    if has_shift:
        effect = "That can make the test reject true unit roots, and a shift can pass for one."
    remedies = f"{remedy} hegy_break allows for a shift." if has_shift else remedy
    cautions = of_events(seen, effect, remedies, with_shifts=with_shifts)
    if calendar := [x.name for x in seen.regressors.suspected if x.name in verdict.effects]:
        cautions.append(
            f"The series shows {effects_in_words(calendar)}. That can make the test reject true "
            f"unit roots. {remedy}"
        )

    _, seasonal_order = verdict.orders
    has_all_roots = seasonal_order == 1 and not verdict.some_roots
    is_sure = verdict.seasonal_probability > _SURE
    has_seasonal_ma = verdict.seasonal.ma >= _SEASONAL_MA and _fall_short(lags, seen.period)
    is_regular_ma = verdict.regular.order == 1 and verdict.regular.ma >= _REGULAR_MA
    has_regular_ma = is_regular_ma and _fall_short(lags, 1)
    rejects_seasonal = seen.rejects(*statistics.seasonal)
    if has_all_roots and has_seasonal_ma and (is_sure or rejects_seasonal):
        cautions.append(
            "The seasonal differences look like a moving average, with Θ near "
            f"{verdict.seasonal.ma:.1f}. The test then rejects true unit roots far too often. "
            f"{remedy}"
        )
    elif has_all_roots and rejects_seasonal and not cautions:
        which = "the" if all(map(seen.rejects, statistics.seasonal)) else "some of the"
        cautions.append(
            f"The test rejects {which} seasonal unit roots, but the models that diagnose "
            "compares give them a probability of "
            f"{probability_in_words(verdict.seasonal_probability)}. {remedy}"
        )
    elif has_regular_ma and seen.rejects(*statistics.zero):
        cautions.append(
            f"The first differences look like a moving average (θ near {verdict.regular.ma:.1f}). "
            f"Then {listed(statistics.zero)} rejects a true unit root too often. {remedy}"
        )
    return cautions


def of_absent_roots(seen: Seen) -> list[str]:
    """For a test at each frequency that, unlike HEGY, counts on the roots at all the others.

    The names of its statistics end with their frequencies.
    """
    verdict = seen.verdict
    if not verdict or len(verdict.roots) == len(freq.of_period(seen.period)):
        return []
    present = set(map(freq.name, verdict.roots))
    decisions = [(name.partition("_")[2], rejects) for name, rejects in seen.rejected.items()]
    doubtful = list(dict.fromkeys(w for w, rejects in decisions if rejects == (w in present)))
    if not doubtful or seen.period == 1:
        return []
    return [
        "The series seems to lack some of the unit roots. This test then loses its level or its "
        f"power, as it may have at {listed(doubtful)}. Use hegy, which does not."
    ]


def _fall_short(lags: Any, step: int) -> bool:
    """Whether the lags are too few for a moving average at the lag ``step``. A rule's are."""
    return isinstance(lags, str) or np.max(lags) < _MA_REACH * step


def has_trend(verdict: Verdict) -> bool:
    return abs(verdict.drift_t) > _TREND_T


def of_omitted_trend(seen: Seen, deterministic: str, statistics: RootStatistics) -> list[str]:
    keeps_the_root = any(seen.rejected.get(name) is False for name in statistics.trend)
    if not keeps_the_root:
        return []
    verdict = seen.verdict
    if "trend" in deterministic or not verdict or verdict.roots or not has_trend(verdict):
        return []
    return [
        "The series looks stationary around a trend, which passes for a unit root at frequency 0 "
        "unless it is fitted: use deterministic=dummies+trend."
    ]


def of_stationarity_test(seen: Seen) -> list[str]:
    """A shift is a change, so a rejection is right; but it is then no sign of a unit root."""
    if not any(seen.rejected.values()):
        return []
    effect = "That can make the test reject although there is no unit root."
    return of_events(seen, effect, "diagnose allows for it.")


def of_drifting_units(seen: Seen, deterministic: str) -> list[str]:
    t_ratios = [abs(verdict.drift_t) for verdict in seen.of_units]
    if "trend" in deterministic or not t_ratios or np.median(t_ratios) < _MEDIAN_TREND_T:
        return []
    return [
        f"Most units have a trend, which deterministic={deterministic} leaves out. The p-values at "
        "frequency 0 are then far off. Use deterministic=dummies+trend."
    ]


def of_pooled_units(seen: Seen, lags: Any, allows: Callable[..., bool]) -> list[str]:
    """For a test that pools unit-root tests of these columns, and ``allows`` some other options."""
    rooted = [verdict for verdict in seen.of_units if verdict.orders[1]]  # with seasonal roots
    if len(rooted) < max(len(seen.of_units) / 2, _FEWEST_POOLED):
        return []
    cautions = []
    thetas = np.array([verdict.seasonal.ma for verdict in rooted])
    error = thetas.std(ddof=1) / np.sqrt(len(thetas))
    if thetas.mean() > max(_POOLED_MA, _POOLED_T * error) and _fall_short(lags, seen.period):
        enough = _MA_REACH * seen.period + 1
        remedy = f"Use lags={enough}." if allows(lags=enough, max_lags=None) else _ONE_BY_ONE
        cautions.append(
            f"The seasonal differences look like moving averages (Θ near {thetas.mean():.1f}), "
            "which these lags miss. Pooled, the tests then reject true unit roots almost always. "
            f"{remedy}"
        )
    troubled = [v for v in rooted if v.events.outliers or v.events.variance_break]
    if len(troubled) >= max(_TROUBLED_SHARE * len(rooted), _FEWEST_POOLED):
        cautions.append(
            f"{len(troubled)} of the {len(seen.of_units)} units that were checked have outliers or "
            f"a break in variance, which make the pooled test reject true unit roots. {_ONE_BY_ONE}"
        )
    return cautions
