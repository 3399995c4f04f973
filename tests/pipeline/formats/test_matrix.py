"""Matrices in text and in NumPy's files."""

import io
import random
from fractions import Fraction as F

import numpy as np
import pytest
import scipy.sparse

from pipeline.errors import PipelineError
from tests.pipeline.formats.test_round_trip import damaged
from tests.pipeline.sources.helpers import planned, read, read_one, refusal, save, warnings

SQUARE = np.array([[0, 5, 3, 0], [5, 0, 4, 0], [3, 4, 0, 2], [0, 0, 2, 0]])
EDGES = [(0, 1, 5), (0, 2, 3), (1, 2, 4), (2, 3, 2)]
BARE = "0,5,3,0\n5,0,4,0\n3,4,0,2\n0,0,2,0\n"


def labelled(names, top=None, corner=",", separator=","):
    rows = (f"{name},{row}\n" for name, row in zip(names, BARE.split(), strict=True))
    header = "" if corner is None else corner + ",".join(map(str, top or names)) + "\n"
    return (header + "".join(rows)).replace(",", separator)


def undirected(edges):
    return {(frozenset((u, v)), weight) for u, v, weight in edges}


def saved(write, *arrays, **named):
    write(buffer := io.BytesIO(), *arrays, **named)
    return buffer.getvalue()


@pytest.fixture
def file(tmp_path):
    return lambda content, name="m.txt": save(tmp_path / name, content)


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (BARE, range(4)),
        (BARE.replace("\n", ",\n"), range(4)),
        (BARE.replace("0", ""), range(4)),
        ("4\n" + BARE.replace(",", " "), range(4)),
        ("4 4\n" + BARE.replace(",", " "), range(4)),
        ("Friendships\n\n" + BARE, range(4)),
        ("1,5,3,0\n5,1,4,0\n3,4,1,2\n0,0,2,1\n", range(4)),
        ("0,5,3,0\n0,0,4,0\n0,0,0,2\n0,0,0,0\n", range(4)),
        ("0,NA,NA,NA\n5,0,NA,NA\n3,4,0,NA\n0,0,2,0\n", range(4)),
        ("0\n5 0\n3 4 0\n0 0 2 0\n", range(4)),
        ("0 5 3 0\n0 4 0\n0 2\n0\n", range(4)),
        ("0,1,2,3\n" + BARE, range(4)),
        ("7,9,20,31\n,5,3,\n,,4,\n,,,2\n,,,\n", [7, 9, 20, 31]),
        ("a,b,c,d\n" + BARE, "abcd"),
        (labelled(range(1, 5), corner=None), range(1, 5)),
        (labelled([7, 20, 9, 31], corner=None), [7, 20, 9, 31]),
        (labelled("abcd", corner=None), "abcd"),
        (labelled("uvwx"), "uvwx"),
        (labelled("abcd", corner="name,", separator="\t"), "abcd"),
        (labelled("abcd", corner="", separator=" "), "abcd"),
        (labelled(range(4)), range(4)),
        (labelled([7, 20, 9, 31], ["X7", "X20", "X9", "X31"]), [7, 20, 9, 31]),
        (labelled(range(1, 5), ["V1", "V2", "V3", "V4"]), ["V1", "V2", "V3", "V4"]),
        (labelled("abcd", range(4)), "abcd"),
        (",d,c,b,a\na,0,3,5,0\nb,0,4,0,5\nc,2,0,4,3\nd,0,2,0,0\n", "abcd"),
        (",a,b,c,d\na,0\nb,5,0\nc,3,4,0\nd,0,0,2,0\n", "abcd"),
        (labelled("abcd") + "Total,8,9,9,2\n", "abcd"),
        (",a,b,c,d,All\na,0,5,3,0,8\nb,0,0,4,0,4\nc,0,0,0,2,2\nAll,0,5,7,2,14\n", "abcd"),
        ("source,b,c,d\na,5,3,\nb,,4,\nc,,,2\n", "abcd"),
        # pandas' headers of several rows
        (",w,w,w,w\n" + labelled("abcd"), "abcd"),
        (",sum,sum,sum\n,w,w,w\ntarget,b,c,d\nsource,,,\na,5,3,\nb,,4,\nc,,,2\n", "abcd"),
        (",w,,\ntarget,b,c,d\nsource,,,\na,5,3,\nb,,4,\nc,,,2\n", "abcd"),
        ("buyer,0,1,2,3\nseller,,,,\n" + labelled(range(4), corner=None), range(4)),
        ("buyer 1 2 3 4\nseller\n" + labelled(range(1, 5), None, None, " "), range(1, 5)),
    ],
)
def test_forms_of_one_square(file, content, names):
    path = file(content)
    found = undirected(edge for edge in read_one(path) if edge[0] != edge[1])
    assert found == undirected((names[u], names[v], weight) for u, v, weight in EDGES)
    assert warnings(path) == ""


