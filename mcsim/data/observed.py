"""Check a user's series or panel and find its period, before any test sees it."""

from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, DataError
from mcsim.data.spacing import (
    Spacing,
    abridge,
    check_period,
    describe_span,
    describe_unevenness,
    infer_spacing,
    list_rows,
)

_IGNORE_DATES = (
    "To take the values as consecutive all the same, pass them without dates "
    "(y.to_numpy(), or date_column=none for a file) and give period=."
)


@dataclass(frozen=True, eq=False)
class Observed:
    """Finite, evenly spaced values, oldest first, with their calendar."""

    values: np.ndarray  # (nobs,) for a series, (nobs, units) for a panel
    period: int
    first_season: int  # 1 is January, Q1 or hour 0; also 1 where the calendar does not say
    index: pd.Index
    name: str
    units: tuple[str, ...]
    notes: tuple[str, ...]
    cautions: tuple[str, ...] = ()  # why a test of these values may mislead, with the remedy

    @property
    def span(self) -> str:
        """Such as ``1913-01 to 2014-12`` or ``observations 1 to 240``."""
        dates = _dates_of(self.index)
        if dates is None:
            return describe_span(pd.RangeIndex(len(self.index)), None)
        return describe_span(dates, infer_spacing(dates))


def observe(y: Any, period: int | float | None = None) -> Observed:
    """Check one series: an array, a list, a Series or a DataFrame of one column.

    The period is ``period``, else that of the dates, else ``y.attrs["period"]``. Missing
    values at the ends are trimmed; gaps, infinities and repeated dates inside are refused.
    """
    values = _as_floats(y)
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        raise DataError(
            f"Expected one series, but the data have shape {values.shape}. "
            "Choose one column, or use a panel test."
        )
    name = y.columns[0] if isinstance(y, pd.DataFrame) else getattr(y, "name", None)
    return _observe(y, values, period, "y" if name is None else str(name), ())


def observe_panel(data: Any, period: int | float | None = None) -> Observed:
    """Check a panel with a row per date and a column per unit, and cut it to the common span."""
    values = _as_floats(data)
    if values.ndim != 2:
        raise DataError(
            "Expected a panel, with a row per date and a column per unit, "
            f"but the data have shape {values.shape}."
        )
    labels = data.columns if isinstance(data, pd.DataFrame) else range(1, values.shape[1] + 1)
    units = pd.Index([str(label) for label in labels])
    if units.has_duplicates:
        repeated = list(units[units.duplicated()].unique())
        raise DataError(f"Each unit needs a name of its own, but {abridge(repeated)} is repeated.")
    return _observe(data, values, period, "panel", tuple(units))


def _observe(
    data: Any, values: np.ndarray, period: object, name: str, units: tuple[str, ...]
) -> Observed:
    chosen = None if period is None else check_period(period)
    labelled = isinstance(data, pd.Series | pd.DataFrame)
    index = data.index if labelled else pd.RangeIndex(len(values))
    notes: list[str] = []
    dates = _dates_of(index)
    if dates is None:
        notes += _doubts_about_order(index)
    elif not dates.is_monotonic_increasing:
        was = "newest first" if dates.is_monotonic_decreasing else "out of order"
        notes.append(f"The dates were {was}; they are now sorted oldest first.")
        order = dates.argsort()
        values, index, dates = values[order], index[order], dates[order]
    if dates is not None and dates.has_duplicates:
        repeated = list_rows(dates[dates.duplicated()].unique(), infer_spacing(dates.unique()))
        raise DataError(f"Duplicate dates: {repeated}. Keep one row for each date.")

    kept = _common_span(np.isnan(values).reshape(len(values), -1), units, notes)
    rows = (pd.RangeIndex(len(values)) if dates is None else dates)[kept]
    values = np.ascontiguousarray(values[kept])
    spacing = None if dates is None else infer_spacing(rows)
    attrs = data.attrs if labelled else {}
    # attrs outlive resampling, so with dates they count only for the spacing they were set for.
    attrs_apply = dates is None or (spacing is not None and attrs.get("spacing") == spacing.name)
    if chosen is None and attrs_apply and attrs.get("period") is not None:
        chosen = check_period(attrs["period"])
    if dates is not None:
        _refuse_absent_dates(rows, spacing, chosen)
    _refuse_non_finite(values, rows, spacing, units)
    chosen, first_season = _calendar(chosen, spacing, notes)
    return Observed(values, chosen, first_season, index[kept], name, units, tuple(notes))


def _as_floats(data: Any) -> np.ndarray:
    """A float64 copy, with NaN for whatever is missing or masked."""
    try:
        raw = np.asarray(data)
    except ValueError:
        raise DataError("The data are ragged: their rows differ in length.") from None
    if raw.ndim == 0:
        hint = " To test a file, read it with read_series." if isinstance(data, str) else ""
        raise DataError(
            f"Expected an array, a list or a pandas object, not {type(data).__name__}.{hint}"
        )
    if raw.size == 0:
        raise DataError("The data are empty.")
    if raw.dtype.kind == "O":
        missing = pd.isna(raw)
        for value in raw[~missing]:
            if isinstance(value, bool) or not isinstance(value, Real | Decimal):
                raise DataError(
                    f"The values must be real numbers, but one is {value!r}. "
                    "Dates belong in the index, and text must be converted or left out."
                )
        raw = np.where(missing, np.nan, raw)
    elif raw.dtype.kind not in "iuf":
        kinds = {"c": "complex", "b": "booleans", "M": "dates", "m": "durations", "V": "records"}
        found = kinds.get(raw.dtype.kind, "text")
        raise DataError(f"The values must be real numbers, but they are {found}.")
    values = raw.astype(np.float64)
    if np.ma.isMaskedArray(data):
        values[np.ma.getmaskarray(data)] = np.nan
    return values


