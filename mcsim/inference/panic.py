"""Hsu's seasonal PANIC on an observed panel."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.special import chdtrc, chdtri, ndtri

from mcsim.core.errors import DegenerateSeriesError, naming
from mcsim.core.messages import note
from mcsim.core.options import Options
from mcsim.data.observed import Observed
from mcsim.dgps.base import Sample
from mcsim.distributions.base import Distribution, Estimate, Tail, normal_density
from mcsim.estimation.least_squares import scaled
from mcsim.inference.decision import Decision
from mcsim.inference.examine import Procedure, examine, fitted_to, pvalues
from mcsim.inference.nulls import Source, null_source
from mcsim.inference.results.base import TestResult
from mcsim.inference.results.panic import PanelResult
from mcsim.seasonal import deterministic as det
from mcsim.statistics.base import Fit
from mcsim.statistics.seasonal_panic import SeasonalPanic
from mcsim.statistics.support import factors as model

_FEW_UNITS = 20  # below this Hsu's criteria are unreliable (his note 8)
# By default the criterion chooses at most this many factors, and leaves each so many units.
_MOST_FACTORS = 6
_UNITS_PER_FACTOR = 3
_SMALLEST_POOLED_PVALUE = 1e-12  # a smaller one is given as this bound


class _Scaling(Options):
    standardise: Literal["differences", "levels", "none"] = "differences"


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


def _examine_panel(observed: Observed, options: dict[str, Any], decision: Decision) -> PanelResult:
    """Take the panel apart, test each factor and each error, and pool the errors' p-values."""
    given = {key: options.pop(key) for key in _Scaling.model_fields if key in options}
    scaling = _Scaling.checked(given).standardise
    observed = _with_note_on_size(observed)
    if options["max_factors"] is None:
        units = len(observed.units)
        options["max_factors"] = max(1, min(_MOST_FACTORS, units // _UNITS_PER_FACTOR))
    test: SeasonalPanic = fitted_to(SeasonalPanic, observed, {**options, "level": decision.level})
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


PROCEDURE = Procedure(
    _examine_panel,
    "seasonal_panic runs hegy on each of its factors and errors",
    tuple(_Scaling.model_fields),
)


def _pvalue_matrix(tests: dict[str, TestResult], statistics: list[str]) -> np.ndarray:
    """A row for each series, of which there may be none, and a column for each statistic."""
    rows = [[result.pvalue[name] for name in statistics] for result in tests.values()]
    return np.reshape(rows, (len(rows), len(statistics)))


def _with_note_on_size(observed: Observed) -> Observed:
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
