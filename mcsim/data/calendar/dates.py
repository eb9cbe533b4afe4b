"""Settle on one reading for a whole column of dates."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, DataError
from mcsim.data.calendar.date_forms import (
    BARE,
    CERTAIN,
    FY,
    HEADED,
    ISO,
    Readings,
    Stamp,
    read_date,
)
from mcsim.data.calendar.fiscal import to_calendar
from mcsim.data.calendar.languages import in_english
from mcsim.data.calendar.spacing import BY_MONTHS, DAY, SECOND, Spacing, spacing_of
from mcsim.data.options import ReadOptions

# The days on which a week may start, the most usual first.
_WEEK_STARTS = ("Monday", "Sunday", "Saturday", "Friday", "Thursday", "Wednesday", "Tuesday")
_EPOCH = 1970  # the year from which NumPy counts dates
# Days 1 to 2, or 1 to 3, are parts of a month if nearly every month has them all, for long enough.
_SHARE_OF_PARTS, _FEWEST_PARTS = 0.9, 10


def parse_dates(
    labels: Sequence[str], options: ReadOptions, notes: list[str], fiscal: bool = False
) -> pd.DataFrame:
    """The local ``date`` and the ``utc_offset`` of each label; NaT if it is no date.

    Where annual, quarterly and monthly rows are stacked, those of the period asked for or else
    the finest are kept, and the others get NaT too. ``fiscal`` is what the heading says.
    """
    readings = {
        label: found for label in labels if (found := read_date(label, options.date_format))
    }
    if not readings:
        raise DataError(f"'{labels[0]}' is not read as a date. Check date_format=.")
    readings |= _settled_numbers(readings, options.period, notes)
    candidates: dict[str, pd.DataFrame] = {}
    remarks: dict[str, list[str]] = {}
    for form in _shared_forms(readings):
        rows = [found.get(form) or found[CERTAIN] for found in readings.values()]
        stamps = pd.DataFrame(rows, pd.Index(list(readings), dtype=object))
        if fiscal:
            stamps["year_label"] = stamps.year_label.replace(BARE, HEADED)
        if form == "fraction":  # A bare 1990 is then the first season, not the whole year.
            stamps["months"] = 1
        remarks[form] = []  # They become notes only if this form is chosen.
        stamps = _one_frequency(stamps, options.period, remarks[form])
        stamps = _with_centuries(stamps, options.date_format, remarks[form])
        stamps = to_calendar(stamps, options, remarks[form])
        if form in ("dmy", "mdy"):
            stamps = _unswapped(stamps, remarks[form])
        candidate = stamps[["utc_offset"]].assign(date=_to_dates(stamps, remarks[form]))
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
    return candidates[form].reindex(labels)


def _unswapped(stamps: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The dates with day and month swapped back, if that puts them in order.

    A spreadsheet of another country stores 03/01 as the wrong day, and leaves 13/01 as text.
    """
    is_stored = np.array([bool(ISO.fullmatch(label)) for label in stamps.index])
    if not is_stored.any() or (is_stored != (stamps.day <= 12)).any() or _is_in_order(stamps):
        return stamps
    swapped = stamps.copy()
    swapped.loc[is_stored, ["day", "month"]] = stamps.loc[is_stored, ["month", "day"]].to_numpy()
    if not _is_in_order(swapped):
        return stamps
    notes.append(
        "The dates up to the 12th of each month had their day and month swapped, as a spreadsheet "
        "of another country leaves them. They are swapped back, which puts the rows in order."
    )
    return swapped


def _is_in_order(stamps: pd.DataFrame) -> bool:
    dates = pd.Index(_to_dates(stamps, []))
    return dates.is_monotonic_increasing or dates.is_monotonic_decreasing


