"""A Numba number type that holds one value for each of 16 replications.

Each of the 16 places is a *lane*, and belongs to one replication. Adding two such numbers adds
them lane by lane, in SIMD instructions. So code that is written for one series computes a *block*
of 16 series at once. This kernel sums the positive values of each series:

>>> import numpy as np
>>> from mcsim.kernels.compiler import kernel
>>> @kernel
... def positive_sums(y, out):  # y is (block, time, lane), and out is (block, lane)
...     for block in range(len(y)):
...         series = lanes(y[block])  # series[t] holds the 16 replications' values at time t
...         total = splat(0.0)  # zero in every lane
...         for t in range(len(series)):
...             total += where(series[t] > 0.0, series[t], 0.0)
...         lanes(out)[block] = total
>>> y, out = np.random.default_rng(0).standard_normal((3, 100, 16)), np.empty((3, 16))
>>> positive_sums(y, out)
>>> np.allclose(out, np.maximum(y, 0).sum(axis=1))
True

All lanes take the same path through the code, so an ``if`` cannot depend on their values. A
comparison gives a *mask*, which is true or false in each lane, and ``where`` chooses by it.

Compiled code has these operations. Plain numbers mix freely with lanes in them.

``lanes(array)``
    A view of a C-ordered float array whose last axis has 16 entries, without that axis.
``vector(length)``, ``matrix(rows, columns)``
    New arrays of lanes, filled with zeros.
``splat(x)``
    The plain number x in every lane.
``+ - * /``, ``sqrt(x)``, ``magnitude(x)``
    As usual; the last is the absolute value.
``fma(a, b, c)``
    a·b + c, rounded once if the CPU can do that. ``scalar_fma`` rounds plain numbers alike.
``power_of_two(x)``
    The greatest power of two that is not above the absolute value.
``< > ==``, and ``&`` between masks
    Masks. Every comparison with NaN is false.
``where(mask, a, b)``
    a in the lanes where the mask is true, and b in the others.
``parts(array)``
    A view of an array of lanes with one more axis, of ``PARTS`` that each have some of the lanes.
    A loop with many sums takes a part at a time, so that they fit in the registers. Parts have
    only ``fma``, and ``no_part()`` is their zero.
``any_lane(mask)``
    A plain bool, by which a block can skip work that none of its lanes needs.

The type is an LLVM vector, so nothing relies on the auto-vectoriser or on fast-math. No arithmetic
mixes lanes: a replication's result depends neither on its neighbours nor on the CPU's vector width.

The rest of this file teaches Numba the type; writing a kernel needs none of it. An ``intrinsic`` is
made from a function that gets the arguments' types, and returns the call's signature together with
a function that emits its LLVM instructions.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from mcsim.kernels.compiler import HAS_AVX512, allocating_helper
from mcsim.seasonal.blocks import CACHE_LINE, LANES

# For annotations: one value in every lane, and an array of such values.
Lanes = Any
LaneArray = Any

LLVM_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_ITEM_BYTES = 8 * LANES  # a double in each lane
_EXPONENT_BITS = 0x7FF << 52  # of a double
_ROWS_AT_ONCE = 4  # the most rows that an unrolled loop reads and writes in one pass
PARTS = 1 if HAS_AVX512 else 4


class _VectorType(types.Type):
    def __init__(self, name: str, item: Any, bits: int, count: int = LANES) -> None:
        self.bitwidth, self.llvm = bits * count, ir.VectorType(item, count)
        super().__init__(name)


LANES_TYPE = _VectorType("lanes", ir.DoubleType(), bits=64)
_PART_TYPE = _VectorType("some_lanes", ir.DoubleType(), bits=64, count=LANES // PARTS)
_MASK_TYPE = _VectorType("lane_mask", ir.IntType(1), bits=1)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, kind.llvm)


def _broadcast(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments as vectors: a plain number is copied into every lane."""
    vectors, count = [], signature.return_type.llvm.count
    empty = ir.VectorType(ir.DoubleType(), count)(ir.Undefined)
    for kind, value in zip(signature.args, values, strict=True):
        if not isinstance(kind, _VectorType):
            number = context.cast(builder, value, kind, types.float64)
            first = builder.insert_element(empty, number, ir.IntType(32)(0))
            all_from_lane_zero = ir.VectorType(ir.IntType(32), count)(None)
            value = builder.shuffle_vector(first, first, all_from_lane_zero)
        vectors.append(value)
    return vectors


