"""The user's files behind a run that has no provenance, as far as they show without running one."""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from mcsim.core.paths import bundled, find_file, is_file
from mcsim.design.used_code import file_hash, imports_of
from mcsim.engine.provenance import UsedCode
from mcsim.engine.records import Run

_GAP = (
    "Perhaps some of the author's files: which ones the run read was not recorded. To record that, "
    "repeat the command that made the results, which simulates nothing new."
)


def inferred(run: Run, folder: Path) -> UsedCode:
    """If it was made in ``folder``. A file that is not there keeps its bare name."""
    if not any(entry.code for entry in run.entries.values()):
        return UsedCode()
    files: dict[str, str] = {}
    functions, libraries = {}, set[str]()
    folders = [folder]
    for text in _texts(run.config):
        source, _, name = text.rpartition(":")
        if not source.endswith(".py"):
            continue
        if file := find_file(source, [folder]):
            _follow(file, file.parent, files, libraries)
            folders.insert(0, file.parent)
            functions[text] = str(file), name
        elif Path(source).is_absolute() or not is_file(bundled("configs") / "designs" / source):
            files[source] = ""
            functions[text] = source, name
    for entry in run.entries.values():
        for described, expected in entry.sources.items():
            if match := re.fullmatch(r"the file (.+)", described):
                files[str(find_file(match[1], folders) or match[1])] = expected
    libraries -= {"mcsim", *sys.stdlib_module_names}
    return UsedCode(files=files, functions=functions, libraries=sorted(libraries), gaps=[_GAP])


def _follow(file: Path, folder: Path, files: dict[str, str], libraries: set[str]) -> None:
    """Add a file of code, and all in ``folder`` that it imports."""
    if str(file) in files:
        return
    files[str(file)] = file_hash(file)
    with suppress(SyntaxError, ValueError):
        for name in imports_of(file, ".".join(file.parent.relative_to(folder).parts)):
            place = folder.joinpath(*name.split("."))
            found = list(filter(is_file, [place.with_suffix(".py"), place / "__init__.py"]))
            if found:
                _follow(found[0], folder, files, libraries)
            elif "." not in name and not place.is_dir():
                libraries.add(name)


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)
