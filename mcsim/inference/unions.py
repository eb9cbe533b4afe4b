"""A union of rejections on observed data."""

from dataclasses import fields, replace
from typing import Any

from mcsim.core import components
from mcsim.core.functions import is_definition
from mcsim.data.observed import Observed
from mcsim.design.nodes import own_options
from mcsim.inference.decision import Decision
from mcsim.inference.examine import Procedure, examine, fitted_to, other_defaults
from mcsim.inference.holes import allowing_for_holes
from mcsim.inference.nulls import Source, prerequisites_of
from mcsim.inference.results.union import UnionResult
from mcsim.results.rates import of_members
from mcsim.statistics.base import BaseTest
from mcsim.statistics.union import OLS_AND_GLS, Union


def _examine_union(observed: Observed, options: dict[str, Any], decision: Decision) -> UnionResult:
    given = [{"test": m} if is_definition(m) else m for m in options.get("of", OLS_AND_GLS)]
    own = {key: value for key, value in options.items() if key in Union.data_defaults()}
    shared = {key: value for key, value in options.items() if key not in own}
    of = [{**member, "test": _member(member["test"] | shared, observed)} for member in given]
    union: Union = fitted_to(Union, observed, {**own, "of": of})
    if decision.method == "robust":
        raise union.lacks_robust_form()
    observed, decision = allowing_for_holes(union, observed, decision)
    nulls = prerequisites_of(union, decision)
    members = []
    for part, distributions in zip(union.of, nulls.values(), strict=True):
        source = Source("simulate", "a simulation of the union's null", distributions)
        members.append(examine(part.test, observed, decision, source))
    union = union.with_tests([result._test for result in members])  # they now have their names
    whole = replace(examine(union.with_nulls(nulls), observed, decision), _test=union)
    critical = whole.critical_values[whole.critical_values.level == decision.level]
    stated = {
        name: of_members(union.members()[name], nulls.__getitem__, level)
        for name, level in zip(critical.statistic, critical.value, strict=True)
    }
    return UnionResult(
        **{field.name: getattr(whole, field.name) for field in fields(whole)},
        members=tuple(members),
        member_level={name: found["member_level"] for name, found in stated.items()},
        member_critical_values={
            name: found["member_critical_values"] for name, found in stated.items()
        },
    )


def _member(node: dict[str, Any], observed: Observed) -> BaseTest:
    """With the defaults that it has on data."""
    kind = components.find("test", node)
    options = node if "_target_" in node else {**other_defaults(kind), **own_options(node)}
    test: BaseTest = fitted_to(kind, observed, options)
    return test


PROCEDURE = Procedure(_examine_union)
