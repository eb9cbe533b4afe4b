"""Read a series or a panel from a text file, a workbook, a Stata file or a Parquet file."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from functools import cache, partial
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypedDict, Unpack

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, DataError
from mcsim.core.messages import note
from mcsim.core.paths import user_path
from mcsim.data.calendar.date_forms import is_season, read_date
from mcsim.data.calendar.headings import part_named
from mcsim.data.calendar.spacing import (
    Spacing,
    abridge,
    describe_span,
    describe_unevenness,
    spacing_of,
)
from mcsim.data.files.decoding import to_utf8
from mcsim.data.files.grids import binary_grids, read_bytes, text_grid
from mcsim.data.files.layouts import find_table
from mcsim.data.files.long_files import long_table
from mcsim.data.files.numerals import decimal_mark, marks_shown, parse_numbers, read_number
from mcsim.data.files.selection import (
    Pick,
    names_series,
    pick_each,
    pick_panel,
    pick_series,
    repeated_dates,
)
from mcsim.data.files.sheets import table_of_sheets
from mcsim.data.files.table import FileTable
from mcsim.data.files.transforms import apply_transform
from mcsim.data.options import ReadOptions

_MOST_REMARKS = 10  # A file of many series may have one for each.
_NO_DATES = "no dates (taken as oldest first)"
_TOTALS = ("total", "sum", "average", "mean", "insgesamt", "summe")

Name = str | int
Reader = Callable[[Pick], np.ndarray]  # gives a series' values, in the file's order
Bound: TypeAlias = str | int | date | pd.Period
Transform = Literal["none", "log", "sqrt", "fourth_root", "diff", "log+diff"] | str | Sequence[str]


class FileOptions(TypedDict, total=False):
    """The options that settle what a file leaves in doubt."""

    date_column: Literal["none"] | Name | None
    date_format: Literal["dmy", "mdy", "ymd", "excel", "fraction", "year.month"] | str | None
    fiscal_start: Name | None
    fiscal_label: Literal["start", "end"] | None
    decimal: Literal["point", "comma", ".", ","] | None
    separator: (
        Literal["comma", "semicolon", "tab", "pipe", "space", "none", ",", ";", "\t", "|", " "]
        | None
    )
    encoding: str | None
    missing: Literal["none"] | str | float | Sequence[str | float] | None


def read_series(
    path: str | os.PathLike[str],
    column: Name | None = None,
    *,
    sheet: Name | Sequence[Name] | None = None,
    where: str | Mapping[str, Any] | None = None,
    start: Bound | None = None,
    end: Bound | None = None,
    transform: Transform | None = None,
    period: int | str | None = None,
    **options: Unpack[FileOptions],
) -> pd.Series:
    """Read one series from a file as it was downloaded, oldest first.

    Parameters
    ----------
    path : str or path
        A CSV, TSV or other text file; an xlsx, xls, xlsb or ods workbook; a Stata file; or a
        Parquet file, if pyarrow is installed. It may be in a gz archive, or alone in a zip.
    column : str or int, optional
        The series: a heading, a column number from 1, or the label of a stacked series.
        Needed if the file holds several, unless one is ``OBS_VALUE``, as in an SDMX file.
    sheet : str, int or list, optional
        A sheet's name, or its number from 1. A list, or ``"all"``, joins sheets that continue
        one another, such as one for each year.
    where : str or dict, optional
        The rows to keep: ``{"geo": "AT"}`` or ``"geo=AT,unit=EUR"``; ``"geo:AT"`` also works, and
        ``"geo=AT,BE"`` keeps both. ``"table=2"`` picks one of several tables, by number or title.
    start, end : str, int or date, optional
        The first and last period to keep, such as ``1990``, ``"1990Q1"`` or ``"1990-01"``.
        If the file has no dates, they are observation numbers, from 1.
    transform : {"none", "log", "sqrt", "fourth_root", "diff"}, optional
        Applied after ``start`` and ``end``. Join steps with a plus, as in ``"log+diff"``.
    period : int, optional
        Observations in a cycle, where the dates do not give the one you want. It also chooses
        among stacked annual, quarterly and monthly rows. In daily data, 5 or 6 leaves out the days
        of the week that never have a value.
    date_column : str or int, optional
        The column of dates, or ``"none"`` to take the rows as consecutive, oldest first.
    date_format : str, optional
        How to read dates that are ambiguous or unusual:

        - ``"dmy"``, ``"mdy"`` or ``"ymd"``: the order of day, month and year in ``01/02/03``.
        - ``"excel"``: a spreadsheet's serial numbers, such as ``40179``.
        - ``"fraction"`` or ``"year.month"``: whether ``1990.08`` is February or August.
        - ``"fiscal"``, ``"week"`` or ``"month"``: what the 11 in ``2010-11`` is.
        - A ``strptime`` pattern such as ``"%d.%m.%Y"``, with ``%q`` for a quarter and ``%h`` for
          a half-year.
    fiscal_start : int or str, optional
        The month in which the file's years start, if the order of its seasons does not show it.
    fiscal_label : {"start", "end"}, optional
        Whether a label names the year in which a fiscal year starts or ends. By default
        ``2010`` names the start and ``FY2011`` the end.
    decimal : {"point", "comma"}, optional
        The decimal mark. By default the whole column decides it.
    separator : {"comma", "semicolon", "tab", "pipe", "space", "none"}, optional
        What separates the columns of a text file. By default it is found from the file.
    encoding : str, optional
        A Python codec. Unicode is recognised, and a legacy code page is estimated.
    missing : str, number or list, optional
        Further marks for missing values, such as ``-999``; ``"none"`` if such codes are real.

    Returns
    -------
    pandas.Series
        Floats, indexed by the start of each period, or by position if the file has no dates.
        Missing values are trimmed at the ends and stay NaN inside. ``attrs["period"]`` holds
        the period, if it is known, and the tests use it.

    Raises
    ------
    DataError
        If the file is faulty or can be read in two ways. The message names the line to
        correct or the option to give.
    ConfigError
        If an option is wrong.

    See Also
    --------
    read_panel : Several series at once.

    Notes
    -----
    Titles, comments and footers are skipped. Dates may run down a column or across a row, in
    either direction, whole or in parts, or form a year-by-season grid. What was read, and each
    assumption made, is printed on standard error; check those lines. ``docs/data-files.md``
    lists the layouts and the forms of dates and numbers.

    Examples
    --------
    A grid whose years run from April to March:

    >>> import pathlib, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "sales.csv")
    >>> _ = path.write_text("Year,Apr-Jun,Jul-Sep,Oct-Dec,Jan-Mar\\n2010-11,5,6,9,4\\n")
    >>> y = read_series(path, start="2010Q3")
    >>> {f"{day:%Y-%m}": value for day, value in y.items()}
    {'2010-07': 6.0, '2010-10': 9.0, '2011-01': 4.0}
    >>> y.attrs["period"]
    4
    >>> folder.cleanup()
    """
    parsed = _checked(**locals())
    if parsed.columns is not None or parsed.unit_column is not None:
        raise ConfigError("columns= and unit_column= are for panels. For one series give column=.")
    return _read(path, parsed, panel=False).iloc[:, 0]


def read_panel(
    path: str | os.PathLike[str],
    columns: str | Sequence[Name] | None = None,
    *,
    column: Name | None = None,
    unit_column: Name | None = None,
    sheet: Name | Sequence[Name] | None = None,
    where: str | Mapping[str, Any] | None = None,
    start: Bound | None = None,
    end: Bound | None = None,
    transform: Transform | None = None,
    period: int | str | None = None,
    **options: Unpack[FileOptions],
) -> pd.DataFrame:
    """Read a panel from a file as it was downloaded, with a column for each unit.

    Parameters
    ----------
    path : str or path
        The file, of any kind that :func:`read_series` takes.
    columns : str or list, optional
        The units to keep, as ``"AT,BE"`` or a list. By default, all.
    column : str or int, optional
        In a long file, the column of values. Needed if several hold numbers.
    unit_column : str or int, optional
        In a long file, the column of units. By default, the column with the fewest labels
        that leaves one row for each unit and date.
    sheet, where, start, end, transform, period : optional
        As for :func:`read_series`.
    **options
        The other options of :func:`read_series`, from ``date_column`` to ``missing``.

    Returns
    -------
    pandas.DataFrame
        Floats, with a row for each date, oldest first. ``attrs["period"]`` holds the period.

    See Also
    --------
    read_series : One series, and the description of the options.

    Notes
    -----
    The file may have a column for each unit, a row for each unit, or its units stacked. Only
    rows with no value at all are trimmed from the ends, so units may start and end at different
    dates; a test then uses the span that they share.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "gdp.csv")
    >>> _ = path.write_text("geo,time,gdp\\nAT,2000Q1,1\\nAT,2000Q2,2\\nBE,2000Q1,5\\nBE,2000Q2,7")
    >>> read_panel(path)
                 AT   BE
    2000-01-01  1.0  5.0
    2000-04-01  2.0  7.0
    >>> folder.cleanup()
    """
    return _read(path, _checked(**locals()), panel=True)


def _checked(path: object, options: Mapping[str, Any], **named: Any) -> ReadOptions:
    """A reader's arguments, checked."""
    if not isinstance(path, str | os.PathLike):
        raise ConfigError(f"Expected the path of a file, not {type(path).__name__}.")
    given = {key: value for key, value in {**named, **options}.items() if value is not None}
    for key in given.keys() & {"start", "end"}:
        if not isinstance(given[key], str):  # Midnight on a date object stands for its whole day.
            given[key] = str(given[key]).removesuffix(" 00:00:00")
    return ReadOptions.checked(given)


