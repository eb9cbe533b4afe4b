"""The DGP and the test of a stored entry, built again from its description.

A file only names a user's function. It is never loaded here: the caller hands it in.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from mcsim.core import components
from mcsim.core.errors import McsimError
from mcsim.core.fingerprints import outlines
from mcsim.core.functions import UserFunction
from mcsim.core.options import digest
from mcsim.core.plugins import NAME_OPTION
from mcsim.dgps.base import Dgp
from mcsim.engine.cells import Cell, cell_key
from mcsim.engine.records import Entry
from mcsim.statistics.base import BaseTest
from mcsim.statistics.support.adapted import build_adapted


def built_in_dgp(seed: int, entry: Entry) -> Dgp | None:
    """The entry's DGP; None if it is a user's, even one that has a built-in name."""
    dgp = _built("dgp", entry.dgp, None)
    return dgp if dgp and _made(entry, seed, dgp, "") else None


def users_dgp(seed: int, entry: Entry, function: UserFunction) -> tuple[Dgp, str] | None:
    """The entry's DGP and the file's fingerprint of it; None if this function did not make it."""
    dgp = _built("dgp", entry.dgp, function)
    if dgp is None:
        return None
    for code in _possible_codes(dgp):
        if _made(entry, seed, dgp, code):
            return dgp, code
    return None


def cell_of(seed: int, entry: Entry, dgp: Dgp) -> Cell:
    """The entry's cell, given its DGP."""
    own = [Cell(dgp, seed), Cell(dgp, seed, is_null=True)]
    return next((c for c in own if c.stream == entry.stream), Cell(dgp, seed, is_common=True))


def stored_test(entry: Entry, code: str, functions: Sequence[UserFunction]) -> BaseTest | None:
    """The entry's test; None if it needs a function that is not among ``functions``.

    ``code`` is the test's part of the entry's fingerprint. Each function is tried as the test
    itself and as its bootstrap, until the fingerprint comes out.
    """
    options = {key: _with_functions(value, functions) for key, value in entry.test.items()}
    specs = [entry.test] if options == entry.test else [entry.test, options]
    bootstrap = entry.test.get("bootstrap")
    if isinstance(bootstrap, Mapping) and "name" in bootstrap:
        specs += [{**options, "bootstrap": _node(bootstrap, f)} for f in functions]
    for spec in specs:
        for function in [None, *functions]:
            test = _built("test", spec, function)
            if test and code in _possible_codes(test):
                return test
    return None


def _with_functions(value: Any, functions: Sequence[UserFunction]) -> Any:
    """An option in which each spec that names one of these functions has become its node."""
    if isinstance(value, list):
        return [_with_functions(item, functions) for item in value]
    if not isinstance(value, Mapping):
        return value
    function = next((f for f in functions if f.name == value.get("name")), None)
    if function:
        return _node(value, function)
    return {key: _with_functions(item, functions) for key, item in value.items()}


def _possible_codes(component: components.Component) -> tuple[str, ...]:
    """What a file may have as its fingerprint. The oldest have outlines only."""
    return component.code(), component.former_code(), outlines(component.former_code())


def _made(entry: Entry, seed: int, dgp: Dgp, code: str) -> bool:
    """Whether this DGP, with this fingerprint, gives the entry its key."""
    key = cell_key(cell_of(seed, entry, dgp).identity, code)
    test_code = entry.code.removeprefix(code)
    identity = [key, entry.test, test_code]  # as in Simulation.key, where a prerequisite adds reps
    return entry.key in (digest(identity), digest([*identity, entry.reps]))


def _node(spec: Mapping[str, Any], function: UserFunction | None) -> dict[str, Any]:
    node = {key: value for key, value in spec.items() if key != "_target_"}
    if function:
        del node["name"]
        if NAME_OPTION in node and function.names("name"):
            node["name"] = node.pop(NAME_OPTION)
        node["_target_"] = function
    return node


def _built(group: str, spec: Mapping[str, Any], function: UserFunction | None) -> Any:
    """What ``spec`` describes, made of ``function`` or else built in; None if it cannot be."""
    if function and function.name != spec["name"]:
        return None
    if not function and (spec["name"] == "user" or not components.built_in(group, spec["name"])):
        return None
    try:
        node = _node(spec, function)
        return build_adapted(node) if group == "test" else components.build(group, node)
    except (McsimError, KeyError):  # a KeyError if its bootstrap is a function that is not here
        return None
