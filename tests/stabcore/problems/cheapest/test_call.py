import math
import pickle
from dataclasses import replace
from fractions import Fraction

import igraph
import networkx as nx
import pytest

import stabcore
from tests.stabcore.problems.cheapest.markets import TWO_LEAVES


def two_leaves(weight=1):
    return igraph.Graph.TupleList([(u, v, weight) for u, v, _ in TWO_LEAVES.edges], weights=True)


def verified(g, *arguments, **options):
    result = stabcore.cheapest_stabilizer(g, *arguments, **options)
    stabcore.verify(g, result)
    assert pickle.loads(pickle.dumps(result)) == result
    return result


def test_costs_and_weights_that_are_no_decimals_stay_exact():
    costs = dict.fromkeys("abcp", 9) | {"q": Fraction(1, 3), "r": 0.1}
    fast, best = (verified(two_leaves(Fraction(1, 7)), costs, exact=flag) for flag in (False, True))
    assert fast.vertices == best.vertices == ("q", "r")
    assert fast.cost == best.cost == best.lower_bound == Fraction(13, 30)
    assert (fast.optimal, fast.proof, best.optimal, len(best.proof)) == (False, (), True, 1)


def test_the_three_verdicts():
    g = two_leaves()
    assert verified(g, protected=["a", "b", "c"]).vertices == ("q", "r")
    unknown = verified(g, protected=["a", "b", "c", "r"])
    assert (unknown.feasible, unknown.vertices, unknown.lower_bound) == (None, None, 1)
    refuted = verified(g, dict.fromkeys("abcr", math.inf), exact=True)
    assert (refuted.feasible, refuted.cost, refuted.lower_bound) == (False, None, None)


def test_attributes_serve_where_nothing_is_given():
    g = nx.cycle_graph(3)
    nx.set_node_attributes(g, {0: 1, 1: 5, 2: 3}, "cost")
    g.nodes[0]["protected"] = True
    g.add_node("alone")
    assert verified(g).vertices == (2,)
    assert verified(g, protected=None).vertices == (0,)


@pytest.mark.parametrize("g", [igraph.Graph(), igraph.Graph(3), igraph.Graph.Ring(4)])
def test_a_stable_graph_costs_nothing(g):
    result = verified(g, exact=True)
    assert (result.vertices, result.cost, result.lower_bound, result.optimal) == ((), 0, 0, True)


@pytest.mark.parametrize(
    ("change", "broken"),
    [
        ({"cost": Fraction(1)}, "cost is 1, but should be 2"),
        ({"lower_bound": Fraction(3)}, "lower_bound is 3, but should be 2"),
        ({"proof": ()}, "optimal is True, but should be False"),
        ({"feasible": None}, "feasible is None, but should be True"),
        ({"vertices": None, "feasible": False}, "feasible is False, but should be None"),
        ({"protected": ("q",)}, "protected player"),
    ],
)
def test_verify_rejects_a_changed_result(change, broken):
    result = verified(two_leaves(), TWO_LEAVES.costs, exact=True)
    with pytest.raises(stabcore.CertificateError, match=broken):
        stabcore.verify(two_leaves(), replace(result, **change))


def test_verify_takes_the_callers_costs_and_no_floats():
    g = two_leaves()
    result = verified(g, TWO_LEAVES.costs)
    with pytest.raises(stabcore.CertificateError, match="cost is 2, but should be 4"):
        stabcore.verify(g, result, costs=2)
    [layer] = result.layers
    for forged in (layer._replace(price=math.nan), layer._replace(labels={"a": math.nan})):
        with pytest.raises(stabcore.CertificateError, match="not an exact number"):
            stabcore.verify(g, replace(result, layers=(forged,)))
