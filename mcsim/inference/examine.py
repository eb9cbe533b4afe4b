"""The steps that every test of observed data takes."""

import pkgutil
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from mcsim.core import limits
from mcsim.core.errors import ConfigError, DataError
from mcsim.core.messages import note
from mcsim.core.options import Level, digest, refuse_unknown
from mcsim.data.observed import Observed, observe, observe_panel
from mcsim.dgps.base import Draws, Sample, repeated
from mcsim.distributions.base import Tail
from mcsim.inference.nulls import Inference, Source, check_resolves, null_source
from mcsim.inference.positions import with_positions
from mcsim.inference.result import TestResult
from mcsim.inference.robust import robust_source
from mcsim.inference.screening import screen
from mcsim.statistics.base import BaseTest, note_idle_options

DEFAULT_LEVEL = 0.05


class Decision(Inference):
    """How a test of data finds its p-values, and the level at which it rejects."""

    level: Level = DEFAULT_LEVEL


def keys_of(kind: type[BaseTest]) -> list[str]:
    """The options that a test takes on data."""
    return list(dict.fromkeys(["period", *kind.data_defaults(), *Decision.model_fields]))


def split(options: Mapping[str, Any], known: Collection[str]) -> tuple[dict[str, Any], Decision]:
    """The test's own options, and those that say how to decide."""
    refuse_unknown(options, known)
    how = {key: value for key, value in options.items() if key in Decision.model_fields}
    own = {key: value for key, value in options.items() if key not in how}
    return own, decision_from(how)


def decision_from(how: Mapping[str, Any]) -> Decision:
    """Naming a bootstrap scheme is enough to choose that method."""
    refuse_unknown(how, Decision.model_fields)
    if "bootstrap" not in how:
        return Decision.checked(dict(how))
    if how.get("method", "auto") not in ("auto", "bootstrap"):
        raise ConfigError(f"bootstrap={how['bootstrap']} does not go with method={how['method']}.")
    return Decision.checked({**how, "method": "bootstrap"})


def refuse_own_bootstrap(how: Mapping[str, Any], reason: str) -> None:
    """For a procedure of several tests, which no one function of a user's can serve."""
    scheme = how.get("bootstrap")
    names_function = isinstance(scheme, str) and ":" in scheme  # as in FILE.py:NAME
    if callable(scheme) or isinstance(scheme, Mapping) or names_function:
        raise ConfigError(
            f"A function as bootstrap draws samples under one null, but {reason}. Use "
            "bootstrap=season or bootstrap=wild, or give your function to each of those tests."
        )


def screened(y: Any, period: int | None) -> Observed:
    """The series, read and trimmed; an error if there is nothing in it to test."""
    observed = observe(y, period)
    for message in observed.notes:
        note(message)
    screen(observed.values, observed.period)
    return observed


def screened_panel(y: Any, period: int | None) -> Observed:
    observed = observe_panel(y, period)
    units = len(observed.units)
    if not 2 <= units <= limits.MAX_UNITS:
        raise DataError(f"A panel needs 2 to {limits.MAX_UNITS:,} units; this has {units:,}.")
    for message in observed.notes:
        note(message)
    for unit, values in zip(observed.units, observed.values.T, strict=True):
        screen(values, observed.period, f"The unit '{unit}'")
    return observed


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
) -> TestResult:
    """Apply the test, and find its p-values: from ``source`` if its null is at hand already."""

    def stream(_chunk: int) -> np.random.Generator:
        """The same random numbers at each call, for a test that draws some."""
        return np.random.default_rng(int(digest([decision.seed, "observed"]), 16))

    sample = Sample(observed.values, exog, observed.first_season, stream(0))
    if decision.method == "robust":
        textbook = test
        test = textbook.robust_form()
        source = robust_source(test, textbook, sample.values, decision, decision.level)
    fit = test.apply(sample)
    # A user's function shows which statistics it has only by running on draws.
    regressors = None if exog is None else repeated(exog, 1)
    test = test.prepared(Draws(repeated(sample.values, 1), exog=regressors, streams=stream))
    source = source or null_source(test, decision, sample)
    tails = {name: test.tails()[name] for name in test.reported()}
    check_resolves(source, decision.level, tails)
    statistic = {name: fit.statistic[name] for name in tails}
    result_type = pkgutil.resolve_name(test.result_type) if test.result_type else TestResult
    return result_type(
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
