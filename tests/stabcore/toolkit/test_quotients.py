import math
import random
from fractions import Fraction

import numpy as np
import pytest

from stabcore.jit import to_width, width_for
from stabcore.kernels.quotients import Quotients
from stabcore.notation import fraction_text
from stabcore.toolkit import quotients


def smooth(rng, most):
    """A number with many twos and fives, which cancel against the scale."""
    number = rng.choice([1, 3, 7, 21, rng.randint(1, most)])
    for factor in rng.choices([2, 5, rng.choice([2, 5])], k=rng.randint(0, 3 * len(str(most)))):
        number *= factor if number * factor <= most else 1
    return number


def assert_written(triples, largest):
    above, below, scales = zip(*triples, strict=True)
    width = width_for(largest)
    values = Quotients(to_width(above, width), to_width(below, width), np.array(scales))
    exact = [Fraction(a, 2 * b) / Fraction(10) ** scale for a, b, scale in triples]
    assert quotients.as_fractions(values) == exact
    assert quotients.as_text(values).to_pylist() == [*map(fraction_text, exact)]
    nearest = [float(value) if value < 2**1024 - 2**970 else math.inf for value in exact]
    assert quotients.as_doubles(values).to_pylist() == nearest


@pytest.mark.parametrize("digits", [18, 38, 100])
def test_text_and_doubles_are_those_of_fractions(digits, monkeypatch):
    monkeypatch.setattr(quotients, "_BYTES_AT_ONCE", 1 << 17)
    rng, largest = random.Random(digits), 10**digits
    scales = [-1000, -300, -20, -1, 0, 1, 1, 2, 20, 320, 1000]
    triples = [
        (smooth(rng, largest), smooth(rng, rng.choice([30, largest // 20])), rng.choice(scales))
        for _ in range(500)
    ]
    assert_written([(0, 1, 1), (0, 3, -5), *triples], largest)


def test_doubles_are_right_on_and_beside_the_point_where_rounding_turns():
    rng, triples = random.Random(0), []
    for _ in range(100):
        odd, below = 2**53 + 2 * rng.getrandbits(52) + 1, rng.choice([1, 3, 10**15 + 37])
        power = 2 ** rng.randint(0, 60)
        triples += [(odd * below + miss, below * power, 0) for miss in (-1, 0, 1)]
    assert_written(triples, 10**38)
