"""A user's surfaces as the null of a test, once they are shown to be that test's."""

import json
import os
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from mcsim.core import components
from mcsim.core.components import SAMPLE_KEYS, Component
from mcsim.core.errors import ConfigError, McsimError
from mcsim.core.messages import note
from mcsim.core.options import plain
from mcsim.distributions.curve import Curve
from mcsim.engine.blas import single_threaded
from mcsim.engine.cells import Cell, Simulation
from mcsim.engine.records import are_close
from mcsim.engine.tasks import first_block
from mcsim.statistics.base import BaseTest, Null
from mcsim.surfaces.collection import Surfaces, load_surfaces
from mcsim.surfaces.surface import Surface, consumed, curve_for, objection

Given = Surfaces | Surface | str | os.PathLike[str]
Config = Mapping[str, Any] | None  # the design of the run, which a single surface lacks
_FIT_AGAIN = "Fit it again from its run, with mcsim fit"


class _Mismatch(Exception):
    """Why surfaces cannot serve. Of several, that of the latest ``stage`` of the checks is told."""

    def __init__(self, stage: int, reason: str) -> None:
        self.stage, self.reason = stage, reason


def taken_surface(node: dict[str, Any]) -> Given | None:
    """Remove ``surface`` from a test's node, unless it is meant for the user's function."""
    function, given = node.get("_target_"), node.get("surface")
    is_ours = isinstance(given, Surfaces | Surface | os.PathLike) or str(given).endswith(".h5")
    if function and (function.names("surface") or (function.accepts("surface") and not is_ours)):
        return None
    if not is_ours and not isinstance(given, str | None):
        raise ConfigError(f"surface={given!r}: give what fit returned, or the name of its file.")
    node.pop("surface", None)
    return given


def own_curves(given: Given, test: BaseTest, null: Null, in_limit: bool) -> dict[str, Curve]:
    """The null distributions of those of the test's statistics that were fitted."""
    found = given if isinstance(given, Surfaces | Surface) else load_surfaces(given)
    surfaces, config = (found, found.config) if isinstance(found, Surfaces) else ([found], None)
    if test.prerequisites():
        raise ConfigError(f"{test.label} is judged by other tests' nulls, so it takes no surface.")
    families = defaultdict(list)
    for surface in surfaces:
        if surface.kind != "quantiles":
            raise ConfigError("A surface of rejection rates holds no distribution. Fit quantiles.")
        families[json.dumps(surface.labels)].append(surface)
    mismatches = []
    for family in families.values():
        try:
            design = _design_in(family, config, test, null)
            design |= {"nobs": np.inf} if in_limit else {}
            for surface in family:
                if reason := objection(surface, design):
                    raise _Mismatch(4, f"cannot be used: {reason}")
            return {surface.statistic: curve_for(surface, design) for surface in family}
        except _Mismatch as mismatch:
            mismatches.append(mismatch)
    raise ConfigError(f"The surface {max(mismatches, key=lambda m: m.stage).reason}.")


def _design_in(
    family: list[Surface], config: Config, test: BaseTest, null: Null
) -> dict[str, float]:
    """The test's values of the variables. Moved to their first cell, it must be what was there."""
    first = family[0]
    if first.test["name"] != test.label:
        raise _Mismatch(0, f"belongs to {first.test['name']}, and not to {test.label}")
    defaults = first.origin.get("defaults", {})
    fitted = {
        "test": _options(null.test, first.test, defaults.get("test")),
        "dgp": _options(null.dgp, first.origin.get("dgp", {}), defaults.get("dgp")),
    }
    design: dict[str, Any] = {}
    moves: dict[str, dict[str, Any]] = {"test": {}, "dgp": {}}
    for key in [key for key in first.ranges if key not in SAMPLE_KEYS]:
        group = "dgp" if key.startswith("dgp.") else "test"
        option = key.removeprefix(f"{group}.")
        design[key] = _options(null.dgp if group == "dgp" else test).get(option)
        moves[group][option] = fitted[group].get(option, design[key])
        if not all(isinstance(value, int | float) for value in (design[key], moves[group][option])):
            raise _Mismatch(1, f"is a function of {key}, which is not a number in both tests")
    for key in first.origin.get("varying", ()):
        group, _, option = key.partition(".")
        if option not in moves[group]:
            raise _Mismatch(1, f"was fitted with a {key} that changes from cell to cell")
    there = _moved(test, null, first, moves)
    if difference := _difference(fitted["test"], _options(there.test)):
        raise _Mismatch(1, f"was fitted with {difference}")
    if not first.origin:
        fitted["dgp"] = _options(null.dgp, _former_dgp(first, config, there))
    if difference := _difference(fitted["dgp"], _options(there.dgp)):
        raise _Mismatch(
            2,
            f"was fitted under a DGP with {difference} as in the test's null. A run with no dgp= "
            "simulates that null",
        )
    if there.test.functions() or there.dgp.functions():
        _check_functions(family, there)
    period = {"period": test.period} if "period" in first.ranges else {}
    return {"nobs": null.test.nobs + consumed(first), **period, **design}


