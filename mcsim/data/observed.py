"""Check a user's series or panel and find its period, before any test sees it."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, DataError
from mcsim.core.limits import MAX_PERIOD
from mcsim.data import gaps as holes
from mcsim.data.calendar.clocks import with_summer_time
from mcsim.data.calendar.drift import Alignment, align, alignments
from mcsim.data.calendar.spacing import (
    Spacing,
    abridge,
    check_period,
    describe_span,
    describe_unevenness,
    infer_spacing,
    list_rows,
)
from mcsim.data.collection import by_date, refuse_undated_units, stacked_series, unstacked
from mcsim.data.frames import dates_of, to_pandas
from mcsim.seasonal.filling import filled

_IGNORE_DATES = (
    "To take the values as consecutive all the same, pass them without dates "
    "(y.to_numpy(), or date_column=none for a file) and give period=."
)
_STEP_TOLERANCE = 0.05  # An index such as 1990.083, 1990.167 steps evenly but for rounding.


@dataclass(frozen=True, eq=False)
class Observed:
    """Finite, evenly spaced values, oldest first, with their calendar."""

    values: np.ndarray  # (nobs,), or (nobs, units) with NaN where an unbalanced panel has none
    period: int
    first_season: int  # 1 is January, Q1 or hour 0; also 1 where the calendar does not say
    index: pd.Index
    name: str
    units: tuple[str, ...]
    notes: tuple[str, ...]
    numbers: pd.Index  # each value's place among the rows given, oldest first, from 1
    cautions: tuple[str, ...] = ()  # why a test of these values may mislead, with the remedy
    is_filled: np.ndarray | None = None  # for each value, if ``gaps`` had any to fill

    @property
    def span(self) -> str:
        """Such as ``1913-01 to 2014-12`` or ``observations 1 to 240``."""
        dates = dates_of(self.index)
        if dates is None:
            return describe_span(pd.RangeIndex(len(self.index)), None)
        return describe_span(dates, infer_spacing(dates))


def observe(y: Any, period: int | float | None = None, gaps: Any = None) -> Observed:
    """Check one series: an array, a list, or a pandas, polars, Arrow or xarray object.

    The period is ``period``, else that of the dates, else ``y.attrs["period"]``. Missing
    values at the ends are trimmed; infinities and repeated dates are refused, and so are holes
    unless ``gaps`` says to fill them.
    Seasons follow the local clock and the calendar, which may add or drop a few values.
    """
    if isinstance(y, Observed):
        return y
    y = to_pandas(y)
    if stacked := stacked_series(y):
        raise DataError(
            f"Expected one series, but the data stack {len(stacked)}: "
            f"{abridge(list(map(str, stacked)))}. Choose one, test each with apply_each, or use a "
            "panel test."
        )
    y = by_date(y)
    values = _as_floats(y)
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        raise DataError(
            f"Expected one series, but the data have shape {values.shape}. "
            "Choose one column, or use a panel test."
        )
    name = y.columns[0] if isinstance(y, pd.DataFrame) else getattr(y, "name", None)
    return _observe(y, values, period, "y" if name is None else str(name), (), gaps)


def observe_panel(data: Any, period: int | float | None = None, balanced: bool = True) -> Observed:
    """Check a panel, with a column per unit or stacked, and cut it to the common span.

    If it is not to be ``balanced``, a unit keeps its own span, and is NaN outside it.
    """
    data = unstacked(to_pandas(data))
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
    return _observe(data, values, period, "panel", tuple(units), balanced=balanced)


def _observe(
    data: Any,
    values: np.ndarray,
    period: object,
    name: str,
    units: tuple[str, ...],
    gaps: Any = None,
    balanced: bool = True,
) -> Observed:
    chosen = None if period is None else check_period(period)
    labelled = isinstance(data, pd.Series | pd.DataFrame)
    index = data.index if labelled else pd.RangeIndex(len(values))
    notes: list[str] = []
    dates = dates_of(index)
    if dates is None:
        notes += _doubts_about_order(index)
    else:
        dates, order = _in_order(dates, notes)
        values, index = values[order], index[order]
    if gaps is not None:
        values[holes.masked(gaps, dates, len(values))] = np.nan
    kept = _span(np.isnan(values).reshape(len(values), -1), units, notes, balanced)
    rows = (pd.RangeIndex(len(values)) if dates is None else dates)[kept]
    numbers = pd.RangeIndex(1, len(values) + 1)[kept]
    values, index = values[kept], index[kept]
    spacing = None if dates is None else infer_spacing(rows)
    attrs = data.attrs if labelled else {}
    # attrs outlive resampling, so with dates they count only for the spacing they were set for.
    attrs_apply = dates is None or (spacing is not None and attrs.get("spacing") == spacing.name)
    if chosen is None and attrs_apply and attrs.get("period") is not None:
        chosen = check_period(attrs["period"])
        notes += _doubts_about_period(index, attrs)
    if gaps is not None and spacing and spacing.n_absent:
        values, rows, index, numbers = _with_absent_rows(values, rows, index, numbers, chosen)
        spacing = infer_spacing(rows)
    is_missing = np.isnan(values) & (gaps is not None if balanced else _outside_own_span(values))
    choices = [] if dates is None else _without_gaps(rows, spacing, chosen)
    _refuse_non_finite(np.where(is_missing, 0, values), rows, spacing, units)
    chosen, first_season = _calendar(chosen, spacing, notes)
    refuse_undated_units(index, chosen)
    cautions: tuple[str, ...] = ()
    if is_missing.any():  # the calendar is judged on finite values
        values = pd.DataFrame(values).ffill().bfill().to_numpy().reshape(values.shape)
    if is_missing.any() and not units:
        holes.check_fillable(is_missing, chosen)
        values, cautions = filled(values, is_missing, chosen), holes.cautions(is_missing)
        notes.append(f"Filled in {list_rows(rows[is_missing], spacing)}.")
    if spacing:
        values, alignment = align(values, choices, spacing, chosen)
        index = index[alignment.rows] if alignment.dates.tz == rows.tz else alignment.dates
        # A time that the clock skips, at row -1, counts as the one before it.
        nearest = np.maximum.accumulate(alignment.rows)
        numbers, is_missing = numbers[nearest], is_missing[nearest]
        notes += alignment.notes
        cautions += alignment.cautions
    values = np.ascontiguousarray(np.where(is_missing, np.nan, values) if units else values)
    is_filled = is_missing if is_missing.any() and not units else None
    return Observed(
        values, chosen, first_season, index, name, units, tuple(notes), numbers, cautions, is_filled
    )


def _with_absent_rows(
    values: np.ndarray, dates: pd.Index, index: pd.Index, numbers: pd.Index, period: int | None
) -> tuple[np.ndarray, pd.Index, pd.Index, pd.Index]:
    """With NaN at each date that has no row. That gets the number of the row before it."""
    dates = pd.DatetimeIndex(dates)
    spacing = infer_spacing(dates)
    assert spacing is not None
    choices, absent = alignments(dates, spacing, period or spacing.period)
    if choices:  # only such dates as leap days are absent
        return values, dates, index, numbers
    if spacing.months and dates.is_month_end.all():
        absent += pd.offsets.MonthEnd(0)
    grid = dates.union(absent.tz_localize(dates.tz, ambiguous="NaT", nonexistent="NaT").dropna())
    rows = dates.get_indexer(grid)
    index = grid.to_period(index.freq) if isinstance(index, pd.PeriodIndex) else grid
    values = np.where(rows < 0, np.nan, values[rows])
    return values, grid, index, numbers[np.maximum.accumulate(rows)]


def _doubts_about_period(index: pd.Index, attrs: Mapping[Any, Any]) -> list[str]:
    """A slice such as y[::3] keeps the attrs of the whole series."""
    if not isinstance(index, pd.RangeIndex) or abs(index.step) in (1, attrs.get("step")):
        return []
    return [
        f"The period {attrs['period']} comes from y.attrs, but the index steps by {index.step}. If "
        "this is a slice of a longer series, give period=, or take it with systematic_sample."
    ]


def _in_order(dates: pd.DatetimeIndex, notes: list[str]) -> tuple[pd.DatetimeIndex, np.ndarray]:
    """The dates oldest first, and the row that each came from."""
    if dates.tz is None:
        dates = with_summer_time(dates, dates.duplicated(), notes)
    if not dates.is_monotonic_increasing:
        was = "newest first" if dates.is_monotonic_decreasing else "out of order"
        notes.append(f"The dates were {was}; they are now sorted oldest first.")
    dates, order = dates.sort_values(return_indexer=True)
    if dates.has_duplicates:
        repeated = list_rows(dates[dates.duplicated()].unique(), infer_spacing(dates.unique()))
        raise DataError(f"Duplicate dates: {repeated}. Keep one row for each date.")
    return dates, order


def _as_floats(data: Any) -> np.ndarray:
    """A float64 copy, with NaN for whatever is missing or masked."""
    try:
        raw = np.asarray(data)
    except ValueError:
        raise DataError("The data are ragged: their rows differ in length.") from None
    if raw.ndim == 0:
        hint = " To test a file, read it with read_series." if isinstance(data, str) else ""
        raise DataError(
            f"Expected an array, a list or a data frame, not {type(data).__name__}.{hint}"
        )
    if raw.size == 0:
        raise DataError("The data are empty.")
    if raw.dtype.kind == "O":
        missing = pd.isna(raw)
        for value in raw[~missing]:
            if isinstance(value, bool) or not isinstance(value, Real | Decimal):
                raise DataError(
                    f"The values must be real numbers, but one is {value!r}. "
                    "Convert text or leave it out; a long table needs a column for each unit."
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


def _doubts_about_order(index: pd.Index) -> list[str]:
    if index.dtype.kind in "iuf":
        jumps = np.diff(index.to_numpy(dtype=float))
        if len(jumps) == 0 or (jumps[0] > 0 and np.allclose(jumps, jumps[0], rtol=_STEP_TOLERANCE)):
            return []
    return [
        "The index is neither dates nor an even count, so the rows are taken "
        "as consecutive and oldest first."
    ]


def _outside_own_span(values: np.ndarray) -> np.ndarray:
    is_known = ~np.isnan(values)
    return (is_known.cumsum(axis=0) == 0) | (is_known[::-1].cumsum(axis=0) == 0)[::-1]


def _span(missing: np.ndarray, units: tuple[str, ...], notes: list[str], is_common: bool) -> slice:
    """The rows from where every unit has started to where the first ends; or those of any unit."""
    empty = np.asarray(missing.all(axis=0))
    if empty.any():
        raise DataError(f"Every value is missing{_in_units(units, empty)}.")
    leading, trailing = missing.argmin(axis=0), missing[::-1].argmin(axis=0)
    if not is_common:
        return slice(int(leading.min()), len(missing) - int(trailing.min()))
    kept = slice(int(leading.max()), len(missing) - int(trailing.max()))
    if kept.start >= kept.stop:
        raise DataError(
            f"The units have no span in common: {units[trailing.argmax()]} ends before "
            f"{units[leading.argmax()]} starts. Leave one of them out, or use "
            "panel_hegy with balanced=False."
        )
    for end, counts in (("start", leading), ("end", trailing)):
        if counts.any():
            notes.append(_trimming_note(end, counts, units))
    return kept


def _trimming_note(end: str, counts: np.ndarray, units: tuple[str, ...]) -> str:
    """``counts`` are the values that each unit lacks at this end."""
    most = int(counts.max())
    plural = "s" if most > 1 else ""
    if not units:
        return f"Trimmed {most} missing value{plural} at the {end}."
    costly = [f"{units[i]} ({counts[i]})" for i in np.argsort(-counts) if counts[i]]
    return f"Trimmed {most} row{plural} at the {end}, for values missing in {abridge(costly)}."


def _in_units(units: tuple[str, ...], affected: np.ndarray) -> str:
    return f" in {abridge([units[i] for i in np.flatnonzero(affected)])}" if units else ""


def _without_gaps(
    dates: pd.DatetimeIndex, spacing: Spacing | None, period: int | None
) -> list[Alignment]:
    if spacing is None:
        if len(dates) > 1:
            raise DataError(f"The data have gaps: {describe_unevenness(dates)}. {_IGNORE_DATES}")
        return []
    choices, absent = alignments(dates, spacing, period or spacing.period)
    if not choices:
        raise DataError(
            f"The dates ({spacing.name}) have gaps: no row for {list_rows(absent, spacing)}. "
            f"Test a span without any, or {holes.ADVICE}. {_IGNORE_DATES}"
        )
    return choices


def _refuse_non_finite(
    values: np.ndarray, rows: pd.Index, spacing: Spacing | None, units: tuple[str, ...]
) -> None:
    for fault, detect, remedy in (
        ("Missing", np.isnan, "fill them" if units else holes.ADVICE),
        ("Infinite", np.isinf, "replace them"),
    ):
        bad = detect(values).reshape(len(values), -1)
        if bad.any():
            raise DataError(
                f"{fault} values inside the sample{_in_units(units, bad.any(axis=0))}, at "
                f"{list_rows(rows[bad.any(axis=1)], spacing)}. "
                f"Test a span without any, or {remedy}."
            )


def _calendar(period: int | None, spacing: Spacing | None, notes: list[str]) -> tuple[int, int]:
    """The period, and the season of the first value."""
    if spacing and spacing.period:
        if period in (None, spacing.period) and spacing.period > MAX_PERIOD:
            raise ConfigError(
                f"The dates ({spacing.name}) imply a period of {spacing.period:,} a day, above the "
                f"limit of {MAX_PERIOD:,}. Resample them, as with y.resample('h').mean(), or give "
                f"a shorter cycle, such as period={3600 // spacing.seconds} for the hour."
            )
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
