"""Settle on one reading for a whole column of dates."""

from collections.abc import Sequence
from datetime import date
from itertools import chain, pairwise

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, DataError
from mcsim.data.date_forms import BARE, CERTAIN, FY, HEADED, ISO, Readings, Stamp, read_date
from mcsim.data.fiscal import to_calendar
from mcsim.data.options import ReadOptions
from mcsim.data.spacing import Spacing, infer_spacing

_ROWS = {0: "daily", 1: "monthly", 3: "quarterly", 6: "half-yearly", 12: "annual"}
_WEEKDAYS = ("Monday", "Sunday", "Saturday", "Friday", "Thursday", "Wednesday", "Tuesday")


def parse_dates(
    labels: Sequence[str], options: ReadOptions, notes: list[str], fiscal: bool = False
) -> pd.DataFrame:
    """The local ``date`` and the ``utc_offset`` of distinct labels that all read as dates.

    Where annual, quarterly and monthly rows are stacked, those of the period asked for or else
    the finest are kept, and the others are left out. ``fiscal`` is what the heading says.
    """
    readings = _settle_numbers({label: read_date(label, options.date_format) for label in labels})
    candidates: dict[str, pd.DataFrame] = {}
    remarks: dict[str, list[str]] = {}
    for form in _shared_forms(readings):
        stamps = _as_frame([found.get(form) or found[CERTAIN] for found in readings.values()])
        stamps.index = pd.Index(labels, dtype=object)
        if fiscal:
            stamps["year_label"] = stamps.year_label.replace(BARE, HEADED)
        if form == "fraction":  # A bare 1990 is then the first season, not the whole year.
            stamps["months"] = 1
        if options.date_format is None:
            _refuse_days_without_years(stamps)
        said = remarks[form] = []
        stamps = _with_centuries(_one_frequency(stamps, options.period, said), said)
        stamps = to_calendar(stamps, options, said)
        candidate = stamps[["utc_offset"]].assign(date=_to_dates(stamps, said))
        if form in ("dmy", "mdy"):
            candidate = _unswapped(candidate, said)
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


