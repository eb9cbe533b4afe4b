"""Running a design."""

import math
from dataclasses import replace
from typing import Any

from mcsim.core.errors import StoreError
from mcsim.core.messages import note
from mcsim.design.plan import Plan, make_plan
from mcsim.engine import budget, replay, runner
from mcsim.engine.cells import Simulation
from mcsim.engine.records import Row, Run
from mcsim.engine.store import Store, open_store
from mcsim.results.summaries import Results, as_frame, measure, warn_of_gaps

_MOST_DOUBLINGS = 4  # in one round, since a first standard error is itself rough


def simulate(*design: Any, **overrides: Any) -> Results:
    """Run a Monte Carlo design, or as much of it as the file ``out`` lacks.

    Positional arguments are a design (a YAML file, the name of a bundled one, or a dict) and
    overrides as on the command line. Keywords are config keys; a list sweeps a key that takes one
    value. ``dgp`` and ``test`` are names, dicts with a ``name``, or your own functions.

    >>> results = simulate(dgp="seasonal_ar", rho=[1, 0.8], test="dhf", period=4, nobs=80, reps=500)
    >>> results.rejections()[["dgp.rho", "statistic", "level", "reps"]]
       dgp.rho statistic  level  reps
    0      1.0         t   0.05   500
    1      0.8         t   0.05   500
    """
    return run_plan(make_plan(design, overrides))


def run_plan(plan: Plan, label: str = "Simulating") -> Results:
    options, simulations = plan.options, plan.simulations
    with open_store(options.out, options.seed) as store:
        renamed = replay.confirm(store, simulations + plan.nulls(simulations), options)
        changed = _adopt(store, plan) or renamed
        if options.target_se:  # go on from the round that an earlier run had reached
            stored = store.run.entries
            simulations = [
                replace(s, reps=max(s.reps, stored[s.key].reps)) if s.key in stored else s
                for s in simulations
            ]
        while True:
            runner.execute(store, simulations + plan.nulls(simulations), options, label)
            raised = _raised(store.run, plan, simulations) if options.target_se else simulations
            if all(new.reps == old.reps for new, old in zip(raised, simulations, strict=True)):
                break
            simulations = raised
        if changed and not store.is_saved:
            store.save()
    return warn_of_gaps(Results(replace(store.run, config=plan.config), plan.rows))


def _adopt(store: Store, plan: Plan) -> bool:
    """Make the store hold this design, which may extend the stored one or be a part of it."""
    run = store.run
    stored, asked = ({row.entry for row in rows} for rows in (run.rows, plan.rows))
    for key, curves in plan.curves.items():
        run.curves.setdefault(key, curves)
    if asked < stored:
        return False
    if not stored <= asked:
        lacking = next(row for row in run.rows if row.entry not in asked)
        raise StoreError(f"{store.path} holds another design: {_difference(run, lacking, plan)}")
    changed = (run.config, run.rows) != (plan.config, plan.rows) or store.has_journal()
    run.config, run.rows = plan.config, plan.rows
    return changed


def _difference(run: Run, lacking: Row, plan: Plan) -> str:
    entry = run.entries.get(lacking.entry)
    specs = [(s.cell.dgp.spec(), s.test.spec()) for s in plan.simulations]
    if entry and (entry.dgp, entry.test) in specs:
        cause = "your function has changed since it was made"
    else:
        described = f"{entry.dgp} with {entry.test}" if entry else str(lacking.labels)
        cause = (
            f"it has a cell that this one lacks, {described}. To add cells, list the old ones too"
        )
    return f"{cause}. For a new run, choose another out= or remove the file."


def _raised(run: Run, plan: Plan, simulations: list[Simulation]) -> list[Simulation]:
    """Double the replications of each row as often as its largest standard error calls for."""
    options, raised, short = plan.options, [], 0
    assert options.target_se
    for row, simulation in zip(plan.rows, simulations, strict=True):
        results = Results(replace(run, config=plan.config), [row])
        if options.target == "mean":
            table = results.moments().query("moment == 'mean'")
        else:
            table = as_frame(results, measure(results, options.target))
        excess = table.se.fillna(2 * options.target_se).max() / options.target_se
        doublings = min(math.ceil(2 * math.log2(excess)), _MOST_DOUBLINGS) if excess > 1 else 0
        reps = max(min(simulation.reps * 2**doublings, options.max_reps), simulation.reps)
        short += bool(doublings) and reps == simulation.reps
        raised.append(replace(simulation, reps=reps))
    if short and all(new.reps == old.reps for new, old in zip(raised, simulations, strict=True)):
        note(f"{short} rows stopped at max_reps={options.max_reps:,}, short of target_se.")
    return raised


def dry_run(plan: Plan) -> str:
    """The resolved config and what running it would cost. Nothing is written."""
    import yaml

    options, design = plan.options, runner.distinct(plan.simulations)
    simulations = runner.distinct(design + plan.nulls(plan.simulations))
    everything = runner.prerequisites(simulations) + simulations
    budget.check(everything, options, options.out)
    seconds = runner.estimate_seconds(simulations, options)
    return (
        yaml.safe_dump(plan.config, sort_keys=False, default_flow_style=None, allow_unicode=True)
        + f"# cells: {len({s.cell.key for s in design}):,}; tests on them: {len(design):,}; "
        f"null simulations: {len(everything) - len(design):,}\n"
        f"# time: about {budget.duration(seconds)} with jobs={options.workers()}, from scratch\n"
        f"# disk: about {budget.size(budget.file_bytes(everything, options))}"
    )
