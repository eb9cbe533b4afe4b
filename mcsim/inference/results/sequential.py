"""The result of Pons Rotger's sequential test, with both its stages."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from mcsim.core.text import listed
from mcsim.formatting.numbers import percent
from mcsim.formatting.tables import Table
from mcsim.inference.results.base import Remarks, TestResult
from mcsim.seasonal import frequencies as freq
from mcsim.statistics.hegy import statistic_at


class FirstStage(TestResult):
    """Cautions are on the whole series. Those of `hegy` would advise options that only it has."""

    _remarks = Remarks()


@dataclass(frozen=True, eq=False, repr=False)
class SequentialResult(TestResult):
    """What `sequential_hegy` returns: a `TestResult` of the second stage, with the first.

    There are no statistics if the first stage removes every root.

    Attributes
    ----------
    first_stage : tuple of TestResult
        The HEGY test of each sampled series ``y[i::step]``, at the first stage's own level.
    removed : tuple of str
        The frequencies at which the first stage ruled out a unit root.
    case : str or None
        For monthly data with a step of 3, Pons Rotger's letter, "A" to "G", for the roots that
        remain. It is the ``case`` of `hegy`.
    rejected : dict of str to bool
        For every frequency, by its statistic: whether either stage rejects the unit root.
    """

    first_stage: tuple[TestResult, ...]
    removed: tuple[str, ...]
    case: str | None

    @property
    def rejected(self) -> dict[str, bool]:
        """For every frequency: whether either stage rejects its unit root."""
        if self.method == "none":
            return {}
        by_second_stage = super().rejected
        rejected = {}
        for frequency in freq.of_period(self.period):
            name = statistic_at(frequency)
            rejected[name] = freq.name(frequency) in self.removed or by_second_stage[name]
        return rejected

    @property
    def conclusion(self) -> str:
        """What each stage found, in words."""
        if not self.rejected:
            return super().conclusion
        removed = "removes no root"
        if self.removed:
            removed = f"removes the roots at {listed(self.removed)}"
        rejected = self.rejected
        kept = [freq.name(f) for f in freq.of_period(self.period) if not rejected[statistic_at(f)]]
        end = f"a unit root is not rejected at {listed(kept)}" if kept else "every root is rejected"
        case = f" (case {self.case})" if self.case else ""
        return f"The first stage {removed}{case}. At the {percent(self.level)} level, {end}."

    def to_frame(self) -> pd.DataFrame:
        """The second stage's rows, then a row without figures for each root that was removed.

        Returns
        -------
        pandas.DataFrame
            With the columns of `TestResult.to_frame`, and ``stage`` and ``rejected``.
        """
        second = super().to_frame().assign(stage=2).to_dict("records")
        first = [{"statistic": statistic_at(freq.parse(f)), "stage": 1} for f in self.removed]
        frame = pd.DataFrame(second + first)
        return frame.assign(rejected=frame.statistic.map({**super().rejected, **self.rejected}))

    def _data(self) -> dict[str, Any]:
        first = [result._data() for result in self.first_stage]
        return {**super()._data(), "removed": self.removed, "case": self.case, "first_stage": first}

    def _tables(self) -> list[Table]:
        # The first line above a table states the hypotheses, which the last table does for all.
        first = [
            replace(table, title=f"First stage, sampled series {i + 1}", above=table.above[1:])
            for i, result in enumerate(self.first_stage)
            for table in result._tables()
        ]
        return first + super()._tables()
