"""Forgeries beyond the vertex problem that random changes are unlikely to find."""

import random

import numpy as np
import pyarrow as pa
import pytest

from stabcore.checker.screens import matching
from stabcore.checker.screens.common.screening import screen_batch
from stabcore.checker.tables import graph_at
from stabcore.graphs.table import read_table
from stabcore.schema import certificates_schema, results_schema
from tests.stabcore.checker.screens.forging import fault_in
from tests.stabcore.exhaustive import as_table
from tests.stabcore.problems.solve import solved

TRIANGLE = [(0, 1, 2), (0, 2, 2), (1, 2, 2)]
IDLE_PATH = [(0, 1, 2), (2, 3, 0), (3, 4, 0)]


def edges(*pairs):
    return [{"source": u, "target": v} for u, v in pairs]


def verdicts(problem, graph, row):
    """Whether the screen accepts the row, and whether the plain checker does."""
    batch = read_table(as_table([graph]), None).batch
    shape = [problem], pa.int64(), pa.int64()
    stored = (pa.Table.from_pylist([row], f(*shape)) for f in (results_schema, certificates_schema))
    [accepted] = screen_batch(batch, *stored, [problem])[problem]
    return accepted, fault_in(problem, graph_at(batch, 0), row) is None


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
    shape = ["edge"], pa.int64(), pa.int64()
    rows = [honest | {"odd_cycles": [[]]}]
    stored = (pa.Table.from_pylist(rows, f(*shape)) for f in (results_schema, certificates_schema))
    screened = screen_batch(read_table(as_table([TRIANGLE]), None).batch, *stored, ["edge"])
    assert not np.any(list(screened.values()))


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
