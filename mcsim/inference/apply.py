"""The one path of a test of data: what is asked, then read, check, fit and judge.

The result presents itself when it is printed.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from mcsim.core import components
from mcsim.core.errors import ConfigError
from mcsim.core.options import plain, refuse_unknown
from mcsim.data.collection import stacked_series
from mcsim.data.frames import to_pandas
from mcsim.data.observed import Observed
from mcsim.data.regressors import aligned, regressor_names
from mcsim.design.nodes import own_options, standalone_test
from mcsim.inference import panel_units, panic, sequential, systems, unions
from mcsim.inference.decision import Decision, decision_from, refuse_own_bootstrap
from mcsim.inference.examine import (
    Procedure,
    examine,
    fitted_to,
    other_defaults,
    screened,
    screened_panel,
)
from mcsim.inference.holes import split_gaps
from mcsim.inference.results.base import TestResult
from mcsim.statistics.base import BaseTest
from mcsim.statistics.eghl import Eghl
from mcsim.statistics.panel_hegy import PanelHegy
from mcsim.statistics.seasonal_johansen import SeasonalJohansen
from mcsim.statistics.seasonal_panic import SeasonalPanic
from mcsim.statistics.sequential_hegy import SequentialHegy
from mcsim.statistics.support.adapted import as_scheme, split_adaptations
from mcsim.statistics.union import Union
from mcsim.surfaces.own import Given, taken_surface

_PROCEDURES: dict[type[BaseTest], Procedure] = {
    Eghl: systems.procedure(Eghl),
    SeasonalJohansen: systems.procedure(SeasonalJohansen),
    PanelHegy: panel_units.PROCEDURE,
    SeasonalPanic: panic.PROCEDURE,
    SequentialHegy: sequential.PROCEDURE,
    Union: unions.PROCEDURE,
}


class _Asked(NamedTuple):
    """A call's keywords, sorted by what they are for. Their values are not checked yet."""

    kind: type[BaseTest]
    options: dict[str, Any]  # of the test
    how: dict[str, Any]  # of the Decision
    column: Any
    exog: Any
    gaps: Any
    surface: Given | None


def applied(test: Any, y: Any, period: int | None, options: Mapping[str, Any]) -> TestResult:
    """``apply_test``, with ``exog`` among the options."""
    asked = _asked(test, options)
    if asked.column is not None:
        y = _column(to_pandas(y), asked.column)
    observed = _read(asked, y, period)
    decision = _decision(asked.how, observed)
    if procedure := _PROCEDURES.get(asked.kind):
        return procedure.run(observed, asked.options, decision)
    fitted = fitted_to(asked.kind, observed, asked.options)
    if asked.exog is not None and not fitted.takes_regressors():
        raise ConfigError(f"{fitted.label} takes no regressors, so it has no exog.")
    exog = None if asked.exog is None else aligned(asked.exog, y, observed)
    return examine(fitted, observed, decision, exog=exog, surface=asked.surface)


def applied_by_name(
    name: str, /, y: Any, period: int | None, inference: Mapping[str, Any], **options: Any
) -> Any:
    """The body of a test's own function, which passes its ``locals()`` and types the result."""
    return applied(name, y, period, {**options, **inference})


def keys_on_data(kind: type[BaseTest]) -> list[str]:
    """The keywords that a built-in test takes beside its data."""
    others = _PROCEDURES[kind].keys if kind in _PROCEDURES else ["exog", "surface"]
    others = [*others, *([] if kind.takes == "panel" else ["gaps"])]
    return list(dict.fromkeys(["period", *kind.data_defaults(), *Decision.model_fields, *others]))


def _asked(test: Any, given: Mapping[str, Any]) -> _Asked:
    """A keyword such as ``level`` says how to decide, even if a user's function has one too."""
    options = dict(given)
    exog = options.pop("exog", None)
    how = _taken(options, Decision.model_fields)
    node, nodes = standalone_test(test, options)
    node, adaptations = split_adaptations(node)
    kind: type[BaseTest] = components.find("test", node)
    node, gaps = split_gaps(node)
    surface = None if kind in _PROCEDURES else taken_surface(node)
    how = {**_bootstrap_options(adaptations, how), **plain(how)}
    if "_target_" not in node:  # a function's signature checks its own options
        node = own_options(node)
        own = [] if kind.members_key else list(node)  # members check the options that they get
        refuse_unknown([*own, *([] if exog is None else ["exog"])], keys_on_data(kind))
        how = {**_taken(node, Decision.model_fields), **how}
        node = {**other_defaults(kind), **node}
    if exog is not None and "exog" in kind.model_fields:
        node["exog"] = regressor_names(exog)
    if kind in _PROCEDURES and _PROCEDURES[kind].parts:
        refuse_own_bootstrap(how, _PROCEDURES[kind].parts)
    if "bootstrap" in how:
        how["bootstrap"] = nodes.scheme(how["bootstrap"])
    return _Asked(kind, node, how, adaptations.get("column"), exog, gaps, surface)


def _read(asked: _Asked, y: Any, period: int | None) -> Observed:
    if not _is_panel(asked.kind, y):
        return screened(y, period, asked.gaps)
    if asked.gaps is not None:
        raise ConfigError(
            "gaps= is for a test of one series: filling several, each from its own values, would "
            "distort how they move together. Test a span without holes, or use apply_each."
        )
    return screened_panel(y, period, asked.kind.needs_balance(asked.options))


def _taken(options: dict[str, Any], keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: options.pop(key) for key in keys if key in options}


def _bootstrap_options(adaptations: Mapping[str, Any], how: Mapping[str, Any]) -> dict[str, Any]:
    """A test that is defined with a bootstrap has that one on data too.

    The default number of draws, "warp", is one for each replication of a simulation. It means
    nothing for one series, which then gets the usual number.
    """
    has_bootstrap = how.get("bootstrap") or adaptations.get("bootstrap")
    if adaptations.get("bootstrap_reps", "warp") != "warp" and not has_bootstrap:
        raise ConfigError("bootstrap_reps has no effect without bootstrap=.")
    own = {"bootstrap": adaptations.get("bootstrap"), "reps": adaptations.get("bootstrap_reps")}
    return {key: value for key, value in own.items() if value not in (None, "warp")}


def _decision(how: dict[str, Any], observed: Observed) -> Decision:
    if "bootstrap" in how:  # a user's function is built for samples of this size
        scheme = as_scheme(how["bootstrap"], observed.period, len(observed.values))
        how = {**how, "bootstrap": scheme}
    return decision_from(how)


def _is_panel(kind: type[BaseTest], y: Any) -> bool:
    if kind.takes != "either":
        return kind.takes == "panel"
    y = to_pandas(y)
    if isinstance(y, list | tuple):
        y = np.asarray(y, dtype=object)  # a ragged list is refused later, with its reason
    shape = np.shape(y)
    return (len(shape) == 2 and shape[1] > 1) or bool(stacked_series(y))


def _column(y: Any, column: Any) -> Any:
    count = np.shape(y)[1] if np.ndim(y) == 2 else 1
    if type(column) is not int or not 1 <= column <= count:
        raise ConfigError(f"column={column!r}: give a number from 1 to {count}.")
    if np.ndim(y) < 2:
        return y
    return y.iloc[:, column - 1] if hasattr(y, "iloc") else np.asarray(y)[:, column - 1]
