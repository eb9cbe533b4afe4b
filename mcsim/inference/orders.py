"""How often to difference a series, and that verdict in words."""

from typing import Any

from numpy.typing import ArrayLike

from mcsim.core.messages import note
from mcsim.core.text import listed
from mcsim.data.observed import Observed
from mcsim.inference.examine import screened
from mcsim.inference.positions import label_at, named_place
from mcsim.orders.verdict import Verdict, verdict
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.polynomials import written_in_factors
from mcsim.statistics.checks import events_in_words, probability_in_words

# By the orders (d, D).
_ADVICE = {
    (0, 0): "Do not difference the series: it is stationary around a trend{and_pattern}.",
    (1, 0): "Take first differences, 1 - L{pattern_is_stable}.",
    (0, 1): "Take seasonal differences, {filter}: the seasonal pattern keeps changing.",
    (1, 1): "Take first and seasonal differences, {filter}: level and pattern both keep changing.",
}
_WORTH_NAMING = 0.1  # the second-best orders are named from this probability on


def differencing_orders(y: ArrayLike, *, period: int | None = None) -> tuple[int, int]:
    """How many first and seasonal differences a series needs: the d and D of a seasonal ARIMA.

    Parameters
    ----------
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed. Take logs first if its swings grow with its level.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.

    Returns
    -------
    tuple of int
        (d, D), each 0 or 1. After the filter (1 − L)^d (1 − L^period)^D the series is stationary,
        but for any trend and fixed seasonal pattern. So with D = 0 it may need seasonal dummies.

    Raises
    ------
    ConfigError
        If the period is wrong or unknown.
    DataError
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

    See Also
    --------
    diagnose : The same verdict, with how sure it is, the outliers and breaks, and two tests.
    apply_each : This for many series at once.

    Notes
    -----
    It compares some 1,900 seasonal ARIMA models by the likelihood of (1 − L)(1 − L^period)y, which
    all four orders share. It allows for outliers, level shifts, one new seasonal pattern and one
    break in variance. A unit root at only some seasonal frequencies gives (0, 1). Nothing is
    simulated or compiled. Of a long series it uses the last 500 cycles or 10,000 observations.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> shocks = np.random.default_rng(0).standard_normal((30, 4))
    >>> mcsim.differencing_orders(shocks.cumsum(axis=0).ravel(), period=4)
    (0, 1)
    >>> mcsim.differencing_orders((shocks.cumsum() + np.tile([5, 0, -3, 1], 30)), period=4)
    (1, 0)
    """
    observed = screened(y, period)
    for caution in observed.cautions:  # the pair that is returned has no room for them
        note(caution)
    return verdict(observed.values, observed.period).orders


def filter_of(found: Verdict) -> str:
    """Such as ``1``, ``1 + L^2`` or ``(1 - L)(1 - L^12)``."""
    if found.orders == (1, 1):
        return f"(1 - L)(1 - L^{found.period})"
    return written_in_factors(found.roots) if found.roots else "1"


def in_words(found: Verdict, observed: Observed) -> list[str]:
    """The filter, how sure it is, and any outlier or break."""
    sentences = [_advice(found), _confidence(found)]
    if events := events_in_words(found.events, lambda place: named_place(observed, place)):
        sentences.append(f"It allows for {events}.")
    if found.skipped:
        sentences.append(f"It rests on the series from {named_place(observed, found.skipped)} on.")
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


def listed_events(found: Verdict, observed: Observed) -> list[dict[str, Any]]:
    """A row for each outlier and break, in order of time."""
    events = found.events
    rows = [(place, "outlier", size) for place, size in events.outliers.items()]
    rows += [(place, "level shift", size) for place, size in events.level_shifts.items()]
    if events.pattern_shift is not None:
        rows.append((events.pattern_shift, "pattern shift", float("nan")))
    if events.variance_break:
        rows.append((events.variance_break.start, "variance break", events.variance_break.ratio))
    return [
        {"event": kind, "date": label_at(observed, place + 1), "size": size}
        for place, kind, size in sorted(rows)
    ]
