"""The differencing filter that a series needs, with HEGY and seasonal KPSS as evidence."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, ClassVar

import pandas as pd

from mcsim.data.observed import Observed
from mcsim.data.positions import label_at, named_place
from mcsim.data.regressors import for_verdict
from mcsim.formatting.tables import Table, written
from mcsim.formatting.wording import cautioned
from mcsim.inference.evidence import DRAWS, fitted_pvalues
from mcsim.inference.results.base import TestResult
from mcsim.inference.results.reported import Reported
from mcsim.orders.regressors import Regressor, Regressors
from mcsim.orders.verdict import Verdict, verdict
from mcsim.orders.wording import filter_of, in_words, listed_events, misfits
from mcsim.seasonal import frequencies as freq
from mcsim.statistics.hegy import statistic_at

# By whether HEGY rejects a unit root, and whether KPSS rejects stationarity.
_FINDINGS = {
    (False, True): "unit root",
    (True, False): "stationary",
    (False, False): "undecided",
    (True, True): "conflict",
}
_ON_THE_EVIDENCE = (
    "Each HEGY or KPSS p-value has the verdict as its null, so a small one speaks against it; "
    "one in twenty is below 0.05 by chance. They come from {draws} draws of the best model with "
    "these orders, with the series' own residuals, outliers and breaks."
)
_ON_THE_TESTS = (
    "The full tests of HEGY and KPSS have other nulls, and here they differ from the verdict. "
    "Prefer the verdict: textbook p-values do not allow for moving averages, outliers, breaks or "
    "calendar effects, and with many frequencies some reject by chance."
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
    terms : str
        The deterministic terms that the series still has after the differences of `orders`:
        "dummies+trend", "dummies", "const+trend", "const" or "none". A forecast needs them.
    probability : float
        The probability of `orders`, among the models that were compared.
    probabilities : dict of tuple to float
        The same for each of the four pairs (d, D).
    events : pandas.DataFrame
        The outliers and breaks that the verdict allows for: ``event``, ``date`` and ``size``. A
        break's date is that of its first observation. The size is in the units of the series, or
        for a variance break the ratio of the standard deviations.
    effects : dict of str to float
        The coefficient of each regressor in ``exog``, and of each calendar effect that was found.
    conclusion : str
        All that in words, with any caution on the verdict.
    fitted_pvalues : dict of str to float
        By frequency, the p-value under the verdict's own model of the test whose null is the
        verdict: HEGY where it has a unit root, and else KPSS. A small one speaks against it. It is
        empty for a long series, or if `filter` has only some of the seasonal factors.
    hegy, seasonal_kpss : TestResult
        The two tests, which do not decide the verdict.
    findings : dict of str to str
        By frequency: "unit root" or "stationary" if those two tests say the same, "undecided" if
        neither rejects, and "conflict" if both do. They may differ from the verdict.
    cautions : tuple of str
        Sentences on why the verdict, or the p-values of either test, may mislead for this series.
    """

    hegy: TestResult
    seasonal_kpss: TestResult
    # With regressors the two tests get the series net of them, so the whole of it is kept here.
    _as_given: Observed | None = field(default=None, kw_only=True)
    _given: tuple[Regressor, ...] = field(default=(), kw_only=True)

    _lists_pvalues: ClassVar[bool] = False

    @property
    def _observed(self) -> Observed:
        return self._as_given or self.hegy._observed

    @property
    def _regressors(self) -> Regressors:
        return for_verdict(self._observed, self._given)

    @cached_property
    def _verdict(self) -> Verdict:
        return verdict(self._observed.values, self.hegy.period, self._regressors)

    @cached_property
    def _misfits(self) -> list[str]:
        return misfits(self._observed.values, self.hegy.period, self._regressors)

    @property
    def _cautions_on_verdict(self) -> list[str]:
        return [*self._observed.cautions, *self._misfits]

    @property
    def orders(self) -> tuple[int, int]:
        """(d, D): how many first and seasonal differences the series needs."""
        return self._verdict.orders

    @property
    def filter(self) -> str:
        """The differencing filter; ``1`` for none."""
        return filter_of(self._verdict)

    @property
    def terms(self) -> str:
        """The deterministic terms that the series still has after the differences of `orders`."""
        return self._verdict.terms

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
        rows = listed_events(self._verdict, lambda place: label_at(self._observed, place + 1))
        return pd.DataFrame(rows, columns=["event", "date", "size"])

    @property
    def effects(self) -> dict[str, float]:
        """The coefficient of each regressor that was given, and of each calendar effect found."""
        return dict(self._verdict.effects)

    @cached_property
    def fitted_pvalues(self) -> dict[str, float]:
        """By frequency, the p-value of a test of the verdict under its own model."""
        if self._observed.is_filled is not None:  # these draws would lack the holes
            return {}
        tests = self.hegy._test, self.seasonal_kpss._test
        return fitted_pvalues(*tests, self._observed.values, self._regressors)

    @property
    def conclusion(self) -> str:
        """The filter, how sure it is, what it allows for, and what it misses."""
        return " ".join([*self._in_words(), *self._misfits])

    def _in_words(self) -> list[str]:
        return in_words(self._verdict, partial(named_place, self._observed), not self._misfits)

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
        """Sentences on why the verdict, or the p-values of either test, may mislead."""
        of_tests = [*self.hegy.cautions, *self.seasonal_kpss.cautions]
        return tuple(dict.fromkeys([*self._cautions_on_verdict, *of_tests]))

    def to_frame(self) -> pd.DataFrame:
        """A row per frequency.

        Returns
        -------
        pandas.DataFrame
            With ``frequency`` and ``finding``, then each test's value, p-value and method, in
            columns such as ``hegy_pvalue`` and ``seasonal_kpss_value``; and the verdict, as
            ``d``, ``D``, ``filter``, ``probability`` and ``terms``.
        """
        frame = pd.DataFrame({"frequency": list(self.findings), "finding": self.findings.values()})
        for result in (self.hegy, self.seasonal_kpss):
            by_frequency = result.to_frame().head(len(frame))  # joint statistics come last
            own = by_frequency.filter(regex="^(value|pvalue|method)")
            frame = frame.join(own.add_prefix(f"{result.test}_"))
        return frame.assign(**self._findings())

    def _findings(self) -> dict[str, Any]:
        d, seasonal = self.orders
        found = {"filter": self.filter, "probability": self.probability, "terms": self.terms}
        return {"d": d, "D": seasonal, **found}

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
        found |= {
            "terms": self.terms,
            "effects": self.effects,
            "fitted_pvalues": self.fitted_pvalues,
        }
        words = {"conclusion": self.conclusion, "cautions": self.cautions}
        return {**found, "events": events, "findings": self.findings, **words, **tests}

    def _tables(self) -> list[Table]:
        verdicts = self._verdict_by_frequency()
        header, body = ["frequency", "verdict"], [list(row) for row in verdicts.items()]
        below = []
        if self.fitted_pvalues:
            header += ["test", "p-value under the model"]
            for row, pvalue in zip(body, self.fitted_pvalues.values(), strict=True):
                row += ["HEGY" if row[1] == "unit root" else "KPSS", f"{pvalue:.3f}"]
            below.append(_ON_THE_EVIDENCE.format(draws=DRAWS))
        if self._do_tests_dissent():
            below.append(_ON_THE_TESTS)
        above = [
            *self._in_words(),
            *cautioned(self._cautions_on_verdict),
            "Frequency by frequency:",
        ]
        overview = Table([header], body, stub=3, above=above, below=below)
        return [overview, *self.hegy._tables(), *self.seasonal_kpss._tables()]

    def to_latex(self) -> str:
        """The summary in LaTeX.

        Returns
        -------
        str
            Tables that need the booktabs package.
        """
        overview, *tests = self._tables()
        # On a screen the verdict comes first, but a float needs a caption.
        title = f"The differences that {self._observed.name} needs, {self._observed.span}"
        return written([replace(overview, title=title), *tests], "tex")

    def _verdict_by_frequency(self) -> dict[str, str]:
        roots = set(map(freq.name, self._verdict.roots))
        return {name: "unit root" if name in roots else "stationary" for name in self.findings}

    def _do_tests_dissent(self) -> bool:
        verdicts = self._verdict_by_frequency()
        return any(
            finding not in ("undecided", verdicts[name]) for name, finding in self.findings.items()
        )
