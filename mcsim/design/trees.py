"""Dotted paths into a nested config."""

from collections.abc import Mapping
from typing import Any

from mcsim.core.components import GROUPS
from mcsim.core.errors import ConfigError


def expect(value: Any, kind: type, key: str, example: str) -> Any:
    if not isinstance(value, kind):
        raise ConfigError(f"{key} should look like {example}, not like {value!r}.")
    return value


def put(tree: Any, path: str, value: Any) -> None:
    *parents, last = path.split(".")
    try:
        for part in parents:
            if isinstance(tree, dict) and tree.get(part) is None:
                tree[part] = {}
            tree = tree[int(part) if isinstance(tree, list) else part]
        tree[int(last) if isinstance(tree, list) else last] = value
    except (LookupError, TypeError, ValueError):
        raise ConfigError(f"Cannot set '{path}': the config has no such place.") from None


def get(tree: Any, path: str) -> Any:
    for part in path.split("."):
        tree = tree[int(part) if isinstance(tree, list) else part]
    return tree


def leaves(path: str, value: Any) -> list[str]:
    """The paths by which an assignment labels a cell."""
    if path in GROUPS and isinstance(value, Mapping):
        return [path, *(f"{path}.{key}" for key in value if key not in ("name", "_target_"))]
    return [path]