def _generator(emit: Callable[..., Any]) -> Callable[..., Any]:
    """The code generator that Numba wants, from an ``emit(builder, *vectors)``."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *_broadcast(context, builder, signature, values))

    return generate


def _llvm_function(name: str) -> Callable[..., Any]:
    """An ``emit`` that calls one of LLVM's own functions on vectors."""

    def emit(builder: Any, *vectors: Any) -> Any:
        vector = vectors[0].type
        kind = ir.FunctionType(vector, [vector] * len(vectors))
        function = builder.module.declare_intrinsic(f"llvm.{name}.v{vector.count}f64", fnty=kind)
        return builder.call(function, vectors)

    return emit


def _define_operators(operators: list[Any], result: _VectorType, emit: Callable[..., Any]) -> None:
    """Emitted in place; Numba's ``overload`` would compile a function for each pair of types."""

    def typer(a: Any, b: Any) -> Any:
        return result if isinstance(a, _VectorType) or isinstance(b, _VectorType) else None

    for function in operators:
        type_callable(function)(lambda context: typer)
        lower_builtin(function, _VectorType, _VectorType)(_generator(emit))
        for number in (types.Number, types.Boolean):
            lower_builtin(function, _VectorType, number)(_generator(emit))
            lower_builtin(function, number, _VectorType)(_generator(emit))


_define_operators([operator.add, operator.iadd], LANES_TYPE, ir.IRBuilder.fadd)
_define_operators([operator.sub, operator.isub], LANES_TYPE, ir.IRBuilder.fsub)
_define_operators([operator.mul, operator.imul], LANES_TYPE, ir.IRBuilder.fmul)
_define_operators([operator.truediv, operator.itruediv], LANES_TYPE, ir.IRBuilder.fdiv)
_define_operators([operator.lt], _MASK_TYPE, lambda builder, a, b: builder.fcmp_ordered("<", a, b))
_define_operators([operator.gt], _MASK_TYPE, lambda builder, a, b: builder.fcmp_ordered(">", a, b))
_define_operators([operator.eq], _MASK_TYPE, lambda builder, a, b: builder.fcmp_ordered("==", a, b))
_define_operators([operator.and_], _MASK_TYPE, ir.IRBuilder.and_)
type_callable(operator.neg)(lambda context: lambda a: LANES_TYPE if a == LANES_TYPE else None)
lower_builtin(operator.neg, _VectorType)(_generator(ir.IRBuilder.fneg))


def _splat(_: Any, value: Any) -> Any:
    return LANES_TYPE(value), _generator(lambda builder, vector: vector)


def _fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    kind = _PART_TYPE if c == _PART_TYPE else LANES_TYPE
    return kind(a, b, c), _generator(_llvm_function("fmuladd"))


def _no_part(_: Any) -> Any:
    return _PART_TYPE(), lambda *_: _PART_TYPE.llvm(None)


def _scalar_fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [ir.DoubleType()] * 3)
        function = builder.module.declare_intrinsic("llvm.fmuladd.f64", fnty=kind)
        return builder.call(function, values)

    return types.float64(types.float64, types.float64, types.float64), generate


def _sqrt(_: Any, value: Any) -> Any:
    return LANES_TYPE(value), _generator(_llvm_function("sqrt"))


def _magnitude(_: Any, value: Any) -> Any:
    return LANES_TYPE(value), _generator(_llvm_function("fabs"))


def _where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    return LANES_TYPE(mask, chosen, otherwise), _generator(ir.IRBuilder.select)


