"""Regenerating tables, and holding them against print."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.functions import load_target
from mcsim.core.messages import note
from mcsim.core.options import Reps, Seed, digest
from mcsim.core.paths import input_path, output_path
from mcsim.design.plan import Plan
from mcsim.design.running import run_plan
from mcsim.engine.settings import Execution
from mcsim.formatting.tables import label
from mcsim.formatting.wording import assignments
from mcsim.inference.decision import Inference
from mcsim.papers import agreement, analytic, applications, printed, simulated
from mcsim.papers.data_files import data_files
from mcsim.papers.matching import REJECTION, Matched, row_key
from mcsim.papers.table import PaperTable
from mcsim.results.run_results import Results

RECHECK_FACTOR = 10  # A cell that may differ by chance gets so many times the replications.
_MOST_RECHECKED = 5  # rows of a design; more than this is no accident


class ReproduceOptions(Execution):
    reps: Reps | None = None
    seed: Seed | None = None
    out: Path = Path("results")
    data: Path | None = None


@dataclass(frozen=True)
class Reproduction:
    """A printed table beside what was computed for it."""

    table: PaperTable
    cells: pd.DataFrame  # the printed keys, then published, simulated, se, z and verdict
    results: Results | None = None  # of a simulated table
    series: pd.Series | None = None  # of an application, to be drawn
    units: pd.DataFrame | None = None  # what an application found in each unit of a panel
    rerun: Sequence[int] = ()  # these cells have RECHECK_FACTOR times the replications


def reproduce(tables: Sequence[PaperTable], options: ReproduceOptions) -> Iterator[Reproduction]:
    """Each table in turn. An application whose data are missing is passed over, with a note."""
    if options.shard:
        raise ConfigError("To shard a table, run its design: mcsim run hsu-2 shard=1/4 out=a.h5")
    if output_path(options.out).is_file():
        raise ConfigError(f"out={options.out} is a file; reproduce writes to a folder.")
    for table in tables:
        written = options.out / f"{table.name}.csv"
        if table.source and written.is_file() and written.samefile(table.source):
            raise ConfigError(f"out={options.out} would overwrite {written}. Choose another out=.")
    files = data_files(tables, options.data and input_path(options.data))
    for table in tables:
        if table.matched:
            yield _simulate(table, table.matched, options)
        elif table.layout.data is None:
            cells = _function(table, analytic.TABLES)(**table.layout.options)
            yield Reproduction(table, _beside_print(table, cells))
        elif table.name in files:
            how = {"seed": seed_of(table, options), "jobs": options.jobs}
            found = _function(table, applications.TABLES)(files[table.name], table.layout, **how)
            cells = _beside_print(table, found.cells)
            yield Reproduction(table, cells, series=found.series, units=found.units)


def seed_of(table: PaperTable, options: ReproduceOptions) -> int:
    asked = table.design.tree.get("seed", 1) if options.seed is None else options.seed
    return Inference.checked({"seed": asked}).seed


def _function(table: PaperTable, built_in: Mapping[str, Callable[..., Any]]) -> Callable[..., Any]:
    """The function that ``paper.computed_by`` names: a built-in one, or FILE.py:NAME."""
    name = str(table.layout.computed_by)
    if name in built_in:
        return built_in[name]
    if ":" not in name or table.layout.data:
        raise ConfigError(f"{table.name}: paper.computed_by={name}. {suggest(name, built_in)}")
    function = load_target(name, [table.design.folder])

    def guarded(**options: Any) -> pd.DataFrame:
        try:
            return pd.DataFrame(function(**options))
        except Exception as error:
            raise ConfigError(f"{table.name}: {name} failed: {error!r}") from error

    return guarded


def _plan(table: PaperTable, matched: Matched, options: ReproduceOptions, seed: int) -> Plan:
    run = options.model_dump(include={"jobs", "backend", "scheduler"})
    run["out"] = options.out / f"{table.layout.draws_of or table.name}.seed{seed}.h5"
    run |= {"seed": seed, "keep_draws": bool(options.keep_draws)}
    if options.reps:
        run["reps"] = options.reps
    has_rejections = any(target.measure == REJECTION for target in matched.targets)
    if not has_rejections and "critical_values" not in table.design.tree:
        run["critical_values"] = "none"  # or each null would be simulated a second time
    return table.design.plan(**run)


def _simulate(table: PaperTable, matched: Matched, options: ReproduceOptions) -> Reproduction:
    seed, reps = seed_of(table, options), options.reps or matched.reps
    limits = Inference(method="limit", reps=reps, seed=seed, jobs=options.jobs)
    results = None
    if any(target.limit_of is None for target in matched.targets):
        plan = _plan(table, matched, options, seed)
        results = run_plan(plan, table.name, keeps_provenance=False)
    cells = simulated.compare(table, [results] if results else [], limits=limits)

    records = enumerate(cells.to_dict("records"))
    doubtful = [i for i, cell in records if agreement.may_be_chance(table.layout.known, cell)]
    targets = [matched.targets[i] for i in doubtful]
    finite_rows = {target.row for target in targets if target.limit_of is None}
    limit_rows = {target.row for target in targets if target.limit_of is not None}
    if not 0 < len(finite_rows) + len(limit_rows) <= _MOST_RECHECKED:
        return Reproduction(table, cells, results)
    # Among thousands of cells an odd one crosses by chance. What stays at ten times is real.
    note(f"{table.name}: rerunning {len(doubtful)} cell(s) at ten times the replications.")
    reruns = _reruns(table, matched, options, finite_rows) if finite_rows else []
    again = simulated.compare(table, reruns, doubtful, limits.replace(reps=RECHECK_FACTOR * reps))
    merged = {**cells.to_dict("index"), **again.to_dict("index")}
    return Reproduction(table, pd.DataFrame(list(merged.values())), results, rerun=doubtful)


def _reruns(
    table: PaperTable, matched: Matched, options: ReproduceOptions, keys: set[tuple[str, ...]]
) -> list[Results]:
    """Some rows of the design at ten times the replications, with a file of their own."""
    seed = seed_of(table, options)
    first = _plan(table, matched, options, seed)
    if any(simulation.prerequisites for simulation in first.simulations):
        # The simulated nulls are part of the experiment, so they are drawn ten times too, each
        # time with a seed of eight hexadecimal digits that follows from the table's.
        seeds = [int(digest([seed, k])[:8], 16) for k in range(RECHECK_FACTOR)]
        plans = [_plan(table, matched, options, other) for other in seeds]
    else:
        more = [replace(s, reps=RECHECK_FACTOR * s.reps) for s in first.simulations]
        config = {**first.config, "reps": max(simulation.reps for simulation in more)}
        plans = [replace(first, simulations=more, config=config)]
    reruns = []
    for plan in plans:
        kept = [i for i, row in enumerate(plan.rows) if row_key(matched.keys, row.labels) in keys]
        rows, simulations = [plan.rows[i] for i in kept], [plan.simulations[i] for i in kept]
        name = f"{table.name}-{digest([row.entry for row in rows])[:8]}.h5"
        own = plan.options.replace(out=options.out / "reruns" / name)
        part = replace(plan, options=own, rows=rows, simulations=simulations)
        reruns.append(run_plan(part, table.name, keeps_provenance=False))
    return reruns


def _beside_print(table: PaperTable, computed: analytic.Cells) -> pd.DataFrame:
    """The cells of an analytic table or an application, each with its printed figure, if any."""
    keys = [*table.layout.down(), *table.layout.across()]
    data = table.layout.data
    cells = pd.DataFrame(computed)
    for key in (*keys, "simulated"):
        if key not in cells:
            raise ConfigError(f"{table.name}: {table.layout.computed_by} gives no '{key}'.")
    cells[keys] = cells[keys].map(label)
    if table.cells is None:
        return cells
    by_key = {row_key(keys, cell): cell for cell in cells.to_dict("records")}
    records = []
    for cell in table.cells.to_dict("records"):
        found = by_key.get(row_key(keys, cell))
        if found is None:
            shown = assignments({key: cell[key] for key in keys})
            raise ConfigError(f"{table.source}: {table.layout.computed_by} has no cell {shown}.")
        record = {**cell, **{key: value for key, value in found.items() if key not in cell}}
        if data and data.status:  # other data than the paper's: shown, but not judged
            record |= {"se": np.nan, "z": np.nan, "verdict": "", "data": data.status}
        else:
            digits = max(printed.decimals(cell["published"]), table.layout.decimals)
            gap = agreement.beyond_rounding(found["simulated"] - float(cell["published"]), digits)
            record |= {"se": 0.0, "z": agreement.ratio(gap, 0.0)}
            record["verdict"] = agreement.verdict(table.layout.known, record)
        records.append(record)
    cells = pd.DataFrame(records)
    own = table.cells.columns.drop(["published", "stars"], errors="ignore")
    first = [*own, "published", "simulated", "se", "z", "verdict"]
    return cells[first + [column for column in cells if column not in first]]
