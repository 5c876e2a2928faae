"""The innermost step of counting deaths: adding two weighted rows to a third, as vector instructions.

`multiply_add` says in plain Python what is done. In a kernel, numba puts the same in LLVM's own terms in
its place. A plain loop over such short rows takes a third longer, since it checks for overlap and
has a scalar tail.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

WIDTH = 8  # numbers at a time; a power of two
OVERRUN = 2 * WIDTH  # a row that is taken WIDTH at a time is passed by less than this
_ALIGNMENT = 8  # bytes: a row may start at any number
_OUT, _AT, _VALUES, _I, _J, _A, _B = range(7)  # the positions of the arguments


def multiply_add(out: np.ndarray, at: int, values: np.ndarray, i: int, j: int, a: float, b: float) -> None:
    """Add a × values[i:] + b × values[j:] to out[at:], for WIDTH elements of the flattened arrays."""
    out.flat[at : at + WIDTH] += a * values.flat[i : i + WIDTH] + b * values.flat[j : j + WIDTH]


@overload(multiply_add, jit_options={"forceinline": True})
def _compiled(out: Any, at: Any, values: Any, i: Any, j: Any, a: Any, b: Any) -> Callable[..., None]:
    def compiled(out: Any, at: Any, values: Any, i: Any, j: Any, a: Any, b: Any) -> None:
        _multiply_add(out, at, values, i, j, a, b)  # type: ignore[call-arg]

    return compiled


@intrinsic
def _multiply_add(_: Any, out: Any, at: Any, values: Any, i: Any, j: Any, a: Any, b: Any) -> Any:
    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: list[ir.Value]) -> None:
        vector, int32 = ir.VectorType(ir.DoubleType(), WIDTH), ir.IntType(32)

        def address(array: int, index: int) -> ir.Value:
            data = context.make_array(signature.args[array])(context, builder, arguments[array]).data
            return builder.bitcast(builder.gep(data, [arguments[index]]), vector.as_pointer())

        total = builder.load(address(_OUT, _AT), align=_ALIGNMENT)
        for index, weight in ((_I, _A), (_J, _B)):
            # Copy the weight into every element of a vector.
            first = builder.insert_element(vector(None), arguments[weight], int32(0))
            spread = builder.shuffle_vector(first, vector(None), ir.VectorType(int32, WIDTH)(None))
            term = builder.fmul(
                spread, builder.load(address(_VALUES, index), align=_ALIGNMENT), flags=["contract"]
            )
            total = builder.fadd(total, term, flags=["contract"])
        builder.store(total, address(_OUT, _AT), align=_ALIGNMENT)

    return types.void(
        out, types.int64, values, types.int64, types.int64, types.float64, types.float64
    ), generate
