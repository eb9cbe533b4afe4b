"""A design meets the file of an earlier run: what is kept, computed again, or refused."""

import shlex
from collections.abc import Collection
from dataclasses import replace

from mcsim.core.errors import StoreError
from mcsim.core.options import digest
from mcsim.design.plan import Plan
from mcsim.engine import budget, confirming, results_file, runner
from mcsim.engine.cells import Simulation
from mcsim.engine.records import Row, Run
from mcsim.engine.store import Store, check_seed

_NEW_RUN = "For a new run, choose another out= or remove the file."


def resume(store: Store, plan: Plan, label: str) -> bool:
    """Make the store hold this design, which may extend the stored one or be a part of it.

    Returns whether the file must be written even if nothing is left to simulate.
    """
    run = store.run
    _check_draws(store, plan)
    confirmed = confirming.confirm(store, _not_redone(plan), plan.options)
    successors = _counterparts(run, plan, plan.redone)
    _check_design(store, plan, successors, confirmed.refuted)
    if successors:
        _redo(store, plan, successors, label)
    for key, curves in plan.curves.items():
        run.curves.setdefault(key, curves)
    is_changed = confirmed.is_updated
    if not _is_part(plan, run.rows):  # or else the file keeps its larger design
        is_changed |= (run.config, run.rows) != (plan.config, plan.rows) or store.has_journal()
        run.config, run.rows = plan.config, plan.rows
    if successors:
        store.save()
    return is_changed


def foreseen(plan: Plan) -> list[str]:
    """What running would do to the file ``out``, as far as that shows without simulating."""
    path = plan.options.out
    if path is None or not path.exists():
        return []
    sentences = []
    try:
        store = Store(results_file.read(path), path)
        check_seed(store.run, plan.options.seed, path)
        _check_draws(store, plan)
        refuted = set()
        for simulation, found in confirming.matches(store.run, _not_redone(plan)):
            if not found:
                refuted.add(simulation.key)
                continue
            if doubt := found[0].doubt():
                sentences.append(
                    f"{doubt}, so what {path} stores would be computed again to confirm it. If its "
                    f"numbers differ, the run needs {_redo_advice(plan, {simulation.key})}."
                )
            confirming.update(store.run, found[0])
        successors = _counterparts(store.run, plan, plan.redone)
        _check_design(store, plan, successors, refuted)
    except StoreError as error:
        return [f"The run would be refused. {error}"]
    if successors:
        redone = ", ".join(plan.redone)
        sentences.append(f"In {path}, {redone} would be computed again, and the rest kept.")
    return list(dict.fromkeys(sentences)) or [f"The run would go on from what {path} holds."]


def _check_draws(store: Store, plan: Plan) -> None:
    were_common = bool(store.run.config.get("common_draws"))
    if store.run.rows and were_common != plan.options.common_draws:
        stored = f"common_draws={str(were_common).lower()}"
        raise StoreError(f"{store.path} was made with {stored}. Add that to go on. {_NEW_RUN}")


def _not_redone(plan: Plan) -> list[Simulation]:
    rows = [row for row in plan.rows if row.labels["test"] in plan.redone]
    redone = {key for row in rows for key in row.entry_keys()}
    everything = plan.simulations + plan.nulls(plan.simulations)
    everything = runner.prerequisites(everything) + everything
    return [simulation for simulation in everything if simulation.key not in redone]


def _is_part(plan: Plan, stored: list[Row]) -> bool:
    return {row.entry for row in plan.rows} < {row.entry for row in stored}


def _counterparts(run: Run, plan: Plan, labels: Collection[str]) -> dict[int, int]:
    """From the place of each stored row of these tests to that of the design's row on its cell."""
    by_cell: dict[tuple[str, str], list[int]] = {}
    for place, (row, simulation) in enumerate(zip(plan.rows, plan.simulations, strict=True)):
        if row.labels["test"] in labels:
            cell = digest(simulation.cell.dgp.spec())
            by_cell.setdefault((row.labels["test"], cell), []).append(place)
    found: dict[int, int] = {}
    for place, row in enumerate(run.rows):
        entry = run.entries.get(row.entry)
        for asked in by_cell.get((row.labels["test"], digest(entry.dgp)), []) if entry else []:
            others = plan.rows[asked].labels  # a design that has grown may have more labels
            if all(others.get(key, value) == value for key, value in row.labels.items()):
                found.setdefault(place, asked)
    return found


