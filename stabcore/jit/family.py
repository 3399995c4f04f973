"""The widths of integer that arrays can have, and Python integers in and out of them.

A width is a dtype: int64, or raw bytes that hold a little-endian two's complement, or `object`.
"""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numba
import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Width: TypeAlias = np.dtype[Any]

INTERPRETED = bool(numba.config.DISABLE_JIT)
UNBOUNDED: Width = np.dtype(object)  # Python integers, on which kernels run interpreted

# Each width is compiled apart, so there are few. The last has room for the greatest double, in
# units of the last digit of the least.
WIDTHS: tuple[Width, ...] = (
    np.dtype(np.int64),
    *(np.dtype(f"V{bits // 8}") for bits in (128, 256, 768, 2304)),
)
# The most decimal digits that each always holds.
WIDTH_DIGITS = tuple(len(str(2 ** (8 * width.itemsize - 1))) - 1 for width in WIDTHS)
_LIMITS = {width: 10**digits for width, digits in zip(WIDTHS, WIDTH_DIGITS, strict=True)}
_IN_USE = WIDTHS[:1] if INTERPRETED else WIDTHS


def width_for(largest: int) -> Width:
    """The narrowest width that holds every integer from -largest to largest."""
    return next((width for width in _IN_USE if largest <= _LIMITS[width]), UNBOUNDED)


def is_wide(width: Width) -> bool:
    """Whether only compiled code can calculate at this width. NumPy can just copy its numbers."""
    return width.kind == "V"


def to_width(integers: Iterable[int], width: Width) -> Array:
    if not is_wide(width):
        return np.array(list(integers), width)
    packed = b"".join(value.to_bytes(width.itemsize, "little", signed=True) for value in integers)
    return np.frombuffer(bytearray(packed), width)


def to_integers(numbers: Array) -> list[int]:
    if not is_wide(numbers.dtype):
        return list(numbers.tolist())
    return [int.from_bytes(value, "little", signed=True) for value in numbers.tolist()]


def at_width(numbers: Array, width: Width) -> Array:
    """The numbers at another width, which must hold them. It is the same array if none changes."""
    if numbers.dtype == width:
        return numbers
    if UNBOUNDED in (numbers.dtype, width):
        return to_width(to_integers(numbers), width)
    whole = np.ascontiguousarray(numbers, None if is_wide(numbers.dtype) else np.int64)
    words = whole.view(np.int64).reshape(len(whole), whole.itemsize // 8)
    resized = np.empty((len(whole), width.itemsize // 8), np.int64)
    resized[:, : words.shape[1]] = words[:, : resized.shape[1]]
    resized[:, words.shape[1] :] = words[:, -1:] >> 63  # the sign
    return resized.reshape(-1).view(width)
