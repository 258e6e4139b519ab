"""A Numba number type that is one value for each of eight cliques, and pointers to runs of them."""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.types.misc import CPointer
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from omloc.model.arrays import Floats

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


def packs(*shape: int) -> Floats:
    """Zeros (*shape, LANES), aligned as vector loads require."""
    size = int(np.prod(shape)) * LANES
    raw = np.zeros(size + LANES)
    start = -raw.ctypes.data % (8 * LANES) // 8
    return raw[start : start + size].reshape(*shape, LANES)


class _PackType(types.Type):
    def __init__(self) -> None:
        super().__init__("omloc_pack")


_PACK = _PackType()
_POINTER = CPointer(_PACK)


@register_model(_PackType)
class _PackModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


@intrinsic
def at(typing: Any, array: Any, row: Any) -> Any:
    """A pointer to `array[row, 0]`, for an array (rows, length, LANES) from `packs`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        view = context.make_array(array)(context, builder, values[0])
        offset = builder.mul(values[1], builder.extract_value(view.shape, 1))
        return builder.gep(builder.bitcast(view.data, _VECTOR.as_pointer()), [offset])

    return _POINTER(array, types.intp), emit


@intrinsic
def skip(typing: Any, pointer: Any, count: Any) -> Any:
    return _POINTER(_POINTER, types.intp), lambda context, builder, signature, values: builder.gep(
        values[0], values[1:]
    )


@intrinsic
def splat(typing: Any, value: Any) -> Any:
    """The same number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.insert_element(_VECTOR(ir.Undefined), values[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _PACK(types.float64), emit


@intrinsic
def root(typing: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{LANES}f64"), values
        )

    return _PACK(_PACK), emit


@intrinsic
def if_above(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Lane by lane, `then if left > right else otherwise`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *values[:2]), *values[2:])

    return _PACK(_PACK, _PACK, _PACK, _PACK), emit


@intrinsic
def all_positive(typing: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", values[0], _VECTOR(None)), ir.IntType(LANES))
        return builder.icmp_unsigned("==", bits, bits.type(-1))

    return types.boolean(_PACK), emit


def _define(operations: tuple[Any, Any], instruction: str) -> None:
    for operation in operations:
        type_callable(operation)(
            lambda context: lambda left, right: _PACK if left == right == _PACK else None
        )
        lower_builtin(operation, _PackType, _PackType)(
            # "contract" lets a multiplication and an addition fuse, and changes nothing else.
            lambda context, builder, signature, values: getattr(builder, instruction)(
                *values, flags=("contract",)
            )
        )


_define((operator.add, operator.iadd), "fadd")
_define((operator.sub, operator.isub), "fsub")
_define((operator.mul, operator.imul), "fmul")
_define((operator.truediv, operator.itruediv), "fdiv")