def _dates_of(index: pd.Index) -> pd.DatetimeIndex | None:
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif not isinstance(index, pd.DatetimeIndex):
        if index.inferred_type in ("date", "datetime"):
            try:
                index = pd.DatetimeIndex(index)
            except (TypeError, ValueError):  # the offsets from UTC differ
                index = pd.to_datetime(index, utc=True)
        elif index.inferred_type == "string" and _all_iso_dates(index):
            index = pd.to_datetime(index, format="ISO8601", errors="coerce")
        else:
            return None
    if index.hasnans:
        positions = pd.Index(np.flatnonzero(index.isna()))
        raise DataError(f"The index has no valid date at {list_rows(positions, None)}.")
    return index


def _all_iso_dates(index: pd.Index) -> bool:
    # What read_csv leaves without parse_dates. Such text must not hide a gap or a reversal.
    return bool(index.str.fullmatch(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?", na=False).all())


def _doubts_about_order(index: pd.Index) -> list[str]:
    if index.dtype.kind in "iuf":
        jumps = np.diff(index.to_numpy(dtype=float))
        if len(jumps) == 0 or (jumps[0] > 0 and np.allclose(jumps, jumps[0], rtol=0.05)):
            return []
    return [
        "The index is neither dates nor an even count, so the rows are taken "
        "as consecutive and oldest first."
    ]


def _common_span(missing: np.ndarray, units: tuple[str, ...], notes: list[str]) -> slice:
    empty = np.asarray(missing.all(axis=0))
    if empty.any():
        raise DataError(f"Every value is missing{_in_units(units, empty)}.")
    leading, trailing = missing.argmin(axis=0), missing[::-1].argmin(axis=0)
    kept = slice(int(leading.max()), len(missing) - int(trailing.max()))
    if kept.start >= kept.stop:
        raise DataError(
            f"The units have no span in common: {units[trailing.argmax()]} ends before "
            f"{units[leading.argmax()]} starts. Leave one of them out."
        )
    for end, counts in (("start", leading), ("end", trailing)):
        if most := int(counts.max()):
            costly = [
                f"{units[i]} ({counts[i]})" for i in np.argsort(-counts) if units and counts[i]
            ]
            what = "row" if units else "missing value"
            blame = f", for values missing in {abridge(costly)}" if units else ""
            notes.append(f"Trimmed {most} {what}{'s' * (most > 1)} at the {end}{blame}.")
    return kept


def _in_units(units: tuple[str, ...], affected: np.ndarray) -> str:
    return f" in {abridge([units[i] for i in np.flatnonzero(affected)])}" if units else ""


def _refuse_absent_dates(
    dates: pd.DatetimeIndex, spacing: Spacing | None, period: int | None
) -> None:
    if spacing is None and len(dates) > 1:
        raise DataError(f"The data have gaps: {describe_unevenness(dates)}. {_IGNORE_DATES}")
    if spacing is None or not spacing.n_absent:
        return
    absent = spacing.absent()
    if period == 365:  # Leap days are dropped on purpose, to keep the seasons aligned.
        absent = absent[(absent.month != 2) | (absent.day != 29)]
    if len(absent):
        raise DataError(
            f"The dates ({spacing.name}) have gaps: no row for {list_rows(absent, spacing)}. "
            f"Fill the gaps or test a span without any. {_IGNORE_DATES}"
        )


def _refuse_non_finite(
    values: np.ndarray, rows: pd.Index, spacing: Spacing | None, units: tuple[str, ...]
) -> None:
    for fault, detect in (("Missing", np.isnan), ("Infinite", np.isinf)):
        bad = detect(values).reshape(len(values), -1)
        if bad.any():
            raise DataError(
                f"{fault} values inside the sample{_in_units(units, bad.any(axis=0))}, at "
                f"{list_rows(rows[bad.any(axis=1)], spacing)}. "
                "Fill these gaps or test a span without any."
            )


def _calendar(period: int | None, spacing: Spacing | None, notes: list[str]) -> tuple[int, int]:
    """The period, and the season of the first value."""
    if spacing and spacing.period:
        if period in (None, spacing.period):
            return spacing.period, spacing.first_season
        notes.append(
            f"Using period={period}, though the dates ({spacing.name}) imply {spacing.period}."
        )
    if period is None:
        cause = f"Dates {spacing.name} imply no period" if spacing else "No dates show the period"
        raise ConfigError(
            f"{cause}. Give period=, the number of observations in a cycle: "
            "4 for quarterly data, 12 for monthly."
        )
    return period, 1
