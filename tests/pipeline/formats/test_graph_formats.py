import json
from fractions import Fraction as F

import igraph
import networkx as nx
import pytest
import scipy.io
import scipy.sparse

from tests.pipeline.sources.helpers import notices, read, read_one, refusal, save

TRIANGLE = [("Zoë", "Snow, Jon", 0.5), ("Snow, Jon", "c", 2), ("Zoë", "c", 0.125)]
WEIGHT_KEY = '<key id="w" for="edge" attr.name="weight"/>'
GML_EDGE = "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 %s ] ]"
BANNER = "%%MatrixMarket matrix "


def unordered(edges):
    return {(frozenset((u, v)), F(w)) for u, v, w in edges}


def graphml(keys, *graphs):
    return f"<graphml>{keys}{''.join(f'<graph>{graph}</graph>' for graph in graphs)}</graphml>"


def gexf(content):
    return f'<?xml version="1.0"?><!-- a > b --><gexf><graph>{content}</graph></gexf>'


def edge(u, v, key=None, value=None):
    data = f'<data key="{key}">{value}</data>' if key else ""
    return f'<edge source="{u}" target="{v}">{data}</edge>'


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml, nx.write_pajek, nx.write_gexf])
def test_files_by_networkx(tmp_path, write):
    graph = nx.Graph()
    graph.add_weighted_edges_from(TRIANGLE, color="red")
    write(graph, tmp_path / "graph")
    assert unordered(read_one(tmp_path / "graph")) == unordered(TRIANGLE)


@pytest.mark.parametrize("format", ["graphml", "graphmlz", "gml", "pajek"])
def test_files_by_igraph(tmp_path, format):
    graph = igraph.Graph.TupleList(TRIANGLE, weights=True)
    if format == "pajek":
        graph.vs["id"] = graph.vs["name"]
    graph.write(str(tmp_path / "graph"), format)
    assert unordered(read_one(tmp_path / "graph")) == unordered(TRIANGLE)


