"""A reproduction in its paper's layout, and the scoreboard."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from mcsim.core.text import as_unicode
from mcsim.engine import container
from mcsim.formatting import numbers, tables
from mcsim.formatting.pivot import pivot
from mcsim.formatting.tables import Table
from mcsim.formatting.wording import assignments
from mcsim.papers import printed
from mcsim.papers.agreement import AGREES, DIFFERS, KNOWN, LEFT_OUT, MOST_Z
from mcsim.papers.reproduce import RECHECK_FACTOR, Reproduction
from mcsim.papers.table import PaperTable

MARKS = {KNOWN: "†", DIFFERS: "‡"}
TOTAL = "simulated and analytic"
_MOST_DECIMALS = 8  # a table that a program wrote may have 17
_EXTRA_DECIMALS, _FINEST_DECIMALS = 2, 4  # how far beyond print a small standard error is followed


def stars(count: Any) -> str:
    """Stars of significance, from their number or from the stars themselves."""
    return "*" * int(count) if str(count).isdecimal() else str(count or "")


def computed(cell: Mapping[str, Any], digits: int) -> str:
    """The computed figure, with stars as the papers set them."""
    value, pvalue = cell["simulated"], cell.get("pvalue", 1.0)
    if isinstance(value, str):
        return value
    text = numbers.rounded(value, digits)
    if pvalue <= 0.01:
        return f"{text}***"
    if pvalue <= 0.05:
        return f"{text}**"
    return text


def digits_of(cells: pd.DataFrame) -> int:
    """The printed decimals, and more where standard errors call for them."""
    if "published" not in cells:
        return 0
    usual = min(int(cells.published.map(printed.decimals).max()), _MOST_DECIMALS)
    if not (cells.se > 0).any():
        return usual
    finer = min(numbers.decimals_for(cells.se), usual + _EXTRA_DECIMALS, _FINEST_DECIMALS)
    return max(usual, finer)


def real_size(cell: Mapping[Any, Any]) -> str:
    """How often a printed critical value that does not agree really rejects."""
    if math.isnan(cell.get("size", math.nan)):
        return ""
    digits = 2 if cell["size"] < 0.1 else 1
    return f"size {cell['size']:.{digits}%}"


def heading(table: PaperTable) -> str:
    return table.heading + (", second-hand" if table.layout.via else "")


def notes(reproduction: Reproduction) -> list[str]:
    """The sentences under a table."""
    cells, table = reproduction.cells, reproduction.table
    data = table.layout.data
    lines = []
    if common := table.common_keys():
        lines.append(f"Throughout, {assignments(common)}.")
    if table.layout.via:
        lines.append(
            f"The published figures are second-hand: from {table.layout.via}, and not compared "
            "with the printed page."
        )
    # Only a cell at the limit has a method.
    methods = cells["method"] if "method" in cells else pd.Series(index=cells.index, dtype=object)
    if reproduction.results:
        reps = cells.reps.mask(cells.index.isin(reproduction.rerun), cells.reps // RECHECK_FACTOR)
        usual = int(reps[methods.isna()].mode().iloc[0])
        lines.append(f"{usual:,} replications, seed {reproduction.results.seed}.")
    lines += [f"At an infinite length: {method}." for method in methods.dropna().unique()]
    if rerun := len(reproduction.rerun):
        lines.append(f"{rerun} cell(s) crossed |z| = {MOST_Z} and were rerun at ten times as many.")
    if table.matched:
        lines += table.matched.assumptions
    lines += [f"Left out, {count} figure(s): {why}" for why, count in left_out(table).items()]
    if data and data.status:
        lines.append(
            f"Computed on {data.status}, so not comparable with print; there is no verdict."
        )
    if "pvalue" in cells:
        lines.append("** and *** mark significance at 5% and 1%.")
    if "published" not in cells:
        lines.append("Derived from the definitions.")
    if "size" in cells:
        lines.append("A size is how often the printed critical value really rejects.")
    return lines


def left_out(table: PaperTable) -> Counter[str]:
    """The number of figures, by the reason."""
    return Counter(table.left_out.get("reason", ()))


def in_layout(reproduction: Reproduction) -> Table:
    """The computed figures as the paper lays them out, with the printed ones where they differ."""
    cells, table = reproduction.cells, reproduction.table
    digits, unjudged = digits_of(cells), is_unjudged(table)

    def text(cell: Mapping[str, Any]) -> str:
        shown = computed(cell, digits)
        if error := numbers.error_text(cell.get("se", math.nan), digits):
            shown += f" ({error})"
        if unjudged or cell.get("verdict") in MARKS:
            about = [cell["published"] + stars(cell.get("stars")), real_size(cell)]
            shown += f"{MARKS.get(cell['verdict'], '')} [{', '.join(filter(None, about))}]"
        return shown

    below = notes(reproduction)
    if table.matched and (cells.se > 0).any():
        below.append("Monte Carlo standard errors in round brackets.")
    marked = [
        f"{mark} {verdict}"
        for verdict, mark in MARKS.items()
        if verdict in set(cells.get("verdict", ()))
    ]
    if marked or unjudged:
        below.append("; ".join([*marked, "the printed figure is in square brackets."]).capitalize())
    frame = cells.assign(text=[text(cell) for cell in cells.to_dict("records")])
    title = ": ".join(filter(None, [heading(table), table.layout.title]))
    return pivot(
        frame, table.layout.down(), table.layout.across(), "text", title=title, below=below
    )


def is_unjudged(table: PaperTable) -> bool:
    """Whether it is computed on other data than the paper's."""
    return bool(table.layout.data and table.layout.data.status)


