import random

import networkx as nx
import pytest

from stabcore.options import ENGINES
from tests.stabcore import exhaustive
from tests.stabcore.exhaustive import WEIGHTS, small_graphs
from tests.stabcore.problems.solve import pairs, solved


def weight_of(edges, row):
    chosen = set(pairs(row["max_matching"]))
    return sum(w for u, v, w in edges if (u, v) in chosen)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("weights", WEIGHTS)
def test_agrees_with_exhaustive_search(weights, engine):
    for edges, row in solved(
        small_graphs(weights, 100, most_vertices=10), "matching", engine=engine
    ):
        assert weight_of(edges, row) == exhaustive.nu(edges)


def clustered(rng, clusters):
    """Heavy odd cycles, nested and lightly joined, which makes searches shrink and expand."""
    edges, groups = {}, [[v] for v in range(3 * clusters)]
    for heavy in (40, 32, 26):
        rng.shuffle(groups)
        triples = [groups[i : i + 3] for i in range(0, len(groups), 3)]
        for triple in triples:
            for a, b in zip(triple, triple[1:] + triple[:1], strict=True):
                edges[frozenset((rng.choice(a), rng.choice(b)))] = heavy + rng.randint(0, 5)
        groups = [[v for group in triple for v in group] for triple in triples]
    for _ in range(2 * clusters):
        edges.setdefault(frozenset(rng.sample(range(3 * clusters), 2)), rng.randint(5, 35))
    return [(*sorted(pair), w) for pair, w in edges.items() if len(pair) == 2]


def test_graphs_full_of_blossoms():
    rng = random.Random(0)
    answers = solved([clustered(rng, rng.randint(3, 25)) for _ in range(400)], "matching")
    for edges, row in answers[:40]:
        graph = nx.Graph((u, v, {"weight": w}) for u, v, w in edges)
        assert row["nu"] == sum(graph[u][v]["weight"] for u, v in nx.max_weight_matching(graph))
    assert any(odd["parent"] is not None for _, row in answers for odd in row["matching_odd_sets"])


def rivals(rng):
    """Heavy triangles, whose trees compete for a few vertices that are left over."""
    corners, spare = 3 * rng.randint(2, 6), rng.randint(1, 4)
    edges = {(v, v - v % 3 + (v + 1) % 3): rng.randint(90, 110) for v in range(corners)}
    for _ in range(rng.randint(2, 12)):
        edges[rng.randrange(corners), corners + rng.randrange(spare)] = rng.randint(1, 45)
    return [(*sorted(pair), w) for pair, w in edges.items()]


def test_trees_that_reach_for_the_same_vertex():
    rng = random.Random(0)
    for edges, row in solved([rivals(rng) for _ in range(300)], "matching"):
        graph = nx.Graph((u, v, {"weight": w}) for u, v, w in edges)
        assert row["nu"] == sum(graph[u][v]["weight"] for u, v in nx.max_weight_matching(graph))


def test_deeply_nested_blossoms_need_no_recursion():
    depth, edges = 3000, []
    for level in range(depth):
        a, b, heavy = 2 * level + 1, 2 * level + 2, depth**3
        edges += [(a, b, heavy), (0 if level == 0 else a - 2, a, heavy - level)]
        edges.append((0 if level == 0 else b - 2, b, heavy - level))
    [(_, row)] = solved([edges], "matching")
    assert row["nu"] == depth**4
    assert len(row["matching_odd_sets"]) > 1000
