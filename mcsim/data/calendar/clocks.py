"""Give local times the time zone whose summer time they follow."""

import zoneinfo
from itertools import product

import numpy as np
import pandas as pd

from mcsim.data.calendar.spacing import spacing_of

# One zone for each common rule of summer time.
_ZONES = [
    "Europe/London",
    "Europe/Berlin",
    "Europe/Helsinki",
    "Europe/Moscow",
    "America/New_York",
    "America/Mexico_City",
    "America/Sao_Paulo",
    "America/Santiago",
    "Australia/Sydney",
    "Pacific/Auckland",
    "Asia/Jerusalem",
    "Asia/Tehran",
    "Africa/Cairo",
]
_HOUR = 3600  # seconds
_CHANGES_TRIED_FIRST = 100  # A zone that misses one of these is ruled out without the other rows.


def is_skipped(times: pd.DatetimeIndex, zone: object) -> np.ndarray:
    """Which local times the clocks of the zone jump over."""
    as_summer_time = np.ones(len(times), bool)  # so that a repeated time does not become NaT too
    return times.tz_localize(zone, ambiguous=as_summer_time, nonexistent="NaT").isna()


def _is_repeated(times: pd.DatetimeIndex, zone: object) -> np.ndarray:
    """Which local times the clocks of the zone show twice."""
    return times.tz_localize(zone, ambiguous="NaT", nonexistent="shift_forward").isna()


def with_summer_time(
    times: pd.DatetimeIndex, again: np.ndarray, notes: list[str]
) -> pd.DatetimeIndex:
    """Times in a zone, if they skip or repeat an hour just where its clocks do.

    ``again`` marks the rows that repeat an earlier row's time.
    """
    spacing = spacing_of(times)
    if spacing is None or not 0 < spacing.seconds <= _HOUR:
        return times
    if not spacing.n_absent and not again.any():
        return times
    absent, repeated = spacing.absent(), times[again]

    def n_explained(lead: pd.Timedelta, zone: str) -> int:
        """How many absent and repeated times the zone accounts for; 0 if it lacks a given one."""
        count = is_skipped(absent - lead, zone).sum() + _is_repeated(repeated - lead, zone).sum()
        return count if count and not is_skipped(times - lead, zone).any() else 0

    # Power markets name an hour by its end, so there 03:00 is skipped and not 02:00.
    leads = (pd.Timedelta(0, "s"), pd.Timedelta(spacing.seconds, "s"))
    lead, zone = max(product(leads, _ZONES), key=lambda choice: n_explained(*choice))
    if not n_explained(lead, zone):
        return times
    moved = ", and moved from the end of each interval to its start" if lead else ""
    notes.append(
        f"The times skip or repeat an hour as clocks do in {zone}, so are put there{moved}."
    )
    if times[0] > times[-1]:  # Newest first: the row that repeats a time is the earlier one.
        again = times.isin(repeated) & ~again
    return (times - lead).as_unit(times.unit).tz_localize(zone, ambiguous=~again)


def with_offsets(
    times: pd.DatetimeIndex, offsets: np.ndarray, notes: list[str]
) -> pd.DatetimeIndex:
    """Local times in a zone that has their offsets from UTC, in seconds, if these vary."""
    # Hours need one clock to be evenly spaced across summer time; days need the local one.
    if np.ptp(offsets) == 0 or (times - times.normalize()).nunique() == 1:
        return times
    instants = (times - offsets.astype("m8[s]")).tz_localize("UTC")

    def fits(zone: str, rows: np.ndarray | slice) -> bool:
        return (instants[rows].tz_convert(zone).tz_localize(None) == times[rows]).all()

    changes = np.flatnonzero(np.diff(offsets))[:_CHANGES_TRIED_FIRST]
    around_changes = np.concatenate([changes, changes + 1])
    for zone in (*_ZONES, *sorted(zoneinfo.available_timezones())):
        if fits(zone, around_changes) and fits(zone, slice(None)):
            notes.append(f"The offsets from UTC are those of {zone}, so the times are put there.")
            return instants.tz_convert(zone)
    standard = offsets.min()
    notes.append(f"The offsets from UTC vary; all times are moved to UTC{standard / _HOUR:+g}.")
    return times - (offsets - standard).astype("m8[s]")
