import pyarrow as pa
import pytest

from pipeline.lookup.edges import read_graph
from pipeline.sources.options import InputOptions
from stabcore.tables.spellings import folded_id, folded_ids
from tests.pipeline.sources.helpers import discover, planned, read, read_one, save, warnings

ALIKE = [
    ("Arlo", "ARLO"),
    ("Strasse", "Straße"),
    ("Zo\u00eb", "Zoe\u0308"),
    ("Stall 12", "Stall \uff11\uff12"),
    ("Van Orrin", "Van\u00a0Orrin"),
    ("Van Orrin", "Van  Orrin"),
    ("Quill Ltd", "Quill Ltd."),
    ("Arlo", "Ar\u200blo"),
]


def as_csv(path, rows):
    return save(path, "graph,source,target\n" + "".join(",".join(row) + "\n" for row in rows))


def as_parquet(path, rows):
    return save(
        path, dict(zip(("graph", "source", "target"), zip(*rows, strict=True), strict=True))
    )


@pytest.mark.parametrize("write", [as_csv, as_parquet])
@pytest.mark.parametrize(("usual", "odd"), ALIKE)
def test_vertices_that_look_alike_are_kept_apart_or_merged(tmp_path, write, usual, odd):
    path = write(tmp_path / "g", [("g", odd, "x"), ("g", usual, "Y"), ("g", "z", usual)])
    assert "--fold-ids" in warnings(path)
    assert read_one(path)[0] == (odd, "x", 1)
    assert read_one(path, fold_ids=True) == [(usual, "x", 1), (usual, "Y", 1), ("z", usual, 1)]
    assert warnings(path, fold_ids=True) == warnings(path, fold_ids=False) == ""


def test_the_quick_fold_is_the_plain_one():
    names = [name for pair in ALIKE for name in pair] + [".", " a", "7.0", "1E+05", "7.", "01", ""]
    assert folded_ids(pa.array(names)).to_pylist() == list(map(folded_id, names))
    assert len({*map(folded_id, ["Zoe", "Zoë", "01", "1", "1.5", "1..", "a b", "ab"])}) == 8


def test_spellings_in_different_graphs_change_no_answer(tmp_path):
    path = as_csv(tmp_path / "g", [("a", "Ann", "x"), ("b", "ANN", "x")])
    assert warnings(path) == ""
    assert read(path, fold_ids=True) == read(path)


@pytest.mark.parametrize("write", [as_csv, as_parquet])
def test_graphs_are_merged_across_files_and_then_their_vertices(tmp_path, write):
    write(tmp_path / "1", [("Heat", "ann", "bo"), ("Heat", "ann", "cy"), ("Up", "p", "q")])
    write(tmp_path / "2", [("Big", "p", "q"), ("heat.", "Ann", "di")])
    assert "graphs 'heat.' and 'Heat' look alike" in warnings(tmp_path, part_edges=1)
    graphs = read(tmp_path, fold_ids=True, part_edges=1)
    assert graphs.keys() == {"Big", "Heat", "Up"}
    assert sorted(graphs["Heat"]) == [("ann", "bo", 1), ("ann", "cy", 1), ("ann", "di", 1)]
    options = InputOptions(fold_ids=True)
    shown = read_graph(discover([tmp_path]), options, "Heat", pa.string(), pa.string())
    assert shown["source"].to_pylist() == ["ann"] * 3


@pytest.mark.parametrize("seven", ["7.0", "7.00", "7.000000e+00"])
def test_a_float_beside_its_integer_is_one_id_whatever_else_the_run_holds(tmp_path, seven):
    as_csv(tmp_path / "a", [("named", "ann", "bo"), ("3", "1.0", "2.0")])
    as_csv(tmp_path / "b", [("7", "7", "6.0"), ("7", "5", seven)])
    as_csv(tmp_path / "c", [(seven, "5", "6")])
    graphs = read(tmp_path)
    assert sorted(graphs["7"]) == [("5", "6", 1), ("5", "7", 1), ("7", "6", 1)]
    assert graphs["3"] == [("1.0", "2.0", 1)]
    assert warnings(tmp_path) == ""
    shown = read_graph(discover([tmp_path]), InputOptions(), "7", pa.string(), pa.string())
    assert shown["target"].to_pylist() == ["6", "7", "6"]


def test_parquet_text_is_meant_as_it_is_spelled(tmp_path):
    path = as_parquet(tmp_path / "g", [("g", "7", "7.0"), ("g", "a", None), (None, "b", "B")])
    assert "--fold-ids" in warnings(path)
    assert read_one(path) == [("7", "7.0", 1), ("a", None, 1)]
    with planned(path, fold_ids=True) as plan:
        assert (plan.rows, plan.null_id_rows) == (2, 1)


@pytest.mark.parametrize(
    ("content", "options", "is_warned"),
    [
        ("1 2\n2 3\n1 2\n", {}, True),
        ("% sym positive\n1 2 1 900\n2 3 1 901\n1 2 1 902\n", {}, True),
        ({"u": [1, 2, 1], "v": [2, 3, 2]}, {}, True),
        ({"u": ["a", "a"], "v": ["b", "b"], "w": [1.0, 1.0]}, {}, True),
        ("1 2\n2 3\n1 2\n", {"duplicates": "max"}, False),
        ("1 2\n2 3\n1 2\n", {"unweighted": True}, False),
        ("1 2\n2 1\n2 3\n3 2\n3 3\n3 3\n", {}, False),
        ("1 2 5\n2 3 4\n1 2 5\n", {}, False),
        ("graph,u,v\na,1,2\nb,1,2\n", {}, False),
    ],
)
def test_repeats_that_may_be_the_weights(tmp_path, content, options, is_warned):
    told = warnings(save(tmp_path / "edges", content), **options)
    assert "--duplicates sum" in told if is_warned else told == ""
