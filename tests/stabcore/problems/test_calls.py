import dataclasses
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pytest

import stabcore
from stabcore import CertificateError, InvalidGraphError, gadgets
from stabcore.options import ENGINES
from tests.stabcore.exhaustive import as_igraph, small_graphs
from tests.stabcore.problems.solve import solved

TRIANGLE = igraph.Graph.Ring(3)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("name", "nu", "nu_f", "gamma", "kept", "edges"),
    [
        ("two_thirds", "2.99", 3, 1, 2, 1),
        ("bound_edge", 6, "6.5", 2, None, 1),
        ("preserve_edge", 8, 9, 1, None, 1),
        ("preserve_vertex", 5, 6, 1, 4, 1),
    ],
)
def test_the_papers_examples(name, nu, nu_f, gamma, kept, edges, engine):
    g = gadgets.EXAMPLES[name]()
    matching = stabcore.max_weight_matching(g, engine=engine)
    vertex, edge = (
        stabcore.vertex_stabilizer(g, engine=engine),
        stabcore.edge_stabilizer(g, engine=engine),
    )
    assert (matching.value, vertex.fractional.value) == (Fraction(nu), Fraction(nu_f))
    assert (len(vertex.vertices), len(edge.edges)) == (gamma, edges)
    assert kept in (None, vertex.nu_stabilized)
    assert name != "preserve_edge" or edge.edges == (("q", "r"),)
    assert not stabcore.is_stable(g, engine=engine)
    for result in (matching, vertex, edge, stabcore.forcing_stabilizer(g, matching, engine=engine)):
        stabcore.verify(g, result)


def test_the_library_gives_a_runs_answer_from_either_kind_of_graph():
    rng = random.Random(0)
    for edges, row in solved(small_graphs("ties", 40, most_vertices=15)):
        rng.shuffle(edges)
        from_networkx = nx.Graph((u, v, {"weight": w}) for u, v, w in edges)
        for g in (as_igraph(edges), igraph.Graph.TupleList(edges, weights=True), from_networkx):
            result = stabcore.vertex_stabilizer(g)
            assert list(result.vertices) == row["vertex_stabilizer"]
            assert result.fractional.value == row["nu_f"]


@pytest.mark.parametrize(
    ("weights", "value"),
    [
        ([0.1, 0.2, 0.3], "0.3"),
        (np.array([0.1, 0.2, 0.3], np.float32), "0.3"),
        ([np.float32(0.1), Decimal("0.2"), "0.3"], "0.3"),
        ([Fraction(1, 3), Fraction(1, 7), 0.25], Fraction(1, 6) + Fraction(1, 14) + Fraction(1, 8)),
        ([10**400] * 3, 15 * 10**399),
        ([2**63, 1, 0.5], 2**63),
        ((w for w in (True, True, False)), 1),
        (np.arange(6)[::2], 4),
        (None, "1.5"),
    ],
)
def test_weights_of_every_kind_are_exact(weights, value):
    assert stabcore.fractional_matching(TRIANGLE, weights=weights).value == Fraction(value)


def test_weights_that_are_no_decimals_come_back_in_their_own_units():
    weights = [Fraction(2, 3)] * 3
    result = stabcore.vertex_stabilizer(TRIANGLE, weights)
    assert (result.nu_stabilized, result.fractional.cover[1]) == (Fraction(2, 3), Fraction(1, 3))
    stabcore.verify(TRIANGLE, result, weights)
    stabcore.verify(TRIANGLE, stabcore.max_weight_matching(TRIANGLE, weights), weights)


@pytest.mark.parametrize("kind", [igraph.Graph.from_networkx, nx.Graph, nx.MultiDiGraph])
def test_the_weight_attribute_is_never_guessed(kind):
    assert stabcore.fractional_matching(kind(nx.Graph([(0, 1, {"colour": "red"})]))).value == 1
    g = kind(nx.Graph([(0, 1, {"price": 5})]))
    with pytest.raises(InvalidGraphError, match="weights='price'"):
        stabcore.is_stable(g)
    assert stabcore.fractional_matching(g, weights="price").value == 5
    assert stabcore.fractional_matching(g, weights=None).value == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: stabcore.is_stable(TRIANGLE, [1, None, 1]), r"edge \(1, 2\) has no weight"),
        (lambda: stabcore.is_stable(TRIANGLE, [1.0, np.nan, 1.0]), "not a finite number"),
        (lambda: stabcore.is_stable(TRIANGLE, [Fraction(1, 3), "x", 1]), "not a finite number"),
        (lambda: stabcore.is_stable(TRIANGLE, [1, 2]), "2 weights were given for 3 edges"),
        (lambda: stabcore.is_stable(TRIANGLE, "cost"), "no edge attribute 'cost'"),
        (lambda: stabcore.is_stable(igraph.Graph([(0, 1), (1, 0)]), [1, 2]), "simplify"),
        (
            lambda: stabcore.is_stable(igraph.Graph(2, vertex_attrs={"name": ["a", "a"]})),
            "one name",
        ),
        (lambda: stabcore.forcing_stabilizer(TRIANGLE, [(0, 1), (1, 2)]), "shares an end"),
        (lambda: stabcore.forcing_stabilizer(TRIANGLE, [(0, 5)]), "not an edge"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InvalidGraphError, match=message):
        call()


