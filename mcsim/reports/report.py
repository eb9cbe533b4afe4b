"""The reproduction as one HTML page that needs no network."""

import base64
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import expit

from mcsim.core.errors import ConfigError
from mcsim.core.messages import note
from mcsim.design.running import simulate
from mcsim.distributions.base import normal_density
from mcsim.engine.store import versions
from mcsim.papers import agreement
from mcsim.papers.catalogue import PAPERS
from mcsim.papers.reproduce import ReproduceOptions, Reproduction
from mcsim.reports import figures, paper_tables
from mcsim.reports.plots import plot
from mcsim.results import tables
from mcsim.results.pivot import pivot
from mcsim.surfaces.fitting import fit

# Which part of a table's power curves and fitted surfaces the page shows.
_PICTURED: dict[str, dict[str, Any]] = {
    "montasser-2": {
        "x": "alpha",
        "lines": {"test.bandwidth": ["l0", "l12"]},
        "fit": {"test.bandwidth": "l4"},
    },
    "pons-4": {
        "x": "r",
        "lines": {},
        "fit": {"test": ["BM", "SE2"]},
        "statistics": ["t_0", "F_pi/2"],
    },
}


class Picture(NamedTuple):
    caption: str
    source: str


def _picture(figure: Figure, caption: str, path: Path) -> Picture:
    figures.save(figure, path)
    return Picture(caption, "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode())


def _pictures(reproduction: Reproduction, folder: Path) -> Iterator[Picture]:
    name, results = reproduction.table.name, reproduction.results
    if reproduction.series is not None:
        caption = "The series, and what each prefilter leaves of it (the paper's Figures 1 to 7)."
        yield _picture(plot(reproduction.series), caption, folder / f"{name}-series.png")
    if name in _PICTURED and results:
        shown = _PICTURED[name]
        common = {"x": shown["x"], "statistics": shown.get("statistics")}
        curves = plot(results, "power", where=shown["lines"], **common)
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
        drawn = plot(surfaces, where=shown["fit"], **common)
        yield _picture(drawn, caption, folder / f"{name}-surface.png")


def _rate_errors(points: Mapping[str, np.ndarray]) -> np.ndarray:
    return expit(points["value"]) - expit(points["fitted"])


def _z_scores(reproductions: Sequence[Reproduction]) -> Figure | None:
    simulated = [r.cells.assign(paper=r.table.paper) for r in reproductions if r.results]
    if not simulated:
        return None
    papers = dict(list(pd.concat(simulated).groupby("paper", sort=False)))
    edges = np.arange(-6.25, 6.3, 0.5)
    with figures.panels([PAPERS[p] for p in papers], "z (beyond ±6 at the edge)", "cells") as (
        figure,
        axes,
    ):
        for axis, cells in zip(axes, papers.values(), strict=True):
            z = cells.z.dropna().clip(-6, 6)
            axis.hist(z, edges, color=figures.line_style(0)["color"], label="printed cells")
            grid = np.linspace(-4, 4, 100)
            axis.plot(
                grid,
                len(z) * 0.5 * normal_density(grid),
                color="black",
                linewidth=1,
                label="standard normal",
            )
            for side in (-agreement.MOST_Z, agreement.MOST_Z):
                axis.axvline(side, label="limit of agreement", **figures.line_style(1))
            axis.set_yscale("log")
            axis.yaxis.set_major_formatter("{x:g}")
            axis.set_ylim(0.6, None)
    return figure


def _findings(reproductions: Sequence[Reproduction], jobs: int) -> list[dict[str, str]]:
    tables_by_name = {r.table.name: r.table for r in reproductions}
    found = dict.fromkeys(
        (known["table"], known["finding"])
        for known in agreement.known_differences()
        if known["table"] in tables_by_name
    )
    if "kunst-2" in tables_by_name:
        found["kunst-2", _kunst_finding(tables_by_name["kunst-2"].published(), jobs)] = None
    order = list(tables_by_name)
    return [
        {"name": name, "heading": tables_by_name[name].heading, "text": text}
        for name, text in sorted(found, key=lambda item: order.index(item[0]))
    ]


def _kunst_finding(printed: Any, jobs: int) -> str:
    value = printed.set_index(["nobs", "period", "measure"]).published["100", "12", "q0.95"]
    results = simulate(
        "kunst_f", T=100, period=12, deterministic="none", keep_draws=False, jobs=jobs
    )
    size = results.rejections(critical_values={"F": float(value)}).value.iloc[0]
    right = results.quantiles(0.05).value.item()
    return (
        "The tables are reproduced only with the error variance taken as known, so they are not "
        f"the distribution of the F_n that users compute. At T = 100 and n = 12 the printed 5% "
        f"point, {value}, rejects {size:.1%} of true nulls; the right value is {right:.1f}."
    )


def _section(reproduction: Reproduction, folder: Path) -> dict[str, Any]:
    cells, layout = reproduction.cells, reproduction.table.layout
    digits = paper_tables.digits_of(cells)
    shown = [
        {
            "computed": paper_tables.computed(cell, digits),
            "published": cell.get("published", "") + paper_tables.stars(cell.get("stars")),
            "se": tables.error_text(cell.get("se", math.nan), digits),
            "z": f"z = {cell['z']:.1f}" if reproduction.results else "",
            "verdict": cell.get("verdict", ""),
            "mark": paper_tables.MARKS.get(cell.get("verdict", ""), ""),
        }
        for cell in cells.to_dict("records")
    ]
    units = reproduction.units
    return {
        "table": reproduction.table,
        "grid": pivot(cells.assign(shown=shown), layout.rows, layout.columns, "shown"),
        "notes": paper_tables.notes(reproduction),
        "compared": "published" in cells,
        "pictures": list(_pictures(reproduction, folder)),
        "units": None
        if units is None
        else tables.listing(units.replace({True: "yes", False: "no"})),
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
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("mcsim.reports", "."),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("report.html").render(
        totals=counts.drop(columns=["table", "application"]).sum().astype(int),
        scoreboard=paper_tables.scoreboard(reproductions),
        findings=_findings(reproductions, options.jobs),
        z_scores=z_scores and _picture(z_scores, caption, folder / "z-scores.png"),
        sections=[_section(reproduction, folder) for reproduction in reproductions],
        command=command,
        seed=options.seed,
        versions=versions(),
    )
    paper_tables.write_text(folder / "report.html", page)
    return folder / "report.html"