def _any_lane(_: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        bits = ir.IntType(LANES)
        return builder.icmp_unsigned("!=", builder.bitcast(values[0], bits), bits(0))

    return types.boolean(mask), generate


def _power_of_two(_: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        bits = ir.VectorType(ir.IntType(64), LANES)
        exponent = builder.and_(builder.bitcast(values[0], bits), bits([_EXPONENT_BITS] * LANES))
        return builder.bitcast(exponent, LLVM_VECTOR)

    return LANES_TYPE(LANES_TYPE), generate


def _items(builder: Any, values: Any) -> list[Any]:
    """Those of a compiled tuple."""
    return [builder.extract_value(values, i) for i in range(len(values.type))]


def _view(array: Any, viewed: Any, axes: Callable[..., Any], item_bytes: int) -> Any:
    """The memory of ``array`` as the type ``viewed``; ``axes`` makes its shape and strides."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        source = context.make_array(array)(context, builder, values[0])
        view = context.make_array(viewed)(context, builder)
        number = partial(context.get_constant, types.intp)
        shape, strides = axes(
            _items(builder, source.shape), _items(builder, source.strides), number
        )
        context.populate_array(
            view,
            data=builder.bitcast(source.data, view.data.type),
            shape=shape,
            strides=strides,
            itemsize=number(item_bytes),
            meminfo=source.meminfo,
        )
        if context.enable_nrt:  # references are counted, and the view is one more
            context.nrt.incref(builder, array, values[0])
        return view._getvalue()

    return viewed(array), generate


def _lanes(_: Any, array: Any) -> Any:
    if array.dtype != types.float64 or array.layout != "C":
        return None
    viewed = types.Array(LANES_TYPE, array.ndim - 1, "C", aligned=False)
    return _view(array, viewed, lambda shape, strides, _: (shape[:-1], strides[:-1]), _ITEM_BYTES)


def _parts(_: Any, array: Any) -> Any:
    if array.dtype != LANES_TYPE or array.layout != "C":
        return None
    viewed, size = types.Array(_PART_TYPE, array.ndim + 1, "C", aligned=False), _ITEM_BYTES // PARTS

    def axes(shape: list[Any], strides: list[Any], number: Any) -> Any:
        return [*shape, number(PARTS)], [*strides, number(size)]

    return _view(array, viewed, axes, size)


splat: Any = intrinsic(_splat)
fma: Any = intrinsic(_fma)
scalar_fma: Any = intrinsic(_scalar_fma)
sqrt: Any = intrinsic(_sqrt)
magnitude: Any = intrinsic(_magnitude)
power_of_two: Any = intrinsic(_power_of_two)
where: Any = intrinsic(_where)
any_lane: Any = intrinsic(_any_lane)
lanes: Any = intrinsic(_lanes)
parts: Any = intrinsic(_parts)
no_part: Any = intrinsic(_no_part)


def _allocate(_: Any, shape: Any) -> Any:
    """``np.zeros`` and ``reshape`` would take a second to compile."""
    kind = types.Array(LANES_TYPE, len(shape), "C", aligned=False)

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        lengths = _items(builder, values[0])
        itemsize = size = context.get_constant(types.intp, _ITEM_BYTES)
        strides: list[Any] = []
        for length in reversed(lengths):
            strides.insert(0, size)
            size = builder.mul(size, length)
        # A vector load that straddles two cache lines costs double.
        memory = context.nrt.meminfo_alloc_aligned(builder, size, CACHE_LINE)
        data = context.nrt.meminfo_data(builder, memory)
        memset = builder.module.declare_intrinsic("llvm.memset", [data.type, size.type])
        zero, is_volatile = ir.IntType(8)(0), ir.IntType(1)(False)
        builder.call(memset, [data, zero, size, is_volatile])
        array = context.make_array(kind)(context, builder)
        data = builder.bitcast(data, array.data.type)
        context.populate_array(
            array, data=data, shape=lengths, strides=strides, itemsize=itemsize, meminfo=memory
        )
        return array._getvalue()

    return kind(shape), generate


_zeros: Any = intrinsic(_allocate)


@allocating_helper
def vector(length: int) -> LaneArray:
    """Scratch space, filled with zeros."""
    return _zeros((length,))


@allocating_helper
def matrix(rows: int, columns: int) -> LaneArray:
    """The same, with spare rows at the end so that unrolled loops need no remainder."""
    passes = (rows + _ROWS_AT_ONCE - 1) // _ROWS_AT_ONCE
    return _zeros((passes * _ROWS_AT_ONCE, columns))