def differences(reproductions: Sequence[Reproduction]) -> list[str]:
    """A sentence for each cell that differs."""
    sentences = []
    for reproduction in reproductions:
        cells, layout = reproduction.cells, reproduction.table.layout
        digits = digits_of(cells)
        for cell in cells.to_dict("records"):
            if cell.get("verdict") != DIFFERS:
                continue
            keys = [f"{key}={cell[key]}" for key in (*layout.down(), *layout.across())]
            figures = f"printed {cell['published']}, computed {computed(cell, digits)}"
            sentence = f"{', '.join([reproduction.table.name, *keys])}: {figures}"
            if math.isfinite(cell["z"]):
                sentence += f", z = {cell['z']:.1f}"
            if size := real_size(cell):
                sentence += (
                    f"; the printed value has {size}, not {numbers.percent(cell['nominal_size'])}"
                )
            sentences.append(sentence + ".")
    return sentences


def write_text(path: Path, text: str) -> None:
    container.replace(path, f"{as_unicode(text)}\n".encode())


def _every_figure(reproduction: Reproduction) -> pd.DataFrame:
    cells, table = reproduction.cells, reproduction.table
    if len(table.left_out):
        records = table.left_out.assign(verdict=LEFT_OUT).to_dict("records")
        cells = pd.DataFrame(cells.to_dict("records") + records)
    return cells.assign(second_hand_from=table.layout.via) if table.layout.via else cells


def write(reproduction: Reproduction, folder: Path) -> None:
    """As CSV, Markdown and LaTeX."""
    name, table = reproduction.table.name, in_layout(reproduction)
    write_text(folder / f"{name}.csv", tables.to_csv(_every_figure(reproduction), "%.8g"))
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
            LEFT_OUT: len(r.table.left_out),
        }
        for r in reproductions
        if "verdict" in r.cells and not is_unjudged(r.table)
    ]
    columns = ["table", "application", "cells", AGREES, KNOWN, DIFFERS, LEFT_OUT]
    return pd.DataFrame(records, columns=columns)


def scoreboard(reproductions: Sequence[Reproduction]) -> Table:
    counts = scores(reproductions).set_index("table")
    applied = counts.pop("application").astype(bool)
    header = ["table", "cells", "agree", "known differences", "differ", LEFT_OUT]
    if not counts[LEFT_OUT].any():
        header.remove(LEFT_OUT)
        del counts[LEFT_OUT]
    rows = list(counts[~applied].iterrows())
    if rows:
        rows.append((TOTAL, counts[~applied].sum()))
    rows += [(f"{name} (application)", row) for name, row in counts[applied].iterrows()]
    return Table(
        [header],
        [[str(name), *(f"{count:,}" for count in row)] for name, row in rows],
        title="Scoreboard",
        below=_under_scoreboard([r.table for r in reproductions], set(counts.index)),
    )


def _under_scoreboard(shown: Sequence[PaperTable], judged: set[str]) -> list[str]:
    lines = []
    if others := [table.name for table in shown if table.name not in judged]:
        lines.append(f"Written without a verdict: {', '.join(others)}.")
    if copied := [table.name for table in shown if table.layout.via]:
        are_all = len(shown) > 1 and len(copied) == len(shown)
        which = "all these tables" if are_all else ", ".join(copied)
        lines.append(f"The figures of {which} are second-hand: not compared with the printed page.")
    for table in shown:
        lines += [f"Left out of {table.name}, {n}: {why}" for why, n in left_out(table).items()]
    return lines
