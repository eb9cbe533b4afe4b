"""From a tidy frame to rows and columns."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from mcsim.core.errors import ConfigError
from mcsim.formatting.names import Namer
from mcsim.formatting.tables import Table, label

Key = tuple[str, ...]  # the labels of a row or of a column, outermost first


def positions(
    frame: pd.DataFrame, rows: Sequence[str], columns: Sequence[str]
) -> tuple[list[Key], list[Key], dict[tuple[Key, Key], Any]]:
    """The row keys and column keys, in order of appearance, and the record at each pair."""
    records = {}
    for record in frame.to_dict("records"):
        row = tuple(label(record[key]) for key in rows)
        column = tuple(label(record[key]) for key in columns)
        records[row, column] = record
    if len(records) < len(frame):
        raise ConfigError("Several values would share a cell: put every key in rows= or columns=.")
    row_keys = list(dict.fromkeys(row for row, _ in records))
    column_keys = nested([column for _, column in records])
    return row_keys, column_keys, records


def nested(keys: list[Key]) -> list[Key]:
    """Distinct keys, with those that begin alike brought together."""

    def beginnings(key: Key) -> list[Key]:
        return [key[:length] for length in range(1, len(key) + 1)]

    first_seen: dict[Key, int] = {}
    for key in keys:
        for beginning in beginnings(key):
            first_seen.setdefault(beginning, len(first_seen))
    return sorted(set(keys), key=lambda key: [first_seen[part] for part in beginnings(key)])


def pivot(
    frame: pd.DataFrame,
    rows: Sequence[str],
    columns: Sequence[str],
    text: str,
    **parts: Any,
) -> Table:
    """Lay out the frame's column ``text``. ``parts`` are a Table's, and perhaps a ``namer``."""
    row_keys, column_keys, records = positions(frame, rows, columns)
    namer = parts.pop("namer", Namer())
    headings = [
        [namer.heading(name, key[level]) for key in column_keys]
        for level, name in enumerate(columns)
    ]
    *upper, lowest = headings or [["value"]]
    header = [[""] * len(rows) + line for line in upper]
    header.append([*map(namer.key, rows), *lowest])
    body = []
    for row in row_keys:
        line = list(map(namer.value, rows, row))
        for column in column_keys:
            line.append(records[row, column][text] if (row, column) in records else "")
        body.append(line)
    return Table(header, body, stub=len(rows), **parts)
