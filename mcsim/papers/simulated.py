"""Reading a printed table's cells from a run, or from a test's limit."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError
from mcsim.distributions.base import TESTED, Distribution
from mcsim.distributions.empirical import Empirical
from mcsim.engine.records import Entry, Row
from mcsim.inference.decision import Inference
from mcsim.inference.nulls import Source, null_source
from mcsim.papers import agreement
from mcsim.papers.matching import QUANTILE, REJECTION, SHARE, Target, row_key
from mcsim.papers.table import PaperTable
from mcsim.results import run_results
from mcsim.results.rates import borrowed_se
from mcsim.results.run_results import Results, finished_entries, only

_FAR_TAIL = 0.005  # Beyond this, too few draws are left to give a quantile's standard error.
_EXACT_REPS = 10**15  # as good as exact, and finite for the sake of the arithmetic


class _Estimate(NamedTuple):
    value: float
    se: float
    reps: int


class _Row:
    """One row of the design, in one run."""

    def __init__(self, results: Results, row: Row, entry: Entry) -> None:
        self.results, self.entry = only(results, [row]), entry
        self.rejections = cache(self._rejections)

    @cached_property
    def _distributions(self) -> dict[str, Empirical]:
        return self.entry.distributions()

    def _rejections(self, level: float) -> dict[str, Any]:
        rates = run_results.measure(self.results, "rejections", level)
        return {line["statistic"]: line for line in rates.lines}

    def distribution(self, statistic: str) -> Empirical:
        if statistic not in self._distributions:
            raise ConfigError(f"This run does not have the statistic {statistic}.")
        return self._distributions[statistic]

    def estimate(self, target: Target) -> _Estimate:
        if target.measure == REJECTION:
            rates = self.rejections(target.level)
            among_rates = target.statistic.removeprefix("reject_")  # a decision's other name
            rate = rates.get(target.statistic) or rates.get(among_rates)
            if rate is None:
                raise ConfigError(
                    f"This run has no rejection rate of {target.statistic}. That needs the test's "
                    "null_dgp, or the design's critical_values."
                )
            return _Estimate(rate["value"], rate["se"], rate["reps"])
        simulated = self.distribution(target.statistic)
        found: tuple[Any, Any]
        if target.measure == SHARE:
            found = simulated.share_equal(target.level)
        elif target.measure == QUANTILE:
            found = simulated.critical_value(target.level, target.side)
        else:
            found = simulated.moments()[target.measure]
        return _Estimate(float(found[0]), float(found[1]), simulated.reps)


def compare(
    table: PaperTable,
    runs: Sequence[Results],
    chosen: Sequence[int] | None = None,
    limits: Inference | None = None,
) -> pd.DataFrame:
    """The ``chosen`` printed cells, by default all, with simulated, se, z, verdict and reps.

    Rates and means are averaged over ``runs``, which must be independent and of one size.
    """
    if table.matched is None or table.cells is None:
        raise ConfigError(f"{table.name} is not simulated: run 'mcsim reproduce {table.name}'.")
    how = limits or Inference(method="limit", reps=table.matched.reps, seed=runs[0].seed)
    rows = defaultdict(list)
    for results in runs:
        for row, entry in finished_entries(results):
            rows[row_key(table.matched.keys, row.labels)].append(_Row(results, row, entry))
    cells = table.cells.to_dict("records")
    if chosen is None:
        chosen = range(len(cells))
    sources: dict[tuple[str, ...], Source] = {}  # the limit of each row, once it is needed
    records = {}
    for i in chosen:
        target, published = table.matched.targets[i], float(cells[i]["published"])
        if target.limit_of is not None:
            if target.row not in sources:
                sources[target.row] = null_source(target.limit_of, how)
            found = _against_limit(target, published, sources[target.row], how)
        elif len(rows[target.row]) == len(runs):
            found = _against_runs(target, published, rows[target.row])
        else:
            fault = "has several cells for one" if rows[target.row] else "does not have the cells"
            raise ConfigError(f"This run {fault} of {table.name}.")
        record = {**cells[i], **found}
        records[i] = {**record, "verdict": agreement.verdict(table.layout.known, record)}
    return pd.DataFrame(list(records.values()), index=list(records))


def _record(estimate: _Estimate, z: float) -> dict[str, Any]:
    """A cell's new columns in their order, with a place kept for the verdict."""
    value, se, reps = estimate
    return {"simulated": value, "se": se, "z": z, "verdict": "", "reps": reps}