def _check_design(store: Store, plan: Plan, successors: dict[int, int], refuted: set[str]) -> None:
    """Refuse a design that would mix its numbers with others, or leave stored rows behind."""
    run = store.run
    asked = {row.entry for row in plan.rows}
    rows = _rows_after_redo(run, plan, successors)
    lacking = [place for place, row in enumerate(rows) if row.entry not in asked]
    counterparts = _counterparts(run, plan, {rows[place].labels["test"] for place in lacking})

    def has_same_options(stored: int, other: int) -> bool:
        return run.entries[run.rows[stored].entry].test == plan.simulations[other].test.spec()

    is_part = _is_part(plan, rows)
    edited = [] if is_part else [(p, counterparts[p]) for p in lacking if p in counterparts]
    changed = refuted | {plan.rows[pair[1]].entry for pair in edited if has_same_options(*pair)}
    if changed:
        raise StoreError(
            f"{store.path} holds other numbers: your function has changed since it was made, or "
            f"something that it uses has. To compute that again and keep the rest, add "
            f"{_redo_advice(plan, changed)}. {_NEW_RUN}"
        )
    # The file keeps the config of its larger design, so a part cannot change a test's options.
    if not lacking or (is_part and all(has_same_options(*pair) for pair in successors.items())):
        return
    entry = run.entries.get(rows[lacking[0]].entry)
    described = f"{entry.dgp} with {entry.test}" if entry else str(rows[lacking[0]].labels)
    remedy = "To add cells, list the old ones too."
    if len(edited) == len(lacking):
        advice = _redo_advice(plan, {plan.rows[other].entry for _, other in edited})
        remedy += f" To replace them, add {advice}."
    raise StoreError(
        f"{store.path} holds another design: it has a cell that this one lacks, {described}. "
        f"{remedy} {_NEW_RUN}"
    )


def _redo_advice(plan: Plan, keys: set[str]) -> str:
    """The key that computes these simulations again, as a shell takes it."""
    labels = [row.labels["test"] for row in plan.rows if keys.intersection(row.entry_keys())]
    return "redo=" + shlex.quote(",".join(dict.fromkeys([*plan.redone, *labels])))


def _rows_after_redo(run: Run, plan: Plan, successors: dict[int, int]) -> list[Row]:
    rows = list(run.rows)
    for stored, asked in successors.items():
        rows[stored] = plan.rows[asked]._replace(labels=rows[stored].labels)
    return rows


def _redo(store: Store, plan: Plan, successors: dict[int, int], label: str) -> None:
    """Replace those rows and their nulls, with as many replications as they had."""
    run = store.run
    simulations = list(plan.simulations)
    for stored, asked in successors.items():
        reps = max(simulations[asked].reps, run.entries[run.rows[stored].entry].reps)
        simulations[asked] = replace(simulations[asked], reps=reps)
    keys = {key for asked in successors.values() for key in plan.rows[asked].entry_keys()}
    redone = [s for s in simulations + plan.nulls(simulations) if s.key in keys]
    keeps_draws = budget.keeps_draws(runner.distinct(simulations), plan.options)
    execution = plan.options.model_copy(update={"keep_draws": keeps_draws})
    before = [run.entries[run.rows[stored].entry].test for stored in successors]
    before += [simulation.test.spec() for simulation in redone]
    needed = [simulation for simulation in runner.prerequisites(redone) if simulation.functions]
    whole = execution.model_copy(update={"shard": None})
    runner.execute_afresh(store, needed, whole, f"{label} (nulls)")
    runner.execute_afresh(store, redone, execution, label)
    run.rows = _rows_after_redo(run, plan, successors)
    # Nothing else of those tests may stay, such as an old null or one made for adjust_to.
    in_use = {key for row in run.rows + plan.rows for key in row.entry_keys()}
    in_use |= {simulation.key for simulation in runner.prerequisites(simulations)}
    for key, entry in list(run.entries.items()):
        if key not in in_use and entry.test in before:
            del run.entries[key]
