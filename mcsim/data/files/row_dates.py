"""Date the rows of a FileTable, and keep those from ``start`` to ``end``."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, DataError
from mcsim.data.calendar.clocks import with_offsets, with_summer_time
from mcsim.data.calendar.date_forms import read_date, read_time, starts_like_date
from mcsim.data.calendar.dates import parse_bound, parse_dates
from mcsim.data.calendar.languages import may_be_date
from mcsim.data.calendar.spacing import DAY, abridge, period_starts, spacing_of
from mcsim.data.files.table import FileTable
from mcsim.data.options import ReadOptions


def date_rows(
    table: FileTable, columns: list[int], options: ReadOptions, notes: list[str]
) -> FileTable:
    """The rows from ``start`` to ``end`` in the file's order, with their dates or positions."""
    if table.labels is None:
        count = len(table.lines)
        first, last = _position("start", options.start, 1), _position("end", options.end, count)
        rows = np.arange(count)[first - 1 : last]
        return _kept(replace(table, dates=pd.RangeIndex(count)), rows, f"{count} observations")
    table, dates = _dates(table, columns, options, notes)
    spacing = spacing_of(dates)
    # A year that starts in April must not be moved to January.
    index = period_starts(dates, spacing) if options.fiscal_start is None else dates
    uneven_hours = spacing and spacing.seconds and (spacing.n_absent or dates.has_duplicates)
    if uneven_hours and dates.tz is None:
        index = with_summer_time(dates, _repeats(table, dates), notes)
    inside = np.ones(len(dates), dtype=bool)
    if options.start is not None:
        inside &= dates.tz_localize(None) >= parse_bound("start", options.start, spacing)
    if options.end is not None:
        inside &= index.tz_localize(None) < parse_bound("end", options.end, spacing)
    span = f"dates from {index.min().date()} to {index.max().date()}"
    return _kept(replace(table, dates=index), np.flatnonzero(inside), span)


def _kept(table: FileTable, rows: np.ndarray, contents: str) -> FileTable:
    if not len(rows):
        raise DataError(f"start= and end= leave nothing: the file has {contents}.")
    return table.take(rows)


def _dates(
    table: FileTable, columns: list[int], options: ReadOptions, notes: list[str]
) -> tuple[FileTable, pd.DatetimeIndex]:
    """The dated rows of one frequency, and their dates."""
    assert table.labels is not None
    if table.labels.distinct.dtype.kind == "M":
        return table, pd.DatetimeIndex(table.labels.distinct[table.labels.codes])
    labels, codes = table.labels.labels(), table.labels.text.codes
    found = parse_dates(labels, options, notes, table.fiscal)
    dates = found.date.to_numpy()[codes]
    if found.date.hasnans:
        is_date = np.array([bool(read_date(label, options.date_format)) for label in labels])
        _check_undated_rows(table, columns, ~is_date[codes], dates, notes)
        rows = np.flatnonzero(~np.isnat(dates))
        table, codes, dates = table.take(rows), codes[rows], dates[rows]
    offsets = found.utc_offset.fillna(0).to_numpy(np.int32)[codes]
    if table.times is not None:
        clocks = [read_time(text) for text in table.times.distinct]
        seconds, utc_offsets = np.array(clocks, np.int32).T
        dates += seconds[table.times.codes].astype("m8[s]")
        offsets = utc_offsets[table.times.codes]
    return table, with_offsets(pd.DatetimeIndex(dates), offsets, notes)


def _repeats(table: FileTable, dates: pd.DatetimeIndex) -> np.ndarray:
    """The rows that have the date and the labels of an earlier row."""
    keys = {str(j): table.columns[j].codes for j in table.label_columns}
    return pd.DataFrame({"date": dates, **keys}).duplicated().to_numpy()


def _position(key: str, value: str | None, default: int) -> int:
    if value is None:
        return default
    if not value.isdecimal() or int(value) < 1:
        raise ConfigError(
            f"The file has no dates, so {key}= is an observation number, not {value}."
        )
    return int(value)


def _check_undated_rows(
    table: FileTable, columns: list[int], undated: np.ndarray, dates: np.ndarray, notes: list[str]
) -> None:
    """Totals and footers get a note, but a value whose date may be mistyped is refused."""
    assert table.labels is not None
    labels, dated = table.labels.texts(), np.flatnonzero(~np.isnat(dates))
    steps = np.abs(np.diff(dates[dated])) / DAY
    usual = np.median(steps) if len(steps) else 0
    has_value = np.any([table.columns[j].is_number() for j in columns], axis=0)
    left_out = []
    for row in np.flatnonzero(has_value & undated):
        label, line, place = labels[row], table.lines[row], dated.searchsorted(row)
        is_inside = 0 < place < len(dated)
        # A month with an unknown name leaves a gap, as a total does not.
        fills_gap = is_inside and usual >= 28 and 1.5 * usual < steps[place - 1] < 4.5 * usual
        is_doubtful = (is_inside and not label) or (fills_gap and may_be_date(label))
        if starts_like_date(label) or is_doubtful:
            raise DataError(
                f"Line {line} has a value, but '{label}' is not read as its date. "
                "Correct it, or give date_format=."
            )
        left_out.append(f"'{label}' on line {line}")
    if left_out:
        notes.append(f"Left out values that have no date: {abridge(left_out)}.")
