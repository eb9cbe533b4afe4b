"""``mcsim merge``: joining the shards of a run."""

from pathlib import Path

from mcsim.cli.arguments import split
from mcsim.core.messages import note
from mcsim.core.options import Options
from mcsim.core.paths import matching_files
from mcsim.engine import provenance
from mcsim.engine.merge import merge_files
from mcsim.results.run_results import Results, warn_of_gaps


class _Target(Options):
    out: Path


def main(words: list[str]) -> None:
    files, options = split(words)
    out = _Target.checked(options).out
    paths = [path for file in files for path in matching_files(file)]
    beside = set(map(provenance.beside, paths))  # a pattern such as part-* matches these too
    merged = merge_files([path for path in paths if path not in beside], out)
    warn_of_gaps(Results(merged))
    note(f"Stored in {out}.")
