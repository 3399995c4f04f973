import pickle
import random
from dataclasses import replace
from fractions import Fraction

import igraph
import networkx as nx
import pytest

import stabcore
from stabcore.jit import WIDTH_DIGITS
from stabcore.problems.core import solve
from tests.stabcore.exhaustive import (
    WEIGHTS,
    as_igraph,
    as_table,
    random_graph,
    small_graphs,
    vertices_of,
    without,
)
from tests.stabcore.problems import programs
from tests.stabcore.problems.solve import solve_checked, solved

HALF = Fraction(1, 2)


def ranges_of(row):
    return {entry["vertex"]: (entry["low"], entry["high"]) for entry in row["core_ranges"]}


def lows_of(row):
    return {entry["vertex"]: Fraction(entry["value"]) for entry in row["core_low"]}


@pytest.mark.parametrize(
    ("edges", "expected"),
    [
        ([(0, 1, 1)], [(0, 1), (0, 1)]),
        ([(0, 1, 1), (1, 2, 1), (1, 3, 1), (2, 3, 1)], [(0, HALF), (HALF, 1), (0, 1), (0, 1)]),
        ([(0, 1, 3), (1, 2, 2)], [(0, 1), (2, 3), (0, 0)]),
        ([(0, 1, -1), (1, 2, 0)], [(0, 0)] * 3),
    ],
)
def test_known_ranges(edges, expected):
    [(_, row)] = solved([edges], "core")
    assert (
        ranges_of(row) == stabcore.core_ranges(as_igraph(edges)).ranges == dict(enumerate(expected))
    )


@pytest.mark.parametrize("weights", ["unit", "ties", "zeros", "spread", "decimals"])
def test_ranges_are_those_of_linear_programs(weights):
    graphs = small_graphs(weights, 8)
    for edges, row in solved(graphs, "core") + solved(graphs[:1], "core", engine="igraph"):
        removed = row["vertex_stabilizer"]
        players = [v for v in vertices_of(edges) if v not in removed]
        expected = programs.core_ranges(without(edges, removed), players)
        assert ranges_of(row) == {v: pytest.approx(ends, abs=1e-7) for v, ends in expected.items()}


def assert_alike_at(digits):
    graphs = small_graphs("ties", 40, most_vertices=12)
    longer, factor = programs.lengthened(graphs, digits)
    for (_, row), (_, long_row) in zip(solved(graphs, "core"), solved(longer, "core"), strict=True):
        assert lows_of(long_row) == {v: low * factor for v, low in lows_of(row).items()}


@pytest.mark.parametrize("digits", [14, 30, 60])
def test_long_weights_give_the_same_ranges(digits):
    assert_alike_at(digits)


@pytest.mark.system
@pytest.mark.usefixtures("every_width")
@pytest.mark.parametrize("digits", WIDTH_DIGITS[2:])
def test_every_width_gives_the_same_ranges(digits):
    assert_alike_at(digits - 5)


@pytest.mark.parametrize("weights", ["unit", "ties", "spread", "wide"])
def test_larger_graphs_are_proved(weights, monkeypatch):
    monkeypatch.setattr(solve, "_ENTRIES_PER_VERTEX", 0)  # so that the first attempt has no room
    rng = random.Random(0)
    graphs = [random_graph(rng, WEIGHTS[weights], 60, most_edges=150) for _ in range(20)]
    rows = solve_checked(as_table(graphs), "core")
    assert any(row["core_walks"] for row in rows)


def test_two_moves_prove_a_bipartite_market():
    [row] = solve_checked(as_table([[(v, v + 1, 100 - v % 2) for v in range(299)]]), "core")
    assert len(row["core_moves"]) <= 2 < sum(map(len, row["core_moves"]))
    assert row["core_walks"] == []


@pytest.mark.parametrize("chord", [0, 150, 297])
def test_one_short_walk_bounds_a_long_chain(chord):
    edges = [(v, v + 1, 1) for v in range(299)] + [(chord, chord + 2, 1)]
    [row] = solve_checked(as_table([edges]), "core")
    assert [len(walk) for walk in row["core_walks"]] == [4]


def test_a_proof_that_no_column_holds_is_refused(monkeypatch):
    monkeypatch.setattr(solve, "_ENTRIES_PER_VERTEX", 0)
    monkeypatch.setattr(solve, "_MOST_CHARACTERS", 1)
    with pytest.raises(OverflowError, match="more than a column holds"):
        stabcore.core_ranges(igraph.Graph([(0, 1)]))


def test_answers_come_in_the_users_names_and_units():
    g = nx.Graph()
    g.add_node("alone")
    g.add_edges_from(["ab", "bc", "cd", "bd", "xy", "yz", "xz"], weight=Fraction(1, 3))
    result = stabcore.core_ranges(g)
    stabcore.verify(g, result)
    assert result.removed == ("x",)
    sixths = {"alone": (0, 0), "a": (0, 1), "b": (1, 2)} | dict.fromkeys("cdyz", (0, 2))
    assert {v: (6 * low, 6 * high) for v, (low, high) in result.ranges.items()} == sixths
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_graph_without_edges_pays_nothing():
    assert stabcore.core_ranges(igraph.Graph(2)).ranges == {0: (0, 0), 1: (0, 0)}


@pytest.mark.parametrize(
    ("forge", "reason"),
    [
        (lambda r: {"ranges": {**r.ranges, 0: (0, 1)}}, "greatest payoff of 0"),
        (lambda r: {"ranges": {**r.ranges, 1: (0, 1)}}, "no outcome is shown|does not gain"),
        (lambda r: {"ranges": {**r.ranges, 1: (0.5, 1)}}, "not an exact number"),
        (lambda r: {"ranges": {**r.ranges, 9: (0, 0)}}, "not a vertex"),
        (lambda r: {"ranges": {v: r.ranges[v] for v in (1, 2, 3)}}, "0 has no range"),
        (lambda r: {"stabilizer": replace(r.stabilizer, vertices=(0,))}, "γ vertices"),
    ],
)
def test_verify_rejects_forged_ranges(forge, reason):
    g = igraph.Graph([(0, 1), (1, 2), (1, 3), (2, 3)])
    result = stabcore.core_ranges(g)
    with pytest.raises(stabcore.CertificateError, match=reason):
        stabcore.verify(g, replace(result, **forge(result)))
