"""What a design resolves to, and what running it would cost."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import yaml

from mcsim.core.text import one_line
from mcsim.design.plan import Plan
from mcsim.design.resuming import foreseen
from mcsim.engine import budget, runner
from mcsim.engine.blas import single_threaded
from mcsim.engine.cells import Simulation, divided_up
from mcsim.engine.forecast import Load, forecast
from mcsim.engine.records import Run
from mcsim.engine.settings import Execution
from mcsim.engine.store import Store
from mcsim.engine.tasks import Part, first_block
from mcsim.engine.units import duration, size


def dry_run(plan: Plan) -> str:
    """The resolved config, with the cost in comments below it. Nothing is written."""
    options = plan.options
    design = runner.distinct(plan.simulations)
    simulations = runner.distinct(design + plan.nulls(plan.simulations))
    everything = runner.prerequisites(simulations) + simulations
    budget.check(everything, options, options.out)
    seconds = estimate_seconds(simulations, options)
    cells = {simulation.cell.key for simulation in design}
    config = yaml.safe_dump(
        plan.config, sort_keys=False, default_flow_style=None, allow_unicode=True
    )
    return (
        f"{config}# cells: {len(cells):,}; tests on them: {len(design):,}; "
        f"null simulations: {len(everything) - len(design):,}\n"
        f"# time: about {duration(seconds)} with jobs={options.workers()}, from scratch\n"
        f"# disk: about {size(budget.file_bytes(everything, options))}"
        + "".join(f"\n# out: {one_line(sentence)}" for sentence in foreseen(plan))
    )


def estimate_seconds(simulations: Sequence[Simulation], execution: Execution) -> float:
    """The time for all of them from scratch, judged by timing a few on this machine."""
    sharing_draws: dict[tuple[str, int, bool], list[Simulation]] = defaultdict(list)
    for simulation in runner.prerequisites(simulations) + runner.distinct(simulations):
        key = (simulation.cell.stream, simulation.reps, simulation.is_prerequisite)
        sharing_draws[key].append(simulation)
    _, shards = execution.share()
    null_store = Store(Run(simulations[0].cell.seed))
    loads = []
    for group in sharing_draws.values():
        first = group[0]
        # Every shard simulates the whole of a prerequisite.
        reps = first.reps if first.is_prerequisite else divided_up(first.reps, shards)
        effort = reps * sum(simulation.effort for simulation in group)
        loads.append(Load(first.cell, reps, effort, partial(_parts, group, null_store)))
    with single_threaded():
        expected = forecast(loads, execution)
    return expected.seconds + expected.starting_seconds


def _parts(simulations: list[Simulation], null_store: Store) -> list[Part]:
    parts = []
    for simulation in simulations:
        nulls = runner.rough_nulls(simulation, null_store)
        test, entry = first_block(simulation, nulls)
        parts.append(Part(entry.key, simulation.cell, test, nulls, entry.offsets))
    return parts
