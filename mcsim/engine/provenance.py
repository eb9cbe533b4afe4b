"""Where a run was made, how long it took, and which of the user's files it read.

That is kept beside the results file, whose bytes depend on nothing but the design.
"""

import json
import os
import platform
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Literal

from mcsim.core.errors import StoreError
from mcsim.core.options import Options, digest
from mcsim.engine import container
from mcsim.engine.records import Run
from mcsim.engine.settings import cores
from mcsim.engine.units import size


class Stint(Options):
    """The work of one command."""

    started: str
    machine: str
    workers: str
    seconds: float
    replications: int


class UsedCode(Options):
    """The user's files behind a design. Their paths start at the run's working folder."""

    files: dict[str, str] = {}  # with their hashes
    functions: dict[str, tuple[str, str]] = {}  # by their names in the config: a file, and a name
    config_folders: list[str] = []  # searched for configs and functions, before the working folder
    import_folders: list[str] = []
    libraries: list[str] = []  # what the files import besides each other
    gaps: list[str] = []  # sentences on what could not be seen


class Provenance(Options):
    format_version: Literal[1] = 1
    results: str = ""  # a hash of what the results file held when this was written
    stints: list[Stint] = []
    working_folder: str = "."  # from that of the results file
    code: UsedCode | None = None


def beside(path: Path) -> Path:
    return path.with_name(path.name + ".provenance")


def of_run(path: Path, run: Run) -> Provenance:
    """That of the file which holds this run. It is empty unless it describes these very results."""
    try:
        found = Provenance.model_validate(json.loads(beside(path).read_bytes()))
    except (OSError, ValueError):
        return Provenance()
    return found if found.results == _state(run) else Provenance()


def write(path: Path, run: Run, provenance: Provenance) -> None:
    if not (provenance.stints or provenance.code):
        return
    # Pydantic's own JSON cannot hold the name of a file that the locale fails to decode.
    text = json.dumps(provenance.replace(results=_state(run)).model_dump(), indent=1)
    with suppress(StoreError):  # the results are safe, and matter more
        container.replace(beside(path), text.encode())


def joined(parts: Iterable[tuple[Path, Run]], out: Path) -> Provenance:
    """That of the file ``out``, into which these are merged."""
    whole = Provenance()
    for path, run in parts:
        part = of_run(path, run)
        whole = whole.replace(stints=list(dict.fromkeys([*whole.stints, *part.stints])))
        if part.code and not whole.code:
            working = relative(path.resolve().parent / part.working_folder, out.parent)
            whole = whole.replace(code=part.code, working_folder=working)
    return whole


def relative(path: Path, start: Path) -> str:
    try:
        return Path(os.path.relpath(path, start)).as_posix()
    except ValueError:  # Windows has no way from one drive to another
        return path.as_posix()


def replications(run: Run) -> int:
    return sum(entry.reps_done for entry in run.entries.values())


def _state(run: Run) -> str:
    return digest([run.seed, {key: entry.reps_done for key, entry in run.entries.items()}])


def machine() -> str:
    """This one, without its name or its user's."""
    import psutil

    memory = size(psutil.virtual_memory().total)
    system = f"{platform.system()} {platform.release()} on {platform.machine()}"
    return f"{processor()}, {cores()} cores, {memory} of memory; {system}"


def processor() -> str:
    with suppress(OSError):
        if named := re.search(
            r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text("utf-8"), re.M
        ):
            return named[1]
    return platform.processor() or platform.machine()
