"""``mcsim merge``: joining the shards of a run."""

from pathlib import Path

from mcsim.cli.arguments import split
from mcsim.core.messages import note
from mcsim.core.options import Options
from mcsim.core.paths import matching_files
from mcsim.engine.merge import merge_files
from mcsim.results.run_results import Results, warn_of_gaps


class _Target(Options):
    out: Path


def main(words: list[str]) -> None:
    files, options = split(words)
    out = _Target.checked(options).out
    merged = merge_files([path for file in files for path in matching_files(file)], out)
    warn_of_gaps(Results(merged))
    note(f"Stored in {out}.")
