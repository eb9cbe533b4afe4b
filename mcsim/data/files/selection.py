"""Choose the rows and columns of a FileTable that make up the series asked for."""

from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, DataError, suggest
from mcsim.data.calendar.headings import fold
from mcsim.data.calendar.spacing import abridge, list_rows, spacing_of
from mcsim.data.files.numerals import cell_text
from mcsim.data.files.row_dates import date_rows
from mcsim.data.files.table import TABLE, FileTable, choose, find_column
from mcsim.data.options import ReadOptions, split_list
from mcsim.data.stacks import joint_codes, rows_by_code, separating_keys

_SDMX_VALUES = "OBS_VALUE"  # the column of values in files from Eurostat, the ECB and the OECD
_STACKED_SHARE = 0.25  # If more of the dates repeat, the file stacks series; fewer are mistakes.
_KEYS_SHOWN = 4  # in a message on repeated dates


class Pick(NamedTuple):
    """One series: a column of the table, at some of its rows."""

    name: str
    column: int
    rows: np.ndarray | slice = slice(None)


Picked = tuple[FileTable, list[Pick]]  # the rows that are left, dated, and the series among them


def pick_series(table: FileTable, options: ReadOptions, notes: list[str]) -> Picked:
    """The one series that the options name."""
    table = _filter(table, options.where)
    wanted, name = options.column, None
    if wanted is not None and (rows := _rows_labelled(table, wanted)) is not None:
        table = table.take(rows)
        name, wanted = str(wanted), None  # It names a stacked series, and so no column.
    column = _value_column(table, wanted)
    if table.aliases and wanted in table.aliases[column]:
        name = str(wanted)
    table = date_rows(table, [column], options, notes)
    if table.dates.has_duplicates:
        raise repeated_dates(table, [column])
    notes += _splices(table)
    if name is None and table.has_labels_across:
        name = table.columns[0].labels()[0]  # Dates ran across, so the row's label names it.
    return table, [Pick(name or table.names[column], column)]


def _splices(table: FileTable) -> list[str]:
    """Notes on series that follow one another: they repeat no date, so only labels show them."""
    return [
        f"The series joins rows that differ in {table.names[column]} "
        f"({abridge(table.columns[column].labels())}); where= keeps one kind."
        for column in table.label_columns
        if table.columns[column].runs_in_blocks()
    ]


def pick_panel(table: FileTable, options: ReadOptions, notes: list[str]) -> Picked:
    """As ``pick_series``, with one series for each unit."""
    table = _filter(table, options.where)
    dated = date_rows(table, table.value_columns, options, notes)
    if dated.dates.has_duplicates or table.reshaped or options.unit_column is not None:
        return dated, _stacked_units(dated, options)
    if options.column is not None:
        raise ConfigError("This file has a column for each unit. Choose among them with columns=.")
    if options.columns is None:
        columns = table.value_columns
        if left := [table.names[column] for column in _headed_without_series(table)]:
            notes.append(f"Left out columns that hold no series: {abridge(left)}.")
    else:
        columns = [_value_column(table, name) for name in _listed(options.columns, table.names)]
    counts = Counter(table.names[column] for column in columns)
    if repeated := sorted(name for name, count in counts.items() if count > 1):
        raise DataError(f"More than one unit is named {abridge(repeated)}. Choose with columns=.")
    return dated, [Pick(table.names[column], column) for column in columns]


def pick_each(table: FileTable, options: ReadOptions, notes: list[str]) -> Picked:
    """As ``pick_panel``, but with every column and every stacked series, whatever it holds."""
    table = _filter(table, options.where)
    table = date_rows(table, table.value_columns, options, notes)
    keys = _keys_of_series(table, options)
    if options.column is not None:
        columns = [_value_column(table, options.column)]
    elif keys or table.reshaped:
        columns = [column for column in table.value_columns if column not in keys]
        columns = [j for j in columns if table.names[j] == _SDMX_VALUES] or columns
    elif options.columns is not None:
        columns = [table.find(name, "columns") for name in _listed(options.columns, table.names)]
    else:
        columns = sorted([*table.value_columns, *_headed_without_series(table)])
    if not columns:
        raise DataError("The rows chosen hold no numbers.")
    names = {column: table.names[column] for column in columns}
    counts = Counter(names.values())  # Columns with the same heading get their numbers too.
    names = {j: f"{name} ({j + 1})" if counts[name] > 1 else name for j, name in names.items()}
    if not keys:
        notes += _splices(table)
        return table, [Pick(name, column) for column, name in names.items()]
    picks = [
        Pick(unit if len(names) == 1 else f"{unit}: {name}", column, rows)
        for unit, rows in _rows_of_units(table, keys, options.columns).items()
        for column, name in names.items()
    ]
    return table, picks


