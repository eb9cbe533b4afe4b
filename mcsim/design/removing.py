"""Hydra's ``~key``, which takes a key out of a design."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mcsim.core.components import GROUPS
from mcsim.core.errors import ConfigError
from mcsim.core.options import plain
from mcsim.core.paths import is_file
from mcsim.design.composition import group_option
from mcsim.design.nodes import names_function

# Not ~/design or ~anna/design, which are in home folders. A key has a slash only after a dot.
_REMOVAL = re.compile(r"~\w+([.=].*)?")


def is_removal(word: object) -> bool:
    if not isinstance(word, str) or word.endswith(".yaml") or is_file(word):
        return False
    return bool(_REMOVAL.fullmatch(word))


def remove(word: str, sources: Sequence[dict[str, Any]], folders: Sequence[Path]) -> None:
    """From a design and its overrides, wherever they set the key. ``~key=value`` is ``~key``."""
    key = word.removeprefix("~").partition("=")[0]
    group, _, option = key.partition(".")
    paths = [key, *(f"{group}.{key}" for group in GROUPS)]
    is_found = False
    for source in sources:
        name = source.get(group)
        if option and group in GROUPS and isinstance(name, str) and not names_function(name):
            source[group] = plain(group_option(group, name, folders) or {"name": name})
        for path in paths:
            is_found |= _removed(source, path) | _removed(source, f"sweep.{path}")
    if not is_found:
        raise ConfigError(f"{word}: the design does not set '{key}', so it cannot be removed.")


def _removed(tree: Any, path: str) -> bool:
    """Whether it was there. A design may write a path as one key, or as keys inside each other."""
    if not isinstance(tree, dict):
        return False
    is_found = False
    for key in list(tree):
        if str(key) == path:
            del tree[key]
            is_found = True
        elif path.startswith(f"{key}."):
            is_found |= _removed(tree[key], path.removeprefix(f"{key}."))
    return is_found
