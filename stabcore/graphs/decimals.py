"""Exact weights. A weight is the decimal that it prints as."""

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
import pyarrow as pa

from stabcore import buffers
from stabcore.graphs.float_decimals import shortest_decimals
from stabcore.graphs.numerals import read_numeral, read_short_numerals
from stabcore.jit import Array


@dataclass
class Decimals:
    """Numbers of the form coefficient · 10**exponent."""

    coefficient: Array  # int64; only the sign, where the coefficient is in `long`
    exponent: Array  # int16
    long: dict[int, int] = field(default_factory=dict)  # by index, those too long for int64

    @classmethod
    def of_integers(cls, integers: Array) -> "Decimals":
        return cls(integers.astype(np.int64, copy=False), np.zeros(len(integers), np.int16))

    def __len__(self) -> int:
        return len(self.coefficient)

    def __getitem__(self, index: int) -> tuple[int, int]:
        return self.long.get(index, int(self.coefficient[index])), int(self.exponent[index])

    def __setitem__(self, index: int, value: tuple[int, int]) -> None:
        coefficient, self.exponent[index] = value
        self.long.pop(index, None)
        if abs(coefficient) >= 2**63:
            self.long[index], coefficient = coefficient, 1 if coefficient > 0 else -1
        self.coefficient[index] = coefficient

    def is_long(self) -> Array:
        marked = np.zeros(len(self), bool)
        marked[list(self.long)] = True
        return marked

    def take(self, chosen: Array) -> "Decimals":
        chosen = chosen.astype(np.intp, copy=False)  # once, where each `take` would do it again
        taken = Decimals(self.coefficient.take(chosen), self.exponent.take(chosen))
        if self.long:
            for index in np.flatnonzero(self.is_long()[chosen]).tolist():
                taken.long[index] = self.long[int(chosen[index])]
        return taken

    def exact(self, start: int, stop: int) -> list[Fraction | int]:
        """A range of the numbers. Whole ones are integers, which add much faster."""
        coefficients = self.coefficient[start:stop].tolist()
        if self.long:
            coefficients = [self.long.get(i, short) for i, short in enumerate(coefficients, start)]
        return [
            digits * 10**power if power >= 0 else Fraction(digits, 10**-power)
            for digits, power in zip(coefficients, self.exponent[start:stop].tolist(), strict=True)
        ]


def read_weights(column: pa.Array) -> tuple[Decimals, dict[int, str]]:
    """The weights, and by row what is wrong with those that cannot be used."""
    faults: dict[int, str] = {}
    if pa.types.is_floating(column.type):
        floats = buffers.numbers(column)
        weights = Decimals(*shortest_decimals(floats))
        for row in np.flatnonzero(~np.isfinite(floats)).tolist():
            faults[row] = f"has the weight {floats[row]}, which is not a finite number"
    elif pa.types.is_integer(column.type) and _fits_int64(column):
        weights = Decimals.of_integers(buffers.numbers(column))
    else:
        weights = _read_text(column.cast(pa.string()), faults)
    if column.null_count:
        for row in np.flatnonzero(buffers.flags(column.is_null())).tolist():
            faults[row] = "has no weight"
    return weights, faults


def _fits_int64(column: pa.Array) -> bool:
    return column.type != pa.uint64() or int(buffers.numbers(column).max(initial=0)) < 2**63


def _read_text(column: pa.Array, faults: dict[int, str]) -> Decimals:
    coefficient, exponent, was_read = read_short_numerals(*buffers.characters(column))
    weights = Decimals(coefficient, exponent)
    others = np.flatnonzero(~was_read)
    for row, text in zip(
        others.tolist(), column.take(buffers.arrow(others)).to_pylist(), strict=True
    ):
        try:
            weights[row] = read_numeral(text or "")
        except ValueError as fault:
            shown = text if len(text or "") <= 40 else f"{text[:40]}…"
            faults[row] = f"has the weight {shown!r}, which {fault}"
    return weights
