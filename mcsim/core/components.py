"""What DGPs and tests share: a name, a period, a length, and a way to be found by name."""

import importlib
from collections.abc import Mapping
from typing import Any, ClassVar

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.fingerprints import Fingerprint
from mcsim.core.options import Nobs, Options, Period
from mcsim.core.paths import bundled

_PACKAGES = {"dgp": "mcsim.dgps", "test": "mcsim.statistics"}
GROUPS = tuple(_PACKAGES)


class Component(Options):
    name: ClassVar[str]

    period: Period
    nobs: Nobs

    def spec(self) -> dict[str, Any]:
        """Plain data that identifies it. Defaults are left out, so new options change no seed."""
        return {"name": self.name, **self.model_dump(mode="json", exclude_defaults=True)}

    def code(self) -> str:
        """A fingerprint of any code of the user's that it runs."""
        return ""

    def fingerprints(self) -> list[Fingerprint]:
        """Those of the users' functions that it calls."""
        return []


def names(group: str) -> list[str]:
    return sorted(path.stem for path in (bundled("configs") / group).glob("*.yaml"))


def find(group: str, node: Mapping[str, Any]) -> Any:
    """The class that a config node names: the one in the module of the same name."""
    name = "user" if "_target_" in node else node.get("name")
    if name is None:
        raise ConfigError(f"Name a {group} with {group}=... {suggest('', names(group))}")
    if isinstance(name, str) and name.isidentifier():
        module_name = f"{_PACKAGES[group]}.{name}"
        try:
            members = vars(importlib.import_module(module_name)).values()
        except ModuleNotFoundError as error:
            if error.name != module_name:
                raise
        else:
            for member in members:
                if isinstance(member, type) and vars(member).get("name") == name:
                    return member
    raise ConfigError(f"There is no {group} '{name}'. {suggest(name, names(group))}")


def build(group: str, node: Mapping[str, Any], prefix: str = "") -> Any:
    options = {key: value for key, value in node.items() if key != "name"}
    return find(group, node).checked(options, prefix)
