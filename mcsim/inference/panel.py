"""Hsu's seasonal PANIC on an observed panel."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtrc, chdtri, ndtri

from mcsim.core.errors import DegenerateSeriesError, naming
from mcsim.core.messages import note
from mcsim.core.options import Deterministic, Options
from mcsim.data.observed import Observed
from mcsim.dgps.base import Sample
from mcsim.distributions.base import Distribution, Estimate, Tail, normal_density
from mcsim.estimation.least_squares import scaled
from mcsim.inference.examine import (
    Decision,
    examine,
    fitted_to,
    keys_of,
    pvalues,
    refuse_own_bootstrap,
    screened_panel,
    split,
)
from mcsim.inference.keywords import InferenceKeywords, Lags
from mcsim.inference.nulls import Source, null_source
from mcsim.inference.result import Remarks, TestResult
from mcsim.inference.wording import percent, shown_pvalue
from mcsim.results.tables import Table
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.statistics import checks
from mcsim.statistics import factors as model
from mcsim.statistics.base import Fit
from mcsim.statistics.hegy import statistic_at
from mcsim.statistics.seasonal_panic import SeasonalPanic

_FEW_UNITS = 20  # below this Hsu's criteria are unreliable (his note 8)
# By default the criterion chooses at most this many factors, and leaves each so many units.
_MOST_FACTORS = 6
_UNITS_PER_FACTOR = 3
_SMALLEST_POOLED_PVALUE = 1e-12  # a smaller one is given as this bound
# By whether a common factor has the unit root, and whether the units' own errors have it.
_SOURCES = {
    (True, False): "pervasive",
    (False, True): "unit-specific",
    (True, True): "both",
    (False, False): "none",
}
_SOURCES_IN_WORDS = {"both": "both pervasive and unit-specific", "none": "rejected"}


class _Scaling(Options):
    standardise: Literal["differences", "levels", "none"]


@dataclass(frozen=True)
class _Fisher(Distribution):
    """χ²(2N), for −2·Σ ln p over N p-values that were all read from ``worth`` simulated draws.

    The error of those draws shifts every term alike, by 2/√worth. So the sum has the error
    2N/√worth, which is √(N/worth) of its standard deviation.
    """

    units: int
    worth: float

    @property
    def resolution(self) -> float:
        return _SMALLEST_POOLED_PVALUE

    def quantile(self, probability: Any) -> Estimate:
        value = chdtri(2 * self.units, 1 - np.asarray(probability))
        return value, np.full(value.shape, 2 * self.units / np.sqrt(self.worth))

    def probability(self, x: Any, tail: Tail) -> Estimate:
        p = np.asarray(chdtrc(2 * self.units, x))
        se = normal_density(ndtri(p)) * np.sqrt(self.units / self.worth)
        return (p if tail == "right" else 1 - p), se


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
        on_drift = checks.of_drifting_units(units, self.options["deterministic"])
        on_pooling = checks.of_pooled_units(errors, self.options["lags"], self._test.allows)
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


def seasonal_panic(
    y: ArrayLike,
    *,
    period: int | None = None,
    deterministic: Deterministic = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    factors: int | None = None,
    max_factors: int | None = None,
    criterion: Literal[1, 2, 3, 4] = 4,
    standardise: Literal["differences", "levels", "none"] = "differences",
    **inference: Unpack[InferenceKeywords],
) -> PanelResult:
    """Hsu's seasonal PANIC: whether each unit root of a panel is pervasive, unit-specific or both.

    PANIC is the "panel analysis of non-stationarity in idiosyncratic and common components". It
    splits the series into common factors and their own errors, and tests each part. A root is
    pervasive if a factor has it, and unit-specific if the errors do.

    Parameters
    ----------
    y : array_like
        The panel, oldest first, with a column for each unit (each series), or stacked under a
        (unit, date) index or in a long frame. Only the dates that all units cover are tested.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    deterministic : str, default "dummies"
        The deterministic terms: "none", "const", "const+trend", "dummies" (a mean for each
        season), "dummies+trend" or "dummies+seasonal_trends".
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "bic"
        The lags of the dependent variable: an order, a list of lags, or a rule that chooses them.
        The first four rules are information criteria. "t" drops the last lag while it is
        insignificant at 10%, and "subset" may drop any lag.
    max_lags : int, optional
        The longest lag that a rule tries: by default ⌊12·(nobs/100)^¼⌋ for a series of length
        nobs, or less in a short sample.
    factors : int, optional
        The number of common factors. By default `criterion` chooses it.
    max_factors : int, optional
        The most that `criterion` chooses: by default 6, or a third of the units if that is less.
    criterion : {1, 2, 3, 4}, default 4
        Which of Hsu's penalties, Γ1 to Γ4, chooses the number of factors.
    standardise : {"differences", "levels", "none"}, default "differences"
        Whether each unit is first divided by the standard deviation of its seasonal differences, by
        that of its levels, or not at all.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" takes a response surface (a stored fit to large
        simulations) if one covers this period, length and options, and else simulates the null
        with Gaussian errors. "limit" is asymptotic; "none" gives the statistics alone.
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
    PanelResult
        ``sources`` says for each frequency whether the root is "pervasive" (in a common factor),
        "unit-specific" (the pooled test of the errors does not reject), "both" or "none".

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

    See Also
    --------
    read_panel : Read a panel from a file.
    hegy : The test of each factor and each error.

    Notes
    -----
    The loadings Λ are the leading principal components of the seasonal differences. The factors
    F = Λ′y/N and the errors y − ΛF are taken in levels, and each is tested by HEGY. The factors
    are rotated, and tested from the least variable up until one keeps its root. The N errors'
    p-values are pooled as −2·Σ ln p, which is χ²(2N) under the null that every error has the root.

    Pooling assumes that the errors are independent. A pooled rejection means that some errors are
    stationary, not that all are: ``error_tests`` has each unit's test. With fewer than 20 units,
    the number of factors and the pooled test are rough.

    References
    ----------
    Hsu, S.-H. (2019). Disentangling the source of non-stationarity in a panel of seasonal data.
    doi:10.1515/snde-2018-0075.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> rng = np.random.default_rng(0)
    >>> common = rng.standard_normal((120, 1)).cumsum(axis=0)
    >>> panel = common * rng.standard_normal(30) + rng.standard_normal((120, 30))
    >>> mcsim.seasonal_panic(panel, period=4, lags=0).sources
    {'0': 'pervasive', 'pi/2': 'none', 'pi': 'none'}
    """
    refuse_own_bootstrap(inference, "seasonal_panic runs hegy on each of its factors and errors")
    options, decision = split(inference, keys_of(SeasonalPanic))
    scaling = _Scaling.checked({"standardise": standardise}).standardise
    observed = _screened(y, period)
    units = len(observed.units)
    if max_factors is None:
        max_factors = max(1, min(_MOST_FACTORS, units // _UNITS_PER_FACTOR))
    options |= {"deterministic": deterministic, "lags": lags, "max_lags": max_lags}
    options |= {"factors": factors, "criterion": criterion, "level": decision.level}
    options["max_factors"] = max_factors
    test: SeasonalPanic = fitted_to(SeasonalPanic, observed, options)
    return _examine_panel(test, observed, decision, scaling)


def _examine_panel(
    test: SeasonalPanic, observed: Observed, decision: Decision, scaling: str
) -> PanelResult:
    """Take the panel apart, test each factor and each error, and pool the errors' p-values."""
    common, own, factor_counts = _decompose(test, _standardised(observed.values, test, scaling))
    factor_names = [f"factor {k + 1}" for k in range(common.shape[1])]
    factors = pd.DataFrame(common, observed.index, factor_names)
    errors = pd.DataFrame(own, observed.index, observed.units)
    factor_tests = _test_each(factors, test, observed, decision)
    error_tests = _test_each(errors, test, observed, decision)

    example = next(iter(error_tests.values()))  # all have the same statistics and method
    names = list(example.pvalue)
    fisher, standardised = model.pooled(_pvalue_matrix(error_tests, names))
    statistic = dict(zip(names, fisher.tolist(), strict=True))
    nonstationary = {}
    if example.rejected:
        counts = model.nonstationary_count(_pvalue_matrix(factor_tests, names), decision.level)
        nonstationary = dict(zip(names, map(int, np.nan_to_num(counts)), strict=True))
    source = _pooled_source(example, len(observed.units))
    tails: dict[str, Tail] = dict.fromkeys(names, "right")
    return PanelResult(
        statistic,
        *pvalues(statistic, tails, source),
        level=decision.level,
        standardised=dict(zip(names, standardised.tolist(), strict=True)),
        factor_counts=factor_counts,
        factors=factors,
        errors=errors,
        factor_tests=factor_tests,
        error_tests=error_tests,
        nonstationary_factors=nonstationary,
        _test=test,
        _fit=Fit({}, test.nobs),
        _tails=tails,
        _observed=observed,
        _source=source,
        _scaling=scaling,
    )


