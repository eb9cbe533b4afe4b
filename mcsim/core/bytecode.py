"""What a function's compiled code says: its steps without a docstring, and what it imports."""

import dis
import sys
import types
from collections.abc import Iterator
from typing import Any, NamedTuple

_MOST_CONSTANTS = 256  # whose places fit in the one byte of a step


class Import(NamedTuple):
    """``from module import names``, with ``level`` dots before the module."""

    module: str
    names: tuple[str, ...]
    level: int


def nested(code: types.CodeType) -> Iterator[types.CodeType]:
    """``code``, and that of every function, class and comprehension inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from nested(constant)


def without_docstring(code: types.CodeType) -> tuple[bytes, tuple[Any, ...]]:
    """Its steps and constants, as they would be if it had no docstring.

    A docstring is a first constant that no step uses. Up to Python 3.13 it takes the place of None,
    and from 3.14 on it is added, so either way the other constants may move.
    """
    constants = code.co_consts
    uses = {
        step.offset: step.arg or 0
        for step in dis.get_instructions(code)
        if step.opcode in dis.hasconst
    }
    uses_first = 0 in uses.values()
    is_as_without = sys.version_info < (3, 14) and (uses_first or not constants)
    if is_as_without or len(constants) >= _MOST_CONSTANTS:
        return code.co_code, constants
    last = max((place for place in uses.values() if constants[place] is not None), default=-1)
    kept = [i for i in range(0 if uses_first else 1, last + 1) if constants[i] is not None]
    steps = bytearray(code.co_code)
    for offset, place in uses.items():
        steps[offset + 1] = 0 if constants[place] is None else kept.index(place) + 1
    return bytes(steps), (None, *(constants[place] for place in kept))


def imports(code: types.CodeType) -> Iterator[Import]:
    """The import statements in it."""
    for part in nested(code):
        steps = [step for step in dis.get_instructions(part) if step.opname != "EXTENDED_ARG"]
        for level, names, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                yield Import(step.argval, names.argval or (), level.argval)


def global_names(code: types.CodeType) -> set[str]:
    """The names that it looks up in its module or among the built-in ones; no attributes."""
    steps = (step for part in nested(code) for step in dis.get_instructions(part))
    return {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
