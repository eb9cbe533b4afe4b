"""Read a series or a panel from a CSV, TSV, xlsx or Stata file."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, DataError
from mcsim.core.messages import note
from mcsim.data.date_forms import read_date
from mcsim.data.grids import Grid, load_grids
from mcsim.data.layouts import find_table
from mcsim.data.numerals import is_number, parse_numbers, read_number
from mcsim.data.options import READ_OPTIONS, ReadOptions, parse_options
from mcsim.data.selection import Pick, pick_panel, pick_series
from mcsim.data.spacing import Spacing, abridge, describe_span, describe_unevenness, infer_spacing
from mcsim.data.table import Table
from mcsim.data.transforms import apply_transform

__all__ = ["READ_OPTIONS", "read_panel", "read_series"]

_TOTALS = ("total", "sum", "average", "mean", "insgesamt", "summe")


def read_series(
    path: str | os.PathLike[str],
    column: str | int | None = None,
    *,
    sheet: str | int | None = None,
    where: Any = None,
    start: Any = None,
    end: Any = None,
    transform: str | None = None,
    period: int | str | None = None,
    **options: Any,
) -> pd.Series:
    """Read one series, oldest first, and say on standard error what was read.

    Parameters
    ----------
    column
        The series, by name or by column number from 1. Needed if the file holds several.
    sheet
        The sheet of a workbook, by name or by number from 1.
    where
        Rows to keep: ``{"geo": "AT"}`` or ``"geo=AT,unit=EUR"``.
    start, end
        The first and last period to keep, such as ``1990``, ``"1990Q1"`` or ``"1990-01"``.
    transform
        ``none``, ``log``, ``sqrt``, ``fourth_root`` or ``diff``, or steps such as ``log+diff``.
    period
        Observations per cycle, where the dates do not give the one you want.
    date_column, date_format, decimal, separator, encoding, missing
        They settle what a file leaves in doubt; the error names the one to give.

    Returns
    -------
    Floats indexed by period starts, or by position if the file has no dates. Missing values
    are trimmed at the ends and stay NaN inside. ``attrs["period"]`` is the period, if known.
    """
    options.update(sheet=sheet, where=where, start=start, end=end, transform=transform)
    parsed = parse_options(column=column, period=period, **options)
    if parsed.columns is not None or parsed.unit_column is not None:
        raise ConfigError("columns= and unit_column= are for panels. For one series give column=.")
    frame = _read(path, parsed, panel=False)
    series = frame.iloc[:, 0]
    series.attrs = dict(frame.attrs)
    return series


def read_panel(
    path: str | os.PathLike[str],
    columns: Any = None,
    *,
    sheet: str | int | None = None,
    where: Any = None,
    start: Any = None,
    end: Any = None,
    transform: str | None = None,
    period: int | str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Read a panel, with a column for each unit. The options are those of `read_series`.

    ``columns`` lists the units to keep. In a long file, ``unit_column`` names the column of
    units and ``column`` that of values, where either is in doubt. Only rows with no value
    at all are trimmed from the ends, so units may start and end at different dates.
    """
    options.update(sheet=sheet, where=where, start=start, end=end, transform=transform)
    return _read(path, parse_options(columns=columns, period=period, **options), panel=True)


def _read(path: str | os.PathLike[str], options: ReadOptions, panel: bool) -> pd.DataFrame:
    if not isinstance(path, str | os.PathLike):
        raise ConfigError(f"Expected the path of a file, not {type(path).__name__}.")
    file = Path(os.path.expanduser(path))  # noqa: PTH111 (Path's version raises on "~$book.xlsx")
    notes: list[str] = []
    try:
        grid, table = _only_table(load_grids(file, options, notes), options, notes)
        if panel:
            table, index, picks = pick_panel(table, options, notes)
            totals = [pick.name for pick in picks if pick.name.lower() in _TOTALS]
            notes += [f"'{name}' is read as a unit; columns= leaves it out." for name in totals]
        else:
            table, index, pick = pick_series(table, options, notes)
            picks = [pick]
        series = {pick.name: _values(grid, table, index, pick, options, notes) for pick in picks}
        frame = _trim(pd.DataFrame(series).sort_index(), notes)
        if options.transform:
            frame = _trim(apply_transform(frame, options.transform, _spacing(frame)), [])
    except DataError as error:
        raise DataError(f"{file.name or file}: {error}") from error.__cause__
    finally:  # The caches hold an entry for each distinct cell of the file.
        read_date.cache_clear()
        read_number.cache_clear()

    spacing = _spacing(frame)
    if period := options.period or (spacing.period if spacing else None):
        frame.attrs["period"] = period
        if spacing:
            frame.attrs["spacing"] = spacing.name
    what = f"{frame.shape[1]} units ({abridge(list(frame))})" if panel else f"'{picks[0].name}'"
    note(f"Read {what} from {_source(file, grid, options)}: {_contents(frame, spacing, options)}.")
    for remark in dict.fromkeys(notes):
        note(remark)
    if table.labels is None:
        frame.index = pd.RangeIndex(len(frame))
    return frame


