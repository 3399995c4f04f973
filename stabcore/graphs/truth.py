"""Columns that say yes or no."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stabcore import buffers
from stabcore.jit import Array

_TRUTH = {
    **dict.fromkeys(["1", "1.0", "true", "t", "yes", "y"], True),
    **dict.fromkeys(["0", "0.0", "false", "f", "no", "n", ""], False),
}


def read_truths(column: pa.Array, name: str, faults: dict[int, str]) -> Array:
    """The column as booleans, adding its unreadable rows to `faults`. An empty cell means no."""
    if pa.types.is_boolean(column.type):
        return buffers.flags(column)
    encoded = pc.dictionary_encode(column.cast(pa.string()), null_encoding="encode")
    words, word_of_row = encoded.dictionary.to_pylist(), buffers.numbers(encoded.indices)
    meanings = [_TRUTH.get((word or "").strip().lower()) for word in words]
    is_unknown = np.array([meaning is None for meaning in meanings], bool)
    for row in np.flatnonzero(is_unknown[word_of_row]).tolist():
        faults.setdefault(row, f"has {name} = {words[word_of_row[row]]!r}, not true or false")
    return np.array([meaning is True for meaning in meanings], bool).take(word_of_row)
