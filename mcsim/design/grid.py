"""What a file and its overrides say of the cells: values that are fixed, and axes that vary."""

import json
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from mcsim.core import components
from mcsim.core.components import GROUPS
from mcsim.core.errors import ConfigError, suggest
from mcsim.core.options import plain
from mcsim.design import trees
from mcsim.design.nodes import Nodes, members_of, takes_name, with_options
from mcsim.design.overrides import Sweep
from mcsim.design.schema import CELL_KEYS, GIVEN_KEY, GRID_KEYS, RunOptions
from mcsim.results.outline import TableOptions
from mcsim.statistics.support.adapted import Adaptations

Assignments = dict[str, Any]
# Holds a test's name from ``tests``, beside the test itself.
TEST_LABEL = "test label"

_CASE = "vars.case"


class Grid:
    """Every combination of the axes, on top of the fixed assignments; keys are full paths."""

    def __init__(
        self,
        nodes: Nodes,
        file: Assignments,
        overrides: Assignments,
        shared: Assignments,
        own_keys: Collection[str] = (),
    ) -> None:
        """``shared`` has the run's options that a DGP or test takes up, unless it sets its own.

        ``own_keys`` are further keys of a cell, each of which takes one value.
        """
        self.nodes, self.own_keys = nodes, own_keys
        self._shared = shared
        self.notes: set[str] = set()  # on keys that may not mean what the user thinks
        self.fixed: Assignments = {}
        self.axes: dict[str, list[Assignments]] = {}
        from_file = dict(_flattened(file))
        given = dict(_flattened(overrides))
        self.declared = {key for key in from_file if key.startswith("vars.")}

        # Which DGP and which test it is decides what the other keys mean, so they come first.
        self._choose(from_file)
        # An override that names another DGP or test also drops the file's options for the old one.
        replaced = {g for g in GROUPS if self._choices(g) and _names_group(given, g)}
        stale = {key for key in from_file if replaced.intersection(self._owners(key))}
        self._choose(given)

        set_by_cases = self._resolve_cases()
        for key, value in from_file.items():
            if key in GROUPS or key not in stale:
                # A case may replace a value of the file, but not a sweep.
                self._set(key, value, set_by_cases if isinstance(value, Sweep) else ())
        for key, value in given.items():
            self._set(key, value, set_by_cases)

    def _resolve_cases(self) -> set[str]:
        """Give the keys of each case their full paths, and return all the paths that cases set."""
        cases = self.axes.get("cases", [])
        paths: set[str] = set()
        for i, case in enumerate(cases):
            cases[i] = {self._path_in_case(key): value for key, value in case.items()}
            paths.update(trees.label_paths(cases[i]))
        return paths

    def _path_in_case(self, key: str) -> str:
        """``name`` is the case's own, unless a variable or a user's function has one."""
        is_own = key == "name" and not self._owners(key) and "vars.name" not in self.declared
        return _CASE if is_own else self.path(key)

    def _set(self, key: str, value: Any, taken: Collection[str]) -> None:
        is_chosen = key in (*GROUPS, "tests", "cases")  # then _choose has assigned it already
        path = key if is_chosen else self.path(key)
        if path in taken:
            raise ConfigError(f"'{key}' is set by the design's cases. Change it there.")
        if not is_chosen:
            self._assign(path, value)

    def _choose(self, source: Assignments) -> None:
        """Take from ``source`` the keys that say which DGPs, tests and cases there are."""
        if "tests" in source and "test" in source:
            raise ConfigError("Give 'test' or 'tests', not both. Shared options go as test.lags.")
        for group in GROUPS:
            if group in source:
                node = source[group]
                self._assign(group, Sweep(node) if isinstance(node, list) else node)
        if "tests" in source:
            tests = trees.expect(source["tests"], Mapping, "tests", "{BM: hegy, DHF: dhf}")
            self.fixed.pop("test", None)
            self.axes["test"] = [
                {"test": test, TEST_LABEL: str(label)} for label, test in tests.items()
            ]
        if "cases" in source:
            self.axes["cases"] = _cases(source["cases"])

    def _assign(self, path: str, value: Any) -> None:
        self.axes.pop(path, None)
        self.fixed.pop(path, None)
        if isinstance(value, Sweep):
            self.axes[path] = [{path: item} for item in value]
        else:
            self.fixed[path] = value

    def _varied(self) -> list[Assignments]:
        """The assignments at every step of every axis."""
        return [step for axis in self.axes.values() for step in axis]

    def _choices(self, group: str) -> list[dict[str, Any]]:
        """The node of each DGP, or of each test, that the design names."""
        nodes = [self._node(group, part.get(group)) for part in [self.fixed, *self._varied()]]
        return [node for node in nodes if node]

    def _options(self, group: str) -> list[str]:
        """The names of the options that any of those has."""
        nodes = self._choices(group)
        if group == "test":  # a test that is made of others hands their options on to them
            nodes += [member for node in nodes for member in self._members(node)]
        kinds = {components.find(group, node) for node in nodes}
        options = {option for kind in kinds for option in kind.option_names()}
        if kinds and group == "test":
            options.update(Adaptations.model_fields)
        return sorted(options)

    def _labelled(self) -> Assignments:
        """The tests that are given under ``tests``, by their labels."""
        steps = [step for step in self.axes.get("test", []) if TEST_LABEL in step]
        return {step[TEST_LABEL]: step["test"] for step in steps}

    def _members(self, test: Assignments) -> list[Assignments]:
        return members_of(self.nodes.with_members(test, self._labelled()))

    def _function_options(self, group: str) -> list[str]:
        """The names of those that the users' functions among them have in their signatures."""
        nodes = self._choices(group)
        options = [key for n in nodes for key in components.find(group, n).function_options(n)]
        # For any other, a name would choose what is built.
        return [key for key in options if key != "name" or all(map(takes_name, nodes))]

    def _owners(self, key: str) -> list[str]:
        """The top-level keys that ``key`` may belong under. A user's function comes last."""
        head = key.partition(".")[0]
        if head in (*CELL_KEYS, *GRID_KEYS):
            return [head]
        owners = [group for group in GROUPS if head in self._options(group)]
        if owners or f"vars.{key}" in self.declared:
            return owners
        return [group for group in GROUPS if head in self._function_options(group)]

    def path(self, key: str) -> str:
        """A bare key is an option of the DGP or the test, or a variable, if it is unique."""
        head, _, option = key.partition(".")
        chooses = head in GROUPS and option in ("name", "_target_")
        if chooses and option not in self._function_options(head):
            raise ConfigError(f"Write {head}=NAME, or {head}=FILE.py:FUNCTION.")
        if head in GROUPS and option and not self._choices(head):
            raise ConfigError(f"'{key}' needs a {head}: give {head}=... too.")
        if head in (*CELL_KEYS, GIVEN_KEY, *self.own_keys):
            return key
        if head in RunOptions.model_fields:
            raise ConfigError(f"'{key}' applies to the whole run, and cannot be swept.")
        paths = [f"{group}.{key}" for group in self._owners(key) if group in GROUPS]
        if f"vars.{key}" in self.declared:
            paths.append(f"vars.{key}")
        if len(paths) > 1:
            raise ConfigError(f"'{key}' is ambiguous: write {' or '.join(paths)}.")
        if not paths and key in TableOptions.model_fields:
            raise ConfigError(
                f"Unknown key '{key}' in a design. It shapes a table: run the design with "
                f"out=FILE, and then give {key}= to mcsim table FILE."
            )
        if not paths:
            options = [o for g in GROUPS for o in [*self._options(g), *self._function_options(g)]]
            known = [*CELL_KEYS, *GRID_KEYS, *RunOptions.model_fields, *options, *self.declared]
            known += self.own_keys
            raise ConfigError(f"Unknown key '{key}'. {suggest(key, dict.fromkeys(known))}")
        for group in GROUPS:
            if head in self._function_options(group) and paths[0] != f"{group}.{key}":
                self.notes.add(f"'{key}' sets {paths[0]}. Your function's own is {group}.{key}.")
        return paths[0]

    def tree(self, varied: Assignments) -> dict[str, Any]:
        """The nested config of one combination."""
        assignments = {**self.fixed, **varied}
        tree: dict[str, Any] = {"vars": {}}
        for group in GROUPS:
            tree[group] = self._node(group, assignments.pop(group, None))
        # Shorter paths first, so that dgp.breaks.0.size goes into dgp.breaks.
        for path in sorted(assignments, key=lambda path: path.count(".")):
            trees.put(tree, path, plain(assignments[path]))
        if tree["test"]:
            tree["test"] = self.nodes.with_members(tree["test"], self._labelled())
        return tree

    def _node(self, group: str, given: Any) -> dict[str, Any] | None:
        if given is None or (isinstance(given, Mapping) and not given):
            return None
        base = self.nodes.base(group, given)
        return with_options({**base, **self._taken_up(group, base)}, given)

    def _taken_up(self, group: str, config: Mapping[str, Any]) -> Assignments:
        """The run's options that this config has too, and leaves at their defaults."""
        fields = components.find(group, config).model_fields
        return {
            key: value
            for key, value in self._shared.items()
            if key in fields and config.get(key, fields[key].default) == fields[key].default
        }

    def recorded(self) -> dict[str, Any]:
        """The design as plain data, with every default written out."""
        if any(group in step for step in self._varied() for group in GROUPS):
            config = dict(self.fixed)  # there is no one DGP and test whose defaults could be shown
        else:
            config = {key: value for key, value in self.tree({}).items() if value not in ({}, None)}
        sweep = {}
        for key, axis in self.axes.items():
            if key == "cases":
                config[key] = axis
            elif TEST_LABEL in axis[0]:
                config["tests"] = self._labelled()
            else:
                sweep[key] = [step[key] for step in axis]
        return json.loads(json.dumps({**config, "sweep": sweep}, default=self.nodes.written))


