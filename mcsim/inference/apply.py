"""Any registered test, or a user's own, on observed data."""

import pkgutil
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core import components
from mcsim.core.errors import ConfigError, DataError
from mcsim.core.options import plain
from mcsim.data.frames import to_pandas
from mcsim.data.observed import Observed
from mcsim.design.nodes import Node, own_options, standalone_test
from mcsim.inference.examine import (
    Decision,
    examine,
    fitted_to,
    keys_of,
    screened,
    screened_panel,
    split,
)
from mcsim.inference.result import TestResult
from mcsim.statistics.adapted import as_scheme, split_adaptations
from mcsim.statistics.base import BaseTest


def apply_test(
    test: Any, y: Any, *, period: int | None = None, exog: Any = None, **options: Any
) -> TestResult:
    """Apply any test to a series or a panel: one of mcsim's, an installed one, or your own."""
    return applied(test, y, period, {**options, **({} if exog is None else {"exog": exog})})


def applied(test: Any, y: Any, period: int | None, options: Mapping[str, Any]) -> TestResult:
    """A keyword such as ``level`` says how to decide, even if a user's function has one too."""
    options = dict(options)
    exog = options.pop("exog", None)
    how = {key: options.pop(key) for key in Decision.model_fields if key in options}
    node, nodes = standalone_test(test, options)
    node, adaptations = split_adaptations(node)
    kind: type[BaseTest] = components.find("test", node)
    how = {**_bootstrap_options(adaptations), **plain(how)}
    if adaptations.get("column") is not None:
        y = _column(y, adaptations["column"])
    if kind.procedure:
        unused = {} if exog is None else {"exog": exog}
        return pkgutil.resolve_name(kind.procedure)(
            y, period=period, **own_options(node) | how | unused
        )

    own = _own_options(kind, node)
    observed = screened_panel(y, period) if _is_panel(kind, y) else screened(y, period)
    if "bootstrap" in how:
        scheme = nodes.scheme(how["bootstrap"])
        how["bootstrap"] = as_scheme(scheme, observed.period, len(observed.values))
    decision, fitted = split(how, Decision.model_fields)[1], fitted_to(kind, observed, own)
    if exog is not None and not fitted.takes_regressors():
        raise ConfigError(f"{fitted.label} takes no regressors, so it has no exog.")
    return examine(fitted, observed, decision, exog=aligned(exog, y, observed))


def _own_options(kind: type[BaseTest], node: Node) -> Node:
    if "_target_" in node:  # the function's signature checks them
        return node
    # Only the defaults that differ, since the dates may set an option that has a default too.
    defaults = kind.data_defaults().items()
    on_data = {key: value for key, value in defaults if value != kind.model_fields[key].default}
    return {**on_data, **split(own_options(node), keys_of(kind))[0]}


def _bootstrap_options(adaptations: Mapping[str, Any]) -> dict[str, Any]:
    """A test that is defined with a bootstrap has that one on data too."""
    how = {"bootstrap": adaptations.get("bootstrap"), "reps": adaptations.get("bootstrap_reps")}
    return {key: value for key, value in how.items() if value not in (None, "warp")}


def _is_panel(kind: type[BaseTest], y: Any) -> bool:
    if kind.takes != "either":
        return kind.takes == "panel"
    data = to_pandas(y)
    shape = np.shape(np.asarray(data, dtype=object) if isinstance(data, list | tuple) else data)
    return len(shape) == 2 and shape[1] > 1


def _column(y: Any, column: Any) -> Any:
    data = to_pandas(y)
    count = np.shape(data)[1] if np.ndim(data) == 2 else 1
    if type(column) is not int or not 1 <= column <= count:
        raise ConfigError(f"column={column!r}: give a number from 1 to {count}.")
    if np.ndim(data) < 2:
        return data
    return data.iloc[:, column - 1] if hasattr(data, "iloc") else np.asarray(data)[:, column - 1]


def aligned(exog: Any, y: Any, observed: Observed) -> np.ndarray | None:
    """The rows of the regressors that go with the observations that are tested."""
    if exog is None:
        return None
    exog, y = to_pandas(exog), to_pandas(y)
    is_labelled = [isinstance(data, pd.Series | pd.DataFrame) for data in (exog, y)]
    try:
        frame = pd.DataFrame(exog).astype(float)
    except (TypeError, ValueError):
        raise DataError("exog must be numbers, with a column for each regressor.") from None
    if not all(is_labelled):
        if len(frame) != len(y):
            raise DataError(f"exog has {len(frame)} rows, but y has {len(y)}.")
        frame.index = y.index if is_labelled[1] else pd.RangeIndex(len(y))
    if frame.index.has_duplicates:
        raise DataError("exog cannot be matched with y, because its index has duplicates.")
    rows = frame.reindex(observed.index)
    lacking = rows.index[~np.isfinite(rows).all(axis=1)]
    if len(lacking):
        raise DataError(
            f"exog has no finite value at {len(lacking)} of y's rows, first at {lacking[0]}."
        )
    return np.ascontiguousarray(rows)
