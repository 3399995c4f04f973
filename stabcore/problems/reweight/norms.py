"""The distance of new weights, and the lower bound that an exchange gives."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any


def length(vector: Iterable[Fraction | int], p: float) -> Fraction:
    """The ℓp norm: exact for 1 and ∞, and otherwise to a double's precision."""
    sizes = [abs(Fraction(entry)) for entry in vector if entry]
    if p == 1 or not sizes:
        return sum(sizes, Fraction(0))
    largest = max(sizes)
    if p == math.inf:
        return largest
    # Relative to the largest, no power leaves the range of a double.
    powers = [float(size / largest) ** p for size in sizes]
    return largest * Fraction(math.fsum(powers) ** (1 / p))


def bound(
    edges: Iterable[tuple[Any, Any, Fraction | int]],
    exchange: Mapping[tuple[Any, Any], Fraction | int],
    p: float,
) -> Fraction:
    """What the exchange gains, over its length in the norm that is dual to ℓp."""
    gain = sum(exchange.get((u, v), 0) * weight for u, v, weight in edges)
    if gain <= 0:
        return Fraction(0)
    return gain / length(exchange.values(), math.inf if p == 1 else 1 + 1 / (p - 1))
