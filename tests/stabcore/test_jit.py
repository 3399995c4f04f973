import os
import random
import subprocess
import sys

import numpy as np
import pytest

from stabcore.jit import (
    INTERPRETED,
    UNBOUNDED,
    WIDTHS,
    as_item_of,
    at_width,
    kernel,
    narrow,
    to_integers,
    to_width,
    widen,
)

pytestmark = pytest.mark.skipif(INTERPRETED, reason="these are about compiled code")


@kernel
def arithmetic(a, b, out):
    for i in range(len(a)):
        x, y, results = a[i], b[i], out[8 * i : 8 * i + 8]
        results[0], results[1], results[2] = x + y, -x - y, ((x >> 1) << 1) + (y & 5)
        results[3] = (x < y) + 2 * (x <= y) + 4 * (x == y) + 8 * (x > 0)
        results[4] = max(x, y) - min(abs(x), 7)
        if y != 0:
            quotient, results[5] = divmod(x, y)
            results[6], results[7] = quotient, quotient * y


def samples(width):
    rng, bits = random.Random(0), 8 * width.itemsize - 2
    sizes = [0, 1, 3, 10**9, 2**31 - 1, 2**31, 2**63 - 1, 2**63, 2**64, 2**bits - 1]
    sizes += [rng.getrandbits(rng.randrange(bits)) for _ in range(12)]
    return [sign * size for size in sizes if size < 2**bits for sign in (1, -1)]


@pytest.mark.parametrize(
    "width", [WIDTHS[1], *(pytest.param(width, marks=pytest.mark.system) for width in WIDTHS[2:])]
)
def test_wide_arithmetic_is_pythons(width):
    a, b = zip(*((x, y) for x in samples(width) for y in samples(width)), strict=True)
    answers = []
    for own in (width, UNBOUNDED):
        out = np.zeros(8 * len(a), own)
        arithmetic(to_width(a, own), to_width(b, own), out)
        answers.append(to_integers(out))
    assert answers[0] == answers[1]


@kernel
def across_widths(short, middle, long):
    long[0] = as_item_of(long, middle[0]) * middle[1] + short[0]
    middle[0] = as_item_of(middle, long[0] // middle[1])
    middle[1] = widen(short[0]) * short[0]
    short[0] = narrow(long[0] % 1000)


def test_widths_mix_in_a_kernel():
    start = [-(2**62)], [-(3**70), 5**50], [0]
    compiled = [to_width(numbers, width) for numbers, width in zip(start, WIDTHS, strict=False)]
    plain = [to_width(numbers, UNBOUNDED) for numbers in start]
    across_widths(*compiled)
    across_widths(*plain)
    assert [*map(to_integers, compiled)] == [*map(to_integers, plain)]


@pytest.mark.parametrize("width", WIDTHS)
def test_an_array_keeps_its_numbers_at_a_wider_width_and_back(width):
    numbers = samples(width)
    for wider in (*WIDTHS[WIDTHS.index(width) :], UNBOUNDED):
        widened = at_width(to_width(numbers, width), wider)
        assert (widened.dtype, to_integers(widened)) == (wider, numbers)
        assert to_integers(at_width(widened, width)) == numbers
        assert len(at_width(to_width([], width), wider)) == 0


def test_a_strided_array_is_refused():
    with pytest.raises(TypeError, match="contiguous"):
        arithmetic(np.arange(4)[::2], np.arange(2), np.arange(14))


MODULE = """
import numpy as np
from stabcore.jit import kernel

@kernel
def at(values, index):
    return values[index]

def main(index=0):
    print(at(np.arange(3), index))
"""


def start(folder, call="main()", **environment):
    paths = os.pathsep.join([str(folder), *sys.path])
    chosen = {"STABCORE_CACHE": str(folder / "cache"), "PYTHONPATH": paths, **environment}
    command = [sys.executable, "-B", "-c", f"from sample import main; {call}"]
    return subprocess.run(command, env=os.environ | chosen, capture_output=True, text=True)


@pytest.mark.slow
@pytest.mark.parametrize("index", [3, -1])
def test_bounds_checks_catch_an_index_off_either_end(tmp_path, index):
    (tmp_path / "sample.py").write_text(MODULE)
    assert "IndexError" in start(tmp_path, f"main({index})", NUMBA_BOUNDSCHECK="1").stderr
