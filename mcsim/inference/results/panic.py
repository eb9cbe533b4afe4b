"""The result of seasonal PANIC: the pooled tests, and the panel's decomposition."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from mcsim.formatting.numbers import percent, shown_pvalue
from mcsim.formatting.tables import Table
from mcsim.inference.results.base import Remarks, TestResult
from mcsim.seasonal import frequencies as freq
from mcsim.statistics.hegy import statistic_at
from mcsim.statistics.support import remarks

# By whether a common factor has the unit root, and whether the units' own errors have it.
_SOURCES = {
    (True, False): "pervasive",
    (False, True): "unit-specific",
    (True, True): "both",
    (False, False): "none",
}
_SOURCES_IN_WORDS = {"both": "both pervasive and unit-specific", "none": "rejected"}


@dataclass(frozen=True, eq=False, repr=False)
class PanelResult(TestResult):
    """What `seasonal_panic` returns: a `TestResult` of the pooled errors, with the decomposition.

    The panel is split into common factors, and an idiosyncratic error for each of its N units.

    Attributes
    ----------
    statistic : dict of str to float
        Fisher's pooled χ² of the N errors, by the HEGY statistic that it pools.
    standardised : dict of str to float
        The pooled statistics as (χ² − 2N)/√(4N).
    sources : dict of str to str
        By frequency, where the unit root comes from: "pervasive" (a common factor),
        "unit-specific" (the errors), "both" or "none".
    factor_counts : dict of int to int
        The number of factors by each of the criteria 1 to 4; empty if their number was given.
    factors : pandas.DataFrame
        The rotated factors, the most variable first.
    errors : pandas.DataFrame
        Each unit's idiosyncratic error.
    factor_tests, error_tests : dict of str to TestResult
        The HEGY test of each factor, and of each unit's error.
    nonstationary_factors : dict of str to int
        By statistic, how many factors have the unit root.
    """

    standardised: dict[str, float]
    factor_counts: dict[int, int]
    factors: pd.DataFrame
    errors: pd.DataFrame
    factor_tests: dict[str, TestResult]
    error_tests: dict[str, TestResult]
    nonstationary_factors: dict[str, int]
    _scaling: str = field(kw_only=True)

    @property
    def options(self) -> dict[str, Any]:
        """The test's options, defaults included."""
        return {**super().options, "standardise": self._scaling}

    @property
    def sources(self) -> dict[str, str]:
        """For each frequency: ``pervasive``, ``unit-specific``, ``both`` or ``none``."""
        rejected = self.rejected
        sources = {}
        for frequency in freq.of_period(self.period):
            name = statistic_at(frequency)
            if name in rejected:
                is_in_a_factor = self.nonstationary_factors[name] > 0
                is_in_the_errors = not rejected[name]
                sources[freq.name(frequency)] = _SOURCES[is_in_a_factor, is_in_the_errors]
        return sources

    @property
    def conclusion(self) -> str:
        """The source of each unit root, in words."""
        if not self.rejected:
            return super().conclusion
        found = "; ".join(
            f"at {frequency} is {_SOURCES_IN_WORDS.get(source, source)}"
            for frequency, source in self.sources.items()
        )
        return f"At the {percent(self.level)} level, the unit root {found}."

    @cached_property
    def _remarks(self) -> Remarks:
        if not self.rejected:
            return Remarks()
        units = self._seen(self._observed.values)
        errors = self._seen(self.errors.to_numpy())
        on_drift = remarks.of_drifting_units(units, self.options["deterministic"])
        on_pooling = remarks.of_pooled_units(errors, self.options["lags"], self._test.allows)
        return Remarks(cautions=on_drift + on_pooling)

    def _about(self) -> list[str]:
        pooling = "Each row pools the errors' p-values for that HEGY statistic into Fisher's χ²."
        return [*super()._about(), pooling]

    def _used(self) -> str:
        used = f"{self.errors.shape[1]} units; common factors: {self.factors.shape[1]}"
        counts = [f"Γ{criterion}: {count}" for criterion, count in self.factor_counts.items()]
        return f"{used} ({', '.join(counts)})" if counts else used

    def _data(self) -> dict[str, Any]:
        return {
            **super()._data(),
            "standardised": self.standardised,
            "factor_counts": self.factor_counts,
            "nonstationary_factors": self.nonstationary_factors,
            "sources": self.sources,
            "factor_tests": _in_brief(self.factor_tests),
            "error_tests": _in_brief(self.error_tests),
        }

    def _tables(self) -> list[Table]:
        if not self.rejected:
            return super()._tables()
        body = []
        for name in self.statistic:
            of_factors = [
                shown_pvalue(result.pvalue[name], result.pvalue_is_bound[name])
                for result in self.factor_tests.values()
            ]
            errors = sum(not result.rejected[name] for result in self.error_tests.values())
            body.append([name, *of_factors, str(self.nonstationary_factors[name]), str(errors)])
        header = ["statistic", *self.factor_tests, "factors with the root", "errors with the root"]
        caveat = "A pooled rejection says that some errors are stationary, not that all are."
        title = "P-values of the rotated factors, and counts"
        return [*super()._tables(), Table([header], body, title=title, below=[caveat])]


def _in_brief(tests: dict[str, TestResult]) -> dict[str, dict[str, Any]]:
    return {
        name: {"statistic": result.statistic, "pvalue": result.pvalue, "lags": result.lags}
        for name, result in tests.items()
    }
