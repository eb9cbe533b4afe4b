"""Which keys of a run's figures go down a table, and which across."""

from typing import Any

import pandas as pd

from mcsim.core.errors import ConfigError, suggest
from mcsim.formatting.names import ALIKE
from mcsim.formatting.pivot import Key, nested, positions
from mcsim.formatting.tables import label
from mcsim.results import comparing, envelope_lines, required
from mcsim.results.columns import MEASURED, is_fixed_by, set_by_names, varying_keys
from mcsim.results.outline import TableOptions

# Columns that describe a figure, and do not tell it from others.
_ATTRIBUTES = {
    "performance": ["true_value"],
    "required": list(required.OWN_COLUMNS),
    "compare": list(comparing.OWN_COLUMNS),
}
# The most that go across by default, so that a table fits a screen.
_MOST_STATISTICS_ACROSS = 10
_MOST_VALUES_ACROSS = 13


def keys_of(frame: pd.DataFrame, show: str) -> list[str]:
    """The columns that tell the frame's figures apart, or would if they varied."""
    return [key for key in frame if key not in (*MEASURED, *_ATTRIBUTES.get(show, ()))]


def arranged(
    frame: pd.DataFrame, show: str, asked: TableOptions
) -> tuple[pd.DataFrame, list[str], list[str]]:
    """The frame in the order of its rows, the keys that go down, and those that go across."""
    rows, columns = _layout(frame[keys_of(frame, show)], show, asked)
    return _in_order(frame, rows, asked), rows, columns


def _in_order(frame: pd.DataFrame, rows: list[str], asked: TableOptions) -> pd.DataFrame:
    if not asked.rows:
        return frame
    row_keys = [tuple(map(label, key)) for key in frame[rows].itertuples(index=False)]
    rank = {key: i for i, key in enumerate(nested(row_keys))}
    return frame.iloc[sorted(range(len(frame)), key=lambda i: rank[row_keys[i]])]


def for_people(
    frame: pd.DataFrame, show: str, asked: TableOptions
) -> tuple[pd.DataFrame, list[str], list[str]]:
    """As ``arranged``, but without keys that are hidden, and with the tests side by side."""
    keys = keys_of(frame, show)
    named = [*(asked.rows or ()), *(asked.columns or ())]
    for key in asked.hide or ():
        if key not in keys or key in named:
            choices = suggest(key, [other for other in keys if other not in named])
            raise ConfigError(f"hide: '{key}' is no key, or is in rows= or columns=. {choices}")
    hidden = {*(asked.hide or ()), *(set(set_by_names(frame[keys])) - set(named))}
    shown = [key for key in keys if key not in hidden]
    if len(frame[shown].map(label).drop_duplicates()) < len(frame):
        raise ConfigError(
            f"hide: without {', '.join(asked.hide or ())}, several values would share a cell. "
            "Choose one with where=."
        )
    rows, columns = _layout(frame[[k for k in keys if k in shown or k == "statistic"]], show, asked)
    if "test" in columns:
        frame, rows, columns = _side_by_side(frame, rows, columns, asked)
    rows, columns = ([key for key in part if key in shown] for part in (rows, columns))
    return _in_order(frame, rows, asked), rows, columns


def _side_by_side(
    frame: pd.DataFrame, rows: list[str], columns: list[str], asked: TableOptions
) -> tuple[pd.DataFrame, list[str], list[str]]:
    """With the tests across, their statistics share rows although their names differ."""
    is_envelope = envelope_lines.are_among(frame)
    tests = frame[~is_envelope]
    is_free = "statistic" in rows and "statistic" not in (asked.rows or ())
    if is_free and tests.statistic.nunique() > 1 and is_fixed_by(tests, "statistic", "test"):
        rows, columns = [key for key in rows if key != "statistic"], [*columns, "statistic"]
    if "statistic" in rows:
        frame = frame.assign(statistic=frame.statistic.replace(_row_names(tests)))
    elif "statistic" in columns:
        frame = frame.assign(statistic=frame.statistic.mask(is_envelope, ""))
    is_repeated = frame[rows + columns].map(label).duplicated()  # one envelope serves them all
    return frame[~(is_envelope & is_repeated)], rows, columns


def _row_names(frame: pd.DataFrame) -> dict[str, str]:
    """One name for the statistics at a frequency, where no test has two: "t_0 / MZt_0"."""
    frequencies = frame.statistic.str.partition("_")[2]
    names: dict[str, str] = {}
    for frequency, alike in frame.groupby(frequencies, sort=False):
        if frequency and is_fixed_by(alike, "statistic", "test"):
            own = alike.statistic.unique()
            names |= dict.fromkeys(own, ALIKE.join(own))
    return names


def wide(frame: pd.DataFrame, rows: list[str], columns: list[str]) -> pd.DataFrame:
    """That layout for CSV and JSON, in which each column of values has one of errors beside it."""
    _, _, figures = positions(frame, rows, columns)
    records: dict[Key, dict[str, Any]] = {}
    for (row, column), figure in figures.items():
        if row not in records:
            records[row] = {key: figure[key] for key in [*rows, "partial"] if key in figure}
        name = " ".join(column) or "value"
        records[row].update({name: figure["value"], f"{name} se": figure["se"]})
    return pd.DataFrame(records.values())


def _layout(keys: pd.DataFrame, show: str, asked: TableOptions) -> tuple[list[str], list[str]]:
    """The keys that were asked for, and the other varying ones where there is room."""
    rows, columns = list(asked.rows or ()), list(asked.columns or ())
    for key in rows + columns:
        if key not in keys:
            raise ConfigError(f"There is no key '{key}' to lay out. {suggest(key, keys)}")
    free = [key for key in varying_keys(keys) if key not in rows + columns]
    if asked.columns is not None:
        return rows + free, columns
    if asked.rows is not None:
        return rows, free
    columns = ["measure"] if show == "performance" else _default_columns(keys, free)
    rows = [key for key in dict.fromkeys([*free, "statistic"]) if key not in columns]
    return rows, columns


def _default_columns(frame: pd.DataFrame, free: list[str]) -> list[str]:
    """Statistics go across, unless there are many or something shorter can."""
    within_statistic = [key for key in ("moment", "level", "side", "outcome") if key in free]
    design_varies = len(free) > 1 + len(within_statistic)
    if design_varies and 1 < frame.statistic.nunique() <= _MOST_STATISTICS_ACROSS:
        return ["statistic"]
    crossed = [key for key in free if key != "statistic" and _is_crossed(frame, key, free)]
    candidates = within_statistic or crossed[-1:]
    return [key for key in candidates if frame[key].nunique() <= _MOST_VALUES_ACROSS]


def _is_crossed(frame: pd.DataFrame, key: str, free: list[str]) -> bool:
    """Whether no other key fixes it.

    One that only repeats another, as nobs may repeat years, would leave most of a table empty.
    """
    others = [other for other in free if other != key]
    return all(frame.groupby(other)[key].nunique().max() > 1 for other in others)
