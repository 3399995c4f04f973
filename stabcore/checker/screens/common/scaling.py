"""The kernels that turn decimals and exact text into multiples of a unit. `units` calls them."""

from typing import NamedTuple

from stabcore.jit import Array, Number, as_item_of, inline, kernel

SHORT_DIGITS = 18  # what an int64 always holds

_SHORT_LIMIT = 10**SHORT_DIGITS
_MINUS, _POINT, _SLASH, _ZERO, _NINE = b"-./09"


class Extent(NamedTuple):
    """By graph: its numbers are multiples of 1 / (divisor · 10**places), and below 10**whole."""

    places: Array
    divisor: Array  # 0 if a text is no number, or if an int64 cannot hold this
    whole: Array


class Texts(NamedTuple):
    """Each stands for its leading digits / (divisor · 10**places), which `measure_texts` finds."""

    graph_start: Array  # by graph
    start: Array  # by text
    characters: Array
    places: Array  # by text
    divisor: Array


class Products(NamedTuple):
    """Each stands for coefficient · 10**exponent."""

    graph_start: Array
    coefficient: Array
    exponent: Array


@kernel
def measure_products(products: Products, short_powers: Array, extent: Extent) -> None:
    for graph in range(len(extent.places)):
        places, whole = extent.places[graph], extent.whole[graph]
        for at in range(products.graph_start[graph], products.graph_start[graph + 1]):
            coefficient, exponent = products.coefficient[at], products.exponent[at]
            places, room = max(places, -exponent), max(whole - exponent, 0)
            while (
                room <= SHORT_DIGITS and not -short_powers[room] < coefficient < short_powers[room]
            ):
                room += 1
            whole = exponent + room
        extent.places[graph], extent.whole[graph] = places, whole


@kernel
def scale_products(products: Products, extent: Extent, powers: Array, scaled: Array) -> None:
    for graph in range(len(extent.places)):
        places, divisor = extent.places[graph], extent.divisor[graph]
        for at in range(products.graph_start[graph], products.graph_start[graph + 1]):
            value = powers[places + products.exponent[at]] * products.coefficient[at]
            scaled[at] = value if divisor == 1 else value * divisor


@kernel
def measure_texts(texts: Texts, extent: Extent) -> None:
    for graph in range(len(extent.places)):
        for at in range(texts.graph_start[graph], texts.graph_start[graph + 1]):
            whole, places, divisor = _shape(texts.characters[texts.start[at] : texts.start[at + 1]])
            texts.places[at], texts.divisor[at] = places, divisor
            extent.places[graph] = max(extent.places[graph], places)
            extent.whole[graph] = max(extent.whole[graph], whole)
            if divisor != 1:
                extent.divisor[graph] = _common_multiple(extent.divisor[graph], divisor)


@kernel
def scale_texts(texts: Texts, extent: Extent, powers: Array, scaled: Array) -> None:
    for graph in range(len(extent.places)):
        places, divisor = extent.places[graph], extent.divisor[graph]
        for at in range(texts.graph_start[graph], texts.graph_start[graph + 1]):
            value = _numerator(texts.characters[texts.start[at] : texts.start[at + 1]], powers)
            value *= powers[places - texts.places[at]]
            scaled[at] = value if divisor == 1 else value * (divisor // texts.divisor[at])


@inline
def _shape(text: Array) -> tuple[int, int, int]:
    """The `Extent` of text such as -12, 0.35 or 7/300: whole, places and divisor."""
    first = 1 if len(text) > 0 and text[0] == _MINUS else 0
    mark = _after_digits(text, first)
    if mark == len(text):
        return mark - first, 0, (1 if mark > first else 0)
    if mark == first or mark + 1 == len(text) or _after_digits(text, mark + 1) < len(text):
        return 0, 0, 0
    if text[mark] == _POINT:
        return mark - first, len(text) - mark - 1, 1
    stop, divisor = len(text), 0
    while text[stop - 1] == _ZERO:
        stop -= 1
    if text[mark] == _SLASH and text[mark + 1] != _ZERO and stop - mark - 1 <= SHORT_DIGITS:
        for at in range(mark + 1, stop):
            divisor = 10 * divisor + text[at] - _ZERO
    return mark - first - (len(text) - stop), len(text) - stop, divisor


@inline
def _after_digits(text: Array, at: int) -> int:
    while at < len(text) and _ZERO <= text[at] <= _NINE:
        at += 1
    return at


@inline
def _common_multiple(a: int, b: int) -> int:
    """The least, or 0 if either is 0 or it is too long."""
    if a == 0 or b == 0:
        return 0
    factor, rest = a, b
    while rest:
        factor, rest = rest, factor % rest
    return a // factor * b if a // factor <= _SHORT_LIMIT // b else 0


@inline
def _numerator(text: Array, powers: Array) -> Number:
    """The digits before any slash, with their sign. They are gathered in an int64 at a time."""
    value, chunk, digits = as_item_of(powers, 0), 0, 0
    for at in range(len(text)):
        if text[at] == _SLASH:
            break
        if text[at] >= _ZERO:
            if digits == SHORT_DIGITS:
                value, chunk, digits = value * _SHORT_LIMIT + chunk, 0, 0
            chunk, digits = 10 * chunk + text[at] - _ZERO, digits + 1
    value = value * powers[digits] + chunk
    return -value if text[0] == _MINUS else value
