"""NumPy's SFC64 generator and its ziggurat in one loop, with the state in registers.

The numbers, and the state that they leave, are those of ``Generator.standard_normal`` bit for bit.
"""

import math

import numpy as np
from numba.np.random import _constants as ziggurat

from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.lanes import lanes
from mcsim.kernels.processes import autoregress, autoregress_block

State = tuple[np.uint64, np.uint64, np.uint64, np.uint64]

# Of a random word, 8 bits choose a layer, the next a sign, and the next 52 a place in the layer.
# The tables have a line for each layer and sign, and are scaled so that the place needs no shift.
_LAYER, _LINE, _PLACE = np.uint64(0xFF), np.uint64(0x1FF), np.uint64((2**52 - 1) << 9)
_WIDTHS = np.concatenate([ziggurat.wi_double, -ziggurat.wi_double]) / 2**9
_CORES = np.tile(ziggurat.ki_double, 2) << np.uint64(9)  # a place below this is under the curve
_HEIGHTS = ziggurat.fi_double
_TAIL_START, _TAIL_SCALE = ziggurat.ziggurat_nor_r, ziggurat.ziggurat_nor_inv_r
_TAIL_SIGN = np.uint64(1 << 17)
_ONE = np.uint64(1)  # Numba makes a float of the sum of a signed and an unsigned integer


def fill(
    rng: np.random.Generator, out: np.ndarray, powers: np.ndarray, coefficients: np.ndarray
) -> None:
    """``rng.standard_normal(out=out)`` for (block, time, lane), and then ``autoregress``."""
    bits = rng.bit_generator
    if not isinstance(bits, np.random.SFC64):
        autoregress(rng.standard_normal(out=out), powers, coefficients)
        return
    state = bits.state
    flat = out.reshape(len(out), out.shape[1] * out.shape[2])
    _fill(state["state"]["state"], flat, out, powers, coefficients)
    bits.state = state


@kernel
def _fill(
    words: np.ndarray, flat: np.ndarray, y: np.ndarray, powers: np.ndarray, coefficients: np.ndarray
) -> None:
    """``flat`` and ``y`` are the same memory. A block is filtered while it is still in cache."""
    state = words[0], words[1], words[2], words[3]
    for block in range(len(y)):
        state = _draw(state, flat[block])
        autoregress_block(lanes(y[block]), powers, coefficients)
    words[0], words[1], words[2], words[3] = state


@helper
def _draw(state: State, out: np.ndarray) -> State:
    i = 0
    while True:
        i, word, state = _draw_from_cores(state, out, i)
        if i == len(out):
            return state
        layer = word & _LAYER
        if layer:
            uniform, state = _next_uniform(state)
            height = (_HEIGHTS[layer - _ONE] - _HEIGHTS[layer]) * uniform + _HEIGHTS[layer]
            i += height < math.exp(-0.5 * out[i] * out[i])  # a branch here would be a coin toss
        else:
            size, state = _tail(state)
            out[i] = -size if word & _TAIL_SIGN else size
            i += 1


@helper
def _draw_from_cores(state: State, out: np.ndarray, start: int) -> tuple[int, np.uint64, State]:
    """Go on until a word falls outside its layer's core, as one in 70 does; return where."""
    for i in range(start, len(out)):
        word, state = _next_word(state)
        line, place = word & _LINE, word & _PLACE
        out[i] = np.int64(place) * _WIDTHS[line]
        if place >= _CORES[line]:
            return i, word, state
    return len(out), _ONE, state


@helper
def _next_word(state: State) -> tuple[np.uint64, State]:
    a, b, c, counter = state
    word = a + b + counter
    rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
    return word, (b ^ (b >> np.uint64(11)), c + (c << np.uint64(3)), rotated + word, counter + _ONE)


@helper
def _next_uniform(state: State) -> tuple[np.float64, State]:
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
