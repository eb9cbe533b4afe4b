"""Keeping the provenance of a run."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from mcsim.core.paths import is_folder_lost, working_folder
from mcsim.design.plan import Plan
from mcsim.design.used_code import Search
from mcsim.engine import provenance
from mcsim.engine.provenance import Stint
from mcsim.engine.store import Store


@contextmanager
def recorded(store: Store, plan: Plan) -> Iterator[None]:
    """Add what happens inside ``with`` to the provenance of the store's file, even if it fails."""
    assert store.path
    run, options = store.run, plan.options
    kept = provenance.of_run(store.path, run)
    search = Search(plan.nodes, [f for s in plan.simulations for f in s.functions])
    started, clock = datetime.now(UTC), time.monotonic()
    before = provenance.replications(run)
    try:
        yield
        # A part of the file's design need not use all its code.
        if run.rows == plan.rows and not is_folder_lost():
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
        provenance.write(store.path, run, kept)
