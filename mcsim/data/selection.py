"""Choose the rows and columns of a Table that make up the series asked for."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, DataError, suggest
from mcsim.data.date_forms import fold, read_date, starts_like_date
from mcsim.data.dates import parse_bound, parse_dates
from mcsim.data.numerals import is_number
from mcsim.data.options import ReadOptions, as_list
from mcsim.data.spacing import abridge, infer_spacing, list_rows, period_starts
from mcsim.data.table import Table, find_column


@dataclass(frozen=True)
class Pick:
    """One series: a column of the table, at some of its rows."""

    name: str
    column: int
    rows: np.ndarray


def pick_series(
    table: Table, options: ReadOptions, notes: list[str]
) -> tuple[Table, pd.Index, Pick]:
    """The rows that are left, their dates or positions, and the series among them."""
    table = _filter(table, options.where)
    wanted, name = options.column, None
    if wanted is not None and (rows := _rows_labelled(table, wanted)) is not None:
        table, wanted, name = table.take(rows), None, str(wanted)
    column = _value_column(table, wanted)
    if table.aliases and wanted in table.aliases[column]:
        name = str(wanted)
    table, index = _date_rows(table, [column], options, notes)
    if index.has_duplicates:
        raise _repeated_dates(table, index, [column])
    notes += _splices(table)
    if name is None and table.reshaped and table.names[-2:-1] == ["line"]:
        name = table.texts(0)[0] if len(table.names) > 2 else None
    return table, index, Pick(name or table.names[column], column, np.arange(len(index)))


def _splices(table: Table) -> list[str]:
    """Series that follow one another repeat no date, so only their labels give them away."""
    remarks = []
    for column in _label_columns(table, table.value_columns):
        texts = table.texts(column)
        labels = list(dict.fromkeys(texts))
        in_blocks = (texts[1:] != texts[:-1]).sum() == len(labels) - 1
        if in_blocks and "" not in labels and 1 < len(labels) <= len(texts) / 2:
            remarks.append(
                f"The series joins rows that differ in {table.names[column]} "
                f"({abridge(labels)}); where= keeps one kind."
            )
    return remarks


def pick_panel(
    table: Table, options: ReadOptions, notes: list[str]
) -> tuple[Table, pd.Index, list[Pick]]:
    """As ``pick_series``, with one series for each unit."""
    table = _filter(table, options.where)
    dated, index = _date_rows(table, table.value_columns, options, notes)
    if index.has_duplicates or table.reshaped or options.unit_column is not None:
        return dated, index, _stacked_units(dated, index, options)
    if options.column is not None:
        raise ConfigError("This file has a column for each unit. Choose among them with columns=.")
    if options.columns is None:
        columns = table.value_columns
        unused = set(range(len(table.names))) - {*columns, *table.date_columns}
        if left := [table.names[j] for j in sorted(unused) if table.names[j] != f"column {j + 1}"]:
            notes.append(f"Left out columns that hold no series: {abridge(left)}.")
    else:
        columns = [_value_column(table, name) for name in _listed(options.columns, table.names)]
    names = [table.names[column] for column in columns]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise DataError(f"More than one unit is named {abridge(repeated)}. Choose with columns=.")
    rows = np.arange(len(index))
    return dated, index, [Pick(table.names[column], column, rows) for column in columns]


def _listed(wanted: Any, names: list[str]) -> list[Any]:
    """A list of names, from text in which a name may hold commas of its own."""
    pieces = as_list(wanted)
    if not pieces:
        raise ConfigError("An empty list chooses nothing. Name at least one series.")
    if not isinstance(wanted, str):
        return pieces
    known, listed = {fold(name) for name in names}, []
    while pieces:
        sizes = range(len(pieces), 0, -1)
        size = next((n for n in sizes if fold(",".join(pieces[:n])) in known), 1)
        listed.append(",".join(pieces[:size]).strip())
        pieces = pieces[size:]
    return listed


def _known_value(wanted: object, known: list[str], what: str) -> str:
    found = find_column(wanted, known, [], by_position=False)
    if found is None:
        raise DataError(f"No row has {what}={wanted}. {suggest(wanted, known)}")
    return known[found]


def _filter(table: Table, conditions: tuple[tuple[str, Any], ...]) -> Table:
    for key, wanted in conditions:
        texts = table.texts(table.find(key, "where"))
        known = list(dict.fromkeys(texts))
        values = [_known_value(value, known, key) for value in _listed(wanted, known)]
        table = table.take(np.flatnonzero(pd.Index(texts).isin(values)))
    return table


def _rows_labelled(table: Table, wanted: object) -> np.ndarray | None:
    """The rows of the series named ``wanted``, where series are stacked and not side by side."""
    if find_column(wanted, table.names, table.aliases, not table.reshaped) is not None:
        return None
    labels: list[str] = []
    for column in _label_columns(table, table.value_columns):
        if table.reshaped and table.names[column] == "line":
            continue
        texts = table.texts(column)
        known = list(dict.fromkeys(texts))
        if (found := find_column(wanted, known, [], by_position=False)) is not None:
            return np.flatnonzero(texts == known[found])
        labels += known
    if table.reshaped and labels:
        raise DataError(f"column: there is no series '{wanted}'. {suggest(wanted, labels)}")
    return None


def _label_columns(table: Table, value_columns: list[int]) -> list[int]:
    taken = {*value_columns, *table.date_columns}
    return [column for column in range(len(table.names)) if column not in taken]


def _value_column(table: Table, wanted: object, exclude: int | None = None) -> int:
    columns = [column for column in table.value_columns if column != exclude]
    choices = [table.names[column] for column in columns]
    if wanted is not None:
        column = table.find(wanted, "column")
        if column in table.date_columns or not any(map(is_number, table.cells[:, column])):
            holds = "the dates" if column in table.date_columns else "no numbers"
            raise DataError(f"column={wanted} holds {holds}. Choose from: {abridge(choices)}.")
        return column
    if "OBS_VALUE" in choices:  # SDMX's name for the values
        return columns[choices.index("OBS_VALUE")]
    if not columns:
        raise DataError("The rows chosen hold no numbers.")
    if len(columns) > 1:
        numbered = [f"{table.names[column]} ({column + 1})" for column in columns]
        raise DataError(
            f"{len(columns)} columns hold numbers: {abridge(numbered)}. "
            "Choose one with column=, by name or number."
        )
    return columns[0]


def _date_rows(
    table: Table, columns: list[int], options: ReadOptions, notes: list[str]
) -> tuple[Table, pd.Index]:
    """The rows from ``start`` to ``end`` in the file's order, and their dates or positions."""
    if table.labels is None:
        first = _position("start", options.start, 1) - 1
        rows = np.arange(len(table.lines))[first : _position("end", options.end, len(table.lines))]
        index, whole = pd.Index(rows), f"{len(table.lines)} observations"
    else:
        table = _drop_undated_rows(table, columns, options.date_format, notes)
        labels = [] if table.labels is None else list(table.labels)
        stamps = parse_dates(labels, options.date_format, options.period, notes)
        table, stamps = table.take(np.flatnonzero(stamps.notna())), stamps.dropna()
        index = period_starts(stamps)
        spacing = infer_spacing(index.unique().sort_values())
        inside = np.ones(len(index), dtype=bool)
        if options.start is not None:
            inside &= stamps >= parse_bound("start", options.start, spacing)
        if options.end is not None:
            inside &= index < parse_bound("end", options.end, spacing)
        whole = f"dates from {index.min().date()} to {index.max().date()}"
        rows, index = np.flatnonzero(inside), index[inside]
    if not len(rows):
        raise DataError(f"start= and end= leave nothing: the file has {whole}.")
    return table.take(rows), index


