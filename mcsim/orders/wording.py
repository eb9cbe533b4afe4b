"""A verdict in words: the filter, how sure it is, and any outlier or break."""

from collections.abc import Callable, Collection
from typing import Any

from mcsim.core.text import listed
from mcsim.orders.verdict import Events, Verdict
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.polynomials import written_in_factors

_MOST_DATES = 3  # that a sentence lists
_SUREST = 0.99  # no comparison of approximate models is surer than this
# By the orders (d, D).
_ADVICE = {
    (0, 0): "Do not difference the series: it is stationary around a trend{and_pattern}.",
    (1, 0): "Take first differences, 1 - L{pattern_is_stable}.",
    (0, 1): "Take seasonal differences, {filter}: the seasonal pattern keeps changing.",
    (1, 1): "Take first and seasonal differences, {filter}: level and pattern both keep changing.",
}
_WORTH_NAMING = 0.1  # the second-best orders are named from this probability on


def filter_of(found: Verdict) -> str:
    """Such as ``1``, ``1 + L^2`` or ``(1 - L)(1 - L^12)``."""
    if found.orders == (1, 1):
        return f"(1 - L)(1 - L^{found.period})"
    return written_in_factors(found.roots) if found.roots else "1"


def in_words(found: Verdict, name_of: Callable[[int], str]) -> list[str]:
    """The filter, how sure it is, and any outlier or break. ``name_of`` names a place, from 0."""
    sentences = [_advice(found), _confidence(found)]
    if events := events_in_words(found.events, name_of):
        sentences.append(f"It allows for {events}.")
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


def _confidence(found: Verdict) -> str:
    others = {orders: p for orders, p in found.probabilities.items() if orders != found.orders}
    rival = max(others, key=others.__getitem__)
    probability = probability_in_words(found.probabilities[found.orders])
    text = f"The orders {_written_orders(found.orders)} have a probability of {probability}"
    if others[rival] >= _WORTH_NAMING:
        text += f", against {others[rival]:.0%} for {_written_orders(rival)}"
    return f"{text}."


def _written_orders(orders: tuple[int, int]) -> str:
    regular, seasonal = orders
    return f"d = {regular}, D = {seasonal}"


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
