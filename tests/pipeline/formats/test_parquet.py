"""Parquet's types and layouts."""

import datetime
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from pipeline.formats import lists, parquet
from pipeline.planning.reading import read_part
from tests.pipeline.sources.helpers import (
    expected_paths,
    notices,
    paths_of,
    planned,
    read,
    read_one,
    refusal,
    save,
)

TRIANGLE = [(0, 1, 5), (1, 2, 6), (2, 0, 7)]
ENDS = {"source": [[0, 1, 2]], "target": [[1, 2, 0]]}


@pytest.fixture
def file(tmp_path):
    return lambda content, name="g.parquet", **options: save(tmp_path / name, content, **options)


@pytest.mark.parametrize(
    "columns",
    [
        ENDS | {"weight": [[5, 6, 7]]},
        ENDS
        | {"Weights": pa.array([["5", "6", "7"]], pa.large_list(pa.large_string())), "value": [9]},
        {
            "edge_index": [[[0, 1, 2], [1, 2, 0]]],
            "edge_attr": [[[5.0], [6.0], [7.0]]],
            "num_nodes": [4],
            "y": [[1, 2, 3]],
            "node_feat": [[[1, 2]] * 4],
        },
        {"edge_index": [[[0, 1], [1, 2], [2, 0]]], "edge_attr": [[5, 6, 7]]},
        {
            "edge_index": [[[0.0, 1.0, 2.0], [1.0, 2.0, 0.0]]],
            "edge_attr": [[[1, 0]] * 3],
            "edge_weight": [[5, 6, 7]],
        },
        {"edges": [[{"u": u, "v": v, "w": w} for u, v, w in TRIANGLE]], "nodes": [[{"weight": 1}]]},
        {"edges": [{"src": [0, 1, 2], "dst": [1, 2, 0], "weight": [5, 6, 7]}]},
    ],
)
def test_a_row_for_each_graph(file, columns):
    assert read(file(columns)) == {"g.parquet:0": TRIANGLE}
    assert read(file(columns | {"gid": [7]})) == {7: TRIANGLE}


def test_several_edge_attributes_need_a_choice(file):
    path = file({"edge_index": [[[0, 1, 2], [1, 2, 0]]], "edge_attr": [[[1, 5], [1, 6], [1, 7]]]})
    assert "'edge_attr[0]', 'edge_attr[1]'. Name the weights with --weight-col" in refusal(path)
    assert read_one(path, weight_col="edge_attr[1]") == TRIANGLE
    assert read_one(path, unweighted=True) == [(0, 1, 1), (1, 2, 1), (2, 0, 1)]
    assert "'cost'" in refusal(file(ENDS | {"cost": [[5, 6, 7]]}))


@pytest.mark.parametrize(
    ("last", "first"),
    [([[0], [1]], [(0, 2, 1), (1, 3, 1)]), ([[0, 1]], [(0, 1, 1), (2, 3, 1)])],
)
def test_a_later_graph_settles_a_two_by_two_edge_index(file, monkeypatch, last, first):
    monkeypatch.setattr(lists, "_BATCH_BYTES", 1)
    graphs = read(file({"edge_index": [[[0, 1], [2, 3]]] * 3 + [last]}))
    assert (graphs["g.parquet:0"], graphs["g.parquet:3"]) == (first, [(0, 1, 1)])


def test_empty_and_uneven_lists_cost_only_their_graph(file):
    columns = {"u": [[], None, ["a", "b"], ["a"]], "v": [[], None, ["b", "c"], ["b"]]}
    graphs = read(file(columns | {"w": [[], None, [2.5], [3.0]], "graph": [0, 1, 2, 3]}))
    loop = [("0", "0", 0)]
    assert graphs == {0: loop, 1: loop, 2: [("a", "b", 2.5), ("b", "c", None)], 3: [("a", "b", 3)]}
    assert read_one(file({"u": [[]], "v": [[]]})) == [(0, 0, 1)]