def _position(key: str, value: object, default: int) -> int:
    if value is None:
        return default
    if not str(value).isdecimal() or int(str(value)) < 1:
        raise ConfigError(
            f"The file has no dates, so {key}= is an observation number, not {value}."
        )
    return int(str(value))


def _drop_undated_rows(
    table: Table, columns: list[int], date_format: str | None, notes: list[str]
) -> Table:
    """Leave out totals and footers, but refuse a value whose date may be mistyped."""
    assert table.labels is not None
    dated = np.array([bool(read_date(label, date_format)) for label in table.labels])
    if not dated.any():
        raise DataError(f"'{table.labels[0]}' is not read as a date. Check date_format=.")
    left_out = []
    first, last = np.flatnonzero(dated)[[0, -1]]
    for row in np.flatnonzero(~dated):
        if not any(map(is_number, table.cells[row, columns])):
            continue
        label, line = table.labels[row], table.lines[row]
        if starts_like_date(label) or (first < row < last and not label):
            raise DataError(
                f"Line {line} has a value, but '{label}' is not read as its date. "
                "Correct it, or give date_format=."
            )
        left_out.append(f"'{label}' on line {line}")
    if left_out:
        notes.append(f"Left out values that have no date: {abridge(left_out)}.")
    return table.take(np.flatnonzero(dated))


