"""The verdict on a series: its orders of differencing, and its outliers and breaks."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from mcsim.core.errors import SampleSizeError
from mcsim.core.options import Deterministic
from mcsim.orders import models
from mcsim.orders.cycles import VarianceBreak
from mcsim.orders.factors import some_roots
from mcsim.orders.fitted import Fitted
from mcsim.orders.likelihood import Breaks, likelihoods
from mcsim.orders.regressors import NO_REGRESSORS, Regressors, rough_effects
from mcsim.orders.search import Explanation, explanations
from mcsim.seasonal import frequencies as freq

# Of a longer series only the end is judged: the cost grows with the square of the cycles.
_MOST_CYCLES, _MOST_OBSERVATIONS = 500, 10_000
_FEWEST_OBSERVATIONS = 6
_MOST_GIVEN = 12  # regressors that each model fits; the cost grows with their square
_CLEAR = 0.75  # the probability from which only some of the seasonal factors are named


class Events(NamedTuple):
    """Outliers and breaks. Places count from 0, and sizes are in the units of the series."""

    outliers: dict[int, float]
    level_shifts: dict[int, float]  # by the first observation of the new level
    pattern_shift: int | None
    variance_break: VarianceBreak | None


@dataclass(frozen=True)
class Verdict:
    """The orders (d, D) of the filter (1 − L)^d·(1 − L^period)^D, and what they rest on."""

    period: int
    orders: tuple[int, int]
    probabilities: dict[tuple[int, int], float]  # of each (d, D)
    some_roots: freq.Frequencies | None  # if clearly not all seasonal frequencies have a root
    regular: models.Part  # the likeliest model with the chosen seasonal order
    seasonal: models.Part
    drift_t: float  # the t ratio of the trend in that model
    events: Events
    effects: dict[str, float]  # the coefficient of each regressor that was given or found
    skipped: int  # observations at the start that were not used

    @property
    def seasonal_probability(self) -> float:
        """The probability that the series has seasonal unit roots."""
        return self.probabilities[0, 1] + self.probabilities[1, 1]

    @property
    def terms(self) -> Deterministic:
        """What the differences leave of the trend and the fixed pattern that every model has."""
        order, seasonal_order = self.orders
        if seasonal_order:
            return "none" if order else "const"
        if self.period == 1:
            return "const" if order else "const+trend"
        return "dummies" if order else "dummies+trend"

    @property
    def roots(self) -> freq.Frequencies:
        """The frequencies at which the series has a unit root."""
        if self.some_roots:
            return self.some_roots
        order, seasonal_order = self.orders
        if seasonal_order:
            return freq.of_period(self.period)
        return (Fraction(0),) if order else ()


@dataclass(frozen=True, eq=False)
class Judged:
    """The end of a series, standardised, with its explanations."""

    explanations: list[Explanation]
    skipped: int  # observations at the start that were not used
    scale: float  # the series was divided by this
    taken_off: dict[str, float]  # the effects of regressors that were too many to fit

    def under(self, seasonal_order: int) -> tuple[Explanation, Fitted]:
        """The likeliest explanation and model with this seasonal order."""

        def support(explanation: Explanation) -> float:
            # A shift in a fixed pattern has high prior odds, to keep it from passing for seasonal
            # roots. Reporting one takes more evidence, so that favour is taken back here.
            is_favoured = seasonal_order == 0 and explanation.found.breaks.pattern
            favour = np.log(models.FIXED_SHIFT_ODDS / models.SHIFT_ODDS) if is_favoured else 0
            return float(_log_masses(explanation)[:, seasonal_order].max() - favour)

        best = max(self.explanations, key=support)
        if best.fitted.seasonal.order == seasonal_order:
            return best, best.fitted
        return best, Fitted(best.found, models.seasonal_orders(best.found.period) == seasonal_order)

    def with_orders(self, orders: tuple[int, int]) -> tuple[Explanation, Fitted]:
        """The same with both orders."""
        explanation = self.under(orders[1])[0].with_all_parts()
        seasonal = models.seasonal_orders(explanation.found.period) == orders[1]
        allowed = np.outer(np.equal(models.REGULAR_ORDERS, orders[0]), seasonal)
        return explanation, Fitted(explanation.found, allowed)

    def events(self, explanation: Explanation, fitted: Fitted) -> Events:
        """An explanation's events, with the places and units of the whole series."""
        breaks = explanation.found.breaks
        variance = breaks.variance

        def in_series(sizes: dict[int, float]) -> dict[int, float]:
            return {self.skipped + place: self.scale * sizes[place] for place in sorted(sizes)}

        return Events(
            in_series(explanation.outliers),
            in_series({start: fitted.steps[start] for start in breaks.levels}),
            self.skipped + breaks.pattern.start if breaks.pattern else None,
            variance._replace(start=self.skipped + variance.start) if variance else None,
        )

    @cached_property
    def of_changes(self) -> np.ndarray:
        """The probabilities of the orders [d, D] for the first differences of the series."""
        found = self.explanations[0].found
        variance = found.breaks.variance
        breaks = Breaks(
            variance=variance._replace(start=variance.start - 1) if variance else None,
            regressors=tuple(x.after(np.diff) for x in found.breaks.regressors),
        )
        changes = likelihoods(np.diff(found.y), found.period, breaks)
        return np.exp(changes.by_orders - changes.total)

    def needs_second_difference(self) -> bool:
        found = self.explanations[0].found
        has_room = len(found.y) > fewest_observations(found.period)
        return has_room and _likeliest(self.of_changes)[0] == 1

    def effects(self, fitted: Fitted) -> dict[str, float]:
        """The regressors' coefficients in a model, in the units of the series."""
        return self.taken_off | {name: self.scale * size for name, size in fitted.effects.items()}


