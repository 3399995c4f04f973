"""Exported tables are read back by other programs, and agree with the run."""

import shutil
from fractions import Fraction

import igraph
import networkx as nx
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from click.testing import CliRunner

import pipeline
from pipeline.cli import cli
from pipeline.export import tables
from tests.pipeline.runs import PART_EDGES, answers, collection, parts, written

pytestmark = pytest.mark.slow

READERS = {
    "parquet": pd.read_parquet,
    "csv": lambda path: pd.read_csv(path, engine="pyarrow"),
    "xlsx": pd.read_excel,
}
FURTHER = "edge,forcing,reweight,balanced,core,cheapest"
ODD_NAMES = ["=1+1", "-2+3", " @SUM(A1)", "'quoted", "#N/A", 'a,"b"\nc', "007", "<é&>"]


def export(*arguments, status=0):
    result = CliRunner().invoke(cli, ["export", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def records(frame):
    return [
        {k: None if pd.isna(v) else v for k, v in row.items()} for row in frame.to_dict("records")
    ]


def solved(client, folder, edges, **options):
    pipeline.run(written(edges, folder / "in.parquet"), folder / "out", client=client, **options)
    return folder / "out"


@pytest.fixture(scope="module")
def edges():
    table = collection(24)
    return table.set_column(3, "weight", pa.array([w / 7 for w in table["weight"].to_pylist()]))


@pytest.fixture(scope="module")
def out(client, edges, tmp_path_factory):
    return solved(
        client, tmp_path_factory.mktemp("export"), edges, solve=FURTHER, part_edges=PART_EDGES
    )


@pytest.fixture(scope="module")
def stored(out):
    return {row["graph_id"]: row | proof for row, proof in zip(*answers(out), strict=True)}


def exported(out, rows, suffix, folder):
    export(out, "--rows", rows, "-o", folder / f"table.{suffix}")
    return records(READERS[suffix](folder / f"table.{suffix}"))


def pairs(edges):
    return {frozenset((edge["source"], edge["target"])): edge for edge in edges}


def partner(vertex, matching):
    return next((min(pair - {vertex}) for pair in pairs(matching) if vertex in pair), None)


def field(vertex, entries, name, default=None):
    return next((entry[name] for entry in entries if entry["vertex"] == vertex), default)


@pytest.mark.parametrize("suffix", READERS)
def test_graphs_have_the_scalars_and_the_sizes(out, suffix, tmp_path):
    def flat(name, value):
        is_list = isinstance(value, list) or name == "forcing_stabilizer"
        return (
            (f"{name}_size", value and len(value) if value != [] else 0)
            if is_list
            else (name, value)
        )

    expected = [dict(flat(*cell) for cell in row.items()) for row in answers(out)[0]]
    assert exported(out, "graphs", suffix, tmp_path) == expected


@pytest.mark.parametrize("suffix", READERS)
def test_vertices_have_what_each_problem_says(out, stored, suffix, tmp_path):
    found = exported(out, "vertices", suffix, tmp_path)
    assert len(found) == sum(row["n_vertices"] for row in stored.values())
    assert any(row["cycle"] is not None for row in found)
    for row in found:
        v, graph = row["vertex"], stored[row["graph_id"]]
        forced = graph["forcing_stabilizer"]
        assert row == {
            "graph_id": graph["graph_id"],
            "vertex": v,
            "in_vertex_stabilizer": v in graph["vertex_stabilizer"],
            "partner": partner(v, graph["matching"]),
            "cycle": next((k for k, cycle in enumerate(graph["odd_cycles"]) if v in cycle), None),
            "y": float(field(v, graph["cover"], "value", 0)),
            "cost": 1,
            "protected": False,
            "max_matching_partner": partner(v, graph["max_matching"]),
            "in_forcing_stabilizer": None if forced is None else v in forced,
            "deal_partner": partner(v, graph["deals"]),
            "payoff": field(v, graph["payoffs"], "value"),
            "core_low": field(v, graph["core_ranges"], "low"),
            "core_high": field(v, graph["core_ranges"], "high"),
            "in_cheapest_stabilizer": v in graph["cheapest_stabilizer"],
        }


@pytest.mark.parametrize("suffix", READERS)
def test_edges_have_what_each_problem_says(out, edges, stored, suffix, tmp_path):
    found = exported(out, "edges", suffix, tmp_path)
    given = edges.sort_by([(name, "ascending") for name in edges.column_names[:3]]).to_pylist()
    assert [{name: row[name] for name in edges.column_names} for row in found] == given
    for row in found:
        pair, graph = frozenset((row["source"], row["target"])), stored[row["graph_id"]]
        halves = [{c[i - 1], c[i]} for c in graph["odd_cycles"] for i in range(len(c))]
        assert row["x"] == (pair in pairs(graph["matching"])) + (pair in halves) / 2
        for column in ("edge_stabilizer", "max_matching", "deals"):
            assert row[f"in_{column}"] == (pair in pairs(graph[column]))
        change = pairs(graph["reweight_l1_changes"]).get(pair, {})
        assert row["reweight_l1_weight"] == change.get("weight")


def test_chosen_graphs_come_in_the_order_given(out, tmp_path):
    every = exported(out, "edges", "parquet", tmp_path)
    export(out, "--rows", "edges", "--graph", 17, "--graph", 3, "-o", tmp_path / "two.parquet")
    expected = [row for graph in (17, 3) for row in every if row["graph_id"] == graph]
    assert records(pd.read_parquet(tmp_path / "two.parquet")) == expected
    assert "has no graph 99" in export(out, "--graph", 99, "-o", tmp_path / "no.csv", status=2)


def test_graphml_is_read_by_networkx_and_igraph(out, stored, tmp_path):
    graph = next(row for row in stored.values() if row["gamma"])
    export(out, "--graph", graph["graph_id"], "-o", tmp_path / "g.graphml")
    removed = list(map(str, graph["vertex_stabilizer"]))
    first, second = (
        nx.read_graphml(tmp_path / "g.graphml"),
        igraph.read(str(tmp_path / "g.graphml")),
    )
    assert [v for v, gone in first.nodes(data="in_vertex_stabilizer") if gone] == removed
    assert second.vs.select(in_vertex_stabilizer=True)["name"] == removed
    assert first.graph["gamma"] == second["gamma"] == graph["gamma"]
    value = sum(Fraction(str(d["weight"])) * Fraction(d["x"]) for *_, d in first.edges(data=True))
    assert float(value) == graph["nu_f"]
    assert sum(second.es["in_edge_stabilizer"]) == len(graph["edge_stabilizer"])
    assert "one graph, not 24" in export(out, "-o", tmp_path / "all.graphml", status=2)


def test_users_text_stays_text(client, tmp_path):
    names = sorted(ODD_NAMES)
    ends = {"source": names[:-1], "target": names[1:]}
    out = solved(client, tmp_path, pa.table({"graph_id": ["=A1"] * 7, **ends}))
    export(out, "--rows", "vertices", "-o", tmp_path / "v.xlsx")
    cells = list(openpyxl.load_workbook(tmp_path / "v.xlsx").active["B"])[1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in names]

    assert "apostrophe" in export(out, "--rows", "vertices", "-o", tmp_path / "v.csv")
    frame = pd.read_csv(tmp_path / "v.csv", dtype=str, keep_default_na=False)
    assert not frame.map(lambda text: text.lstrip().startswith(tuple("=+-@"))).any(axis=None)
    assert [name.removeprefix("'") for name in frame["vertex"]] == names

    export(out, "-o", tmp_path / "g.graphml")
    assert list(nx.read_graphml(tmp_path / "g.graphml")) == names


def test_what_a_sheet_would_round_or_refuse_is_kept(client, tmp_path):
    out = solved(
        client, tmp_path, pa.table({"graph_id": [2**62 + 1], "u": ["a\x01"], "v": ["_x0041_"]})
    )
    export(out, "--rows", "edges", "-o", tmp_path / "e.xlsx")
    row = [cell.value for cell in openpyxl.load_workbook(tmp_path / "e.xlsx").active[2]]
    assert [row[0], *map(openpyxl.utils.escape.unescape, row[1:3])] == [
        str(2**62 + 1),
        "_x0041_",
        "a\x01",
    ]
    assert "control character" in export(out, "-o", tmp_path / "g.graphml", status=2)
    assert not (tmp_path / "g.graphml").exists()


def test_a_table_too_long_for_a_sheet_is_refused(out, tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "SHEET_ROWS", 239)
    assert "has 240 rows" in export(out, "--rows", "edges", "-o", tmp_path / "e.xlsx", status=2)
    assert not list(tmp_path.iterdir())


def test_nothing_is_replaced_unasked(out, tmp_path):
    (file := tmp_path / "graphs.csv").write_text("mine")
    assert "--overwrite" in export(out, "-o", file, status=2)
    assert file.read_text() == "mine"
    export(out, "-o", file, "--overwrite")
    assert len(pd.read_csv(file)) == 24
    for precious in (out.parent / "in.parquet", out / "results" / "more.parquet"):
        assert "would spoil" in export(out, "-o", precious, "--overwrite", status=2)
    assert "must name a file" in export(out, "-o", tmp_path / "graphs.txt", status=2)


def test_an_unfinished_run_or_a_changed_input_exports_nothing(out, edges, tmp_path):
    weights = pa.array([1.0] * len(edges))
    changed = written(edges.set_column(3, "weight", weights), tmp_path / "changed.parquet")
    arguments = "--rows", "edges", "-o", tmp_path / "e.csv"
    assert "do not fit the input" in export(out, "--input", changed, *arguments, status=2)
    parts(copy := shutil.copytree(out, tmp_path / "copy"))[1].unlink()
    assert "not complete" in export(copy, *arguments, status=2)
    assert not (tmp_path / "e.csv").exists()


def test_graphs_without_an_answer_are_counted(client, tmp_path):
    table = pa.table({"graph_id": [0, 1], "u": [0, 0], "v": [1, 1], "weight": [None, 2]})
    out = solved(client, tmp_path, table)
    assert [row["status"] for row in exported(out, "graphs", "csv", tmp_path)] == ["invalid", "ok"]
    assert "left out 1 graph" in export(out, "--rows", "edges", "-o", tmp_path / "e.csv", status=1)
    assert list(pd.read_csv(tmp_path / "e.csv")["graph_id"]) == [1]
    (tmp_path / "in.parquet").unlink()
    assert "with --input" in export(out, "--rows", "edges", "-o", tmp_path / "no.csv", status=2)


def test_a_graph_from_a_file_without_marks_is_read_as_the_run_read_it(client, tmp_path):
    plain = pa.table({"graph_id": [1], "u": [0], "v": [1]})
    written(plain, tmp_path / "plain.parquet")
    written(pa.table({"graph_id": [0], "u": [0], "v": [1], "matched": [1]}), tmp_path / "m.parquet")
    pipeline.run(tmp_path / "*.parquet", tmp_path / "out", solve="forcing", client=client)
    export(
        tmp_path / "out", "--rows", "edges", "--graph", 0, "--graph", 1, "-o", tmp_path / "e.csv"
    )
    assert list(pd.read_csv(tmp_path / "e.csv")["matched"]) == [True, False]
