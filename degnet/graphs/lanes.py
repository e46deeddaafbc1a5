"""Sixteen single-precision numbers that a kernel handles at once.

LLVM maps them to whatever vector registers the processor has. No operation is fused or reordered, so every processor
gets the same bits, which a loop left to the vectoriser would not.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

import degnet.graphs.jit  # noqa: F401  (marks this file as a source of kernels)

WIDTH = 16
Singles = NDArray[np.float32]
Lanes: TypeAlias = Any
_Typed: TypeAlias = tuple[Any, Callable[..., Any]] | None  # a signature, and the function that emits its code

_VECTOR, _INDEX = ir.VectorType(ir.FloatType(), WIDTH), ir.IntType(32)
_ZEROS, _ONES = ir.Constant(_VECTOR, [0.0] * WIDTH), ir.Constant(_VECTOR, [1.0] * WIDTH)


class _LanesType(types.Type):
    pass


_LANES = _LanesType("Lanes")


@register_model(_LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def zeros(size: int) -> Singles:
    """An array that begins at a cache line."""
    room = np.zeros(size + WIDTH, dtype=np.float32)
    first = -room.ctypes.data % (4 * WIDTH) // 4
    return room[first : first + size]


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), _VECTOR.as_pointer())


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, len(order)), order))


@intrinsic
def load(typing: Any, array: Any, first: Any) -> _Typed:
    """array[first : first + WIDTH]"""
    return _LANES(array, types.int64), lambda *call: call[1].load(_address(*call), align=4)


@intrinsic
def store(typing: Any, array: Any, first: Any, lanes: Any) -> _Typed:
    """array[first : first + WIDTH] = lanes"""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=4)

    return types.void(array, types.int64, _LANES), emit


@intrinsic
def spread(typing: Any, number: Any) -> _Typed:
    """The number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _shuffled(builder, builder.insert_element(_ZEROS, args[0], _INDEX(0)), [0] * WIDTH)

    return _LANES(types.float32), emit


@intrinsic
def total(typing: Any, lanes: Any) -> _Typed:
    """The sum, by halves."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, half = args[0], WIDTH // 2
        while half:
            parts = (_shuffled(builder, vector, list(range(first, first + half))) for first in (0, half))
            vector, half = builder.fadd(*parts), half // 2
        return builder.extract_element(vector, _INDEX(0))

    return types.float32(_LANES), emit


@intrinsic
def positive(typing: Any, lanes: Any) -> _Typed:
    """1 in the lanes above zero, and 0 in the others."""
    return _LANES(_LANES), lambda _, b, __, args: b.select(b.fcmp_ordered(">", args[0], _ZEROS), _ONES, _ZEROS)


@intrinsic
def only(typing: Any, lanes: Any, bits: Any) -> _Typed:
    """The lanes whose bit is set, and 0 in the others."""
    flags = ir.VectorType(ir.IntType(1), WIDTH)
    return _LANES(_LANES, types.uint16), lambda _, b, __, args: b.select(b.bitcast(args[1], flags), args[0], _ZEROS)


def _pairwise(emit: Callable[[Any, Any, Any], Any]) -> Any:
    def operation(typing: Any, a: Any, b: Any) -> _Typed:
        return _LANES(_LANES, _LANES), lambda _, builder, __, args: emit(builder, *args)

    return intrinsic(operation)


def _teach(symbol: Any, instruction: str) -> None:
    operation = _pairwise(lambda builder, a, b: getattr(builder, instruction)(a, b))
    overload(symbol)(lambda a, b: (lambda a, b: operation(a, b)) if a == b == _LANES else None)


larger = _pairwise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
smaller = _pairwise(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_teach(operator.add, "fadd")
_teach(operator.sub, "fsub")
_teach(operator.mul, "fmul")
