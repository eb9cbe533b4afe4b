"""A Numba number type that holds one value for each of 16 replications.

It is an LLVM vector, so a kernel reads as the scalar algorithm while every operation is a SIMD
instruction, with no reliance on the auto-vectoriser or on fast-math. Lanes never mix, so a
replication's result does not depend on its neighbours or on the CPU's vector width.

``lanes(array)`` views a float array whose last axis has 16 entries as an array of this type.
Arithmetic mixes it freely with plain numbers, and comparisons give a mask for ``where``.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from mcsim.kernels.compiler import allocating_helper
from mcsim.seasonal.blocks import CACHE_LINE, LANES

# For annotations: one value in every lane, and an array of such values.
Lanes = Any
LaneArray = Any

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _VectorType(types.Type):
    def __init__(self, name: str, bits: int) -> None:
        self.bitwidth = bits * LANES
        super().__init__(name)


_LANES, _MASK = _VectorType("lanes", 64), _VectorType("lane_mask", 1)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        llvm_type = _VECTOR if kind == _LANES else ir.VectorType(ir.IntType(1), LANES)
        super().__init__(manager, kind, llvm_type)


def _broadcast(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    vectors = []
    for kind, value in zip(signature.args, values, strict=True):
        if not isinstance(kind, _VectorType):
            number = context.cast(builder, value, kind, types.float64)
            first = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
            value = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))
        vectors.append(value)
    return vectors


def _generator(emit: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, values: emit(
        builder, *_broadcast(context, builder, signature, values)
    )


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *vectors: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(vectors))
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
        return builder.call(function, vectors)

    return emit


def _define(operators: list[Any], result: _VectorType, emit: Callable[..., Any]) -> None:
    """Emitted in place; Numba's ``overload`` would compile a function for each pair of types."""

    def typer(a: Any, b: Any) -> Any:
        return result if isinstance(a, _VectorType) or isinstance(b, _VectorType) else None

    for function in operators:
        type_callable(function)(lambda context: typer)
        lower_builtin(function, _VectorType, _VectorType)(_generator(emit))
        for number in (types.Number, types.Boolean):
            lower_builtin(function, _VectorType, number)(_generator(emit))
            lower_builtin(function, number, _VectorType)(_generator(emit))


_define([operator.add, operator.iadd], _LANES, ir.IRBuilder.fadd)
_define([operator.sub, operator.isub], _LANES, ir.IRBuilder.fsub)
_define([operator.mul, operator.imul], _LANES, ir.IRBuilder.fmul)
_define([operator.truediv, operator.itruediv], _LANES, ir.IRBuilder.fdiv)
_define([operator.lt], _MASK, lambda builder, a, b: builder.fcmp_ordered("<", a, b))
_define([operator.gt], _MASK, lambda builder, a, b: builder.fcmp_ordered(">", a, b))
_define([operator.eq], _MASK, lambda builder, a, b: builder.fcmp_ordered("==", a, b))
_define([operator.and_], _MASK, ir.IRBuilder.and_)
type_callable(operator.neg)(lambda context: lambda a: _LANES if a == _LANES else None)
lower_builtin(operator.neg, _VectorType)(_generator(ir.IRBuilder.fneg))


def _splat(_: Any, value: Any) -> Any:
    return _LANES(value), _generator(lambda builder, vector: vector)


def _fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    return _LANES(a, b, c), _generator(_llvm("fmuladd"))


def _scalar_fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [ir.DoubleType()] * 3)
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.fmuladd.f64")
        return builder.call(function, values)

    return types.float64(types.float64, types.float64, types.float64), generate


def _sqrt(_: Any, value: Any) -> Any:
    return _LANES(value), _generator(_llvm("sqrt"))


def _magnitude(_: Any, value: Any) -> Any:
    return _LANES(value), _generator(_llvm("fabs"))


def _where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    return _LANES(mask, chosen, otherwise), _generator(ir.IRBuilder.select)


def _lanes(_: Any, array: Any) -> Any:
    if array.dtype != types.float64 or array.layout != "C":
        return None
    viewed = types.Array(_LANES, array.ndim - 1, "C", aligned=False)

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        source = context.make_array(array)(context, builder, values[0])
        view = context.make_array(viewed)(context, builder)
        context.populate_array(
            view,
            data=builder.bitcast(source.data, view.data.type),
            shape=cgutils.unpack_tuple(builder, source.shape)[:-1],
            strides=cgutils.unpack_tuple(builder, source.strides)[:-1],
            itemsize=context.get_constant(types.intp, 8 * LANES),
            meminfo=source.meminfo,
        )
        return impl_ret_borrowed(context, builder, viewed, view._getvalue())

    return viewed(array), generate


splat: Any = intrinsic(_splat)  # a number in every lane
fma: Any = intrinsic(_fma)  # a * b + c
scalar_fma: Any = intrinsic(_scalar_fma)  # the same on plain numbers, rounded alike
sqrt: Any = intrinsic(_sqrt)
magnitude: Any = intrinsic(_magnitude)
where: Any = intrinsic(_where)
lanes: Any = intrinsic(_lanes)


def _allocate(_: Any, shape: Any) -> Any:
    """``np.zeros`` and ``reshape`` would take a second to compile."""
    kind = types.Array(_LANES, len(shape), "C", aligned=False)

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        lengths = cgutils.unpack_tuple(builder, values[0])
        itemsize = size = context.get_constant(types.intp, 8 * LANES)
        strides: list[Any] = []
        for length in reversed(lengths):
            strides.insert(0, size)
            size = builder.mul(size, length)
        # A vector load that straddles two cache lines costs double.
        memory = context.nrt.meminfo_alloc_aligned(builder, size, CACHE_LINE)
        data = context.nrt.meminfo_data(builder, memory)
        cgutils.memset(builder, data, size, 0)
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
    """Zeroed scratch space, with rows rounded up to the four that loops take at once."""
    return _zeros(((rows + 3) // 4 * 4, columns))
