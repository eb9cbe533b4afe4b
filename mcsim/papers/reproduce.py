"""Regenerating tables, and holding them against print."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError
from mcsim.core.messages import note
from mcsim.core.options import Reps, Seed, digest
from mcsim.core.paths import bundled, input_path, output_path
from mcsim.design.plan import Plan, make_plan
from mcsim.design.running import run_plan
from mcsim.engine.settings import Execution
from mcsim.papers import agreement, analytic, applications, simulated
from mcsim.papers.catalogue import Data, PaperTable
from mcsim.results.summaries import Results
from mcsim.results.tables import label

_RECHECK_FACTOR = 10
_MOST_RECHECKED = 5  # rows of a design; more than this is no accident


class ReproduceOptions(Execution):
    reps: Reps | None = None
    seed: Seed = 1
    out: Path = Path("results")
    data: Path | None = None


@dataclass(frozen=True)
class Reproduction:
    table: PaperTable
    cells: pd.DataFrame  # the printed keys, then published, simulated, se, z and verdict
    results: Results | None = None
    series: pd.Series | None = None
    units: pd.DataFrame | None = None


def reproduce(tables: Sequence[PaperTable], options: ReproduceOptions) -> Iterator[Reproduction]:
    """Each table in turn. An application whose data are missing is passed over, with a note."""
    if options.shard:
        raise ConfigError("To shard a table, run its design: mcsim run hsu-2 shard=1/4 out=a.h5")
    if output_path(options.out).is_file():
        raise ConfigError(f"out={options.out} is a file; reproduce writes to a folder.")
    files = _data_files(tables, options.data and input_path(options.data))
    for table in tables:
        function = table.layout.computed_by
        if function is None:
            yield _simulate(table, options)
        elif table.layout.data is None:
            yield Reproduction(table, _beside_print(table, analytic.TABLES[function]()))
        elif table.name in files:
            how = {"seed": options.seed, "jobs": options.jobs}
            found = applications.TABLES[function](files[table.name], table.layout, **how)
            cells = _beside_print(table, found.cells)
            yield Reproduction(table, cells, series=found.series, units=found.units)


def _plan(table: PaperTable, options: ReproduceOptions, reps: int, seed: int) -> Plan:
    execution = options.model_dump(include={"jobs", "backend", "scheduler"})
    out = options.out / f"{table.layout.draws_of or table.name}.seed{seed}.h5"
    run = {"reps": reps, "seed": seed, "out": out, "keep_draws": bool(options.keep_draws)}
    return make_plan([table.design], {**execution, **run})


def _simulate(table: PaperTable, options: ReproduceOptions) -> Reproduction:
    reps = options.reps or table.design["reps"]
    plan = _plan(table, options, reps, options.seed)
    results = run_plan(plan, table.name)
    cells = simulated.compare(table, [results])
    doubtful = cells[[agreement.may_be_chance(table.name, c) for c in cells.to_dict("records")]]
    keys = {simulated.cell_key(table.layout, cell) for cell in doubtful.to_dict("records")}
    if 0 < len(keys) <= _MOST_RECHECKED:
        # Among thousands of cells an odd one crosses by chance. What stays at ten times is real.
        note(f"{table.name}: rerunning {len(doubtful)} cell(s) at ten times the replications.")
        if any(simulation.prerequisites for simulation in plan.simulations):
            # The simulated nulls are part of the experiment, so they are drawn ten times too.
            seeds = [int(digest([options.seed, k])[:8], 16) for k in range(_RECHECK_FACTOR)]
            plans = [_plan(table, options, reps, seed) for seed in seeds]
        else:
            plans = [_plan(table, options, _RECHECK_FACTOR * reps, options.seed)]
        reruns = [run_plan(_part(plan, table, keys, options.out), table.name) for plan in plans]
        cells.loc[doubtful.index] = simulated.compare(table, reruns, doubtful)
    return Reproduction(table, cells, results)


def _part(plan: Plan, table: PaperTable, keys: set[tuple[str, ...]], folder: Path) -> Plan:
    """Some rows of a plan, with a file of their own."""
    kept = [i for i, row in enumerate(plan.rows) if simulated.row_key(table.layout, row) in keys]
    rows, simulations = [plan.rows[i] for i in kept], [plan.simulations[i] for i in kept]
    out = folder / "reruns" / f"{table.name}-{digest([row.entry for row in rows])[:8]}.h5"
    return replace(plan, options=plan.options.replace(out=out), rows=rows, simulations=simulations)


def _beside_print(table: PaperTable, computed: analytic.Cells) -> pd.DataFrame:
    keys, printed, data = (
        [*table.layout.rows, *table.layout.columns],
        table.published(),
        table.layout.data,
    )
    cells = pd.DataFrame(computed)
    cells[keys] = cells[keys].map(label)
    if printed is None:
        return cells
    cells = printed.merge(cells, on=keys, how="left")
    if data and data.status:  # other data than the paper's: shown, but not judged
        cells = cells.assign(se=np.nan, z=np.nan, verdict="", data=data.status)
    else:
        z = [
            agreement.ratio(agreement.beyond_rounding(v - float(p), agreement.decimals(p)), 0.0)
            for v, p in zip(cells.simulated, cells.published, strict=True)
        ]
        cells = cells.assign(se=0.0, z=z)
        cells["verdict"] = [agreement.verdict(table.name, c) for c in cells.to_dict("records")]
    first = [
        *printed.columns.drop(["published", "stars"], errors="ignore"),
        "published",
        "simulated",
        "se",
        "z",
        "verdict",
    ]
    return cells[first + [column for column in cells if column not in first]]


def _data_files(tables: Sequence[PaperTable], given: Path | None) -> dict[str, Path]:
    """The data file of each application that has one; says what to download for the others."""
    if given and not given.exists():
        raise ConfigError(f"data={given} does not exist.")
    needs = {table.name: table.layout.data for table in tables if table.layout.data}
    wanted = {data.source: data for data in needs.values() if not data.bundled}
    files = {
        name: bundled("tables") / "series" / d.bundled for name, d in needs.items() if d.bundled
    }
    for source, data in wanted.items():
        names = [name for name, needed in needs.items() if needed.source == source]
        if given and (
            path := given if given.is_file() and len(wanted) == 1 else _find(data, given)
        ):
            files.update(dict.fromkeys(names, path))
        else:
            note(
                f"Not run, for lack of data: {', '.join(names)}. Download {source}. Then give "
                f"data=FILE, or data=FOLDER with '{data.files[0]}' in the file's name."
            )
    return files


def _find(data: Data, given: Path) -> Path | None:
    try:
        paths = [given] if given.is_file() else sorted(p for p in given.iterdir() if p.is_file())
    except OSError as error:
        raise ConfigError(f"Cannot read data={given}: {error.strerror}.") from None
    for part in data.files:
        found = [path for path in paths if part.lower() in path.stem.lower()]
        if len(found) > 1:
            raise ConfigError(
                f"Both {found[0]} and {found[1]} could be the data. Name one with data=."
            )
        if found:
            return found[0]
    return None
