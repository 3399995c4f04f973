import pytest

from tests.pipeline.formats.test_graph_formats import unordered
from tests.pipeline.sources.helpers import read, read_one, refusal, save, warnings

NAMED = [("a", "b", 4), ("b", "c d", 5)]
NUMBERED = [(1, 2, 4), (2, 3, 5)]


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("DL N = 3\nData:\n0 4 0 4\n0 5 0 5 0\n", NUMBERED),
        ("dl n 3, format=upperhalf, diagonal absent data: 4 0\n5", NUMBERED),
        ("dl n=3 format=lh\ndata:\n0\n4 0\n0 5 0", NUMBERED),
        ("dl\nformat=edgelist1\nn=3\ndata:\n1,2,4\n2 3 5\n", NUMBERED),
        ('dl n=3\nlabels:\na, b,"c d"\nformat = el1\ndata:\n1 2 4\n2 3 5\n', NAMED),
        ("dl n=3 format=edgelist1\nlabels:\na\nb\nc d\ndata:\n1 2 4\n2 3 5\n", NAMED),
        ('dl n=3 format=edgelist1\nlabels embedded:\ndata:\na b 4\nb "c d" 5\n', NAMED),
        ("dl n=3 labels embedded\ndata:\na b 'c d'\nb 4 0 5\na 0 4 0\n'c d' 0 5 0\n", NAMED),
        (
            'DL\nN=3\nFORMAT = FULLMATRIX DIAGONAL PRESENT\nROW LABELS:\n"a"\n"b"\n"c d"\n'
            'COLUMN LABELS:\n"a"\n"b"\n"c d"\nLEVEL LABELS:\n"Page 1"\nDATA:\n0 4 0 4 0 5 0 5 0',
            NAMED,
        ),
        ("dl n=3 format=nodelist1\ndata:\n1 2 3\n2\n", [(1, 2, 1), (1, 3, 1)]),
        ("dl n=3 format=nodelist1b\ndata:\n0\n2 1 3\n0\n", [(2, 1, 1), (2, 3, 1)]),
        ("dl nr=1, nc=2\ndata:\n4 5\n", [("r1", "c1", 4), ("r1", "c2", 5)]),
        ("dl nr=2 nc=2 format=edgelist2\ndata:\n1 2 4\n", [("r1", "c2", 4)]),
        ("dl nr=1 nc=1\nrow labels:\na\ncol labels:\nx\ndata:\n4\n", [("a", "x", 4)]),
        ("DL N 4\nN Data 5\n", [("DL", "N", 4), ("N", "Data", 5)]),
    ],
)
def test_layouts(tmp_path, content, edges):
    assert unordered(read_one(save(tmp_path / "g.txt", content))) == unordered(edges)


@pytest.mark.parametrize("data", ["data:\n0 4 0 0\n0 5 0 0", "format=el1 data:\n1 2 4\n!\n1 2 5\n"])
def test_each_matrix_is_a_graph(tmp_path, data):
    path = save(tmp_path / "g", f"dl n=2 nm=2\nmatrix labels:\nwork,play\n{data}")
    assert read(path) == {"g:work": [(1, 2, 4)], "g:play": [(1, 2, 5)]}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("dl n=2\n", "no line 'data:'"),
        ("dl n=2\ndata:\n0 1 1", "stated size"),
        ("dl n=2 nm=2\ndata:\n0 1 1 0", "1 of 2"),
        ("dl n=2 format=el1\ndata:\n1 3", "line 3"),
        ("dl n=2 format=blockmatrix\ndata:\n", "'blockmatrix'"),
        ("dl n=3\nlabels:\na b\ndata:\n", "2 labels"),
        ("dl n=2 datafile x.dat\ndata:\n", "datafile"),
    ],
)
def test_refusals(tmp_path, content, cause):
    assert cause in refusal(save(tmp_path / "g", content))


def test_columns_with_other_labels_are_the_same_nodes_with_a_warning(tmp_path):
    path = save(tmp_path / "g", "dl n=2 labels embedded\ndata:\nA B\nann 0 4\nbo 0 0\n")
    assert read_one(path) == [("ann", "bo", 4)]
    assert "nr= and nc=" in warnings(path)


def test_a_square_that_may_have_two_modes_is_warned_of(tmp_path):
    assert "nr equals nc" in warnings(save(tmp_path / "g", "dl nr=2 nc=2\ndata:\n1 2 0 3\n"))
