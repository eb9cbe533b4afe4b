"""What a file and its overrides say of the cells: values that are fixed, and axes that vary."""

import json
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from mcsim.core import components
from mcsim.core.components import GROUPS
from mcsim.core.errors import ConfigError, suggest
from mcsim.core.options import plain
from mcsim.design import trees
from mcsim.design.composition import Sweep
from mcsim.design.nodes import Nodes, own_options
from mcsim.design.schema import CELL_KEYS, GIVEN_KEY, GRID_KEYS, RunOptions
from mcsim.statistics.adapted import Adaptations

Assignments = dict[str, Any]
TEST_LABEL = "test label"


class Grid:
    """Every combination of the axes, on top of the fixed assignments; keys are full paths."""

    def __init__(
        self, nodes: Nodes, file: Assignments, overrides: Assignments, shared: Assignments
    ) -> None:
        """``shared`` has the run's options that a DGP or test takes up, unless it sets its own."""
        self.nodes, self._shared = nodes, shared
        self.fixed: Assignments = {}
        self.axes: dict[str, list[Assignments]] = {}
        from_file, given = dict(_flattened(file)), dict(_flattened(overrides))

        # Which DGP and which test it is decides what the other keys mean.
        self._choose(from_file)
        replaced = {g for g in GROUPS if self._choices(g) and _names_group(given, g)}
        stale = {key for key in from_file if replaced.intersection(self._owners(key))}
        self._choose(given)
        self.declared = {key for key in from_file if key.startswith("vars.")}
        cases = self.axes.get("cases", [])
        cases[:] = [{self._path(key): value for key, value in case.items()} for case in cases]
        set_by_cases = {p for case in cases for item in case.items() for p in trees.leaves(*item)}
        for key, value in from_file.items():
            if key in GROUPS or key not in stale:
                self._set(key, value, set_by_cases if isinstance(value, Sweep) else ())
        for key, value in given.items():
            self._set(key, value, set_by_cases)

    def _set(self, key: str, value: Any, taken: Collection[str]) -> None:
        is_chosen = key in (*GROUPS, "tests", "cases")
        path = key if is_chosen else self._path(key)
        if path in taken:
            raise ConfigError(f"'{key}' is set by the design's cases. Change it there.")
        if not is_chosen:
            self._assign(path, value)

    def _choose(self, source: Assignments) -> None:
        if "tests" in source and "test" in source:
            raise ConfigError("Give 'test' or 'tests', not both. Shared options go as test.lags.")
        for group in GROUPS:
            if group in source:
                node = source[group]
                self._assign(group, Sweep(node) if isinstance(node, list) else node)
        if "tests" in source:
            tests = trees.expect(source["tests"], Mapping, "tests", "{BM: hegy, DHF: dhf}")
            self.fixed.pop("test", None)
            self.axes["test"] = [{"test": n, TEST_LABEL: str(label)} for label, n in tests.items()]
        if "cases" in source:
            cases = trees.expect(source["cases"], list, "cases", "[{nobs: 120}, {nobs: 240}]")
            self.axes["cases"] = [
                dict(_flattened(trees.expect(case, Mapping, "each case", "{nobs: 120}")))
                for case in cases
            ]

    def _assign(self, path: str, value: Any) -> None:
        self.axes.pop(path, None)
        self.fixed.pop(path, None)
        if isinstance(value, Sweep):
            self.axes[path] = [{path: item} for item in value]
        else:
            self.fixed[path] = value

    def _choices(self, group: str) -> list[dict[str, Any]]:
        parts = [self.fixed, *(part for axis in self.axes.values() for part in axis)]
        return [node for part in parts if (node := self._node(group, part.get(group)))]

    def _options(self, group: str) -> list[str]:
        kinds = {components.find(group, node) for node in self._choices(group)}
        own = {option for kind in kinds for option in kind.option_names()}
        return sorted(own | set(Adaptations.model_fields) if kinds and group == "test" else own)

    def _owners(self, key: str) -> list[str]:
        head = key.partition(".")[0]
        if head in (*CELL_KEYS, *GRID_KEYS):
            return [head]
        return [group for group in GROUPS if head in self._options(group)]

    def _path(self, key: str) -> str:
        """A bare key is an option of the DGP or the test, or a variable, if it is unique."""
        head, _, option = key.partition(".")
        if head in GROUPS and option in ("name", "_target_"):
            raise ConfigError(f"Write {head}=NAME, or {head}=FILE.py:FUNCTION.")
        if head in GROUPS and option and not self._choices(head):
            raise ConfigError(f"'{key}' needs a {head}: give {head}=... too.")
        if head in (*CELL_KEYS, GIVEN_KEY):
            return key
        if head in RunOptions.model_fields:
            raise ConfigError(f"'{key}' applies to the whole run, and cannot be swept.")
        paths = [f"{group}.{key}" for group in self._owners(key) if group in GROUPS]
        paths += {f"vars.{key}"} & self.declared
        if len(paths) > 1:
            raise ConfigError(f"'{key}' is ambiguous: write {' or '.join(paths)}.")
        if not paths:
            options = [option for group in GROUPS for option in self._options(group)]
            known = [*CELL_KEYS, *GRID_KEYS, *RunOptions.model_fields, *options, *self.declared]
            raise ConfigError(f"Unknown key '{key}'. {suggest(key, dict.fromkeys(known))}")
        return paths[0]

    def tree(self, varied: Assignments) -> dict[str, Any]:
        """The nested config of one combination."""
        assignments = {**self.fixed, **varied}
        tree: dict[str, Any] = {"vars": {}}
        tree.update({group: self._node(group, assignments.pop(group, None)) for group in GROUPS})
        for path in sorted(assignments, key=lambda path: path.count(".")):
            trees.put(tree, path, plain(assignments[path]))
        return tree

    def _node(self, group: str, given: Any) -> dict[str, Any] | None:
        if given is None or (isinstance(given, Mapping) and not given):
            return None
        base = self.nodes.base(group, given)
        return {**base, **self._taken_up(group, base), **own_options(given)}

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
        varied = {key for axis in self.axes.values() for part in axis for key in part}
        config, sweep = dict(self.fixed), dict[str, Any]()
        if not varied & set(GROUPS):
            config = {key: value for key, value in self.tree({}).items() if value not in ({}, None)}
        for key, axis in self.axes.items():
            if key == "cases":
                config[key] = axis
            elif TEST_LABEL in axis[0]:
                config["tests"] = {part[TEST_LABEL]: part["test"] for part in axis}
            else:
                sweep[key] = [part[key] for part in axis]
        return json.loads(json.dumps({**config, "sweep": sweep}, default=self.nodes.written))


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
