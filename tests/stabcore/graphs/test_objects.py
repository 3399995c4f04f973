import subprocess
import sys
from fractions import Fraction as F

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import rustworkx as rx
import scipy.sparse

import stabcore
from stabcore import InvalidGraphError
from stabcore.graphs.single import Default, read_graph

DEALS = [("ann", "bo", 4), ("bo", "cy", 5), ("ann", "cy", 3), ("cy", "di", 0.1)]
NUMBERED = [(0, 1, 4), (1, 2, 5), (0, 2, 3), (2, 3, 0.1)]
MATRIX = np.array([[0, 4, 3, 0], [4, 0, 5, 0], [3, 5, 0, 0.1], [0, 0, 0.1, 0]])


def unordered(edges):
    return {(frozenset((u, v)), F(str(w))) for u, v, w in edges}


def edges_of(graph, weights=Default.WEIGHTS):
    return unordered(read_graph(graph, weights).edges)


def networkx_of(edges, weight="weight"):
    return nx.Graph([(u, v, {weight: w}) for u, v, w in edges])


def frame(columns=("source", "target", "weight")):
    return pd.DataFrame(DEALS, columns=list(columns))


def rustworkx_with_a_hole():
    graph = rx.PyGraph()
    graph.extend_from_weighted_edge_list([(u + 1, v + 1, w) for u, v, w in NUMBERED])
    graph.remove_node(0)
    return graph


