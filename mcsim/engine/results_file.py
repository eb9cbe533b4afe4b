"""A run as a results file. docs/formats.md describes the layout."""

from pathlib import Path
from typing import Any

import numpy as np

from mcsim.distributions.curve import Curve
from mcsim.distributions.tally import POWERS, Tally, shortest_terms
from mcsim.engine import container, journal
from mcsim.engine.cells import own_stream
from mcsim.engine.records import Entry, Row, Run

KIND = "mcsim-results"
# The fields of an entry that are stored as JSON. The others are arrays.
_DESCRIPTION = (
    "key",
    "dgp",
    "test",
    "code",
    "tails",
    "variables",
    "revision",
    "chunk_reps",
    "reps",
)
# Those that only an entry with a user's function has. They are apart, so older readers skip them.
_OF_FUNCTIONS = ("sources", "defaults")
_ARRAYS = ("probe", "offsets", "done", "bins", "counts", "sums", "discrete", "draws", "early")


def write(path: Path, run: Run) -> None:
    entries = list(run.entries.values())
    curves = [curve for null in run.curves.values() for curve in null.values()]
    documents = {
        "config": run.config,
        "versions": run.versions,
        "rows": [row._asdict() for row in run.rows],
        "entries": [{name: getattr(entry, name) for name in _DESCRIPTION} for entry in entries],
        "curves": {
            key: {name: curve.worth for name, curve in null.items()}
            for key, null in run.curves.items()
        },
    }
    of_functions = {
        entry.key: {name: getattr(entry, name) for name in _OF_FUNCTIONS}
        for entry in entries
        if entry.sources or entry.defaults
    }
    if of_functions:
        documents["functions"] = of_functions
    streams = _streams_by_default(run)
    if others := {e.key: e.stream for e in entries if e.stream != streams[e.key]}:
        documents["streams"] = others
    lists = {
        "probe": [entry.first_values for entry in entries],
        "offsets": [entry.offsets for entry in entries],
        "done": [entry.done for entry in entries],
        "bins": [entry.tally.bins for entry in entries],
        "counts": [journal.narrowed(entry.tally.counts) for entry in entries],
        "sums": [shortest_terms(entry.tally.sums) for entry in entries],
        "discrete": [entry.tally.discrete for entry in entries],
        "draws": [np.zeros(0) if entry.draws is None else entry.draws for entry in entries],
        "curve_scores": [curve.scores for curve in curves],
        "curve_quantiles": [curve.quantiles for curve in curves],
    }
    if any(entry.early is not None for entry in entries):
        none = np.zeros(0, np.float32)
        lists["early"] = [none if entry.early is None else entry.early for entry in entries]
    version = container.version_for(tail for entry in entries for tail in entry.tails.values())
    # An older reader would take common draws for independent, and print a limit's lengths as it.
    if run.config.get("common_draws") or any(row.is_of_limit for row in run.rows):
        version = 3
    container.write(path, KIND, version, run.seed, documents, lists)


def read(path: Path) -> Run:
    """The file, with whatever its journal adds."""
    # Journal first: if a running writer folds it in meanwhile, the file is then the newer one.
    try:
        recent = journal.beside(path).read_bytes()
    except OSError:
        recent = b""
    with container.reading(path, KIND) as (seed, documents, lists):
        rows = [Row(**row) for row in documents["rows"]]
        run = Run(seed, documents["config"], documents["versions"], rows)
        for i, description in enumerate(documents["entries"]):
            arrays = {name: lists[name][i] for name in _ARRAYS if name in lists}
            of_functions = documents.get("functions", {}).get(description["key"], {})
            run.entries[description["key"]] = _entry({**description, **of_functions}, arrays)
        for key, stream in {**_streams_by_default(run), **documents.get("streams", {})}.items():
            run.entries[key].stream = stream
        tables = zip(lists["curve_scores"], lists["curve_quantiles"], strict=True)
        for key, null in documents["curves"].items():
            run.curves[key] = {}
            for name, worth in null.items():
                scores, quantiles = next(tables)  # they are stored in this same order
                run.curves[key][name] = Curve(scores, quantiles, worth)
        for piece in journal.pieces(recent):
            if piece.key in run.entries and run.entries[piece.key].awaits(piece):
                run.entries[piece.key].add(piece)
    return run


def _streams_by_default(run: Run) -> dict[str, str]:
    """A file names only those that are not the cell's own, of a row or else of a null."""
    of_rows = {row.entry for row in run.rows}
    entries = run.entries.items()
    return {key: own_stream(run.seed, entry.dgp, key not in of_rows) for key, entry in entries}


def _entry(description: dict[str, Any], arrays: dict[str, np.ndarray]) -> Entry:
    """The file's arrays are flat, and get their shapes back here."""
    statistics = len(description["tails"])
    tally = Tally(
        arrays["bins"],
        arrays["counts"].astype(np.int64),
        arrays["sums"].reshape(-1, statistics, POWERS),
        arrays["discrete"],
    )
    draws, early = arrays["draws"], arrays.get("early", np.zeros(0))
    return Entry(
        **description,
        first_values=arrays["probe"].reshape(statistics, -1),
        offsets=arrays["offsets"],
        done=arrays["done"],
        tally=tally,
        draws=draws.reshape(statistics, -1) if draws.size else None,
        early=early.reshape(statistics, -1) if early.size else None,
    )
