"""The steps that every test of observed data takes."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mcsim.core import limits
from mcsim.core.errors import DataError
from mcsim.core.messages import note
from mcsim.core.options import digest
from mcsim.data.observed import Observed, observe, observe_panel
from mcsim.data.positions import with_positions
from mcsim.data.regressors import for_verdict
from mcsim.data.screening import screen
from mcsim.dgps.base import Draws, Sample, repeated
from mcsim.distributions.base import Tail
from mcsim.inference.decision import Decision
from mcsim.inference.holes import allowing_for_holes
from mcsim.inference.nulls import Source, check_resolves, null_source
from mcsim.inference.results.base import TestResult
from mcsim.inference.results.breaks import BreakResult
from mcsim.inference.results.cointegration import EghlResult, JohansenResult
from mcsim.inference.results.panel_hegy import PanelHegyResult
from mcsim.inference.results.seasonality import SeasonalityResult
from mcsim.inference.robust import robust_model, robust_source
from mcsim.orders.regressors import of_columns
from mcsim.orders.wording import effects_in_words
from mcsim.statistics.base import BaseTest, Fit, note_idle_options
from mcsim.statistics.eghl import Eghl
from mcsim.statistics.hegy_break import HegyBreak
from mcsim.statistics.panel_hegy import PanelHegy
from mcsim.statistics.seasonal_johansen import SeasonalJohansen
from mcsim.statistics.seasonality import Seasonality
from mcsim.surfaces.own import Given

# The tests that find more on data than p-values, such as a date or a rank.
_RESULTS: dict[type[BaseTest], type[TestResult]] = {
    Eghl: EghlResult,
    HegyBreak: BreakResult,
    PanelHegy: PanelHegyResult,
    SeasonalJohansen: JohansenResult,
    Seasonality: SeasonalityResult,
}


class Procedure(NamedTuple):
    """A test that has steps of its own on data, as when it decides by other tests."""

    run: Callable[[Observed, dict[str, Any], Decision], TestResult]
    parts: str = ""  # a clause on the tests that it runs, if those have different nulls
    keys: tuple[str, ...] = ()  # options that it has on data alone


def screened(y: Any, period: int | None, gaps: Any = None) -> Observed:
    """The series, read and trimmed; an error if there is nothing in it to test."""
    observed = observe(y, period, gaps)
    for message in observed.notes:
        note(message)
    screen(observed.values, observed.period)
    return observed


def screened_panel(y: Any, period: int | None, balanced: bool = True) -> Observed:
    observed = observe_panel(y, period, balanced)
    units = len(observed.units)
    if not 2 <= units <= limits.MAX_UNITS:
        raise DataError(f"A panel needs 2 to {limits.MAX_UNITS:,} units; this has {units:,}.")
    for message in observed.notes:
        note(message)
    for unit, values in zip(observed.units, observed.values.T, strict=True):
        screen(values[~np.isnan(values)], observed.period, f"The unit '{unit}'")
    return observed


def other_defaults(kind: type[BaseTest]) -> dict[str, Any]:
    """Those that it has on data alone, such as lags=bic.

    One that simulations share would replace what the dates say, as first_season=1 would.
    """
    defaults = kind.data_defaults().items()
    return {key: value for key, value in defaults if value != kind.model_fields[key].default}


def fitted_to(kind: type[BaseTest], observed: Observed, options: Mapping[str, Any]) -> Any:
    """The test, built for the period, the length and the dates of these data."""
    sample = Sample(observed.values, first_season=observed.first_season)
    size = {"period": observed.period, "nobs": len(observed.values)}
    options = with_positions(kind, observed, options)
    test = kind.checked({**kind.calendar_options(sample, options), **options, **size})
    note_idle_options([test])
    return test


def examine(
    test: BaseTest,
    observed: Observed,
    decision: Decision,
    source: Source | None = None,
    exog: np.ndarray | None = None,
    surface: Given | None = None,
) -> TestResult:
    """Apply the test, and find its p-values: from ``source`` if its null is at hand already."""

    def stream(_chunk: int) -> np.random.Generator:
        """The same random numbers at each call, for a test that draws some."""
        return np.random.default_rng(int(digest([decision.seed, "observed"]), 16))

    observed, decision = allowing_for_holes(test, observed, decision, exog)
    sample = Sample(observed.values, exog, observed.first_season, stream(0))
    if decision.method == "robust" and surface is None:
        test, fit, source, observed = _robustly(test, sample, observed, decision)
    else:
        fit = test.apply(sample)
    # A user's function shows which statistics it has only by running on draws.
    regressors = None if exog is None else repeated(exog, 1)
    test = test.prepared(Draws(repeated(sample.values, 1), exog=regressors, streams=stream))
    source = source.of(test.tested()) if source else null_source(test, decision, sample, surface)
    if decision.has_holes() and source.distributions:
        source = source._replace(description=f"{source.description}, with the same holes filled")
    tails = {name: test.tails()[name] for name in test.reported()}
    check_resolves(source, decision.level, tails)
    statistic = {name: fit.statistic[name] for name in tails}
    return _RESULTS.get(type(test), TestResult)(
        statistic,
        *pvalues(statistic, tails, source),
        decision.level,
        _test=test,
        _fit=fit,
        _tails=tails,
        _observed=observed,
        _source=source,
        _exog=exog,
    )


def _robustly(
    textbook: BaseTest, sample: Sample, observed: Observed, decision: Decision
) -> tuple[BaseTest, Fit, Source, Observed]:
    """The robust form of a test, on the series less the effects of its regressors and calendar."""
    test = textbook.robust_form()
    given = of_columns(sample.exog, textbook.settings().get("exog", ()))
    model = robust_model(sample, test.period, for_verdict(observed, given))
    fit = test.apply(model.net)
    fit = replace(fit, coefficients=fit.coefficients | model.effects, cautions=())
    if model.effects:
        taken_off = f"The series was tested net of {effects_in_words(model.effects)}."
        observed = replace(observed, notes=(*observed.notes, taken_off))
    return test, fit, robust_source(test, textbook, model, decision), observed


def pvalues(
    statistic: Mapping[str, float], tails: Mapping[str, Tail], source: Source
) -> tuple[dict[str, float], dict[str, float], dict[str, bool]]:
    """P-values, their standard errors, and which are only bounds; NaN without a distribution."""
    values = dict.fromkeys(statistic, np.nan)
    errors = dict.fromkeys(statistic, np.nan)
    bounds = dict.fromkeys(statistic, False)
    for name in statistic.keys() & source.distributions.keys():
        distribution = source.distributions[name]
        values[name], errors[name] = map(float, distribution.pvalue(statistic[name], tails[name]))
        bounds[name] = bool(distribution.is_bound(values[name], tails[name]))
    return values, errors, bounds
