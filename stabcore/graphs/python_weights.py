"""Weights given as Python or NumPy numbers: integers, floats, decimals, fractions or text."""

import math
import struct
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np
import pyarrow as pa

from stabcore import buffers
from stabcore.graphs.decimals import Decimals, read_weights
from stabcore.jit import Array
from stabcore.notation import fraction_text


def read_python_weights(values: Sequence[Any] | Array) -> tuple[Decimals, dict[int, str], int]:
    """The weights times a multiplier, the faults by row, and that multiplier."""
    if (array := as_array(values)) is not None:
        return *read_weights(buffers.arrow(array)), 1
    multiplier = common_multiplier(values)
    texts = pa.array([as_text(value, multiplier) for value in values], pa.string())
    return *read_weights(texts), multiplier


def common_multiplier(values: Sequence[Any] | Array) -> int:
    """The least whole number that makes decimals of all the fractions among the values."""
    return math.lcm(*(_odd_part(v.denominator) for v in values if isinstance(v, Fraction)))


def as_array(values: Sequence[Any] | Array) -> Array | None:
    """The weights, if one of Arrow's number types holds them all as they are."""
    if isinstance(values, np.ndarray):
        is_plain = values.dtype.kind in "iuf" and values.dtype.isnative and values.itemsize <= 8
        return values if is_plain and values.ndim == 1 else None
    with suppress(struct.error, TypeError):
        return packed(values, "q")
    return packed(values, "d") if set(map(type, values)) <= {float, np.float64} else None


def packed(values: Sequence[Any], code: str) -> Array:
    """Several times as fast as `np.array`, and it refuses what an integer type cannot hold."""
    return np.frombuffer(struct.Struct(f"{len(values)}{code}").pack(*values), code)


def _odd_part(denominator: int) -> int:
    """What is left without the factors 2 and 5, which a decimal can express."""
    return denominator // math.gcd(denominator, 10 ** denominator.bit_length())


def as_text(value: Any, multiplier: int) -> str | None:
    """The value times the multiplier. What is no number stays as it prints, for the error."""
    if value is None:
        return None
    if isinstance(value, bool | np.bool_):
        value = int(value)
    if not isinstance(value, Fraction):
        if multiplier == 1:
            return str(value)
        decimals, faults = read_weights(pa.array([str(value)]))
        if faults:
            return str(value)
        value = Fraction(decimals.exact(0, 1)[0])
    return fraction_text(value * multiplier)
