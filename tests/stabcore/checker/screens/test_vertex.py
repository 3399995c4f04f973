"""Forgeries of the vertex problem's answer that random changes are unlikely to find."""

import pyarrow as pa
import pytest

from stabcore.checker.screens.common.screening import screen_batch
from stabcore.graphs.table import read_table
from stabcore.options import SolveOptions
from stabcore.solving import solve_table
from tests.stabcore.checker.screens.forging import verdicts
from tests.stabcore.exhaustive import as_table


def screen(batch, results, certificates):
    return screen_batch(batch, results, certificates, ["vertex"])["vertex"]


def test_two_vertices_of_one_cycle_do_not_stand_for_two_cycles():
    triangles = [(u + k, v + k, 2) for k in (0, 3) for u, v in ((0, 1), (0, 2), (1, 2))]
    answer = solve_table(as_table([triangles]), SolveOptions())
    at = answer.results.column_names.index("vertex_stabilizer")
    forged = answer.results.set_column(at, "vertex_stabilizer", pa.array([[1, 1]]))
    forged = forged.set_column(at + 1, "nu_stabilized", pa.array([5.0]))
    assert not screen(read_table(as_table([triangles]), None).batch, forged, answer.certificates)[0]


def test_long_numbers_wait_for_a_wider_round_and_the_longest_are_passed_on():
    weights = [2, 9 * 10**34, 10**40 + 1, 10**100, 3, 10**300, 10**800]
    table = as_table([[(2 * i, 2 * i + 1, weight) for i in range(20)] for weight in weights])
    answer = solve_table(table, SolveOptions())
    accepted = screen(read_table(table, None).batch, answer.results, answer.certificates)
    assert accepted.tolist() == [True] * 6 + [False]


def forged(edges, matching=(), cycles=(), cover=(), barrier=(), stabilizer=(), **claims):
    """Whether the screen accepts the row, and whether the plain checker does."""
    row = {
        "status": "ok",
        "n_edges": len(edges),
        "n_vertices": len({v for edge in edges for v in edge[:2]}),
        "stable": not cycles,
        "gamma": len(cycles),
        "vertex_stabilizer": list(stabilizer),
        "matching": [{"source": u, "target": v} for u, v in matching],
        "odd_cycles": list(cycles),
        "cover": [{"vertex": v, "value": str(y)} for v, y in cover],
        "barrier": list(barrier),
        "nu_stabilized": claims["nu_f"],
    } | claims
    return verdicts("vertex", edges, row)


DEAL = {"edges": [(0, 1, 20)], "matching": [(0, 1)], "cover": [(0, 10), (1, 10)], "nu_f": 20.0}
PATH = {"edges": [(0, 1, 2), (1, 2, 2)], "matching": [(1, 2)], "cover": [(1, 2)], "nu_f": 2.0}
TRIANGLE = {
    "edges": [(0, 1, 2), (0, 2, 2), (1, 2, 2)],
    "cycles": [[0, 1, 2]],
    "cover": [(0, 1), (1, 1), (2, 1)],
    "stabilizer": [2],
    "nu_f": 3.0,
    "nu_stabilized": 2.0,
}
HELD = TRIANGLE | {  # the barrier, 4, is the last vertex
    "edges": [*TRIANGLE["edges"], (2, 4, 2), (3, 4, 2)],
    "matching": [(3, 4)],
    "cover": [(v, 1) for v in range(5)],
    "barrier": [4],
    "nu_f": 5.0,
    "nu_stabilized": 4.0,
}
STRANGER = 9  # an unchecked index of -1 would take it for the last vertex


@pytest.mark.parametrize(
    ("honest", "change"),
    [
        (DEAL, {"matching": [(0, STRANGER)]}),
        (DEAL, {"matching": [(STRANGER, 0)]}),
        (DEAL, {"cover": [(0, 10), (STRANGER, 10)]}),
        (DEAL, {"cover": [(0, 0), (0, 10), (1, 10)]}),
        (DEAL, {"cover": [(0, ":"), (1, 10)]}),  # the character after 9
        (DEAL, {"cover": [(0, ".5"), (1, "19.5")]}),
        (DEAL, {"cover": [(0, 10**40 + 10), (1, 10)]}),
        (DEAL, {"cover": [(0, "0" * 11_000 + "10"), (1, 10)]}),
        (DEAL, {"edges": [(0, 1, 20), (2, 3, 10**40)]}),
        (PATH, {"matching": [(1, 0), (1, 2)]}),
        (PATH, {"matching": [(0, 1), (2, 1)]}),
        (TRIANGLE, {"cycles": [[0, 1, STRANGER]]}),
        (TRIANGLE, {"cycles": [[STRANGER, 0, 1]]}),
        (TRIANGLE, {"stabilizer": [STRANGER]}),
        (TRIANGLE, {"stabilizer": [STRANGER], "nu_stabilized": 0.0}),
        (HELD, {"barrier": [STRANGER]}),
        (
            HELD,
            {
                "edges": [*TRIANGLE["edges"], (0, 3, 2), (1, 4, 2)],
                "matching": [(0, 3), (1, 4)],
                "barrier": [],
            },
        ),
    ],
)
def test_forgeries_that_only_one_of_its_conditions_stops(honest, change):
    assert forged(**honest) == (True, True)
    assert forged(**honest | change) == (False, False)


def test_a_table_that_lacks_a_column_is_passed_on():
    table = as_table([[(0, 1, 2)]])
    answer = solve_table(table, SolveOptions())
    lacking = answer.certificates.drop_columns("barrier")
    assert not screen(read_table(table, None).batch, answer.results, lacking)[0]