KINDS = {
    "tuples": (lambda: DEALS, DEALS),
    "lists": (lambda: list(map(list, NUMBERED)), NUMBERED),
    "generator": (lambda: iter(DEALS), DEALS),
    "pairs": (lambda: [(0, 1), (1, 2)], [(0, 1, 1), (1, 2, 1)]),
    "three triples": (lambda: NUMBERED[:3], NUMBERED[:3]),
    "edge view": (lambda: networkx_of(DEALS).edges(data=True), DEALS),
    "array of names": (lambda: frame().to_numpy(), DEALS),
    "pandas": (lambda: frame(("From", "To", "Value")), DEALS),
    "float32 column": (lambda: frame().astype({"weight": "float32"}), DEALS),
    "categories": (lambda: frame().astype({"source": "category"}).assign(graph_id=7), DEALS),
    "stream": (lambda: pa.table(frame()).to_reader(), DEALS),
    "labelled matrix": (lambda: nx.to_pandas_adjacency(networkx_of(DEALS)).iloc[::-1], DEALS),
    "dense": (lambda: MATRIX, NUMBERED),
    "float32": (lambda: MATRIX.astype(np.float32), NUMBERED),
    "triangular": (lambda: np.triu(MATRIX), NUMBERED),
    "nested lists": (MATRIX.tolist, NUMBERED),
    "igraph's matrix": (
        lambda: igraph.Graph.TupleList(NUMBERED[:3], weights=True).get_adjacency(
            attribute="weight"
        ),
        NUMBERED[:3],
    ),
    "boolean": (lambda: MATRIX > 0, [(u, v, 1) for u, v, _ in NUMBERED]),
    "three by three": (lambda: MATRIX[:3, :3], NUMBERED[:3]),
    "csr": (lambda: scipy.sparse.csr_matrix(MATRIX), NUMBERED),
    "dok": (lambda: scipy.sparse.dok_array(MATRIX), NUMBERED),
    "coo": (lambda: scipy.sparse.coo_array(([1, 2, 0], ([0, 0, 1], [1, 1, 0]))), [(0, 1, 3)]),
    "rustworkx": (lambda: rx.networkx_converter(networkx_of(DEALS)), DEALS),
    "rustworkx by index": (rustworkx_with_a_hole, [(u + 1, v + 1, w) for u, v, w in NUMBERED]),
    "rustworkx bare": (lambda: rx.generators.path_graph(2), [(0, 1, 1)]),
    "empty": (list, []),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_solved_and_verified(kind):
    make, edges = KINDS[kind]
    assert edges_of(make()) == unordered(edges)
    result = stabcore.vertex_stabilizer(make())
    assert result == stabcore.vertex_stabilizer(networkx_of(edges))
    stabcore.verify(make(), result)


def test_weights_choose_a_column_of_a_frame():
    lengths = frame(("u", "v", "length"))
    assert edges_of(lengths, "length") == edges_of(lengths, lengths["length"]) == unordered(DEALS)
    assert {weight for _, weight in edges_of(lengths, None)} == {1}


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (np.array(NUMBERED[:3]), "two ways"),
        (np.array([[0, 1], [1, 2]]), "two ways"),
        ([[0, 1, 1], [0, 0, 1], [0, 0, 0]], "two ways"),
        (pd.DataFrame(NUMBERED[:3]), "two ways"),
        (np.array(NUMBERED), "is square"),
        (np.zeros((2, 4, 4)), "is square"),
        (MATRIX + np.triu(MATRIX), "symmetric"),
        ([(0, 1), (1, 2, 5)], "every edge"),
        (["ab", "bc"], "every edge"),
        ([(0, None)], "lacks an end"),
        ([(0, float("nan"))], "missing value"),
        (frame(("a", "b", "weight")), "Rename the columns"),
        (frame(("u", "v", "length")), "weights=None"),
        (frame(("u", "v", "length")).astype(str), "weights='length'"),
        (frame()[["source", "target"]].assign(length=[[9], [1], [1], [1]]), "weights='length'"),
        (list(frame()[["source", "target"]].itertuples()), "frame's index"),
        (frame().assign(graph_id=[1, 1, 2, 2]), "stabcore.solve"),
        (pd.DataFrame({"u": [1, 2], "v": [2, None]}), "lacks an end"),
        (nx.from_pandas_edgelist(pd.DataFrame({"source": [1, 2], "target": [2, None]})), "missing"),
        (nx.Graph([("a", pd.NA)]), "missing value"),
        (igraph.Graph.TupleList([("a", np.nan)]), "missing value"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_unclear_is_refused(graph, cause):
    with pytest.raises(InvalidGraphError, match=cause):
        stabcore.is_stable(graph)


def test_a_matrix_that_would_also_pass_for_edges_is_not_read_in_silence():
    with pytest.warns(UserWarning, match="read as a matrix"):
        assert not stabcore.is_stable(1 - np.eye(3))


@pytest.mark.parametrize("wrap", [str, lambda w: [w], lambda w: np.array([w]), lambda w: (w, w)])
def test_numbers_in_another_attribute_are_not_passed_over(wrap):
    graph = networkx_of([(0, 1, wrap(9)), (1, 2, wrap(1)), (0, 2, wrap(1))], "length")
    for each in (graph, igraph.Graph.from_networkx(graph)):
        with pytest.raises(InvalidGraphError, match="weights='length'"):
            stabcore.is_stable(each)


def test_attributes_that_are_plainly_no_weights_are_passed_over():
    ring = igraph.Graph.Ring(3)
    ring.es["color"], ring.es["id"], ring.es["kind"] = [(1, 0, 0)], ["0", "1", "2"], "trade"
    keyed = igraph.Graph.from_networkx(nx.MultiGraph(nx.cycle_graph(3)))
    for graph in (ring, ring.to_networkx(), keyed):
        assert stabcore.fractional_matching(graph).value == F(3, 2)


def test_a_mapping_of_weights_gives_its_values():
    ring, pairs = igraph.Graph.Ring(3), {(1, 0): 9, (1, 2): 1, (0, 2): 1}
    for weights in ({2: 1, 0: 9, 1: 1}, pairs, pd.Series(pairs).iloc[::-1]):
        assert edges_of(ring, weights) == unordered([(0, 1, 9), (1, 2, 1), (0, 2, 1)])
    for weights in ({1: 9, 2: 1, 3: 1}, {9, 1, 2}, pairs | {(0, 1): 8}):
        with pytest.raises(InvalidGraphError):
            edges_of(ring, weights)


def test_a_series_by_pair_keeps_its_floats_and_may_not_contradict_itself():
    weights = frame().astype({"weight": "float32"}).set_index(["source", "target"])["weight"]
    assert edges_of(DEALS, pd.concat([weights, weights])) == unordered(DEALS)
    with pytest.raises(InvalidGraphError, match="given twice"):
        edges_of(DEALS, pd.concat([weights, weights + 1]))


def test_a_frame_in_a_list_of_graphs_keeps_its_matching():
    path = pd.DataFrame({"u": [0, 1, 2], "v": [1, 2, 3], "matched": [0, 1, 0]})
    [matching] = stabcore.solve([path], "forcing").certificates["forcing_matching"].to_pylist()
    assert matching == [{"source": 1, "target": 2}]


def test_numpy_scalars_and_tuples_name_vertices_together():
    one, pair = np.int64(1), (0, 1)
    graph = nx.Graph([(one, pair), (pair, (np.int64(2),)), ((2,), one)])
    for solve in (stabcore.vertex_stabilizer, stabcore.edge_stabilizer, stabcore.explain):
        stabcore.verify(graph, solve(graph))
    stabcore.verify(graph, stabcore.forcing_stabilizer(graph, [(one, pair)]))


def test_no_other_library_of_graphs_is_loaded():
    script = (
        "import sys, stabcore.graphs.single as s; s.read_graph([(0, 1)], None); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {"networkx", "rustworkx", "pandas", "scipy.sparse"}.isdisjoint(loaded)


def test_an_array_of_records_is_read_by_its_names():
    frame = pd.DataFrame({"weight": [4, 5, 3], "source": [7, 8, 7], "target": [8, 9, 9]})
    assert stabcore.fractional_matching(frame.to_records()).value == 6
    unweighted = frame[["source", "target"]].to_records()
    [cycle] = stabcore.fractional_matching(unweighted, weights=None).odd_cycles
    assert sorted(cycle) == [7, 8, 9]


def test_a_matching_of_triples_is_refused_by_name():
    with pytest.raises(stabcore.InvalidGraphError, match="no pair"):
        stabcore.forcing_stabilizer([("a", "b", 1)], [("a", "b", 1)])
