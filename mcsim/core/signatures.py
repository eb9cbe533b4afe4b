"""What a function's signature says of its parameters."""

import inspect
import numbers
import sys
import types
import typing
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np


def signature_of(function: Callable[..., Any]) -> inspect.Signature:
    if sys.version_info >= (3, 14):  # it evaluates hints, whose names may be for type checkers only
        from annotationlib import Format

        return inspect.signature(function, annotation_format=Format.FORWARDREF)
    return inspect.signature(function)


def is_scalar(hint: Any, namespace: Mapping[str, Any]) -> bool:
    """Whether a hint allows one number or text, or None, and nothing else.

    ``namespace`` has the names in a hint that is written as text.
    """
    hint = getattr(hint, "__forward_arg__", hint)
    if isinstance(hint, str):
        try:
            return is_scalar(eval(hint, {**vars(typing), **namespace}), namespace)
        except Exception:  # such as a name that is imported for type checkers only
            return False
    origin, inner = typing.get_origin(hint), typing.get_args(hint)
    if origin in (typing.Union, types.UnionType):
        return all(is_scalar(option, namespace) for option in inner)
    if origin is typing.Annotated:
        return is_scalar(inner[0], namespace)
    is_class = origin is None and isinstance(hint, type)
    scalars = (numbers.Number, str, np.generic, type(None))
    return origin is typing.Literal or (is_class and issubclass(hint, scalars))
