"""Weights written as text, such as `12`, `-.5` or `1.25e-3`."""

import re

import numpy as np

from stabcore.jit import Array, inline, kernel
from stabcore.notation import has_currency_sign

MAX_DIGITS = 1000
MAX_EXPONENT = 1000

_NUMERAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)\.?([0-9]*)(?:[eE]([+-]?)0*([0-9]+))?")
_PLUS, _MINUS, _POINT, _ZERO, _NINE, _LOWER_E, _UPPER_E = b"+-.09eE"


def read_numeral(text: str) -> tuple[int, int]:
    """A coefficient without trailing zeros, and an exponent. The error completes "the weight …"."""
    match = _NUMERAL.fullmatch(text.strip())
    if match is None and has_currency_sign(text):
        raise ValueError("is not a finite number until the column's currency signs are removed")
    if match is None:
        raise ValueError("is not a finite number")
    sign, integer, fraction, power_sign, power = match.groups("")
    significant = (integer + fraction).lstrip("0")
    digits = significant.rstrip("0")
    if not digits:
        return 0, 0
    if len(digits) > MAX_DIGITS:
        raise ValueError(f"has more than the limit of {MAX_DIGITS} significant digits")
    # Twelve digits of an exponent are enough to tell that it is past the limit.
    exponent = (
        int(power_sign + (power[:12] or "0")) - len(fraction) + len(significant) - len(digits)
    )
    if abs(exponent + len(digits) - 1) > MAX_EXPONENT:
        raise ValueError(f"has an exponent past the limit of ±{MAX_EXPONENT}")
    return int(sign + digits), exponent


def read_short_numerals(start: Array, data: Array) -> tuple[Array, Array, Array]:
    """`read_numeral` for a whole column, and which rows it could read.

    It leaves out anything unusual: spaces, more than 18 digits, long exponents, and faults.
    """
    rows = len(start) - 1
    columns = np.zeros(rows, np.int64), np.zeros(rows, np.int16), np.zeros(rows, bool)
    _read_all(start, data, *columns)
    return columns


@kernel
def _read_all(start: Array, data: Array, coefficient: Array, exponent: Array, read: Array) -> None:
    for row in range(len(read)):
        text = data[start[row] : start[row + 1]]
        sign, first = _sign(text, 0)
        digits, at = _digits(text, first, 0)
        count, power = at - first, 0
        if at < len(text) and text[at] == _POINT:
            digits, end = _digits(text, at + 1, digits)
            count, power, at = count + end - at - 1, at + 1 - end, end
        if at < len(text) and (text[at] == _LOWER_E or text[at] == _UPPER_E):
            power_sign, first = _sign(text, at + 1)
            written, at = _digits(text, first, 0)
            if at == first or written > MAX_EXPONENT // 2:
                continue
            power += power_sign * written
        if count == 0 or at < len(text) or len(text) > MAX_EXPONENT // 4:
            continue
        while digits > 0 and digits % 10 == 0:
            digits, power = digits // 10, power + 1
        coefficient[row], exponent[row], read[row] = sign * digits, power if digits else 0, True


@inline
def _sign(text: Array, at: int) -> tuple[int, int]:
    if at < len(text) and (text[at] == _PLUS or text[at] == _MINUS):
        return (-1 if text[at] == _MINUS else 1), at + 1
    return 1, at


@inline
def _digits(text: Array, at: int, value: int) -> tuple[int, int]:
    """Append digits to `value` while it has room, and return where that stopped."""
    while at < len(text) and _ZERO <= text[at] <= _NINE and value < 100_000_000_000_000_000:
        value, at = 10 * value + (text[at] - _ZERO), at + 1
    return value, at
