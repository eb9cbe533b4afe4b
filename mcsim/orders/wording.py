"""A verdict in words: the filter, how sure it is, what it allows for, and what it misses."""

from collections.abc import Callable, Collection, Iterable
from typing import Any

import numpy as np

from mcsim.core.limits import MAX_PERIOD
from mcsim.core.text import listed
from mcsim.orders import misfit
from mcsim.orders.regressors import Regressors
from mcsim.orders.verdict import Events, Verdict, judged, verdict
from mcsim.seasonal import calendar_effects
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.polynomials import written_in_factors

_MOST_DATES = 3  # that a sentence lists
_MOST_REGRESSORS = 4  # likewise
_SUREST = 0.99  # no comparison of approximate models is surer than this
# By the orders (d, D).
_ADVICE = {
    (0, 0): "Do not difference the series: it is stationary around a trend{and_pattern}.",
    (1, 0): "Take first differences, 1 - L{pattern_is_stable}.",
    (0, 1): "Take seasonal differences, {filter}: the seasonal pattern keeps changing.",
    (1, 1): "Take first and seasonal differences, {filter}: level and pattern both keep changing.",
}
# A forecast needs these, since a model that lacks them returns to one level, or stays at the last.
_TERMS = {
    "dummies+trend": "a trend and seasonal dummies",
    "const+trend": "a trend",
    "dummies": "a drift and seasonal dummies",
    "const": "a drift",
}
_WORTH_NAMING = 0.1  # the second-best orders are named from this probability on


def filter_of(found: Verdict) -> str:
    """Such as ``1``, ``1 + L^2`` or ``(1 - L)(1 - L^12)``."""
    if found.orders == (1, 1):
        return f"(1 - L)(1 - L^{found.period})"
    return written_in_factors(found.roots) if found.roots else "1"


def in_words(found: Verdict, name_of: Callable[[int], str], fits: bool) -> list[str]:
    """The filter, how sure it is, and what it allows for. ``name_of`` names a place, from 0."""
    sentences = [_advice(found), _confidence(found, fits)]
    if events := events_in_words(found.events, name_of):
        sentences.append(f"It allows for {events}.")
    if found.effects:
        sentences.append(f"It is net of {effects_in_words(found.effects)}.")
    if found.terms in _TERMS:
        sentences.append(f"An ARIMA model with these orders needs {_TERMS[found.terms]} too.")
    if found.skipped:
        sentences.append(f"It rests on the series from {name_of(found.skipped)} on.")
    return sentences


def _advice(found: Verdict) -> str:
    if found.some_roots:
        names = listed(map(freq.name, found.some_roots))
        return f"Apply the filter {filter_of(found)}: the series has unit roots at {names} only."
    has_seasons = found.period > 1
    return _ADVICE[found.orders].format(
        filter=filter_of(found),
        and_pattern=" and any fixed seasonal pattern" if has_seasons else "",
        pattern_is_stable=", and fit any seasonal pattern with dummies" if has_seasons else "",
    )


def _confidence(found: Verdict, fits: bool) -> str:
    others = {orders: p for orders, p in found.probabilities.items() if orders != found.orders}
    rival = max(others, key=others.__getitem__)
    probability = probability_in_words(found.probabilities[found.orders])
    text = f"The orders {_written_orders(found.orders)} have a probability of {probability}"
    if not fits:
        text += ", but only among models that do not fit this series"
    elif others[rival] > found.probabilities[found.orders]:
        seasonal_order = found.orders[1]
        share = sum(found.probabilities[order, seasonal_order] for order in (0, 1))
        text += f"; D is chosen first, and D = {seasonal_order} has {share:.0%} with either d"
    elif others[rival] >= _WORTH_NAMING:
        text += f", against {others[rival]:.0%} for {_written_orders(rival)}"
    return f"{text}."


def _written_orders(orders: tuple[int, int]) -> str:
    regular, seasonal = orders
    return f"d = {regular}, D = {seasonal}"


def effects_in_words(names: Iterable[str]) -> str:
    """Such as "the effects of working days and Easter"."""
    causes = list(dict.fromkeys(map(calendar_effects.in_words, names)))
    if len(causes) > _MOST_REGRESSORS:
        return f"the effects of {len(causes)} regressors"
    return f"the effect{'s' if len(causes) > 1 else ''} of {listed(causes)}"


def misfits(y: np.ndarray, period: int, regressors: Regressors) -> list[str]:
    """What the series has that none of the models does, each with its remedy."""
    found, series = verdict(y, period, regressors), judged(y, period, regressors)
    sentences = advice_on_logs(y, period, regressors)
    if found.orders[0] and series.needs_second_difference():
        sentences.append(
            "The first differences seem to have a unit root too, and the models stop at d = 1. "
            "Diagnose the first differences, and add 1 to their d."
        )
    if cycle := misfit.cycle_left(series):
        remedy = f"Try period={cycle.lag}." if cycle.lag <= MAX_PERIOD else "Take it off first."
        sentences.append(
            f"A longer cycle remains: the residuals have an autocorrelation of "
            f"{cycle.correlation:.2f} at lag {cycle.lag}. {remedy}"
        )
    return sentences


def advice_on_logs(y: np.ndarray, period: int, regressors: Regressors) -> list[str]:
    logged = misfit.in_logs(y, period, regressors)
    if not logged:
        return []
    return [
        "The swings grow with the level, and the models fit the logarithm far better, with "
        f"{_written_orders(logged.orders)}. Take logs (transform=log)."
    ]


def listed_events(found: Verdict, label_of: Callable[[int], Any]) -> list[dict[str, Any]]:
    """A row for each outlier and break, in order of time."""
    events = found.events
    rows = [(place, "outlier", size) for place, size in events.outliers.items()]
    rows += [(place, "level shift", size) for place, size in events.level_shifts.items()]
    if events.pattern_shift is not None:
        rows.append((events.pattern_shift, "pattern shift", float("nan")))
    if events.variance_break:
        rows.append((events.variance_break.start, "variance break", events.variance_break.ratio))
    return [
        {"event": kind, "date": label_of(place), "size": size} for place, kind, size in sorted(rows)
    ]


def events_in_words(events: Events, name_of: Callable[[int], str]) -> str:
    """Such as "an outlier at 1970Q3 and a level shift from 1974Q1"; empty if there are none."""

    def dates(places: Collection[int]) -> str:
        names = [name_of(place) for place in list(places)[:_MOST_DATES]]
        more = len(places) - len(names)
        return listed([*names, f"{more} more"] if more else names)

    words = []
    if events.outliers:
        kind = "an outlier" if len(events.outliers) == 1 else "outliers"
        words.append(f"{kind} at {dates(events.outliers)}")
    if events.level_shifts:
        kind = "a level shift" if len(events.level_shifts) == 1 else "level shifts"
        words.append(f"{kind} from {dates(events.level_shifts)}")
    if events.pattern_shift is not None:
        words.append(f"a new seasonal pattern from about {name_of(events.pattern_shift)}")
    if events.variance_break:
        start, ratio = events.variance_break
        words.append(f"shocks {ratio:.2g} times as large from about {name_of(start)}")
    if len(words) > 1 and any(" and " in part for part in words):
        return f"{'; '.join(words[:-1])}; and {words[-1]}"
    return listed(words) if words else ""


def probability_in_words(probability: float) -> str:
    return f"over {_SUREST:.0%}" if probability > _SUREST else f"{probability:.0%}"
