import random

import igraph
import pytest

import stabcore
from stabcore import gadgets
from stabcore.options import ENGINES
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
            assert row["forcing_optimal"]
            saved += len(before["forcing_stabilizer"]) - len(row["forcing_stabilizer"])
    assert saved > 0


@pytest.mark.parametrize("name", ["Petersen", "Frucht", "Grotzsch", "Krackhardt_Kite", "Zachary"])
def test_the_reduction_finds_a_minimum_vertex_cover(name):
    g = igraph.Graph.Famous(name)
    gadget = gadgets.forcing_reduction(g)
    result = stabcore.forcing_stabilizer(gadget, gadgets.matched_pairs(gadget), exact=True)
    stabcore.verify(gadget, result)
    assert (len(result.vertices), result.optimal) == (g.vcount() - g.independence_number(), True)


def test_the_fast_answer_stands_when_time_runs_out():
    g = igraph.Graph.Famous("Petersen")
    result = stabcore.forcing_stabilizer(g, [], exact=True, exact_seconds=0)
    assert result == stabcore.forcing_stabilizer(g, [])
    assert not result.optimal
