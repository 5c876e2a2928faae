"""A few neighbouring numbers of an array, which the processor adds or multiplies in one instruction.

The functions say in plain Python what is done. In a kernel, numba puts the same in LLVM's own terms in
their place. There a vector has `+`, `-`, a number times it, and `[]`. A plain loop over such short rows
takes a third longer, since it checks for overlap and has a scalar tail.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 8  # numbers at a time; a power of two
OVERRUN = 2 * WIDTH  # a row that is taken WIDTH at a time is passed by less than this
_FUSED = ["contract"]  # a product and a sum may be one instruction


def load(array: np.ndarray, at: int | np.integer) -> np.ndarray:
    """WIDTH numbers of the flattened array."""
    return array.flat[at : at + WIDTH]


def add_to(array: np.ndarray, at: int, vector: np.ndarray) -> None:
    array.flat[at : at + WIDTH] += vector


class _Vector(types.Type):
    def __init__(self, number: types.Type) -> None:
        super().__init__(f"vector of {number}")
        self.number = number


@register_model(_Vector)
class _InRegister(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(
            manager, vector, ir.VectorType(manager.lookup(vector.number).get_value_type(), WIDTH)
        )


# The type of each operation's result; None if it is not on a vector.
_RESULTS: dict[Any, Callable[..., Any]] = {
    load: lambda array, at: _Vector(array.dtype),
    add_to: lambda array, at, vector: types.void,
    operator.add: lambda a, b: a if isinstance(a, _Vector) else None,
    operator.sub: lambda a, b: a if isinstance(a, _Vector) else None,
    operator.mul: lambda a, b: b if isinstance(b, _Vector) else None,
    operator.getitem: lambda a, b: a.number if isinstance(a, _Vector) else None,
}


def _declare(operation: Any) -> None:
    type_callable(operation)(lambda _: _RESULTS[operation])


for _operation in _RESULTS:
    _declare(_operation)


def _address(context: Any, builder: ir.IRBuilder, array: types.Array, arguments: list[ir.Value]) -> ir.Value:
    data = context.make_array(array)(context, builder, arguments[0]).data
    vector = context.get_value_type(_Vector(array.dtype))
    return builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())


@lower_builtin(load, types.Array, types.Integer)
def _load(context: Any, builder: ir.IRBuilder, signature: Any, arguments: list[ir.Value]) -> ir.Value:
    return builder.load(_address(context, builder, signature.args[0], arguments), align=1)


@lower_builtin(add_to, types.Array, types.Integer, _Vector)
def _add_to(context: Any, builder: ir.IRBuilder, signature: Any, arguments: list[ir.Value]) -> None:
    address = _address(context, builder, signature.args[0], arguments)
    builder.store(builder.fadd(builder.load(address, align=1), arguments[2], flags=_FUSED), address, align=1)


@lower_builtin(operator.add, _Vector, _Vector)
def _add(context: Any, builder: ir.IRBuilder, signature: Any, arguments: list[ir.Value]) -> ir.Value:
    return builder.fadd(*arguments, flags=_FUSED)


@lower_builtin(operator.sub, _Vector, _Vector)
def _subtract(context: Any, builder: ir.IRBuilder, signature: Any, arguments: list[ir.Value]) -> ir.Value:
    return builder.fsub(*arguments, flags=_FUSED)


@lower_builtin(operator.mul, types.Float, _Vector)
def _scale(context: Any, builder: ir.IRBuilder, signature: Any, arguments: list[ir.Value]) -> ir.Value:
    factor = context.cast(builder, arguments[0], signature.args[0], signature.args[1].number)
    # Copy the factor into every element of a vector.
    empty, int32 = arguments[1].type(None), ir.IntType(32)
    first = builder.insert_element(empty, factor, int32(0))
    spread = builder.shuffle_vector(first, empty, ir.VectorType(int32, WIDTH)(None))
    return builder.fmul(spread, arguments[1], flags=_FUSED)


@lower_builtin(operator.getitem, _Vector, types.Integer)
def _element(context: Any, builder: ir.IRBuilder, signature: Any, arguments: list[ir.Value]) -> ir.Value:
    return builder.extract_element(*arguments)
