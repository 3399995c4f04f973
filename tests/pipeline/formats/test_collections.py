"""Downloads that are several files."""

import gzip
import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from pipeline.discovery import discover
from tests.pipeline.sources.helpers import read, refusal, save, warnings

TU = {
    "DS/raw/DS_A.txt": "4, 5\n1, 2\n2, 1\n",
    "DS/raw/DS_graph_indicator.txt": "1\n1\n2\n3\n3\n",
    "DS/raw/DS_edge_attributes.txt": " 7\n 2\n 2\n",
    "DS/raw/DS_edge_labels.txt": "3\n4\n4\n",
    "DS/raw/DS_node_labels.txt": "0\n" * 5,
    "DS/raw/DS_label_readme.txt": "Node labels were converted\n",
    "DS/processed/data.pt": "x",
}
OGB = {
    "mol/raw/edge.csv.gz": "0,1\n1,2\n0,1\n",
    "mol/raw/num-edge-list.csv.gz": "2\n0\n1\n",
    "mol/raw/num-node-list.csv.gz": "3\n1\n2\n",
    "mol/raw/node-feat.csv.gz": "1,2\n" * 6,
    "mol/split/scaffold/train.csv.gz": "0\n",
    "mol/mapping/mol.csv.gz": "smiles,y\nC,1\n",
    "mol/RELEASE_v1.txt": "This is a release.\n",
}


def fill(folder, files):
    for name, text in files.items():
        if text is not None:
            save(folder / name, gzip.compress(text.encode()) if name.endswith(".gz") else text)
    return folder


def test_a_tudataset(tmp_path):
    assert read(fill(tmp_path, TU)) == {
        "DS/raw/DS_A.txt:1": [(1, 2, 2), (2, 1, 2)],
        "DS/raw/DS_A.txt:2": [(0, 0, 0)],
        "DS/raw/DS_A.txt:3": [(4, 5, 7)],
    }
    assert len(read(*(tmp_path / "DS/raw").iterdir())) == 3


@pytest.mark.parametrize(
    ("attributes", "options", "weight"),
    [
        (None, {}, 1),
        (None, {"weight_col": "edge_labels"}, 3),
        ("7, 8\n1, 1\n1, 1\n", {"weight_col": "edge_attributes[1]"}, 8),
        ("7, 8\n1, 1\n1, 1\n", {"unweighted": True}, 1),
    ],
)
def test_the_weights_of_a_tudataset(tmp_path, attributes, options, weight):
    fill(tmp_path, TU | {"DS/raw/DS_edge_attributes.txt": attributes})
    assert read(tmp_path / "DS/raw", **options)["DS_A.txt:3"] == [(4, 5, weight)]


def test_an_ogb_data_set(tmp_path):
    fill(tmp_path, OGB | {"mol/raw/edge_weight.csv.gz": "5\n6\n7\n"})
    graphs = read(fill(tmp_path, {"mol/raw/edge_year.csv.gz": "2001\n" * 3}) / "mol")
    assert list(graphs.values()) == [[(0, 1, 5), (1, 2, 6)], [(0, 0, 0)], [(0, 1, 7)]]


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (TU | {"DS/raw/DS_edge_attributes.txt": "1, 2\n" * 3}, "edge_attributes[0]"),
        (TU | {"DS/raw/DS_edge_attributes.txt": "1\n"}, "1 lines for 3 edges"),
        (TU | {"DS/raw/DS_A.txt": "1, 4\n"}, "joins two graphs"),
        (TU | {"DS/raw/DS_A.txt": "0, 1\n"}, "nodes 1 to 5"),
        (TU | {"DS/raw/DS_A.txt": "a, b\n"}, "whole numbers"),
        (OGB | {"mol/raw/edge-feat.csv.gz": "0,1,0\n" * 3}, "--unweighted"),
        (OGB | {"mol/raw/edge.csv.gz": "0,1\n"}, "counts 3"),
        (OGB | {"mol/raw/num-node-list.csv.gz": "2\n1\n2\n"}, "do not fit"),
        ({k.replace("raw", "raw/relations/a___in___b"): v for k, v in OGB.items()}, "kinds of"),
    ],
)
def test_collections_that_are_damaged_or_unclear(tmp_path, files, cause):
    assert cause in refusal(fill(tmp_path, files))


@pytest.mark.parametrize("files", [TU, OGB])
def test_the_edges_alone_are_one_graph_with_a_warning(tmp_path, files):
    edges = fill(tmp_path, files) / next(iter(files))
    assert len(read(edges)) == 1
    assert "give its folder" in warnings(edges)
    assert not warnings(tmp_path)


def test_a_changed_companion_changes_the_input(tmp_path):
    (before,) = discover([fill(tmp_path, TU)])
    assert discover([fill(tmp_path, {"DS/processed/more.pt": "x"})]) == [before]
    assert discover([fill(tmp_path, {"DS/raw/DS_edge_attributes.txt": "1\n" * 3})]) != [before]


@pytest.mark.parametrize(
    "files",
    [
        {"g.net": "*Vertices 2\n*Edges\n1 2\n", "g.clu": "*Vertices 2\n1\n2\n", "x.VEC": "*Ve"},
        {"g.gml": "graph [ ]", "g.txt": "The file g.gml contains a network\nof friends.\n"},
        {"g.mtx": "2 2 1\n1 2\n", "g_nodename.txt": "Ann Lee\nBo Li\n"},
        {"0.edges": "1 2\n", "0.feat": "1 0 1\n2 1 1\n", "0.circles": "circle0 1 2\n"},
        {"out.g": "% sym\n1 2\n", "ent.g.person.name": "Ann\nBo\n", "meta.g": "code: G\n"},
    ],
)
def test_what_describes_a_graph_is_no_graph(tmp_path, files):
    assert list(read(fill(tmp_path, files))) == list(files)[:1]


def test_an_edge_list_beside_a_graph_of_its_name_is_read(tmp_path):
    assert len(read(fill(tmp_path, {"g.gml": "graph [ ]", "g.txt": "# from g.gml\n1 2\n"}))) == 2


def test_hive_keys_that_hold_a_slash(tmp_path):
    about = {"creator": {"library": "fastparquet"}, "partition_columns": [{"name": "graph_id"}]}
    edge = pa.table({"source": [1], "target": [2]})
    for folder, metadata in (("marked", {"pandas": json.dumps(about)}), ("plain", None)):
        for key in ("a/x", "a/y", "b"):
            path = save(tmp_path / folder / f"graph_id={key}/part.0.parquet", "")
            pq.write_table(edge.replace_schema_metadata(metadata), path)
    assert list(read(tmp_path / "marked")) == ["a/x", "a/y", "b"]
    assert list(read(tmp_path / "marked/graph_id=a")) == ["a/x", "a/y"]
    assert not warnings(tmp_path / "marked")
    assert list(read(tmp_path / "plain")) == ["a", "b"]
    assert "%2F" in warnings(tmp_path / "plain")