@pytest.mark.parametrize("cell", ["0.5", "0.25", "2.5"])
def test_a_mistyped_cell_is_a_bad_weight_of_the_matrix(file, cell):
    rows = "0.5,0,0.25,1.5\n0,2.5,0,0\n1.5,0,0,0.75\n0,1.5,0.75,0\n0,0,0.1,0.2\n"
    edges = read_one(file(rows.replace(cell, "two", 1)))
    assert [(u[0], v[0]) for u, v, weight in edges if weight == "two"] == [("r", "c")]


@pytest.mark.parametrize("content", ["{}", "a,b,c\n{}"])
def test_booleans(file, content):
    path = file(content.format("False,True,False\nTrue,False,True\nFalse,True,False\n"))
    assert read_one(path) in ([(0, 1, 1), (1, 2, 1)], [("a", "b", 1), ("b", "c", 1)])


def test_a_square_longer_than_the_sample(file):
    ring = np.roll(np.eye(230, dtype=int), 1, axis=1)
    rows = (f"n{k}," + ",".join(map(str, row)) for k, row in enumerate(ring + ring.T))
    edges = read_one(file("," + ",".join(f"n{k}" for k in range(230)) + "\n" + "\n".join(rows)))
    assert undirected(edges) == undirected((f"n{k}", f"n{(k + 1) % 230}", 1) for k in range(230))


def test_halves_that_differ_are_both_kept_for_duplicates_to_settle(file):
    edges = read_one(file(BARE.replace("5,0,4", "6,0,4")))
    assert {(0, 1, 5), (1, 0, 6)} <= set(edges)
    assert len(read_one(file(BARE))) == 4
    assert len(read_one(file(BARE), duplicates="sum")) == 8


@pytest.mark.parametrize(
    ("content", "options", "first"),
    [
        ("0.5,0,0.25,1.5\n0,2.5,0,0\n", {}, ("r0", "c0", F("0.5"))),
        ("0,1,2,3\n0.5,0,0.25,1.5\n0,2.5,0,0\n", {}, ("r0", "c0", F("0.5"))),
        (",p,q,r,s\nbee,2,0,1,0\nfly,0,1,0,3\n", {}, ("bee", "p", 2)),
        ("1 0 1 1 0\n0 1 1 0 0\n1 1 0 0 1\n", {}, ("r0", "c0", 1)),
        ("2,0,1,0,3\n0,0,0,3,1\n", {"format": "matrix"}, ("r0", "c0", 2)),
        (BARE, {"format": "bipartite"}, ("r0", "c1", 5)),
        (labelled("abcd"), {"format": "bipartite"}, ("ra", "cb", 5)),
    ],
)
def test_rows_and_columns_as_two_sides(file, content, options, first):
    assert read_one(file(content), **options)[0] == first
    assert warnings(file(content), **options) == ""


@pytest.mark.parametrize(
    ("tell", "content", "options", "words"),
    [
        (refusal, "2,0,1,0,3\n0,0,0,3,1\n", {}, "--format matrix"),
        (refusal, "5\n3 4\n0 0 2\n", {}, "--format matrix"),
        (refusal, labelled("abca"), {"format": "matrix"}, "same label"),
        (
            refusal,
            "0 5 3 0.5\n5 0 4 0\n3 4 0\n0.5 0 2 0\n",
            {"format": "matrix"},
            "line 3: 3 numbers",
        ),
        (refusal, "0,.5,.3,0\n.5,0,.4,0\n.3,.4,0,.2\n", {}, "starts as a symmetric matrix"),
        (warnings, "5\n3 4\n0 0 2\n", {"format": "matrix"}, "lack the diagonal"),
        (refusal, "#N/A,.5,.3,0\n.5,0,.4,.1\n.3,.4,0,.2\n", {}, "--no-comments"),
        (warnings, labelled("abcd", "abed"), {}, "the row 'c' and the column 'e'"),
        (warnings, labelled(["a", "b", "c", "Total"]), {}, "'Total' was read as a vertex"),
        (warnings, BARE, {"header": False}, "--format matrix"),
        (warnings, BARE.replace("3,0\n", "3,NA\n").replace("0,0,2", "NA,0,2"), {}, "NaN or NA"),
        (warnings, "0,1,2,3\n1,0,5,6\n2,5,0,7\n3,6,7,0\n", {}, "--header"),
        (warnings, labelled([11, 14, 20, 31], corner="0,"), {}, "--header"),
        (warnings, "1 0 3\n0 2 0\n4 0 1\n0 5 2\n2 3 0\n", {}, "--format matrix"),
        (warnings, "4,1,3\n2,7,5\n3,2,2\n", {"format": "matrix"}, "--format bipartite"),
    ],
)
def test_doubts_about_a_matrix(file, tell, content, options, words):
    assert words in tell(file(content), **options)