def _against_runs(target: Target, published: float, rows: list[_Row]) -> dict[str, Any]:
    values, errors, counts = np.array([row.estimate(target) for row in rows]).T
    value = values.mean()
    se = float(np.linalg.norm(errors)) / len(errors)  # of a mean of independent estimates
    reps = int(counts.sum())
    if target.measure == QUANTILE:
        simulated = rows[0].distribution(target.statistic)
        return _against_quantile(target, published, simulated, _Estimate(value, se, reps))
    if target.is_rate:
        scale, own_shift = target.scale, target.own_shift / len(rows)
        se = math.sqrt(se**2 + agreement.borrowed_variance(value, own_shift))
        rates = (value, min(max(published / scale, 0), 1))
        error = agreement.rate_error(
            rates, (reps, target.papers_reps), own_shift + target.papers_shift
        )
        # What a run's own critical values add is measured, and is in its errors already.
        measured = np.linalg.norm(borrowed_se(values, errors, counts)) / len(rows)
        error = scale * math.hypot(error, measured)
        estimate = _Estimate(scale * value, scale * se, reps)
    else:
        estimate = _Estimate(value, se, reps)
        error = _difference_error(target, estimate)
    return _record(estimate, _z(target, estimate.value - published, error))


def _difference_error(target: Target, estimate: _Estimate) -> float:
    """The error of computed − printed, if the paper's is ours scaled to its replications."""
    return estimate.se * math.sqrt(1 + estimate.reps / target.papers_reps)


def _z(target: Target, difference: float, error: float) -> float:
    return agreement.ratio(agreement.beyond_rounding(difference, target.digits), error)


def _against_limit(
    target: Target, published: float, source: Source, how: Inference
) -> dict[str, Any]:
    if target.statistic not in source.distributions:
        raise ConfigError(f"{target.statistic} has no tail, and so no limit to compare with.")
    limit = source.distributions[target.statistic]
    value, se = map(float, limit.critical_value(target.level, target.side))
    found = _against_quantile(
        target, published, limit, _Estimate(value, se, _equivalent_reps(limit))
    )
    return {**found, "reps": source.reps, "method": source.description}


def _equivalent_reps(distribution: Distribution) -> int:
    """The replications that a simulation as precise as this distribution would need."""
    return max(int(min(distribution.precision(), _EXACT_REPS)), 1)


def _against_quantile(
    target: Target, published: float, distribution: Distribution, estimate: _Estimate
) -> dict[str, Any]:
    if target.level < _FAR_TAIL or math.isnan(estimate.value) or estimate.reps == _EXACT_REPS:
        z = _tail_z(target, published, distribution)
    else:
        z = _z(target, estimate.value - published, _difference_error(target, estimate))
    if abs(z) <= agreement.MOST_Z or target.tail not in TESTED:
        return _record(estimate, z)
    # How often the printed value really rejects; a two-sided one, on its own side.
    side = target.side if target.tail == "both" else target.tail
    size, size_se = map(float, distribution.probability(published, side))
    nominal = target.level if side == target.side else 1 - target.level
    return {**_record(estimate, z), "size": size, "size_se": size_se, "nominal_size": nominal}


def _tail_z(target: Target, published: float, distribution: Distribution) -> float:
    """A z from the probability beyond the printed quantile, which needs no quantile's error."""
    half, level = agreement.half_unit(target.digits), target.level
    ends = np.array([published - half, published + half])
    low, high = sorted(distribution.probability(ends, target.side)[0])
    # Of the probabilities that the rounded figure allows, the nearest to the nominal one.
    beyond = min(max(level, low), high)
    reps = (_equivalent_reps(distribution), target.papers_reps)
    error = agreement.rate_error((beyond, level), reps)
    # As elsewhere, z is positive if the computed figure is above the printed one.
    difference = beyond - level if target.side == "right" else level - beyond
    return agreement.ratio(difference, error)
