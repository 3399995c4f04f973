"""Exact numbers as text, and back.

Integers pass through `Decimal`, since `str` and `int` refuse those of more than 4,300 digits.
"""

import re
import unicodedata
from decimal import Decimal
from fractions import Fraction

_EXACT = re.compile(r"(-?[0-9]+(?:\.[0-9]+)?)|(-?[0-9]+)/([1-9][0-9]*)")


def decimal_text(coefficient: int, exponent: int) -> str:
    """Plain digits, with no exponent and no needless zero."""
    if exponent >= 0:
        return str(Decimal(coefficient * 10**exponent))
    digits = str(Decimal(abs(coefficient))).rjust(1 - exponent, "0")
    text = f"{digits[:exponent]}.{digits[exponent:]}".rstrip("0").rstrip(".")
    return f"-{text}" if coefficient < 0 else text


def fraction_text(value: Fraction | int) -> str:
    """A plain decimal such as 0.35, or a quotient such as 2/3 where no finite decimal exists."""
    places = value.denominator.bit_length() - 1
    if pow(10, places, value.denominator):
        return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}"
    return decimal_text(value.numerator * 10**places // value.denominator, -places)


def read_fraction(text: str) -> Fraction | int | None:
    """The number that `fraction_text` writes so, or None. Whole ones are integers."""
    if (match := _EXACT.fullmatch(text)) is None:
        return None
    numerator, denominator = Decimal(match[1] or match[2]).as_integer_ratio()
    if match[3]:
        denominator = int(Decimal(match[3]))
    return numerator if denominator == 1 else Fraction(numerator, denominator)


def has_currency_sign(text: str) -> bool:
    """Whether it is an amount such as €12. Nothing is dropped from those, as signs may differ."""
    has_sign = any(unicodedata.category(character) == "Sc" for character in text)
    return has_sign and any(map(str.isdigit, text))
