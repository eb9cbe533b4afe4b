"""Settle on one reading for a whole column of dates."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, DataError
from mcsim.data.date_forms import CERTAIN, Readings, Stamp, read_date
from mcsim.data.spacing import Spacing, infer_spacing

_ROWS = {0: "daily", 1: "monthly", 3: "quarterly", 6: "half-yearly", 12: "annual"}


def parse_dates(
    labels: Sequence[str], date_format: str | None, period: int | None, notes: list[str]
) -> pd.DatetimeIndex:
    """The date of each label, all of which must read as dates.

    Where annual, quarterly and monthly rows are stacked, those of ``period`` or else the
    finest are kept, and the others are NaT.
    """
    readings = {label: read_date(label, date_format) for label in labels}
    candidates: dict[str, pd.DatetimeIndex] = {}
    remarks: dict[str, list[str]] = {}
    for form in _shared_forms(readings):
        stamps = {label: found.get(form) or found[CERTAIN] for label, found in readings.items()}
        if form == "fraction":  # A bare 1990 is then the first season, not the whole year.
            stamps = {label: stamp._replace(months=1) for label, stamp in stamps.items()}
        if date_format is None:
            _refuse_days_without_years(stamps)
        remarks[form] = []
        dates = _to_dates(_one_frequency(stamps, period, remarks[form]), remarks[form])
        candidate = pd.DatetimeIndex(np.array([dates.get(label) for label in labels], "M8[s]"))
        if not any(candidate.equals(other) for other in candidates.values()):
            candidates[form] = candidate
    form = next(iter(candidates))
    if len(candidates) > 1:
        example = next(label for label, found in reversed(readings.items()) if len(found) > 1)
        form = _only_regular_form(candidates, example)
        notes.append(
            f"Dates such as '{example}' are read as date_format={form}, "
            "the only reading that spaces them evenly."
        )
    notes += remarks[form]
    return candidates[form]


def _shared_forms(readings: dict[str, Readings]) -> list[str]:
    forms, decider = [CERTAIN], ""
    for label, found in readings.items():
        if CERTAIN in found:
            continue
        shared = [form for form in found if forms == [CERTAIN] or form in forms]
        if not shared:
            raise DataError(
                f"The dates '{decider}' and '{label}' are not written the same way. Correct one."
            )
        if shared != forms:
            forms, decider = shared, label
    return forms


def _only_regular_form(candidates: dict[str, pd.DatetimeIndex], example: str) -> str:
    spacings = {
        form: infer_spacing(dates.dropna().unique().sort_values())
        for form, dates in candidates.items()
    }
    regular = {form: spacing for form, spacing in spacings.items() if spacing}
    gapless = [form for form, spacing in regular.items() if not spacing.n_absent]
    if len(best := gapless or list(regular)) == 1:
        return best[0]
    choices = " or ".join(f"date_format={form}" for form in candidates)
    raise DataError(f"Dates such as '{example}' can be read in more than one way. Give {choices}.")


def _refuse_days_without_years(stamps: dict[str, Stamp]) -> None:
    short = [(label, s) for label, s in stamps.items() if s.months == 1 and 1 <= s.year <= 31]
    same_month = sum(a.month == b.month for (_, a), (_, b) in pairwise(short))
    if len(short) == len(stamps) and 2 * same_month > len(short):
        raise DataError(
            f"'{short[0][0]}' may be a month and a year or a day with no year. Give a "
            "date_format= such as %b-%y, or date_column=none to take the rows as they stand."
        )


def _one_frequency(
    stamps: dict[str, Stamp], period: int | None, notes: list[str]
) -> dict[str, Stamp]:
    lengths = sorted({stamp.months for stamp in stamps.values()})
    if len(lengths) == 1:
        return stamps
    # A spreadsheet turns some months into days, and they belong with the rest.
    if lengths[0] == 0:
        if any(stamp.day != 1 for stamp in stamps.values()):
            day = next(label for label, stamp in stamps.items() if not stamp.months)
            other = next(label for label, stamp in stamps.items() if stamp.months)
            raise DataError(f"The dates mix days such as '{day}' with periods such as '{other}'.")
        return stamps
    kept = next((months for months in lengths if 12 // months == period), lengths[0])
    others = " and ".join(
        f"period={12 // months} for the {_ROWS[months]}" for months in lengths if months != kept
    )
    notes.append(f"The file mixes frequencies. Took the {_ROWS[kept]} rows; give {others} ones.")
    return {label: stamp for label, stamp in stamps.items() if stamp.months == kept}


def _centuries(years: set[int]) -> dict[int, int]:
    """Two-digit years as one unbroken run that ends as late as it can without being future."""
    ordered = sorted(years)
    _, last = max((b - a, a) for a, b in pairwise([*ordered, ordered[0] + 100]))
    horizon = date.today().year + 1
    end = horizon - (horizon - last) % 100
    return {year: end - (last - year) % 100 for year in years}


def _to_dates(stamps: dict[str, Stamp], notes: list[str]) -> dict[str, datetime]:
    full: dict[int, int] = {}
    if short := {stamp.year for stamp in stamps.values() if stamp.year < 100}:
        full = _centuries(short)
        notes.append(f"Two-digit years are read as {min(full.values())} to {max(full.values())}.")
    offsets = {stamp.utc_offset for stamp in stamps.values()}
    # Hours need one clock to be evenly spaced across summer time; days need the local one.
    one_clock = len(offsets) > 1 and len({stamp.seconds for stamp in stamps.values()}) > 1
    standard = min(offsets)
    if one_clock:
        notes.append(f"The offsets from UTC vary; all times are moved to UTC{standard / 3600:+g}.")
    dates = {}
    for label, stamp in stamps.items():
        try:
            day = datetime(full.get(stamp.year, stamp.year), stamp.month, stamp.day)
        except ValueError:
            raise DataError(f"'{label}' is not a day of the calendar. Correct it.") from None
        shift = stamp.utc_offset - standard if one_clock else 0
        dates[label] = day + timedelta(seconds=stamp.seconds - shift)
    return dates


def parse_bound(key: str, value: Any, spacing: Spacing | None) -> datetime:
    """The first instant of ``start``, or the first instant after the period that ``end`` names."""
    text = str(value).removesuffix(" 00:00:00") if isinstance(value, date) else str(value)
    stamps = set(read_date(text.strip()).values())
    if len(stamps) > 1 and spacing:  # 1990:2 is a quarter in quarterly data.
        stamps = {stamp for stamp in stamps if stamp.months and stamp.months == spacing.months}
    if len(stamps) != 1 or min(stamps).year < 100:
        raise ConfigError(
            f"{key}={value} is not a clear date. Write it as 1990, 1990Q1, 1990-01 or 1990-01-31."
        )
    stamp = stamps.pop()
    first = _to_dates({text: stamp}, [])[text]
    if key == "start":
        return first
    if stamp.months:
        years, month = divmod(stamp.month - 1 + stamp.months, 12)
        return datetime(stamp.year + years, month + 1, 1)
    return first + (timedelta(seconds=1) if ":" in text else timedelta(days=1))