def _separates(table: Table, index: pd.Index, column: int) -> bool:
    """Whether the column's labels split the rows into series that each have many dates."""
    texts = table.texts(column)
    distinct = not pd.MultiIndex.from_arrays([texts, index]).has_duplicates
    return distinct and 2 * len(set(texts)) <= len(texts)


def _repeated_dates(table: Table, index: pd.Index, value_columns: list[int]) -> DataError:
    repeated = index[index.duplicated()].unique()
    dates = list_rows(repeated[:3], infer_spacing(index.unique().sort_values()))
    clashing = table.take(np.flatnonzero(index == repeated[0]))
    keys = [j for j in _label_columns(table, value_columns) if len(set(clashing.texts(j))) > 1]
    if keys and 4 * len(repeated) > index.nunique():
        values = [list(dict.fromkeys(table.texts(j))) for j in keys]
        differ = "; ".join(
            f"{table.names[j]} ({abridge(known)})"
            for j, known in zip(keys[:4], values, strict=False)
        )
        return DataError(
            f"The file holds several series for the same dates. They differ in {differ}. "
            f"Choose with where=, as in where={table.names[keys[0]]}={values[0][0]}."
        )
    return DataError(
        f"Duplicate dates: {dates}{', ...' * (len(repeated) > 3)} (the first on lines "
        f"{abridge([str(line) for line in clashing.lines])}). Keep one row for each date, "
        "or avoid them with where=, start= or end=."
    )


def _stacked_units(table: Table, index: pd.Index, options: ReadOptions) -> list[Pick]:
    given = None if options.unit_column is None else table.find(options.unit_column, "unit_column")
    column = _value_column(table, options.column, exclude=given)
    keys = _label_columns(table, [column]) if given is None else [given]
    keys = [key for key in keys if _separates(table, index, key)]
    if given is None:
        # Line numbers tell any rows apart, so they would mix indicators with countries.
        if table.reshaped and len(table.names) > 2:
            keys = [key for key in keys if table.names[key] != "line"]
        keys.sort(key=lambda key: (len(set(table.texts(key))), key in table.value_columns))
    if not keys:
        if index.has_duplicates:
            raise _repeated_dates(table, index, [column])
        raise DataError("The file holds one series, not a panel.")
    for key in keys:
        texts = table.texts(key)
        units = list(dict.fromkeys(texts))
        if options.columns is None:
            break
        wanted = _listed(options.columns, units)
        if key == keys[-1] or fold(str(wanted[0])) in map(fold, units):
            units = [_known_value(unit, units, table.names[key]) for unit in wanted]
            break
    return [Pick(unit, column, np.flatnonzero(texts == unit)) for unit in dict.fromkeys(units)]
