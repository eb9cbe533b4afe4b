"""The reproduction as one HTML page that needs no network."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from scipy.special import expit

from mcsim.core.errors import ConfigError
from mcsim.core.messages import note
from mcsim.distributions.base import normal_density
from mcsim.engine.store import versions
from mcsim.formatting import numbers, tables
from mcsim.formatting.pivot import pivot
from mcsim.papers import agreement
from mcsim.papers.reproduce import ReproduceOptions, Reproduction, seed_of
from mcsim.reports import figures, paper_tables, web
from mcsim.reports.plots import plot
from mcsim.surfaces.fitting import fit

_MOST_HISTOGRAMS = 6  # one for each paper; more papers share one
_WIDEST_Z, _BIN_WIDTH = 6, 0.5  # of the histograms


class Picture(NamedTuple):
    caption: str
    source: str  # the picture itself, as the src of an img


def _picture(figure: Figure, caption: str, path: Path) -> Picture:
    figures.save(figure, path)
    return Picture(caption, web.embedded(path.read_bytes()))


def _pictures(reproduction: Reproduction, folder: Path) -> Iterator[Picture]:
    name, results = reproduction.table.name, reproduction.results
    data, shown = reproduction.table.layout.data, reproduction.table.layout.figures
    if reproduction.series is not None and data:
        yield _picture(plot(reproduction.series), data.caption, folder / f"{name}-series.png")
    if shown and results:
        common: dict[str, Any] = {"x": shown.x, "statistics": shown.statistics}
        curves = plot(results, "power", where=shown.lines, **common)
        yield _picture(
            curves,
            "Size and power; the grey line is the nominal level.",
            folder / f"{name}-power.png",
        )
        try:
            surfaces = fit(results)
        except ConfigError as error:
            note(f"No surface was fitted to {name}: {error}")
            return
        surfaces.save(folder / f"{name}.surface.h5")
        worst = max(np.abs(_rate_errors(surface.points)).max() for surface in surfaces)
        caption = (
            "Response surfaces for the logit of the rejection rate. They are summaries, not "
            f"replacements: the largest error in any of this table's rates is {worst:.3f}."
        )
        drawn = plot(surfaces, where=shown.fit, **common)
        yield _picture(drawn, caption, folder / f"{name}-surface.png")


def _rate_errors(points: Mapping[str, np.ndarray]) -> np.ndarray:
    return expit(points["value"]) - expit(points["fitted"])


def _z_scores(reproductions: Sequence[Reproduction]) -> Figure | None:
    papers: dict[str, list[float]] = defaultdict(list)
    for reproduction in reproductions:
        if reproduction.table.matched:
            papers[reproduction.table.paper].extend(reproduction.cells.z.dropna())
    if not papers:
        return None
    if len(papers) > _MOST_HISTOGRAMS:
        papers = {"All tables": [z for scores in papers.values() for z in scores]}
    x = f"z (beyond ±{_WIDEST_Z} at the edge)"
    with figures.panels(list(papers), x, "cells") as (figure, axes):
        for axis, scores in zip(axes, papers.values(), strict=True):
            _histogram(axis, scores)
    return figure


def _histogram(axis: Any, scores: Sequence[float]) -> None:
    outer_edge = _WIDEST_Z + _BIN_WIDTH / 2  # so that 0 is the middle of a bin
    edges = np.arange(-outer_edge, outer_edge + _BIN_WIDTH, _BIN_WIDTH)
    z = np.clip(scores, -_WIDEST_Z, _WIDEST_Z)
    axis.hist(z, edges, color=figures.line_style(0)["color"], label="printed cells")
    grid = np.linspace(-agreement.MOST_Z, agreement.MOST_Z, 100)
    expected = len(z) * _BIN_WIDTH * normal_density(grid)
    axis.plot(grid, expected, color="black", linewidth=1, label="standard normal")
    for side in (-agreement.MOST_Z, agreement.MOST_Z):
        axis.axvline(side, label="limit of agreement", **figures.line_style(1))
    axis.set_yscale("log")
    axis.yaxis.set_major_formatter("{x:g}")
    axis.yaxis.set_minor_formatter("")
    axis.set_ylim(0.6, None)  # so that a single cell still has a bar


def _findings(reproductions: Sequence[Reproduction]) -> list[dict[str, Any]]:
    found = []
    for table in (reproduction.table for reproduction in reproductions):
        bounds = defaultdict(list)
        for known in table.layout.known:
            bounds[known.finding].append(known.in_words())
        about = {"name": table.name, "heading": paper_tables.heading(table)}
        texts = [*bounds, *table.layout.findings]
        found += [{**about, "text": text, "bounds": bounds[text]} for text in texts]
    return found


def _section(reproduction: Reproduction, folder: Path) -> dict[str, Any]:
    cells, layout = reproduction.cells, reproduction.table.layout
    digits = paper_tables.digits_of(cells)
    shown = [
        {
            "computed": paper_tables.computed(cell, digits),
            "published": cell.get("published", "") + paper_tables.stars(cell.get("stars")),
            "se": numbers.error_text(cell.get("se", math.nan), digits),
            "z": f"z = {cell['z']:.1f}" if reproduction.table.matched else "",
            "size": paper_tables.real_size(cell),
            "verdict": cell.get("verdict", ""),
            "mark": paper_tables.MARKS.get(cell.get("verdict", ""), ""),
        }
        for cell in cells.to_dict("records")
    ]
    units = None
    if reproduction.units is not None:
        units = tables.listing(reproduction.units.replace({True: "yes", False: "no"}))
    return {
        "table": reproduction.table,
        "heading": paper_tables.heading(reproduction.table),
        "grid": pivot(cells.assign(shown=shown), layout.down(), layout.across(), "shown"),
        "notes": paper_tables.notes(reproduction),
        "compared": "published" in cells,
        "pictures": list(_pictures(reproduction, folder)),
        "units": units,
    }


def write_report(
    reproductions: Sequence[Reproduction], options: ReproduceOptions, command: str
) -> Path:
    """Write ``report.html``, and its figures as files of their own."""
    folder = options.out
    z_scores = _z_scores(reproductions)
    caption = (
        "Each simulated cell's difference from print, beyond rounding, in standard errors. "
        "Rounding puts more cells at zero than a normal law would."
    )
    counts = paper_tables.scores(reproductions)
    page = web.render(
        "report.html",
        totals=counts.drop(columns=["table", "application"]).sum().astype(int),
        scoreboard=paper_tables.scoreboard(reproductions),
        total=paper_tables.TOTAL,
        differences=paper_tables.differences(reproductions),
        findings=_findings(reproductions),
        is_second_hand=any(r.table.layout.via for r in reproductions),
        z_scores=z_scores and _picture(z_scores, caption, folder / "z-scores.png"),
        sections=[_section(reproduction, folder) for reproduction in reproductions],
        command=command,
        seeds=sorted({seed_of(r.table, options) for r in reproductions}),
        versions=versions(),
    )
    paper_tables.write_text(folder / "report.html", page)
    return folder / "report.html"
