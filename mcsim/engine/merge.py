"""Joining the shards of one design."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from mcsim.core.errors import ConfigError, StoreError
from mcsim.core.fingerprints import IN_MEMORY
from mcsim.engine import provenance, results_file
from mcsim.engine.records import Entry, Run
from mcsim.engine.store import Store, locked


def merge_files(paths: Sequence[Path], out: Path) -> Run:
    """Merge into ``out``. Whatever ``out`` holds already takes part, so nothing is overwritten."""
    if not paths:
        raise ConfigError("Name the files to merge: mcsim merge a.h5 b.h5 out=all.h5")
    out = out.expanduser().resolve()
    runs = {path: results_file.read(path) for path in paths}
    with locked(out):
        if out.exists():
            runs[out] = results_file.read(out)
        (first_path, first), *others = runs.items()
        for path, run in others:
            if run.seed != first.seed:
                raise StoreError(f"{first_path} has seed={first.seed}, but {path} seed={run.seed}.")
            if _design(run) != _design(first):
                raise StoreError(f"{first_path} and {path} hold different designs.")
        origin = provenance.joined(runs.items(), out)  # merging changes the runs
        keys = dict.fromkeys(key for run in runs.values() for key in run.entries)
        entries = {}
        for key in keys:
            by_file = {path: run.entries[key] for path, run in runs.items() if key in run.entries}
            entries[key] = _merged(by_file)
        merged = replace(first, entries=entries, config={**first.config, "shard": None})
        Store(merged, out).save()
        provenance.write(out, merged, origin)
    return merged


def _design(run: Run) -> dict[str, object]:
    return {row.entry: row.null for row in run.rows}


def _merged(entries: dict[Path, Entry]) -> Entry:
    reps = max(entry.reps for entry in entries.values())
    # Largest first, so that a file which another one contains is recognised and passed over.
    first_path, *other_paths = sorted(entries, key=lambda path: -entries[path].reps_done)
    total = entries[first_path]
    total.aim_at(reps)
    for path in other_paths:
        entry = entries[path]
        if not total.gives_same_numbers(entry):
            raise StoreError(f"{first_path} and {path} were made by code that gives other numbers.")
        in_both = total.sources.keys() & entry.sources.keys() - {IN_MEMORY}
        if edited := [name for name in total.changed_sources(entry) if name in in_both]:
            raise StoreError(
                f"Between {first_path} and {path}, {edited[0]} was edited. Repeat the "
                "command of each, which confirms its numbers by today's version, and merge again."
            )
        entry.aim_at(reps)
        if np.all(entry.done <= total.done):
            continue
        if np.any((entry.done > 0) & (total.done > 0)):
            raise StoreError(
                f"{path} shares some of its chunks, but not all, with the other files, and they "
                "would count twice. Merge the shards of one split, such as 1/4 to 4/4."
            )
        total.tally = total.tally + entry.tally
        total.done = total.done + entry.done
        if total.draws is None or entry.draws is None:
            total.drop_draws()
            early = entry.early_draws()
            if total.early is not None and early is not None:
                total.early = np.where(np.isnan(total.early), early, total.early)
        else:
            finished = entry.finished()
            total.draws[:, finished] = entry.draws[:, finished]
    return total
