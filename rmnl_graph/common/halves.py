"""Floats of 16 bits that have the whole range of a float32, and two or three digits."""

import numpy as np

from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.common.compiled import kernel


@kernel
def to_upper_half(value: np.float32) -> np.uint16:
    """Round a float32 to its upper 16 bits."""
    return np.uint16((np.float32(value).view(np.uint32) + np.uint32(0x8000)) >> np.uint32(16))


@kernel
def from_upper_half(bits: np.uint16) -> np.float32:
    """Undo `to_upper_half`."""
    return np.uint32(np.uint32(bits) << np.uint32(16)).view(np.float32)


def to_upper_halves(values: FloatArray) -> IntArray:
    """Do as `to_upper_half`, for an array."""
    return ((values.view(np.uint32) + 0x8000) >> 16).astype(np.uint16)


def from_upper_halves(bits: IntArray) -> FloatArray:
    """Do as `from_upper_half`, for an array."""
    return np.left_shift(bits, 16, dtype=np.uint32).view(np.float32)
