import random

import pytest

from stabcore.options import ENGINES
from tests.stabcore import exhaustive
from tests.stabcore.exhaustive import WEIGHTS, random_matching, small_graphs, without
from tests.stabcore.problems.solve import pairs, solved


def realizes(edges, matching, removed):
    value = sum(w for u, v, w in edges if (u, v) in matching)
    return value == exhaustive.nu_f(without(edges, removed))


def optimum(edges, matching):
    exposed = [v for v in exhaustive.vertices_of(edges) if not any(v in pair for pair in matching)]
    return exhaustive.smallest(exposed, lambda removed: realizes(edges, matching, removed))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("weights", WEIGHTS)
def test_any_matching_is_forced_within_twice_the_optimum(weights, engine):
    rng, graphs = random.Random(0), small_graphs(weights, 80)
    matchings = [random_matching(rng, edges, rng.choice([0.2, 0.5, 0.9])) for edges in graphs]
    answers = solved(graphs, "forcing", matchings=matchings, engine=engine)
    for (edges, row), matching in zip(answers, matchings, strict=True):
        least = optimum(edges, matching)
        assert row["forcing_feasible"] == (least is not None)
        if least is not None:
            removed = set(row["forcing_stabilizer"])
            assert (
                row["forcing_lower_bound"]
                <= least
                <= len(removed)
                <= 2 * row["forcing_lower_bound"]
            )
            assert not any(realizes(edges, matching, removed - {v}) for v in removed)
    outcomes = {row["forcing_feasible"] for _, row in answers}
    assert outcomes == ({True} if weights == "unit" else {True, False})


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("weights", WEIGHTS)
def test_a_maximum_matching_is_forced_optimally(weights, engine):
    for edges, row in solved(small_graphs(weights, 80), "forcing", engine=engine):
        assert row["forcing_matching"] == row["max_matching"]
        least = optimum(edges, pairs(row["max_matching"]))
        assert row["forcing_lower_bound"] == least
        assert row["forcing_optimal"] is (None if least is None else True)


@pytest.mark.parametrize("weights", ["unit", "ties", "spread"])
def test_the_engines_force_the_same_vertices_of_larger_graphs(weights):
    rng, graphs = random.Random(0), small_graphs(weights, 60, most_vertices=50)
    matchings = [
        [pair for pair in pairs(row["matching"]) if rng.random() < 0.8] for _, row in solved(graphs)
    ]

    def forced(engine):
        for (_, row), matching in zip(
            solved(graphs, "forcing", matchings=matchings, engine=engine), matchings, strict=True
        ):
            assert row["forcing_feasible"]
            matched = {v for pair in matching for v in pair}
            yield {w[0] for w in row["forcing_walks"] if w[-1] == w[0] or w[-1] in matched}

    assert list(forced("compiled")) == list(forced("igraph"))


def test_walks_much_longer_than_the_graph_all_fit():
    stem = [(v, v + 1, 2) for v in range(60)]
    blossom = [(59, 61, 2), (59, 62, 2), (61, 62, 2)]
    roots = [(0, root, 2) for root in range(100, 140)]
    matching = [(v, v + 1) for v in range(0, 60, 2)] + [(61, 62)]
    [(_, row)] = solved([[*stem[:-1], *blossom, *roots]], "forcing", matchings=[matching])
    assert row["forcing_stabilizer"] == list(range(100, 140))
    assert {len(walk) for walk in row["forcing_walks"]} == {124}
