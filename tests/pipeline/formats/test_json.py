import json
from decimal import Decimal as D

import networkx as nx
import pandas as pd
import pytest

from pipeline.discovery import discover
from tests.pipeline.formats.test_graph_formats import TRIANGLE, unordered
from tests.pipeline.sources.helpers import notices, read, read_one, refusal, save, warnings

GRAPH = nx.Graph([(u, v, {"weight": w}) for u, v, w in TRIANGLE])
FRAME = pd.DataFrame(TRIANGLE, columns=["source", "target", "weight"])
EDGE = {"source": "a", "target": "b"}


def lines(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize(
    "document",
    [
        nx.node_link_data(GRAPH, edges="edges"),
        nx.node_link_data(nx.MultiGraph(GRAPH), edges="links"),
        nx.adjacency_data(GRAPH),
        nx.cytoscape_data(GRAPH),
        FRAME.to_dict("records"),
    ],
)
def test_files_by_networkx_and_pandas(tmp_path, document, indent):
    save(tmp_path / "g.json", json.dumps(document, indent=indent))
    edges = read_one(tmp_path)
    assert (len(edges), unordered(edges)) == (3, unordered(TRIANGLE))


@pytest.mark.parametrize(
    "document",
    [
        {
            "nodes": [{"name": "a"}, {"name": "b"}],
            "links": [{"source": 0, "target": 1, "value": 2}],
        },
        {"links": [{"source": {"id": "a", "x": 1}, "target": {"id": "b"}, "value": 2}]},
        {"nodes": [{"key": "a"}, {"key": "b"}], "edges": [EDGE | {"attributes": {"weight": 2}}]},
        {"graph": {"nodes": {"a": {}, "b": {}}, "edges": [EDGE | {"metadata": {"weight": 2}}]}},
        {"elements": [{"data": {"id": "a"}}, {"data": {"id": "b"}}, {"data": EDGE | {"w": 2}}]},
        {"nodes": [{"id": "a"}, {"id": "b"}], "edges": [{"from": "a", "to": "b", "value": "2"}]},
        {"nodes": ["a", "b"], "edges": [["a", "b", 2]]},
        {"nodes": ["a", "b"], "edges": [["a", "b"]], "weights": [2]},
        {"nodes": ["a", "b"], "edges": [EDGE | {"attrs": {"weight": 2}}]},
    ],
)
def test_dialects_of_node_link(tmp_path, document):
    save(tmp_path / "g.json", json.dumps(document))
    assert read_one(tmp_path) == [("a", "b", 2)]


def test_places_that_could_be_ids_are_warned_of(tmp_path):
    document = {"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 0, "target": 1}]}
    path = save(tmp_path / "g.json", json.dumps(document))
    assert read_one(path) == [(1, 2, 1)]
    assert "places" in warnings(path)


def test_an_end_that_is_no_node_is_warned_of(tmp_path):
    document = {"nodes": [{"id": "a"}, {"id": "B"}], "links": [EDGE]}
    assert "ends at 'b'" in warnings(save(tmp_path / "g.json", json.dumps(document)))


def test_several_graphs_in_a_file(tmp_path):
    one = nx.node_link_data(nx.Graph([((0, 1), (0, 2))]), edges="links")
    save(tmp_path / "a.json", json.dumps({"x": one, "y": one}))
    save(tmp_path / "b.json", json.dumps([one, one]))
    save(tmp_path / "c.jsonl", lines(one, one))
    names = ["a.json:x", "a.json:y", "b.json:0", "b.json:1", "c.jsonl:0", "c.jsonl:1"]
    assert read(tmp_path) == {name: [("[0, 1]", "[0, 2]", 1)] for name in names}


def test_edge_records_keep_every_digit_and_may_leave_out_nulls(tmp_path):
    weight = "0.10000000000000000000001"
    text = f'{{"gid":1,"u":{2**53 + 1},"v":2}}\n\n{{"gid":2,"v":3,"u":2,"w":{weight}}}\n'
    save(tmp_path / "part-0.json", text)
    assert read(tmp_path) == {1: [(2**53 + 1, 2, None)], 2: [(2, 3, D(weight))]}


def test_a_record_may_keep_its_weight_one_level_down(tmp_path):
    assert read_one(save(tmp_path / "g", lines(EDGE | {"data": {"weight": 2}}))) == [("a", "b", 2)]


def test_weights_that_do_not_fit_the_edges_are_warned_of(tmp_path):
    document = {"nodes": ["a", "b"], "edges": [["a", "b"]], "weights": [2, 3]}
    assert "'weights'" in warnings(save(tmp_path / "g.json", json.dumps(document)))


def test_the_columns_of_a_frame_are_not_taken_for_one_edge(tmp_path):
    assert 'orient="records"' in refusal(save(tmp_path / "g", FRAME[[*EDGE]].to_json()))


def test_options_name_the_keys_of_records(tmp_path):
    save(tmp_path / "part-0.json", lines({"a": 1, "b": 2}, {"a": 2, "b": 3}))
    assert "--source-col" in refusal(tmp_path)
    assert read_one(tmp_path, source_col="a", target_col="b") == [(1, 2, 1), (2, 3, 1)]


def test_a_record_for_each_graph(tmp_path):
    path = {"edge_index": [[0, 1, 2], [1, 2, 3]], "edge_attr": [[1], [0.1], [3]], "y": [1]}
    save(tmp_path / "full.jsonl", lines(path, {"edge_index": [[], []], "edge_attr": [], "y": [0]}))
    assert read(tmp_path) == {
        "full.jsonl:0": [(0, 1, 1), (1, 2, D("0.1")), (2, 3, 3)],
        "full.jsonl:1": [(0, 0, 0)],
    }
    assert "without edges" in notices(tmp_path)


@pytest.mark.parametrize(
    "content",
    [
        '{"nodes": 34, "edges": 78}',
        '{"nodes": ["host-1"], "links": [{"href": "x"}]}',
        '{"source": "survey", "target": "label"}',
        '{"edges": [0.0, 0.5, 1.0]}',
        "[1, 2]",
        "// notes",
        "",
        "[" * 5000,
        b"\0\1\2",
    ],
    ids=lambda content: repr(content[:20]),
)
def test_json_that_holds_no_graph_is_skipped(tmp_path, content):
    save(tmp_path / "g.txt", "1 2\n")
    save(tmp_path / "about.json", content)
    assert [file.name for file in discover([tmp_path])] == ["g.txt"]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(nx.node_link_data(GRAPH, edges="edges")),
        lines(*[EDGE] * 3),
        json.dumps([EDGE] * 3),
    ],
)
def test_a_damaged_graph_is_not_skipped(tmp_path, text):
    save(tmp_path / "g.gml", "graph [ ]")
    save(tmp_path / "cut.json", text[:-9])
    assert "truncated or corrupt JSON" in refusal(tmp_path)


def test_a_run_of_the_first_format_keeps_skipping_json(tmp_path):
    save(tmp_path / "g.txt", "1 2\n")
    save(tmp_path / "h.json", json.dumps({"links": [EDGE]}))
    assert [len(discover([tmp_path], format_version=version)) for version in (1, 2)] == [1, 2]
