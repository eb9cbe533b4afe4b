"""Between a user's dates or row numbers, and positions in the sample that is tested."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError
from mcsim.core.messages import note
from mcsim.data.calendar.dates import parse_bound
from mcsim.data.calendar.spacing import Spacing, infer_spacing, name_rows, period_starts
from mcsim.data.frames import dates_of
from mcsim.data.observed import Observed
from mcsim.statistics.base import BaseTest
from mcsim.statistics.declarations import is_position

_YEARS = range(1000, 3000)  # whole numbers in an index that are taken to be years


def with_positions(
    kind: type[BaseTest], observed: Observed, options: Mapping[str, Any]
) -> dict[str, Any]:
    """The options, with each date, such as ``break_after``, as a position in the sample, from 1."""
    declared = [key for key, field in kind.model_fields.items() if is_position(field)]
    found = {key: _position(key, options[key], observed) for key in declared if key in options}
    return {**options, **found}


def label_at(observed: Observed, position: int) -> Any:
    """What the user calls an observation: its date or its year, or else its number as given."""
    if dates_of(observed.index) is not None:
        return observed.index[position - 1]
    labels = observed.index if _is_indexed_by_years(observed) else observed.numbers
    return int(labels[position - 1])


def name_at(observed: Observed, position: int) -> str:
    """``label_at`` as text, which an option reads back as that observation."""
    dates = dates_of(observed.index)
    if dates is None or isinstance(observed.index, pd.PeriodIndex):
        return str(label_at(observed, position))
    return name_rows(dates[[position - 1]], infer_spacing(dates))[0]


def named_place(observed: Observed, place: int) -> str:
    """For a sentence: a date, or such as ``observation 40``. A place counts from 0."""
    name = name_at(observed, place + 1)
    is_number = name == str(observed.numbers[place])
    return f"observation {name}" if is_number else name


def _position(key: str, given: Any, observed: Observed) -> Any:
    """Anything but a date or a whole number is left for the test to read, or to refuse."""
    if isinstance(given, str | date | pd.Period):
        return _of_date(key, given, observed)
    if type(given) in (int, float) and given % 1 == 0:
        return _of_number(key, int(given), observed)
    return given


def _of_number(key: str, number: int, observed: Observed) -> int:
    """A whole number is a year, or counts the values as they were given, before any trimming."""
    numbers, dates = observed.numbers, dates_of(observed.index)
    is_row = numbers[0] <= number <= numbers[-1]
    position = int(numbers.searchsorted(number, side="right"))
    if dates is not None and dates[0].year <= number <= dates[-1].year:
        year_end = _of_date(key, str(number), observed)
        if is_row:
            raise ConfigError(
                f"{key}={number} may be a year or the number of an observation. Write "
                f"{name_at(observed, year_end)} for the end of that year, or "
                f"{name_at(observed, position)} for that observation."
            )
        note(f"{key}={number} is read as a year, which ends with {name_at(observed, year_end)}.")
        return year_end
    if _is_indexed_by_years(observed) and number in observed.index:
        return int(observed.index.searchsorted(number, side="right"))
    if not is_row:
        span = "" if dates is None else f", from {observed.span}"
        raise ConfigError(
            f"{key}={number} is outside the sample, which has the observations {numbers[0]} to "
            f"{numbers[-1]}{span}."
        )
    return position


def _of_date(key: str, given: str | date | pd.Period, observed: Observed) -> int:
    """The last observation up to the end of the period, the day or the instant that is given."""
    dates = dates_of(observed.index)
    if dates is None:
        raise ConfigError(
            f"{key}={given!r} is not a number, and the series has no dates. Give the number of "
            "an observation, from 1, or a series with dates."
        )
    if given is pd.NaT:
        raise ConfigError(f"{key} is NaT, which is not a date.")
    spacing = infer_spacing(dates)
    starts = starts_of(observed.index, dates, spacing)
    if isinstance(given, str) and isinstance(observed.index, pd.PeriodIndex):
        # In an index of fiscal periods, 1983Q1 is not that of the calendar.
        periods_by_name = dict(zip(observed.index.astype(str), observed.index, strict=True))
        given = periods_by_name.get(given, given)
    if isinstance(given, pd.Period):
        is_reached = starts <= given.end_time
    elif isinstance(given, datetime):
        instant = pd.Timestamp(given)
        if instant.tz is not None and dates.tz is not None:
            instant = instant.tz_convert(dates.tz)
        is_reached = starts <= instant.tz_localize(None)
    else:
        is_reached = starts < parse_bound(key, str(given), spacing)
    position = int(np.count_nonzero(is_reached))
    if not 0 < position < len(dates):
        side = "before the start" if position == 0 else "at or after the end"
        raise ConfigError(f"{key}={given} is {side} of the sample, {observed.span}.")
    return position


def starts_of(
    index: pd.Index, dates: pd.DatetimeIndex, spacing: Spacing | None
) -> pd.DatetimeIndex:
    """When each observation begins by the local clock, though a later moment may date it."""
    local = dates.tz_localize(None)
    if isinstance(index, pd.PeriodIndex) or spacing is None or spacing.seconds:
        return local
    if not spacing.months:
        return local.normalize()
    if local[0].month % spacing.months == 0:  # as when March dates the first quarter
        return period_starts(local, spacing)
    return local.to_period("M").to_timestamp()


def _is_indexed_by_years(observed: Observed) -> bool:
    index = observed.index
    if observed.period != 1 or index.dtype.kind not in "iu" or not index.is_monotonic_increasing:
        return False
    could_count_rows = index[0] <= observed.numbers[-1]
    return int(index[0]) in _YEARS and int(index[-1]) in _YEARS and not could_count_rows
