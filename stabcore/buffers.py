"""Arrow arrays as NumPy arrays and back, without a copy.

pyarrow's own conversions import pandas, which takes longer than a small run does.
"""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]  # not from `jit`: a driver needs no numba


def contiguous(column: Any) -> pa.Array:
    """A table's column as one array."""
    if not isinstance(column, pa.ChunkedArray):
        return column
    if column.num_chunks == 0:
        return pa.nulls(0, column.type)
    return column.chunk(0) if column.num_chunks == 1 else pa.concat_arrays(column.chunks)


def numbers(array: pa.Array) -> Array:
    """The values of an integer or float array. Those at nulls are arbitrary."""
    kind = "f" if pa.types.is_floating(array.type) else str(array.type)[0]
    dtype = np.dtype(f"{kind}{array.type.byte_width}")
    if len(array) == 0:
        return np.empty(0, dtype)
    return np.frombuffer(array.buffers()[1], dtype, len(array), array.offset * dtype.itemsize)


def flags(array: pa.Array) -> Array:
    """The values of a boolean array, with null as false."""
    if len(array) == 0:
        return np.empty(0, bool)
    valid, values = array.buffers()
    bits = np.frombuffer(values, np.uint8)
    used = (array.offset + len(array) + 7) // 8
    if array.null_count:
        bits = bits[:used] & np.frombuffer(valid, np.uint8)[:used]
    return np.unpackbits(bits, bitorder="little")[array.offset :][: len(array)].view(bool)


def characters(text: pa.Array) -> tuple[Array, Array]:
    """Where each string of a `pa.string()` array starts, and the bytes of all."""
    if len(text) == 0:
        return np.zeros(1, np.int32), np.empty(0, np.uint8)
    _, offsets, data = text.buffers()
    start = np.frombuffer(offsets, np.int32, len(text) + 1, 4 * text.offset)
    return start, np.frombuffer(data or b"", np.uint8)


def arrow(values: Array) -> pa.Array:
    if values.dtype == bool:
        kind, values, length = pa.bool_(), np.packbits(values, bitorder="little"), len(values)
    else:
        kind, length = pa.from_numpy_dtype(values.dtype), len(values)
    return pa.Array.from_buffers(kind, length, [None, pa.py_buffer(np.ascontiguousarray(values))])


def strings(start: Array, data: Array) -> pa.Array:
    """The inverse of `characters`."""
    buffers = [None, pa.py_buffer(start), pa.py_buffer(data[: start[-1]])]
    return pa.Array.from_buffers(pa.string(), len(start) - 1, buffers)


def texts(values: Iterable[str | None]) -> pa.Array:
    """Python's strings as a `pa.string()` array."""
    given = list(values)
    encoded = [(value or "").encode() for value in given]
    is_valid = np.packbits(
        np.array([value is not None for value in given], bool), bitorder="little"
    )
    start = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    buffers = [pa.py_buffer(held) for held in (is_valid, start, b"".join(encoded))]
    # The cast refuses more than 2 GiB, where narrow offsets would wrap.
    return pa.Array.from_buffers(pa.large_string(), len(given), buffers).cast(pa.string())


def starts(lengths: Array | Sequence[int]) -> Array:
    """Where each of several adjacent runs starts, and then where the last ends."""
    start = np.zeros(len(lengths) + 1, np.int32)
    np.cumsum(lengths, out=start[1:])
    return start


def runs(start: Array, chosen: Array) -> tuple[Array, Array]:
    """The starts of the chosen runs once they are adjacent, and the positions that they hold."""
    lengths = np.diff(start)[chosen]
    packed = starts(lengths)
    return packed, np.arange(packed[-1]) + np.repeat(start[chosen] - packed[:-1], lengths)
