"""``mcsim archive``: the replication package of a stored run."""

from pathlib import Path
from typing import Annotated

from pydantic import BeforeValidator

from mcsim.archive.package import archive
from mcsim.cli.arguments import one_file, split
from mcsim.core.messages import note
from mcsim.core.options import Options, as_list


class _Asked(Options):
    out: Path
    functions: Annotated[list[str], BeforeValidator(as_list)] = []


def main(words: list[str]) -> None:
    positional, options = split(words)
    path = one_file(positional, "mcsim archive power.h5 out=package")
    asked = _Asked.checked(options)
    own, gaps = archive(path, asked.out, asked.functions)
    if own:
        note(f"Of your files it has {', '.join(own)}.")
    for gap in gaps:
        note(f"Not included: {gap}")
    note(f"Written to {asked.out}. Before you send it, follow its README once.")
