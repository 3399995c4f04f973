import random
from itertools import combinations

import igraph
import pytest

import stabcore
from stabcore import gadgets
from stabcore.options import ENGINES
from stabcore.problems.forcing import covers
from tests.stabcore.exhaustive import WEIGHTS, random_matching, small_graphs
from tests.stabcore.problems.forcing.test_solve import optimum
from tests.stabcore.problems.solve import solved


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("weights", WEIGHTS)
def test_the_search_finds_the_optimum(weights, engine):
    rng, graphs = random.Random(0), small_graphs(weights, 60, most_vertices=9)
    matchings = [random_matching(rng, edges, rng.choice([0.1, 0.25])) for edges in graphs]
    fast = solved(graphs, "forcing", matchings=matchings, engine=engine)
    best = solved(graphs, "forcing", matchings=matchings, engine=engine, exact=True)
    saved = 0
    for (edges, before), (_, row), matching in zip(fast, best, matchings, strict=True):
        if row["forcing_feasible"]:
            assert len(row["forcing_stabilizer"]) == optimum(edges, matching)
            assert row["forcing_lower_bound"] == len(row["forcing_stabilizer"])
            saved += len(before["forcing_stabilizer"]) - len(row["forcing_stabilizer"])
    assert saved > 0


@pytest.mark.parametrize("name", ["Petersen", "Frucht", "Grotzsch", "Krackhardt_Kite", "Zachary"])
def test_the_reduction_finds_a_minimum_vertex_cover(name):
    g = igraph.Graph.Famous(name)
    gadget = gadgets.forcing_reduction(g)
    result = stabcore.forcing_stabilizer(gadget, gadgets.matched_pairs(gadget), exact=True)
    stabcore.verify(gadget, result)
    assert (len(result.vertices), result.optimal) == (g.vcount() - g.independence_number(), True)


@pytest.mark.parametrize("nodes", [1, 5, covers.MOST_NODES])
def test_a_search_cut_short_proves_less_and_highs_still_finds_the_least(nodes, monkeypatch):
    monkeypatch.setattr(covers, "MOST_NODES", nodes)
    rng, gaps = random.Random(0), 0
    for _ in range(8):
        g = igraph.Graph(rng.sample(list(combinations(range(24), 2)), 70))
        result = stabcore.forcing_stabilizer(g, [], exact=True)
        stabcore.verify(g, result)
        assert result.lower_bound <= len(result.vertices) == g.vcount() - g.independence_number()
        gaps += not result.optimal
    assert (gaps > 0) == (nodes <= 5)


def test_a_deal_worth_nothing_still_keeps_its_players():
    edges = [(0, 1, 0), (0, 2, 1), (0, 3, 1), (2, 3, 1), (4, 5, 1), (4, 6, 1), (5, 6, 1)]
    [(_, row)] = solved([edges], "forcing", matchings=[[(0, 1)]], exact=True)
    assert (row["forcing_stabilizer"][:2], row["forcing_lower_bound"]) == ([2, 3], 4)


def test_the_fast_answer_stands_when_time_runs_out():
    g = igraph.Graph.Famous("Petersen")
    result = stabcore.forcing_stabilizer(g, [], exact=True, exact_seconds=0)
    assert result == stabcore.forcing_stabilizer(g, [])
    assert not result.optimal