def _pvalue_matrix(tests: dict[str, TestResult], statistics: list[str]) -> np.ndarray:
    """A row for each series, of which there may be none, and a column for each statistic."""
    rows = [[result.pvalue[name] for name in statistics] for result in tests.values()]
    return np.reshape(rows, (len(rows), len(statistics)))


def _screened(y: Any, period: int | None) -> Observed:
    observed = screened_panel(y, period)
    units = len(observed.units)
    if units >= _FEW_UNITS:
        return observed
    warning = f"With only {units} units, the number of factors and the pooled test are rough."
    note(warning)
    return replace(observed, notes=(*observed.notes, warning))


def _standardised(values: np.ndarray, test: SeasonalPanic, scaling: str) -> np.ndarray:
    if scaling == "none":
        return values
    # Each unit is first brought near 1, so that its squares neither overflow nor vanish.
    y = np.column_stack([scaled(unit)[0] for unit in values.T])
    if scaling == "levels":
        return y / y.std(axis=0)
    differences = model.differences(y, test.period, test.deterministic)
    return y / np.sqrt(np.mean(differences**2, axis=0))


def _decompose(test: SeasonalPanic, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, dict[int, int]]:
    """The rotated factors, the errors, and the number of factors by each criterion."""
    y, scale = scaled(det.remove(test.deterministic, test.period, y))
    units = y.shape[1]
    count = test.extracted(units)
    eigenvalues, loadings = model.principal_components(y, test.period, test.deterministic, count)
    counts = {}
    kept = test.factors
    if kept is None:
        chosen = model.chosen_counts(eigenvalues[:, None], units, test.nobs, count)[:, 0]
        counts = dict(zip(model.CRITERIA, map(int, chosen), strict=True))
        kept = counts[test.criterion]
    loadings = loadings[:kept]
    common = scale * y @ loadings.T
    rotated = model.rotated(common, test.period, test.deterministic) if len(loadings) else common
    return rotated / np.sqrt(units), scale * y - common @ loadings, counts


def _test_each(
    frame: pd.DataFrame, test: SeasonalPanic, observed: Observed, decision: Decision
) -> dict[str, TestResult]:
    """The HEGY test of each column."""
    unit_test = test.unit_test()
    if decision.method != "bootstrap":  # all share one null, so it is simulated once at most
        source = null_source(unit_test, decision)
    results = {}
    for i, (name, values) in enumerate(frame.items()):
        series = replace(observed, values=values.to_numpy(), name=str(name), units=(), notes=())
        with naming(f"'{name}'", DegenerateSeriesError):
            if decision.method == "bootstrap":
                # Each has its own draws, or their simulation errors would add up in the pooled sum.
                own_seed = decision.replace(seed=decision.seed + i)
                source = null_source(unit_test, own_seed, Sample(series.values))
            results[str(name)] = examine(unit_test, series, decision, source)
    return results


def _pooled_source(example: TestResult, units: int) -> Source:
    own = example._source
    if not own.distributions:
        return own
    worth = min(distribution.precision() for distribution in own.distributions.values())
    description = f"χ²({2 * units}), on p-values from {own.description}"
    return Source(own.method, description, dict.fromkeys(example.statistic, _Fisher(units, worth)))
