"""Whether stored entries are what the users' functions give today.

Where no fingerprint can vouch for an entry, it is computed again to find out.
"""

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mcsim.core.fingerprints import outlines
from mcsim.core.messages import note
from mcsim.engine import backends, runner
from mcsim.engine.blas import single_threaded
from mcsim.engine.cells import Simulation
from mcsim.engine.progress import progress
from mcsim.engine.records import Entry, Row, Run, is_spare, new_reps
from mcsim.engine.settings import Execution
from mcsim.engine.store import Store
from mcsim.engine.tasks import Part, Task, first_block


class Match(NamedTuple):
    """A simulation, and a stored entry whose first replications it gives again."""

    simulation: Simulation
    entry: Entry
    fresh: Entry  # empty, as the simulation would begin it today
    part: Part

    def doubt(self) -> str:
        """Why the others may differ all the same; empty if they cannot."""
        simulation = self.simulation
        if simulation.opaque:
            unseen = ", ".join(simulation.opaque)
            return f"Your function holds or calls something that cannot be read ({unseen})"
        if changed := self.entry.changed_sources(self.fresh):
            return f"Your function may depend on {changed[-1]}, which may have changed"
        if self.entry.key not in (simulation.key, simulation.former_key):
            # The change may be a cache, a library's version, or what an older mcsim left out.
            return "An object that your function holds may have changed"
        return ""


class Confirmed(NamedTuple):
    refuted: set[str]  # the keys of the simulations whose stored numbers are no longer theirs
    is_updated: bool  # an entry has got a new key, or new sources


def confirm(store: Store, simulations: Sequence[Simulation], execution: Execution) -> Confirmed:
    """Give each entry that is still right the key and the sources that it would get today."""
    refuted, is_updated = set(), False
    noted: set[str] = set()
    for simulation, found in matches(store.run, simulations):
        for match in found:
            doubt = match.doubt()
            if doubt and doubt not in noted:
                noted.add(doubt)
                note(f"{doubt}, so what {store.path} stores is computed again to confirm it.")
            if not doubt or _gives_same_histogram(match, execution):
                is_updated |= update(store.run, match)
                break
        else:
            refuted.add(simulation.key)
    return Confirmed(refuted, is_updated)


def matches(
    run: Run, simulations: Sequence[Simulation]
) -> Iterator[tuple[Simulation, list[Match]]]:
    """Each that has a user's function and may be stored, with the entries that may be its own."""
    simulations = runner.distinct(simulations)
    asked = {simulation.key for simulation in simulations}
    unclaimed = [
        entry
        for entry in run.entries.values()
        if entry.code and entry.key not in asked and not is_spare(entry.key)
    ]
    for simulation in simulations:
        if not simulation.code:
            continue
        stored = run.entries.get(simulation.key) or run.entries.get(simulation.former_key)
        alike = (e for e in unclaimed if e.key not in asked and _is_alike(e, simulation))
        if candidates := [stored] if stored else list(alike):
            yield simulation, _alike_at_first(run, simulation, candidates)


def _is_alike(entry: Entry, simulation: Simulation) -> bool:
    dgp, test = simulation.cell.dgp, simulation.test
    codes = [simulation.code, dgp.former_code() + test.former_code()]
    has_same_outlines = outlines(entry.code) in map(outlines, codes)
    return has_same_outlines and (entry.dgp, entry.test) == (dgp.spec(), test.spec())


def _alike_at_first(run: Run, simulation: Simulation, entries: list[Entry]) -> list[Match]:
    needed = simulation.prerequisites
    if any(null.key not in run.entries for null in needed.values()):
        return []
    nulls = {name: run.entries[null.key].distributions() for name, null in needed.items()}
    with single_threaded():
        test, fresh = first_block(simulation, nulls)
    part = Part(fresh.key, simulation.cell, test, nulls, fresh.offsets)
    return [Match(simulation, e, fresh, part) for e in entries if e.gives_same_numbers(fresh)]


def _gives_same_histogram(match: Match, execution: Execution) -> bool:
    """On the entry's finished chunks, bin for bin."""
    entry = match.entry
    tasks = (
        Task([match.part], np.array([[chunk, 0, entry.done[chunk]]]))
        for chunk in np.flatnonzero(entry.done)
    )
    tally = match.fresh.tally
    with (
        single_threaded(),
        progress("Confirming what is stored", entry.reps_done) as advance,
        backends.outcomes(tasks, execution) as stream,
    ):
        for outcome in stream:
            (piece,) = outcome.pieces
            tally += piece.tally
            advance(new_reps(piece.spans))
    stored = entry.tally
    return np.array_equal(tally.bins, stored.bins) and np.array_equal(tally.counts, stored.counts)


def update(run: Run, match: Match) -> bool:
    """Describe the entry as today, in every place that names it; false if it was so already."""
    entry, fresh = match.entry, match.fresh
    old, new = entry.key, fresh.key
    if (old, entry.sources, entry.defaults) == (new, fresh.sources, fresh.defaults):
        return False

    def renamed(row: Row) -> Row:
        null = json.loads(json.dumps(row.null).replace(old, new))
        return Row(row.labels, new if row.entry == old else row.entry, null)

    entry.key, entry.code = new, fresh.code
    entry.sources, entry.defaults = fresh.sources, fresh.defaults
    if old != new:
        run.entries = {stored.key: stored for stored in run.entries.values()}
        run.rows = list(map(renamed, run.rows))
    return True
