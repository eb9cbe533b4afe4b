"""Tests of a series in which values were filled in: each draw of a null is then filled alike."""

from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import InstanceOf

from mcsim.core.errors import ConfigError
from mcsim.data.gaps import is_request
from mcsim.data.observed import Observed
from mcsim.dgps.with_holes import Holes, WithHoles
from mcsim.inference.decision import Decision
from mcsim.seasonal.filling import filled
from mcsim.statistics.base import BaseTest, Null


class _DecisionWithHoles(Decision):
    holes: InstanceOf[Holes]

    def has_holes(self) -> bool:
        return True

    def as_observed(self, null: Null) -> Null:
        dgp, test = null
        if dgp.nobs != len(self.holes.is_hole):
            raise ConfigError(
                f"This null of {test.label} draws only what a filter leaves of the series, so it "
                "cannot have the same holes. Leave out any bootstrap, or filter the series first."
            )
        return Null(
            WithHoles(period=dgp.period, nobs=dgp.nobs, process=dgp, holes=self.holes), test
        )


def split_gaps(node: dict[str, Any]) -> tuple[dict[str, Any], Any]:
    """A test's node without ``gaps``, and that option; unless it is meant for a user's function."""
    function, gaps = node.get("_target_"), node.get("gaps")
    if function and (function.names("gaps") or (function.accepts("gaps") and not is_request(gaps))):
        return node, None
    return {key: value for key, value in node.items() if key != "gaps"}, gaps


def allowing_for_holes(
    test: BaseTest, observed: Observed, decision: Decision, exog: np.ndarray | None = None
) -> tuple[Observed, Decision]:
    """The series as it is filled for this test, and a decision whose nulls are filled likewise."""
    if observed.is_filled is None or decision.has_holes():
        return observed, decision
    if decision.method in ("surface", "limit"):
        raise ConfigError(
            f"method={decision.method} knows nothing of the values that were filled in. Use "
            "method=auto, which simulates the null with the same holes."
        )
    regressors = np.column_stack([test.own_regressors(), *([] if exog is None else [exog])])
    values = filled(observed.values, observed.is_filled, test.period, regressors)
    holes = Holes(observed.is_filled, regressors)
    decision = _DecisionWithHoles.checked({**dict(decision), "holes": holes})
    return replace(observed, values=values), decision


def with_doubt_on_verdict(observed: Observed) -> Observed:
    """With a caution if values were filled in, since no simulation stands behind a verdict."""
    if observed.is_filled is None:
        return observed
    caution = (
        "The verdict takes the filled values as observed, so it is less sure than it says. The "
        "p-values allow for them. Compare it with the verdict on the longest span without holes."
    )
    return replace(observed, cautions=(*observed.cautions, caution))
