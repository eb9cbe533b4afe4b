"""Dotted paths into a nested config."""

from collections.abc import Mapping
from typing import Any

from mcsim.core.components import GROUPS
from mcsim.core.errors import ConfigError


def expect(value: Any, kind: type, key: str, example: str) -> Any:
    """``value``, if it is of this kind; else an error that shows how to write ``key``."""
    if not isinstance(value, kind):
        raise ConfigError(f"{key} should look like {example}, not like {value!r}.")
    return value


def put(tree: Any, path: str, value: Any) -> None:
    """Set the value at ``path``, making any dicts that are missing on the way."""
    *parents, last = path.split(".")
    try:
        for part in parents:
            if isinstance(tree, dict) and tree.get(part) is None:
                tree[part] = {}
            tree = tree[_index(tree, part)]
        tree[_index(tree, last)] = value
    except (LookupError, TypeError, ValueError):
        raise ConfigError(f"Cannot set '{path}': the config has no such place.") from None


def get(tree: Any, path: str) -> Any:
    for part in path.split("."):
        tree = tree[_index(tree, part)]
    return tree


def _index(tree: Any, part: str) -> int | str:
    return int(part) if isinstance(tree, list) else part


def label_paths(assignments: Mapping[str, Any]) -> list[str]:
    """The paths by which these label a cell: their own, and a DGP's or a test's options."""
    paths = []
    for path, value in assignments.items():
        paths.append(path)
        if path in GROUPS and isinstance(value, Mapping):
            chooser = "_target_" if "_target_" in value else "name"
            paths += [f"{path}.{key}" for key in value if key != chooser]
    return paths