def _unswapped(found: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A spreadsheet of another country stores 03/01 as the wrong day, and leaves 13/01 as text."""
    is_stored = np.array([bool(ISO.fullmatch(label)) for label in found.index])
    dates = pd.DatetimeIndex(found.date)
    if not is_stored.any() or _is_in_order(dates) or (is_stored != (dates.day <= 12)).any():
        return found
    stored = dates[is_stored]
    days = pd.to_datetime({"year": stored.year, "month": stored.day, "day": stored.month})
    swapped = dates.to_numpy().copy()
    swapped[is_stored] = days.to_numpy() + (stored - stored.normalize()).to_numpy()
    if not _is_in_order(pd.DatetimeIndex(swapped)):
        return found
    notes.append(
        "The dates up to the 12th of each month had their day and month swapped, as a spreadsheet "
        "of another country leaves them. They are swapped back, which puts the rows in order."
    )
    return found.assign(date=swapped)


def _is_in_order(dates: pd.DatetimeIndex) -> bool:
    return dates.is_monotonic_increasing or dates.is_monotonic_decreasing


def _as_frame(stamps: list[Stamp]) -> pd.DataFrame:
    numbers = np.fromiter(chain.from_iterable(stamps), np.int64)
    return pd.DataFrame(numbers.reshape(len(stamps), -1), columns=Stamp._fields)


def _settle_numbers(readings: dict[str, Readings]) -> dict[str, Readings]:
    """Whether labels such as 2010-11 are months, fiscal years or weeks."""
    doubtful = {
        label: found
        for label, found in readings.items()
        if "month" in found or "week" in found or "fiscal" in found
    }
    not_months = [label for label, found in doubtful.items() if "month" not in found]
    form = "month"
    if all("fiscal" in found for found in doubtful.values()) and (not_months or len(doubtful) > 1):
        form = "fiscal"
    elif len(not_months) > max(2, len(doubtful) / 3):  # Fewer would be typos among months.
        form = "week"
    for label, found in doubtful.items():
        if form not in found:
            raise DataError(f"'{label}' is not a {form}, as the other dates are. Correct it.")
    return readings | {label: {CERTAIN: found[form]} for label, found in doubtful.items()}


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


def _only_regular_form(candidates: dict[str, pd.DataFrame], example: str) -> str:
    spacings = {
        form: infer_spacing(pd.DatetimeIndex(dates.date).unique().sort_values())
        for form, dates in candidates.items()
    }
    regular = {form: spacing for form, spacing in spacings.items() if spacing}
    gapless = [form for form, spacing in regular.items() if not spacing.n_absent]
    if len(best := gapless or list(regular)) == 1:
        return best[0]
    choices = " or ".join(f"date_format={form}" for form in candidates)
    raise DataError(f"Dates such as '{example}' can be read in more than one way. Give {choices}.")


def _refuse_days_without_years(stamps: pd.DataFrame) -> None:
    short = (stamps.months == 1) & stamps.year.between(1, 31)
    if short.all() and 2 * (stamps.month.diff() == 0).sum() > len(stamps):
        raise DataError(
            f"'{stamps.index[0]}' may be a month and a year or a day with no year. Give a "
            "date_format= such as %b-%y, or date_column=none to take the rows as they stand."
        )


def _one_frequency(stamps: pd.DataFrame, period: int | None, notes: list[str]) -> pd.DataFrame:
    lengths = sorted(stamps.months.unique())
    if len(lengths) == 1:
        return stamps
    # A spreadsheet turns some months into days, and they belong with the rest.
    if lengths[0] == 0:
        if (stamps.day != 1).any() or stamps.week.any():
            day, other = stamps.months.idxmin(), stamps.months.idxmax()
            raise DataError(f"The dates mix days such as '{day}' with periods such as '{other}'.")
        return stamps
    kept = next((months for months in lengths if 12 // months == period), lengths[0])
    others = " and ".join(
        f"period={12 // months} for the {_ROWS[months]}" for months in lengths if months != kept
    )
    notes.append(f"The file mixes frequencies. Took the {_ROWS[kept]} rows; give {others} ones.")
    return stamps[stamps.months == kept]


def _with_centuries(stamps: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Two-digit years as one unbroken run that ends as late as it can without being future."""
    short = stamps.year < 100
    if not short.any():
        return stamps
    ordered = sorted(stamps.year[short].unique())
    _, last = max((b - a, a) for a, b in pairwise([*ordered, ordered[0] + 100]))
    horizon = date.today().year + 1
    full = horizon - (horizon - last) % 100 - (last - stamps.year) % 100
    notes.append(f"Two-digit years are read as {full[short].min()} to {full[short].max()}.")
    return stamps.assign(year=full.where(short, stamps.year))


def _to_dates(stamps: pd.DataFrame, notes: list[str]) -> np.ndarray:
    months = (12 * (stamps.year - 1970) + stamps.month - 1).to_numpy().astype("M8[M]")
    day = stamps.day.to_numpy()
    in_parts = day.max() in (2, 3) and len(day) > 0.9 * day.max() * len(np.unique(months)) > 10
    if in_parts and not stamps.seconds.any():
        notes.append(f"Days 1 to {day.max()} of each month are read as its equal parts.")
        day = 1 + (day - 1) * (30 // day.max())
    days = months.astype("M8[D]") + (day - 1)
    if (invalid := days.astype("M8[M]") != months).any():
        label = stamps.index[invalid.argmax()]
        raise DataError(f"'{label}' is not a day of the calendar. Correct it.")
    if (weekly := stamps.week.to_numpy() > 0).any():
        days[weekly] = _week_starts(stamps[weekly], notes)
    return days.astype("M8[s]") + stamps.seconds.to_numpy()


def _week_starts(stamps: pd.DataFrame, notes: list[str]) -> np.ndarray:
    """Week 1 holds 4 January. The day that starts a week decides which years have 53."""
    years, weeks = (stamps.year.to_numpy() - 1970).astype("M8[Y]"), stamps.week.to_numpy()
    fitting = {}
    for weekday in _WEEKDAYS:
        first = np.busday_offset(years.astype("M8[D]") + 3, 0, "backward", weekday[:3])
        starts = first + 7 * (weeks - 1)
        if ((starts + 3).astype("M8[Y]") == years).all():
            fitting[weekday] = starts
        if fitting and weekday != "Monday":  # Rarer calendars must not explain a gap away.
            break
    if not fitting:
        long_years = ", ".join(map(str, stamps.year[weeks == 53].unique()))
        raise DataError(
            f"No calendar of whole weeks has a week 53 in all of {long_years}. If that week is "
            "a part of one, add it to its neighbour; or date each week by its first day."
        )
    weekday = min(fitting, key=lambda day: np.ptp(fitting[day]))
    if weekday != "Monday":
        kind = ", as epidemiological (MMWR) weeks do" if weekday == "Sunday" else ""
        notes.append(
            f"The 53-week years are not ISO's, so weeks are taken to start on {weekday}{kind}."
        )
    return fitting[weekday]


def parse_bound(key: str, text: str, spacing: Spacing | None) -> np.datetime64:
    """The first instant of ``start``, or the first instant after the period that ``end`` names."""
    readings = read_date(text.strip())
    months = spacing.months if spacing else 0
    stamps = {readings["month"]} if "month" in readings else set(readings.values())
    if len(readings) > 1:  # 1990:2 is a quarter in quarterly data, and 2010-11 a year in annual.
        stamps = {s for s in readings.values() if months and s.months == months} or stamps
    if len(stamps) != 1 or min(stamps).year < 100 or (min(stamps).year_label >= FY and months < 12):
        raise ConfigError(
            f"{key}={text} is not a clear date. Write it as 1990, 1990Q1, 1990-01 or 1990-01-31."
        )
    stamp = stamps.pop()
    first = _to_dates(_as_frame([stamp]).set_axis([text]), [])[0]
    if stamp.week and key == "start":
        return first - np.timedelta64(1, "D")  # The file's weeks may start on Sunday.
    if key == "start":
        return first
    if stamp.months:
        return (first.astype("M8[M]") + stamp.months).astype("M8[s]")
    return first + (1 if ":" in text else 86_400 * (6 if stamp.week else 1))
