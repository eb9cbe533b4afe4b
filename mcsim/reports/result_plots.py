"""Plots of a run: power curves, densities and p-value discrepancies."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.messages import note
from mcsim.reports.figures import add_heading, line_style, marker_style, name_ticks, panels
from mcsim.results.pivot import select_statistics, varying_keys
from mcsim.results.summaries import Results, finished_entries, rates_at
from mcsim.results.tables import label

_MOST_LINES = 16
_BAND = 1.96


def _lines(
    frame: pd.DataFrame, keys: Sequence[str]
) -> Iterator[tuple[Any, int, str, pd.DataFrame]]:
    """For each statistic and combination of ``keys``: the line's number, its name and its rows."""
    keys = [key for key in keys if frame.groupby("statistic")[key].nunique(dropna=False).max() > 1]
    names = pd.Series(
        [
            ", ".join(f"{k}={label(row[k])}" for k in keys if label(row[k]))
            for row in frame.to_dict("records")
        ],
        frame.index,
    )
    order = list(names.unique())
    if len(order) > _MOST_LINES:
        raise ConfigError(
            f"That would be {len(order)} lines in a panel, one for each {', '.join(keys)}. "
            f"Choose some with where={{{keys[0]}: ...}}."
        )
    for (statistic, name), rows in frame.groupby([frame.statistic, names], sort=False):
        yield statistic, order.index(name), name, rows


def _note_undrawn(tests: Iterable[str], drawn: pd.DataFrame, reason: str) -> None:
    for test in dict.fromkeys(tests):
        if test not in set(drawn.test):
            note(f"{test} is not drawn, because {reason}.")


def _marked(figure: Figure, results: Results) -> Figure:
    if results.partial:
        add_heading(figure, "Partial run")
    return figure


def power(
    results: Results, statistics: Sequence[str] | None, x: str | None, level: float, **source: Any
) -> Figure:
    frame = select_statistics(rates_at(results, level, **source), statistics)
    keys = [key for key in varying_keys(frame) if key not in ("statistic", "level")]
    numeric = [key for key in keys if pd.api.types.is_numeric_dtype(frame[key])]
    if not keys:
        raise ConfigError("A power curve needs a swept key. For one cell, try kind=density.")
    x = x or max(numeric or keys, key=lambda key: (frame[key].nunique(), key != "nobs"))
    if x not in keys:
        raise ConfigError(f"x={x} does not vary in this run. {suggest(x, keys)}")
    titles = list(frame.statistic.unique())
    if x in numeric:
        frame, categories = frame.sort_values(x, kind="stable"), []
    else:
        positions, names = pd.factorize(frame[x].map(label))
        frame, categories = frame.assign(**{x: positions}), list(names)
    with panels(titles, x, f"rejection rate at {level:g} (95% band)", sharey=True) as (
        figure,
        axes,
    ):
        for statistic, i, name, rows in _lines(frame, [key for key in keys if key != x]):
            axis, style = axes[titles.index(statistic)], line_style(i)
            axis.plot(rows[x], rows.value, label=name, **style, **marker_style(i))
            band = rows.value - _BAND * rows.se, rows.value + _BAND * rows.se
            axis.fill_between(rows[x], *band, color=style["color"], alpha=0.2, linewidth=0)
        for axis in axes:
            axis.axhline(level, color="grey", linewidth=0.8)
            if categories:
                name_ticks(axis, categories)
    return _marked(figure, results)


def density(results: Results, statistics: Sequence[str] | None) -> Figure:
    records = [
        {**row.labels, "statistic": name, "value": simulated}
        for row, entry in finished_entries(results)
        for name, simulated in entry.distributions().items()
        if simulated.reps > 1 and not simulated.is_discrete
    ]
    if not records:
        raise ConfigError("This run has no continuous statistic to draw.")
    frame = select_statistics(pd.DataFrame(records), statistics)
    if not statistics:
        every = [row.labels["test"] for row, _ in finished_entries(results)]
        _note_undrawn(every, frame, "it has no continuous statistic")
    titles = list(frame.statistic.unique())
    with panels(titles, "value", "density") as (figure, axes):
        for statistic, i, name, rows in _lines(
            frame, [k for k in varying_keys(frame) if k != "statistic"]
        ):
            simulated = rows.value.iloc[0]
            edge = max(0.001, simulated.resolution)
            low, high = np.nan_to_num(simulated.quantile([edge, 1 - edge])[0], posinf=0, neginf=0)
            edges = np.linspace(low, high, int(np.clip(2 * np.cbrt(simulated.reps), 10, 150)))
            heights = np.diff(simulated.probability(edges, "left")[0]) / np.diff(edges)
            centres = (edges[1:] + edges[:-1]) / 2
            axes[titles.index(statistic)].plot(centres, heights, label=name, **line_style(i))
    return _marked(figure, results)


def discrepancy(results: Results, statistics: Sequence[str] | None, **source: Any) -> Figure:
    """Davidson and MacKinnon's plot: the actual rejection rate less the nominal one."""
    frame = select_statistics(
        results.rejections(np.linspace(0.005, 0.995, 100), **source), statistics
    )
    every, frame = frame.test, frame[~frame.method.isin(["own", "given"])]
    if frame.empty:
        raise ConfigError("A discrepancy plot needs null distributions, and this run has none.")
    _note_undrawn(every, frame, "its rates are at one level only")
    titles = list(frame.statistic.unique())
    keys = [key for key in varying_keys(frame) if key not in ("statistic", "level")]
    with panels(titles, "nominal level", "actual − nominal (95% band)", sharey=True) as (
        figure,
        axes,
    ):
        for statistic, i, name, rows in _lines(frame, keys):
            axis, gap, style = axes[titles.index(statistic)], rows.value - rows.level, line_style(i)
            axis.plot(rows.level, gap, label=name, **style)
            band = gap - _BAND * rows.se, gap + _BAND * rows.se
            axis.fill_between(rows.level, *band, color=style["color"], alpha=0.15, linewidth=0)
        for axis in axes:
            axis.axhline(0, color="grey", linewidth=0.8)
    return _marked(figure, results)
