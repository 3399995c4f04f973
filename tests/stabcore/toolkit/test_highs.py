import subprocess
import sys

import highspy
import pytest

from stabcore.toolkit.highs import Program, small_weights
from stabcore.toolkit.network import Network


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        ([4 * 10**300, 6 * 10**300], [2, 3]),
        ([2, 66_666], [1, 33_333]),
        ([2, 66_668], None),
        ([10**20, 10**20 + 2], None),
    ],
)
def test_only_small_weights_are_trusted_to_highs(weights, expected):
    assert small_weights(Network(3, [(0, 1, weights[0]), (1, 2, weights[1])])) == expected


def test_highs_is_silent_and_shares_a_process_with_the_users_own():
    script = """
import highspy
from stabcore.toolkit.highs import Program
own = highspy.Highs()
own.silent(), own.setOptionValue("threads", 2), own.addVar(0, 1), own.run()
program = Program()
program.require(dict.fromkeys(program.binaries(2, cost=1), 1), least=2)
print(*program.solve())
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("[1.0, 1.0] True\n", "")


def test_the_users_models_may_ask_for_more_threads_afterwards():
    program = Program()
    program.require(dict.fromkeys(program.binaries(2, cost=1), 1), least=2)
    assert program.solve() == ([1, 1], True)
    own = highspy.Highs()
    own.silent(), own.setOptionValue("threads", 3), own.addVar(0, 1)
    try:
        assert own.run() == highspy.HighsStatus.kOk
    finally:
        highspy.Highs.resetGlobalScheduler(True)
