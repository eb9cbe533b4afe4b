"""Hsu's seasonal PANIC on an observed panel."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.special import chdtrc, chdtri, ndtri

from mcsim.core.errors import DegenerateSeriesError
from mcsim.core.messages import note
from mcsim.core.options import Options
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
from mcsim.inference.nulls import Source, null_source
from mcsim.inference.result import TestResult, percent
from mcsim.inference.series_tests import Lags
from mcsim.results.tables import Table
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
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
    """``statistic`` is Fisher's pooled χ² of the errors, by the HEGY statistic that it pools."""

    standardised: dict[str, float]  # the pooled statistics as (χ² − 2N)/√(4N)
    factor_counts: dict[int, int]  # by criterion; empty if their number was given
    factors: pd.DataFrame  # rotated, the most variable first
    errors: pd.DataFrame
    factor_tests: dict[str, TestResult]
    error_tests: dict[str, TestResult]
    nonstationary_factors: dict[str, int]  # by statistic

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
        if not self.rejected:
            return super().conclusion
        words = {"both": "both pervasive and unit-specific", "none": "rejected"}
        found = "; ".join(f"at {f} is {words.get(s, s)}" for f, s in self.sources.items())
        return f"At the {percent(self.level)} level, the unit root {found}."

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
    y: Any,
    *,
    period: int | None = None,
    deterministic: str = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    factors: int | None = None,
    max_factors: int | None = None,
    criterion: int = 4,
    standardise: str = "differences",
    **inference: Any,
) -> PanelResult:
    """Whether each unit root of a panel is pervasive, unit-specific or both.

    ``y`` has a column per unit. Loadings come from principal components of the seasonal
    differences; factors and errors are then tested by HEGY, and the errors' p-values pooled, which
    assumes that the errors are independent. Each unit is first divided by the standard deviation
    of its ``differences`` or ``levels``, unless ``standardise="none"``. ``criterion`` (Γ1 to Γ4)
    chooses up to ``max_factors`` factors, by default 6, unless ``factors`` gives their number.

    Hsu (2019), doi:10.1515/snde-2018-0075.

    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> common = rng.standard_normal((120, 1)).cumsum(axis=0)
    >>> panel = common * rng.standard_normal(30) + rng.standard_normal((120, 30))
    >>> seasonal_panic(panel, period=4, lags=0).sources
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
