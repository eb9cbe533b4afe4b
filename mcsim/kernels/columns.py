"""Reading NumPy arrays of any layout into lanes, where they lie.

A column is three integers: its address, then the bytes from one replication to the next and from
one row to the next. A table of these stands for any number of arrays in any layouts, so a kernel
is compiled once and nothing is copied for it. ``batch.layout.Columns`` makes the tables.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from mcsim.kernels.compiler import allocating_helper, helper
from mcsim.kernels.lanes import _LANES, _VECTOR, LaneArray, Lanes, fma, magnitude, splat, where
from mcsim.seasonal.blocks import LANES

_DOUBLE = 8  # bytes


def _adjacent(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(builder.inttoptr(values[0], _VECTOR.as_pointer()), align=1)

    return _LANES(types.int64), generate


def _scattered(_: Any, address: Any, offsets: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        first = context.make_array(offsets)(context, builder, values[1]).data
        result = _VECTOR(ir.Undefined)
        for lane in map(ir.IntType(32), range(LANES)):
            place = builder.add(values[0], builder.load(builder.gep(first, [lane])))
            number = builder.load(builder.inttoptr(place, ir.DoubleType().as_pointer()), align=1)
            result = builder.insert_element(result, number, lane)
        return result

    return _LANES(types.int64, offsets), generate


def _any_lane(_: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        bits = ir.IntType(LANES)
        return builder.icmp_unsigned("!=", builder.bitcast(values[0], bits), bits(0))

    return types.boolean(mask), generate


def _power_of_two(_: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        bits = ir.VectorType(ir.IntType(64), LANES)
        exponent = builder.and_(builder.bitcast(values[0], bits), bits([0x7FF << 52] * LANES))
        return builder.bitcast(exponent, _VECTOR)

    return _LANES(_LANES), generate


adjacent: Any = intrinsic(_adjacent)  # the numbers that start at an address
scattered: Any = intrinsic(_scattered)  # the numbers at these offsets from an address
any_lane: Any = intrinsic(_any_lane)
power_of_two: Any = intrinsic(_power_of_two)  # the greatest that is not above the magnitude


@allocating_helper
def read(column: np.ndarray, members: np.ndarray, block: int, target: LaneArray) -> Lanes:
    """Fill ``target`` with one block of the rising ``members``, and return its sum of squares.

    The last member fills any spare lanes.
    """
    address, across, along = column[0], column[1], column[2]
    first, total = block * LANES, splat(0.0)
    last = min(first + LANES, len(members)) - 1
    if across == _DOUBLE and members[last] - members[first] == last - first == LANES - 1:
        address += members[first] * across
        for t in range(len(target)):
            target[t] = value = adjacent(address + t * along)
            total = fma(value, value, total)
        return total
    offsets = np.empty(LANES, np.int64)
    for lane in range(LANES):
        offsets[lane] = members[min(first + lane, last)] * across
    for t in range(len(target)):
        target[t] = value = scattered(address + t * along, offsets)
        total = fma(value, value, total)
    return total


@helper
def peak(y: LaneArray) -> Lanes:
    """The largest magnitude; NaN unless every value is finite."""
    largest = zero = splat(0.0)
    for t in range(len(y)):
        size = magnitude(y[t])
        largest = where(size > largest, size, largest)
        zero = fma(0.0, size, zero)  # zero times an infinity or a NaN is NaN
    return largest + zero
