"""Scaled numbers that have a denominator, as columns and as fractions."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
import pyarrow as pa

from stabcore.buffers import arrow, strings, texts
from stabcore.jit import UNBOUNDED, WIDTH_DIGITS, WIDTHS, Array, indices, to_integers
from stabcore.kernels.quotients import Quotients, write_exactly, write_for_rounding
from stabcore.kernels.readout import Lists
from stabcore.notation import fraction_text
from stabcore.toolkit.scaled import Scaled

_BYTES_AT_ONCE = 1 << 22


def quotients_of(scaled: Scaled, start: Array, numerator: Array, denominator: Array) -> Quotients:
    """`start` says which belong to each graph."""
    return Quotients(numerator, denominator, np.repeat(scaled.scale, np.diff(start)))


def as_fractions(values: Quotients) -> list[Fraction]:
    scales = values.scale.tolist()
    factors = {scale: (10 ** max(-scale, 0), 2 * 10 ** max(scale, 0)) for scale in set(scales)}
    numbers = zip(
        to_integers(values.numerator), to_integers(values.denominator), scales, strict=True
    )
    return [
        Fraction(above * factors[scale][0], below * factors[scale][1])
        for above, below, scale in numbers
    ]


def as_text(values: Quotients) -> pa.Array:
    """Exact text. Python writes its own integers, faster than an interpreted kernel would."""
    if values.numerator.dtype != UNBOUNDED:
        return _written(values, write_exactly)
    return texts(map(fraction_text, as_fractions(values)))


def as_doubles(values: Quotients) -> pa.Array:
    """The nearest doubles. Arrow's parser and Python's division both round correctly."""
    if values.numerator.dtype != UNBOUNDED:
        return _written(values, write_for_rounding).cast(pa.float64())
    return arrow(np.array([_rounded(value) for value in as_fractions(values)], np.float64))


def _written(values: Quotients, write: Callable[[Quotients, Lists, Array], None]) -> pa.Array:
    """Most texts are far shorter than the longest could be, so room is made for some at a time."""
    digits = WIDTH_DIGITS[WIDTHS.index(values.numerator.dtype)]
    longest = 5 * digits + 2 * int(np.abs(values.scale).max(initial=0)) + 40
    at_once, pieces = _BYTES_AT_ONCE // longest, []
    for first in range(0, max(len(values.scale), 1), at_once):
        some = Quotients(*(column[first : first + at_once] for column in values))
        text = Lists(indices(len(some.scale) + 1), np.empty(len(some.scale) * longest, np.uint8))
        write(some, text, np.empty(longest, np.int8))
        pieces.append(strings(text.start, text.items[: text.start[-1]].copy()))
    return pa.concat_arrays(pieces)


def _rounded(value: Fraction) -> float:
    try:
        return value.numerator / value.denominator
    except OverflowError:
        return math.inf
