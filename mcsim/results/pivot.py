"""From a tidy frame to rows and columns."""

import re
from collections.abc import Sequence
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import BeforeValidator

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.options import Levels, Options, as_list
from mcsim.results import tables
from mcsim.results.given import Given
from mcsim.results.tables import Format, Table, label

Names = Annotated[tuple[str, ...] | None, BeforeValidator(as_list)]
Key = tuple[str, ...]
_FIGURES = ("value", "se", "reps", "failed", "critical_value", "method", "partial")
_MEASURED = (*_FIGURES, "lower_critical_value")
RESERVED_COLUMNS = (*_FIGURES, "statistic", "level", "moment", "outcome", "rep")
TWO_SIDED_COLUMNS = ("side", "lower_critical_value")  # only where a test is two-sided
_TITLES = {
    "rejections": "Rejection rates",
    "quantiles": "Quantiles, with the level in each statistic's rejecting tail",
    "moments": "Moments (kurtosis in excess of 3)",
    "shares": "Shares of replications with each outcome",
}


class TableOptions(Options):
    show: Literal["rejections", "quantiles", "moments", "shares"] | None = None
    format: Format = "text"
    levels: Levels | None = None
    statistics: Names = None
    rows: Names = None
    columns: Names = None
    critical_values: Given | None = None
    adjust_to: dict[str, Any] | None = None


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
    return list(dict.fromkeys(r for r, _ in cells)), _nested([c for _, c in cells]), cells


def _nested(keys: list[Key]) -> list[Key]:
    """Distinct keys, with those that begin alike brought together."""
    rank: dict[Key, int] = {}
    paths = {k: [rank.setdefault(k[: i + 1], len(rank)) for i in range(len(k))] for k in keys}
    return sorted(paths, key=paths.__getitem__)


def pivot(
    frame: pd.DataFrame, rows: Sequence[str], columns: Sequence[str], text: str, **parts: Any
) -> Table:
    """Lay out the frame's column ``text``."""
    row_keys, column_keys, cells = positions(frame, rows, columns)

    def heading(name: str, value: str) -> str:
        return f"{name}={value}" if re.fullmatch(r"[-\d.e]+|[\[{].*", value) else value

    header = [
        [""] * len(rows) + [heading(name, key[level]) for key in column_keys]
        for level, name in enumerate(columns)
    ] or [[""] * len(rows) + ["value"]]
    header[-1][: len(rows)] = rows
    body = [
        [
            *row,
            *(cells[row, column][text] if (row, column) in cells else "" for column in column_keys),
        ]
        for row in row_keys
    ]
    return Table(header, body, stub=len(rows), **parts)


def varying_keys(frame: pd.DataFrame) -> list[str]:
    return [key for key in frame if key not in _MEASURED and frame[key].nunique(dropna=False) > 1]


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


def render_summary(
    frame: pd.DataFrame, show: str, options: TableOptions, design: str, notes: Sequence[str]
) -> str:
    """CSV and JSON stay tidy unless rows or columns are named; the other formats are pivoted."""
    keys = [key for key in frame if key not in _MEASURED]
    rows, columns = _layout(frame, keys, options)
    if options.rows:
        row_keys = [tuple(map(label, key)) for key in frame[rows].itertuples(index=False)]
        rank = {key: i for i, key in enumerate(_nested(row_keys))}
        frame = frame.iloc[sorted(range(len(frame)), key=lambda i: rank[row_keys[i]])]
    if options.format in ("csv", "json"):
        shaped = _wide(frame, rows, columns) if options.rows or options.columns else frame
        return tables.render(shaped, Table([], []), options.format)
    fixed = {key: label(frame[key].iloc[0]) for key in keys if key not in rows + columns}
    table = pivot(
        frame.assign(text=_texts(frame, show)),
        rows,
        columns,
        "text",
        title=("PARTIAL RUN. " if "partial" in frame else "") + _TITLES[show],
        above=[design, ", ".join(f"{key}={value}" for key, value in fixed.items() if value) + "."],
        below=[*_notes(frame), *notes],
    )
    return tables.render(frame, table, options.format)


def _layout(
    frame: pd.DataFrame, keys: list[str], options: TableOptions
) -> tuple[list[str], list[str]]:
    """The keys that go down and those that go across."""
    rows, columns = list(options.rows or ()), list(options.columns or ())
    for key in rows + columns:
        if key not in keys:
            raise ConfigError(f"There is no key '{key}' to lay out. {suggest(key, keys)}")
    free = [key for key in varying_keys(frame) if key not in rows + columns]
    if options.columns is not None:
        return rows + free, columns
    if options.rows is not None:
        return rows, free
    columns = _default_columns(frame, free)
    return [key for key in dict.fromkeys([*free, "statistic"]) if key not in columns], columns


def _texts(frame: pd.DataFrame, show: str) -> list[str]:
    if show in ("rejections", "shares"):
        decimals = [tables.decimals_for(frame.se.nlargest(1))] * len(frame)
    else:
        alike = [frame[key] for key in ("statistic", "moment") if key in frame]
        decimals = list(frame.se.groupby(alike).transform(tables.decimals_for).astype(int))
    return list(map(tables.with_error, frame.value, frame.se, decimals))


def _default_columns(frame: pd.DataFrame, free: list[str]) -> list[str]:
    """Statistics go across, unless there are many or something shorter can."""
    others = [key for key in ("moment", "level", "side", "outcome") if key in free]
    if len(free) > 1 + len(others) and 1 < frame.statistic.nunique() <= 10:
        return ["statistic"]
    # A key that only repeats another, as nobs may repeat years, would leave most cells empty.
    crossed = [
        key
        for key in free
        if key != "statistic"
        and all(frame.groupby(o)[key].nunique().max() > 1 for o in free if o != key)
    ]
    inner = others or crossed[-1:]
    return [key for key in inner if frame[key].nunique() <= 13]


def _wide(frame: pd.DataFrame, rows: list[str], columns: list[str]) -> pd.DataFrame:
    records: dict[Key, dict[str, Any]] = {}
    for (row, column), cell in positions(frame, rows, columns)[2].items():
        record = records.setdefault(row, {k: cell[k] for k in [*rows, "partial"] if k in cell})
        name = " ".join(column) or "value"
        record.update({name: cell["value"], f"{name} se": cell["se"]})
    return pd.DataFrame(records.values())


def _notes(frame: pd.DataFrame) -> list[str]:
    fewest, most = frame.reps.min(), frame.reps.max()
    count = f"{fewest:,}" if fewest == most else f"{fewest:,} to {most:,}"
    notes = [f"Monte Carlo standard errors in brackets; {count} replications."]
    if "method" in frame:
        notes.append(f"Critical values: {', '.join(frame.method.unique())}.")
    if frame.failed.any():
        notes.append(
            f"Up to {frame.failed.max():,} replications of a cell failed and are left out."
        )
    if frame.value.isna().any():
        notes.append("n/a: not defined, or too far in the tail for so few replications.")
    return notes
