"""Several numbers as one vector of the processor, in the compiled loops.

They are a value in each of several samples, or neighbours in one array. Numba does not make vectors
of such short loops, so this gives it a type for them. Nothing here checks an index.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.extending import models, overload, register_model

from reliability.arrays import LANES
from reliability.structure.compiled import compiled

intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic
"""It makes a function of one that gives its signature and builds its instructions."""

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _Lanes(types.Type):
    """The type, in Numba's eyes."""


_LANES = _Lanes("Lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """Lanes themselves, or a number in every lane."""
    if kind == _LANES:
        return value
    number, empty = context.cast(builder, value, kind, types.float64), _VECTOR(ir.Undefined)
    first = builder.insert_element(empty, number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), LANES)([0] * LANES))


def _access(stride: int) -> tuple[Any, Any]:
    """Functions that read and write a contiguous array, from so many times an index on."""

    def pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        index = context.cast(builder, arguments[1], signature.args[1], types.intp)
        place = builder.gep(data, [builder.mul(index, index.type(stride))])
        return builder.bitcast(place, _VECTOR.as_pointer())

    def read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(pointer(context, builder, signature, arguments), align=8)

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = _vector(context, builder, arguments[2], signature.args[2])
        builder.store(vector, pointer(context, builder, signature, arguments), align=8)

    return (
        intrinsic(lambda typing, array, index: (_LANES(array, index), read)),
        intrinsic(lambda typing, array, index, value: (types.void(array, index, value), write)),
    )


get, put = _access(LANES)
"""A row of an array that is as wide as the lanes."""

get_from, put_from = _access(1)
"""The entries from one on, counted through the whole array."""


def _lanewise(instruction: Callable[..., Any]) -> Callable[..., Any]:
    """The builder of a function that takes lanes or numbers, and gives lanes."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        return instruction(builder, *(_vector(context, builder, *pair) for pair in pairs))

    return build


@intrinsic
def each(typing: Any, number: Any) -> Any:
    """A number in every lane."""
    return _LANES(number), _lanewise(lambda builder, value: value)


@intrinsic
def if_less(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """In each lane `then` if left < right, and else `otherwise`, as with NaN."""

    def choose(builder: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", a, b), yes, no)

    return _LANES(left, right, then, otherwise), _lanewise(choose)


@compiled
def largest(a: Any, b: Any) -> Any:
    """The greater of two in each lane."""
    return if_less(a, b, b, a)


@compiled
def size(a: Any) -> Any:
    """The absolute value in each lane."""
    return largest(a, 0.0 - a)


@intrinsic
def total(typing: Any, lanes: Any) -> Any:
    """The sum of the lanes."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, numbers = arguments[0], ir.VectorType(ir.IntType(32), LANES)
        for power in range(LANES.bit_length() - 2, -1, -1):
            swapped = numbers([lane ^ 2**power for lane in range(LANES)])
            vector = builder.fadd(vector, builder.shuffle_vector(vector, vector, swapped))
        return builder.extract_element(vector, ir.IntType(32)(0))

    return types.float64(lanes), build


def _define(sign: Any, name: str) -> None:
    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        return _LANES(left, right), _lanewise(
            lambda builder, a, b: getattr(builder, name)(a, b, flags=["contract"])
        )

    @overload(sign)
    def choose(left, right):  # type: ignore[no-untyped-def]  # Numba wants the same signature twice
        return (lambda left, right: apply(left, right)) if _LANES in (left, right) else None


for _name, _sign in {"fadd": "add", "fsub": "sub", "fmul": "mul", "fdiv": "truediv"}.items():
    _define(getattr(operator, _sign), _name)
    _define(getattr(operator, f"i{_sign}"), _name)
