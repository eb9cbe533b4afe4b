"""The README of a package."""

import platform
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path

import jinja2

from mcsim.archive import replicate
from mcsim.archive.outputs import Output
from mcsim.archive.own_files import OwnFiles
from mcsim.core.text import one_line
from mcsim.engine import provenance
from mcsim.engine.provenance import Stint
from mcsim.engine.records import Run
from mcsim.engine.units import duration
from mcsim.formatting.numbers import count_range
from mcsim.formatting.tables import Table, markdown_text


def readme(
    results: str,
    run: Run,
    stints: Sequence[Stint],
    own: OwnFiles,
    commands: Sequence[tuple[Output, str]],
    pins: Mapping[str, str],
    gaps: Sequence[str],
) -> str:
    environment = jinja2.Environment(trim_blocks=True, keep_trailing_newline=True)
    environment.filters.update(text=markdown_text, line=one_line)
    template = environment.from_string(Path(__file__).with_name("readme.txt").read_text("utf-8"))
    packaged = {**pins, "python": platform.python_version()}
    up = "../" * len(Path(own.working_folder).parts)
    words = [f"{up}{replicate.DESIGN}", f"out={up}repeated.h5"]
    words += [f"config_dir={own.config_dir}"] if own.config_dir else []
    return template.render(
        results=results,
        run=run,
        own=own,
        commands=commands,
        gaps=gaps,
        python=packaged["python"],
        others={n: packaged[n] for n, v in run.versions.items() if packaged.get(n, v) != v},
        reps=count_range([run.entries[row.entry].reps for row in run.rows]),
        run_command=(f"cd {shlex.quote(own.working_folder)} && " if up else "")
        + shlex.join(["mcsim", "run", *words]),
        time=_time(run, stints),
        machines=_machines(stints),
        replicate=replicate,
    )


def _time(run: Run, stints: Sequence[Stint]) -> str:
    if not stints:
        return "not recorded"
    total = duration(sum(stint.seconds for stint in stints))
    timed, stored = sum(stint.replications for stint in stints), provenance.replications(run)
    if timed < stored:
        return f"{total} for {timed:,} of the {stored:,} replications; the rest is not recorded"
    return f"{total} for {timed:,} replications, over all tests and nulls"


def _machines(stints: Sequence[Stint]) -> str:
    """A row for each, with the time of all its commands."""
    by_machine: dict[tuple[str, str], list[Stint]] = {}
    for stint in stints:
        by_machine.setdefault((stint.machine, stint.workers), []).append(stint)
    body = [
        [*where, min(s.started for s in own)[:10], duration(sum(s.seconds for s in own))]
        for where, own in by_machine.items()
    ]
    return Table([["Machine", "Workers", "Begun", "Time"]], body, stub=4).md() if body else ""
