"""Years that do not start in January: find where they start, and give calendar dates."""

from calendar import month_name

import numpy as np
import pandas as pd

from mcsim.core.errors import DataError
from mcsim.data.calendar.date_forms import CALENDAR, FY, HEADED, SPAN
from mcsim.data.options import ReadOptions

_ASK = "Give fiscal_start=, the month in which the year starts"
# Where nothing calls the years fiscal, the rows' order must show it clearly: they cover this share
# of a year, and the calendar's order has this many times as many steps against their direction.
_SHORTEST_SPAN = 0.75
_TIMES_WORSE = 4


def to_calendar(stamps: pd.DataFrame, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    """Stamps, in the file's order and indexed by label, with calendar years and months.

    The season that starts the year is ``given`` by the user, or ``shown`` by the rows' order.
    """
    label, example = stamps.year_label.max(), stamps.year_label.idxmax()
    weekly = stamps.week.any()
    seasons = stamps.week if weekly else stamps.month
    shown = _start_shown(stamps.year.to_numpy(), seasons.to_numpy(), called_fiscal=label >= HEADED)
    given = None if weekly else options.fiscal_start
    if label == CALENDAR and not _full_dates_are_fiscal(stamps, shown, given):
        return stamps
    # Q1 to Q4 in that order count from the fiscal year's start, and are not the calendar's.
    only_numbered = weekly or (stamps.numbered | (stamps.months == 12)).all()
    counts_from_start = shown == 1 and only_numbered
    if not counts_from_start:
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
    if counts_from_start:
        months_since_january = (start - 1) + (stamps.month - 1)
        years_later, month = np.divmod(months_since_january, 12)
        return stamps.assign(year=years + years_later, month=month + 1)
    return stamps.assign(year=np.where(seasons < start, years + 1, years))


def _refuse_unclear_start(stamps: pd.DataFrame, shown: int | None, given: int | None) -> None:
    label = stamps.year_label.max()
    is_unclear = shown is None or (shown == 1 and label == SPAN)  # 2010-11 cannot start in January.
    if given is None and label >= HEADED and is_unclear:
        raise DataError(
            f"'{stamps.year_label.idxmax()}' names a fiscal year, but the order of the seasons "
            f"does not show where it starts. {_ASK}. Numbered months are then the calendar's; "
            "head them 'fiscal month' if they count from that start."
        )
    if given and shown and 1 not in (given, shown):
        # Quarters named by their last month show a later start, but no row lies between the two.
        between = stamps.month.between(min(given, shown), max(given, shown), inclusive="left")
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
    remark = f"The file's years start in {start}."
    if label == SPAN:
        notes.append(remark)
        return stamps.year
    named_by = options.fiscal_label or ("end" if label == FY else "start")
    years = stamps.year - 1 if named_by == "end" else stamps.year
    other = "start" if named_by == "end" else "end"
    notes.append(
        f"{remark} Each is taken to be labelled by the calendar year of its {named_by}, so the "
        f"year of '{example}' starts in {start} {years[example]}; fiscal_label={other} says "
        "otherwise."
    )
    return years


def _full_dates_are_fiscal(stamps: pd.DataFrame, shown: int | None, start: int | None) -> bool:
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


def _start_shown(years: np.ndarray, seasons: np.ndarray, called_fiscal: bool) -> int | None:
    """The season that starts the year, if the file's order shows one."""
    distinct = pd.unique(years * 100 + seasons)  # each pair once, in the file's order
    years, seasons = np.divmod(distinct, 100)
    if np.count_nonzero(np.diff(years)) > len(years) / 2:  # a grid melted season by season
        by_year = np.argsort(years, kind="stable")
        years, seasons = years[by_year], seasons[by_year]
    same_year = np.diff(years) == 0
    cycle = max(12, seasons.max())  # months, or weeks

    def misfit(start: int) -> tuple[int, int]:
        """The steps against the file's direction, and the span that the dates would cover."""
        places = (seasons - start) % cycle
        forward = np.diff(places)[same_year] > 0
        return min(forward.sum(), (~forward).sum()), np.ptp(years * cycle + places)

    best = min([1, *pd.unique(seasons).tolist()], key=misfit)
    against, span = misfit(best)
    against_calendar, calendar_span = misfit(1)
    if called_fiscal and against_calendar == 0:
        return best if span < calendar_span else 1
    # A few shuffled rows can look like a rotation, but a short one, or one that opens gaps.
    longest_span = calendar_span + 1 if cycle > 12 else calendar_span  # A year may lack week 53.
    plausible = called_fiscal or _SHORTEST_SPAN * cycle <= span <= longest_span
    if plausible and _TIMES_WORSE * against < against_calendar:
        return best
    most_years_in_order = against_calendar < len(set(years)) / 2
    return 1 if most_years_in_order else None
