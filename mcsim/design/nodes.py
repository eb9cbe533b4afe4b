"""From any way of naming a DGP or a test to one kind of node: a dict of its options."""

import inspect
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from mcsim.core import components
from mcsim.core.errors import ConfigError
from mcsim.core.functions import Functions, UserFunction, function_name, is_definition, load_target
from mcsim.core.options import plain
from mcsim.core.paths import bundled, is_file, working_folder
from mcsim.design.composition import group_option

Node = dict[str, Any]


class CodeRefused(ConfigError):
    """A design that came from a results file names a user's function."""


class Nodes:
    """A node has the ``name`` of a built-in class, or a user's function as ``_target_``.

    ``folders`` hold the user's own configs and functions. Each is loaded once.
    """

    def __init__(self, folders: Sequence[Path], runs_code: bool = True) -> None:
        self._folders = folders
        self._runs_code = runs_code
        self._sources: dict[UserFunction, str] = {}  # the text by which each was named
        self._functions = Functions()
        self._loaded: dict[tuple[str, str], Any] = {}

    def node(self, group: str, given: Any) -> Node:
        """``given`` is a name, a function, ``file.py:name``, or a dict with one and options."""
        return with_options(self.base(group, given), given)

    def base(self, group: str, given: Any) -> Node:
        """The node that ``given`` names, without the options that it gives itself."""
        node = _as_node(group, given)
        if "_target_" in node:
            return self._target(group, node["_target_"])
        key = (group, str(node["name"]))
        if key not in self._loaded:
            self._loaded[key] = self._named(*key)
        return plain(self._loaded[key])

    def completed(self, test: Node) -> Node:
        """A test's node with the nodes inside it resolved too."""
        test = dict(test)
        function = test.get("_target_")
        # Either key is left as it is if a user's function takes it as an argument of its own.
        if function and test.get("null_dgp") is not None and not function.names("null_dgp"):
            test["null_dgp"] = self.node("dgp", test["null_dgp"])
        if "bootstrap" in test and not (function and function.accepts("bootstrap")):
            test["bootstrap"] = self.scheme(test["bootstrap"])
        return test

    def scheme(self, bootstrap: Any) -> Any:
        """A user's resampler becomes a node; the name of a built-in scheme stays as it is."""
        if bootstrap is None or (isinstance(bootstrap, str) and ":" not in bootstrap):
            return bootstrap
        node = _as_node("bootstrap", bootstrap)
        if "_target_" not in node:
            raise ConfigError("bootstrap is season, wild, or a function of y and rng.")
        return self.node("bootstrap", node)

    def _named(self, group: str, name: str) -> Node:
        config = group_option(group, name, self._folders) or {"name": name}
        if "_target_" in config:
            return self.node(group, config)
        if "name" not in config or components.built_in(group, str(config["name"])):
            return config
        return {**self._installed(group, str(config["name"])), **own_options(config)}

    def _installed(self, group: str, name: str) -> Node:
        self._check_may_run(name)
        return self.node(group, components.installed_node(group, name))

    def _check_may_run(self, name: object) -> None:
        if not self._runs_code:
            raise CodeRefused(f"{name} is a user's code, which is not run here.")

    def written(self, function: Any) -> str:
        """How a stored config names a function: as it was given, if that was as text."""
        source = self._sources.get(function) if isinstance(function, UserFunction) else None
        return source or function_name(function)

    def _target(self, group: str, target: Any) -> Node:
        self._check_may_run(target)
        if not isinstance(target, str):
            return {"_target_": self._functions.adopt(target)}
        if ("function", target) not in self._loaded:
            self._loaded["function", target] = load_target(target, self._searched_for(target))
        loaded = self._loaded["function", target]
        node = self.node(group, loaded) if is_definition(loaded) else self._target(group, loaded)
        if "_target_" in node:
            self._sources[node["_target_"]] = target
        return node

    def _searched_for(self, target: str) -> Sequence[Path]:
        """The functions of the bundled designs come last, so that their runs repeat anywhere."""
        designs = bundled("configs") / "designs"
        file = target.rpartition(":")[0]
        return [*self._folders, designs] if is_file(designs / file) else self._folders


def standalone_test(given: Any, options: Mapping[str, Any]) -> tuple[Node, Nodes]:
    """The node of a test outside any design, with ``options``, and without a config's defaults."""
    nodes = Nodes([working_folder()])
    node = _as_node("test", given)
    is_built_in = "_target_" not in node and components.built_in("test", str(node.get("name")))
    if not is_built_in:
        node = nodes.node("test", node)
    elif not components.find("test", node).is_listed:
        raise components.unknown("test", node["name"])
    for key in ("name", "_target_"):
        if key in options and not (key == "name" and takes_name(node)):
            raise ConfigError(f"Unknown key '{key}' among the test's options.")
    node = {**node, **plain(options)}
    for key in components.SAMPLE_KEYS:
        if key in node:
            raise ConfigError(f"Unknown key '{key}' among the test's options: the sample sets it.")
    return nodes.completed(node), nodes


def period_of(period: int | None, test: Node, dgp: Node | None = None) -> int:
    """As it is given, or else 1 if neither the test nor the DGP can be seasonal."""
    if period is not None:
        return period
    if components.needs_period("test", test) or components.needs_period("dgp", dgp):
        raise ConfigError("'period' is needed, as in period=12.")
    return 1


def _as_node(group: str, given: Any) -> Node:
    """``given`` as a dict with ``name`` or ``_target_``. Nothing is loaded yet."""
    is_ours = inspect.isfunction(given) and str(given.__module__).startswith("mcsim.")
    if is_ours and components.built_in("test", given.__name__):  # such as mcsim.hegy
        return {"name": given.__name__}
    if callable(given) or (isinstance(given, str) and ":" in given):
        return {"_target_": given}
    if isinstance(given, str):
        return {"name": given}
    if not isinstance(given, Mapping):
        raise ConfigError(
            f"A {group} is a name, a function or a dict, not a {type(given).__name__}."
        )
    if not is_definition(given):
        raise ConfigError(f"The {group} has neither a 'name' nor a function as '_target_'.")
    return plain(given)


def takes_name(node: Node) -> bool:
    """Whether ``name`` is an option of its function, and not the name of what it builds."""
    return "_target_" in node and node["_target_"].names("name")


def with_options(base: Node, given: Any) -> Node:
    """``base``, with the options that ``given`` has beside its name or its function."""
    has_both = isinstance(given, Mapping) and "_target_" in given and "name" in given
    name = {"name": plain(given["name"])} if has_both and takes_name(base) else {}
    return {**base, **own_options(given), **name}


def own_options(given: Any) -> Node:
    """The options that stand beside a name or a function."""
    options = plain(given) if isinstance(given, Mapping) else {}
    return {key: value for key, value in options.items() if key not in ("name", "_target_")}
