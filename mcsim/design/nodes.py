"""From any way of naming a DGP or a test to one kind of node: a dict of its options."""

import inspect
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from mcsim.core import components, files_read
from mcsim.core.errors import ConfigError
from mcsim.core.functions import Functions, UserFunction, function_name, is_definition, load_target
from mcsim.core.options import as_list, plain, refuse_unknown
from mcsim.core.paths import bundled, find_file, is_file, working_folder
from mcsim.design.composition import group_option

Node = dict[str, Any]


class CodeRefused(ConfigError):
    """A design that came from a results file names a user's function."""


class Nodes:
    """A node has the ``name`` of a built-in class, or a user's function as ``_target_``.

    ``folders`` hold the user's own configs and functions. Each is loaded once.
    """

    def __init__(self, folders: Sequence[Path], runs_code: bool = True) -> None:
        self.folders = folders
        self.config_files: dict[Path, str] = {}  # a hash of each of the user's that was read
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
        if members_key(test):
            test = self.with_members(test)
            if test.get("null_dgp") is not None:
                test["null_dgp"] = self.node("dgp", test["null_dgp"])
        if "bootstrap" in test and not (function and function.accepts("bootstrap")):
            test["bootstrap"] = self.scheme(test["bootstrap"])
        return test

    def with_members(self, test: Node, labelled: Mapping[str, Any] | None = None) -> Node:
        """If it is made of other tests, each becomes a dict with its node as ``test``.

        ``labelled`` are the tests of its run, which it may name by their labels.
        """
        key = members_key(test)
        if not key or key not in test:
            return test
        return {**test, key: [self._member(given, labelled or {}) for given in as_list(test[key])]}

    def _member(self, given: Any, labelled: Mapping[str, Any]) -> Node:
        is_wrapped = isinstance(given, Mapping) and "test" in given and not is_definition(given)
        member = dict(given) if is_wrapped else {"test": given}
        refuse_unknown(member, ["test", "statistic", "label"])
        test = member["test"]
        if isinstance(test, str | int) and str(test) in labelled:
            member["label"], test = str(test), labelled[str(test)]
        node = self.without_defaults(test, list(labelled))
        function = node.get("_target_")
        if "statistic" in node and not (function and function.accepts("statistic")):
            member["statistic"] = node.pop("statistic")
        # A union among the members is refused later, and may name this one.
        return {**member, "test": node if members_key(node) else self.completed(node)}

    def without_defaults(self, given: Any, labels: list[str] | None = None) -> Node:
        """A test's node, without those of a bundled config. An error also offers ``labels``."""
        node = _as_node("test", given)
        kind = "_target_" not in node and components.built_in("test", str(node.get("name")))
        if kind and kind.is_listed:
            return node
        is_named = "_target_" in node or components.is_installed(str(node["name"]))
        if kind or not (is_named or group_option("test", str(node["name"]), self.folders)):
            raise components.unknown("test", node["name"], labels)
        return self.node("test", node)

    def scheme(self, bootstrap: Any) -> Any:
        """A user's resampler becomes a node; a built-in scheme stays as it is."""
        if names_function(bootstrap):
            return self.node("bootstrap", bootstrap)
        if isinstance(bootstrap, Mapping) and "scheme" in bootstrap:
            return plain(bootstrap)
        if bootstrap is None or isinstance(bootstrap, str):
            return bootstrap
        raise ConfigError(
            "bootstrap is season, wild, wild_cycle, one of them with options as in "
            "{scheme: wild, lags: 4}, or a function of y and rng."
        )

    def _named(self, group: str, name: str) -> Node:
        is_own = find_file(f"{group}/{name}.yaml", self.folders)
        with files_read.recording(self.config_files) if is_own else nullcontext():
            config = group_option(group, name, self.folders) or {"name": name}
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

    def is_named_by_text(self, function: UserFunction) -> bool:
        return function in self._sources

    def targets(self) -> list[str]:
        """Each ``FILE.py:NAME`` and ``module.name`` that was loaded."""
        return [name for kind, name in self._loaded if kind == "function"]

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
        return [*self.folders, designs] if is_file(designs / file) else self.folders


def standalone_test(given: Any, options: Mapping[str, Any]) -> tuple[Node, Nodes]:
    """The node of a test outside any design, with ``options``, and without a config's defaults."""
    nodes = Nodes([working_folder()])
    node = nodes.without_defaults(given)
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


def members_key(test: Node) -> str:
    """The option that lists other tests, if this node is of a test that is made of them."""
    return str(components.find("test", test).members_key)


def checks_its_keys(test: Node) -> bool:
    """A function's signature does so, and so do the members of a test that is made of others."""
    return "_target_" in test or bool(members_key(test))


def members_of(test: Node) -> list[Node]:
    """Their nodes, once ``Nodes.with_members`` has found them."""
    return [member["test"] for member in test.get(members_key(test), ())]


def names_function(given: Any) -> bool:
    """Whether it is a function, ``file.py:name``, or a dict with one of those."""
    if isinstance(given, Mapping):
        return "_target_" in given
    return callable(given) or (isinstance(given, str) and ":" in given)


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
