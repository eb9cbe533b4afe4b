"""One way in to every plot."""

import os
from pathlib import Path
from typing import Any, Literal

import pandas as pd
from matplotlib.figure import Figure

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.options import Level, Options, Period
from mcsim.data.observed import observe
from mcsim.engine import container
from mcsim.reports import figures, result_plots, surface_plots
from mcsim.results.pivot import Names
from mcsim.results.summaries import Results, finished_entries, load, only
from mcsim.results.tables import as_label
from mcsim.seasonal import frequencies as freq
from mcsim.statistics.seasonal_kpss import SeasonalKpss
from mcsim.surfaces import collection
from mcsim.surfaces.collection import Surfaces

_MOST_COMPONENTS = 12


class PlotOptions(Options):
    kind: Literal["power", "density", "discrepancy", "surface", "series"] | None = None
    out: Path | None = None
    statistics: Names = None
    where: dict[str, Any] = {}
    x: str | None = None
    level: Level = 0.05
    adjust_to: dict[str, Any] | None = None
    critical_values: dict[str, float] | None = None
    period: Period | None = None


def plot(source: Any, kind: str | None = None, **options: Any) -> Figure:
    """Draw results, surfaces (either of them also as a file) or a series; ``out`` saves it.

    For results, ``kind`` is ``power``, ``density`` or ``discrepancy``. ``statistics`` and ``where``
    choose what is drawn, ``x`` the horizontal key; ``level``, ``adjust_to`` and ``critical_values``
    are as for rejections. A series is drawn with its filtered components.
    """
    asked = PlotOptions.checked({"kind": kind, **options})
    if isinstance(source, str | os.PathLike):
        is_surfaces = container.kind_of(Path(source)) == collection.KIND
        source = collection.load_surfaces(source) if is_surfaces else load(source)
    if isinstance(source, Results):
        figure = _results(source, asked)
    elif asked.kind not in (None, "surface" if isinstance(source, Surfaces) else "series"):
        raise ConfigError(f"kind={asked.kind} does not go with this source. Leave kind out.")
    elif isinstance(source, Surfaces):
        named = [s for s in source if s.statistic in (asked.statistics or [s.statistic])]
        figure = surface_plots.surfaces(
            [s for s in named if _matches(s.labels, asked.where)], asked.x
        )
    else:
        figure = _series(source, asked.period)
    if asked.out:
        figures.save(figure, asked.out)
    return figure


def _matches(labels: dict[str, Any], where: dict[str, Any]) -> bool:
    return all(
        labels.get(key) in map(as_label, [wanted, *(wanted if isinstance(wanted, list) else ())])
        for key, wanted in where.items()
    )


def _results(results: Results, asked: PlotOptions) -> Figure:
    every = [row for row, _ in finished_entries(results)]
    rows = [row for row in every if _matches(row.labels, asked.where)]
    if asked.where and not rows:
        keys = dict.fromkeys(key for row in every for key in row.labels)
        raise ConfigError(f"No cell has {asked.where}. {suggest(next(iter(asked.where)), keys)}")
    results = only(results, rows) if asked.where else results
    source = {"adjust_to": asked.adjust_to, "critical_values": asked.critical_values}
    has_rates = any(source.values()) or results.has_rejections
    kind = asked.kind or ("power" if len(rows) > 1 and has_rates else "density")
    if kind == "power":
        return result_plots.power(results, asked.statistics, asked.x, asked.level, **source)
    if kind == "discrepancy":
        return result_plots.discrepancy(results, asked.statistics, **source)
    if kind == "density":
        return result_plots.density(results, asked.statistics)
    raise ConfigError(
        f"kind={kind} does not go with results. For a surface, run 'mcsim fit' first."
    )


def _series(y: Any, period: int | None) -> Figure:
    """The series, and what is left of it at each frequency once the other roots are removed."""
    observed = observe(y, period)
    test = SeasonalKpss.checked(
        {
            "period": observed.period,
            "nobs": len(observed.values),
            "deterministic": "none",
            "bandwidth": 0,
        }
    )
    shown = test.tested()[:_MOST_COMPONENTS] if observed.period > 1 else ()
    index = observed.index
    times = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    titles = [observed.name or "series", *(f"filtered to frequency {freq.name(f)}" for f in shown)]
    lines = [observed.values, *(test.filtered(observed.values, f) for f in shown)]
    with figures.panels(titles, across=2, size=(5, 1.7), sharex=True) as (figure, axes):
        for axis, values in zip(axes, lines, strict=True):
            axis.plot(
                times[len(times) - len(values) :],
                values,
                **{**figures.line_style(0), "linewidth": 0.7},
            )
        if len(test.tested()) > _MOST_COMPONENTS:
            figure.suptitle(f"The lowest {len(shown)} of {len(test.tested())} frequencies")
    return figure
