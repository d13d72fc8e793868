"""What kernels need below the level of NumPy: floats of 16 bits, and prefetching.

In a large network, the rows of a node's neighbors lie all over memory, and a loop that reads them
one after another spends most of its time waiting.
"""

from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from rmnl_graph.common.compiled import Kernel, kernel

CACHE_LINE = 64


def to_upper_halves(values: Any) -> Any:
    """Round a float32, or each in an array, to its upper 16 bits."""
    return np.uint16((np.float32(values).view(np.uint32) + np.uint32(0x8000)) >> np.uint32(16))


def from_upper_halves(bits: Any) -> Any:
    """Undo `to_upper_halves`."""
    return np.uint32(np.uint32(bits) << np.uint32(16)).view(np.float32)


# For one number, inside a kernel.
to_upper_half, from_upper_half = kernel(to_upper_halves), kernel(from_upper_halves)


@kernel
def prefetch_row(array: NDArray[Any], row: int) -> None:
    """Start loading a row. It is only a hint, so a row that does not exist is harmless."""


def _as_instructions() -> Any:
    from llvmlite import ir
    from numba import types
    from numba.core.cgutils import for_range_slice
    from numba.extending import intrinsic

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        prefetch = builder.module.declare_intrinsic("llvm.prefetch", [pointer], shape)
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        stride = builder.extract_value(array.strides, 0)
        first = builder.add(
            builder.ptrtoint(array.data, stride.type), builder.mul(arguments[1], stride)
        )
        stop, step = builder.add(first, stride), stride.type(CACHE_LINE)
        with for_range_slice(builder, first, stop, step) as (address, _):
            # For reading, into all levels of the cache, as data.
            builder.call(prefetch, [builder.inttoptr(address, pointer), word(0), word(3), word(1)])

    return intrinsic(lambda _, array, row: (types.void(array, types.intp), generate))


cast(Kernel, prefetch_row).native = _as_instructions
