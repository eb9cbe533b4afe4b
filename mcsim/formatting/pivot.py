"""From a tidy frame to rows and columns."""

from collections.abc import Sequence
from typing import Annotated, Any

import pandas as pd
from pydantic import BeforeValidator

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.options import as_list
from mcsim.formatting.names import Namer
from mcsim.formatting.tables import Table, label

Names = Annotated[tuple[str, ...] | None, BeforeValidator(as_list)]
Key = tuple[str, ...]  # the labels of a row or of a column, outermost first
_FIGURES = ("value", "se", "reps", "failed", "critical_value", "method", "partial")
IF_ANY = ("bin_error", "null_failed")  # a frame has these only if one of its figures needs them
# The columns of a tidy frame that are about a figure itself. The others are its keys.
MEASURED = (*_FIGURES, *IF_ANY, "lower_critical_value")
# The names that a design's variables cannot have.
RESERVED_COLUMNS = (*_FIGURES, "statistic", "level", "moment", "outcome", "rep")
TWO_SIDED_COLUMNS = ("side", "lower_critical_value")  # only where a test is two-sided
# The keys without a dot that are not variables of the design.
_NO_VARIABLES = ("dgp", "test", "period", "nobs", "statistic", "level")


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


def varying_keys(frame: pd.DataFrame) -> list[str]:
    return [key for key in frame if key not in MEASURED and frame[key].nunique(dropna=False) > 1]


def keys_beside(frame: pd.DataFrame, along: str) -> list[str]:
    """The varying keys that tell apart the curves along this one.

    A variable and the nobs that it sets, such as years, are one key under two names.
    """
    keys = [key for key in varying_keys(frame) if key != along]
    if not keys or frame.duplicated(keys).any():
        return keys
    variables = [key for key in [along, *keys] if "." not in key and key not in _NO_VARIABLES]
    synonyms = []
    if along in variables:
        synonyms = ["nobs"]
    elif along == "nobs":
        synonyms = variables
    for synonym in synonyms:
        rest = [key for key in keys if key != synonym]
        if not frame.duplicated([along, *rest]).any():
            return rest
    return keys


def check_statistics(statistics: Sequence[str], known: Sequence[str]) -> None:
    for name in statistics:
        if name not in known:
            raise ConfigError(
                f"There is no statistic '{name}' here. {suggest(name, dict.fromkeys(known))}"
            )


def select_statistics(frame: pd.DataFrame, statistics: Sequence[str] | None) -> pd.DataFrame:
    """A test's label stands for all its statistics."""
    if not statistics:
        return frame
    names = frame.filter(["statistic", "test"])
    check_statistics(statistics, [name for column in names for name in names[column]])
    return frame[names.isin(statistics).any(axis=1)]