def _only_table(grids: list[Grid], options: ReadOptions, notes: list[str]) -> tuple[Grid, Table]:
    # A sheet of notes has a few numbers too, such as the year of release.
    full = [grid for grid in grids if len(grids) == 1 or sum(map(is_number, grid.cells.flat)) > 3]
    if len(full) != 1:
        sheets = abridge([str(grid.sheet) for grid in full or grids])
        raise DataError(f"The workbook has several sheets: {sheets}. Choose one with sheet=.")
    return full[0], find_table(full[0], options, notes)


def _values(
    grid: Grid, table: Table, index: pd.Index, pick: Pick, options: ReadOptions, notes: list[str]
) -> pd.Series:
    index = index[pick.rows]
    if not index.is_monotonic_increasing:
        newest_first = index.is_monotonic_decreasing
        if table.years_filled and not newest_first:
            raise DataError(
                "Some rows have no year, and repeating the year above puts them out of order. "
                "Write the year on every row."
            )
        was = "newest first" if newest_first else "out of order"
        notes.append(f"The rows were {was}; they are now sorted oldest first.")
    values = parse_numbers(
        table.cells[pick.rows, pick.column].tolist(),
        [f"'{pick.name}' on line {line}" for line in table.lines[pick.rows]],
        decimal=options.decimal,
        missing=options.missing,
        neighbours=(cell for column in table.value_columns for cell in table.cells[:, column]),
        separator=grid.separator,
        notes=notes,
    )
    return pd.Series(values, index=index)


def _trim(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    present = frame.notna().to_numpy()
    if not present.any():
        raise DataError("No values are left in the rows and columns chosen.")
    if not (in_use := present.any(axis=0)).all():
        notes.append(f"Left out units with no values: {abridge(list(frame.columns[~in_use]))}.")
    first, last = np.flatnonzero(present.any(axis=1))[[0, -1]]
    for end, count in (("start", first), ("end", len(frame) - 1 - last)):
        if count:
            notes.append(f"Trimmed {count} missing value{'s' * int(count > 1)} at the {end}.")
    return frame.iloc[first : last + 1, in_use]


def _spacing(frame: pd.DataFrame) -> Spacing | None:
    return infer_spacing(frame.index) if isinstance(frame.index, pd.DatetimeIndex) else None


def _source(file: Path, grid: Grid, options: ReadOptions) -> str:
    parts = [file.name, *([f"sheet '{grid.sheet}'"] if grid.sheet else [])]
    return ", ".join(parts + [f"where {key}={value}" for key, value in options.where])


def _contents(frame: pd.DataFrame, spacing: Spacing | None, options: ReadOptions) -> str:
    parts = [describe_span(frame.index, spacing)]
    if spacing:
        parts.append(spacing.name)
    elif not isinstance(frame.index, pd.DatetimeIndex):
        parts.append("no dates (taken as oldest first)")
    elif len(frame) > 1:
        parts.append(describe_unevenness(frame.index))
    parts.append(f"period {frame.attrs.get('period', 'unknown')}")
    missing = int(frame.isna().to_numpy().sum())
    parts.append(f"{frame.size - missing} values")
    if missing:
        parts.append(f"{missing} missing")
    if spacing and spacing.n_absent:
        parts.append(f"{spacing.n_absent} dates absent")
    if options.transform:
        parts.append(f"after transform={'+'.join(options.transform)}")
    return ", ".join(parts)