def read_each(path: Path, **given: Any) -> dict[str, pd.Series | DataError]:
    """Every series of a file by its name, each on its own dates; or why it cannot be read."""
    options = _checked(path, given)
    notes: list[str] = []
    found: dict[str, pd.Series | DataError] = {}
    with _reading(path):
        table, options = _load(path, options, notes)
        table, picks = pick_each(table, options, notes)
        read = _number_reader(table, options, notes)
        for pick in picks:
            try:
                found[pick.name] = _own_series(table, pick, read, options, notes)
            except DataError as error:
                found[pick.name] = error
    span = describe_span(table.dates.sort_values(), spacing_of(table.dates))
    what = f"{len(found):,} series ({abridge(list(found))})"
    _report(what, path, table, options, [span if table.labels else _NO_DATES], notes)
    return found


def has_series(path: Path, name: str, **given: Any) -> bool:
    """Whether a heading or a label in the file has this name."""
    with _reading(path):
        table, _ = _load(path, _checked(path, given), [])
        return names_series(table, name)


def _own_series(
    table: FileTable, pick: Pick, read: Reader, options: ReadOptions, notes: list[str]
) -> pd.Series:
    """One series, on the dates that it has rows for."""
    if not table.columns[pick.column].holds_numbers:
        raise DataError("The column holds no numbers.")
    dates = table.dates[pick.rows]
    if dates.has_duplicates:
        raise repeated_dates(table.take(np.arange(len(table.dates))[pick.rows]), [pick.column])
    notes += _remarks_on_order(dates, table)
    frame = pd.DataFrame({pick.name: read(pick)}, dates).sort_index(ignore_index=not table.labels)
    frame = _without_days_off(frame, options.period, notes)
    return apply_transform(frame, options.transform)[pick.name]