def fewest_observations(period: int) -> int:
    return max(2 * period + 1, _FEWEST_OBSERVATIONS)


def judged(y: np.ndarray, period: int, regressors: Regressors = NO_REGRESSORS) -> Judged:
    """The explanations of a series, whose values must be finite."""
    return _judged(np.asarray(y, dtype=float).tobytes(), period, regressors)


def verdict(y: np.ndarray, period: int, regressors: Regressors = NO_REGRESSORS) -> Verdict:
    """The verdict on a series, whose values must be finite."""
    return _verdict(np.asarray(y, dtype=float).tobytes(), period, regressors)


# Several results on one series ask in turn, so the last few answers are kept.
@lru_cache(maxsize=2)
def _judged(values: bytes, period: int, regressors: Regressors) -> Judged:
    y = np.frombuffer(values)
    if len(y) < fewest_observations(period):
        raise SampleSizeError(
            f"Choosing the differences at period {period} needs at least "
            f"{fewest_observations(period)} observations; {len(y)} were given."
        )
    taken_off = {}
    if len(regressors.given) > _MOST_GIVEN:
        taken_off = rough_effects(regressors.given, y, period)
        y, regressors = y - regressors.path(taken_off), regressors._replace(given=())
    skipped = max(len(y) - min(_MOST_CYCLES * period, _MOST_OBSERVATIONS), 0)
    end = y[skipped:]
    scale = float(np.abs(end).max()) or 1.0
    ends = Regressors(*(tuple(x.after(lambda v: v[skipped:]) for x in xs) for xs in regressors))
    return Judged(explanations(end / scale, period, ends), skipped, scale, taken_off)


@lru_cache(maxsize=4)
def _verdict(values: bytes, period: int, regressors: Regressors) -> Verdict:
    series = _judged(values, period, regressors)
    best = series.explanations[0]
    log_masses = np.logaddexp.reduce([_log_masses(e) for e in series.explanations])
    few = some_roots(best, len(regressors.given) - len(series.taken_off))
    if few:  # they count for (d, D) = (0, 1), since the seasonal difference removes them
        log_masses[0, 1] = np.logaddexp(log_masses[0, 1], few.score)
    log_total = np.logaddexp.reduce(log_masses, axis=None)
    probabilities = np.exp(log_masses - log_total)

    # The root at 0 of 1 − L^S can stand in for a second difference; the changes tell them apart.
    if _likeliest(probabilities) == (1, 1) and series.needs_second_difference():
        probabilities, few = np.array([np.zeros(2), series.of_changes.sum(axis=0)]), None
    order, seasonal_order = _likeliest(probabilities)
    explanation, fitted = series.under(seasonal_order)
    events = series.events(explanation, fitted)
    is_clear = few is not None and np.exp(few.score - log_total) > _CLEAR
    if is_clear:  # those breaks made up for a model that does not fit
        events = Events(events.outliers, {}, None, None)
    return Verdict(
        period=period,
        orders=(order, seasonal_order),
        probabilities={(d, s): float(probabilities[d, s]) for d in (0, 1) for s in (0, 1)},
        some_roots=few.roots if few and is_clear else None,
        regular=fitted.regular,
        seasonal=fitted.seasonal,
        drift_t=fitted.drift_t,
        events=events,
        effects=series.effects(fitted),
        skipped=series.skipped,
    )


def _likeliest(probabilities: np.ndarray) -> tuple[int, int]:
    """The likelier D, and then the likelier d with it."""
    seasonal_order = int(probabilities.sum(axis=0).argmax())
    return int(probabilities[:, seasonal_order].argmax()), seasonal_order


def _log_masses(explanation: Explanation) -> np.ndarray:
    """The log posterior of an explanation with each pair of orders, as [d, D]."""
    return explanation.found.by_orders + explanation.log_odds
