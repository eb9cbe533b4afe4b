"""Confirming stored results by computing them again, where a fingerprint cannot vouch for them."""

from collections.abc import Sequence

import numpy as np

from mcsim.core.errors import StoreError
from mcsim.core.fingerprints import outlines
from mcsim.core.messages import note
from mcsim.distributions.tally import Tally
from mcsim.engine import backends, runner
from mcsim.engine.blas import single_threaded
from mcsim.engine.cells import Simulation
from mcsim.engine.progress import progress
from mcsim.engine.records import Entry, Row, new_reps
from mcsim.engine.settings import Execution
from mcsim.engine.store import Store
from mcsim.engine.tasks import Part, Task, probe


def confirm(store: Store, simulations: Sequence[Simulation], execution: Execution) -> bool:
    """Check the entries that the users' functions may have made; true if any got a new key.

    A function that holds an unreadable object may have changed under the same key. One whose
    holdings changed has a new key, but the change may be a cache, a library's version, or only
    that the file's mcsim did not look at holdings.
    """
    simulations = runner.distinct(simulations)
    asked = {simulation.key for simulation in simulations}
    unclaimed = [
        entry for entry in store.run.entries.values() if entry.code and entry.key not in asked
    ]
    renamed = False
    for simulation in simulations:
        if simulation.key in store.run.entries:
            _confirm_opaque(store, simulation, execution)
            continue
        for entry in unclaimed:
            if _is_alike(entry, simulation) and _replays(store, entry, simulation, execution):
                _rename(store, entry, simulation)
                unclaimed.remove(entry)
                renamed = True
                break
    return renamed


def _confirm_opaque(store: Store, simulation: Simulation, execution: Execution) -> None:
    opaque = [kind for function in simulation.functions for kind in function.fingerprint.opaque]
    if not opaque:
        return
    note(
        f"Your function holds an object whose state cannot be read ({', '.join(opaque)}), so what "
        f"{store.path} stores is computed again to confirm it."
    )
    if not _replays(store, store.run.entries[simulation.key], simulation, execution):
        raise StoreError(
            f"{store.path} holds other numbers: your function has changed since it was made. "
            "For a new run, choose another out= or remove the file."
        )


def _is_alike(entry: Entry, simulation: Simulation) -> bool:
    specs = (simulation.cell.dgp.spec(), simulation.test.spec())
    return (entry.dgp, entry.test) == specs and outlines(entry.code) == outlines(simulation.code)


def _replays(store: Store, entry: Entry, simulation: Simulation, execution: Execution) -> bool:
    """Whether the simulation gives the entry's histogram again, bin for bin."""
    again = _recomputed(store, simulation, entry, execution)
    return (
        again is not None
        and np.array_equal(again.bins, entry.tally.bins)
        and np.array_equal(again.counts, entry.tally.counts)
    )


def _recomputed(
    store: Store, simulation: Simulation, entry: Entry, execution: Execution
) -> Tally | None:
    """What ``simulation`` gives on the entry's finished chunks; None if its first block differs."""
    needed = simulation.prerequisites
    if any(null.key not in store.run.entries for null in needed.values()):
        return None
    nulls = {name: store.run.entries[null.key].distributions() for name, null in needed.items()}
    with single_threaded():
        test, fresh = probe(simulation, nulls)
        if not entry.gives_same_numbers(fresh):
            return None
        part = Part(entry.key, test, nulls, entry.offsets, keeps_draws=False)
        tasks = (
            Task(simulation.cell, [part], np.array([[chunk, 0, entry.done[chunk]]]))
            for chunk in np.flatnonzero(entry.done)
        )
        tally = fresh.tally  # empty
        with (
            progress("Confirming what is stored", entry.reps_done) as advance,
            backends.outcomes(tasks, execution) as stream,
        ):
            for outcome in stream:
                (piece,) = outcome.pieces
                tally += piece.tally
                advance(new_reps(piece.spans))
    return tally


def _rename(store: Store, entry: Entry, simulation: Simulation) -> None:
    """Give a stored entry the simulation's key, in every place that names it."""
    run = store.run
    old, new = entry.key, simulation.key

    def renamed(row: Row) -> Row:
        if row.null and row.null.get("entry") == old:
            row = row._replace(null={**row.null, "entry": new})
        return row._replace(entry=new) if row.entry == old else row

    entry.key, entry.code = new, simulation.code
    run.entries = {stored.key: stored for stored in run.entries.values()}
    run.rows = list(map(renamed, run.rows))