def test_types_are_unified_without_loss(tmp_path, file):
    weights = [
        pa.array([2**62 + 1]),
        pa.array([0.1], pa.float32()),
        pa.array(np.array([0.1], np.float16)),
        pa.array([5e-324]),
        pa.array([Decimal("0.30")]),
        pa.array([" 1e-400"]).dictionary_encode(),
    ]
    ids = [
        pa.array([7], pa.int8()),
        pa.array(["7"], pa.large_string()),
        pa.array(["7"]).dictionary_encode(),
    ]
    for at, weight in enumerate(weights):
        file({"graph_id": ids[at % 3], "u": ids[at % 3], "v": [at], "w": weight}, f"{at}.parquet")
    exact = [2**62 + 1, F("0.1"), F("0.1"), F("5e-324"), F("0.3"), F("1e-400")]
    expected = [("7", str(at), weight) for at, weight in enumerate(exact)]
    assert read(tmp_path) == {"7": expected}
    file({"graph_id": ["x", "7"], "u": [1, 1], "v": [2, 2]}, "ungrouped.parquet")
    assert read(tmp_path) == {"7": [*expected, ("1", "2", 1)], "x": [("1", "2", 1)]}


@pytest.mark.parametrize(
    "ids",
    [
        pa.array([-1, 3], pa.int16()),
        pa.array([2**64 - 1, 0], pa.uint64()),
        pa.array([2**53 + 1, 2**53]),
        pa.array(["1", "01"]),
        pa.array([b"\xff", b""]),
        pa.array([True, False]),
        pa.array([datetime.date(2024, 1, 2), datetime.date(2024, 1, 1)]),
    ],
    ids=lambda ids: str(ids.type),
)
def test_ids_keep_their_type(file, ids):
    a, b = ids.to_pylist()
    path = file(
        {"graph_id": ids.take([0, 1, 0]), "u": ids.take([0, 0, 1]), "v": ids.take([1, 1, 0])}
    )
    with planned(path) as plan:
        assert plan.graph_type == plan.vertex_type == ids.type
    assert read(path) == {a: [(a, b, 1), (b, a, 1)], b: [(a, b, 1)]}


@pytest.mark.parametrize(
    "options",
    [
        {"use_dictionary": False},
        {"dictionary_pagesize_limit": 64, "write_batch_size": 16},
        {"use_dictionary": False, "column_encoding": {"graph_id": "DELTA_BYTE_ARRAY"}},
        {"data_page_version": "2.0", "compression": "zstd"},
    ],
)
def test_each_encoding_of_text(file, monkeypatch, options):
    monkeypatch.setattr("pipeline.sources.parquet.TABLE_ROWS", 64)
    monkeypatch.setattr("pipeline.sources.parquet._MOST_WORDS", 5)
    ids = [f"é{k // 30}" for k in range(900)]
    assert read(file(paths_of(ids), **options), part_edges=100) == expected_paths(ids)


def test_bytes_that_are_not_text_are_damage(file):
    path = file({"gid": [1], "u": ["name"], "v": ["b"]}, compression="none")
    path.write_bytes(path.read_bytes().replace(b"name", b"n\xffme"))
    assert "g.parquet: truncated or corrupt" in refusal(path)


def test_what_pandas_does_to_a_frame(tmp_path):
    frame = pd.DataFrame({"graph": [1, 1, None, 2], "u": [1, None, 3, 1e15], "v": [2, 3, 4, 5]})
    frame.set_axis(pd.Index([9, 4, 7, 1], name="row")).to_parquet(tmp_path / "g.parquet")
    assert read(tmp_path) == {1: [(1, 2, 1), (None, 3, 1)], 2: [(10**15, 5, 1)]}
    with planned(tmp_path) as plan:
        assert (plan.null_id_rows, plan.vertex_type) == (1, pa.int64())


