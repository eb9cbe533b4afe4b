"""HEGY and seasonal KPSS side by side, and the differencing filter that follows."""

from dataclasses import dataclass
from typing import Any, Unpack

import pandas as pd
from numpy.typing import ArrayLike

from mcsim.core.errors import ConfigError
from mcsim.core.options import Deterministic
from mcsim.inference.critical import shown_pvalue
from mcsim.inference.examine import Decision, examine, fitted_to, screened, split
from mcsim.inference.keywords import Bandwidth, InferenceKeywords, Lags
from mcsim.inference.result import Reported, TestResult, cautioned, listed, percent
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
    """What `diagnose` returns. It prints as its summary, and shows as tables in a notebook.

    Attributes
    ----------
    hegy, seasonal_kpss : TestResult
        The two tests.
    findings : dict of str to str
        By frequency: "unit root" or "stationary" if the tests agree, "undecided" if neither
        rejects, and "conflict" if both do.
    filter : str
        The differencing filter with the roots that both tests find; "1" if there are none.
    conclusion : str
        The findings and the filter, in words.
    cautions : tuple of str
        Sentences on why the p-values of either test may mislead for this series.
    """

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
        """The findings and the filter, in words."""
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
        """A row per frequency.

        Returns
        -------
        pandas.DataFrame
            With ``frequency`` and ``finding``, then each test's value, p-value and method, in
            columns such as ``hegy_pvalue`` and ``seasonal_kpss_value``.
        """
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
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies+trend",
    lags: Lags = "bic",
    max_lags: int | None = None,
    bandwidth: Bandwidth = "l12",
    **inference: Unpack[InferenceKeywords],
) -> Diagnosis:
    """Run HEGY and seasonal KPSS, compare them at each frequency, and name the filter that follows.

    Parameters
    ----------
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    deterministic : str, default "dummies+trend"
        The terms that are fitted: "none", "const", "const+trend", "dummies" (a mean for each
        season), "dummies+trend" or "dummies+seasonal_trends".
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "bic"
        The lags of the HEGY regression: an order, a list of lags, or the rule that chooses them.
    max_lags : int, optional
        The longest lag that a rule tries: by default ⌊12·(nobs/100)^¼⌋, or less in a short sample.
    bandwidth : int or {"l0", "l4", "l12"}, default "l12"
        The last lag in the window of KPSS: a number, or ⌊0, 4 or 12 × (n/100)^¼⌋ for the n
        observations that are tested.
    method : {"auto", "surface", "simulate", "bootstrap", "limit"}, default "auto"
        Where p-values come from. "auto" takes a response surface if one covers the design, and
        else simulates the Gaussian null. "limit" is asymptotic.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild"}, default "season"
        Redraw residuals within each season, or give them random signs. Giving it sets
        ``method="bootstrap"``.
    reps : int, optional
        By default a simulation has 200,000 replications and a bootstrap 20,000; fewer if costly.
    seed : int, default 1
        The seed of the simulation or bootstrap.
    jobs : int, default -1
        The number of threads; -1 is one for each core. It does not change the numbers.
    cache : bool, default True
        Whether a simulated null is read from the cache folder, and kept there.

    Returns
    -------
    Diagnosis
        With both tests, their ``findings`` by frequency, and the ``filter``.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

    See Also
    --------
    hegy, seasonal_kpss : The two tests, with all their options.

    Notes
    -----
    The null of HEGY is a unit root, and that of KPSS stationarity. A frequency is settled if just
    one of them rejects, and the filter has only the roots on which they agree. If neither rejects,
    the data do not decide. If both do, the cause can be a break, or autocorrelation that a test
    misses: KPSS rejects too often when its prefilter removes roots that were not there.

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
    >>> diagnosis.filter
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
