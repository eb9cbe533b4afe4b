import gc
import importlib
import shlex
import sys
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mcsim.cli.arguments import split
from mcsim.core.messages import note
from mcsim.papers import catalogue
from mcsim.papers.agreement import DIFFERS
from mcsim.papers.reproduce import ReproduceOptions, Reproduction, reproduce
from mcsim.papers.sideline import sideline
from mcsim.reports import paper_tables

_MOST_SHOWN = 3  # tables; more would only push the scoreboard's context off the screen
_SWITCH_SECONDS = 1e-4


def main(words: list[str]) -> int:
    names, given = split(words, verbatim=["data"])
    options, tables = ReproduceOptions.checked(given), catalogue.select(names)
    done: list[Reproduction] = []
    sections: list[Future[dict[str, Any]]] = []
    with _quick_turns(), sideline(options.workers()) as aside:
        # matplotlib takes as long to import as a table to simulate.
        loaded = aside.submit(importlib.import_module, "mcsim.reports.report")
        for reproduction in reproduce(tables, options, aside):
            done.append(reproduction)
            sections.append(aside.submit(_written, reproduction, options.out))
            for section in filter(Future.done, sections):
                section.result()  # a full disk stops the run now
        if not done:
            return 0
        command = shlex.join(["mcsim", "reproduce", *words])
        report = loaded.result().write_report(done, sections, options, command, aside)
    note(f"The tables are in {options.out}; open {report} to see them beside print.")
    for reproduction in done if len(done) <= _MOST_SHOWN else ():
        print(paper_tables.in_layout(reproduction).text(), end="\n\n")
    print(paper_tables.scoreboard(done).text())
    return int(paper_tables.scores(done)[DIFFERS].any())


def _written(reproduction: Reproduction, folder: Path) -> dict[str, Any]:
    from mcsim.reports.report import section

    paper_tables.write(reproduction, folder)
    note(f"{reproduction.table.name}: written.")
    return section(reproduction, folder)


@contextmanager
def _quick_turns() -> Iterator[None]:
    """A worker needs the GIL between two kernels, and would wait 5 ms for a thread that draws.

    The collector holds it too, while it goes through all that was imported.
    """
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
        sys.setswitchinterval(usual)