def _settled_numbers(
    readings: dict[str, Readings], period: int | None, notes: list[str]
) -> dict[str, Readings]:
    """All labels such as 2010-11 or 201011, taken as months, quarters, fiscal years or weeks."""
    doubtful = {
        label: found
        for label, found in readings.items()
        if "month" in found or "week" in found or "fiscal" in found
    }
    not_months = [label for label, found in doubtful.items() if "month" not in found]
    weeks = {label: found["week"] for label, found in doubtful.items() if "week" in found}
    numbers = {label: stamp.week for label, stamp in weeks.items()}
    form = "month"
    if all("fiscal" in found for found in doubtful.values()) and (not_months or len(doubtful) > 1):
        form = "fiscal"
    elif len(not_months) > max(2, len(doubtful) / 3):  # Fewer would be typos among months.
        form = "week"
    elif len(not_months) > 1 and set(map(numbers.get, not_months)) == {13} and period != 13:
        notes.append(
            f"Month 13, as in '{not_months[0]}', is taken as the whole year. If the year has 13 "
            "periods, give date_column=none and period=13."
        )
        doubtful |= {one: {form: Stamp(weeks[one].year, months=12)} for one in not_months}
    elif set(numbers.values()) == {1, 2, 3, 4} and sum(map(str.isdecimal, numbers)) > 4:
        # As with 2008:01, the spacing decides between January to April and four quarters.
        quarters = {label: read_date(f"{one.year}Q{one.week}") for label, one in weeks.items()}
        return {one: {"%Y%m": doubtful[one][form], "%Y%q": quarters[one][CERTAIN]} for one in weeks}
    for label, found in doubtful.items():
        if form not in found:
            raise DataError(f"'{label}' is not a {form}, as the other dates are. Correct it.")
    return {label: {CERTAIN: found[form]} for label, found in doubtful.items()}


def _shared_forms(readings: dict[str, Readings]) -> list[str]:
    """The date formats under which every label can be read."""
    forms = [CERTAIN]
    decider = ""  # the label that last narrowed them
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


def _only_regular_form(candidates: dict[str, pd.DataFrame], example: str) -> str:
    spacings = {form: spacing_of(pd.Index(found.date)) for form, found in candidates.items()}
    regular = {form: spacing for form, spacing in spacings.items() if spacing}
    gapless = [form for form, spacing in regular.items() if not spacing.n_absent]
    best = gapless or list(regular)
    if len(best) == 1:
        return best[0]
    choices = " or ".join(f"date_format={form}" for form in candidates)
    raise DataError(f"Dates such as '{example}' can be read in more than one way. Give {choices}.")


