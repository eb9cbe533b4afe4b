"""NumPy's SFC64 generator and its ziggurat in one loop, with the state in registers.

The numbers, and the state that they leave, are those of ``Generator.standard_normal`` bit for bit.

The ziggurat covers the right half of the normal density with 256 horizontal layers of equal area,
and draws a point in one of them. Nearly every point falls in its layer's core, which is wholly
under the curve. One in the rest of a layer is kept only if it is under the curve too, and the rest
of the lowest layer stands for the tail.
"""

import math
from pathlib import Path
from typing import Any

import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.lanes import scalar_fma

State = tuple[np.uint64, np.uint64, np.uint64, np.uint64]

# A core ends at a whole number below 2⁵², which a double holds exactly.
# Given a path, loadtxt would fail in a working directory that has been deleted.
_lines = Path(__file__).with_name("ziggurat.txt").read_text("utf-8").splitlines()
_widths, _cores, _HEIGHTS = np.loadtxt(_lines).T.copy()

# Of a random word, 8 bits choose a layer, the next a sign, and the next 52 a place in the layer.
# The tables have a line for each layer and sign, and are scaled so that the place needs no shift.
_LINE_BITS = 9
_LAYER = np.uint64(0xFF)
_LINE = np.uint64(2**_LINE_BITS - 1)
_PLACE = np.uint64((2**52 - 1) << _LINE_BITS)
_WIDTHS = np.concatenate([_widths, -_widths]) / 2**_LINE_BITS
_CORES = np.tile(_cores.astype(np.uint64), 2) << np.uint64(_LINE_BITS)  # where each core ends
_TAIL_START = float(_widths[-1]) * 2**52
_TAIL_SCALE = 1 / _TAIL_START
_TAIL_SIGN = np.uint64(1 << 17)  # the bit from which NumPy takes the sign of a draw in the tail
_ONE = np.uint64(1)  # Numba makes a float of the sum of a signed and an unsigned integer


def _likely(_: Any, condition: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        bit = ir.IntType(1)
        kind = ir.FunctionType(bit, [bit, bit])
        expect = builder.module.declare_intrinsic("llvm.expect.i1", fnty=kind)
        return builder.call(expect, [values[0], bit(1)])

    return condition(condition), generate


likely: Any = intrinsic(_likely)  # the other branch is then laid out of the loop's way


def fill(rng: np.random.Generator, out: np.ndarray, lag: int, coefficient: float) -> None:
    """``standard_normal(out=out)`` of an SFC64; then in each row, x(i) += coefficient·x(i − lag).

    The recursion costs next to nothing here; a pass of its own would have to wait for memory.
    """
    state = rng.bit_generator.state
    before_the_start = np.zeros(min(lag, out.shape[1]))
    _fill(state["state"]["state"], out, before_the_start, float(coefficient))
    rng.bit_generator.state = state


@kernel
def _fill(words: np.ndarray, out: np.ndarray, zeros: np.ndarray, coefficient: float) -> None:
    state = words[0], words[1], words[2], words[3]
    for i in range(len(out)):
        row = out[i]
        state = _draw(state, 0.0, zeros, row[: len(zeros)])
        state = _draw(state, coefficient, row, row[len(zeros) :])
    words[0], words[1], words[2], words[3] = state


@helper
def _draw(state: State, coefficient: float, past: np.ndarray, out: np.ndarray) -> State:
    """``out[i] = coefficient · past[i]`` plus a normal."""
    i, count = np.uint64(0), np.uint64(len(out))
    while i < count:
        word, state = _next_word(state)
        line, place = word & _LINE, word & _PLACE
        x = np.int64(place) * _WIDTHS[line]
        out[i] = scalar_fma(coefficient, past[i], x)
        if likely(place < _CORES[line]):  # all but 1.5% of the time
            i += _ONE
        elif word & _LAYER:
            layer = word & _LAYER
            uniform, state = _next_uniform(state)
            height = (_HEIGHTS[layer - _ONE] - _HEIGHTS[layer]) * uniform + _HEIGHTS[layer]
            is_accepted = height < math.exp(-0.5 * x * x)
            i += np.uint64(is_accepted)  # the CPU could not predict an ``if`` here
        else:
            size, state = _tail(state)
            out[i] = scalar_fma(coefficient, past[i], -size if word & _TAIL_SIGN else size)
            i += _ONE
    return state


@helper
def _next_word(state: State) -> tuple[np.uint64, State]:
    """One step of SFC64. The shifts are part of its definition."""
    a, b, c, counter = state
    word = a + b + counter
    new_a = b ^ (b >> np.uint64(11))
    new_b = c + (c << np.uint64(3))
    rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
    return word, (new_a, new_b, rotated + word, counter + _ONE)


@helper
def _next_uniform(state: State) -> tuple[np.float64, State]:
    """A number in [0, 1) from a word's top 53 bits, which is as many as a double holds."""
    word, state = _next_word(state)
    return np.int64(word >> np.uint64(11)) * 2.0**-53, state


@helper
def _tail(state: State) -> tuple[float, State]:
    """Marsaglia's method for the part beyond the lowest layer."""
    while True:
        first, state = _next_uniform(state)
        second, state = _next_uniform(state)
        x, y = -_TAIL_SCALE * math.log1p(-first), -math.log1p(-second)
        if y + y > x * x:
            return _TAIL_START + x, state
