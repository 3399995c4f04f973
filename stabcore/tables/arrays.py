"""Small steps on columns of ids. Like `stabcore.buffers`, they never import pandas."""

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from stabcore.buffers import texts

Integers = npt.NDArray[np.int64]


def to_integers(array: pa.Array) -> Integers:
    """An integer array without nulls. Unsigned values past 2⁶³ wrap."""
    if len(array) == 0:
        return np.zeros(0, np.int64)
    return np.from_dlpack(array).astype(np.int64, copy=False)


def text_scalar(value: str | None) -> pa.Scalar:
    return texts([value])[0]


def run_starts(values: pa.Array) -> Integers:
    """Where each run of equal values starts. `values` is not empty and has no nulls."""
    if pa.types.is_dictionary(values.type):
        values = values.indices
    changes = pc.indices_nonzero(pc.not_equal(values[1:], values[:-1]))
    return np.concatenate(([0], to_integers(changes) + 1))
