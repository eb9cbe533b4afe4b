from pathlib import Path

from mcsim.cli.arguments import split
from mcsim.core.messages import note
from mcsim.core.options import Options
from mcsim.core.paths import input_path
from mcsim.engine.merge import merge_files
from mcsim.results.summaries import Results, warn_of_gaps


class _Target(Options):
    out: Path


def main(words: list[str]) -> None:
    files, options = split(words)
    out = _Target.checked(options).out
    warn_of_gaps(Results(merge_files([input_path(file) for file in files], out)))
    note(f"Stored in {out}.")