def test_default_edge_list_of_networkx(tmp_path):
    graph = nx.Graph([(1, 2, {"tags": ["a", "b"], "weight": 0.1}), (2, 3, {"weight": 7})])
    nx.write_edgelist(graph, tmp_path / "g")
    assert read_one(tmp_path / "g") == [(1, 2, F("0.1")), (2, 3, 7)]


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("is_sparse", [True, False])
def test_files_by_scipy(tmp_path, is_sparse, symmetry):
    matrix = scipy.sparse.coo_array([[0, 0.5, 0], [0.5, 0, 3], [0, 3, 0]])
    scipy.io.mmwrite(
        tmp_path / "g.mtx", matrix if is_sparse else matrix.toarray(), symmetry=symmetry
    )
    assert unordered(read_one(tmp_path / "g.mtx")) == unordered([(1, 2, 0.5), (2, 3, 3)])


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        (
            graphml(
                WEIGHT_KEY + WEIGHT_KEY.replace('"w"', '"x"'),
                edge("", "a", "w", 1) + edge("a", "b", "x", 0.5),
            ),
            [("", "a", 1), ("a", "b", 0.5)],
        ),
        (
            graphml(
                '<key id="n" for="node" attr.name="weight"><default>9</default></key>',
                '<node id="a"><data key="n">5</data></node>' + edge("a", "b"),
            ),
            [("a", "b", 1)],
        ),
        (
            graphml(
                '<key id="weight" for="all"><default>9</default></key>',
                edge(1, 2) + edge(2, 3, "weight", 4),
            ),
            [(1, 2, 9), (2, 3, 4)],
        ),
        (graphml(WEIGHT_KEY, edge(1, 2, "w", 3) + edge(2, 3)), [(1, 2, 3), (2, 3, None)]),
        (
            graphml(WEIGHT_KEY, edge(1, 2, "w", "NaN") + edge(2, 3, "w", 2)),
            [(1, 2, "NaN"), (2, 3, 2)],
        ),
        (
            graphml(WEIGHT_KEY, edge(1, 2, "w", "nan") + edge(2, 3, "w", "nan")),
            [(1, 2, 1), (2, 3, 1)],
        ),
        (
            graphml("", f'<node id="1"><graph>{edge(2, 3)}</graph></node>{edge(1, 2)}'),
            [(2, 3, 1), (1, 2, 1)],
        ),
        (
            f'<?xml version="1.0" encoding="ISO-8859-2"?>{graphml("", edge("Ł", "b"))}'.encode(
                "iso8859-2"
            ),
            [("Ł", "b", 1)],
        ),
        (
            'graph[node[id 1 label "x"] node[id 2 label "x"] '
            "edge[id 7 source 1 target 2 graphics[width 3]]]",
            [(1, 2, 1)],
        ),
        (
            '*Vertices 3\n*Arcs\n1 2\n*Edges :1 "likes"\n2 3 2.5 c Blue\n1 3 c Red\n',
            [(1, 2, 1), (2, 3, 2.5), (1, 3, 1)],
        ),
        (
            '% note\n*vertices 3\n1 a\n2 "b c"\n3 d\n*Edgeslist\n1 2 3\n',
            [("a", "b c", 1), ("a", "d", 1)],
        ),
        ('*Vertices 2\n1 "a"\n2 "a"\n*Matrix\n0 4\n0.0 0\n', [(1, 2, 4)]),
        ("*Vertices 3 1\n*Matrix\n5 6\n", [(1, 2, 5), (1, 3, 6)]),
        (
            "*Network n\n*Vertices 2\n*Edges\n1 2 0,5\n*Partition p\n*Vertices 2\n1\n2\n",
            [(1, 2, 0.5)],
        ),
        (BANNER + "coordinate pattern symmetric\n% c\n\n3 3 1\n3 01\n", [(3, 1, 1)]),
        (
            BANNER + "coordinate integer general\n1 2 2\n1 1 4\n1 2 0\n",
            [("r1", "c1", 4), ("r1", "c2", 0)],
        ),
        (BANNER + "array real general\n2 2\n0\n3\n0\n0\n", [(2, 1, 3)]),
        ("Trade, 1990\n*Net fair\nby month\n*Vertices 2\n*Edges\n1 2 3\n", [(1, 2, 3)]),
        ("p edge 3 4\nd 2 L2\nx SEED 1\nv 4 5\ne 1 2\ne 2 3\n", [(1, 2, 1), (2, 3, 1)]),
        ("p band 3 3\ne 1 1 9\ne 1 2 4\ne 2 3 5\n", [(1, 1, 9), (1, 2, 4), (2, 3, 5)]),
        (GML_EDGE % "weight NP.FLOAT32(0.5)", [(1, 2, 0.5)]),
        (GML_EDGE % "weight 1 weight 2", [(1, 2, "1 and 2")]),
        (graphml("", edge(1, 2, "_igraph_index", 0)), [(1, 2, 1)]),
        (graphml("", edge(1, 2, "_nx_multiedge_key", 0)), [(1, 2, 1)]),
        (gexf('<edge source="1" target="2" weight="3"/>' + edge(2, 3)), [(1, 2, 3), (2, 3, 1)]),
        (
            gexf(
                '<attributes class="edge"><attribute id="0" title="Weight"><default>2</default>'
                f'</attribute></attributes>{edge(1, 2)}<edge source="2" target="3"><attvalues>'
                '<attvalue for="0" value="4"/><attvalue for="0" value="5"/></attvalues></edge>'
            ),
            [(1, 2, 2), (2, 3, "4 and 5")],
        ),
        ("c x\np sp 2 1\na 1 2 7\n", [(1, 2, 7)]),
        ("p edge 2 1\nn 1 5\ne 1 2\ne 2 1\n", [(1, 2, 1), (2, 1, 1)]),
    ],
)
def test_odd_files(tmp_path, content, edges):
    assert read_one(save(tmp_path / "graph", content)) == edges


