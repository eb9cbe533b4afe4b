"""Expanding a grid into the DGP, the test and the labels of each of its lines."""

import json
import math
import re
import typing
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

from mcsim.core import components, limits
from mcsim.core.components import GROUPS, SAMPLE_KEYS
from mcsim.core.errors import ConfigError, McsimError, suggest
from mcsim.core.functions import Parameter, UserFunction, function_name
from mcsim.core.options import is_limit, plain
from mcsim.design import trees
from mcsim.design.grid import TEST_LABEL, Grid
from mcsim.design.interpolation import has_interpolation, interpolate
from mcsim.design.nodes import Node, Nodes, members_of
from mcsim.design.schema import GIVEN_KEY, CellSize
from mcsim.dgps.base import Dgp
from mcsim.distributions.ladder import lengths_for, lengths_from
from mcsim.formatting.tables import as_label
from mcsim.results.columns import RESERVED_COLUMNS, TWO_SIDED_COLUMNS
from mcsim.statistics.base import BaseTest
from mcsim.statistics.support.adapted import build_adapted, split_adaptations

# As in ${vars.my-n}, ${ vars.n } and ${vars[n]}.
_VARIABLE = re.compile(r"\$\{\s*\.*vars[.\[]([^\s.\[\]}]+)")

LADDER = "ladder"  # as nobs: the lengths that a response surface needs, and the limit
# Its shortest has so many cycles and observations, and twice as many as the test needs.
_FEWEST_CYCLES, _FEWEST_OBSERVATIONS = 6, 24


class Point(NamedTuple):
    """One line of a design: a test, on a DGP of one length."""

    labels: dict[str, Any]
    dgp: Dgp
    test: BaseTest
    reps: int
    critical_values: dict[str, Any]  # those that the design gives for this cell alone


def expand(grid: Grid) -> list[Point]:
    return _distinct([p for found in combinations(grid) for p in _points(*found, grid.nodes)])


def combinations(grid: Grid) -> Iterator[tuple[Node, list[str], dict[str, str]]]:
    """Every combination of the grid's axes, and of the lists given for keys that take one value.

    Each is a tree that is not yet interpolated, and the ``labelled`` and ``names`` of ``_point``.
    """
    _check_count(math.prod(map(len, grid.axes.values())))
    count = 0
    swept = {key for key, axis in grid.axes.items() if len(axis) > 1}
    used_variables: set[str] = set()
    for combination in product(*grid.axes.values()):
        varied = {key: value for step in combination for key, value in step.items()}
        names = {group: varied[group] for group in GROUPS if isinstance(varied.get(group), str)}
        labelled = trees.label_paths(varied)
        if TEST_LABEL in varied:  # it says which test this is, so the test's own options need not
            names["test"] = varied.pop(TEST_LABEL)
            labelled = [path for path in labelled if path in varied or not path.startswith("test")]
        tree = grid.tree(varied)
        # A name beside a function is an option only if the function takes it.
        unnamed = [f"{group}.name" for group in GROUPS if "name" not in (tree[group] or {})]
        labelled = [path for path in labelled if path not in unnamed]
        lists = dict(_implicit_sweeps(tree, grid.own_keys))
        grid.notes.update(_lists_passed_whole(tree, varied))
        swept.update(lists)
        used_variables.update(f"vars.{name}" for name in _VARIABLE.findall(repr(tree)))
        count += math.prod(map(len, lists.values()))
        _check_count(count)
        for values in product(*lists.values()):
            for path, value in zip(lists, values, strict=True):
                trees.put(tree, path, value)
            cell = plain(tree)  # a copy, made only now so that it has no long list to copy
            yield cell, [*labelled, *lists], names
    _refuse_idle_variables(grid, swept, used_variables)


def _points(tree: Node, labelled: list[str], names: dict[str, str], nodes: Nodes) -> list[Point]:
    """One point; or one for each length of a ladder, or that the limit is extrapolated from."""
    is_ladder = tree.get("nobs") == LADDER
    if not is_ladder and not is_limit(tree.get("nobs")):
        return [_point(interpolated(tree), labelled, names, nodes)]

    def at(nobs: int) -> Point:
        return _point(interpolated(plain(tree) | {"nobs": nobs}), labelled, names, nodes)

    period = _size(interpolated(plain(tree) | {"nobs": limits.MAX_NOBS}), nodes).period
    points = list(map(at, lengths_for(period)))
    # A label that follows the length, as a number of lags may, has no value in the limit.
    first, *others = [point.labels for point in points]
    labels = {key: v for key, v in first.items() if all(other[key] == v for other in others)}
    labels = {key: labels.get(key, math.inf) for key in first if key in labels or key == "nobs"}
    finite = lengths_from(_shortest(at, period), period) if is_ladder else []
    return [*map(at, finite), *(point._replace(labels=labels) for point in points)]


