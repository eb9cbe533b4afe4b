"""Hsu's seasonal PANIC on an observed panel."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtrc, chdtri, ndtri

from mcsim.core.errors import DegenerateSeriesError
from mcsim.core.messages import note
from mcsim.core.options import Deterministic, Options
from mcsim.data.observed import Observed
from mcsim.dgps.base import Sample
from mcsim.distributions.base import Distribution, Estimate, Tail, normal_density
from mcsim.estimation.least_squares import scaled
from mcsim.inference.critical import shown_pvalue
from mcsim.inference.examine import (
    Decision,
    examine,
    fitted_to,
    keys_of,
    pvalues,
    screened_panel,
    split,
)
from mcsim.inference.keywords import InferenceKeywords, Lags
from mcsim.inference.nulls import Source, null_source
from mcsim.inference.result import TestResult, percent
from mcsim.results.tables import Table
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.statistics import checks
from mcsim.statistics import factors as model
from mcsim.statistics.base import Fit
from mcsim.statistics.hegy import statistic_at
from mcsim.statistics.seasonal_panic import SeasonalPanic

_FEW_UNITS = 20  # below this Hsu's criteria are unreliable (his note 8)


class _Scaling(Options):
    standardise: Literal["differences", "levels", "none"]


@dataclass(frozen=True)
class _Fisher(Distribution):
    """χ²(2N), for N p-values that were each read from ``worth`` simulated draws."""

    units: int
    worth: float

    @property
    def resolution(self) -> float:
        return 1e-12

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

    Attributes
    ----------
    statistic : dict of str to float
        Fisher's pooled χ² of the N errors, by the HEGY statistic that it pools.
    standardised : dict of str to float
        The pooled statistics as (χ² − 2N)/√(4N).
    sources : dict of str to str
        Where the unit root at each frequency comes from.
    factor_counts : dict of int to int
        The number of factors by each criterion; empty if their number was given.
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

    @property
    def sources(self) -> dict[str, str]:
        """For each frequency: ``pervasive``, ``unit-specific``, ``both`` or ``none``."""
        words = {(1, 0): "pervasive", (0, 1): "unit-specific", (1, 1): "both", (0, 0): "none"}
        return {
            freq.name(f): words[self.nonstationary_factors[name] > 0, not self.rejected[name]]
            for f in freq.of_period(self.period)
            if (name := statistic_at(f)) in self.rejected
        }

    @property
    def conclusion(self) -> str:
        """The source of each unit root, in words."""
        if not self.rejected:
            return super().conclusion
        words = {"both": "both pervasive and unit-specific", "none": "rejected"}
        found = "; ".join(f"at {f} is {words.get(s, s)}" for f, s in self.sources.items())
        return f"At the {percent(self.level)} level, the unit root {found}."

    @cached_property
    def _checked(self) -> tuple[list[str], list[str]]:
        if not self.rejected:
            return [], []
        units, errors = self._seen(self._observed.values), self._seen(self.errors.to_numpy())
        drift = checks.of_drifting_units(units, self.options["deterministic"])
        return drift + checks.of_pooled_units(errors, self.options["lags"]), []

    def _about(self) -> list[str]:
        used = f"Used: {self.errors.shape[1]} units; common factors: {self.factors.shape[1]}"
        by = ", ".join(f"Γ{criterion}: {count}" for criterion, count in self.factor_counts.items())
        pooling = "Each row pools the errors' p-values for that HEGY statistic into Fisher's χ²."
        return [*super()._about()[:-1], used + (f" ({by})." if by else "."), pooling]

    def _data(self) -> dict[str, Any]:
        names = ("standardised", "factor_counts", "nonstationary_factors", "sources")
        parts = {
            kind: {
                n: {"statistic": r.statistic, "pvalue": r.pvalue, "lags": r.lags}
                for n, r in tests.items()
            }
            for kind, tests in (
                ("factor_tests", self.factor_tests),
                ("error_tests", self.error_tests),
            )
        }
        return {**super()._data(), **{name: getattr(self, name) for name in names}, **parts}

    def _tables(self) -> list[Table]:
        if not self.rejected:
            return super()._tables()
        body = [
            [
                name,
                *(
                    shown_pvalue(r.pvalue[name], r.pvalue_is_bound[name])
                    for r in self.factor_tests.values()
                ),
                str(self.nonstationary_factors[name]),
                str(sum(not result.rejected[name] for result in self.error_tests.values())),
            ]
            for name in self.statistic
        ]
        header = ["statistic", *self.factor_tests, "factors with the root", "errors with the root"]
        caveat = "A pooled rejection says that some errors are stationary, not that all are."
        title = "P-values of the rotated factors, and counts"
        return [*super()._tables(), Table([header], body, title=title, below=[caveat])]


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

    Parameters
    ----------
    y : array_like
        The panel, oldest first, with a column for each unit. The span that they share is tested.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    deterministic : str, default "dummies"
        The terms that are fitted: "none", "const", "const+trend", "dummies" (a mean for each
        season), "dummies+trend" or "dummies+seasonal_trends".
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "bic"
        The lags of the regressand: an order, a list of lags, or the rule that chooses them.
        "t" drops the last lag while it is insignificant at 10%; "subset" may drop any lag.
    max_lags : int, optional
        The longest lag that a rule tries: by default ⌊12·(nobs/100)^¼⌋, or less in a short sample.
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
        Where p-values come from. "auto" takes a response surface if one covers the design, and
        else simulates the Gaussian null. "limit" is asymptotic; "none" gives the statistics alone.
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
    options, decision = split(inference, keys_of(SeasonalPanic))
    scaling = _Scaling.checked({"standardise": standardise}).standardise
    observed = _screened(y, period)
    units = len(observed.units)
    options |= {"deterministic": deterministic, "lags": lags, "max_lags": max_lags}
    options |= {"factors": factors, "criterion": criterion, "level": decision.level}
    options["max_factors"] = max(1, min(6, units // 3)) if max_factors is None else max_factors
    test: SeasonalPanic = fitted_to(SeasonalPanic, observed, options)
    common, errors, counts = _decompose(test, _standardised(observed.values, test, scaling))

    names = [f"factor {k + 1}" for k in range(common.shape[1])]
    frames = (
        pd.DataFrame(common, observed.index, names),
        pd.DataFrame(errors, observed.index, observed.units),
    )
    factor_tests, error_tests = (_test_each(frame, test, observed, decision) for frame in frames)
    example = next(iter(error_tests.values()))

    def table(tests: dict[str, TestResult]) -> np.ndarray:
        rows = [list(result.pvalue.values()) for result in tests.values()]
        return np.reshape(rows, (len(rows), len(example.pvalue)))

    fisher, standardised = (
        dict(zip(example.pvalue, values.tolist(), strict=True))
        for values in model.pooled(table(error_tests))
    )
    found = np.nan_to_num(model.nonstationary_count(table(factor_tests), decision.level))
    source = _pooled_source(example, units)
    tails: dict[str, Tail] = dict.fromkeys(fisher, "right")
    return PanelResult(
        fisher,
        *pvalues(fisher, tails, source),
        decision.level,
        standardised,
        counts,
        *frames,
        factor_tests,
        error_tests,
        {name: int(n) for name, n in zip(fisher, found, strict=True) if example.rejected},
        _test=test,
        _fit=Fit({}, test.nobs),
        _tails=tails,
        _observed=observed,
        _source=source,
    )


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
    y = np.column_stack([scaled(unit)[0] for unit in values.T])
    if scaling == "levels":
        return y / y.std(axis=0)
    differences = model.differences(y, test.period, test.deterministic)
    return y / np.sqrt(np.mean(differences**2, axis=0))


def _decompose(test: SeasonalPanic, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, dict[int, int]]:
    """The rotated factors, the errors, and the number of factors by each criterion."""
    y, scale = scaled(det.remove(test.deterministic, test.period, y))
    units, count = y.shape[1], test.extracted(y.shape[1])
    eigenvalues, loadings = model.principal_components(y, test.period, test.deterministic, count)
    counts = {}
    if test.factors is None:
        chosen = model.chosen_counts(eigenvalues[:, None], units, test.nobs, count)
        counts = {criterion: int(n) for criterion, (n,) in zip(model.CRITERIA, chosen, strict=True)}
    loadings = loadings[: counts[test.criterion] if counts else test.factors]
    common = scale * y @ loadings.T
    rotated = model.rotated(common, test.period, test.deterministic) if len(loadings) else common
    return rotated / np.sqrt(units), scale * y - common @ loadings, counts


def _test_each(
    frame: pd.DataFrame, test: SeasonalPanic, observed: Observed, decision: Decision
) -> dict[str, TestResult]:
    results, unit_test = {}, test.unit_test()
    if decision.method != "bootstrap":  # all share one null, so it is simulated once at most
        shared = null_source(unit_test, decision)
    for i, (name, values) in enumerate(frame.items()):
        series = replace(observed, values=values.to_numpy(), name=str(name), units=(), notes=())
        try:
            if decision.method == "bootstrap":  # independent draws, or their errors would add up
                shared = null_source(
                    unit_test, decision.replace(seed=decision.seed + i), Sample(series.values)
                )
            results[str(name)] = examine(unit_test, series, decision, shared)
        except DegenerateSeriesError as error:
            raise DegenerateSeriesError(f"'{name}': {error}") from None
    return results


def _pooled_source(example: TestResult, units: int) -> Source:
    own = example._source
    if not own.distributions:
        return own
    worth = min(distribution.precision() for distribution in own.distributions.values())
    description = f"χ²({2 * units}), on p-values from {own.description}"
    return Source(own.method, description, dict.fromkeys(example.statistic, _Fisher(units, worth)))
