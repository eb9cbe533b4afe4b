"""``mcsim reproduce``: regenerating printed tables."""

from mcsim.cli.arguments import split
from mcsim.core import shell
from mcsim.core.messages import note
from mcsim.papers import catalogue
from mcsim.papers.agreement import DIFFERS
from mcsim.papers.reproduce import ReproduceOptions, reproduce
from mcsim.reports import paper_tables
from mcsim.reports.reproduction_page import write_report

_MOST_SHOWN = 3  # tables; more would only push the scoreboard's context off the screen
_MOST_LISTED = 20  # cells that differ


def main(words: list[str]) -> int:
    names, given = split(words, verbatim=["data"])
    options = ReproduceOptions.checked(given)
    tables = catalogue.select(names)
    done = []
    for reproduction in reproduce(tables, options):
        paper_tables.write(reproduction, options.out)
        done.append(reproduction)
        note(f"{reproduction.table.name}: written.")
    if not done:
        return 0
    report = write_report(done, options, shell.command_line(["mcsim", "reproduce", *words]))
    note(f"The tables are in {options.out}; open {report} to see them beside print.")
    if len(done) <= _MOST_SHOWN:
        for reproduction in done:
            print(paper_tables.in_layout(reproduction).text(), end="\n\n")
    differences = paper_tables.differences(done)
    if differences:
        lines = ["Cells that differ", *differences[:_MOST_LISTED]]
        if len(differences) > _MOST_LISTED:
            lines.append(f"... and {len(differences) - _MOST_LISTED:,} more, in the report.")
        print(*lines, sep="\n", end="\n\n")
    print(paper_tables.scoreboard(done).text())
    return 1 if paper_tables.scores(done)[DIFFERS].any() else 0
