"""The differencing filter that a series needs, with HEGY and seasonal KPSS as evidence."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, ClassVar

import pandas as pd

from mcsim.data.positions import label_at, named_place
from mcsim.formatting.numbers import shown_pvalue
from mcsim.formatting.tables import Table
from mcsim.formatting.wording import cautioned
from mcsim.inference.results.base import TestResult
from mcsim.inference.results.reported import Reported
from mcsim.orders.verdict import Verdict, verdict
from mcsim.orders.wording import filter_of, in_words, listed_events
from mcsim.seasonal import frequencies as freq
from mcsim.statistics.hegy import statistic_at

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
_ON_THE_TESTS = (
    "Where the tests differ from the verdict, prefer the verdict: they do not allow for moving "
    "averages, outliers or breaks, and with so many frequencies some reject by chance."
)


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis(Reported):
    """What `diagnose` returns. It prints as its summary, and shows as tables in a notebook.

    Its verdict is the differencing that a comparison of seasonal ARIMA models favours.

    Attributes
    ----------
    orders : tuple of int
        (d, D): how many first and seasonal differences the series needs, each 0 or 1.
    filter : str
        The differencing filter, such as "(1 - L)(1 - L^12)"; "1" for none. It has only some of the
        seasonal factors where the evidence for that is clear.
    probability : float
        The probability of `orders`, among the models that were compared.
    probabilities : dict of tuple to float
        The same for each of the four pairs (d, D).
    events : pandas.DataFrame
        The outliers and breaks that the verdict allows for: ``event``, ``date`` and ``size``. A
        break's date is that of its first observation. The size is in the units of the series, or
        for a variance break the ratio of the standard deviations.
    conclusion : str
        The filter, how sure it is, and any outlier or break, in words.
    hegy, seasonal_kpss : TestResult
        The two tests. They are evidence, and do not decide the verdict.
    findings : dict of str to str
        By frequency: "unit root" or "stationary" if the tests agree, "undecided" if neither
        rejects, and "conflict" if both do.
    cautions : tuple of str
        Sentences on why the p-values of either test may mislead for this series.
    """

    hegy: TestResult
    seasonal_kpss: TestResult

    _lists_pvalues: ClassVar[bool] = False

    @cached_property
    def _verdict(self) -> Verdict:
        return verdict(self.hegy._observed.values, self.hegy.period)

    @property
    def orders(self) -> tuple[int, int]:
        """(d, D): how many first and seasonal differences the series needs."""
        return self._verdict.orders

    @property
    def filter(self) -> str:
        """The differencing filter; ``1`` for none."""
        return filter_of(self._verdict)

    @property
    def probability(self) -> float:
        """The probability of `orders`, among the models that were compared."""
        return self._verdict.probabilities[self.orders]

    @property
    def probabilities(self) -> dict[tuple[int, int], float]:
        """The probability of each pair of orders (d, D)."""
        return dict(self._verdict.probabilities)

    @property
    def events(self) -> pd.DataFrame:
        """The outliers and breaks that the verdict allows for."""
        rows = listed_events(self._verdict, lambda place: label_at(self.hegy._observed, place + 1))
        return pd.DataFrame(rows, columns=["event", "date", "size"])

    @property
    def conclusion(self) -> str:
        """The filter, how sure it is, and any outlier or break."""
        return " ".join(self._in_words())

    def _in_words(self) -> list[str]:
        return in_words(self._verdict, partial(named_place, self.hegy._observed))

    @property
    def findings(self) -> dict[str, str]:
        """By frequency: ``unit root``, ``stationary``, ``undecided`` or ``conflict``."""
        by_hegy, by_kpss = self.hegy.rejected, self.seasonal_kpss.rejected
        findings = {}
        for frequency in freq.of_period(self.hegy.period):
            name = freq.name(frequency)
            findings[name] = _FINDINGS[by_hegy[statistic_at(frequency)], by_kpss[f"eta_{name}"]]
        return findings

    @property
    def cautions(self) -> tuple[str, ...]:
        """Sentences on why the p-values of either test may mislead for this series."""
        return tuple(dict.fromkeys([*self.hegy.cautions, *self.seasonal_kpss.cautions]))

    def to_frame(self) -> pd.DataFrame:
        """A row per frequency.

        Returns
        -------
        pandas.DataFrame
            With ``frequency`` and ``finding``, then each test's value, p-value and method, in
            columns such as ``hegy_pvalue`` and ``seasonal_kpss_value``; and the verdict, as
            ``d``, ``D``, ``filter`` and ``probability``.
        """
        frame = pd.DataFrame({"frequency": list(self.findings), "finding": self.findings.values()})
        for result in (self.hegy, self.seasonal_kpss):
            by_frequency = result.to_frame().head(len(frame))  # joint statistics come last
            own = by_frequency.filter(regex="^(value|pvalue|method)")
            frame = frame.join(own.add_prefix(f"{result.test}_"))
        return frame.assign(**self._findings())

    def _findings(self) -> dict[str, Any]:
        d, seasonal = self.orders
        return {"d": d, "D": seasonal, "filter": self.filter, "probability": self.probability}

    def _rows(self) -> list[dict[str, Any]]:
        cautions = " ".join(self.cautions)
        return [
            {"test": result.test, **row, "cautions": cautions}
            for result in (self.hegy, self.seasonal_kpss)
            for row in result._rows()
        ]

    def _data(self) -> dict[str, Any]:
        tests = {result.test: result._data() for result in (self.hegy, self.seasonal_kpss)}
        events = self.events.astype({"date": str})
        found = {"orders": self.orders, "filter": self.filter, "probability": self.probability}
        words = {"conclusion": self.conclusion, "cautions": self.cautions}
        return {**found, "events": events, "findings": self.findings, **words, **tests}

    def _tables(self) -> list[Table]:
        header = ["frequency", "verdict", "the two tests", "HEGY p-value", "KPSS p-value"]
        verdicts = self._verdict_by_frequency()
        hegy, kpss = _shown_pvalues(self.hegy), _shown_pvalues(self.seasonal_kpss)
        # Both tests list their statistics by frequency, before any joint ones.
        body = [
            [name, verdicts[name], _MEANINGS[finding], hegy[i], kpss[i]]
            for i, (name, finding) in enumerate(self.findings.items())
        ]
        above = [*self._in_words(), *cautioned(self.hegy._observed.cautions)]
        above.append("Frequency by frequency, with two tests as evidence:")
        below = [_ON_THE_TESTS] if self._do_tests_dissent() else []
        overview = Table([header], body, stub=3, above=above, below=below)
        return [overview, *self.hegy._tables(), *self.seasonal_kpss._tables()]

    def _verdict_by_frequency(self) -> dict[str, str]:
        roots = set(map(freq.name, self._verdict.roots))
        return {name: "unit root" if name in roots else "stationary" for name in self.findings}

    def _do_tests_dissent(self) -> bool:
        verdicts = self._verdict_by_frequency()
        return any(
            finding not in ("undecided", verdicts[name]) for name, finding in self.findings.items()
        )


def _shown_pvalues(result: TestResult) -> list[str]:
    return [shown_pvalue(p, result.pvalue_is_bound[name]) for name, p in result.pvalue.items()]
