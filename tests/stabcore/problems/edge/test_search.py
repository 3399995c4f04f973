import pickle
import random
from fractions import Fraction
from itertools import combinations

import igraph
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

import stabcore
from stabcore import gadgets
from stabcore.jit import to_width
from stabcore.kernels.editing import editor_at
from stabcore.kernels.graph import NONE
from stabcore.problems.edge import search, solve
from stabcore.problems.edge.local import LocalSearch
from tests.public_data import graphs_path, needs_public_data, reference_answers
from tests.stabcore import exhaustive
from tests.stabcore.exhaustive import WEIGHTS, small_graphs
from tests.stabcore.problems.solve import solve_checked, solved


def optimum(edges):
    return exhaustive.smallest(
        edges, lambda removed: exhaustive.is_stable([e for e in edges if e not in removed])
    )


def unstable_graphs(weights, count):
    graphs = small_graphs(weights, count, most_vertices=7, most_edges=14)
    return [edges for edges in graphs if not exhaustive.is_stable(edges)]


@pytest.fixture
def poor_start(monkeypatch):
    """The local search is too good on small graphs, so it is made to remove every edge."""
    run = LocalSearch.run

    def remove_all(local, first, stop, is_late, effort=1):
        if effort > 1:
            return
        run(local, first, stop, is_late)
        for graph in range(first, stop):
            editor, span = (
                editor_at(local.editors, graph),
                slice(*local.editors.graphs.vertex_start[graph : graph + 2]),
            )
            zero, first_arc = to_width([0], editor.cover.dtype), editor.graph.first_arc
            leader, removed = local.components.leader[span], local.components.removed[span]
            removed[:] = 0
            for v in np.flatnonzero(leader != NONE):
                editor.graph.weight[first_arc[v] : first_arc[v + 1]] = editor.cover[v : v + 1] = (
                    zero
                )
                editor.partner[v] = NONE
                removed[leader[v]] += first_arc[v + 1] - first_arc[v]
            removed //= 2

    monkeypatch.setattr(LocalSearch, "run", remove_all)


@pytest.mark.parametrize("weights", WEIGHTS)
def test_the_search_finds_the_optimum_and_proves_it(weights, poor_start):
    for edges, row in solved(unstable_graphs(weights, 60), "edge", exact=True):
        assert row["edge_lower_bound"] == len(row["edge_stabilizer"]) == optimum(edges)


def linked_cliques(rng):
    """Heavy odd cliques with other edges between them, so that several parts compete."""
    edges, n = {}, 0
    for size in rng.choice([(3, 3), (3, 3), (3, 3, 1), (5,), (5, 1, 1)]):
        heavy = rng.choice([4, 4, 6])
        edges |= {
            ends: heavy - (rng.random() < 0.2) for ends in combinations(range(n, n + size), 2)
        }
        n += size
    pairs = rng.sample(list(combinations(range(n + 2), 2)), rng.randint(2, 5))
    links = {ends: rng.randint(1, 4) for ends in pairs}
    return [(*ends, weight) for ends, weight in sorted((links | edges).items())]


def graphs_that_need_a_proof(count):
    rng = random.Random(0)
    fast = solved([linked_cliques(rng) for _ in range(10 * count)], "edge")
    return [edges for edges, row in fast if not row["edge_optimal"]][:count]


@pytest.mark.parametrize("steps", [1, 3, search.FIRST_STEPS])
def test_no_proved_bound_is_above_the_optimum(steps, monkeypatch):
    for limit in ("FIRST_STEPS", "MOST_STEPS"):
        monkeypatch.setattr(search, limit, steps)
    rows = solved(graphs_that_need_a_proof(20), "edge", exact=True)
    assert len(rows) == 20
    for edges, row in rows:
        assert row["edge_lower_bound"] <= optimum(edges) <= len(row["edge_stabilizer"])
        assert row["edge_optimal"] or steps <= 3


@pytest.mark.parametrize("n", [3, 5, 7, 9, 15])
def test_one_dense_step_settles_a_clique(n):
    g = igraph.Graph.Full(n)
    result = stabcore.edge_stabilizer(g, exact=True)
    stabcore.verify(g, result)
    assert (result.lower_bound, result.optimal) == (min(n - 1, (n * n - 1) // 8), True)
    assert len(result.proof) <= 1
    assert pickle.loads(pickle.dumps(result)) == result


def test_version_1_keeps_its_own_bound_and_counts_the_rest_as_searched():
    [(_, row)] = solved(
        [[(u, v, 1) for u, v in combinations(range(5), 2)]], "edge", exact=True, format_version=1
    )
    assert (len(row["edge_stabilizer"]), row["edge_lower_bound"]) == (3, 1)
    assert row["edge_optimal"]
    assert "edge_proof" not in row


def test_a_local_search_that_is_out_of_time_still_stabilizes(monkeypatch):
    monkeypatch.setattr(solve, "_LEAST_LOCAL_SECONDS", 0)
    graphs = small_graphs("ties", 40, most_vertices=20)
    fast, late = (solved(graphs, "edge", exact=e, exact_seconds=0) for e in (False, True))
    sizes = [sum(len(row["edge_stabilizer"]) for _, row in rows) for rows in (fast, late)]
    assert sizes[0] < sizes[1]


@pytest.mark.parametrize("light", [Fraction(1, 10), Fraction(1, 10**300)])
@pytest.mark.parametrize(("seconds", "is_optimal"), [(60, True), (0, False)])
def test_the_fast_answer_stands_when_time_runs_out(seconds, is_optimal, light):
    heavy = 2 / light
    triangles = [(a + u, a + v, heavy) for a in (0, 3) for u, v in [(0, 1), (0, 2), (1, 2)]]
    edges = [*triangles, (2, 3, light)]
    [(_, row)] = solved([edges], "edge", exact=True, exact_seconds=seconds)
    assert (len(row["edge_stabilizer"]), row["edge_lower_bound"]) == (2, 1 + is_optimal)
    assert row["edge_optimal"] == is_optimal


@pytest.mark.parametrize("number", [3, 6, 7, 16, 18])
def test_the_reduction_decides_independent_set(number):
    g = igraph.Graph.Atlas(number)
    gadget = gadgets.edge_reduction(g, 2)
    result = stabcore.edge_stabilizer(gadget, exact=True)
    stabcore.verify(gadget, result)
    assert result.optimal
    assert len(result.edges) == 2 if g.independence_number() >= 2 else len(result.edges) >= 4


@pytest.mark.slow
@needs_public_data
def test_the_known_optima_of_the_movies_are_reached():
    known, table = reference_answers("movies.edge_optimum"), pq.read_table(graphs_path("movies"))
    table = table.filter(pc.is_in(table["graph_id"], pa.array(list(known))))
    rows = solve_checked(table, "edge", exact=True)
    assert len(rows) == 327
    for row in rows:
        assert row["edge_optimal"]
        assert len(row["edge_stabilizer"]) == int(known[row["graph_id"]]["min_edge_stabilizer"])
