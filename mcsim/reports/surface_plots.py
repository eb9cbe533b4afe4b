"""Fitted surfaces, each beside its residuals."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import expit

from mcsim.core.errors import ConfigError, suggest
from mcsim.formatting.tables import label
from mcsim.formatting.wording import assignments
from mcsim.reports.figures import MOST_PANELS, line_style, marker_style, panels
from mcsim.surfaces.surface import Surface

_MEASURED = ["value", "se", "fitted"]


def surfaces(chosen: Sequence[Surface], x: str | None) -> Figure:
    if not 0 < 2 * len(chosen) <= MOST_PANELS:
        raise ConfigError(
            f"{len(chosen)} surfaces match; a plot takes 1 to {MOST_PANELS // 2}. "
            'Choose with statistics= and "where={key: value}".'
        )
    first = chosen[0]
    x = x or max(first.ranges, key=lambda name: len(set(first.points[name])))
    if any(x not in surface.ranges for surface in chosen):
        raise ConfigError(f"x={x} is no variable of these surfaces. {suggest(x, first.ranges)}")
    titles = [
        title
        for name in _names(chosen)
        for title in (f"{name}: points and fit", "residual / standard error")
    ]
    what = "rejection rate" if first.kind == "rejections" else "quantile"
    y = f"{what} at {first.level:g}"
    with panels(titles, x, y, across=2, size=(4.2, 2.2)) as (figure, axes):
        for surface, fit, residuals in zip(chosen, axes[::2], axes[1::2], strict=True):
            _draw(surface, x, fit, residuals)
    return figure


def _names(chosen: Sequence[Surface]) -> list[str]:
    """Each surface's statistic, with the labels that tell it from others of that statistic."""
    keys = dict.fromkeys(key for surface in chosen for key in surface.labels)
    statistics = {surface.statistic for surface in chosen}
    differing = [
        key
        for key in keys
        if len({(s.statistic, str(s.labels.get(key))) for s in chosen}) > len(statistics)
    ]
    return [
        ", ".join([s.statistic, *(label(s.labels.get(k, "")) for k in differing)]) for s in chosen
    ]


def _draw(surface: Surface, x: str, fit: Axes, residuals: Axes) -> None:
    points = pd.DataFrame(surface.points).sort_values(x)
    others = _free_variables(points, x)
    shown = expit if surface.kind == "rejections" else np.asarray
    lines = [rows for _, rows in points.groupby(others)] if others else [points]
    for i, rows in enumerate(lines):
        name = assignments({key: f"{rows[key].iloc[0]:g}" for key in others})
        dots = {"color": line_style(i)["color"], "linestyle": "", **marker_style(i)}
        fit.plot(rows[x], shown(rows.fitted), label=name, **line_style(i))
        fit.plot(rows[x], shown(rows.value), **dots)
        residuals.plot(rows[x], (rows.value - rows.fitted) / rows.se, **dots)
    residuals.axhspan(-2, 2, color="grey", alpha=0.12, linewidth=0)
    if x == "nobs":
        for axis in (fit, residuals):
            axis.set_xscale("log")
            axis.xaxis.set_major_formatter("{x:g}")
            axis.xaxis.set_minor_formatter(_minor_label)


def _minor_label(value: float, position: float) -> str:
    """Between the powers of ten, only 20, 50, 200 and so on are labelled."""
    text = f"{value:g}"
    return text if text.startswith(("2", "5")) else ""


def _free_variables(points: pd.DataFrame, x: str) -> list[str]:
    """The variables that make separate lines; a bandwidth that follows from nobs does not."""
    free: list[str] = []
    for name in points.columns.drop([x, *_MEASURED]):
        if points.groupby([x, *free])[name].nunique().max() > 1:
            free.append(name)
    return free
