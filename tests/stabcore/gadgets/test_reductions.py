from itertools import combinations

import igraph
import pytest

import stabcore
from stabcore import gadgets
from tests.stabcore.gadgets import oracle

# Every graph on two to four vertices, up to isomorphism.
INSTANCES = [igraph.Graph.Atlas(number) for number in range(2, 19)]
WITH_K = [(g, k) for g in INSTANCES for k in range(2, g.vcount() + 1)]


def independent_sets(g, k):
    return [s for s in oracle.subsets(range(g.vcount())) if len(s) == k and spans_no_edge(g, s)]


def spans_no_edge(g, vertices):
    return not any(u in vertices and v in vertices for u, v in g.get_edgelist())


@pytest.mark.parametrize(("g", "k"), WITH_K)
def test_preserving_stabilizers_are_the_pendants_of_independent_sets(g, k):
    gadget = oracle.as_networkx(gadgets.preserving_reduction(g, k))
    value = oracle.nu(gadget)
    assert value == g.vcount() + 5 * k
    # A set that keeps ν holds only vertices that keep it alone.
    spare = [v for v in gadget if oracle.nu(oracle.without(gadget, [v])) == value]
    rests = [(removed, oracle.without(gadget, removed)) for removed in oracle.subsets(spare)]
    found = {frozenset(s) for s, rest in rests if oracle.nu(rest) == value == oracle.nu_f(rest)}
    assert found == {frozenset(f"v{i + 1}'" for i in s) for s in independent_sets(g, k)}


@pytest.mark.parametrize("rho", [1, 2])
@pytest.mark.parametrize(("g", "k"), [(g, k) for g, k in WITH_K if k == 2 or g.vcount() == 3])
def test_pendant_edges_stabilize_exactly_at_independent_sets(g, k, rho):
    gadget = oracle.as_networkx(gadgets.edge_reduction(g, k, rho))
    n, m = g.vcount(), g.ecount()
    assert oracle.nu(gadget) == (m + 4 * k) * rho * k + n + k
    for chosen in (s for s in oracle.subsets(range(n)) if len(s) == k):
        rest = oracle.without(gadget, edges=[(f"v{i + 1}", f"v{i + 1}'") for i in chosen])
        assert oracle.is_stable(rest) == spans_no_edge(g, chosen)


@pytest.mark.parametrize("n", [2, 3])
def test_without_an_independent_set_every_edge_stabilizer_is_large(n):
    k, rho = 2, 1
    gadget = oracle.as_networkx(gadgets.edge_reduction(igraph.Graph.Full(n), k, rho))
    assert not oracle.has_edge_stabilizer(gadget, (rho + 1) * k - 1)


def test_with_an_independent_set_the_same_search_finds_k_edges():
    gadget = oracle.as_networkx(gadgets.edge_reduction(igraph.Graph([(0, 1), (1, 2)]), 2))
    assert oracle.has_edge_stabilizer(gadget, 2)


@pytest.mark.parametrize("g", [g for g in INSTANCES if g.ecount()])
def test_forcing_stabilizers_are_the_vertex_covers(g):
    gadget = gadgets.forcing_reduction(g)
    matching, graph = gadgets.matched_pairs(gadget), oracle.as_networkx(gadget)
    exposed = set(graph).difference(*matching)
    assert exposed == {f"v{v.index + 1}" for v in g.vs if v.degree()}
    for removed in oracle.subsets(exposed):
        kept = {i for i in range(g.vcount()) if f"v{i + 1}" not in removed}
        forced = oracle.nu_f(oracle.without(graph, removed)) == len(matching)
        assert forced == spans_no_edge(g, kept)


@pytest.mark.parametrize("k", [4, 5])
def test_the_library_finds_the_independent_sets_of_the_petersen_graph(k):
    g = igraph.Graph.Famous("Petersen")
    gadget = gadgets.preserving_reduction(g, k)
    assert stabcore.max_weight_matching(gadget).value == 10 + 5 * k
    stabilizing = [
        set(chosen)
        for chosen in combinations(range(10), k)
        if stabcore.is_stable(gadget - gadget.vs.select(name_in=[f"v{i + 1}'" for i in chosen]))
    ]
    assert stabilizing == independent_sets(g, k)
    assert len(stabilizing) == {4: 5, 5: 0}[k]


@pytest.mark.parametrize(("n", "k", "rho"), [(3, 2, 3), (5, 3, 1), (5, 3, 2), (7, 4, 1)])
def test_the_library_finds_no_edge_stabilizer_inside_the_gap(n, k, rho):
    odd_cycle = igraph.Graph.Ring(n)  # one short of k independent vertices
    gadget = gadgets.edge_reduction(odd_cycle, k, rho)
    found = stabcore.edge_stabilizer(gadget)
    assert len(found.edges) >= (rho + 1) * k
    # Removing every edge would be outside the gap too. So none of these may be spare.
    stabcore.verify(gadget, found)
    removed = gadget.get_eids(found.edges)
    for spared in removed:
        rest = gadget.copy()
        rest.delete_edges([edge for edge in removed if edge != spared])
        assert not stabcore.is_stable(rest)


def test_the_library_forces_the_matching_with_a_vertex_cover():
    g = igraph.Graph.Famous("Petersen")
    gadget = gadgets.forcing_reduction(g)
    found = stabcore.forcing_stabilizer(gadget, gadgets.matched_pairs(gadget))
    assert spans_no_edge(g, {i for i in range(10) if f"v{i + 1}" not in found.vertices})
    assert found.lower_bound <= 6 <= len(found.vertices)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: gadgets.preserving_reduction(igraph.Graph.Ring(4), 1), "k must lie"),
        (lambda: gadgets.edge_reduction(igraph.Graph.Ring(4), 5), "k must lie"),
        (lambda: gadgets.edge_reduction(igraph.Graph.Ring(4), 2, rho=0), "rho must be"),
        (lambda: gadgets.forcing_reduction(igraph.Graph([(0, 0)])), "without loops"),
        (lambda: gadgets.forcing_reduction(igraph.Graph([(0, 1)], directed=True)), "undirected"),
    ],
)
def test_instances_outside_the_theorems_are_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()
