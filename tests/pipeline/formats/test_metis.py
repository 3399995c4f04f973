import pytest

from tests.pipeline.sources.helpers import read_one, refusal, save

WEIGHTED = [(1, 2, 5), (1, 4, 3), (2, 4, 4)]
PLAIN = [(u, v, 1) for u, v, _ in WEIGHTED]
RINGS = "6 6\n2 3\n1 3\n1 2\n5 6\n4 6\n4 5\n"
CYCLE = "4 4\n2 4\n1 3\n2 4\n1 3\n"


@pytest.mark.parametrize("name", ["g.graph", "g.metis", "g.txt"])
@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("4 3\n2 4\n1 4\n\n1 2\n", PLAIN),
        ("% a note\n 5 3 0\n2 4\n% another\n4 1\n\n1 2", PLAIN),
        ("4 3 001\n2 5 4 3\n1 5 4 4\n\n1 3 2 4\n\n\n", WEIGHTED),
        ("4 3 11 2\n9 9 2 5 4 3\n9 9 1 5 4 4\n9 9\n9 9 1 3 2 4\n", WEIGHTED),
        ("4 3 110\n7 9 2 4\n7 9 1 4\n7 9\n7 9 1 2\n", PLAIN),
        ("2 1 1\n2 5\n1 6\n", [(1, 2, 5), (2, 1, 6)]),
    ],
)
def test_each_kind_is_read_with_or_without_its_suffix(tmp_path, name, content, edges):
    path = save(tmp_path / name, content)
    is_like_a_table = name == "g.txt" and content.startswith("4 3\n")
    assert read_one(path, **({"format": "metis"} if is_like_a_table else {})) == edges


def test_a_graph_of_degree_two_may_be_a_list_of_edges(tmp_path):
    path = save(tmp_path / "g.txt", CYCLE)
    assert "--format metis" in refusal(path)
    assert [edge[:2] for edge in read_one(path, format="metis")] == [(1, 2), (1, 4), (2, 3), (3, 4)]
    assert read_one(save(tmp_path / "g.graph", CYCLE)) == read_one(path, format="metis")
    # In triangles, the two readings agree.
    assert (2, 3, 1) in read_one(save(tmp_path / "g.txt", RINGS))


def test_an_edge_list_may_have_the_suffix(tmp_path):
    assert read_one(save(tmp_path / "g.graph", "1 2\n1 4\n2 4\n")) == PLAIN


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("3 2\n2 3\n1\n", "declares 2 edges, but lists 1"),
        ("3 2\n2 3\n1\n2\n", "line 4: vertex 2 does not list vertex 3"),
        ("3 2\n2 3\n\n1\n", "line 3: vertex 2 does not list vertex 1"),
        ("3 2\n2 4\n1\n1\n", "from 1 to 3"),
        ("3 2 1\n2 5 3\n1 5\n", "a weight must follow"),
        ("3 2\n2 3\n1\n1\n1\n", "only 3 vertices"),
    ],
)
def test_damage_is_named(tmp_path, content, cause):
    assert cause in refusal(save(tmp_path / "g.graph", content))