def _options(
    like: Component, spec: Mapping[str, Any] | None = None, defaults: Any = None
) -> dict[str, Any]:
    """A spec, by default that of ``like``, with the defaults that it leaves out."""
    fields = type(like).model_fields.items()
    usual = {key: field.default for key, field in fields if not field.is_required()}
    return {**usual, **(defaults or like.defaults()), **(like.spec() if spec is None else spec)}


def _moved(test: BaseTest, null: Null, first: Surface, moves: Mapping[str, Any]) -> Null:
    period = first.test["period"]
    if period != test.period and "period" not in first.ranges:
        raise _Mismatch(1, f"was fitted with period={period}, and not {test.period}")
    # A null is shorter than its test by what a prefilter consumes, which is whole cycles.
    nobs = first.test["nobs"] + (test.nobs - null.test.nobs) * period // test.period
    try:
        # In two steps, since the length must allow the lags at each.
        longest = test.replace(period=period, nobs=max(nobs, test.nobs))
        moved = longest.with_options(moves["test"]).replace(nobs=nobs)
        there = moved.null_for(null.dgp.shape())
        assert there is not None
        return Null(there.dgp.with_options(moves["dgp"]), there.test)
    except McsimError:
        raise _Mismatch(1, f"was fitted to other options of {test.label}: {first.test}") from None


def _difference(fitted: Mapping[str, Any], asked: Mapping[str, Any]) -> str:
    for key in dict.fromkeys(["name", *fitted, *asked]):
        if plain(fitted.get(key)) != plain(asked.get(key)):
            return f"{key}={fitted.get(key)}, and not {asked.get(key)}"
    return ""


def _former_dgp(first: Surface, config: Config, there: Null) -> dict[str, Any]:
    """The spec of the DGP, as far as the design in an older file shows it."""
    unknown = _Mismatch(2, f"is an older one, which does not show its DGP. {_FIT_AGAIN}")
    if config is None:
        raise unknown
    test = config.get("test")
    node = config.get("dgp") or (test.get("null_dgp") if isinstance(test, dict) else None)
    node = {"name": node} if isinstance(node, str) else node
    swept = {key[4:]: value for key, value in first.labels.items() if key.startswith("dgp.")}
    if not node and "dgp" not in first.labels and not there.test.functions():
        return there.dgp.spec()  # the run named none
    try:
        size = {key: getattr(there.dgp, key) for key in SAMPLE_KEYS}
        if node and "_target_" not in node:  # nothing in a file is run
            return dict(components.build("dgp", {**node, **swept, **size}).spec())
    except McsimError:
        pass
    raise unknown


def _check_functions(family: list[Surface], there: Null) -> None:
    """By the numbers that they give, since a fingerprint differs between versions of Python."""
    origin = family[0].origin
    if not origin:
        note(f"This older surface does not show whether your function has changed. {_FIT_AGAIN}.")
        return
    cell = Cell(there.dgp, origin["seed"], is_common=origin["common_draws"])
    with single_threaded():
        _, today = first_block(Simulation(cell, there.test, 1), {})
    values = dict(zip(today.tails, today.first_values, strict=True))
    for surface in family:
        stored = np.array([surface.origin.get("first_values", [])], float)
        fresh = values.get(surface.statistic, np.zeros(0))[None]
        fresh = np.where(np.isfinite(fresh), fresh, np.nan)
        if stored.shape != fresh.shape or not are_close(stored, fresh):
            raise _Mismatch(
                3,
                f"was fitted to another {there.test.label}: on the same draws, yours gives other "
                f"values of {surface.statistic}. Simulate and fit it again",
            )
    if today.code != origin["code"]:
        note(
            "Your code has changed since the surface was fitted, but gives the same first "
            f"{today.first_values.shape[1]} replications. If it can give others, fit it again."
        )