def test_other_mistakes_are_named():
    with pytest.raises(TypeError, match="igraph or NetworkX"):
        stabcore.is_stable("graph.gml")
    with pytest.raises(ValueError, match="engine must be"):
        stabcore.is_stable(TRIANGLE, engine="fast")
    with pytest.raises(TypeError, match="result of a stabcore call"):
        stabcore.verify(TRIANGLE, None)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("g", [igraph.Graph(), igraph.Graph(3), nx.Graph([("a", "a")])])
def test_graphs_without_edges_are_stable(g, engine):
    assert stabcore.vertex_stabilizer(g, engine=engine).vertices == ()
    assert stabcore.explain(g, engine=engine) is None
    for call in (
        stabcore.fractional_matching,
        stabcore.edge_stabilizer,
        stabcore.max_weight_matching,
    ):
        stabcore.verify(g, call(g, engine=engine))
    stabcore.verify(g, stabcore.forcing_stabilizer(g, [], engine=engine))


def test_names_need_not_be_comparable():
    g = nx.Graph([(1, "a"), ("a", (2, 3)), ((2, 3), 1)])
    g.add_node("alone")
    result = stabcore.vertex_stabilizer(g)
    assert result.fractional.cover == {1: 0.5, "a": 0.5, (2, 3): 0.5, "alone": 0}
    stabcore.verify(g, result)


def test_results_are_immutable_values_that_print_briefly():
    g = igraph.Graph.TupleList((f"<b>{i}", f"<b>{(i + 1) % 1001}") for i in range(1001))
    result = stabcore.vertex_stabilizer(g)
    assert pickle.loads(pickle.dumps(stabcore.vertex_stabilizer(g))) == result
    assert hash(result) == hash(stabcore.vertex_stabilizer(g))
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.vertices = ()
    with pytest.raises(TypeError):
        result.fractional.cover["<b>0"] = 1
    assert "value=500.5" in repr(result.fractional)
    assert len(repr(result.fractional)) < 1000
    assert "<b>" not in result._repr_html_()
    assert "&lt;b&gt;" in result._repr_html_()


def results():
    heavy_ends = [(0, 1, 5), (1, 2, 5), (0, 2, 5), (0, 3, 1)]
    g = as_igraph(heavy_ends)
    return g, {
        "fractional": stabcore.fractional_matching(g),
        "vertex": stabcore.vertex_stabilizer(g),
        "matching": stabcore.max_weight_matching(g),
        "edge": stabcore.edge_stabilizer(g),
        "forcing": stabcore.forcing_stabilizer(g, {1: 2, 2: 1}),
        "infeasible": stabcore.forcing_stabilizer(g, [(1, 2), (0, 3)]),
    }


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("fractional", {"value": 8}, "value is 8"),
        ("fractional", {"barrier": (3,)}, "the barrier"),
        ("vertex", {"vertices": (3,)}, "misses an odd cycle"),
        ("vertex", {"nu_stabilized": 6}, "nu_stabilized is 6"),
        ("vertex", {"fractional": lambda: stabcore.fractional_matching(TRIANGLE)}, "not cover"),
        ("matching", {"value": 7}, "value is 7"),
        ("matching", {"odd_sets": ()}, "does not cover"),
        ("edge", {"edges": ()}, "does not cover"),
        ("edge", {"lower_bound": 0}, "lower_bound is 0"),
        ("edge", {"optimal": False}, "the bound is met"),
        ("forcing", {"vertices": ()}, "does not cover"),
        ("forcing", {"vertices": None}, "has no stabilizer"),
        ("forcing", {"lower_bound": 2}, "lower_bound is 2"),
        ("forcing", {"optimal": False}, "the bound is met"),
        ("forcing", {"feasible": False}, "not heavier"),
        ("infeasible", {"vertices": ()}, "has a stabilizer"),
    ],
)
def test_verify_names_what_was_changed(name, changes, message):
    g, by_name = results()
    stabcore.verify(g, by_name[name])
    with pytest.raises(CertificateError, match=message):
        stabcore.verify(g, dataclasses.replace(by_name[name], **changes))


def test_an_edge_bound_needs_a_good_fractional_matching():
    g, by_name = results()
    forged = dataclasses.replace(by_name["fractional"], odd_cycles=())
    with pytest.raises(CertificateError, match="differ in value"):
        stabcore.verify(g, dataclasses.replace(by_name["edge"], fractional=forged, lower_bound=0))
