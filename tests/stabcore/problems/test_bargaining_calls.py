import math
import pickle
import random
from dataclasses import replace
from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy.optimize import minimize

import stabcore
from stabcore import gadgets
from tests.stabcore.exhaustive import as_igraph, random_matching, small_graphs

TRIANGLE = igraph.Graph.Ring(3)
PATH = igraph.Graph([(0, 1), (1, 2), (2, 3)])


def test_an_unstable_graph_has_no_balanced_outcome():
    with pytest.raises(stabcore.InvalidGraphError, match="vertex_stabilizer"):
        stabcore.balanced_outcome(TRIANGLE)


def test_answers_come_in_the_users_names_and_units():
    g = nx.Graph()
    g.add_node("alone")
    g.add_edges_from(["ab", "bc", "cd", "bd"], weight=Fraction(1, 3))
    outcome = stabcore.balanced_outcome(g)
    twelfths = {"a": 1, "b": 3, "c": 2, "d": 2, "alone": 0}
    assert outcome.payoffs == {name: Fraction(share, 12) for name, share in twelfths.items()}
    in_l1, in_linf = (stabcore.reweight(g, ["cd"], norm) for norm in (1, math.inf))
    assert (in_l1.distance, in_linf.distance) == (Fraction(2, 3), Fraction(1, 3))
    assert in_l1.changes == {("a", "b"): 0, ("c", "d"): Fraction(2, 3)}
    for result in (outcome, in_l1, in_linf, stabcore.preserving_stabilizer(g)):
        stabcore.verify(g, result)
        assert pickle.loads(pickle.dumps(result)) == result


def test_a_graph_without_edges_needs_nothing():
    g = igraph.Graph(2)
    assert stabcore.balanced_outcome(g).payoffs == {0: 0, 1: 0}
    assert stabcore.preserving_stabilizer(g).vertices == ()
    assert {stabcore.reweight(g, [], norm).distance for norm in (1, 2, math.inf)} == {0}


def test_the_papers_examples_of_preserving():
    assert stabcore.preserving_stabilizer(gadgets.preserve_edge()).vertices == ("p",)
    assert stabcore.preserving_stabilizer(gadgets.preserve_vertex()).exists is False


@pytest.mark.parametrize("norm", [0, 0.5, -1, math.nan, "inf", None])
def test_what_is_no_norm_is_refused(norm):
    with pytest.raises(ValueError, match="norm must be"):
        stabcore.reweight(TRIANGLE, [(0, 1)], norm)


def numerical_distance(edges, matching, p):
    source, target, weight = np.array(edges).T
    is_deal = np.array([edge[:2] in matching for edge in edges])

    def cost(y):
        lack = weight - y[source] - y[target]
        return np.sum(np.where(is_deal, np.abs(lack), np.maximum(lack, 0)) ** p)

    bounds = [(0, 9 * any(v in deal for deal in matching)) for v in range(target.max() + 1)]
    return minimize(cost, np.zeros(len(bounds)), bounds=bounds, tol=1e-14).fun ** (1 / p)


@pytest.mark.parametrize("p", [1.001, 1.5, 2, 3, 50, 1e12])
def test_any_norm_is_stable_and_near_its_bound(p):
    rng = random.Random(0)
    for first, second in zip(small_graphs("zeros", 8), small_graphs("ties", 8), strict=True):
        edges = first + [(u + 8, v + 8, weight) for u, v, weight in second]
        matching = random_matching(rng, edges, 1)
        result = stabcore.reweight(as_igraph(edges), matching, p)
        stabcore.verify(as_igraph(edges), result)
        assert result.lower_bound == pytest.approx(result.distance, rel=1e-7)
        if 1.5 <= p <= 3:
            least = numerical_distance(edges, matching, p)
            assert float(result.distance) == pytest.approx(least, rel=1e-5)


def test_any_norm_copes_with_tiny_weights_beside_huge_ones():
    tiny = Fraction(1, 10**300)
    g = as_igraph([(0, 1, tiny), (0, 2, tiny), (1, 2, tiny), (2, 3, tiny), (3, 4, 10**300)])
    result = stabcore.reweight(g, [(0, 1), (3, 4)], 2)
    stabcore.verify(g, result)
    for value in (result.distance, result.lower_bound):
        assert float(value / tiny) == pytest.approx(3**-0.5, rel=1e-7)


@pytest.mark.parametrize("norm", [1, 2, math.inf])
@pytest.mark.parametrize(
    ("forged", "reason"),
    [
        ({"distance": Fraction(1, 9)}, "distance is"),
        ({"lower_bound": Fraction(9)}, "lower_bound is"),
        ({"changes": {}}, "cover"),
        ({"norm": 0.5}, "at least 1"),
    ],
)
def test_verify_rejects_a_forged_reweighting(norm, forged, reason):
    result = stabcore.reweight(TRIANGLE, [(0, 1)], norm)
    with pytest.raises(stabcore.CertificateError, match=reason):
        stabcore.verify(TRIANGLE, replace(result, **forged))


@pytest.mark.parametrize(
    ("g", "call", "forged", "reason"),
    [
        (PATH, "balanced_outcome", {"payoffs": {1: 1, 2: 1}}, "not balanced"),
        (PATH, "preserving_stabilizer", {"exists": False, "vertices": None}, "is stable"),
        (TRIANGLE, "preserving_stabilizer", {"exists": False}, "there is a stabilizer"),
        (TRIANGLE, "preserving_stabilizer", {"vertices": None}, "there is no stabilizer"),
        (TRIANGLE, "preserving_stabilizer", {"vertices": ()}, "does not cover"),
        (
            TRIANGLE,
            "preserving_stabilizer",
            {"vertices": (0, 1), "matching": (), "cover": {}}
            | {"maximum": stabcore.MaxWeightMatching(0, (), {}, ())},
            "dual does not cover",
        ),
    ],
)
def test_verify_rejects_other_forgeries(g, call, forged, reason):
    with pytest.raises(stabcore.CertificateError, match=reason):
        stabcore.verify(g, replace(getattr(stabcore, call)(g), **forged))
