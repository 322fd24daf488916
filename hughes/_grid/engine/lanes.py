"""Evaluates one parabola for a block of cells in vector registers.

LLVM does not find this from a plain loop. `try_parabola` says in NumPy what the rest of the file
emits as LLVM instructions.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from hughes._arrays import FloatArray

LANES = 16


def try_parabola(r: FloatArray, values: FloatArray, first: int, piece: Any) -> bool:
    """Evaluate `piece` for LANES cells from `first`. Say whether all lay within its range."""
    block = r[first : first + LANES]
    values[first : first + LANES] = piece.constant + block * (
        piece.linear + block * piece.quadratic
    )
    return bool(((block >= piece.start) & (block <= piece.end)).all())


def _compiled(r, values, first, piece):  # type: ignore[no-untyped-def]
    return lambda r, values, first, piece: _in_registers(
        r, values, first, (piece.start, piece.end, piece.constant, piece.linear, piece.quadratic)
    )


def _typed(_: Any, r: Any, values: Any, first: Any, piece: Any) -> Any:
    return types.boolean(r, values, first, piece), _emit


def _emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    vector = ir.VectorType(ir.DoubleType(), LANES)
    lane_zero = ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)

    def block_of(argument: int) -> Any:
        array = context.make_array(signature.args[argument])(context, builder, arguments[argument])
        return builder.bitcast(builder.gep(array.data, [arguments[2]]), vector.as_pointer())

    def in_every_lane(field: int) -> Any:
        scalar = builder.extract_value(arguments[3], field)
        single = builder.insert_element(ir.Constant(vector, None), scalar, ir.IntType(32)(0))
        return builder.shuffle_vector(single, single, lane_zero)

    start, end, constant, linear, quadratic = map(in_every_lane, range(5))
    block, value = builder.load(block_of(0), align=8), quadratic
    for coefficient in (linear, constant):
        product = builder.fmul(value, block, flags=["contract"])
        value = builder.fadd(product, coefficient, flags=["contract"])
    builder.store(value, block_of(1), align=8)
    outside = builder.or_(
        builder.fcmp_ordered("<", block, start), builder.fcmp_ordered(">", block, end)
    )
    mask = ir.IntType(LANES)
    return builder.icmp_unsigned("==", builder.bitcast(outside, mask), mask(0))


_in_registers = intrinsic(_typed)
overload(try_parabola, jit_options={"forceinline": True, "fastmath": False, "_nrt": False})(
    _compiled
)
