import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from stabcore.jit import WIDTH_DIGITS
from tests.stabcore import exhaustive
from tests.stabcore.exhaustive import WEIGHTS, random_matching, small_graphs
from tests.stabcore.problems import programs
from tests.stabcore.problems.solve import pairs, solved

NORMS = ["l1", "linf"]


def plain_lp(edges, matching, norm):
    """The variables are the new weights, the payoffs, and bounds on the changes."""
    m, n = len(edges), max(exhaustive.vertices_of(edges)) + 1
    weight, incidence = np.array([float(w) for *_, w in edges]), np.zeros((m, n))
    for index, (u, v, _) in enumerate(edges):
        incidence[index, [u, v]] = 1
    bound = np.eye(m) if norm == "l1" else np.ones((m, 1))
    lack = np.hstack([np.eye(m), -incidence, 0 * bound])
    raised, lowered = (np.hstack([sign * np.eye(m), 0 * incidence, -bound]) for sign in (1, -1))
    deals = lack[[edge[:2] in matching for edge in edges]]
    payoffs = [(0, None if any(v in deal for deal in matching) else 0) for v in range(n)]
    return linprog(
        np.r_[np.zeros(m + n), np.ones(bound.shape[1])],
        np.vstack([lack, raised, lowered]),
        np.r_[np.zeros(m), weight, -weight],
        deals,
        np.zeros(len(deals)),
        [(None, None)] * m + payoffs + [(0, None)] * bound.shape[1],
    ).fun


def new_weights(row, norm):
    changed = row[f"reweight_{norm}_weights"]
    return {(edge["source"], edge["target"]): Fraction(edge["weight"]) for edge in changed}


def with_random_matchings(graphs):
    rng = random.Random(0)
    matchings = [random_matching(rng, edges, rng.choice([0.3, 1])) for edges in graphs]
    return solved(graphs, "reweight", matchings=matchings)


@pytest.mark.parametrize("weights", ["unit", "ties", "zeros", "spread", "decimals"])
def test_distances_are_those_of_a_plain_lp(weights):
    graphs = small_graphs(weights, 25)
    for edges, row in with_random_matchings(graphs) + solved(graphs, "reweight"):
        for norm in NORMS:
            least = plain_lp(edges, pairs(row["reweight_matching"]), norm)
            assert row[f"reweight_{norm}"] == pytest.approx(least, abs=1e-7)


@pytest.mark.parametrize("weights", WEIGHTS)
def test_the_matching_is_stable_under_the_new_weights(weights):
    for edges, row in with_random_matchings(small_graphs(weights, 30)):
        assert row["reweight_optimal"]
        for norm in NORMS:
            new, matching = new_weights(row, norm), pairs(row["reweight_matching"])
            changed = [(u, v, new.get((u, v), weight)) for u, v, weight in edges]
            assert sum(w for u, v, w in changed if (u, v) in matching) == exhaustive.nu_f(changed)
            assert min(new.values(), default=0) >= 0


def assert_alike_at(digits):
    graphs = small_graphs("zeros", 30, most_vertices=12)
    longer, factor = programs.lengthened(graphs, digits)
    pairs = zip(with_random_matchings(graphs), with_random_matchings(longer), strict=True)
    for (_, row), (_, long_row) in pairs:
        for norm in NORMS:
            expected = {edge: weight * factor for edge, weight in new_weights(row, norm).items()}
            assert new_weights(long_row, norm) == expected


@pytest.mark.parametrize("digits", [13, 14, 33, 60])
def test_long_weights_change_alike(digits):
    assert_alike_at(digits)


@pytest.mark.system
@pytest.mark.usefixtures("every_width")
@pytest.mark.parametrize("digits", WIDTH_DIGITS[2:])
def test_every_width_changes_alike(digits):
    assert_alike_at(digits - 7)


def test_a_losing_deal_rises_to_zero_and_other_negative_edges_stay():
    edges = [(0, 1, Fraction("-0.125")), (1, 2, -7), (2, 3, 300)]
    [(_, row)] = solved([edges], "reweight", matchings=[[(0, 1), (2, 3)]])
    for norm in NORMS:
        assert (row[f"reweight_{norm}"], new_weights(row, norm)) == (0.125, {(0, 1): 0})


def test_tiny_weights_beside_huge_ones_are_exact():
    huge, tiny = 10**300, Fraction(1, 10**300)
    edges = [(0, 1, tiny), (0, 2, tiny), (1, 2, tiny), (2, 3, tiny), (3, 4, huge), (5, 6, huge)]
    [(_, row)] = solved([edges], "reweight", matchings=[[(0, 1), (3, 4), (5, 6)]])
    assert (row["reweight_l1"], row["reweight_linf"]) == (1e-300, float(tiny / 3))
    assert row["reweight_optimal"]
    assert (5, 6) not in new_weights(row, "linf")
