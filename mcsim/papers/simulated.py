"""Reading a printed table's cells from a run."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError
from mcsim.distributions.base import Tail
from mcsim.distributions.empirical import Empirical
from mcsim.engine.records import Entry, Row
from mcsim.papers import agreement
from mcsim.papers.catalogue import Layout, PaperTable
from mcsim.results import summaries
from mcsim.results.summaries import Results, finished_entries, only
from mcsim.results.tables import label
from mcsim.statistics.sequential_hegy import first_stage_level

_FAR_TAIL = 0.005
_SHARE = "share of "


class _Estimate(NamedTuple):
    value: float
    se: float
    reps: int


class _Source:
    """One row of the design."""

    def __init__(self, results: Results, row: Row, entry: Entry) -> None:
        self.results, self.entry = only(results, [row]), entry

    @cached_property
    def distributions(self) -> dict[str, Empirical]:
        return self.entry.distributions()

    @cached_property
    def rejections(self) -> dict[str, Any]:
        rates = summaries.measure(self.results, "rejections", 0.05)
        return {line["statistic"]: line for line in rates.lines}

    def estimate(self, statistic: str, measure: str, level: float) -> _Estimate:
        if statistic not in (self.rejections if measure == "rejection" else self.distributions):
            raise ConfigError(f"This run does not have the statistic {statistic}.")
        if measure == "rejection":
            rate = self.rejections[statistic]
            return _Estimate(rate["value"], rate["se"], rate["reps"])
        simulated = self.distributions[statistic]
        found: tuple[Any, Any]
        if measure.startswith(_SHARE):
            found = simulated.share_equal(int(measure.removeprefix(_SHARE)))
        elif measure == "critical value":
            found = simulated.critical_value(level, self.entry.tails[statistic])
        elif measure.startswith("q"):
            found = simulated.quantile(float(measure[1:]))
        else:
            found = simulated.moments()[measure]
        return _Estimate(float(found[0]), float(found[1]), simulated.reps)


def row_key(layout: Layout, row: Row) -> tuple[str, ...]:
    return tuple(label(row.labels.get(name)) for name in layout.match.values())


def cell_key(layout: Layout, cell: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(cell[key] for key in layout.match)


def compare(
    table: PaperTable, runs: Sequence[Results], printed: pd.DataFrame | None = None
) -> pd.DataFrame:
    """The ``printed`` cells, by default all, with simulated, se, z, verdict and reps.

    Rates and means are averaged over ``runs``, which must be independent and of one size.
    """
    layout, whole = table.layout, table.published()
    if whole is None or layout.computed_by:
        raise ConfigError(f"{table.name} is not simulated: run 'mcsim reproduce {table.name}'.")
    sources = defaultdict(list)
    for results in runs:
        for row, entry in finished_entries(results):
            sources[row_key(layout, row)].append(_Source(results, row, entry))
    # A rate printed as 1 or 0.95 in a table of four decimals has merely lost its zeros.
    rate_digits = whole.published.map(agreement.decimals).max()
    records = []
    for cell in (whole if printed is None else printed[whole.columns]).to_dict("records"):
        if cell_key(layout, cell) not in sources:
            raise ConfigError(f"This run does not have the cells of {table.name}.")
        estimate, z = _held_against(table, cell, sources[cell_key(layout, cell)], rate_digits)
        record = {**cell, "simulated": estimate.value, "se": estimate.se, "z": z}
        verdict = agreement.verdict(table.name, record)
        records.append({**record, "verdict": verdict, "reps": estimate.reps})
    return pd.DataFrame(records, index=None if printed is None else printed.index)


def _held_against(
    table: PaperTable, cell: Mapping[str, str], sources: list[_Source], rate_digits: int
) -> tuple[_Estimate, float]:
    """The simulated figure of a printed cell, and its z."""
    layout, papers_reps, published = table.layout, table.design["reps"], float(cell["published"])
    names = {key: layout.aliases.get(value, value) for key, value in cell.items()}
    statistic, measure = layout.statistic.format(**names), layout.measure.format(**names)
    level = float(cell.get("level", math.nan))
    if layout.first_stage:
        level = first_stage_level(layout.first_stage, level, 3)
    values, errors, counts = np.array([s.estimate(statistic, measure, level) for s in sources]).T
    value, se, reps = values.mean(), np.linalg.norm(errors) / len(errors), int(counts.sum())

    digits = agreement.decimals(cell["published"])
    if measure == "rejection" or measure.startswith(_SHARE):
        per_draw = 0.0
        if set(layout.pooled) & set(cell.values()):
            per_draw = int(cell["units"]) / table.design["test"]["null_reps"]
        se = math.sqrt(se**2 + agreement.pooling_variance(value, per_draw) / len(sources))
        error = agreement.rate_error((value, published), (reps, papers_reps), per_draw)
        z = agreement.ratio(agreement.beyond_rounding(value - published, rate_digits), error)
    elif measure == "critical value" and (level < _FAR_TAIL or math.isnan(value)):
        simulated, tail = sources[0].distributions[statistic], sources[0].entry.tails[statistic]
        z = _tail_z(simulated, tail, level, published, digits, papers_reps)
    else:
        error = se * math.sqrt(1 + reps / papers_reps)
        z = agreement.ratio(agreement.beyond_rounding(value - published, digits), error)
    return _Estimate(value, se, reps), z


def _tail_z(
    simulated: Empirical, tail: Tail, level: float, published: float, digits: int, papers_reps: int
) -> float:
    """Few draws lie beyond a far quantile, so compare the probability beyond the printed one."""
    half = 0.5 * 10.0**-digits
    low, high = sorted(simulated.probability([published - half, published + half], tail)[0])
    beyond = min(max(level, low), high)
    error = agreement.rate_error((beyond, level), (simulated.reps, papers_reps))
    return agreement.ratio((beyond - level) * (1 if tail == "right" else -1) + 0.0, error)
