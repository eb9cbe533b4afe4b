"""Arithmetic written as text, for configs and the terms of a surface. It runs no code."""

import ast
import keyword
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from mcsim.core.errors import ConfigError, suggest

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.FloorDiv: np.floor_divide,
    ast.Mod: np.mod,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.Eq: np.equal,
    ast.Lt: np.less,
    ast.Gt: np.greater,
}
_FUNCTIONS = {name: getattr(np, name) for name in ("abs", "cos", "exp", "log", "sin", "sqrt")}


def calculate(formula: str, variables: Mapping[str, Any]) -> Any:
    """The value of ``formula``; variables may be numbers or arrays."""
    tree, variables = syntax_of(formula, variables)

    def value(node: ast.AST) -> Any:
        match node:
            case ast.Constant(value=int() | float() as number):
                return np.float64(number)
            case ast.Name(id="pi"):
                return np.pi
            case ast.Name() | ast.Attribute():
                name = ast.unparse(node)
                if name not in variables:
                    raise ConfigError(f"'{formula}' uses '{name}'. {suggest(name, variables)}")
                return variables[name]
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value(operand))
            case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]) if (
                type(op) in _OPERATORS
            ):
                result = _OPERATORS[type(op)](value(left), value(right))
                return 1.0 * result  # a comparison gives booleans, which NumPy cannot subtract
            case ast.Call(ast.Name(id=name), [argument], []) if name in _FUNCTIONS:
                return _FUNCTIONS[name](value(argument))
        raise ConfigError(
            f"'{formula}' is not plain arithmetic. Use numbers, names, + - * / // % ** == < > "
            f"and {', '.join(_FUNCTIONS)}."
        )

    with np.errstate(all="ignore"):
        return value(tree)


def syntax_of(formula: str, variables: Mapping[str, Any]) -> tuple[ast.AST, dict[str, Any]]:
    """Its tree, and the variables by their names there: Python would misread such as ``my-n``."""
    known = dict(variables)
    odd_names = [name for name in variables if not all(map(_is_plain, name.split(".")))]
    # Longest first, since one name may be the start of another.
    for i, name in enumerate(sorted(odd_names, key=len, reverse=True)):
        whole_name = rf"(?<![\w.]){re.escape(name)}(?![\w.])"
        formula, count = re.subn(whole_name, f"_{i}", formula)
        if count:
            known[f"_{i}"] = known.pop(name)
    return _parse(formula), known


def _is_plain(name: str) -> bool:
    return name.isascii() and name.isidentifier() and not keyword.iskeyword(name)


@lru_cache(maxsize=1024)
def _parse(formula: str) -> ast.AST:
    try:
        return ast.parse(formula.strip(), mode="eval").body
    except (SyntaxError, RecursionError, MemoryError):
        raise ConfigError(f"'{formula}' is not a formula.") from None
