"""Keep seasons from drifting: the tests count them by position, but clocks and years do not."""

from calendar import THURSDAY
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mcsim.data.calendar.clocks import is_skipped
from mcsim.data.calendar.spacing import SECONDS_IN_DAY, Spacing, list_rows, spacing_of

# The spacings and periods that stand for a year, but fall a day or two short of it.
_WEEKS_IN_YEAR = {("weekly", 52), ("fortnightly", 26), ("four-weekly", 13)}
_YEARLY = {*_WEEKS_IN_YEAR, ("daily", 365)}
_EXTRA = {
    "weekly": "each 53rd week",
    "fortnightly": "each 27th fortnight",
    "four-weekly": "each year's 14th value",
    "daily": "leap days",
}
_MEAN_DAYS = {"year": 365.2425, "month": 365.2425 / 12}
_DAYS_IN_52_WEEKS = 364
_NEAR_A_CYCLE = 0.04  # A period within this share of a year or a month is meant as one.
_FEWEST_CYCLES = 3  # to estimate a seasonal pattern from
_CLEARLY_BETTER = 4  # standard deviations by which a fit must beat that of the usual alignment
_CLEARLY_SLIDING = 2.5  # the t ratio from which a pattern is said to move with the dates
_TINY = 1e-300  # added to a variance, which is zero for an exact pattern


@dataclass(frozen=True)
class Alignment:
    """One way to put values in their seasons: the rows to use, with -1 where one is filled in."""

    rows: np.ndarray
    dates: pd.DatetimeIndex
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()


def alignments(
    dates: pd.DatetimeIndex, spacing: Spacing, period: int | None
) -> tuple[list[Alignment], pd.DatetimeIndex]:
    """The alignments that leave no gap, the usual one first; or none, and the dates absent."""
    as_given = Alignment(np.arange(len(dates)), dates)
    absent = spacing.absent()
    found = []
    if not len(absent) and len(dates) < 2 * (period or 0):  # too short for seasons to drift
        return [as_given], absent
    if dates.tz is not None and spacing.seconds:
        wall = dates.tz_localize(None)
        local = spacing_of(wall)
        if local and local.seconds == spacing.seconds:
            skipped = is_skipped(local.absent(), dates.tz)
            absent = local.absent()[~skipped]
            found = [] if len(absent) else _by_clock(wall, local)
        elif (wall - dates.tz_convert(None)).nunique() > 1:  # The offset from UTC changes.
            caution = (
                "Summer time moves the local hours of these observations, so a pattern that "
                "follows the clock shifts and can look unstable. Resample them by the local "
                "clock, or test a span with no change of the clocks."
            )
            as_given = replace(as_given, cautions=(caution,))
    elif (spacing.name, period) in _YEARLY:
        found = _by_year(dates, spacing, absent)
    elif period:
        as_given = replace(as_given, cautions=_inexact_period(dates, period))
    if found and found[0].notes:
        kept = "Seasons are counted by position, as that fits these values better than the dates."
        as_given = replace(as_given, notes=(kept,))
    if not spacing.n_absent:
        found.append(as_given)
    return found, absent


def align(
    values: np.ndarray, choices: list[Alignment], spacing: Spacing, period: int
) -> tuple[np.ndarray, Alignment]:
    """The values under the first alignment, unless another fits them clearly better."""
    chosen = choices[0]
    testable = period > 1 and len(values) >= _FEWEST_CYCLES * period
    if len(choices) > 1 and testable:
        misfits = [_misfit(_filled(values, choice.rows, period), period) for choice in choices]
        gain = len(values) * (misfits[0] - min(misfits))
        # Without a pattern, the gain is the difference of two χ²(period − 1) variables.
        deviation = 2 * np.sqrt(period)
        if gain > _CLEARLY_BETTER * deviation:
            chosen = choices[int(np.argmin(misfits))]
    values = _filled(values, chosen.rows, period)
    if testable and (spacing.name, period) in _WEEKS_IN_YEAR and _slides(values, chosen, period):
        caution = (
            f"A year is not {period} {spacing.name} steps, so a season's dates move by some days "
            "from year to year, and this pattern moves with them. That can look like unstable "
            "seasons or a seasonal unit root. Test monthly means, or remove the yearly pattern "
            "by the day of the year first."
        )
        chosen = replace(chosen, cautions=(caution,))
    return values, chosen


def _by_clock(wall: pd.DatetimeIndex, local: Spacing) -> list[Alignment]:
    """Fill in each local time that summer time skips, and leave out each that it repeats."""
    again, absent = wall.duplicated(), local.absent()
    changes = []
    if len(absent):
        changes.append(f"filled in {list_rows(absent, local)}")
    if again.any():
        changes.append(f"left out the second {list_rows(wall[again], local)}")
    if not changes:
        return []
    kept = np.flatnonzero(~again)
    grid = wall[kept].union(absent)
    among_kept = wall[kept].get_indexer(grid)
    rows = np.where(among_kept < 0, -1, kept[among_kept])
    note = f"Seasons follow the local clock across summer time: {'; '.join(changes)}."
    return [Alignment(rows, grid, (note,))]


