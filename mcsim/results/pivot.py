"""From a tidy frame to rows and columns."""

from collections.abc import Sequence
from typing import Annotated, Any

import pandas as pd
from pydantic import BeforeValidator

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.options import as_list
from mcsim.results.names import Namer
from mcsim.results.tables import Table, label

Names = Annotated[tuple[str, ...] | None, BeforeValidator(as_list)]
Key = tuple[str, ...]
_FIGURES = ("value", "se", "reps", "failed", "critical_value", "method", "partial")
MEASURED = (*_FIGURES, "lower_critical_value")
RESERVED_COLUMNS = (*_FIGURES, "statistic", "level", "moment", "outcome", "rep")
TWO_SIDED_COLUMNS = ("side", "lower_critical_value")  # only where a test is two-sided
_NO_VARIABLES = ("dgp", "test", "period", "nobs", "statistic", "level")


def positions(
    frame: pd.DataFrame, rows: Sequence[str], columns: Sequence[str]
) -> tuple[list[Key], list[Key], dict[tuple[Key, Key], Any]]:
    """The row keys and column keys, in order of appearance, and the record in each cell."""
    cells = {
        (tuple(label(r[k]) for k in rows), tuple(label(r[k]) for k in columns)): r
        for r in frame.to_dict("records")
    }
    if len(cells) < len(frame):
        raise ConfigError("Several values would share a cell: put every key in rows= or columns=.")
    return list(dict.fromkeys(r for r, _ in cells)), nested([c for _, c in cells]), cells


def nested(keys: list[Key]) -> list[Key]:
    """Distinct keys, with those that begin alike brought together."""
    rank: dict[Key, int] = {}
    paths = {k: [rank.setdefault(k[: i + 1], len(rank)) for i in range(len(k))] for k in keys}
    return sorted(paths, key=paths.__getitem__)


def pivot(
    frame: pd.DataFrame,
    rows: Sequence[str],
    columns: Sequence[str],
    text: str,
    **parts: Any,
) -> Table:
    """Lay out the frame's column ``text``. ``parts`` are a Table's, and perhaps a ``namer``."""
    row_keys, column_keys, cells = positions(frame, rows, columns)
    namer = parts.pop("namer", Namer())
    header = [
        [""] * len(rows) + [namer.heading(name, key[level]) for key in column_keys]
        for level, name in enumerate(columns)
    ] or [[""] * len(rows) + ["value"]]
    header[-1][: len(rows)] = map(namer.key, rows)
    body = [
        [
            *map(namer.value, rows, row),
            *(cells[row, column][text] if (row, column) in cells else "" for column in column_keys),
        ]
        for row in row_keys
    ]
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
    twins = ["nobs"] if along in variables else variables if along == "nobs" else []
    for twin in twins:
        rest = [key for key in keys if key != twin]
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
    check_statistics(statistics, list(names.to_numpy().ravel("F")))
    return frame[names.isin(statistics).any(axis=1)]
