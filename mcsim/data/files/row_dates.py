"""Date the rows of a FileTable, and keep those from ``start`` to ``end``."""

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, DataError
from mcsim.data.calendar.clocks import with_offsets, with_summer_time
from mcsim.data.calendar.date_forms import read_date, read_time, starts_like_date
from mcsim.data.calendar.dates import parse_bound, parse_dates
from mcsim.data.calendar.spacing import abridge, infer_spacing, period_starts
from mcsim.data.files.table import FileTable
from mcsim.data.options import ReadOptions


def date_rows(
    table: FileTable, columns: list[int], options: ReadOptions, notes: list[str]
) -> tuple[FileTable, pd.Index]:
    """The rows from ``start`` to ``end`` in the file's order, and their dates or positions."""
    if table.labels is None:
        return _numbered_rows(table, options)
    table, dates = _dates(table, columns, options, notes)
    distinct = dates if dates.is_monotonic_increasing and dates.is_unique else dates.unique()
    spacing = infer_spacing(distinct.sort_values())
    # A year that starts in April must not be moved to January.
    index = period_starts(dates, spacing) if options.fiscal_start is None else dates
    uneven_hours = spacing and spacing.seconds and (spacing.n_absent or len(distinct) < len(dates))
    if uneven_hours and dates.tz is None:
        index = with_summer_time(dates, _repeats(table, dates), notes)
    inside = np.ones(len(dates), dtype=bool)
    if options.start is not None:
        inside &= dates.tz_localize(None) >= parse_bound("start", options.start, spacing)
    if options.end is not None:
        inside &= index.tz_localize(None) < parse_bound("end", options.end, spacing)
    if not inside.any():
        raise _nothing_left(f"dates from {index.min().date()} to {index.max().date()}")
    if inside.all():
        return table, index
    return table.take(np.flatnonzero(inside)), index[inside]


def _numbered_rows(table: FileTable, options: ReadOptions) -> tuple[FileTable, pd.Index]:
    count = len(table.lines)
    first = _position("start", options.start, default=1)
    last = _position("end", options.end, default=count)
    index = pd.RangeIndex(count)[first - 1 : last]
    if index.empty:
        raise _nothing_left(f"{count} observations")
    return table.take(index.to_numpy()), index


def _nothing_left(contents: str) -> DataError:
    return DataError(f"start= and end= leave nothing: the file has {contents}.")


def _dates(
    table: FileTable, columns: list[int], options: ReadOptions, notes: list[str]
) -> tuple[FileTable, pd.DatetimeIndex]:
    """The dated rows of one frequency, and their dates."""
    if table.labels and table.labels.distinct.dtype.kind == "M":
        return table, pd.DatetimeIndex(table.labels.distinct[table.labels.codes])
    table = _drop_undated_rows(table, columns, options.date_format, notes)
    assert table.labels is not None
    labels, codes = table.labels.labels(), table.labels.text.codes
    found = parse_dates(labels, options, notes, table.fiscal)
    if len(found) < len(labels):  # The rows of other frequencies are left out.
        found = found.reindex(labels)
        rows = np.flatnonzero(found.date.notna().to_numpy()[codes])
        table, codes = table.take(rows), codes[rows]
    dates = found.date.to_numpy()[codes]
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


def _drop_undated_rows(
    table: FileTable, columns: list[int], date_format: str | None, notes: list[str]
) -> FileTable:
    """Leave out totals and footers, but refuse a value whose date may be mistyped."""
    assert table.labels is not None
    labels, codes = table.labels.labels(), table.labels.text.codes
    is_date = np.array([bool(read_date(label, date_format)) for label in labels])
    if is_date.all():
        return table
    if not is_date.any():
        raise DataError(f"'{labels[0]}' is not read as a date. Check date_format=.")
    dated = np.flatnonzero(is_date[codes])
    has_value = np.any([table.columns[j].is_number() for j in columns], axis=0)
    left_out = []
    for row in np.flatnonzero(has_value & ~is_date[codes]):
        label, line = labels[codes[row]], table.lines[row]
        if starts_like_date(label) or (dated[0] < row < dated[-1] and not label):
            raise DataError(
                f"Line {line} has a value, but '{label}' is not read as its date. "
                "Correct it, or give date_format=."
            )
        left_out.append(f"'{label}' on line {line}")
    if left_out:
        notes.append(f"Left out values that have no date: {abridge(left_out)}.")
    return table.take(dated)
