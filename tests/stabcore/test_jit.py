import os
import random
import subprocess
import sys

import numpy as np
import pytest

from stabcore.jit import INT128, INTERPRETED, kernel, narrow, widen
from stabcore.kernels.widths import to_integers, to_width

pytestmark = pytest.mark.skipif(INTERPRETED, reason="these are about compiled code")


@kernel
def arithmetic(a, b, out):
    for i in range(len(a)):
        quotient, remainder = divmod(a[i] if a[i] >= 0 else 0 - a[i], 1_000_000_000)
        order = (a[i] < b[i]) + 2 * (a[i] <= b[i]) + 4 * (a[i] == b[i]) + 8 * (a[i] > 0)
        results = out[7 * i : 7 * i + 7]
        results[0], results[1], results[2] = a[i] + b[i], a[i] - b[i], (a[i] >> 1) << 1
        results[3], results[4], results[5] = quotient, remainder, order
        results[6] = widen(narrow(a[i] >> 64)) * narrow(b[i] >> 64)


def test_128_bit_arithmetic_is_pythons():
    rng = random.Random(0)
    edges = [0, 1, -1, 2**63, 2**64 - 1, 2**64, -(2**64), 2**126 - 1, -(2**126) + 1]
    values = edges + [rng.randrange(-(2**126), 2**126) for _ in range(20)]
    a, b = zip(*((x, y) for x in values for y in values), strict=True)
    answers = []
    for width in (INT128, np.dtype(object)):
        out = np.empty(7 * len(a), width)
        arithmetic(to_width(a, width), to_width(b, width), out)
        answers.append(to_integers(out))
    assert answers[0] == answers[1]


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
