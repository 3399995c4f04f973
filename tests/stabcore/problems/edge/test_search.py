import math
import random
from fractions import Fraction

import igraph
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

import stabcore
from stabcore import gadgets
from stabcore.problems.edge import search
from stabcore.problems.edge import solve as problem
from stabcore.toolkit.network import Network
from stabcore.toolkit.oracle import Oracle
from tests.public_data import graphs_path, needs_public_data, reference_answers
from tests.stabcore import exhaustive
from tests.stabcore.exhaustive import WEIGHTS, random_graph, small_graphs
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
    local_search = problem.local_search

    def remove_all(instances):
        cuts = local_search(instances)
        for numbers in (cuts.remaining.weight, cuts.outcomes.cover):
            numbers[:] = problem.to_width([0], instances.width)
        cuts.outcomes.partner[:] = -1
        return cuts

    monkeypatch.setattr(problem, "local_search", remove_all)


@pytest.mark.parametrize("weights", WEIGHTS)
def test_branching_finds_the_optimum(weights, poor_start):
    for edges, row in solved(unstable_graphs(weights, 60), "edge", exact=True):
        assert (len(row["edge_stabilizer"]), row["edge_optimal"]) == (optimum(edges), True)


@pytest.mark.parametrize("weights", ["unit", "ties", "spread"])
def test_highs_finds_the_optimum(weights, poor_start, monkeypatch):
    monkeypatch.setattr(search, "_WORK_BEFORE_HIGHS", 0)
    for edges, row in solved(unstable_graphs(weights, 40), "edge", exact=True):
        assert (len(row["edge_stabilizer"]), row["edge_optimal"]) == (optimum(edges), True)


def test_both_methods_agree_beyond_exhaustive_search(monkeypatch):
    rng = random.Random(0)
    graphs = [random_graph(rng, lambda rng: rng.randint(8, 10), 12, 30) for _ in range(30)]
    sizes = []
    for work in (0, math.inf):
        monkeypatch.setattr(search, "_WORK_BEFORE_HIGHS", work)
        rows = [row for _, row in solved(graphs, "edge", exact=True)]
        assert all(row["edge_optimal"] for row in rows)
        sizes.append([len(row["edge_stabilizer"]) for row in rows])
    assert sizes[0] == sizes[1]
    assert max(sizes[0]) >= 3


def test_an_answer_cut_short_loses_its_needless_edges():
    oracle = Oracle(Network(3, [(0, 1, 2), (0, 2, 2), (1, 2, 2)]))
    assert len(search._put_back(oracle, [0, 1, 2])) == 1


@pytest.mark.parametrize("light", [Fraction(1, 10), Fraction(1, 10**300)])
@pytest.mark.parametrize(("seconds", "is_optimal"), [(60, True), (0, False)])
def test_the_fast_answer_stands_when_time_runs_out(seconds, is_optimal, light):
    heavy = 2 / light
    triangles = [(a + u, a + v, heavy) for a in (0, 3) for u, v in [(0, 1), (0, 2), (1, 2)]]
    edges = [*triangles, (2, 3, light)]
    [(_, row)] = solved([edges], "edge", exact=True, exact_seconds=seconds)
    assert (len(row["edge_stabilizer"]), row["edge_lower_bound"]) == (optimum(edges), 1)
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
