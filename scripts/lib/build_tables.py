"""Rebuild tables/regenerated, tables/critical_values and the manual's findings on them.

Those are the counts in docs/reproduction.md and the lists in tables/measured/printed-tables.md.
Repeat the command to resume.
"""

import argparse
from pathlib import Path

from pages import write_section

import mcsim
from mcsim.formatting import numbers, tables
from mcsim.formatting.pivot import pivot
from mcsim.papers import catalogue
from mcsim.papers.agreement import AGREES, DIFFERS, KNOWN
from mcsim.papers.reproduce import ReproduceOptions, Reproduction, reproduce
from mcsim.reports import paper_tables

ROOT = Path(__file__).resolve().parents[2]
CRITICAL_VALUE_TABLES = ["kunst-1", "kunst-2", "kunst-3", *(f"pons-{n}" for n in range(10, 18))]
PRECISE_REPS = 1_000_000
_HEADINGS = {AGREES: "Agree", KNOWN: "Known differences", DIFFERS: "Differ"}


def regenerated(work: Path) -> None:
    folder = ROOT / "tables" / "regenerated"
    done = list(reproduce(catalogue.select([]), ReproduceOptions(out=work / "regenerated")))
    for reproduction in done:
        paper_tables.write(reproduction, folder)
    paper_tables.write_text(folder / "README.md", paper_tables.scoreboard(done).md())
    _write_into_manual("papers", done)
    print(paper_tables.scoreboard(done).text())


def critical_values(work: Path) -> None:
    folder = ROOT / "tables" / "critical_values"
    options = ReproduceOptions(out=work / "critical_values", reps=PRECISE_REPS)
    done = list(reproduce(catalogue.select(CRITICAL_VALUE_TABLES), options))
    for reproduction in done:
        paper_tables.write(reproduction, folder)
    print(paper_tables.scoreboard(done).text())

    frame = mcsim.simulate("kunst_f", out=work / "kunst_f.h5").quantiles()
    text = [numbers.with_error(row.value, row.se, 3) for row in frame.itertuples()]
    table = pivot(
        frame.assign(text=text),
        ["T", "period"],
        ["test.deterministic", "level"],
        "text",
        title="Critical values of Kunst's F_n of (3.4), with the variance estimated",
        below=[
            "T regression rows, no lags; standard errors in brackets.",
            f"{frame.reps.max():,} replications.",
        ],
    )
    paper_tables.write_text(folder / "kunst-F.csv", tables.to_csv(frame, "%.8g"))
    paper_tables.write_text(folder / "kunst-F.md", table.md())
    paper_tables.write_text(folder / "kunst-F.tex", table.tex())


def classics(work: Path) -> None:
    options = ReproduceOptions(out=work / "classics")
    _write_into_manual("classics", list(reproduce(catalogue.select(["classics"]), options)))


def _write_into_manual(name: str, done: list[Reproduction]) -> None:
    scores = paper_tables.scores(done)
    totals = scores[~scores.application].drop(columns=["table", "application"]).sum()
    totals = totals[(totals > 0) | (totals.index == DIFFERS)]
    header = [_HEADINGS.get(name, name.capitalize()) for name in map(str, totals.index)]
    scoreboard = tables.Table([header], [[f"{count:,}" for count in totals]])
    write_section(name, scoreboard.md())

    rows = [row for reproduction in done for row in _known_differences(reproduction)]
    known = tables.Table([["Table", "Finding", "Cells"]], rows, stub=2)
    write_section(f"{name}, known", known.md())


def _known_differences(reproduction: Reproduction) -> list[list[str]]:
    """A row for each finding in the table's config, with the number of cells that needed it."""
    known = reproduction.table.layout.known
    if not known:
        return []
    counts = dict.fromkeys((difference.finding for difference in known), 0)
    cells = reproduction.cells
    for _, cell in cells[cells.verdict == KNOWN].iterrows():
        counts[next(d.finding for d in known if d.excuses(cell))] += 1
    return [[reproduction.table.name, finding, str(n)] for finding, n in counts.items()]


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/build-tables", description=__doc__)
    parser.add_argument("--work", type=Path, default=ROOT / "results" / "tables")
    work = parser.parse_args().work
    regenerated(work)
    classics(work)
    critical_values(work)


if __name__ == "__main__":
    main()
