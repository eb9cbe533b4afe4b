"""The steps that every test of one series takes."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from mcsim.core.errors import ConfigError
from mcsim.core.messages import note
from mcsim.core.options import Level, refuse_unknown
from mcsim.data.observed import Observed, observe
from mcsim.inference.nulls import Inference, Source, check_resolves, null_source, tested
from mcsim.inference.result import SIMULATION_ONLY, TestResult
from mcsim.inference.screening import screen
from mcsim.statistics.base import BaseTest, note_idle_options


class Decision(Inference):
    level: Level = 0.05


def keys_of(kind: type[BaseTest]) -> list[str]:
    """The options that a test takes on data."""
    own = [key for key in kind.model_fields if key not in ("nobs", *SIMULATION_ONLY)]
    return list(dict.fromkeys([*own, *Decision.model_fields]))


def split(options: Mapping[str, Any], known: Collection[str]) -> tuple[dict[str, Any], Decision]:
    """The test's own options, and those that say how to decide."""
    refuse_unknown(options, known)
    how = {key: value for key, value in options.items() if key in Decision.model_fields}
    if "bootstrap" in how:
        if how.get("method", "auto") not in ("auto", "bootstrap"):
            raise ConfigError(
                f"bootstrap={how['bootstrap']} does not go with method={how['method']}."
            )
        how["method"] = "bootstrap"
    return {key: value for key, value in options.items() if key not in how}, Decision.checked(how)


def screened(y: Any, period: int | None) -> Observed:
    observed = observe(y, period)
    for message in observed.notes:
        note(message)
    screen(observed.values, observed.period)
    return observed


def fitted_to(kind: type[BaseTest], observed: Observed, options: Mapping[str, Any]) -> Any:
    """The test, with what the data say of its design."""
    calendar = (
        {"first_season": observed.first_season} if "first_season" in kind.model_fields else {}
    )
    sample = {"period": observed.period, "nobs": len(observed.values)}
    test = kind.checked({**calendar, **options, **sample})
    note_idle_options([test])
    return test


def apply_test(kind: type[BaseTest], y: Any, period: int | None, /, **options: Any) -> TestResult:
    own, decision = split(options, keys_of(kind))
    observed = screened(y, period)
    return examine(fitted_to(kind, observed, own), observed, decision)


def examine(
    test: BaseTest, observed: Observed, decision: Decision, source: Source | None = None
) -> TestResult:
    fit = test.fit(observed.values)
    source = source or null_source(test, decision, observed.values)
    check_resolves(source, decision.level)
    statistic = {name: fit.statistic[name] for name in tested(test)}
    return TestResult(
        statistic,
        *pvalues(statistic, test.tails(), source),
        decision.level,
        _test=test,
        _fit=fit,
        _observed=observed,
        _source=source,
    )


def pvalues(
    statistic: Mapping[str, float], tails: Mapping[str, Any], source: Source
) -> tuple[dict[str, float], dict[str, float], dict[str, bool]]:
    """P-values, their standard errors, and which are only bounds; NaN without a distribution."""
    values, errors = dict.fromkeys(statistic, np.nan), dict.fromkeys(statistic, np.nan)
    bounds = dict.fromkeys(statistic, False)
    for name in statistic.keys() & source.distributions.keys():
        distribution = source.distributions[name]
        values[name], errors[name] = map(float, distribution.pvalue(statistic[name], tails[name]))
        bounds[name] = bool(distribution.is_bound(values[name]))
    return values, errors, bounds
