"""Each condition on the core's ranges and on the nucleolus, broken on its own."""

from dataclasses import replace
from fractions import Fraction

import igraph
import numpy as np
import pyarrow as pa
import pytest

import stabcore
from stabcore.checker.tables import check_table
from stabcore.schema import certificates_schema, results_schema
from tests.stabcore.exhaustive import as_table
from tests.stabcore.problems.solve import solved

# A triangle with a leaf, a path whose end is exposed, and a triangle that loses its vertex 7.
EDGES = [(0, 1, 2), (1, 2, 2), (1, 3, 2), (2, 3, 2), (4, 5, 3), (5, 6, 2)]
EDGES += [(7, 8, 3), (7, 9, 4), (8, 9, 5)]
PAYOFFS = {1: "2", 2: "1", 3: "1", 5: "3", 8: "2", 9: "3"}
LOW = {1: "1", 5: "2"}
MOVES = [{1: "1", 5: "2", 8: "0"}, {2: "0", 9: "0"}, {3: "0"}]
HIGH = [1, 2, 2, 2, 1, 3, 0, None, 5, 5]


def by_vertex(values):
    return [{"vertex": v, "value": value} for v, value in values.items()]


def moves(*each):
    return {"core_moves": [by_vertex(move) for move in each]}


def ranges(low, high):
    kept = [v for v in range(10) if v != 7]
    return {
        "core_low": by_vertex(low),
        "core_ranges": [{"vertex": v, "low": float(low.get(v, 0)), "high": high[v]} for v in kept],
    }


def faults(edges, problem, row):
    shape = ["vertex", problem], pa.int64(), pa.int64()
    schemas = results_schema(*shape), certificates_schema(*shape)
    tables = (pa.Table.from_pylist([row], schema) for schema in schemas)
    checked = check_table(as_table([edges]), *tables, shape[0], None)
    return [finding.reason for finding in checked.findings]


@pytest.fixture(scope="module")
def row():
    [(_, row)] = solved([EDGES], "core")
    assert row | ranges(LOW, HIGH) == row
    row |= {"core_cover": by_vertex(PAYOFFS), "core_walks": [[1, 2, 3, 1]], **moves(*MOVES)}
    assert faults(EDGES, "core", row) == []
    return row


@pytest.mark.parametrize(
    ("forged", "reason"),
    [
        ({"core_deals": []}, "comes from no deal"),
        ({"core_cover": by_vertex(PAYOFFS | {4: "1"})}, "do not add up"),
        ({"core_cover": by_vertex(PAYOFFS | {4: "2", 5: "1"})}, "better than its payoff"),
        ({"core_low": by_vertex(LOW | {7: "0"})}, "not a vertex"),
        (ranges(LOW | {8: "-1"}, [*HIGH[:9], 6]), "negative"),
        (ranges({5: "2"}, [2, *HIGH[1:]]) | {"core_walks": []}, "pays 1 its least"),
        (moves(*MOVES[:2]), "pays 3 its least"),
        (moves(*MOVES, {7: "0"}), "not a vertex"),
        (moves(*MOVES, {8: "-1"}), "negative"),
        (moves(*MOVES, {6: "0"}), "does not lower"),
        (moves(*MOVES, {8: "6"}), "does not lower"),
        (moves(*MOVES, {8: "0", 9: "0"}), "and its partner"),
        (moves(*MOVES, {5: "1.5"}), "does not cover"),
        (moves(MOVES[0] | {2: "0"}, *MOVES[1:]), "does not cover"),
        ({"core_moves": [by_vertex(move) * 2 for move in MOVES]}, "two values"),
        ({"core_moves": [*map(by_vertex, MOVES), None]}, "missing"),
        ({"core_walks": []}, "1 cannot get less"),
        (ranges(LOW | {5: "3"}, [*HIGH[:4], 0, *HIGH[5:]]), "5 cannot get less"),
        (ranges(LOW | {1: "2", 2: "1", 3: "1"}, [0, 2, 1, 1, *HIGH[4:]]), "does not gain"),
        ({"core_walks": [[1, 2, 3, 1], []]}, "odd number of edges"),
        ({"core_walks": [[1, 2, 3, 1], [8, 9, 8]]}, "odd number of edges"),
        ({"core_walks": [[1, 2, 3, 2]]}, "return to its start"),
        ({"core_walks": [[1, 2, 3, 1], [1, 8, 9, 1]]}, "not an edge"),
        ({"core_walks": [[1, 2, 3, 1], [7, 8, 9, 7]]}, "not an edge"),
        ({"core_walks": [[1, 2, 3, 1], [2, 1, 3, 2]]}, "must be a deal"),
        (ranges(LOW, [*HIGH[:9], np.nextafter(5, 6)]), "rounded"),
        ({"core_ranges": ranges(LOW, HIGH)["core_ranges"][1:]}, "rounded"),
        ({"core_ranges": ranges(LOW, HIGH)["core_ranges"] * 2}, "rounded"),
    ],
)
def test_forged_ranges_are_rejected(row, forged, reason):
    [fault] = faults(EDGES, "core", row | forged)
    assert reason in fault


