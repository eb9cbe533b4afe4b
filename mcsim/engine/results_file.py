"""A run as a results file. docs/formats.md describes the layout."""

from pathlib import Path

import numpy as np

from mcsim.distributions.curve import Curve
from mcsim.distributions.tally import POWERS, Tally, shortest_terms
from mcsim.engine import container, journal
from mcsim.engine.records import Entry, Row, Run

KIND = "mcsim-results"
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
    lists = {
        "probe": [entry.probe for entry in entries],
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
    version = container.version_for(tail for entry in entries for tail in entry.tails.values())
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
            count, draws = len(description["tails"]), lists["draws"][i]
            tally = Tally(
                lists["bins"][i],
                lists["counts"][i].astype(np.int64),
                lists["sums"][i].reshape(-1, count, POWERS),
                lists["discrete"][i],
            )
            run.entries[description["key"]] = Entry(
                **description,
                probe=lists["probe"][i].reshape(count, -1),
                offsets=lists["offsets"][i],
                done=lists["done"][i],
                tally=tally,
                draws=draws.reshape(count, -1) if draws.size else None,
            )
        tables = zip(lists["curve_scores"], lists["curve_quantiles"], strict=True)
        for key, null in documents["curves"].items():
            run.curves[key] = {name: Curve(*next(tables), worth) for name, worth in null.items()}
        for piece in journal.pieces(recent):
            if piece.key in run.entries and run.entries[piece.key].awaits(piece):
                run.entries[piece.key].add(piece)
    return run
