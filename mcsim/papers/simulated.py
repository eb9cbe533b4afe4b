"""Reading a printed table's cells from a run."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import pandas as pd

from mcsim.core.errors import ConfigError
from mcsim.distributions.base import Tail
from mcsim.distributions.empirical import Empirical
from mcsim.engine.records import Entry, Row
from mcsim.papers import agreement
from mcsim.papers.catalogue import Layout, PaperTable
from mcsim.results.summaries import Results, finished_entries, only
from mcsim.results.tables import label
from mcsim.statistics.sequential_hegy import first_stage_level

_FAR_TAIL = 0.005


class _Source:
    """One row of the design."""

    def __init__(self, results: Results, row: Row, entry: Entry) -> None:
        self.results, self.entry = only(results, [row]), entry

    @cached_property
    def distributions(self) -> dict[str, Empirical]:
        return self.entry.distributions()

    @cached_property
    def rejections(self) -> dict[str, Any]:
        return {rate.statistic: rate for rate in self.results.rejections(0.05).itertuples()}


def row_key(layout: Layout, row: Row) -> tuple[str, ...]:
    return tuple(label(row.labels.get(name)) for name in layout.match.values())


def cell_key(layout: Layout, cell: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(cell[key] for key in layout.match)


def compare(
    table: PaperTable, results: Results, printed: pd.DataFrame | None = None
) -> pd.DataFrame:
    """The ``printed`` cells, by default all, with simulated, se, z, verdict and reps."""
    layout, whole = table.layout, table.published()
    if whole is None or layout.computed_by:
        raise ConfigError(
            f"{table.name} is not simulated; see it with 'mcsim reproduce {table.name}'."
        )
    sources = {
        row_key(layout, row): _Source(results, row, e) for row, e in finished_entries(results)
    }
    # A rate printed as 1 or 0.95 in a table of four decimals has merely lost its zeros.
    rate_digits = whole.published.map(agreement.decimals).max()
    records = []
    for cell in (whole if printed is None else printed[whole.columns]).to_dict("records"):
        if cell_key(layout, cell) not in sources:
            raise ConfigError(f"This run does not have the cells of {table.name}.")
        measured = _measure(table, cell, sources[cell_key(layout, cell)], rate_digits)
        record = {**cell, **dict(zip(("simulated", "se", "z"), measured[:3], strict=True))}
        records.append(
            {**record, "verdict": agreement.verdict(table.name, record), "reps": measured[3]}
        )
    return pd.DataFrame(records, index=None if printed is None else printed.index)


def _measure(
    table: PaperTable, cell: Mapping[str, str], source: _Source, rate_digits: int
) -> tuple[float, float, float, int]:
    layout, papers_reps, published = table.layout, table.design["reps"], float(cell["published"])
    names = {key: layout.aliases.get(value, value) for key, value in cell.items()}
    statistic, measure = layout.statistic.format(**names), layout.measure.format(**names)
    if statistic not in (source.rejections if measure == "rejection" else source.distributions):
        raise ConfigError(f"This run does not have the statistic {statistic} of {table.name}.")

    if measure == "rejection" or measure.startswith("share of "):
        if measure == "rejection":
            rate = source.rejections[statistic]
            value, se, reps = rate.value, rate.se, rate.reps
        else:
            simulated = source.distributions[statistic]
            (value, se), reps = map(float, simulated.share_equal(int(measure[9:]))), simulated.reps
        per_draw = 0.0
        if set(layout.pooled) & set(cell.values()):
            per_draw = int(cell["units"]) / table.design["test"]["null_reps"]
        error = agreement.rate_error((value, published), (reps, papers_reps), per_draw)
        z = agreement.ratio(agreement.beyond_rounding(value - published, rate_digits), error)
        return value, math.sqrt(se**2 + agreement.pooling_variance(value, per_draw)), z, reps

    simulated, digits = source.distributions[statistic], agreement.decimals(cell["published"])
    if measure == "critical value":
        level, tail = float(cell["level"]), source.entry.tails[statistic]
        if layout.first_stage:
            level = first_stage_level(layout.first_stage, level, 3)
        value, se = map(float, simulated.critical_value(level, tail))
        if level < _FAR_TAIL or math.isnan(value):
            return (
                value,
                se,
                _tail_z(simulated, tail, level, published, digits, papers_reps),
                simulated.reps,
            )
    elif measure.startswith("q"):
        value, se = map(float, simulated.quantile(float(measure[1:])))
    else:
        value, se = simulated.moments()[measure]
    error = se * math.sqrt(1 + simulated.reps / papers_reps)
    return (
        value,
        se,
        agreement.ratio(agreement.beyond_rounding(value - published, digits), error),
        simulated.reps,
    )


def _tail_z(
    simulated: Empirical, tail: Tail, level: float, published: float, digits: int, papers_reps: int
) -> float:
    """Few draws lie beyond a far quantile, so compare the probability beyond the printed one."""
    half = 0.5 * 10.0**-digits
    low, high = sorted(simulated.probability([published - half, published + half], tail)[0])
    beyond = min(max(level, low), high)
    error = agreement.rate_error((beyond, level), (simulated.reps, papers_reps))
    return agreement.ratio((beyond - level) * (1 if tail == "right" else -1) + 0.0, error)
