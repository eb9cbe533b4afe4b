"""Pons Rotger's sequential test of an observed series."""

from dataclasses import dataclass, fields, replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from mcsim.data.observed import Observed
from mcsim.inference.examine import examine, fitted_to, keys_of, screened, split
from mcsim.inference.result import TestResult, listed, percent
from mcsim.inference.series_tests import Lags
from mcsim.results.tables import Table
from mcsim.seasonal import frequencies as freq
from mcsim.statistics.base import Fit
from mcsim.statistics.hegy import CASES, statistic_at
from mcsim.statistics.sequential_hegy import SequentialHegy


@dataclass(frozen=True, eq=False, repr=False)
class SequentialResult(TestResult):
    """The statistics are the second stage's; there are none if the first removes every root."""

    first_stage: tuple[TestResult, ...]  # one for each sampled series
    removed: tuple[str, ...]  # the frequencies that the first stage ruled out
    case: str | None  # Pons Rotger's letter, for monthly data with step 3

    @property
    def rejected(self) -> dict[str, bool]:
        """For every frequency: whether either stage rejects its unit root."""
        names = {statistic_at(f): freq.name(f) for f in freq.of_period(self.period)}
        second = super().rejected
        if self.method == "none":
            return {}
        return {
            name: frequency in self.removed or second[name] for name, frequency in names.items()
        }

    @property
    def conclusion(self) -> str:
        if not self.rejected:
            return super().conclusion
        removed = (
            f"removes the roots at {listed(self.removed)}" if self.removed else "removes no root"
        )
        kept = [name.partition("_")[2] for name, rejected in self.rejected.items() if not rejected]
        end = f"a unit root is not rejected at {listed(kept)}" if kept else "every root is rejected"
        case = f" (case {self.case})" if self.case else ""
        return f"The first stage {removed}{case}. At the {percent(self.level)} level, {end}."

    def to_frame(self) -> pd.DataFrame:
        """The second stage's rows, then a row without figures for each root that was removed."""
        second = super().to_frame().assign(stage=2).to_dict("records")
        first = [{"statistic": statistic_at(freq.parse(f)), "stage": 1} for f in self.removed]
        frame = pd.DataFrame(second + first)
        return frame.assign(rejected=frame.statistic.map({**super().rejected, **self.rejected}))

    def _data(self) -> dict[str, Any]:
        first = [result._data() for result in self.first_stage]
        return {**super()._data(), "removed": self.removed, "case": self.case, "first_stage": first}

    def _tables(self) -> list[Table]:
        first = [
            replace(table, title=f"First stage, sampled series {i + 1}", above=table.above[1:])
            for i, result in enumerate(self.first_stage)
            for table in result._tables()
        ]
        return first + super()._tables()


def sequential_hegy(
    y: Any,
    *,
    period: int | None = None,
    strategy: str = "SE1",
    step: int | None = None,
    deterministic: str = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    first_lags: Lags | None = None,
    first_max_lags: int | None = None,
    **inference: Any,
) -> SequentialResult:
    """Test the ``step`` sampled series ``y[i::step]`` first, then only the roots that remain.

    ``step`` divides the period; by default it is 3, or else the period's smallest divisor.
    ``SE1`` removes a root if all of them reject it, and ``SE2`` if any does, at a stricter level.
    ``rejected`` has the outcome for every frequency; p-values are those of the second stage. SE2
    is a little oversized: about 6% at a nominal 5%.

    Pons Rotger, Seasonal unit root testing based on the temporal aggregation of seasonal cycles.

    >>> import numpy as np
    >>> walk = np.random.default_rng(0).standard_normal(360).cumsum()
    >>> sequential_hegy(walk, period=12, lags=0).conclusion.partition(". ")[0]
    'The first stage removes the roots at pi/6, pi/3, pi/2, 5pi/6 and pi (case E)'
    """
    options, decision = split(inference, keys_of(SequentialHegy))
    options |= {"strategy": strategy, "step": step, "deterministic": deterministic, "lags": lags}
    options |= {"max_lags": max_lags, "first_lags": first_lags, "first_max_lags": first_max_lags}
    observed = screened(y, period)
    test: SequentialHegy = fitted_to(SequentialHegy, observed, {**options, "level": decision.level})

    strict, coarse = decision.replace(level=test.first_level()), test.coarse()
    first = tuple(
        examine(test.first_stage(i), _part(observed, slice(i, None, test.step)), strict)
        for i in range(test.step)
    )
    rejections = [[r.rejected.get(statistic_at(f), False) for f in coarse] for r in first]
    remaining = list(compress(coarse, test.remains(np.array(rejections))))
    if remaining:
        stage = test.second_stage(remaining)
        second = examine(stage, _part(observed, slice(-stage.nobs, None)), decision)
        roots = stage.roots()
    else:
        empty: dict[str, Any] = {
            "statistic": {},
            "pvalue": {},
            "pvalue_se": {},
            "pvalue_is_bound": {},
            "_tails": {},
        }
        second, roots = replace(first[0], **empty, level=test.level, _fit=Fit({}, 0, lags=())), ()
    cases = {names: case for case, names in CASES.items() if (test.period, test.step) == (12, 3)}
    second = replace(second, _test=test, _observed=observed)
    return SequentialResult(
        **{f.name: getattr(second, f.name) for f in fields(second)},
        first_stage=first,
        removed=tuple(freq.name(f) for f in freq.of_period(test.period) if f not in roots),
        case=cases.get(tuple(map(freq.name, remaining))),
    )


def _part(observed: Observed, rows: slice) -> Observed:
    values, index = observed.values[rows], observed.index[rows]
    return replace(observed, values=values, index=index, notes=(), cautions=())
