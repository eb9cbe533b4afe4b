"""Regressors for what the calendar does to monthly and quarterly series, by name."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from dateutil.easter import easter

_CHANGE = "+diff"  # after a name: the change from the period before, as with transform=log+diff


def _leap_days(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    marches = (_years(starts, ends).astype("M8[M]") + 2).astype("M8[D]")
    last_days = marches - 1
    is_leap = last_days - last_days.astype("M8[M]") == np.timedelta64(28, "D")
    return _counted(last_days[is_leap], starts, ends)


def _around_easter(offsets: range) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    """The share of these days, counted from Easter Sunday, that falls in each period."""

    def shares(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        sundays = np.array([easter(day.year) for day in _years(starts, ends).tolist()], "M8[D]")
        return _counted(np.add.outer(sundays, offsets).ravel(), starts, ends) / len(offsets)

    return shares


def _years(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return np.arange(starts[0].astype("M8[Y]"), (ends[-1] - 1).astype("M8[Y]") + 1)


def _counted(days: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return days.searchsorted(ends) - days.searchsorted(starts)


class _Effect(NamedTuple):
    in_words: str
    of_periods: Callable[[np.ndarray, np.ndarray], np.ndarray]  # from their first days and ends


_EFFECTS = {
    "working_days": _Effect("working days", np.busday_count),
    "leap_year": _Effect("leap years", _leap_days),
    "easter": _Effect("Easter", _around_easter(range(-2, 2))),
    "before_easter": _Effect("the days before Easter", _around_easter(range(-8, 0))),
}
NAMES = (*_EFFECTS, *(name + _CHANGE for name in _EFFECTS))


@lru_cache(maxsize=16)
def columns(first: np.datetime64, months: int, nobs: int) -> dict[str, np.ndarray]:
    """Every regressor, for ``nobs`` periods of so many ``months`` from the month ``first`` on."""
    bounds = (first + months * np.arange(-1, nobs + 1)).astype("M8[D]")
    levels = {name: effect.of_periods(bounds[:-1], bounds[1:]) for name, effect in _EFFECTS.items()}
    changes = {name + _CHANGE: np.diff(x).astype(float) for name, x in levels.items()}
    return {name: x[1:].astype(float) for name, x in levels.items()} | changes


def in_words(name: str) -> str:
    """A user's own regressor keeps its name."""
    return _EFFECTS[name.removesuffix(_CHANGE)].in_words if name in NAMES else f"'{name}'"