@contextmanager
def _reading(file: Path) -> Iterator[None]:
    """Names the file in any error, and frees what was cached about its cells."""
    try:
        yield
    except DataError as error:
        raise DataError(f"{file.name or file}: {error}") from error.__cause__
    finally:
        for cached in (read_date, read_number, is_season, part_named):
            cached.cache_clear()


def _read(path: str | os.PathLike[str], options: ReadOptions, panel: bool) -> pd.DataFrame:
    file = user_path(path)
    notes: list[str] = []
    pick_from = pick_panel if panel else pick_series
    with _reading(file):
        table, options = _load(file, options, notes)
        table, picks = pick_from(table, options, notes)
        frame = _trim(_values(table, picks, _number_reader(table, options, notes), notes), notes)
        frame = _without_days_off(frame, options.period, notes)
        if options.transform:
            frame = _trim(apply_transform(frame, options.transform), [])

    spacing = spacing_of(frame.index)
    period = options.period or (spacing.period if spacing else None)
    if period:
        frame.attrs["period"] = period
        if spacing:
            frame.attrs["spacing"] = spacing.name
    what = f"'{picks[0].name}'"
    if panel:
        what = f"{frame.shape[1]} units ({abridge(list(frame))})"
        totals = [pick.name for pick in picks if pick.name.lower() in _TOTALS]
        notes += [f"'{name}' is read as a unit; columns= leaves it out." for name in totals]
    _report(what, file, table, options, _contents(frame, spacing), notes)
    return frame if table.labels else frame.reset_index(drop=True)


def _load(file: Path, options: ReadOptions, notes: list[str]) -> tuple[FileTable, ReadOptions]:
    """The file's table, and the options with those that the file itself settles."""
    content, suffix = read_bytes(file)
    if grids := binary_grids(content, suffix, options.sheet):
        if grids[0].has_periods:  # This takes their dates as they are written.
            options = options.model_copy(update={"fiscal_start": 1})
        return table_of_sheets(grids, options, notes), options
    content = to_utf8(content, options.encoding, notes)
    table = long_table(content, options, notes)
    return table or find_table(text_grid(content, options, notes), options, notes), options