def _keys_of_series(table: FileTable, options: ReadOptions) -> list[int]:
    """The columns whose labels tell stacked series apart; none if they stand side by side."""
    if options.unit_column is not None:
        return [table.find(options.unit_column, "unit_column")]
    if table.labels is None:
        in_blocks = [j for j in table.label_columns if table.columns[j].runs_in_blocks()]
        return in_blocks[-1:]
    by_line = [j for j in table.label_columns if table.is_line_column(j)]
    labels = [column for column in table.label_columns if column not in by_line]
    # Whole numbers may be the codes of units, except in the last column of numbers.
    codes = [j for j in table.value_columns[:-1] if _holds_codes(table, j)]
    for candidates in (labels, labels + codes, by_line):
        found = separating_keys({j: table.columns[j].text.codes for j in candidates}, table.dates)
        if found is not None:
            return found
    raise repeated_dates(table, table.value_columns)


def _holds_codes(table: FileTable, column: int) -> bool:
    return all(cell_text(cell).isdecimal() for cell in table.columns[column].in_use().tolist())


def _rows_of_units(table: FileTable, keys: list[int], wanted: Any) -> dict[str, np.ndarray]:
    texts = [table.columns[key].text for key in keys]
    units = {}
    for rows in rows_by_code(joint_codes([text.codes for text in texts])):
        labels = [text.distinct[text.codes[rows[0]]] for text in texts]
        units[", ".join(labels)] = rows
    if wanted is None:
        return units
    return {unit: units[unit] for unit in _among(wanted, list(units), table.names[keys[0]])}


def names_series(table: FileTable, name: str) -> bool:
    """Whether ``column=name`` would find a heading or a label."""
    labels = [label for j in table.label_columns for label in table.columns[j].labels()]
    headings = [heading for others in table.aliases for heading in others]
    return fold(name) in map(fold, [*table.names, *headings, *labels])


def _listed(wanted: Any, names: list[str]) -> list[Any]:
    """A list of names, from text in which a name may hold commas of its own."""
    pieces = split_list(wanted)
    if not pieces:
        raise ConfigError("An empty list chooses nothing. Name at least one series.")
    if not isinstance(wanted, str):
        return pieces
    known = {fold(name) for name in names}
    listed = []
    while pieces:  # Take the longest run of pieces that is a name, or else one piece.
        sizes = range(len(pieces), 0, -1)
        size = next((n for n in sizes if fold(",".join(pieces[:n])) in known), 1)
        listed.append(",".join(pieces[:size]).strip())
        pieces = pieces[size:]
    return listed


def _among(wanted: Any, known: list[str], key: str) -> list[str]:
    """The labels that are wanted, as the file spells them."""
    listed = _listed(wanted, known)
    return [
        known[choose(one, known, f"No row has {key}={one}", by_position=False)] for one in listed
    ]


def _filter(table: FileTable, conditions: tuple[tuple[str, Any], ...]) -> FileTable:
    for key, wanted in conditions:
        if key == TABLE and table.titles:  # The other tables were never read.
            table = replace(table, titles=())
            continue
        column = table.columns[table.find(key, "where")]
        table = table.take(column.rows_with(_among(wanted, column.labels(), key)))
    return table


def _rows_labelled(table: FileTable, wanted: object) -> np.ndarray | None:
    """The rows of the series named ``wanted``, where series are stacked and not side by side."""
    if find_column(wanted, table.names, table.aliases, by_position=not table.reshaped) is not None:
        return None
    labels: list[str] = []
    for column in table.label_columns:
        known = [] if table.is_line_column(column) else table.columns[column].labels()
        found = find_column(wanted, known, [], by_position=False)
        if found is not None:
            return table.columns[column].rows_with([known[found]])
        labels += known
    if table.reshaped and labels:
        raise DataError(f"column: there is no series '{wanted}'. {suggest(wanted, labels)}")
    return None


