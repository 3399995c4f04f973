"""The screens' arithmetic is Python's."""

import operator
import random
from fractions import Fraction

import numpy as np
import pyarrow as pa
import pytest

from stabcore.checker.row import nearest_double
from stabcore.checker.screens.common.claims import Claims
from stabcore.checker.screens.common.conditions import values_of
from stabcore.checker.screens.common.entries import PassedOn
from stabcore.checker.screens.common.lookup import ranks_among
from stabcore.checker.screens.common.numbers import Numbers
from stabcore.checker.screens.common.units import Unit
from stabcore.graphs.table import read_table
from stabcore.jit import WIDTH_DIGITS, to_integers, to_width, width_for
from stabcore.notation import read_fraction
from tests.stabcore.exhaustive import as_table


def numbers(integers):
    bound = max(map(abs, integers))
    return Numbers(to_width(integers, width_for(bound)), bound)


@pytest.mark.parametrize("digits", WIDTH_DIGITS)
def test_a_result_that_outgrows_its_width_gets_a_wider(digits):
    top = 10**digits
    a, b = [top, -top, top, 3, 0] + [top] * 200, [top, top, -top, 3, -1] + [1] * 200
    for operation in (operator.add, operator.sub, operator.mul):
        assert to_integers(operation(numbers(a), numbers(b)).values) == [*map(operation, a, b)]
    for name in ("lt", "le", "eq", "ne", "ge", "gt"):
        comparison = getattr(operator, name)
        assert comparison(numbers(a), numbers(b)).tolist() == [*map(comparison, a, b)]
    assert to_integers(abs(numbers(a)).values) == [*map(abs, a)]
    sums = numbers(a).sums(np.array([0, 0, 2, len(a)]))
    assert to_integers(sums.values) == [0, 0, sum(a[2:])]
    group = np.array([0, 1, 0, 0, 0] + [2] * 200)
    assert to_integers(numbers(a).sums_at(group, 4).values) == [2 * top + 3, -top, 200 * top, 0]
    assert to_integers(numbers(a).greatest_at(group, 3).values) == [top, 0, top]


@pytest.mark.parametrize("bits", [50, 58, 120, 2200])
def test_quotients_round_to_the_nearest_double(bits):
    rng = random.Random(bits)
    pairs = [
        (rng.choice([-1, 1]) * rng.getrandbits(rng.randint(0, bits)), 1 + rng.getrandbits(size))
        for size in rng.choices(range(bits), k=200)
    ]
    ties = [(2**53 + 1, 1), (2**53 + 3, 4), (2**54 - 1, 1), (1, 2**1075), (3, 2**1075)]
    ties += [(2**53 - 1, 2**1075), (2**1024 - 2**970, 1), (2**1024 - 2**970 - 1, 1)]
    pairs += [pair for pair in ties if max(pair) < 2**bits]
    above, below = (numbers(side) for side in zip(*pairs, strict=True))
    assert above.nearest_doubles(below).tolist() == [nearest_double(Fraction(*p)) for p in pairs]


def read(texts, weight):
    """The texts and the weight as a screen reads them, or None if it passes the graph on."""
    batch = read_table(as_table([[(0, 1, weight)]]), None).batch
    column = pa.chunked_array([[[{"vertex": 0, "value": text} for text in texts]]])
    claims = Claims(batch, {"cover": column}, np.arange(1), 2, WIDTH_DIGITS[-1])
    try:
        unit = Unit(claims, field := values_of(claims, "cover"))
    except PassedOn:
        return None
    [one] = to_integers(unit.one.values)
    scaled = to_integers(unit.read(field).values) + to_integers(unit.weights.values)
    return [Fraction(value, one) for value in scaled]


@pytest.mark.parametrize("weight", [0, -(2**63), Fraction(1, 10**30), -(10**40) - 1, 7 * 10**17])
@pytest.mark.parametrize(
    "texts",
    [
        ["0", "-0", "007", "-12.50", "9" * 18, "9" * 19],
        ["2/3", "-1/70", "10/4", "0/9", "1/1", "0.125", "1/3" + "0" * 25],
        ["0." + "123456789" * 7, "9" * 37 + "/" + "9" * 18],
    ],
)
def test_exact_text_and_weights_share_a_unit(texts, weight):
    assert read(texts, weight) == [*map(read_fraction, texts), weight]


def test_text_is_a_number_just_where_the_plain_checker_says_so():
    rng = random.Random(0)
    for text in {"".join(rng.choices("0019-./:e", k=rng.randint(0, 4))) for _ in range(700)}:
        value = read_fraction(text)
        assert read(["1/3", text], 1) == (None if value is None else [Fraction(1, 3), value, 1])


@pytest.mark.parametrize(
    "texts", [["1/" + "7" * 19], ["1/10000000019", "1/10000000033"], ["1" * 700], ["0" * 11_000]]
)
def test_numbers_without_a_short_enough_unit_are_passed_on(texts):
    assert read(texts, 1) is None


@pytest.mark.parametrize(
    ("kind", "names"),
    [(pa.int8(), [3, 4, 5]), (pa.int8(), range(-128, 128)), (pa.uint64(), [2**64 - 2, 2**64 - 1])],
)
def test_names_in_a_range_are_found_at_the_ends_of_their_type(kind, names):
    limits, names = np.iinfo(str(kind)), list(names)
    wanted = [limits.min, limits.max, names[0], names[-1], 2, 6]
    ranks = ranks_among(pa.array(names, kind), pa.array(wanted, kind))
    assert ranks.tolist() == [names.index(name) if name in names else -1 for name in wanted]
