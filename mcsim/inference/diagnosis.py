"""The differencing filter that a series needs, with HEGY and seasonal KPSS as evidence."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Unpack

import pandas as pd
from numpy.typing import ArrayLike

from mcsim.core.errors import ConfigError, SampleSizeError
from mcsim.core.options import Deterministic
from mcsim.inference.examine import (
    decision_from,
    examine,
    fitted_to,
    refuse_own_bootstrap,
    screened,
)
from mcsim.inference.keywords import Bandwidth, InferenceKeywords, Lags
from mcsim.inference.orders import filter_of, in_words, listed_events
from mcsim.inference.reported import Reported
from mcsim.inference.result import TestResult
from mcsim.inference.wording import cautioned, shown_pvalue
from mcsim.orders.verdict import Verdict, verdict
from mcsim.results.tables import Table
from mcsim.seasonal import frequencies as freq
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
        rows = listed_events(self._verdict, self.hegy._observed)
        return pd.DataFrame(rows, columns=["event", "date", "size"])

    @property
    def conclusion(self) -> str:
        """The filter, how sure it is, and any outlier or break."""
        return " ".join(in_words(self._verdict, self.hegy._observed))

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
        observed = self.hegy._observed
        above = [*in_words(self._verdict, observed), *cautioned(observed.cautions)]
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


def diagnose(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies+trend",
    lags: Lags = "bic",
    max_lags: int | None = None,
    bandwidth: Bandwidth = "l12",
    **inference: Unpack[InferenceKeywords],
) -> Diagnosis:
    """Name the differencing filter that a series needs, with HEGY and seasonal KPSS as evidence.

    Parameters
    ----------
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    deterministic : str, default "dummies+trend"
        The deterministic terms of the two tests: "none", "const", "const+trend", "dummies" (a mean
        for each season), "dummies+trend" or "dummies+seasonal_trends". This and the options below
        change only the tests, and never the filter that is named.
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "bic"
        The lags of the HEGY regression: an order, a list of lags, or the rule that chooses them.
    max_lags : int, optional
        The longest lag that a rule tries: by default ⌊12·(nobs/100)^¼⌋ for a series of length
        nobs, or less in a short sample.
    bandwidth : int or {"l0", "l4", "l12"}, default "l12"
        The last lag in the window of KPSS: a number, or ⌊0, 4 or 12 × (n/100)^¼⌋ for the n
        observations that are tested. In a series too short for "l12", "l4" takes its place.
    method : {"auto", "surface", "simulate", "bootstrap", "robust", "limit"}, default "auto"
        Where p-values come from. "auto" takes a response surface (a stored fit to large
        simulations) if one covers this period, length and options, and else simulates the null
        with Gaussian errors. "limit" is asymptotic, and "robust" is for HEGY alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild"}, default "season"
        Redraw residuals within each season, or give them random signs. Giving it sets
        ``method="bootstrap"``.
    reps : int, optional
        The number of replications: by default 200,000 for a simulation and 20,000 for a bootstrap,
        or fewer if they are costly.
    seed : int, default 1
        The seed of the simulation or bootstrap.
    jobs : int, default -1
        The number of threads; -1 is one for each core. It does not change the numbers.
    cache : bool, default True
        Whether a simulated null distribution is kept on disk, and used again by later calls.

    Returns
    -------
    Diagnosis
        With the ``orders``, the ``filter`` and its ``probability``, the ``events``, and both tests.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

    See Also
    --------
    differencing_orders : The orders alone, and how they are chosen.
    hegy, seasonal_kpss : The two tests, with all their options.

    Notes
    -----
    The filter comes from a comparison of seasonal ARIMA models. It does not come from the tests,
    because few real series are as simple as their nulls. It always allows for a trend and a fixed
    seasonal pattern.

    The null of HEGY is a unit root, and that of KPSS stationarity. If neither rejects, they do not
    decide. If both do, the cause can be a break, or autocorrelation that a test misses.

    References
    ----------
    Hylleberg, S., Engle, R. F., Granger, C. W. J. and Yoo, B. S. (1990). Seasonal integration and
    cointegration. Journal of Econometrics 44, 215–238.

    El Montasser, G. (2015). The seasonal KPSS test: examining possible applications with monthly
    data and additional deterministic terms. Econometrics 3.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> walk = np.random.default_rng(0).standard_normal(400).cumsum()
    >>> diagnosis = mcsim.diagnose(walk, period=4, lags=0)
    >>> diagnosis.findings
    {'0': 'unit root', 'pi/2': 'stationary', 'pi': 'stationary'}
    >>> diagnosis.orders, diagnosis.filter
    ((1, 0), '1 - L')
    """
    refuse_own_bootstrap(inference, "diagnose runs hegy and seasonal_kpss, with opposite nulls")
    decision = decision_from(inference)
    if decision.method == "none":
        raise ConfigError("Comparing the tests needs p-values; name one test to use method=none.")
    observed = screened(y, period)
    terms = {"deterministic": deterministic}
    hegy = fitted_to(Hegy, observed, {**terms, "lags": lags, "max_lags": max_lags})
    try:
        kpss = fitted_to(SeasonalKpss, observed, {**terms, "bandwidth": bandwidth})
    except SampleSizeError:
        if bandwidth != "l12":
            raise
        # The verdict does not rest on this test, so its default must not stand in the way.
        kpss = fitted_to(SeasonalKpss, observed, {**terms, "bandwidth": "l4"})
    # KPSS has no robust method.
    for_kpss = decision.replace(method="auto") if decision.method == "robust" else decision
    return Diagnosis(examine(hegy, observed, decision), examine(kpss, observed, for_kpss))
