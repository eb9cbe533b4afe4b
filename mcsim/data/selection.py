"""Choose the rows and columns of a Table that make up the series asked for."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, DataError, suggest
from mcsim.data.date_forms import fold
from mcsim.data.options import ReadOptions, split_list
from mcsim.data.row_dates import date_rows
from mcsim.data.spacing import abridge, infer_spacing, list_rows
from mcsim.data.table import Table, find_column


@dataclass(frozen=True)
class Pick:
    """One series: a column of the table, at some of its rows."""

    name: str
    column: int
    rows: np.ndarray | slice


def pick_series(
    table: Table, options: ReadOptions, notes: list[str]
) -> tuple[Table, pd.Index, list[Pick]]:
    """The rows that are left, their dates or positions, and the series among them."""
    table = _filter(table, options.where)
    wanted, name = options.column, None
    if wanted is not None and (rows := _rows_labelled(table, wanted)) is not None:
        table, wanted, name = table.take(rows), None, str(wanted)
    column = _value_column(table, wanted)
    if table.aliases and wanted in table.aliases[column]:
        name = str(wanted)
    table, index = date_rows(table, [column], options, notes)
    if index.has_duplicates:
        raise _repeated_dates(table, index, [column])
    notes += _splices(table)
    if name is None and table.reshaped and table.names[-2:-1] == ["line"]:
        name = table.columns[0].labels()[0] if len(table.names) > 2 else None
    return table, index, [Pick(name or table.names[column], column, slice(None))]


def _splices(table: Table) -> list[str]:
    """Series that follow one another repeat no date, so only their labels give them away."""
    remarks = []
    for column in table.label_columns:
        labels, codes = table.columns[column].labels(), table.columns[column].text.codes
        in_blocks = np.count_nonzero(np.diff(codes)) == len(labels) - 1
        if in_blocks and "" not in labels and 1 < len(labels) <= len(codes) / 2:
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
    dated, index = date_rows(table, table.value_columns, options, notes)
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
    return dated, index, [Pick(table.names[column], column, slice(None)) for column in columns]


def _listed(wanted: Any, names: list[str]) -> list[Any]:
    """A list of names, from text in which a name may hold commas of its own."""
    pieces = split_list(wanted)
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
        column = table.columns[table.find(key, "where")]
        known = column.labels()
        values = [_known_value(value, known, key) for value in _listed(wanted, known)]
        table = table.take(column.rows_with(values))
    return table


def _rows_labelled(table: Table, wanted: object) -> np.ndarray | None:
    """The rows of the series named ``wanted``, where series are stacked and not side by side."""
    if find_column(wanted, table.names, table.aliases, not table.reshaped) is not None:
        return None
    labels: list[str] = []
    for column in table.label_columns:
        if table.reshaped and table.names[column] == "line":
            continue
        known = table.columns[column].labels()
        if (found := find_column(wanted, known, [], by_position=False)) is not None:
            return table.columns[column].rows_with([known[found]])
        labels += known
    if table.reshaped and labels:
        raise DataError(f"column: there is no series '{wanted}'. {suggest(wanted, labels)}")
    return None


def _other_columns(table: Table, value_columns: list[int]) -> list[int]:
    taken = {*value_columns, *table.date_columns}
    return [column for column in range(len(table.names)) if column not in taken]


def _value_column(table: Table, wanted: object, exclude: int | None = None) -> int:
    columns = [column for column in table.value_columns if column != exclude]
    choices = [table.names[column] for column in columns]
    if wanted is not None:
        column = table.find(wanted, "column")
        if column in table.date_columns or not table.columns[column].is_number().any():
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


def _separates(table: Table, index: pd.Index, column: int) -> bool:
    """Whether the column's labels split the rows into series that each have many dates."""
    text = table.columns[column].text
    if 2 * len(text.distinct) > len(index):
        return False
    dates, known = pd.factorize(index)
    return pd.Index(text.codes * len(known) + dates).is_unique


def _repeated_dates(table: Table, index: pd.Index, value_columns: list[int]) -> DataError:
    repeated = index[index.duplicated()].unique()
    dates = list_rows(repeated[:3], infer_spacing(index.unique().sort_values()))
    clashing = table.take(np.flatnonzero(index == repeated[0]))
    keys = [
        j for j in _other_columns(table, value_columns) if len(clashing.columns[j].labels()) > 1
    ]
    if keys and 4 * len(repeated) > index.nunique():
        values = [table.columns[j].labels() for j in keys]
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
    keys = _other_columns(table, [column]) if given is None else [given]
    keys = [key for key in keys if _separates(table, index, key)]
    if given is None:
        # Line numbers tell any rows apart, so they would mix indicators with countries.
        if table.reshaped and len(table.names) > 2:
            keys = [key for key in keys if table.names[key] != "line"]
        keys.sort(key=lambda key: (len(table.columns[key].labels()), key in table.value_columns))
    if not keys:
        if index.has_duplicates:
            raise _repeated_dates(table, index, [column])
        raise DataError("The file holds one series, not a panel.")
    key, units = _chosen_units(table, keys, options.columns)
    text = table.columns[key].text
    in_order = np.argsort(text.codes, kind="stable")
    rows = np.split(in_order, np.cumsum(np.bincount(text.codes))[:-1])
    rows_of = dict(zip(text.distinct, rows, strict=True))
    return [Pick(unit, column, rows_of[unit]) for unit in dict.fromkeys(units)]


def _chosen_units(table: Table, keys: list[int], wanted: Any) -> tuple[int, list[str]]:
    """The first of the columns ``keys`` that holds the units wanted, and their labels in it."""
    if wanted is None:
        return keys[0], table.columns[keys[0]].labels()
    for key in keys:
        known = table.columns[key].labels()
        listed = _listed(wanted, known)
        if fold(str(listed[0])) in map(fold, known):
            break
    return key, [_known_value(unit, known, table.names[key]) for unit in listed]
