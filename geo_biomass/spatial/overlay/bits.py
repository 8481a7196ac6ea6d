"""Processor instructions that numba does not choose by itself. Only kernels can call these."""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic


def _ones(typing_context: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.uint64), generate


def _trailing_zeros(typing_context: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 0))

    return numba.int64(numba.uint64), generate


def _changes(typing_context: Any, cells: Any, first: Any) -> Any:
    if cells.layout != "C" or not isinstance(cells.dtype, numba.types.Integer):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(cells)(context, builder, arguments[0]).data
        vector = ir.VectorType(ir.IntType(cells.dtype.bitwidth), 64).as_pointer()
        places = (arguments[1], builder.sub(arguments[1], ir.Constant(ir.IntType(64), 1)))
        these, previous = (
            builder.load(builder.bitcast(builder.gep(data, [place]), vector), align=1) for place in places
        )
        return builder.bitcast(builder.icmp_unsigned("!=", these, previous), ir.IntType(64))

    return numba.uint64(cells, numba.int64), generate


ones: Callable[[Any], int] = intrinsic(_ones)
"""The number of bits that are set in a uint64."""

trailing_zeros: Callable[[Any], int] = intrinsic(_trailing_zeros)
"""The place of the lowest bit that is set in a uint64, or 64."""

changes: Callable[[Any, int], Any] = intrinsic(_changes)
"""A bit for each of 64 integers from `first` on, set if it differs from the one before. Bounds are not checked."""
