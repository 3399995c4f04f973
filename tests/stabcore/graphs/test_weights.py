import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pyarrow as pa
import pytest

from stabcore.graphs.decimals import read_weights
from stabcore.notation import fraction_text


def exact(column):
    weights, faults = read_weights(column)
    assert faults == {}
    return weights.exact(0, len(column))


@pytest.mark.parametrize("width", [np.float16, np.float32, np.float64])
def test_a_float_is_its_shortest_decimal_in_its_own_width(width):
    rng, layout = np.random.default_rng(0), np.finfo(width)
    unsigned = np.dtype(f"u{layout.bits // 8}")
    powers = (2.0 ** np.arange(layout.minexp - layout.nmant, layout.maxexp)).astype(width)
    floats = np.concatenate(
        [
            rng.integers(0, np.iinfo(unsigned).max, 20_000, unsigned).view(width),
            np.arange(300, dtype=unsigned).view(width),
            powers,
            np.nextafter(powers, width(0)),
            np.round(rng.random(2000) * 100, 2).astype(width),
        ]
    )
    floats = floats[np.isfinite(floats)]
    assert exact(pa.array(floats)) == [Fraction(str(value)) for value in floats]


def test_text_keeps_its_digits():
    rng = random.Random(0)

    def digits():
        return "".join(rng.choices("0001234567899", k=rng.choice([1, 2, 9, 17, 18, 19, 20, 45])))

    texts = [
        rng.choice(["", "-", "+"])
        + rng.choice([digits(), f"{digits()}.", f".{digits()}", f"{digits()}.{digits()}"])
        + rng.choice(["", "", "e5", "E-07", "e+600", "e-0000000000000000000000012"])
        + rng.choice(["", "", " "])
        for _ in range(3000)
    ]
    assert exact(pa.array(texts)) == [Fraction(text) for text in texts]


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        ([Decimal("0.0000000001"), Decimal("-12345678901234567890.5")], pa.decimal128(38, 10)),
        ([Decimal(10**60 + 1)], pa.decimal256(76, 0)),
        ([2**64 - 1, 3], pa.uint64()),
        ([-(2**63), 2**63 - 1], pa.int64()),
        ([255, 0], pa.uint8()),
    ],
)
def test_integers_and_decimals_are_taken_as_written(values, kind):
    assert exact(pa.array([0, *values], kind)[1:]) == [Fraction(value) for value in values]


@pytest.mark.parametrize(
    ("value", "fault"),
    [
        *(
            (text, "not a finite number")
            for text in ("", ".", "-", "e5", "1e", "1,5", "1 2", "NaN")
        ),
        *((text, "not a finite number") for text in ("inf", "0x10", "1_0", "1/3", "١", "1.2.3")),
        ("€1,250.50", "currency signs"),
        (float("nan"), "not a finite number"),
        (float("-inf"), "not a finite number"),
        ("1e999999999", "limit of ±1000"),
        ("1e-1001", "limit of ±1000"),
        ("1e" + "9" * 9000, "limit of ±1000"),
        ("0." + "0" * 40_000 + "1", "limit of ±1000"),
        ("1" * 1001, "limit of 1000 significant digits"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_no_weight_is_named(value, fault):
    _, faults = read_weights(pa.array([type(value)(1), value, None]))
    assert fault in faults[1]
    assert len(faults[1]) < 150
    assert (faults[2], len(faults)) == ("has no weight", 2)


@pytest.mark.parametrize("text", ["0", "-7", "100", "0.35", "-0.001", "2/3", "-1/30", "0.0625"])
def test_exact_text_round_trips(text):
    assert fraction_text(Fraction(text)) == text