def _shortest(at: Callable[[int], Point], period: int) -> int:
    """The first length of a ladder. Near the least that a test allows, no surface would fit."""
    longest = lengths_for(period)[0]
    for nobs in range(max(_FEWEST_CYCLES * period, _FEWEST_OBSERVATIONS), longest, period):
        with suppress(McsimError):
            at(nobs // 2)
            return nobs
    return longest


def _refuse_idle_variables(grid: Grid, swept: set[str], used: set[str]) -> None:
    """A file may hold a spare variable. One that is swept, or that it never declared, is a slip."""
    undeclared = (grid.fixed.keys() | grid.axes.keys()) - grid.declared
    for path in sorted(swept | undeclared):
        if path.startswith("vars.") and path not in used:
            choices = suggest(path, sorted(used)) if used else ""
            raise ConfigError(
                f"Nothing in the design uses ${{{path}}}, so it would change no result. {choices}"
            )


def _check_count(count: int) -> None:
    if count == 0:
        raise ConfigError("A sweep has no values, so the design has no cells.")
    if count > limits.MAX_CELLS:
        raise ConfigError(f"The design has over {limits.MAX_CELLS:,} cells, the limit. Split it.")


def _distinct(points: list[Point]) -> list[Point]:
    by_labels: dict[tuple[object, ...], Point] = {}
    for point in points:
        length = point.dgp.nobs if is_limit(point.labels["nobs"]) else None
        first = by_labels.setdefault((frozenset(point.labels.items()), length), point)
        if first != point:
            raise ConfigError(
                f"Two lines of the design would both be labelled {point.labels}. Name tests under "
                "'tests', tell cases apart by a variable, and do not sweep reps alone."
            )
    return list(by_labels.values())


def _takes_list(annotation: Any) -> bool:
    inner = typing.get_args(annotation)
    return typing.get_origin(annotation) is tuple or any(map(_takes_list, inner))


def _single_valued(group: str, node: Node) -> list[str]:
    """The options that take no list. A user's function says so by a hint such as ``float``."""
    kind = components.find(group, node)
    own = [*SAMPLE_KEYS, *kind.kept_options(node)]
    keys = [key for key in own if not _takes_list(kind.model_fields[key].annotation)]
    keys += [key for key, parameter in kind.function_options(node).items() if parameter.is_scalar]
    if group == "test":
        _, adaptations = split_adaptations(node)
        keys += list(adaptations)
        keys += [key for member in members_of(node) for key in _single_valued(group, member)]
    return list(dict.fromkeys(keys))


def _implicit_sweeps(
    tree: Mapping[str, Any], own_keys: Collection[str]
) -> Iterator[tuple[str, list[Any]]]:
    """Lists given for keys that take one value."""
    paths = [f"vars.{key}" for key in tree["vars"]]
    for group in GROUPS:
        node = tree[group]
        if node:
            paths += [f"{group}.{key}" for key in _single_valued(group, node) if key in node]
    paths += [key for key in [*CellSize.model_fields, *own_keys] if key in tree]
    for path in paths:
        values = trees.get(tree, path)
        if isinstance(values, list):
            yield path, values


def _function_options(tree: Mapping[str, Any]) -> Iterator[tuple[str, str, Parameter]]:
    """Those of the users' functions in it, each with its group and its key."""
    for group in GROUPS:
        if "_target_" in (node := tree[group] or {}):
            for key, parameter in components.find(group, node).function_options(node).items():
                yield group, key, parameter


def _lists_passed_whole(tree: Mapping[str, Any], varied: Mapping[str, Any]) -> Iterator[str]:
    """A note on each that the user may have meant as a sweep."""
    for group, key, parameter in _function_options(tree):
        path, value = f"{group}.{key}", tree[group].get(key)
        wants_list = parameter.has_hint or any(isinstance(d, list) for d in parameter.default)
        if isinstance(value, list) and len(value) > 1 and not wants_list and path not in varied:
            yield (
                f"The list in {path} goes to {function_name(tree[group]['_target_'])} whole, as "
                f"one value. To sweep it, give {key} a type hint such as float, or put it under "
                f'sweep, as in "sweep={{{path}: [...]}}".'
            )


def interpolated(cell: Node) -> Node:
    """``${dgp.rho}`` finds a function's default too. That must not stay, as it is in no seed."""
    options = list(_function_options(cell))
    lent = [(g, key, p.default[0]) for g, key, p in options if p.default and key not in cell[g]]
    lent = [item for item in lent if not has_interpolation(item)]
    for group, key, default in lent:
        cell[group][key] = default
    cell = interpolate(cell)
    for group, key, _ in lent:
        del cell[group][key]
    return cell


def _point(cell: Node, labelled: list[str], names: dict[str, str], nodes: Nodes) -> Point:
    """``labelled`` are the paths that vary, and ``names`` what the design calls the DGP or test."""
    size = _size(cell, nodes)
    shared = {"period": size.period, "nobs": size.nobs}
    test = _test({**shared, **nodes.completed(cell["test"])})
    if cell["dgp"] is not None:
        dgp = components.build("dgp", {**shared, **cell["dgp"]}, "dgp.")
        test = test.for_shape(dgp.shape())
    else:
        null = test.null() if test.period == size.period else None
        if null is None:
            raise ConfigError(f"Name a DGP with dgp=... {suggest('', components.names('dgp'))}")
        dgp, test = null
    own = {"dgp": dgp.label, "test": test.label, **shared, **names}
    paths = [*labelled, "test.period"] if test.period != dgp.period else labelled
    reserved = [*RESERVED_COLUMNS, *own]
    if test.has_tail("both"):
        reserved += TWO_SIDED_COLUMNS
    labels = labels_of(cell, [*paths, "test", *shared], own, reserved)
    given = cell.get(GIVEN_KEY) or {}
    trees.expect(given, Mapping, "A cell's critical_values", "{t_0: -2.9}")
    return Point(labels, dgp, test, size.reps, given)


def _test(node: Node) -> BaseTest:
    """The cells of a sweep mostly have the same test, which is then built once."""
    try:
        written = json.dumps(node)
    except TypeError:  # it holds a user's function or object
        return build_adapted(node, "test.")
    return _test_written(written)


@lru_cache(maxsize=256)
def _test_written(node: str) -> BaseTest:
    return build_adapted(json.loads(node), "test.")


def _size(cell: Node, nodes: Nodes) -> CellSize:
    if cell["test"] is None:
        raise ConfigError(f"Name a test with test=... {suggest('', components.names('test'))}")
    if cell.get("period") is not None:
        return size_of(cell, needs_period=True)
    parts = {"test": nodes.completed(cell["test"]), "dgp": cell["dgp"]}
    return size_of(cell, any(components.needs_period(*part) for part in parts.items()))


def size_of(cell: Node, needs_period: bool) -> CellSize:
    if cell.get("period") is None and not needs_period:
        cell = {**cell, "period": 1}
    for key in SAMPLE_KEYS:
        if cell.get(key) is None:
            raise ConfigError(f"'{key}' is needed, as in period=12 nobs=240.")
    for group, key in (("dgp", "period"), ("dgp", "nobs"), ("test", "nobs")):
        if key in (cell[group] or {}):
            raise ConfigError(f"Write {key}=..., not {group}.{key}=...")
    return CellSize.checked({key: cell[key] for key in CellSize.model_fields if key in cell})


def labels_of(cell: Node, paths: list[str], own: Node, reserved: list[str]) -> dict[str, Any]:
    """The value at each path, by its column's name. Values in ``own`` come before the cell's."""
    labels = {}
    for path in paths:
        name = path.removeprefix("vars.")
        if name != path and name in reserved:
            raise ConfigError(f"{path} would hide the results' own column '{name}'. Rename it.")
        if path.partition(".")[0] not in ("reps", GIVEN_KEY):
            value = own[path] if path in own else trees.get(cell, path)
            labels[name] = as_label(_named(value))
    return labels


def _named(value: Any) -> Any:
    """With any function in it replaced by its name."""
    if isinstance(value, dict):
        return {key: _named(item) for key, item in value.items()}
    return function_name(value) if callable(value) or isinstance(value, UserFunction) else value