@pytest.mark.parametrize("dtype", ["?", "u1", ">i4", "f2", "f4", "f8", np.longdouble])
def test_each_number_keeps_its_own_width(file, dtype):
    tenth = np.array([[0, 1], [1, 0]], dtype)
    is_float = tenth.dtype.kind == "f"
    array = (tenth * tenth.dtype.type("0.1")).astype(dtype) if is_float else tenth
    path = file(saved(np.save, array), "m.npy")
    with planned(path) as plan:
        assert plan.first_edges == [f"0 -- 1, weight {0.1 if is_float else 1}, in graph 'm.npy'"]


@pytest.mark.parametrize(("axis", "count"), [(0, 2), (1, 2), (2, 2), (0, 4), (2, 4)])
def test_a_stack_along_any_axis(file, axis, count):
    stack = np.stack([SQUARE * k for k in range(count)], axis)
    graphs = read(file(saved(np.save, stack), "m.npy"))
    assert list(graphs) == [f"m.npy:{k}" for k in range(count)]
    assert (graphs["m.npy:0"], graphs["m.npy:1"]) == ([(0, 0, 1)], EDGES)


def test_the_arrays_of_an_archive_are_graphs(file):
    content = saved(np.savez, may=SQUARE, days=np.stack([SQUARE] * 2), labels=np.array(["a", "b"]))
    graphs = read(file(content, "m.npz"))
    assert graphs == dict.fromkeys(["m.npz:may", "m.npz:days/0", "m.npz:days/1"], EDGES)
    content = saved(np.savez, adjacency=SQUARE, features=np.ones((4, 5)) / 2)
    assert "only some are square" in warnings(file(content, "m.npz"))


def test_sparse_entries_mean_what_they_do_to_scipy(file):
    matrix = scipy.sparse.coo_array(([2, 3, 0, 7], ([0, 0, 1, 1], [1, 1, 2, 3])), (4, 4))
    assert read_one(file(saved(scipy.sparse.save_npz, matrix), "m.npz")) == [(0, 1, 5), (1, 3, 7)]


@pytest.mark.parametrize("array", [np.array(EDGES), np.array(EDGES)[:, :2].T], ids=str)
def test_an_array_that_may_list_edges_needs_a_format(file, array):
    path = file(saved(np.save, array), "m.npy")
    assert "--format edges" in refusal(path)
    assert [edge[:2] for edge in read_one(path, format="edges")] == [edge[:2] for edge in EDGES]
    assert read_one(path, format="matrix")[0][0] == "r0"


WEIGHED = [*EDGES, (1, 3, 7)]


@pytest.mark.parametrize("array", [np.array(WEIGHED).T, np.c_[WEIGHED, [1999] * 5]], ids=str)
def test_an_array_that_is_like_edges_is_warned_of(file, array):
    path = file(saved(np.save, array), "m.npy")
    assert "--format edges" in warnings(path)
    assert read_one(path, format="edges") == WEIGHED
    assert warnings(path, format="matrix") == ""


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


@pytest.mark.parametrize(("write", "name"), [(np.save, "m.npy"), (np.savez, "m.npz")])
def test_no_pickle_is_loaded(file, tmp_path, write, name):
    array = np.array([[Trap(tmp_path / "loaded")]])
    assert "never loaded" in refusal(file(saved(write, array), name))
    assert not (tmp_path / "loaded").exists()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (saved(np.save, SQUARE * 1j), "complex128"),
        (saved(np.save, np.arange(4)), "(4,)"),
        (saved(np.save, SQUARE)[:-8], "truncated"),
        (saved(np.save, SQUARE) * 2, "more follows"),
        (
            saved(np.save, SQUARE).replace(b"(4, 4), }" + b" " * 12, b"(9999999, 9999999), }"),
            "limit",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_matrix_is_named(file, content, cause):
    assert cause in refusal(file(content, "m.npy"))


def test_damage_is_read_or_refused_by_name(file):
    rng, messages = random.Random(1), []
    wholes = {"m.npy": saved(np.save, SQUARE), "m.txt": labelled("abcd").encode()}
    wholes["m.npz"] = saved(scipy.sparse.save_npz, scipy.sparse.csr_array(SQUARE))
    for name, whole in [*wholes.items()] * 40:
        try:
            read(file(damaged(rng, whole), name))
        except PipelineError as error:
            messages.append(name in str(error))
    assert len(messages) > 40
    assert all(messages)
