"""Rejection rates, with the error of their critical values."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from mcsim.distributions.base import TESTED, Distribution, Tail
from mcsim.distributions.empirical import Empirical
from mcsim.engine.records import Entry, Run


class Rate(NamedTuple):
    level: float
    critical_value: float
    method: str
    value: float
    se: float


class CriticalValues:
    """Where one row's critical values come from: ``source`` is as in a row's ``null``."""

    def __init__(self, run: Run, source: Mapping[str, Any], shares_draws: bool = False) -> None:
        self._method: str = source.get("method", "")
        self._given: Mapping[str, float] = source.get("values", {})
        null = run.entries.get(source.get("entry", ""))
        self._twin = null if shares_draws else None
        self._nulls: Mapping[str, Distribution]
        if "limits" in source:
            from mcsim.distributions.cramer_von_mises import CramerVonMises

            self._nulls = {name: CramerVonMises(*form) for name, form in source["limits"].items()}
        elif null:
            self._nulls = null.distributions()
        else:
            self._nulls = run.curves.get(source.get("curves", ""), {})

    def rates(
        self, entry: Entry, name: str, simulated: Empirical, levels: np.ndarray
    ) -> Iterator[Rate]:
        """Those of one statistic; none if it has no critical value."""
        tail = entry.tails[name]
        if tail == "decision":
            # The test decided at its own level, which no other critical value can change.
            level = entry.variables.get("level", np.nan)
            yield Rate(level, np.nan, "own", *map(float, simulated.share_equal(1)))
        elif tail in TESTED and name in self._given:
            critical = self._given[name]
            yield Rate(
                np.nan, critical, "given", *map(float, simulated.probability(critical, tail))
            )
        elif tail in TESTED and name in self._nulls:
            criticals = self._nulls[name].critical_value(levels, tail)
            for level, critical, error in zip(levels, *criticals, strict=True):
                shifted = critical + error * np.array([0, -2, 2])
                (rate, low, high), errors = simulated.probability(shifted, tail)
                own, borrowed = errors[0], abs(high - low) / 4
                if self._twin is entry and abs(rate - level) <= 2 / simulated.reps:
                    rate, se = level, 0.0  # by construction; ties alone can move it further
                else:
                    together = self._correlation(entry, name, critical, tail)
                    se = np.sqrt(own**2 + borrowed**2 - 2 * together * own * borrowed)
                yield Rate(level, critical, self._method, rate, se)

    def _correlation(self, entry: Entry, name: str, critical: float, tail: Tail) -> float:
        """Of rejections here and in the null cell, where both saw the same draws and kept them."""
        twin = self._twin
        if twin is None or twin is entry or twin.draws is None or entry.draws is None:
            return 0.0
        count = min(twin.reps, entry.reps)
        row = list(entry.tails).index(name)
        pair = np.array(
            [entry.draws[row, :count], twin.draws[list(twin.tails).index(name), :count]]
        )
        pair = pair[:, ~np.isnan(pair).any(axis=0)]
        rejected = pair <= critical if tail == "left" else pair >= critical
        if not pair.size or not rejected.var(axis=1).all():
            return 0.0
        overlap = pair.shape[1] / np.sqrt(entry.reps_done * twin.reps_done)
        return float(np.asarray(np.corrcoef(rejected))[0, 1] * overlap)
