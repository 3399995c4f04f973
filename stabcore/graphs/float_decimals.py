"""The shortest decimal that reads back as a given float.

The method is Giulietti's "The Schubfach way to render doubles": scale the float and both ends of
its rounding interval by a power of ten that leaves at most two candidates of each length.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from stabcore.jit import Array, inline, kernel, narrow, widen

_LEAST_POWER = -324
_LOW_BITS = (1 << 63) - 1


class _Powers(NamedTuple):
    """10**-k to 126 bits, rounded up, at index k - _LEAST_POWER."""

    high: Array
    low: Array
    log2: Array  # floor(log2(10**-k))


def shortest_decimals(floats: Array) -> tuple[Array, Array]:
    """Coefficients without trailing zeros, and exponents; arbitrary for NaN and infinity."""
    layout = np.finfo(floats.dtype)
    bits = floats.view(f"i{floats.itemsize}").astype(np.int64, copy=False)
    coefficient, exponent = np.empty(len(bits), np.int64), np.empty(len(bits), np.int16)
    _convert(bits, int(layout.nmant), int(layout.nexp), _powers(), coefficient, exponent)
    return coefficient, exponent


@cache
def _powers() -> _Powers:
    rows = []
    for k in range(_LEAST_POWER, 294):
        power = 10 ** abs(k)
        log2 = power.bit_length() - 1 if k <= 0 else -power.bit_length()
        scaled = (power << 125 >> log2 if k <= 0 else (1 << 125 - log2) // power) + 1
        rows.append((scaled >> 63, scaled & _LOW_BITS, log2))
    return _Powers(*np.array(rows, np.int64).T.copy())


@kernel
def _convert(
    bits: Array,
    fraction_bits: int,
    exponent_bits: int,
    powers: _Powers,
    coefficient: Array,
    exponent: Array,
) -> None:
    bias = (1 << exponent_bits - 1) - 1 + fraction_bits
    for row in range(len(bits)):
        fraction = bits[row] & (1 << fraction_bits) - 1
        biased = bits[row] >> fraction_bits & (1 << exponent_bits) - 1
        digits, power = 0, 0
        if biased > 0:
            lopsided = fraction == 0 and biased > 1
            digits, power = _shortest(
                fraction | 1 << fraction_bits, biased - bias, lopsided, powers
            )
        elif fraction > 0:
            digits, power = _shortest(fraction, 1 - bias, False, powers)
        while digits > 0 and digits % 10 == 0:
            if digits % 10_000 == 0:
                digits, power = digits // 10_000, power + 4
            else:
                digits, power = digits // 10, power + 1
        coefficient[row] = -digits if bits[row] < 0 else digits
        exponent[row] = power


@inline
def _shortest(
    significand: int, power_of_two: int, lopsided: bool, powers: _Powers
) -> tuple[int, int]:
    """`lopsided` says that the float below is half as far away as the float above."""
    # floor(log10) of the interval's width, in fixed point.
    k = (power_of_two * 1262611 - (524031 if lopsided else 0)) >> 22
    index = k - _LEAST_POWER
    shift = power_of_two + powers.log2[index] + 2
    # All three count quarters of 10**k. An odd significand does not own its interval's ends.
    is_odd = significand & 1
    value = _scale(4 * significand << shift, powers, index)
    lower = _scale(4 * significand - (1 if lopsided else 2) << shift, powers, index) + is_odd
    upper = _scale(4 * significand + 2 << shift, powers, index) - is_odd

    digits = value >> 2
    fewer = digits // 10
    if fewer > 0 and (lower <= 40 * fewer) != (40 * fewer + 40 <= upper):
        return fewer + (0 if lower <= 40 * fewer else 1), k + 1
    if (lower <= 4 * digits) != (4 * digits + 4 <= upper):
        return digits + (0 if lower <= 4 * digits else 1), k
    return digits + (1 if value + (digits & 1) > 4 * digits + 2 else 0), k


@inline
def _scale(value: int, powers: _Powers, index: int) -> int:
    """The product with a power of ten, made odd if inexact so that comparisons stay right."""
    product = (widen(value) * powers.high[index] >> 1) + (widen(value) * powers.low[index] >> 64)
    return narrow(product >> 63) | (1 if narrow(product) & _LOW_BITS else 0)
