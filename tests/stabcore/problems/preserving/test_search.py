import random
from fractions import Fraction

import igraph
import pytest

import stabcore
from stabcore import gadgets
from stabcore.checker.tables import check_table
from stabcore.options import SolveOptions
from stabcore.problems.preserving import proof, search
from stabcore.solving import solve_table
from tests.stabcore import exhaustive
from tests.stabcore.exhaustive import as_table, random_graph, without
from tests.stabcore.problems.solve import solved

# The first lets HiGHS see the weights, and the others do not. All keep the ties.
FACTORS = {"small": 1, "wide": 10**20, "huge": 10**300}


def preserves(edges, removed):
    rest = without(edges, removed)
    return exhaustive.nu(edges) == exhaustive.nu(rest) == exhaustive.nu_f(rest)


def with_heavy_triangles(rng):
    """Unlike most small graphs, these often have no answer, or one that takes a search."""
    edges = {edge[:2]: edge[2] for edge in random_graph(rng, lambda rng: rng.randint(1, 2), 7, 8)}
    for _ in range(rng.randint(1, 2)):
        a, b, c = sorted(rng.sample(range(8), 3))
        edges |= dict.fromkeys([(a, b), (a, c), (b, c)], rng.randint(2, 4))
    return [(*ends, weight) for ends, weight in sorted(edges.items())]


def widened(edges, factor):
    """Two light edges keep the weights from having a common factor."""
    return [(u, v, w * factor) for u, v, w in edges] + [(0, 8, 1), (8, 9, 3)] * (factor > 1)


@pytest.mark.parametrize("factor", FACTORS)
def test_the_verdict_is_that_of_exhaustive_search(factor):
    rng = random.Random(0)
    graphs = [with_heavy_triangles(rng) for _ in range(150)]
    kinds = set()
    for edges, row in solved(
        [widened(g, FACTORS[factor]) for g in graphs], "forcing", "preserving"
    ):
        value = exhaustive.nu(edges)
        spare = [
            v for v in exhaustive.vertices_of(edges) if exhaustive.nu(without(edges, [v])) == value
        ]
        least = exhaustive.smallest(spare, lambda removed, edges=edges: preserves(edges, removed))
        assert row["preserving_exists"] == (least is not None)
        assert bool(row["preserving_proof"]) == (least is None)
        if least is not None:
            assert preserves(edges, row["preserving_stabilizer"])
        kinds.add((row["preserving_exists"], row["forcing_feasible"]))
    assert kinds == {(True, True), (True, False), (False, False)}


@pytest.mark.parametrize("by_cuts", [False, True])
@pytest.mark.parametrize("number", [7, 14, 16, 18, 38, 44, 48, 100, 175])
def test_the_reduction_decides_independent_set(number, by_cuts, monkeypatch):
    if by_cuts:
        monkeypatch.setattr(search, "small_weights", lambda network: None)
    g = igraph.Graph.Atlas(number)
    for k in (2, 3):
        gadget = gadgets.preserving_reduction(g, k)
        result = stabcore.preserving_stabilizer(gadget)
        stabcore.verify(gadget, result)
        assert result.exists == (g.independence_number() >= k)


def test_tiny_weights_beside_huge_ones_decide():
    triangle = [(0, 1, 10**300), (0, 2, 10**300), (1, 2, 10**300)]
    rows = solved([triangle, [*triangle, (0, 3, Fraction(1, 10**300))]], "preserving")
    assert [row["preserving_exists"] for _, row in rows] == [True, False]


@pytest.mark.parametrize(
    ("seconds", "matchings", "exists", "searched"),
    [(60, 9, False, 0), (60, 1, False, 1), (0, 9, None, 0)],
)
def test_a_verdict_without_its_proof_is_counted_as_searched(
    seconds, matchings, exists, searched, monkeypatch
):
    monkeypatch.setattr(proof, "MOST_MATCHINGS", matchings)
    table = as_table([[(0, 1, 4), (0, 2, 4), (1, 2, 4), (0, 3, 1)]])
    options = SolveOptions(("vertex", "preserving"), exact_seconds=seconds)
    answer = solve_table(table, options)
    checked = check_table(table, answer.results, answer.certificates, options.problems, None)
    [row] = answer.results.to_pylist()
    assert (row["preserving_exists"], row["preserving_stabilizer"]) == (exists, None)
    assert (checked.findings, checked.searched["preserving_exists"]) == ([], searched)