def test_bounds_cannot_rest_on_each_other():
    """On an even cycle, each least payoff would follow from the next."""
    edges = [(0, 1, 2), (0, 3, 2), (1, 2, 2), (2, 3, 2)]
    [(_, row)] = solved([edges], "core")
    ones = by_vertex(dict.fromkeys(range(4), "1"))
    row |= {"core_cover": ones, "core_low": ones, "core_moves": []}
    row["core_ranges"] = [{"vertex": v, "low": 1, "high": 1} for v in range(4)]
    [fault] = faults(edges, "core", row)
    assert "cannot get less" in fault


@pytest.mark.parametrize("unit", [1, 10**25 + 1, 10**60 + 1])
def test_an_audit_rejects_a_balanced_outcome_that_is_not_the_nucleolus(unit):
    edges = [(0, 1, 8 * unit), (0, 3, 6 * unit), (1, 2, 6 * unit), (2, 3, 8 * unit)]
    [(_, row)] = solved([edges], "balanced")
    payoffs = dict(enumerate([3 * unit, 5 * unit] * 2))
    row["balanced_cover"] = by_vertex({v: str(y) for v, y in payoffs.items()})
    row["payoffs"] = by_vertex({v: float(y) for v, y in payoffs.items()})
    [fault] = faults(edges, "balanced", row)
    assert "not the nucleolus" in fault


@pytest.mark.parametrize("number", [Fraction, float])
def test_verify_takes_any_balanced_outcome_but_only_one_nucleolus(number):
    g = igraph.Graph([(0, 1), (1, 2), (2, 3), (3, 0)], edge_attrs={"weight": [4, 3, 4, 3]})
    other = dict(enumerate(map(number, [1.5, 2.5, 1.5, 2.5])))
    fairest, balanced = stabcore.nucleolus(g), stabcore.balanced_outcome(g)
    assert fairest.payoffs == balanced.payoffs == dict.fromkeys(range(4), 2)
    stabcore.verify(g, fairest)
    stabcore.verify(g, replace(balanced, payoffs=other))
    with pytest.raises(stabcore.CertificateError, match="not the nucleolus"):
        stabcore.verify(g, replace(fairest, payoffs=other))


@pytest.mark.parametrize("payoff", [float("nan"), float("inf"), None, 1 / 3])
def test_verify_takes_a_float_for_exactly_what_it_is(payoff):
    g = igraph.Graph([(0, 1), (1, 2), (2, 3)])
    outcome = stabcore.BalancedOutcome(((0, 1), (2, 3)), {0: payoff, 1: 2 / 3, 2: 2 / 3, 3: 1 / 3})
    with pytest.raises(stabcore.CertificateError):
        stabcore.verify(g, outcome)