def _by_year(
    dates: pd.DatetimeIndex, spacing: Spacing, absent: pd.DatetimeIndex
) -> list[Alignment]:
    """Leave out each leap day, or each week or fortnight that is one too many for its year."""

    def is_extra(days: pd.DatetimeIndex, shift: int) -> np.ndarray:
        if spacing.name == "daily":
            return (days.month == 2) & (days.day == 29)
        return (days.tz_localize(None) + pd.Timedelta(days=shift)).day_of_year > _DAYS_IN_52_WEEKS

    # ISO gives a week to the year of its Thursday; other calendars go by another of its days.
    to_thursday = THURSDAY - dates[0].weekday()
    shifts = [to_thursday, *range(-3, 4)] if spacing.name == "weekly" else [0]
    found = []
    for shift in dict.fromkeys(shifts):
        extra = is_extra(dates, shift)
        if is_extra(absent, shift).all():
            note = f"Seasons follow the calendar: left out {_EXTRA[spacing.name]}, "
            notes = (f"{note}{list_rows(dates[extra], spacing)}.",) if extra.any() else ()
            found.append(Alignment(np.flatnonzero(~extra), dates[~extra], notes))
    return found


def _inexact_period(dates: pd.DatetimeIndex, period: int) -> tuple[str, ...]:
    """A caution if the period stands for a year or a month, and drifts from it by a season."""
    days = (dates[-1] - dates[0]).total_seconds() / SECONDS_IN_DAY
    for cycle, length in _MEAN_DAYS.items():
        exact = length * (len(dates) - 1) / days
        drift_per_cycle = abs(period - exact)  # in seasons
        if drift_per_cycle < _NEAR_A_CYCLE * exact and drift_per_cycle * days / length >= 1:
            return (
                f"A {cycle} has {exact:.2f} of these observations, not {period}, so a pattern "
                f"that follows the {cycle} drifts through the seasons and can look unstable. Use "
                "period=365 for days or 52 for weeks, or test monthly means.",
            )
    return ()


def _filled(values: np.ndarray, rows: np.ndarray, period: int) -> np.ndarray:
    """A skipped time gets the mean of a cycle before and after, moved to meet its neighbours.

    A straight line between the neighbours would cut across the pattern, and so be an outlier.
    """
    if (rows >= 0).all():
        return values[rows]
    known = pd.DataFrame(values[rows])
    known[rows < 0] = np.nan
    if len(rows) < 2 * period + 2:  # There may be no cycle on either side.
        return known.interpolate().to_numpy().reshape(-1, *values.shape[1:])
    from_before, from_after = (
        cycle + (known - cycle).interpolate(limit_area="inside")
        for cycle in (known.shift(period), known.shift(-period))
    )
    mean = (from_before.fillna(from_after) + from_after.fillna(from_before)) / 2
    return known.fillna(mean).interpolate().to_numpy().reshape(-1, *values.shape[1:])


def _pattern_and_noise(values: np.ndarray, period: int) -> tuple[np.ndarray, np.ndarray]:
    """Each value's seasonal mean, and what is left of it, about a moving average of one cycle."""
    frame = pd.DataFrame(values) / np.maximum(np.abs(values).max(axis=0), np.finfo(float).tiny)
    deviations = frame - frame.rolling(period, center=True).mean().ffill().bfill()
    pattern = deviations.groupby(np.arange(len(frame)) % period).transform("mean")
    return pattern.to_numpy(), (deviations - pattern).to_numpy()


def _whitened(values: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The values under the filter that removes the first autocorrelation of ``noise``."""
    rho = (noise[1:] * noise[:-1]).sum(axis=0) / ((noise**2).sum(axis=0) + _TINY)
    return values[1:] - rho * values[:-1]


def _misfit(values: np.ndarray, period: int) -> float:
    """The log variance that fixed seasons leave, averaged over the units."""
    _, noise = _pattern_and_noise(values, period)
    return float(np.log((_whitened(noise, noise) ** 2).mean(axis=0) + _TINY).mean())


def _slides(values: np.ndarray, alignment: Alignment, period: int) -> bool:
    """Whether values are high where their dates are late on a rising pattern, and the reverse."""
    pattern, noise = _pattern_and_noise(values, period)
    days = pd.Series((alignment.dates - alignment.dates[0]).total_seconds() / SECONDS_IN_DAY)
    # By how many days each date is later in its year than is usual for its season.
    late = days - days.index * _MEAN_DAYS["year"] / period
    late -= late.groupby(days.index % period).transform("mean")
    effect = _whitened(np.gradient(pattern, axis=0) * late.to_numpy()[:, None], noise)
    scores = (effect * _whitened(noise, noise) / (noise.var(axis=0) + _TINY)).sum(axis=1)
    return bool(scores.sum() > _CLEARLY_SLIDING * np.sqrt((scores**2).sum()))
