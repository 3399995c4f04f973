"""Scaled numbers that have a denominator, as exact text and as text that rounds correctly."""

from typing import NamedTuple

from stabcore.jit import Array, Number, inline, kernel, narrow, step
from stabcore.kernels.readout import Lists, spell, write_digits

_POINT, _ZERO, _SLASH, _EXPONENT, _MINUS = b".0/e-"
_SHORT = 10**17  # ten times as much still fits an int64


class Quotients(NamedTuple):
    """Each stands for numerator / denominator / (2 · 10**scale), and none is negative.

    The width has room for twenty times a denominator.
    """

    numerator: Array
    denominator: Array
    scale: Array


@kernel
def write_exactly(values: Quotients, text: Lists, digits: Array) -> None:
    """Write what `notation.fraction_text` does: a plain decimal, or else p/q in lowest terms."""
    at = text.start[0] = 0
    for index in range(len(values.scale)):
        common = _gcd(values.numerator[index], values.denominator[index])
        above, below = values.numerator[index] // common, values.denominator[index] // common
        scale = values.scale[index]
        if below == 1:
            at = write_digits(digits, spell(above, digits), scale + 1, text.items, at)
        else:
            at = _write_quotient(above, below, scale, digits, text.items, at)
        text.start[index + 1] = at


@kernel
def write_for_rounding(values: Quotients, text: Lists, digits: Array) -> None:
    """Write so many digits that the double nearest to them is the one nearest to the value.

    Rounding changes only at numbers k · 2**e with k < 2**54. Before it is scaled, a quotient by d
    that is not such a number misses each by more than 1 / (d² · 2**55 · 5**|scale|), and one that
    is ends within log₂ d places.
    """
    at = text.start[0] = 0
    for index in range(len(values.scale)):
        divisor, scale = values.denominator[index] << 1, values.scale[index]
        whole, rest = divmod(values.numerator[index], divisor)
        at = _write_product(whole, 0, 0, digits, text.items, at)
        if rest > 0:
            places = 4 * spell(divisor, digits) + abs(scale) + 17
            if divisor < _SHORT:  # an int64 divides much faster
                at = _write_places(narrow(rest), narrow(divisor), places, text.items, at)
            else:
                at = _write_places(rest, divisor, places, text.items, at)
        text.items[at], text.items[at + 1] = _EXPONENT, _MINUS if scale > 0 else _ZERO
        at = text.start[index + 1] = _write_product(abs(scale), 0, 0, digits, text.items, at + 2)


@inline
def _gcd(first: Number, second: Number) -> Number:
    while second > 0:
        first, second = second, first % second
    return first


@inline
def _write_quotient(
    above: Number, below: Number, scale: int, digits: Array, text: Array, at: int
) -> int:
    """The two are coprime, so only twos and fives can cancel against the scale."""
    above, twos_above, fives_above = _without_twos_and_fives(above)
    below, twos_below, fives_below = _without_twos_and_fives(below)
    twos, fives = twos_above - twos_below - scale - 1, fives_above - fives_below - scale
    if below == 1:
        return _write_product(above, twos, fives, digits, text, at)
    at = _write_product(above, max(twos, 0), max(fives, 0), digits, text, at)
    text[at] = _SLASH
    return _write_product(below, max(-twos, 0), max(-fives, 0), digits, text, at + 1)


@step
def _without_twos_and_fives(value: Number) -> tuple[Number, int, int]:
    """What is left of a positive number, and how many of each it had."""
    twos = fives = 0
    while value & 1 == 0:
        value, twos = value >> 1, twos + 1
    while value % 5 == 0:
        value, fives = value // 5, fives + 1
    return value, twos, fives


@step
def _write_product(
    value: Number, twos: int, fives: int, digits: Array, text: Array, at: int
) -> int:
    """Write value · 2**twos · 5**fives. It is multiplied in decimal, where it cannot overflow."""
    count = spell(value, digits)
    fives -= 1  # `spell` has put one in
    tens = min(twos, fives)
    factor = 2 if twos > fives else 5
    for _ in range(max(twos, fives) - tens):
        carry = 0
        for position in range(count):
            carry, digits[position] = divmod(digits[position] * factor + carry, 10)
        if carry > 0:
            digits[count] = carry
            count += 1
    return write_digits(digits, count, -tens, text, at)


@inline
def _write_places(rest: Number, divisor: Number, places: int, text: Array, at: int) -> int:
    """Write the point and what follows it, by long division."""
    text[at] = _POINT
    at += 1
    while rest > 0 and places > 0:
        digit, rest = divmod(rest * 10, divisor)
        text[at] = _ZERO + narrow(digit)
        at, places = at + 1, places - 1
    return at
