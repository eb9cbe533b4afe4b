"""DGPs and tests, and the one registry in which they are found by name.

A built-in one is the class in the module of its name. An installed package adds one with an entry
point in the group ``mcsim.dgps`` or ``mcsim.tests``. A user's function needs no name at all.
"""

import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache
from importlib import metadata
from typing import Any, ClassVar, Self

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.fingerprints import fingerprint, former
from mcsim.core.functions import Parameter, UserFunction
from mcsim.core.options import Nobs, Options, Period
from mcsim.core.paths import bundled

_PACKAGES = {"dgp": "mcsim.dgps", "test": "mcsim.statistics"}
_ENTRY_POINTS = {"dgp": "mcsim.dgps", "test": "mcsim.tests"}
GROUPS = tuple(_PACKAGES)
SAMPLE_KEYS = ("period", "nobs")


class Component(Options):
    """A DGP or a test with all its options, for samples of one period and length."""

    name: ClassVar[str]
    is_listed: ClassVar[bool] = True  # false for one that only mcsim itself builds

    period: Period
    nobs: Nobs

    @classmethod
    def option_names(cls) -> list[str]:
        return [key for key in cls.model_fields if key not in SAMPLE_KEYS]

    @classmethod
    def kept_options(cls, node: Mapping[str, Any]) -> list[str]:
        """Its options, less any that the user's function in ``node`` takes for itself."""
        return cls.option_names()

    @classmethod
    def function_options(cls, node: Mapping[str, Any]) -> dict[str, Parameter]:
        """The options of the user's function in ``node``, as its signature has them."""
        return {}

    @classmethod
    def needs_period(cls, node: Mapping[str, Any]) -> bool:
        """Whether ``node`` may be seasonal, so that a period of 1 cannot be taken for granted."""
        return True

    def defaults(self) -> dict[str, Any]:
        """Those of them that are left at their defaults. A spec, and so a seed, has none."""
        return {}

    def with_options(self, changes: Mapping[str, Any]) -> Self:
        """A copy with these options, as a user would write them."""
        return self.replace(**changes)

    @property
    def label(self) -> str:
        """What tables and messages call it."""
        return self.name

    def spec(self) -> dict[str, Any]:
        """Plain data that identifies it. Defaults are left out, so new options change no seed."""
        return {"name": self.label, **self.model_dump(mode="json", exclude_defaults=True)}

    def code(self) -> str:
        """A hash of what identifies it beyond its spec, such as the code of a user's function."""
        return ""

    def former_code(self) -> str:
        """``code``, as it was while docstrings counted."""
        return former(self.code(), [function.fingerprint for function in self.functions()])

    def functions(self) -> list[UserFunction]:
        """The users' functions that it holds."""
        return []


def names(group: str) -> list[str]:
    """Every registered name. This imports all the built-in ones."""
    found = set(metadata.entry_points(group=_ENTRY_POINTS[group]).names)
    found.update(path.stem for path in (bundled("configs") / group).glob("*.yaml"))
    package = importlib.import_module(_PACKAGES[group])
    for module in pkgutil.iter_modules(package.__path__):
        kind = built_in(group, module.name)
        if kind and kind.is_listed:
            found.add(kind.name)
    return sorted(found)


@cache
def built_in(group: str, name: str) -> Any:
    """The class of this name in the module of the same name, or None."""
    if not name.isidentifier():
        return None
    module_name = f"{_PACKAGES[group]}.{name}"
    try:
        members = vars(importlib.import_module(module_name)).values()
    except ModuleNotFoundError as error:
        if error.name != module_name:
            raise
        return None
    for member in members:
        if isinstance(member, type) and vars(member).get("name") == name:  # not an inherited name
            return member
    return None


def is_installed(name: str) -> bool:
    return any(metadata.entry_points(group=group, name=name) for group in _ENTRY_POINTS.values())


def installed_node(group: str, name: str) -> Any:
    """What an installed package registers under this name, with its function made known."""
    definition, version = _installed(group, name)
    node = {"_target_": definition} if callable(definition) else definition
    function = node.get("_target_") if isinstance(node, Mapping) else None
    if callable(function):
        # A fingerprint does not look into installed code, so its version stands in.
        known = UserFunction(function, fingerprint(function).marked(version), name)
        return {**node, "_target_": known}
    return node


def _installed(group: str, name: str) -> tuple[Any, str]:
    """What the entry point of this name holds, and the version of its package."""
    found = metadata.entry_points(group=_ENTRY_POINTS[group], name=name)
    points = list({point.value: point for point in found}.values())
    if not points:
        raise unknown(group, name)
    if len(points) > 1:
        sources = " and ".join(point.value for point in points)
        raise ConfigError(f"The {group} '{name}' is installed twice, as {sources}. Remove one.")
    (point,) = points
    try:
        return point.load(), point.dist.version if point.dist else ""
    except Exception as error:
        raise ConfigError(f"Cannot load the {group} '{name}' ({point.value}): {error!r}") from error


def unknown(group: str, name: object, others: list[str] | None = None) -> ConfigError:
    """The error for a name that is not registered. ``others`` are offered as choices too."""
    choices = suggest(name, [*(others or ()), *names(group)])
    return ConfigError(f"There is no {group} '{name}'. {choices}")


def find(group: str, node: Mapping[str, Any]) -> Any:
    """The class that builds a config node."""
    name = "user" if "_target_" in node else node.get("name")
    if name is None:
        raise ConfigError(f"Name a {group} with {group}=... {suggest('', names(group))}")
    kind = built_in(group, str(name))
    if kind is None:
        raise unknown(group, name)
    return kind


def needs_period(group: str, node: Mapping[str, Any] | None) -> bool:
    return node is not None and bool(find(group, node).needs_period(node))


def build(group: str, node: Mapping[str, Any], prefix: str = "") -> Any:
    """The DGP or the test of a config node. Messages put ``prefix`` before the name of a key."""
    options = {key: value for key, value in node.items() if key != "name" or "_target_" in node}
    return find(group, node).checked(options, prefix)
