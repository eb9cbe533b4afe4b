"""A reproduction in its paper's layout, and the scoreboard."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from mcsim.core.text import as_unicode
from mcsim.engine import container
from mcsim.papers import agreement
from mcsim.papers.agreement import AGREES, DIFFERS, KNOWN
from mcsim.papers.reproduce import Reproduction
from mcsim.results import tables
from mcsim.results.pivot import pivot
from mcsim.results.tables import Table

MARKS = {KNOWN: "†", DIFFERS: "‡"}


def stars(count: Any) -> str:
    return "*" * int(count or 0)


def computed(cell: Mapping[str, Any], digits: int) -> str:
    """The computed figure, with stars as the papers set them."""
    value, pvalue = cell["simulated"], cell.get("pvalue", 1.0)
    if isinstance(value, str):
        return value
    return tables.with_error(value, 0, digits) + stars(
        3 if pvalue <= 0.01 else 2 * (pvalue <= 0.05)
    )


def digits_of(cells: pd.DataFrame) -> int:
    """The printed decimals, and more where standard errors call for them."""
    if "published" not in cells:
        return 0
    printed = int(cells.published.map(agreement.decimals).max())
    if not (cells.se > 0).any():
        return printed
    return max(printed, min(tables.decimals_for(cells.se), printed + 2, 4))


def notes(reproduction: Reproduction) -> list[str]:
    cells, data, lines = reproduction.cells, reproduction.table.layout.data, []
    if reproduction.results:
        usual = int(cells.reps.mode().iloc[0])
        lines.append(f"{usual:,} replications, seed {reproduction.results.seed}.")
        if rerun := int((cells.reps > 2 * usual).sum()):
            lines.append(f"{rerun} cell(s) crossed |z| = 4 and were rerun at ten times as many.")
    if data and data.status:
        lines.append(
            f"Computed on {data.status}, so not comparable with print; there is no verdict."
        )
    if "pvalue" in cells:
        lines.append("** and *** mark significance at 5% and 1%.")
    if "published" not in cells:
        lines.append("Derived from the definitions.")
    return lines


def in_layout(reproduction: Reproduction) -> Table:
    cells, layout = reproduction.cells, reproduction.table.layout
    digits, unjudged = digits_of(cells), "data" in cells

    def text(cell: Mapping[str, Any]) -> str:
        shown, error = computed(cell, digits), tables.error_text(cell.get("se", math.nan), digits)
        shown += f" ({error})" if error else ""
        if unjudged or cell.get("verdict") in MARKS:
            shown += (
                f"{MARKS.get(cell['verdict'], '')} [{cell['published']}{stars(cell.get('stars'))}]"
            )
        return shown

    below = notes(reproduction)
    if reproduction.results:
        below.append("Monte Carlo standard errors in round brackets.")
    marked = [
        f"{mark} {verdict}"
        for verdict, mark in MARKS.items()
        if verdict in set(cells.get("verdict", ()))
    ]
    if marked or unjudged:
        below.append("; ".join([*marked, "the printed figure is in square brackets."]).capitalize())
    frame = cells.assign(text=[text(cell) for cell in cells.to_dict("records")])
    title = f"{reproduction.table.heading}: {layout.title}"
    return pivot(frame, layout.rows, layout.columns, "text", title=title, below=below)


def write_text(path: Path, text: str) -> None:
    container.replace(path, f"{as_unicode(text)}\n".encode())


def write(reproduction: Reproduction, folder: Path) -> None:
    """As CSV, Markdown and LaTeX."""
    name, table = reproduction.table.name, in_layout(reproduction)
    write_text(folder / f"{name}.csv", tables.to_csv(reproduction.cells, "%.8g"))
    write_text(folder / f"{name}.md", table.md())
    write_text(folder / f"{name}.tex", table.tex())
    if reproduction.units is not None:
        write_text(folder / f"{name}-units.csv", tables.to_csv(reproduction.units))


def scores(reproductions: Sequence[Reproduction]) -> pd.DataFrame:
    """For each table with verdicts: how many cells have each."""
    records = [
        {
            "table": r.table.name,
            "application": r.table.layout.data is not None,
            "cells": len(r.cells),
            **{v: int((r.cells.verdict == v).sum()) for v in (AGREES, KNOWN, DIFFERS)},
        }
        for r in reproductions
        if "verdict" in r.cells and "data" not in r.cells
    ]
    return pd.DataFrame(records, columns=["table", "application", "cells", AGREES, KNOWN, DIFFERS])


def scoreboard(reproductions: Sequence[Reproduction]) -> Table:
    counts = scores(reproductions).set_index("table")
    applied = counts.pop("application").astype(bool)
    rows = list(counts[~applied].iterrows())
    rows += [("simulated and analytic", counts[~applied].sum())] * bool(rows)
    rows += [(f"{name} (application)", row) for name, row in counts[applied].iterrows()]
    judged = set(counts.index)
    others = [r.table.name for r in reproductions if r.table.name not in judged]
    return Table(
        [["table", "cells", "agree", "known differences", "differ"]],
        [[str(name), *(f"{count:,}" for count in row)] for name, row in rows],
        title="Scoreboard",
        below=[f"Written without a verdict: {', '.join(others)}."] * bool(others),
    )