def _one_frequency(stamps: pd.DataFrame, period: int | None, notes: list[str]) -> pd.DataFrame:
    lengths = sorted(stamps.months.unique())
    if lengths[0] == 0 < lengths[-1] and ((stamps.day != 1).any() or stamps.week.any()):
        day, other = stamps.months.idxmin(), stamps.months.idxmax()
        raise DataError(f"The dates mix days such as '{day}' with periods such as '{other}'.")
    # A spreadsheet turns some months into their first days, and they belong with the rest.
    if len(lengths) == 1 or lengths[0] == 0:
        return stamps
    kept = next((months for months in lengths if 12 // months == period), lengths[0])
    others = " and ".join(
        f"period={12 // months} for the {BY_MONTHS[months]}" for months in lengths if months != kept
    )
    notes.append(
        f"The file mixes frequencies. Took the {BY_MONTHS[kept]} rows; give {others} ones."
    )
    return stamps[stamps.months == kept]


def _with_centuries(stamps: pd.DataFrame, form: str | None, notes: list[str]) -> pd.DataFrame:
    """Two-digit years as one unbroken run that ends as late as it can without being future."""
    short = stamps.year < 100
    if not short.any():
        return stamps
    # Jan-01, Jan-02, Jan-03 are more likely three days than the Januaries of three years.
    may_be_day = (stamps.months == 1) & stamps.year.between(1, 31)
    if form is None and may_be_day.all() and (stamps.month.diff() == 0).mean() > 0.5:
        raise DataError(
            f"'{stamps.index[0]}' may be a month and a year or a day with no year. Give a "
            "date_format= such as %b-%y, or date_column=none to take the rows as they stand."
        )
    ordered = sorted(stamps.year[short].unique())
    # On a circle of 100 years, the run ends where the widest gap starts.
    gaps = [(after - year, year) for year, after in pairwise([*ordered, ordered[0] + 100])]
    _, last = max(gaps)
    horizon = date.today().year + 1
    last_in_full = horizon - (horizon - last) % 100
    full = last_in_full - (last - stamps.year) % 100
    notes.append(f"Two-digit years are read as {full[short].min()} to {full[short].max()}.")
    return stamps.assign(year=full.where(short, stamps.year))


def _to_dates(stamps: pd.DataFrame, notes: list[str]) -> np.ndarray:
    months = (12 * (stamps.year - _EPOCH) + stamps.month - 1).to_numpy().astype("M8[M]")
    day = stamps.day.to_numpy()
    if _are_parts_of_months(day, months) and not stamps.seconds.any():
        notes.append(f"Days 1 to {day.max()} of each month are read as its equal parts.")
        day = 1 + (day - 1) * (30 // day.max())
    days = months.astype("M8[D]") + (day - 1) * DAY
    invalid = days.astype("M8[M]") != months
    if invalid.any():
        label = stamps.index[invalid.argmax()]
        raise DataError(f"'{label}' is not a day of the calendar. Correct it.")
    weekly = stamps.week.to_numpy() > 0
    if weekly.any():
        days[weekly] = _week_starts(stamps[weekly], notes)
    return days.astype("M8[s]") + stamps.seconds.to_numpy() * SECOND


def _are_parts_of_months(day: np.ndarray, months: np.ndarray) -> bool:
    """Whether 2010/04/01 and 2010/04/02 stand for the halves of April, or likewise for thirds."""
    if day.max() not in (2, 3):
        return False
    nearly_all = _SHARE_OF_PARTS * day.max() * len(np.unique(months))
    return len(day) > nearly_all > _FEWEST_PARTS


def _week_starts(stamps: pd.DataFrame, notes: list[str]) -> np.ndarray:
    """Week 1 holds 4 January. The day that starts a week decides which years have 53."""
    years = (stamps.year.to_numpy() - _EPOCH).astype("M8[Y]")
    weeks = stamps.week.to_numpy()
    january_4 = years.astype("M8[D]") + 3 * DAY
    fitting = {}
    for weekday in _WEEK_STARTS:
        first = np.busday_offset(january_4, 0, roll="backward", weekmask=weekday[:3])
        starts = first + 7 * (weeks - 1) * DAY
        middles = starts + 3 * DAY  # A week belongs to the year of its fourth day.
        if (middles.astype("M8[Y]") == years).all():
            fitting[weekday] = starts
        if fitting and weekday != "Monday":  # Rarer calendars must not explain a gap away.
            break
    if not fitting:
        long_years = ", ".join(map(str, stamps.year[weeks == 53].unique()))
        raise DataError(
            f"No calendar of whole weeks has a week 53 in all of {long_years}. If that week is "
            "a part of one, add it to its neighbour; or date each week by its first day."
        )
    weekday = min(fitting, key=lambda day: np.ptp(fitting[day]))  # the one that leaves fewest gaps
    if weekday != "Monday":
        kind = ", as epidemiological (MMWR) weeks do" if weekday == "Sunday" else ""
        notes.append(
            f"The 53-week years are not ISO's, so weeks are taken to start on {weekday}{kind}."
        )
    return fitting[weekday]


def parse_bound(key: str, text: str, spacing: Spacing | None) -> np.datetime64:
    """The first instant of ``start``, or the first instant after the period that ``end`` names."""
    months = spacing.months if spacing else 0
    readings = read_date(in_english([text.strip()])[0])
    stamps = {readings["month"]} if "month" in readings else set(readings.values())
    if len(readings) > 1 and months:
        # 1990:2 is a quarter in quarterly data, and 2010-11 a year in annual.
        stamps = {stamp for stamp in readings.values() if stamp.months == months} or stamps
    stamp = stamps.pop() if len(stamps) == 1 else None
    # It may also lack its century, or the month in which its fiscal year starts.
    if stamp is None or stamp.year < 100 or (stamp.year_label >= FY and months < 12):
        raise ConfigError(
            f"{key}={text} is not a clear date. Write it as 1990, 1990Q1, 1990-01 or 1990-01-31."
        )
    first = _to_dates(pd.DataFrame([stamp], [text]), [])[0]
    if stamp.week and spacing and spacing.name == "weekly":
        first -= DAY  # Its weeks may start a day before ISO's Monday.
    if key == "start":
        return first
    if stamp.months:
        return (first.astype("M8[M]") + np.timedelta64(stamp.months, "M")).astype("M8[s]")
    if stamp.week:
        return first + 7 * DAY
    has_time = ":" in text
    return first + (SECOND if has_time else DAY)
