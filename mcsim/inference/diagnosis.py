"""HEGY and seasonal KPSS side by side, and the differencing filter that follows."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from mcsim.core.errors import ConfigError
from mcsim.inference.critical import shown_pvalue
from mcsim.inference.examine import Decision, examine, fitted_to, screened, split
from mcsim.inference.result import Reported, TestResult, cautioned, listed, percent
from mcsim.inference.series_tests import Lags
from mcsim.results.tables import Table
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.polynomials import written_in_factors
from mcsim.statistics.hegy import Hegy, statistic_at
from mcsim.statistics.seasonal_kpss import SeasonalKpss

# By whether HEGY rejects a unit root, and whether KPSS rejects stationarity.
_FINDINGS = {
    (False, True): "unit root",
    (True, False): "stationary",
    (False, False): "undecided",
    (True, True): "conflict",
}
_MEANINGS = {
    "unit root": "agree: unit root",
    "stationary": "agree: stationary",
    "undecided": "undecided: neither rejects",
    "conflict": "conflict: both reject",
}


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis(Reported):
    hegy: TestResult
    seasonal_kpss: TestResult

    @property
    def findings(self) -> dict[str, str]:
        """By frequency: ``unit root``, ``stationary``, ``undecided`` or ``conflict``."""
        return {
            freq.name(f): _FINDINGS[
                self.hegy.rejected[statistic_at(f)],
                self.seasonal_kpss.rejected[f"eta_{freq.name(f)}"],
            ]
            for f in freq.of_period(self.hegy.period)
        }

    @property
    def cautions(self) -> tuple[str, ...]:
        """Those of both tests."""
        return tuple(dict.fromkeys([*self.hegy.cautions, *self.seasonal_kpss.cautions]))

    @property
    def filter(self) -> str:
        """The filter with the roots that both tests find; ``1`` if there are none."""
        return self._filter("unit root")

    def _at(self, *findings: str) -> list[str]:
        return [frequency for frequency, finding in self.findings.items() if finding in findings]

    def _filter(self, *findings: str) -> str:
        return written_in_factors(tuple(map(freq.parse, self._at(*findings))))

    @property
    def conclusion(self) -> str:
        agreed, unclear = self._at("unit root"), self._at("undecided", "conflict")
        start = f"At the {percent(self.hegy.level)} level the tests agree on"
        if agreed:
            text = f"{start} a unit root at {listed(agreed)}. The filter is {self.filter}."
        else:
            text = f"{start} no unit root, so no differencing filter follows."
        if unclear:
            widest = self._filter("unit root", "undecided", "conflict")
            text += f" They do not settle {listed(unclear)}; with those the filter is {widest}."
        if self._at("conflict"):
            text += " A conflict can come from a break, or from autocorrelation that a test misses."
        return text

    def to_frame(self) -> pd.DataFrame:
        """A row per frequency."""
        frame = pd.DataFrame({"frequency": list(self.findings), "finding": self.findings.values()})
        for result in (self.hegy, self.seasonal_kpss):
            own = result.to_frame()[: len(frame)].filter(regex="^(value|pvalue|method)")
            frame = frame.join(own.add_prefix(f"{result.test}_"))
        return frame

    def _data(self) -> dict[str, Any]:
        tests = {result.test: result._data() for result in (self.hegy, self.seasonal_kpss)}
        found = {"findings": self.findings, "filter": self.filter, "conclusion": self.conclusion}
        return {**found, "cautions": self.cautions, **tests}

    def _tables(self) -> list[Table]:
        both = (self.hegy, self.seasonal_kpss)
        shown = [map(shown_pvalue, r.pvalue.values(), r.pvalue_is_bound.values()) for r in both]
        body = [
            [frequency, _MEANINGS[finding], *pvalues]
            for (frequency, finding), *pvalues in zip(self.findings.items(), *shown, strict=False)
        ]
        header = ["frequency", "finding", "HEGY p-value", "KPSS p-value"]
        below = [self.conclusion, *cautioned(self.cautions)]
        together = Table([header], body, 2, "Frequency by frequency", below=below)
        return [*self.hegy._tables(), *self.seasonal_kpss._tables(), together]


def diagnose(
    y: Any,
    *,
    period: int | None = None,
    deterministic: str = "dummies+trend",
    lags: Lags = "bic",
    max_lags: int | None = None,
    bandwidth: int | str = "l12",
    **inference: Any,
) -> Diagnosis:
    """Run HEGY and seasonal KPSS, compare them at each frequency, and name the filter that follows.

    >>> import numpy as np
    >>> walk = np.random.default_rng(0).standard_normal(400).cumsum()
    >>> diagnose(walk, period=4, lags=0).filter
    '1 - L'
    """
    decision = split(inference, Decision.model_fields)[1]
    if decision.method == "none":
        raise ConfigError("Comparing the tests needs p-values; name one test to use method=none.")
    observed, terms = screened(y, period), {"deterministic": deterministic}
    tests = (
        fitted_to(Hegy, observed, {**terms, "lags": lags, "max_lags": max_lags}),
        fitted_to(SeasonalKpss, observed, {**terms, "bandwidth": bandwidth}),
    )
    return Diagnosis(*(examine(test, observed, decision) for test in tests))
