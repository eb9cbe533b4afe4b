"""Expanding sweeps into the DGP and test of each cell."""

import json
import math
import typing
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from mcsim.core import components, limits
from mcsim.core.components import GROUPS
from mcsim.core.errors import ConfigError, suggest
from mcsim.core.options import plain
from mcsim.core.plugins import load_target
from mcsim.design import composition
from mcsim.design.schema import CELL_KEYS, GRID_KEYS, RunOptions, Sample
from mcsim.dgps.base import Dgp
from mcsim.statistics.base import BaseTest

Assignments = dict[str, Any]
_TEST_LABEL = "test label"


class Point(NamedTuple):
    labels: dict[str, Any]
    dgp: Dgp
    test: BaseTest
    reps: int


@dataclass
class Grid:
    """Every combination of the axes, applied on top of the fixed assignments."""

    folders: Sequence[Path]  # where the user's configs and functions are
    fixed: Assignments = field(default_factory=dict)  # by dotted key
    axes: dict[str, list[Assignments]] = field(default_factory=dict)
    _loaded: dict[tuple[str, str], Any] = field(default_factory=dict)

    def assign(self, key: str, value: Any) -> None:
        """Take one key of a file, or one override, which replaces what was said of that key."""
        if key == "sweep":
            for swept, values in _expect(value, Mapping, key, "{nobs: [120, 240]}").items():
                listed = _expect(values, list, f"sweep.{swept}", "[1, 2]")
                self.assign(swept, composition.Sweep(listed))
        elif key == "cases":
            cases = _expect(value, list, key, "[{nobs: 120}, {nobs: 240}]")
            self.axes[key] = [dict(_expect(c, Mapping, "each case", "{nobs: 120}")) for c in cases]
        elif key == "tests":
            tests = _expect(value, Mapping, key, "{BM: hegy, SE1: sequential_hegy}").items()
            self.axes["test"] = [{"test": node, _TEST_LABEL: label} for label, node in tests]
        elif isinstance(value, composition.Sweep) or (key in GROUPS and isinstance(value, list)):
            self._forget(key)
            self.axes[key] = [{key: item} for item in value]
        else:
            self._forget(key)
            self.fixed[key] = value

    def _forget(self, key: str) -> None:
        """Drop what was said of a key, with or without the prefix of its group."""
        group, _, bare = key.partition(".")
        others = [bare] if group in GROUPS else [f"{name}.{key}" for name in GROUPS]
        for same in [key, *(other for other in others if not {key, other} & set(CELL_KEYS))]:
            self.axes.pop(same, None)
            self.fixed.pop(same, None)
        if any(key in case for case in self.axes.get("cases", ())):
            raise ConfigError(f"'{key}' is set by the design's cases. Change it there.")

    def points(self) -> list[Point]:
        _check_count(math.prod(map(len, self.axes.values())))
        points: list[Point] = []
        for combination in product(*self.axes.values()):
            varied = {key: value for part in combination for key, value in part.items()}
            test_label = varied.pop(_TEST_LABEL, None)
            tree, paths = self._tree({**self.fixed, **varied})
            labelled = [path for key in varied for path in _leaves(paths[key], varied[key])]
            if test_label:  # it says which test this is, so the options need not
                labelled = [p for p in labelled if p not in _leaves("test", varied["test"])[1:]]
            lists = dict(_implicit_sweeps(tree))
            _check_count(len(points) + math.prod(map(len, lists.values())))
            for values in product(*lists.values()):
                cell = plain(tree)
                for path, value in zip(lists, values, strict=True):
                    _set(cell, path, value)
                names = {g: varied[g] for g in GROUPS if isinstance(varied.get(g), str)}
                names.update({"test": test_label} if test_label else {})
                points.append(_point(composition.interpolate(cell), [*labelled, *lists], names))
        return points

    def recorded(self) -> dict[str, Any]:
        """The design as plain data, with every default written out."""
        varied = {key for axis in self.axes.values() for part in axis for key in part}
        config, sweep = dict(self.fixed), dict[str, Any]()
        if not varied & set(GROUPS):
            tree = self._tree(self.fixed)[0]
            config = {key: value for key, value in tree.items() if value not in ({}, None)}
        for key, axis in self.axes.items():
            if key == "cases":
                config[key] = axis
            elif _TEST_LABEL in axis[0]:
                config["tests"] = {part[_TEST_LABEL]: part["test"] for part in axis}
            else:
                sweep[key] = [part[key] for part in axis]
        return json.loads(json.dumps({**config, "sweep": sweep}, default=_function_name))

    def _tree(self, assignments: Assignments) -> tuple[dict[str, Any], dict[str, str]]:
        """The nested config, and the full path of each key."""
        tree: dict[str, Any] = {"vars": {}}
        for group in GROUPS:
            tree[group] = self._node(group, assignments.get(group))
        paths = {key: _full_path(key, tree) for key in assignments}
        for key in sorted(assignments, key=lambda key: paths[key].count(".")):
            if key not in GROUPS:
                group, _, option = paths[key].partition(".")
                if group in GROUPS and option in ("name", "_target_"):
                    raise ConfigError(f"Write {group}=NAME or {group}={{_target_: FILE.py:NAME}}.")
                if group in GROUPS and tree[group] is None:
                    raise ConfigError(f"'{key}' needs a {group}: give {group}=... too.")
                _set(tree, paths[key], plain(assignments[key]))
        return tree, paths

    def _node(self, group: str, given: Any) -> dict[str, Any] | None:
        if given is None:
            return None
        if callable(given) or (isinstance(given, str) and ":" in given):
            given = {"_target_": given}
        node = (
            {"name": given}
            if isinstance(given, str)
            else plain(_expect(given, Mapping, group, "a name"))
        )
        if "name" in node and "_target_" not in node:
            name = node.pop("name")
            option = self._once((group, str(name)), composition.group_option, group, name)
            node = {**plain(option), **node}
        if isinstance(target := node.get("_target_"), str):
            node["_target_"] = self._once(("function", target), load_target, target)
        return node

    def _once(self, key: tuple[str, str], load: Any, *arguments: Any) -> Any:
        if key not in self._loaded:
            self._loaded[key] = load(*arguments, self.folders)
        return self._loaded[key]