@pytest.mark.parametrize(
    "content",
    [
        graphml("", '<node id="a"/>'),
        "graph [ ]",
        "*Vertices 2\n*Edges\n",
        "p edge 2 0\n",
        BANNER + "coordinate real general\n2 3 0\n",
    ],
)
def test_a_graph_without_edges_is_one_loop(tmp_path, content):
    path = save(tmp_path / "graph", content)
    assert read_one(path) == [(0, 0, 1)]
    assert "without edges" in notices(path)


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        (graphml("", edge(1, 2), edge(1, 2)), ["g:0", "g:1"]),
        ('graph [ name "a" ] graph [ name "b" ]', ["g:a", "g:b"]),
        (
            "*Network a\n*Vertices 2\n*Edges\n1 2\n*Network b\n*Vertices 2\n*Arcs\n1 2\n",
            ["g:a", "g:b"],
        ),
    ],
)
def test_several_graphs_in_a_file_stay_apart(tmp_path, content, ids):
    assert list(read(save(tmp_path / "g", content))) == ids


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            '<!DOCTYPE graphml [<!ENTITY a "b">]>' + graphml("", edge("&a;", 2)),
            "entities are not expanded",
        ),
        (graphml("", "<hyperedge/>"), "hyperedges"),
        (graphml('<key id="c" attr.name="cost"/>', edge(1, 2, "c", 3)), "--weight-col"),
        ('<?xml version="1.0"?><svg/>', "not GraphML"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "no node's id"),
        ("graph [ node [ id 1 ] node [ id 1 ] ]", "no id of its own"),
        ("graph [" + " a [" * 5000, "truncated"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3"),
        ('*Vertices 9\n1 "a"\n', "truncated"),
        (BANNER + "coordinate complex general\n2 2 1\n1 2 3 4\n", "real, integer or pattern"),
        (BANNER + "coordinate real general\n2 2 1\n1 3 4\n", "from 1 to 2"),
        ("*Vertices 3\n1\n1\n2\n", "is no network"),
        ("p min 2 1\na 1 2 0 5 9\n", "one weight"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, content, cause):
    message = refusal(save(tmp_path / "odd-graph", content))
    assert cause in message
    assert "odd-graph" in message


def test_a_file_named_mtx_needs_no_banner(tmp_path):
    path = tmp_path / "g.mtx"
    assert read_one(save(path, "% note\n3 3 2\n2 1 4\n3 2 5\n")) == [(2, 1, 4), (3, 2, 5)]
    assert read_one(save(path, "1 2 4\n2 3 5\n")) == [(1, 2, 4), (2, 3, 5)]
    assert read_one(save(path, "a b 4\n")) == [("a", "b", 4)]
    assert "--format edges" in refusal(save(path, "3 3 9\n2 1 4\n"))
    assert read_one(path, format="edges") == [(3, 3, 9), (2, 1, 4)]


def test_an_unknown_format_is_refused_with_the_known_ones(tmp_path):
    assert "graphml, json-lines" in refusal(save(tmp_path / "g", "1 2\n"), format="dot")


def write_json(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="links")))


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml, nx.write_gexf, write_json])
def test_a_node_attribute_names_the_vertices_on_request(tmp_path, write):
    graph, path = nx.Graph([(72, 73)]), tmp_path / "g"
    nx.set_node_attributes(graph, {72: "ann", 73: "bo"}, "name")
    nx.set_node_attributes(graph, "red", "team")
    graph.nodes[72]["nick"] = "an"
    write(graph, path)
    assert read_one(path) == [(72, 73, 1)]
    assert "--name-col name" in notices(path)
    assert read_one(path, name_col="Name") == [("ann", "bo", 1)]
    assert "both named 'red'" in refusal(path, name_col="team")
    assert "has no 'nick'" in refusal(path, name_col="nick")
    assert "'team'" in refusal(path, name_col="city")
