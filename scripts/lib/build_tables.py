"""Rebuild tables/regenerated and tables/critical_values. Repeat the command to resume."""

import argparse
from pathlib import Path

import mcsim
from mcsim.papers import catalogue
from mcsim.papers.reproduce import ReproduceOptions, reproduce
from mcsim.reports import paper_tables
from mcsim.results import tables
from mcsim.results.pivot import pivot

ROOT = Path(__file__).resolve().parents[2]
CRITICAL_VALUE_TABLES = ["kunst-1", "kunst-2", "kunst-3", *(f"pons-{n}" for n in range(10, 18))]
PRECISE_REPS = 1_000_000


def regenerated(work: Path) -> None:
    folder = ROOT / "tables" / "regenerated"
    done = list(reproduce(catalogue.select([]), ReproduceOptions(out=work / "regenerated")))
    for reproduction in done:
        paper_tables.write(reproduction, folder)
    paper_tables.write_text(folder / "README.md", paper_tables.scoreboard(done).md())
    print(paper_tables.scoreboard(done).text())


def critical_values(work: Path) -> None:
    folder = ROOT / "tables" / "critical_values"
    options = ReproduceOptions(out=work / "critical_values", reps=PRECISE_REPS)
    done = list(reproduce(catalogue.select(CRITICAL_VALUE_TABLES), options))
    for reproduction in done:
        paper_tables.write(reproduction, folder)
    print(paper_tables.scoreboard(done).text())

    frame = mcsim.simulate("kunst_f", out=work / "kunst_f.h5").quantiles()
    text = [tables.with_error(row.value, row.se, 3) for row in frame.itertuples()]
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


def picture(work: Path) -> None:
    """The one in the README."""
    results = mcsim.simulate("seasonal_break", out=work / "seasonal_break.h5")
    mcsim.plot(results, statistics=["F_pi/3", "t_pi"], out=ROOT / "docs" / "seasonal-break.png")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/build-tables", description=__doc__)
    parser.add_argument("--work", type=Path, default=ROOT / "results" / "tables")
    work = parser.parse_args().work
    regenerated(work)
    picture(work)
    critical_values(work)


if __name__ == "__main__":
    main()
