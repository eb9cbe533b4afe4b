"""Give local times the time zone whose summer time they follow."""

import zoneinfo

import numpy as np
import pandas as pd

from mcsim.data.spacing import infer_spacing

# One zone for each common rule of summer time.
_ZONES = [
    *("Europe/London", "Europe/Berlin", "Europe/Helsinki", "Europe/Moscow", "America/New_York"),
    *("America/Mexico_City", "America/Sao_Paulo", "America/Santiago", "Australia/Sydney"),
    *("Pacific/Auckland", "Asia/Jerusalem", "Asia/Tehran", "Africa/Cairo"),
]


def is_skipped(times: pd.DatetimeIndex, zone: object) -> np.ndarray:
    """Which local times the clocks of the zone jump over."""
    return times.tz_localize(zone, np.ones(len(times), bool), nonexistent="NaT").isna()


def with_summer_time(
    times: pd.DatetimeIndex, again: np.ndarray, notes: list[str]
) -> pd.DatetimeIndex:
    """Times in a zone, if they skip or repeat an hour just where its clocks do.

    ``again`` marks the rows that repeat an earlier row's time.
    """
    spacing = infer_spacing(times.unique().sort_values())
    if spacing is None or not 0 < spacing.seconds <= 3600 or not (spacing.n_absent or again.any()):
        return times
    absent, repeated = spacing.absent(), times[again]

    def explained(choice: tuple[pd.Timedelta, str]) -> int:
        lead, zone = choice
        ambiguous = (repeated - lead).tz_localize(zone, "NaT", "shift_forward").isna()
        count = is_skipped(absent - lead, zone).sum() + ambiguous.sum()
        return count if count and not is_skipped(times - lead, zone).any() else 0

    # Power markets name an hour by its end, so there 03:00 is skipped and not 02:00.
    leads = (pd.Timedelta(0, "s"), pd.Timedelta(spacing.seconds, "s"))
    lead, zone = max(((lead, zone) for lead in leads for zone in _ZONES), key=explained)
    if not explained((lead, zone)):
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
    changes = np.flatnonzero(np.diff(offsets))[:100]
    for zone in (*_ZONES, *sorted(zoneinfo.available_timezones())):
        rows = (np.r_[changes, changes + 1], slice(None))  # The few are quick to rule a zone out.
        if all((instants[at].tz_convert(zone).tz_localize(None) == times[at]).all() for at in rows):
            notes.append(f"The offsets from UTC are those of {zone}, so the times are put there.")
            return instants.tz_convert(zone)
    standard = offsets.min()
    notes.append(f"The offsets from UTC vary; all times are moved to UTC{standard / 3600:+g}.")
    return times - (offsets - standard).astype("m8[s]")