def _cases(given: Any) -> list[Assignments]:
    """From a list, or from a dict by their names, which become the variable ``case``."""

    def assignments(case: Any) -> Assignments:
        return dict(_flattened(trees.expect(case, Mapping, "each case", "{nobs: 120}")))

    if isinstance(given, Mapping) and all(isinstance(case, Mapping) for case in given.values()):
        return [{_CASE: str(name), **assignments(case)} for name, case in given.items()]
    return list(map(assignments, trees.expect(given, list, "cases", "[{nobs: 120}, {nobs: 240}]")))


def _names_group(source: Assignments, group: str) -> bool:
    return group in source or (group == "test" and "tests" in source)


def _flattened(source: Mapping[Any, Any]) -> Iterator[tuple[str, Any]]:
    """With ``vars`` and ``sweep`` spelled out key by key; a sweep comes last, and so wins."""
    for key, value in source.items():
        if key == "vars":
            variables = trees.expect(value, Mapping, key, "{years: 10}")
            yield from ((f"vars.{name}", item) for name, item in variables.items())
        elif key != "sweep":
            yield str(key), value
    sweep = trees.expect(source.get("sweep", {}), Mapping, "sweep", "{nobs: [120, 240]}")
    for key, values in sweep.items():
        yield str(key), Sweep(trees.expect(values, list, f"sweep.{key}", "[1, 2]"))