def _headed_without_series(table: FileTable) -> list[int]:
    others = table.other_columns(table.value_columns)
    return [column for column in others if table.names[column] != f"column {column + 1}"]


def _value_column(table: FileTable, wanted: object, exclude: int | None = None) -> int:
    columns = [column for column in table.value_columns if column != exclude]
    choices = [table.names[column] for column in columns]
    if wanted is not None:
        column = table.find(wanted, "column")
        if column in table.date_columns or not table.columns[column].holds_numbers:
            holds = "the dates" if column in table.date_columns else "no numbers"
            raise DataError(f"column={wanted} holds {holds}. Choose from: {abridge(choices)}.")
        return column
    if _SDMX_VALUES in choices:
        return columns[choices.index(_SDMX_VALUES)]
    if not columns:
        raise DataError("The rows chosen hold no numbers.")
    if len(columns) > 1:
        numbered = [f"{table.names[column]} ({column + 1})" for column in columns]
        raise DataError(
            f"{len(columns)} columns hold numbers: {abridge(numbered)}. "
            "Choose one with column=, by name or number."
        )
    return columns[0]


def _separates(table: FileTable, column: int) -> bool:
    """Whether the column's labels split the rows into series that each have many dates."""
    text = table.columns[column].text
    if len(text.distinct) > len(table.dates) / 2:
        return False
    dates, known = pd.factorize(table.dates)
    return pd.Index(text.codes * len(known) + dates).is_unique


def repeated_dates(table: FileTable, value_columns: list[int]) -> DataError:
    """The error for dates that repeat: the file stacks several series, or it has a mistake."""
    index = table.dates
    repeated = index[index.duplicated()].unique()
    clashing = table.take(np.flatnonzero(index == repeated[0]))
    others = table.other_columns(value_columns)
    labelling = [j for j in others if j not in table.value_columns or _holds_codes(table, j)]
    keys = [j for j in labelling if len(clashing.columns[j].labels()) > 1]
    if table.titles:
        return DataError(
            f"The file holds several tables: {abridge(table.titles)}. Choose one by its title or "
            f"its number, as in where={TABLE}=1."
        )
    if keys and len(repeated) > _STACKED_SHARE * index.nunique():
        labels = {j: table.columns[j].labels() for j in keys[:_KEYS_SHOWN]}
        differ = "; ".join(f"{table.names[j]} ({abridge(labels[j])})" for j in labels)
        return DataError(
            f"The file holds several series for the same dates. They differ in {differ}. "
            f"Choose with where=, as in where={table.names[keys[0]]}={labels[keys[0]][0]}."
        )
    return DataError(
        f"Duplicate dates: {list_rows(repeated, spacing_of(index))} (the first on lines "
        f"{abridge([str(line) for line in clashing.lines])}). Keep one row for each date, "
        "or avoid them with where=, start= or end=."
    )


def _stacked_units(table: FileTable, options: ReadOptions) -> list[Pick]:
    given = None if options.unit_column is None else table.find(options.unit_column, "unit_column")
    column = _value_column(table, options.column, exclude=given)
    keys = table.other_columns([column]) if given is None else [given]
    keys = [key for key in keys if _separates(table, key)]
    if given is None:
        # Line numbers tell any rows apart, so they would mix indicators with countries.
        if table.has_labels_across:
            keys = [key for key in keys if not table.is_line_column(key)]
        # The fewest labels first, and text before numbers.
        keys.sort(key=lambda key: (len(table.columns[key].labels()), key in table.value_columns))
    if not keys and table.dates.has_duplicates:
        raise repeated_dates(table, [column])
    if not keys:
        raise DataError("The file holds one series, not a panel.")
    for key in keys:  # Take the first that holds the units wanted.
        known = table.columns[key].labels()
        wanted = known if options.columns is None else _listed(options.columns, known)
        if fold(str(wanted[0])) in map(fold, known):
            break
    units = _rows_of_units(table, [key], options.columns)
    return [Pick(unit, column, rows) for unit, rows in units.items()]
