"""Calling a user's jitted function on each replication, with no Python in between."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import overload

from mcsim.core.functions import UserFunction
from mcsim.seasonal.blocks import LANES

# Compiled anew for each function, so there is nothing to cache on disk.
_loop: Any = numba.njit(nogil=True)


def in_order(function: UserFunction, first: Sequence[Any], keywords: Mapping[str, Any]) -> tuple:
    """The arguments after the ``first`` ones, since compiled code cannot unpack keywords."""
    bound = function.signature().bind(*first, **keywords)
    bound.apply_defaults()
    return tuple(bound.arguments.values())[len(first) :]


def _store(out: np.ndarray, result: Any) -> None:
    """Write a number, a tuple of numbers or an array into ``out``, which it must fill.

    This is only a name for compiled code to call; ``_store_by_type`` gives its body.
    """
    raise NotImplementedError


@overload(_store, strict=False)
def _store_by_type(out: Any, result: Any) -> Callable[..., None] | None:
    def number(out: np.ndarray, result: Any) -> None:
        out[0] = result

    def mixed_tuple(out: np.ndarray, result: Any) -> None:
        i = 0
        for value in numba.literal_unroll(result):
            out[i] = value
            i += 1  # noqa: SIM113 (an unrolled loop cannot enumerate)

    def sequence(out: np.ndarray, result: Any) -> None:
        if len(result) != len(out):
            raise ValueError("the number of statistics has changed")
        for i in range(len(out)):
            out[i] = result[i]

    if isinstance(result, types.Number | types.Boolean):
        return number
    if isinstance(result, types.UniTuple | types.Array | types.NamedUniTuple):
        return sequence
    return mixed_tuple if isinstance(result, types.BaseTuple) else None


@_loop
def on_series(function: Any, y: np.ndarray, arguments: tuple, out: np.ndarray) -> None:
    """``function(series, *arguments)`` for y (block, time, lane), into ``out`` (replication, :)."""
    series = np.empty(y.shape[1])
    for block in range(len(y)):
        for lane in range(LANES):
            for t in range(len(series)):
                series[t] = y[block, t, lane]
            _store(out[block * LANES + lane], function(series, *arguments))


@_loop
def on_panels(function: Any, y: np.ndarray, arguments: tuple, out: np.ndarray) -> None:
    """The same for y (block, unit, time, lane); the function gets (time, unit)."""
    panel = np.empty((y.shape[2], y.shape[1]))
    for block in range(len(y)):
        for lane in range(LANES):
            for unit in range(y.shape[1]):
                for t in range(len(panel)):
                    panel[t, unit] = y[block, unit, t, lane]
            _store(out[block * LANES + lane], function(panel, *arguments))


@_loop
def draw(function: Any, rng: Any, nobs: int, arguments: tuple, out: np.ndarray) -> None:
    """``function(rng, nobs, *arguments)`` into each row of ``out``."""
    for replication in range(len(out)):
        values = function(rng, nobs, *arguments)
        if values.shape != out.shape[1:]:
            raise ValueError("the shape has changed")
        flat, row = values.ravel(), out[replication].ravel()
        for i in range(len(row)):
            row[i] = flat[i]
