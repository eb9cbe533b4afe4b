"""The calendar behind a run of dates: their spacing, period, seasons and gaps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError

SECONDS_IN_DAY = 86_400
DAY, SECOND = np.timedelta64(1, "D"), np.timedelta64(1, "s")
_LISTED = 8  # names in a message
BY_MONTHS = {1: "monthly", 2: "bimonthly", 3: "quarterly", 6: "half-yearly", 12: "annual"}
_BY_DAYS = {1: ("daily", 7), 7: ("weekly", 52), 14: ("fortnightly", 26), 28: ("four-weekly", 13)}
_BY_SECONDS = {3600: "hourly", 1800: "half-hourly"}
# Parts of each month or year, with their name and the days between them
_BY_PARTS = {
    ("M", 2): ("half-monthly", 15),
    ("M", 3): ("every ten days", 10),
    ("Y", 52): ("52 weeks a year", 7),  # Stata's, which start anew on each 1 January
}
_SHORTEST_MONTH = 28  # days
_SHORTEST_MONTHLY_STEP = np.timedelta64(20, "D")  # 31 May and 1 June are days, not months.
_PART_TOLERANCE = 2  # days by which a half or a third of a month may differ from 15 or 10
_THREE_WEEKS = 21  # days, after which a weekday that never comes is no accident


@dataclass(frozen=True)
class Spacing:
    """A regular grid of dates, and where the observed dates lie on it."""

    name: str
    period: int | None
    positions: np.ndarray  # of the observed dates on the grid, from 0
    date_at: Callable[[np.ndarray], np.ndarray]
    first_season: int = 1
    months: int = 0  # in one step, if the step is whole months
    seconds: int = 0  # in one step, if that is under a day

    @property
    def n_absent(self) -> int:
        return int(self.positions[-1]) + 1 - len(self.positions)

    def absent(self) -> pd.DatetimeIndex:
        """The dates of the grid that were not observed."""
        skipped = np.flatnonzero(np.bincount(self.positions) == 0)
        return pd.DatetimeIndex(self.date_at(skipped).astype("M8[s]"))


def infer_spacing(dates: pd.DatetimeIndex) -> Spacing | None:
    """The spacing of sorted, distinct dates, or None if they fill under half of any grid."""
    if len(dates) < 2:
        return None
    wall = dates.tz_localize(None).to_numpy().astype("M8[s]", copy=False)
    spacing = None
    may_have_a_day_each = wall[-1] - wall[0] > np.timedelta64(len(wall) - 2, "D")
    if may_have_a_day_each:
        spacing = _by_months(wall) or _by_parts(wall, "M") or _by_days(wall) or _by_parts(wall, "Y")
    spacing = spacing or _by_seconds(wall, wall[0])
    if dates.tz is None or (spacing and not spacing.n_absent):
        return spacing
    # Summer time bends the wall clock, so elapsed time may be regular where it is not.
    elapsed = dates.tz_convert(None).to_numpy().astype("M8[s]")
    return _by_seconds(elapsed, wall[0]) or spacing


def spacing_of(index: pd.Index) -> Spacing | None:
    """The spacing of any index: in any order, with repeats, or without dates."""
    if not isinstance(index, pd.DatetimeIndex):
        return None
    is_tidy = index.is_monotonic_increasing and index.is_unique  # Sorting a long one is slow.
    return infer_spacing(index if is_tidy else index.unique().sort_values())


def period_starts(dates: pd.DatetimeIndex, spacing: Spacing | None) -> pd.DatetimeIndex:
    """Move monthly to annual dates to the first day of their period; leave the others."""
    if spacing is None or not spacing.months or spacing.period is None:
        return dates
    rows, distinct = dates.tz_localize(None).factorize()  # A long panel repeats few dates.
    months = distinct.to_numpy().astype("M8[M]").astype(np.int64)
    starts = (months - months % spacing.months).astype("M8[M]")
    return pd.DatetimeIndex(starts.astype("M8[s]")[rows])


def _on_grid(ticks: np.ndarray) -> tuple[int, np.ndarray] | None:
    """The step of the grid that rising integers fill more than half of, and their places on it."""
    jumps = np.diff(ticks)
    step = int(jumps.min())
    if step <= 0:
        return None
    places = (ticks[-1] - ticks[0]) // step + 1
    if len(ticks) <= places / 2:
        return None
    if jumps.max() == step:
        return step, np.arange(len(ticks))
    if (jumps % step).any():
        return None
    return step, (ticks - ticks[0]) // step


def _by_months(wall: np.ndarray) -> Spacing | None:
    months = wall.astype("M8[M]")
    grid = _on_grid(months.astype(np.int64))
    four_weekly = len(wall) > 2 and (np.diff(wall) == np.timedelta64(28, "D")).all()
    if grid is None or four_weekly or np.diff(wall).max() < _SHORTEST_MONTHLY_STEP:
        return None
    step, positions = grid
    return Spacing(
        name=BY_MONTHS.get(step, f"every {step} months"),
        period=None if 12 % step else 12 // step,
        positions=positions,
        date_at=lambda at: months[0] + (at * step).astype("m8[M]"),
        first_season=int(months[0].astype(np.int64)) % 12 // step + 1,
        months=step,
    )


def _by_parts(wall: np.ndarray, unit: str) -> Spacing | None:
    """Dates on the same few days of each month ("M") or year ("Y")."""
    wholes = wall.astype(f"M8[{unit}]")
    day = (wall.astype("M8[D]") - wholes).astype(np.int64)
    if unit == "M":
        day[day + 1 >= _SHORTEST_MONTH] = day.max()  # any month's end
    marks, part = np.unique(day, return_inverse=True)
    parts = len(marks)
    name, days = _BY_PARTS.get((unit, parts), ("", 0))
    if (
        not name
        or len(wall) < min(2 * parts, 53)
        or abs(np.diff(marks) - days).max() > _PART_TOLERANCE
    ):
        return None
    ticks = wholes.astype(np.int64) * parts + part
    grid = _on_grid(ticks)
    if grid is None or grid[0] > 1:
        return None

    def date_at(at: np.ndarray) -> np.ndarray:
        whole, place = np.divmod(ticks[0] + at, parts)
        first_day, next_first = (start.astype(wholes.dtype) for start in (whole, whole + 1))
        return np.minimum(first_day + marks[place] * DAY, next_first - DAY)

    period = 12 * parts if unit == "M" else parts
    return Spacing(name, period, grid[1], date_at, first_season=int(ticks[0]) % period + 1)


def _by_days(wall: np.ndarray) -> Spacing | None:
    days = wall.astype("M8[D]")
    ticks = days.astype(np.int64)
    grid = _on_grid(ticks)
    if grid is None:
        return None
    step, positions = grid
    # Day 0, 1 January 1970, was a Thursday; the mask starts on Monday.
    worked = np.bincount((ticks + 3) % 7, minlength=7) > 0
    weekdays = worked[:5].all() and not worked[5:].any() and positions[-1] >= 7
    other_working_week = worked.sum() in (5, 6) and positions[-1] > _THREE_WEEKS
    if step == 1 and (weekdays or other_working_week):
        mask = worked.tolist()
        return Spacing(
            name="weekdays" if weekdays else f"{sum(mask)} days a week",
            period=sum(mask),
            positions=np.busday_count(days[0], days, weekmask=mask),
            date_at=lambda at: np.busday_offset(days[0], at, weekmask=mask),
        )
    name, period = _BY_DAYS.get(step, (f"every {step} days", None))
    return Spacing(name, period, positions, lambda at: days[0] + (at * step).astype("m8[D]"))


def _by_seconds(clock: np.ndarray, first: np.datetime64) -> Spacing | None:
    grid = _on_grid(clock.view(np.int64))
    if grid is None:
        return None
    step, positions = grid
    name = _BY_SECONDS.get(step, f"every {step} seconds")
    period, season = None, 1
    if step % SECONDS_IN_DAY == 0:
        name, period = _BY_DAYS.get(step // SECONDS_IN_DAY, (name, None))
    elif SECONDS_IN_DAY % step == 0:
        period = SECONDS_IN_DAY // step
        since_midnight = int(first.astype(np.int64)) % SECONDS_IN_DAY
        season = since_midnight // step + 1
    seconds = step if step < SECONDS_IN_DAY else 0
    return Spacing(
        name, period, positions, lambda at: first + at * step * SECOND, season, seconds=seconds
    )


def check_period(period: object) -> int:
    """``period`` as an integer from 1, or a ConfigError."""
    rule = "period is the number of observations in a cycle, a whole number from 1"
    if isinstance(period, bool) or not isinstance(period, Real):
        raise ConfigError(f"period={period!r} is not a number: {rule}.")
    value = float(period)
    if not 1 <= value < np.inf:
        raise ConfigError(f"period={period} is out of range: {rule}.")
    if not value.is_integer():
        raise ConfigError(f"period={period} is not whole: {rule}. Try period={round(value)}.")
    return int(value)


def name_rows(labels: pd.Index, spacing: Spacing | None) -> list[str]:
    """Dates as precisely as their spacing needs; row positions as observation numbers."""
    if not isinstance(labels, pd.DatetimeIndex):
        return [f"observation {position + 1}" for position in labels]
    months = spacing.months if spacing else 0
    if months:
        return list(
            map(str, labels.tz_localize(None).to_period({12: "Y", 3: "Q"}.get(months, "M")))
        )
    timed = (spacing and spacing.seconds) or any(date.hour or date.minute for date in labels)
    width = len("2000-01-31 12:00" if timed else "2000-01-31")
    return [str(date)[:width] for date in labels]


def list_rows(labels: pd.Index, spacing: Spacing | None) -> str:
    """The first few rows by name, and a count of the rest."""
    return abridge(name_rows(labels[:_LISTED], spacing), len(labels))


def abridge(names: Sequence[str], total: int | None = None) -> str:
    """The first few of ``names``, and a count of the rest."""
    rest = (total or len(names)) - len(names[:_LISTED])
    return ", ".join(names[:_LISTED]) + (f" and {rest} more" if rest else "")


def describe_span(labels: pd.Index, spacing: Spacing | None) -> str:
    """Such as ``1913-01 to 2014-12`` or ``observations 1 to 240``."""
    if not isinstance(labels, pd.DatetimeIndex):
        return f"observations {labels[0] + 1} to {labels[-1] + 1}"
    return " to ".join(name_rows(labels[[0, -1]], spacing))


def describe_unevenness(dates: pd.DatetimeIndex) -> str:
    """Where sorted dates with no spacing depart furthest from their usual step."""
    jumps = (dates[1:] - dates[:-1]).total_seconds().to_numpy()
    worst = int(np.abs(np.log(jumps / np.median(jumps))).argmax())
    before, after = name_rows(dates[worst : worst + 2], None)
    return f"the dates are not evenly spaced ({before} is followed by {after})"
