"""The power envelope in a plot of power curves."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import pandas as pd

from mcsim.results import envelope_lines
from mcsim.results.columns import varying_keys
from mcsim.results.outline import Drawing
from mcsim.results.selection import Selection

_LOOK = {"color": "#222222", "linewidth": 1.1}
_DASHES = ("-", "--", "-.", ":")  # for a panel that has several


def beside(selection: Selection, rates: pd.DataFrame, asked: Drawing) -> pd.DataFrame:
    """The envelope over each of the rates, which are all at the plot's level."""
    records = rates.assign(level=asked.level).to_dict("records")
    lines = envelope_lines.beside(selection, records, asked.envelope, asked.adjust_to)
    return pd.DataFrame(lines, rates.index).drop(columns="statistic")


def draw(
    curves: Iterable[tuple[Any, int, str, pd.DataFrame]],
    envelopes: pd.DataFrame,
    positions: pd.Series,
    names_of: Callable[[pd.DataFrame, Sequence[str]], pd.Series],
) -> None:
    """Over each of the tests' curves; those that have the same envelope get one line."""
    by_panel: dict[Any, list[pd.DataFrame]] = {}
    for axis, _, _, rows in curves:
        order = positions[rows.index].sort_values(kind="stable").index
        by_panel.setdefault(axis, []).append(envelopes.loc[order])
    dashes: dict[str, str] = {}
    for axis, parts in by_panel.items():
        along = {key for part in parts for key in varying_keys(part)}
        keys = [key for key in varying_keys(pd.concat(parts)) if key not in along]
        named: dict[str, pd.DataFrame] = {}
        for part in parts:
            name = names_of(part, ["test", *keys]).iloc[0].removeprefix("test=")
            named[name] = pd.concat([named.get(name), part])
        for name, rows in named.items():
            points = sorted(set(zip(positions[rows.index], rows.value, strict=True)))
            dash = dashes.setdefault(name, _DASHES[len(dashes) % len(_DASHES)])
            axis.plot(*zip(*points, strict=True), label=name, linestyle=dash, **_LOOK)
