"""A surface's terms, written for another language or for a reader."""

import ast
import math
from collections.abc import Mapping
from typing import NamedTuple

from mcsim.core.arithmetic import syntax_of

# How tightly a piece of a formula holds together.
_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)


class Form(NamedTuple):
    """How an operator is written, and how tightly each operand must hold to go unbracketed."""

    pattern: str
    holds: int
    needs: tuple[int, ...]


def infix(pattern: str) -> Form:
    """For an operator whose precedence differs between languages."""
    return Form(pattern, _COMPARISON, (_ATOM, _ATOM))


def enclosing(pattern: str) -> Form:
    """For one that is written as a call."""
    return Form(pattern, _ATOM, (_COMPARISON, _COMPARISON))


def power(pattern: str) -> Form:
    return Form(pattern, _POWER, (_ATOM, _ATOM))


Notation = Mapping[object, Form]  # by the type of an operator, or the name of a function

USUAL: Notation = {
    ast.Add: Form("{} + {}", _SUM, (_SUM, _PRODUCT)),
    ast.Sub: Form("{} - {}", _SUM, (_SUM, _PRODUCT)),
    ast.Mult: Form("{}*{}", _PRODUCT, (_PRODUCT, _POWER)),
    ast.Div: Form("{}/{}", _PRODUCT, (_PRODUCT, _POWER)),
    ast.FloorDiv: Form("floor({}/{})", _ATOM, (_PRODUCT, _POWER)),
    ast.Mod: infix("{} mod {}"),
    ast.Pow: power("{}^{}"),
    ast.USub: Form("-{}", _COMPARISON, (_ATOM,)),
    ast.Eq: Form("{} == {}", _COMPARISON, (_SUM, _SUM)),
    ast.Lt: Form("{} < {}", _COMPARISON, (_SUM, _SUM)),
    ast.Gt: Form("{} > {}", _COMPARISON, (_SUM, _SUM)),
}
LATEX: Notation = {
    **USUAL,
    ast.Mult: USUAL[ast.Mult]._replace(pattern=r"{} \cdot {}"),
    ast.FloorDiv: USUAL[ast.FloorDiv]._replace(pattern=r"\lfloor {}/{} \rfloor"),
    ast.Mod: infix(r"{} \bmod {}"),
    ast.Pow: Form("{}^{{{}}}", _POWER, (_ATOM, _COMPARISON)),
    ast.Eq: USUAL[ast.Eq]._replace(pattern="{} = {}"),
    "abs": enclosing("|{}|"),
    "sqrt": enclosing(r"\sqrt{{{}}}"),
    **{name: enclosing(rf"\{name}({{}})") for name in ("cos", "exp", "log", "sin")},
}


def number(value: float) -> str:
    """With every digit that it has."""
    is_whole = math.isfinite(value) and value == round(value) and abs(value) < 1e9
    return str(int(value)) if is_whole else repr(float(value))


def written(
    term: str, names: Mapping[str, str | float], notation: Notation, coefficient: str = ""
) -> str:
    """The term, or a ``coefficient`` times it. ``names`` has each variable's text, or its value."""
    tree, meanings = syntax_of(term, {"pi": "pi", **names})

    def piece(node: ast.AST) -> tuple[str, int]:
        match node:
            case ast.Constant(value=int() | float() as value):
                return leaf(value)
            case ast.UnaryOp(op, operand):
                return applied(notation[type(op)], piece(operand))
            case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
                return applied(notation[type(op)], piece(left), piece(right))
            case ast.Call(ast.Name(id=name), [argument]):
                return applied(notation.get(name, enclosing(name + "({})")), piece(argument))
        return leaf(meanings[ast.unparse(node)])

    def leaf(value: str | float) -> tuple[str, int]:
        if isinstance(value, str):
            return value, _ATOM
        return number(value), _COMPARISON if value < 0 else _ATOM

    def applied(form: Form, *operands: tuple[str, int]) -> tuple[str, int]:
        pairs = zip(operands, form.needs, strict=False)
        texts = [text if holds >= needed else f"({text})" for (text, holds), needed in pairs]
        return form.pattern.format(*texts), form.holds

    if not coefficient:
        return piece(tree)[0]
    match tree:
        case ast.Constant(value=1):
            return coefficient
        case ast.BinOp(ast.Constant(value=1), ast.Div(), divisor):
            return applied(notation[ast.Div], leaf(coefficient), piece(divisor))[0]
    return applied(Form("{} {}", _PRODUCT, (_ATOM, _PRODUCT)), leaf(coefficient), piece(tree))[0]
