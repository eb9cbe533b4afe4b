"""Reading NumPy arrays of any layout into lanes, without rearranging them first.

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
from mcsim.kernels.lanes import (
    LANES_TYPE,
    LLVM_VECTOR,
    LaneArray,
    Lanes,
    fma,
    magnitude,
    splat,
    where,
)
from mcsim.seasonal.blocks import LANES

_DOUBLE_BYTES = 8


def _adjacent(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(builder.inttoptr(values[0], LLVM_VECTOR.as_pointer()), align=1)

    return LANES_TYPE(types.int64), generate


def _scattered(_: Any, address: Any, offsets: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        first = context.make_array(offsets)(context, builder, values[1]).data
        result = LLVM_VECTOR(ir.Undefined)
        for lane in map(ir.IntType(32), range(LANES)):
            place = builder.add(values[0], builder.load(builder.gep(first, [lane])))
            number = builder.load(builder.inttoptr(place, ir.DoubleType().as_pointer()), align=1)
            result = builder.insert_element(result, number, lane)
        return result

    return LANES_TYPE(types.int64, offsets), generate


adjacent: Any = intrinsic(_adjacent)  # the numbers that start at an address
scattered: Any = intrinsic(_scattered)  # the numbers at these offsets from an address


@allocating_helper
def read(column: np.ndarray, members: np.ndarray, block: int, target: LaneArray) -> Lanes:
    """Fill ``target`` with one block of a column, and return its sum of squares.

    ``members`` numbers the replications to read, in rising order. The last fills any spare lanes.
    """
    address, across, along = column[0], column[1], column[2]
    first = block * LANES
    last = min(first + LANES, len(members)) - 1
    total = splat(0.0)
    is_full = last - first == LANES - 1
    has_no_gap = members[last] - members[first] == last - first
    if across == _DOUBLE_BYTES and is_full and has_no_gap:  # one load fills all lanes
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
