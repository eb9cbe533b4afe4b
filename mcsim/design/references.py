"""The usual interpolations, ``${a.b}`` and ``${calc:'...'}``, resolved without OmegaConf.

OmegaConf takes milliseconds for a config, which is more than a small cell takes to simulate. It
remains the authority: whatever is not plainly one of these forms is left to it.
"""

import re
from collections.abc import Callable
from typing import Any

from mcsim.core.functions import UserFunction

_REFERENCE = re.compile(r"\$\{([A-Za-z_]\w*(?:\.[A-Za-z_]\w*)*)\}", re.ASCII)
_CALC = re.compile(r"\$\{calc:'([^']*)'\}")
_SCALARS = (str, int, float, bool, type(None))
_MISSING = "???"  # OmegaConf's mark for a value that must still be given
_LONGEST_CHAIN = 20  # of references; a longer one is probably a circle


class Unusual(Exception):
    """The config needs more of the grammar, or has a mistake."""


def resolved(tree: dict[str, Any], calc: Callable[[str], float]) -> dict[str, Any]:
    """``tree`` without interpolations; raises ``Unusual`` if OmegaConf has to do it."""

    def value_of(value: Any, depth: int) -> Any:
        if type(value) is dict and all(type(key) is str for key in value):
            return {key: value_of(item, depth) for key, item in value.items()}
        if type(value) is list:
            return [value_of(item, depth) for item in value]
        if type(value) not in (*_SCALARS, UserFunction) or value == _MISSING:
            raise Unusual
        return interpolated(value, depth) if type(value) is str and "${" in value else value

    def interpolated(text: str, depth: int) -> Any:
        if "\\" in text or depth > _LONGEST_CHAIN:
            raise Unusual
        if match := _REFERENCE.fullmatch(text):
            return value_of(_found(tree, match[1]), depth + 1)
        if match := _CALC.fullmatch(text):
            return calc(filled(match[1], depth))
        return filled(text, depth)

    def filled(text: str, depth: int) -> str:
        if "$" in _REFERENCE.sub("", text):
            raise Unusual
        return _REFERENCE.sub(lambda match: _written(interpolated(match[0], depth)), text)

    return value_of(tree, 0)


def _found(tree: Any, path: str) -> Any:
    for key in path.split("."):
        if type(tree) is not dict or key not in tree:
            raise Unusual
        tree = tree[key]
    return tree


def _written(value: Any) -> str:
    if type(value) not in _SCALARS:
        raise Unusual
    return str(value)
