"""Forgeries beyond the vertex problem that random changes are unlikely to find."""

import random

import numpy as np
import pytest

from stabcore.checker.screens import matching
from stabcore.graphs.table import read_table
from tests.stabcore.checker.screens.forging import screened, verdicts
from tests.stabcore.exhaustive import as_table
from tests.stabcore.problems.solve import solved

TRIANGLE = [(0, 1, 2), (0, 2, 2), (1, 2, 2)]
IDLE_PATH = [(0, 1, 2), (2, 3, 0), (3, 4, 0)]


def edges(*pairs):
    return [{"source": u, "target": v} for u, v in pairs]


@pytest.mark.parametrize(
    ("problem", "graph", "change"),
    [
        ("matching", IDLE_PATH, {"max_matching": edges((0, 1), (2, 3))}),
        (
            "matching",
            IDLE_PATH,
            {
                "matching_cover": [{"vertex": 0, "value": "3"}],
                "matching_odd_sets": [{"parent": None, "vertices": [2, 3, 4], "value": "-1"}],
            },
        ),
        ("forcing", IDLE_PATH, {"forcing_stabilizer": [4], "forcing_optimal": False}),
        (
            "forcing",
            TRIANGLE,
            dict.fromkeys(["forcing_stabilizer", "forcing_lower_bound", "forcing_optimal"])
            | {"forcing_feasible": False, "forcing_heavier_cycles": [[0, 1, 2]]}
            | {"forcing_cover": [], "forcing_walks": []},
        ),
        (
            "preserving",
            TRIANGLE,
            {"preserving_stabilizer": [0, 1], "preserving_matching": [], "preserving_cover": []},
        ),
    ],
)
def test_forgeries_that_only_one_condition_stops(problem, graph, change):
    [(_, honest)] = solved([graph], problem)
    assert verdicts(problem, graph, honest) == (True, True)
    assert verdicts(problem, graph, honest | change) == (False, False)


def test_a_screen_survives_a_broken_answer_to_an_earlier_problem():
    [(_, honest)] = solved([TRIANGLE], "edge")
    batch = read_table(as_table([TRIANGLE]), None).batch
    assert not screened("edge", batch, [honest | {"odd_cycles": [[]]}]).any()


def test_the_innermost_set_around_two_sets():
    rng, count = random.Random(0), 300
    parent = [max(-1, at - rng.choice([1, 1, 1, 2, 5, 40])) for at in range(count)]
    tree = matching._SetTree(
        parent=np.array(parent),
        size=np.array(rng.choices([0, 1, 2], k=count)),
        total=np.ones(count, np.int64),
        top=np.arange(count),
    )
    matching._add_up(tree)
    around = {-1: {-1}}
    for at in range(count):
        around[at] = around[parent[at]] | {at}
    assert tree.total.tolist() == [len(around[at]) - 1 for at in range(count)]
    pairs = [rng.choices(range(-1, count), k=2) for _ in range(2000)]
    these, those = np.array(pairs).T.copy()
    matching._find_common(tree, these, those)
    assert these.tolist() == [max(around[a] & around[b]) for a, b in pairs]
