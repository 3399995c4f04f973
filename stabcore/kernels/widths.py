"""How large the numbers in a kernel get, and the width that holds them."""

from stabcore.jit import to_integers, to_width, width_for

__all__ = ["LEAST_TERMS", "to_integers", "to_width", "width_for"]

# No kernel adds more than max(n, LEAST_TERMS) numbers, each at most the heaviest weight.
LEAST_TERMS = 8