@pytest.mark.parametrize(
    ("folders", "ids"),
    [
        (["7", "-8"], [-8, 7]),
        (["007", "7"], ["007", "7"]),
        (["a%2Fb", "__HIVE_DEFAULT_PARTITION__"], ["a/b"]),
    ],
)
def test_hive_folders_name_the_graphs(tmp_path, file, folders, ids):
    file({"u": [1], "v": [2]}, f"year=2024/graph_id={folders[0]}/part.parquet")
    file("u,v\n1,2\n", f"year=2024/graph_id={folders[1]}/part.csv")
    assert read(tmp_path) == {graph: [(1, 2, 1)] for graph in ids}
    assert read(*tmp_path.glob("*/*/*")).keys() == set(ids)


def test_any_role_may_be_a_hive_folder(tmp_path, file):
    file({"gid": [1], "target": [2]}, "weight=0.5/source=1/part.parquet")
    assert read(tmp_path) == {1: [(1, 2, 0.5)]}


def test_a_folder_above_the_input_is_not_taken_for_the_weight(file):
    assert "'cost'" in refusal(file({"u": [1], "v": [2], "cost": [3]}, "w=0.5/g.parquet"))


def test_the_decimal_option_applies_to_text_in_parquet(file):
    assert read_one(file({"u": [1], "v": [2], "w": ["1.234"]}), decimal=",") == [(1, 2, 1234)]


def test_several_tables_without_a_graph_column(tmp_path, file):
    file({"u": [1], "v": [2]}, "a/x.parquet")
    file({"u": pa.array([], pa.int64())}, "a/empty.parquet")
    assert list(read(tmp_path)) == ["a/x.parquet"]
    file("2 3\n", "b.txt")
    assert "--graph-per-file if each file is a graph, --single-graph" in refusal(tmp_path)
    assert read(tmp_path, graph_per_file=True) == {
        "a/empty.parquet": [(0, 0, 1)],
        "a/x.parquet": [(1, 2, 1)],
        "b.txt": [(2, 3, 1)],
    }
    assert read(tmp_path, single_graph=True) == {"graph": [(1, 2, 1), (2, 3, 1)]}


def test_matched_is_in_every_table_or_in_none(tmp_path, file):
    file({"gid": [1], "u": [1], "v": [2], "Matched": [True]}, "a.parquet")
    file({"gid": [2], "u": [1], "v": [2]}, "b.parquet")
    with planned(tmp_path, part_edges=1) as plan:
        marks = [table["matched"].to_pylist() for part in plan.parts for table in read_part(part)]
    assert marks == [[True], [False]]
    assert "no matched column" in notices(tmp_path)


def test_a_huge_row_group_is_staged(file, monkeypatch):
    monkeypatch.setattr(parquet, "MAX_GROUP_ROWS", 10)
    path = file(paths_of([k // 3 for k in range(30)]))
    with planned(path) as plan:
        assert plan.parts[0].spans[0].file.url != str(path)
    assert read(path) == expected_paths([k // 3 for k in range(30)])


def test_refusals(file):
    ends = {"u": [1], "v": [2]}
    assert "'cost'" in refusal(file(ends | {"cost": [Decimal(1)]}))
    assert "--graph-col" in refusal(file(ends | {"network": [1], "instance": [2]}))
    assert "no column is named 'x'" in refusal(file(ends), weight_col="x")
    assert "cannot be the weight" in refusal(file(ends | {"w": [datetime.date(2024, 1, 1)]}))
    assert "--source-col" in refusal(file(ends | {"from": [1], "to": [2]}))
    whole = file(ends).read_bytes()
    assert "cut: truncated or corrupt" in refusal(file(whole[:-9], "cut"))
    assert ".ods files cannot be read" in refusal(file(b"PK", "sheet.ods"))


def test_ends_that_are_structs_are_named_with_their_type(file):
    ends = [{"offset": 1}]
    assert "'src' holds struct<offset: int64>" in refusal(file({"src": ends, "dst": ends}))


@pytest.mark.system
def test_integers_of_128_bits_are_named_with_their_type(tmp_path):
    polars = pytest.importorskip("polars")
    frame = polars.DataFrame({"u": [1], "v": [2], "weight": [3]})
    frame.cast({"weight": polars.Int128}).write_parquet(tmp_path / "g.parquet")
    assert "'weight' holds 128-bit integers" in refusal(tmp_path / "g.parquet")
