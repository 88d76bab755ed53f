"""Four complex numbers as one value, which numba keeps in vector registers.

A tile treats the waves of all ports alike, but a loop over so few is too short for the compiler to
vectorise.
"""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

WAVES = 4
"""The complex numbers in a pack."""
FLOATS = 2 * WAVES

_VECTOR = ir.VectorType(ir.DoubleType(), FLOATS)
_INDEX = ir.IntType(32)
_SIGNS = ir.Constant(_VECTOR, [-1.0, 1.0] * WAVES)
_FUSED = ("contract",)


class _PackType(types.Type):
    pass


_PACK = _PackType("Pack")


@register_model(_PackType)
class _PackModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _shuffled(builder: Any, pack: Any, order: Sequence[int]) -> Any:
    indices = ir.Constant(ir.VectorType(_INDEX, len(order)), list(order))
    return builder.shuffle_vector(pack, pack, indices)


def _swapped(builder: Any, pack: Any) -> Any:
    return _shuffled(builder, pack, [k ^ 1 for k in range(FLOATS)])


def _repeated(builder: Any, number: Any) -> Any:
    first = builder.insert_element(ir.Constant(_VECTOR, None), number, _INDEX(0))
    return _shuffled(builder, first, [0] * FLOATS)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [values[1]])


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """Pack number `index` of a contiguous complex array, of any shape."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8)

    return _PACK(array, types.intp), code


@intrinsic
def store(typing: Any, array: Any, index: Any, pack: Any) -> Any:
    """The reverse of `load`."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values), align=8)
        return context.get_dummy_value()

    return types.void(array, types.intp, _PACK), code


@intrinsic
def zero(typing: Any) -> Any:
    return _PACK(), lambda *_: ir.Constant(_VECTOR, None)


@intrinsic
def added(typing: Any, left: Any, right: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fadd(*values, flags=_FUSED)

    return _PACK(_PACK, _PACK), code


@intrinsic
def turned(typing: Any, c: Any, s: Any, u: Any, v: Any) -> Any:
    """c u + j s v, for real c and s."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        c, s = (_repeated(builder, value) for value in values[:2])
        s = builder.fmul(s, _SIGNS)
        own = builder.fmul(c, values[2], flags=_FUSED)
        other = builder.fmul(s, _swapped(builder, values[3]), flags=_FUSED)
        return builder.fadd(own, other, flags=_FUSED)

    return _PACK(types.float64, types.float64, _PACK, _PACK), code


@intrinsic
def inner(typing: Any, left: Any, right: Any) -> Any:
    """The real part of Σ a* j u over all the numbers a and u of two tuples of packs."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        total, size = ir.Constant(_VECTOR, [-0.0] * FLOATS), FLOATS
        for k in range(len(left)):
            a, u = (builder.extract_value(value, k) for value in values)
            product = builder.fmul(a, _swapped(builder, u), flags=_FUSED)
            total = builder.fadd(total, product, flags=_FUSED)
        while (size := size // 2) > 1:
            halves = (_shuffled(builder, total, range(k, k + size)) for k in (0, size))
            total = builder.fadd(*halves)
        return builder.fsub(*(builder.extract_element(total, _INDEX(k)) for k in (1, 0)))

    return types.float64(left, right), code