def _number_reader(table: FileTable, options: ReadOptions, notes: list[str]) -> Reader:
    @cache
    def marks_in_file() -> set[str]:
        cells = (cell for j in table.value_columns for cell in table.columns[j].distinct)
        return set(marks_shown(cells))

    @cache
    def decimal(column: int) -> str:
        whole = table.columns[column].distinct
        return options.decimal or decimal_mark(whole, marks_in_file, table.separator, notes)

    def read(pick: Pick) -> np.ndarray:
        def place(row: int) -> str:
            return f"'{pick.name}' on line {table.lines[pick.rows][row]}"

        column = table.columns[pick.column]
        cells = column.distinct[column.codes[pick.rows]]
        return parse_numbers(cells, place, partial(decimal, pick.column), options.missing, notes)

    return read


def _values(table: FileTable, picks: list[Pick], read: Reader, notes: list[str]) -> pd.DataFrame:
    """A column for each pick, and a row for each date that any of them has, oldest first."""
    index = table.dates
    if index.is_monotonic_increasing and index.is_unique:  # a short cut for most files
        rows, dates = np.arange(len(index)), index
    else:
        rows, dates = index.factorize(sort=True)
    values = np.full((len(picks), len(dates)), np.nan)
    used = np.zeros(len(dates), dtype=bool)
    for series, pick in zip(values, picks, strict=True):
        at = rows[pick.rows]
        notes += _remarks_on_order(at, table)
        series[at] = read(pick)
        used[at] = True
    frame = pd.DataFrame(values.T, dates, [pick.name for pick in picks], copy=False)
    return frame if used.all() else frame[used]


def _remarks_on_order(positions: np.ndarray | pd.Index, table: FileTable) -> list[str]:
    rises = positions[1:] > positions[:-1]
    if rises.all():
        return []
    if rises.any() and table.axis and table.axis.years_filled:
        raise DataError(
            "Some rows have no year, and repeating the year above puts them out of order. "
            "Write the year on every row."
        )
    was = "out of order" if rises.any() else "newest first"
    return [f"The rows were {was}; they are now sorted oldest first."]


def _trim(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    present = frame.notna().to_numpy()
    if not present.any():
        raise DataError("No values are left in the rows and columns chosen.")
    in_use = present.any(axis=0)
    if not in_use.all():
        notes.append(f"Left out units with no values: {abridge(list(frame.columns[~in_use]))}.")
    first, last = np.flatnonzero(present.any(axis=1))[[0, -1]]
    for end, count in (("start", first), ("end", len(frame) - 1 - last)):
        if count:
            plural = "s" if count > 1 else ""
            notes.append(f"Trimmed {count} missing value{plural} at the {end}.")
    return frame.iloc[first : last + 1, in_use]


def _without_days_off(frame: pd.DataFrame, period: int | None, notes: list[str]) -> pd.DataFrame:
    """Daily rows without the days of the week that never have a value, if the period says so."""
    spacing = spacing_of(frame.index) if frame.isna().any(axis=None) else None
    if spacing is None or spacing.name != "daily":
        return frame
    worked = frame.dropna(how="all").index.day_of_week.unique()
    if (days := len(worked)) not in (5, 6):
        return frame
    notes.append(f"Only {days} days of the week have values; period={days} leaves out the rest.")
    return frame[frame.index.day_of_week.isin(worked)] if days == period else frame


def _report(
    what: str,
    file: Path,
    table: FileTable,
    options: ReadOptions,
    about: list[str],
    notes: list[str],
) -> None:
    source = [file.name, f"sheet '{table.sheet}'"] if table.sheet else [file.name]
    source += [f"where {key}={value}" for key, value in options.where]
    if options.transform:
        about = [*about, f"after transform={'+'.join(options.transform)}"]
    note(f"Read {what} from {', '.join(source)}: {', '.join(about)}.")
    remarks = list(dict.fromkeys(notes))
    for remark in remarks[:_MOST_REMARKS]:
        note(remark)
    if len(remarks) > _MOST_REMARKS:
        note(f"{len(remarks) - _MOST_REMARKS:,} more remarks; column=NAME shows those on a series.")


def _contents(frame: pd.DataFrame, spacing: Spacing | None) -> list[str]:
    parts = [describe_span(frame.index, spacing)]
    if spacing:
        parts.append(spacing.name)
    elif not isinstance(frame.index, pd.DatetimeIndex):
        parts.append(_NO_DATES)
    elif len(frame) > 1:
        parts.append(describe_unevenness(frame.index))
    parts.append(f"period {frame.attrs.get('period', 'unknown')}")
    missing = int(frame.isna().to_numpy().sum())
    parts.append(f"{frame.size - missing} values")
    if missing:
        parts.append(f"{missing} missing")
    if spacing and spacing.n_absent:
        parts.append(f"{spacing.n_absent} dates absent")
    return parts