def _function_name(function: Any) -> str:
    return getattr(function, "__name__", type(function).__name__)


def _expect(value: Any, kind: type, key: str, example: str) -> Any:
    if not isinstance(value, kind):
        raise ConfigError(f"{key} should look like {example}, not like {value!r}.")
    return value


def _check_count(count: int) -> None:
    if count == 0:
        raise ConfigError("A sweep has no values, so the design has no cells.")
    if count > limits.MAX_CELLS:
        raise ConfigError(f"The design has over {limits.MAX_CELLS:,} cells, the limit. Split it.")


def _fields(group: str, tree: Mapping[str, Any]) -> dict[str, Any]:
    return components.find(group, tree[group]).model_fields if tree[group] else {}


def _full_path(key: str, tree: Mapping[str, Any]) -> str:
    """A bare option stands for that of the DGP or the test, if only one of them has it."""
    head = str(key).partition(".")[0]
    if head in CELL_KEYS:
        return key
    if head in RunOptions.model_fields:
        raise ConfigError(f"'{key}' applies to the whole run, and cannot be swept.")
    owners = [group for group in GROUPS if head in _fields(group, tree)]
    if len(owners) == 1:
        return f"{owners[0]}.{key}"
    if owners:
        raise ConfigError(f"Both the DGP and the test have '{key}': write dgp.{key} or test.{key}.")
    known = [*CELL_KEYS, *GRID_KEYS, *RunOptions.model_fields]
    options = [option for group in GROUPS for option in _fields(group, tree)]
    raise ConfigError(f"Unknown key '{key}'. {suggest(key, dict.fromkeys(known + options))}")


def _set(tree: Any, path: str, value: Any) -> None:
    *parents, last = path.split(".")
    try:
        for part in parents:
            if isinstance(tree, dict) and tree.get(part) is None:
                tree[part] = {}
            tree = tree[int(part) if isinstance(tree, list) else part]
        if isinstance(value, dict) and last == "vars":
            tree[last].update(value)
        else:
            tree[int(last) if isinstance(tree, list) else last] = value
    except (LookupError, TypeError, ValueError):
        raise ConfigError(f"Cannot set '{path}': the config has no such place.") from None


def _get(tree: Any, path: str) -> Any:
    for part in path.split("."):
        tree = tree[int(part) if isinstance(tree, list) else part]
    return tree


def _leaves(path: str, value: Any) -> list[str]:
    """The paths by which an assignment labels a cell."""
    if path in (*GROUPS, "vars") and isinstance(value, Mapping):
        inner = [f"{path}.{key}" for key in value if key not in ("name", "_target_")]
        return inner if path == "vars" else [path, *inner]
    return [path]


def _takes_list(annotation: Any) -> bool:
    return typing.get_origin(annotation) is tuple or any(
        map(_takes_list, typing.get_args(annotation))
    )


def _implicit_sweeps(tree: Mapping[str, Any]) -> Iterator[tuple[str, list[Any]]]:
    """Lists given for keys that take one value."""
    for key, value in _expect(tree["vars"], Mapping, "vars", "{years: 10}").items():
        if isinstance(value, list):
            yield f"vars.{key}", value
    for group in GROUPS:
        for key, option in _fields(group, tree).items():
            if isinstance(tree[group].get(key), list) and not _takes_list(option.annotation):
                yield f"{group}.{key}", tree[group][key]
    for key in ("period", "nobs", "reps"):
        if isinstance(tree.get(key), list):
            yield key, tree[key]


def _point(cell: dict[str, Any], labelled: list[str], names: dict[str, str]) -> Point:
    if cell["test"] is None:
        raise ConfigError(f"Name a test with test=... {suggest('', components.names('test'))}")
    for key in ("period", "nobs"):
        if cell.get(key) is None:
            raise ConfigError(f"'{key}' is needed, as in period=12 nobs=240.")
    for group, key in (("dgp", "period"), ("dgp", "nobs"), ("test", "nobs")):
        if key in (cell[group] or {}):
            raise ConfigError(f"Write {key}=..., not {group}.{key}=...")
    sample = Sample.checked({key: cell[key] for key in ("period", "nobs", "reps") if key in cell})
    shared = {"period": sample.period, "nobs": sample.nobs}
    test = components.build("test", {**shared, **cell["test"]}, "test.")
    if cell["dgp"] is not None:
        dgp = components.build("dgp", {**shared, **cell["dgp"]}, "dgp.")
    elif null := test.null():
        dgp, test = null
    else:
        raise ConfigError(f"Name a DGP with dgp=... {suggest('', components.names('dgp'))}")
    own = {"dgp": dgp.spec()["name"], "test": test.spec()["name"], **shared, **names}
    labels = {}
    for path in [*labelled, "test", "period", "nobs"]:
        value = own[path] if path in own else _get(cell, path)
        if path != "reps":
            label = json.dumps(value) if isinstance(value, list | dict) or value is None else value
            labels[path.removeprefix("vars.")] = label
    return Point(labels, dgp, test, sample.reps)
