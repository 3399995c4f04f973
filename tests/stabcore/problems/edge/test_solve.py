from itertools import combinations, groupby

import pytest

from pipeline.generate.tables import edge_table
from stabcore.jit import INTERPRETED
from stabcore.options import ENGINES
from tests.stabcore import exhaustive
from tests.stabcore.exhaustive import WEIGHTS, small_graphs
from tests.stabcore.problems.solve import pairs, solve_checked, solved


def without_edges(edges, removed):
    return [edge for edge in edges if edge[:2] not in removed]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("weights", WEIGHTS)
def test_is_minimal_and_no_larger_than_the_papers(weights, engine):
    for edges, row in solved(small_graphs(weights, 60), "edge", engine=engine):
        removed = set(pairs(row["edge_stabilizer"]))
        assert exhaustive.is_stable(without_edges(edges, removed))
        for edge in removed:
            assert not exhaustive.is_stable(without_edges(edges, removed - {edge}))
        assert len(removed) <= len(edges) - len(exhaustive.without(edges, row["vertex_stabilizer"]))


@pytest.mark.parametrize("weights", ["unit", "ties", "spread"])
def test_is_near_the_optimum_and_the_bound_is_not_above_it(weights):
    found = best = 0
    for edges, row in solved(small_graphs(weights, 150, most_vertices=7), "edge"):
        least = exhaustive.smallest(
            [edge[:2] for edge in edges],
            lambda f, e=edges: exhaustive.is_stable(without_edges(e, f)),
        )
        assert row["edge_lower_bound"] <= least <= len(row["edge_stabilizer"])
        found, best = found + len(row["edge_stabilizer"]), best + least
    assert 0 < found <= 1.05 * best


def assert_minimal(graphs):
    restored = []
    for edges, row in solved(graphs, "edge"):
        removed = set(pairs(row["edge_stabilizer"]))
        restored += [without_edges(edges, removed - {edge}) for edge in removed]
    assert len(restored) > 30
    assert not any(row["stable"] for _, row in solved(restored))


@pytest.mark.parametrize("weights", ["unit", "spread"])
def test_no_edge_of_a_larger_graph_can_be_put_back(weights):
    assert_minimal(small_graphs(weights, 200, most_vertices=70))


def clustered(graphs, vertices):
    return edge_table("geometric", graphs=graphs, vertices=vertices, neighbours=4)


def test_nor_where_no_move_is_made(monkeypatch):
    """Weights this large are interpreted, so the kernel sees the changed limit."""
    monkeypatch.setattr("stabcore.problems.edge.kernel._MOVES_PER_EDGE", 0)
    rows = groupby(clustered(100, 20).to_pylist(), lambda row: row["graph_id"])
    graphs = [
        [(*sorted((r["source"], r["target"])), r["weight"] * 10**50 + 1) for r in own]
        for _, own in rows
    ]
    assert_minimal(graphs)


@pytest.mark.skipif(INTERPRETED, reason="too large for the interpreter")
def test_is_near_the_exact_search_on_graphs_with_several_cycles():
    fast, exact = (solve_checked(clustered(20, 50), "edge", exact=e) for e in (False, True))
    found, best = (sum(len(row["edge_stabilizer"]) for row in rows) for rows in (fast, exact))
    assert all(row["edge_optimal"] for row in exact)
    assert best <= found <= 1.03 * best


def test_the_bound_adds_up_over_components():
    def triangles(first, weights):
        a, b = first, first + 3
        joined = [(a, a + 1), (a, a + 2), (a + 1, a + 2), (b, b + 1), (b, b + 2), (b + 1, b + 2)]
        joined += [(a, first + 6), (b, first + 6), (first + 6, first + 7)]
        return [(u, v, w) for (u, v), w in zip(joined, weights, strict=True)]

    uniform, mixed = triangles(0, [5] * 9), triangles(8, [5] * 6 + [1, 1, 5])
    [(_, row)] = solved([[*uniform, *mixed, (0, 8, 0)]], "edge")
    assert (row["gamma"], row["edge_lower_bound"]) == (4, 3)


def test_a_vertex_of_least_degree_pays_in_a_dense_graph():
    """Every vertex has y = 1/2, so nothing but its degree tells the last one from the others."""
    edges = [(u, v, 1) for u, v in combinations(range(21), 2) if v < 20 or u >= 14]
    [(_, row)] = solved([edges], "edge")
    assert pairs(row["edge_stabilizer"]) == [(u, 20) for u in range(14, 20)]


def test_one_edge_is_found_wherever_one_is_enough():
    graphs = small_graphs("spread", 150, most_vertices=25)
    larger = [edges for edges, row in solved(graphs, "edge") if len(row["edge_stabilizer"]) > 1]
    assert larger
    trials = [without_edges(edges, [edge[:2]]) for edges in larger for edge in edges]
    assert not any(row["stable"] for _, row in solved(trials))
