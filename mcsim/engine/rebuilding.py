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
from mcsim.dgps.base import Dgp
from mcsim.engine.cells import Cell, cell_key
from mcsim.engine.records import Entry
from mcsim.statistics.adapted import build_adapted
from mcsim.statistics.base import BaseTest


def built_in_dgp(seed: int, entry: Entry) -> Dgp | None:
    """None if it is a user's, even one that has a built-in name."""
    dgp = _built("dgp", entry.dgp, None)
    is_null = (False, True)
    return dgp if dgp and any(_made(entry, seed, dgp, "", null) for null in is_null) else None


def users_dgp(seed: int, entry: Entry, function: UserFunction) -> tuple[Dgp, str] | None:
    """With the file's fingerprint of it. None if this function did not make the entry."""
    dgp = _built("dgp", entry.dgp, function)
    # The first release recorded outlines only.
    for code in (dgp.code(), outlines(dgp.code())) if dgp else ():
        if _made(entry, seed, dgp, code, is_null=False):
            return dgp, code
    return None


def stored_test(entry: Entry, code: str, functions: Sequence[UserFunction]) -> BaseTest | None:
    """``code`` is the test's part of the entry's. None if ``functions`` lacks one of its own."""
    spec, bootstrap = entry.test, entry.test.get("bootstrap")
    specs = [spec]
    if isinstance(bootstrap, Mapping) and "name" in bootstrap:
        specs += [{**spec, "bootstrap": _node(bootstrap, f)} for f in functions]
    candidates = (_built("test", one, f) for one in specs for f in [None, *functions])
    return next((t for t in candidates if t and code in (t.code(), outlines(t.code()))), None)


def _made(entry: Entry, seed: int, dgp: Dgp, code: str, is_null: bool) -> bool:
    """Whether this DGP, with this fingerprint, gives the entry its key."""
    key = cell_key(Cell(dgp, seed, is_null).entropy, code)
    return entry.key == digest([key, entry.test, entry.code.removeprefix(code)])


def _node(spec: Mapping[str, Any], function: UserFunction | None) -> dict[str, Any]:
    node = {key: value for key, value in spec.items() if key != "_target_"}
    if function:
        del node["name"]
        node["_target_"] = function
    return node


def _built(group: str, spec: Mapping[str, Any], function: UserFunction | None) -> Any:
    if function and function.name != spec["name"]:
        return None
    if not function and (spec["name"] == "user" or not components.built_in(group, spec["name"])):
        return None
    try:
        node = _node(spec, function)
        return build_adapted(node) if group == "test" else components.build(group, node)
    except (McsimError, KeyError):  # a KeyError if its bootstrap is a function that is not here
        return None
