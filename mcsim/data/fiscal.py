"""Years that do not start in January: find where they start, and give calendar dates."""

from calendar import month_name

import numpy as np
import pandas as pd

from mcsim.core.errors import DataError
from mcsim.data.date_forms import CALENDAR, FY, HEADED, SPAN
from mcsim.data.options import ReadOptions

_ASK = "Give fiscal_start=, the month in which the year starts"


def to_calendar(stamps: pd.DataFrame, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    """Stamps, in the file's order and indexed by label, with calendar years and months."""
    label, example = stamps.year_label.max(), stamps.year_label.idxmax()
    weekly = stamps.week.any()
    seasons = stamps.week if weekly else stamps.month
    shown = _start_shown(stamps.year.to_numpy(), seasons.to_numpy(), marked=label >= HEADED)
    # Q1 to Q4 in that order count from the fiscal year's start, and are not the calendar's.
    counted = shown == 1 and (weekly or (stamps.numbered | (stamps.months == 12)).all())
    given = None if weekly else options.fiscal_start
    if label == CALENDAR and not _rotated_dates(stamps, shown, given):
        return stamps
    if not counted:
        _refuse_unclear_start(stamps, shown, given)
    start = given or shown or 1
    if start == 1:
        if label >= HEADED and not given:
            notes.append(
                f"Fiscal years, as in '{example}', are dated as if they started in January "
                f"({stamps.year[example]} here). {_ASK}, for their true dates."
            )
        return stamps
    years = _first_years(stamps, f"week {start}" if weekly else month_name[start], options, notes)
    if counted:
        later, month = np.divmod(stamps.month + start - 2, 12)
        return stamps.assign(year=years + later, month=month + 1)
    return stamps.assign(year=years + (seasons < start))


def _refuse_unclear_start(stamps: pd.DataFrame, shown: int | None, given: int | None) -> None:
    label = stamps.year_label.max()
    if given is None and label >= HEADED and (shown is None or (shown, label) == (1, SPAN)):
        raise DataError(
            f"'{stamps.year_label.idxmax()}' names a fiscal year, but the order of the seasons "
            f"does not show where it starts. {_ASK}. Numbered months are then the calendar's; "
            "head them 'fiscal month' if they count from that start."
        )
    if given and shown and 1 not in (given, shown):
        between = stamps.month.between(*sorted((given, shown)), inclusive="left")
        if between.any():
            raise DataError(
                f"fiscal_start={given} contradicts the file, whose years start in "
                f"{month_name[shown]}."
            )


def _first_years(
    stamps: pd.DataFrame, start: str, options: ReadOptions, notes: list[str]
) -> pd.Series:
    """The calendar year in which each stamp's fiscal year starts."""
    label, example = stamps.year_label.max(), stamps.year_label.idxmax()
    said = f"The file's years start in {start}."
    if label == SPAN:
        notes.append(said)
        return stamps.year
    named = options.fiscal_label or ("end" if label == FY else "start")
    years, other = (stamps.year - 1, "start") if named == "end" else (stamps.year, "end")
    notes.append(
        f"{said} Each is taken to be labelled by the calendar year of its {named}, so the year of "
        f"'{example}' starts in {start} {years[example]}; fiscal_label={other} says otherwise."
    )
    return years


def _rotated_dates(stamps: pd.DataFrame, shown: int | None, start: int | None) -> bool:
    """Whether full dates carry fiscal years, which only the user can confirm."""
    rotated = shown not in (None, 1)
    if start is None and rotated and stamps.year.nunique() > 1:
        raise DataError(
            f"Within each year the dates run on from {'week' if stamps.week.any() else 'month'} "
            f"{shown} past the year's end, so the years may be fiscal. Give "
            f"fiscal_start={shown} if they are, or fiscal_start=1 to sort the dates as written."
        )
    if start not in (None, 1) and not rotated:
        raise DataError(f"fiscal_start={start} was given, but '{stamps.index[0]}' is a full date.")
    return start is not None


def _start_shown(years: np.ndarray, seasons: np.ndarray, marked: bool) -> int | None:
    """The season that starts the year, if the file's order shows one; ``marked`` as fiscal."""
    years, seasons = np.divmod(pd.unique(years * 100 + seasons), 100)
    if 2 * np.count_nonzero(np.diff(years)) > len(years):  # a grid melted season by season
        by_year = np.argsort(years, kind="stable")
        years, seasons = years[by_year], seasons[by_year]
    same_year = np.diff(years) == 0
    cycle = max(12, seasons.max())

    def misfit(start: int) -> tuple[int, int]:
        """The steps against the file's direction, and the span that the dates would cover."""
        places = (seasons - start) % cycle
        forward = np.diff(places)[same_year] > 0
        return min(forward.sum(), (~forward).sum()), np.ptp(years * cycle + places)

    best = min([1, *pd.unique(seasons).tolist()], key=misfit)
    (against, span), (against_calendar, calendar_span) = misfit(best), misfit(1)
    if marked and against_calendar == 0:
        return best if span < calendar_span else 1
    # A few shuffled rows can look like a rotation, but a short one, or one that opens gaps.
    plausible = marked or 0.75 * cycle <= span <= calendar_span + (cycle > 12)
    if plausible and 4 * against < against_calendar:
        return best
    return 1 if 2 * against_calendar < len(set(years)) else None
