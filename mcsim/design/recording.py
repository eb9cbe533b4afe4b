"""Keeping the provenance of a run."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from mcsim.core.paths import working_folder
from mcsim.design.plan import Plan
from mcsim.design.used_code import Search
from mcsim.engine import provenance
from mcsim.engine.provenance import Provenance, Stint
from mcsim.engine.store import Store


@contextmanager
def recorded(store: Store, plan: Plan) -> Iterator[None]:
    """Add what happens inside ``with`` to the provenance of the store's file, even if it fails."""
    assert store.path
    run, options = store.run, plan.options
    kept = provenance.read(store.path) if run.entries else Provenance()
    search = Search(plan.nodes, [f for s in plan.simulations for f in s.functions])
    started, clock = datetime.now(UTC), time.monotonic()
    before = provenance.replications(run)
    try:
        yield
        if run.rows == plan.rows:  # a part of the file's design need not use all its code
            working = provenance.relative(working_folder(), store.path.parent)
            kept = kept.replace(code=search.found(), working_folder=working)
    finally:
        if (added := provenance.replications(run) - before) > 0:
            count = "your cluster" if options.scheduler else options.workers()
            stint = Stint(
                started=started.isoformat(timespec="seconds"),
                machine=provenance.machine(),
                workers=f"{count} ({options.backend})",
                seconds=time.monotonic() - clock,
                replications=added,
            )
            kept = kept.replace(stints=[*kept.stints, stint])
        if run.entries:
            provenance.write(store.path, run, kept)
