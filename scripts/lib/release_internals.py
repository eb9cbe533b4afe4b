"""What a release's tests get in place of the internals that they import: stand-ins.

A test that uses one is skipped. Outside a test, as in a decorator or a list of cases, a stand-in
accepts anything, so that the other tests of its file still run.
"""

from collections.abc import Callable, Iterator
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

import pytest

REASON = "uses mcsim's internals"
_USES = "call getitem setitem contains eq ne lt le gt ge neg"
_OPERATORS = "add sub mul truediv floordiv mod pow matmul or and"

is_in_test = False  # the plugin keeps it current


def _used(*_: object, **__: object) -> "StandIn":
    if is_in_test:
        pytest.skip(REASON)
    return StandIn()


class StandIn:
    __hash__ = object.__hash__

    def __getattr__(self, name: str) -> "StandIn":
        if name.startswith("__") and not is_in_test:  # pytest asks what kind of object it is
            raise AttributeError(name)
        return _used()

    def __setattr__(self, name: str, value: object) -> None:
        _used()

    def __iter__(self) -> Iterator["StandIn"]:
        return iter([_used()])

    def __len__(self) -> int:
        _used()
        return 1

    def __repr__(self) -> str:
        _used()
        return __name__  # by which the plugin knows a case that was made from one

    def __index__(self) -> int:
        """No number can stand in for another, so outside a test this skips the whole file."""
        pytest.skip(REASON, allow_module_level=True)

    def __mro_entries__(self, bases: tuple[type, ...]) -> tuple[type, ...]:
        _used()
        return (_Subclassed,)


class _Subclassed:
    __new__ = _used


for _name in [*_USES.split(), *(side + name for name in _OPERATORS.split() for side in ("", "r"))]:
    setattr(StandIn, f"__{_name}__", _used)


def __getattr__(name: str) -> Any:
    if name.startswith("__"):
        raise AttributeError(name)
    return StandIn()


# The releases' tests reach the commands and the shipped files through these two.

main: Callable[..., int] = entry_points(group="console_scripts")["mcsim"].load()


def bundled(name: str) -> Path:
    return Path(__file__).parents[2] / name
