"""A collection in memory gets the rows that the command gives."""

import dataclasses
import pickle
import uuid
from fractions import Fraction

import duckdb
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import pipeline
import stabcore
from stabcore import CertificateError, InvalidGraphError
from stabcore.collection import arranging
from tests.pipeline.runs import PROJECT
from tests.public_data import graphs_path, needs_public_data

KINDS = {
    "arrow": lambda table: table,
    "pandas": lambda table: table.to_pandas().astype({"graph_id": "category"}),
    "polars": pl.from_arrow,
    "duckdb": duckdb.from_arrow,
}
TRIANGLE = [("a", "b", 4), ("b", "c", 5), ("a", "c", 3)]
FRAME = pd.DataFrame(TRIANGLE, columns=["source", "target", "weight"])


def column(solved, name):
    return solved.results[name].to_pylist()


def assert_as_run(solved, folder):
    for name in ("results", "certificates"):
        stored, found = pq.read_table(folder / name), getattr(solved, name)
        assert (found.schema.types, found.to_pylist()) == (stored.schema.types, stored.to_pylist())


@pytest.fixture(scope="module", params=["market", pytest.param("movies", marks=needs_public_data)])
def shuffled_and_run(request, client, tmp_path_factory):
    is_sample = request.param == "market"
    table = pq.read_table(PROJECT / "datasets/market" if is_sample else graphs_path("movies"))
    table = table.take(np.random.default_rng(0).permutation(len(table)))
    folder = tmp_path_factory.mktemp("shuffled")
    pq.write_table(table, folder / "in.parquet")
    summary = pipeline.run(folder / "in.parquet", folder / "out", solve="edge", client=client)
    return table, folder / "out", summary


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_shuffled_rows_give_the_commands_output(shuffled_and_run, kind, monkeypatch):
    table, out, summary = shuffled_and_run
    monkeypatch.setattr(arranging, "TABLE_ROWS", 1000)
    monkeypatch.setattr("stabcore.tables.edges.TABLE_ROWS", 1000)
    solved = stabcore.solve(KINDS[kind](table), "edge")
    assert_as_run(solved, out)
    solved.verify()
    assert str(solved).splitlines()[:-1] == str(summary).splitlines()[:-2]
    assert solved.to_pandas()["gamma"].sum() == summary.answers.removed["vertex_stabilizer"]


@pytest.mark.slow
def test_players_and_all_problems_give_the_commands_output(client, tmp_path):
    edges = pq.read_table(PROJECT / "datasets/market").slice(0, 300)
    players = pd.read_csv(PROJECT / "datasets/market-players.csv")
    pq.write_table(edges, tmp_path / "in.parquet")
    options = {
        "solve": "all",
        "client": client,
        "vertices": PROJECT / "datasets/market-players.csv",
    }
    summary = pipeline.run(tmp_path / "in.parquet", tmp_path / "out", **options)
    solved = stabcore.solve(edges, "all", vertices=players)
    assert_as_run(solved, tmp_path / "out")
    assert {"cheapest_cost", "capacity_nu_f"} <= set(solved.results.column_names)
    assert list(solved.warnings) == list(summary.warnings)
    solved.verify()


def test_the_columns_follow_the_commands_rules():
    frame = FRAME.rename(columns={"source": "Buyer", "target": "Seller", "weight": "price"})
    with pytest.raises(InvalidGraphError, match="source_col= and target_col="):
        stabcore.solve(frame)
    ends = {"source_col": "buyer", "target_col": "seller"}
    with pytest.raises(InvalidGraphError, match="weight_col=, or give unweighted=True"):
        stabcore.solve(frame, **ends)
    assert column(stabcore.solve(frame, **ends, weight_col="price"), "nu_f") == [6]
    assert column(stabcore.solve(frame, **ends, unweighted=True), "nu_f") == [1.5]


def test_a_bad_row_costs_one_graph_and_is_never_lost():
    frame = pd.DataFrame(
        {"graph": [1, 1, 2, None], "u": [0, 1, 0, 0], "v": [1, 0, 1, 1], "w": [1, 2, 3, 4]}
    )
    solved = stabcore.solve(frame)
    assert (column(solved, "graph_id"), column(solved, "status")) == ([1, 2], ["invalid", "ok"])
    assert (solved.ok, solved.null_id_rows) == (False, 1)
    assert "1 row without a graph id" in str(solved)
    with pytest.raises(CertificateError, match="the first is 1"):
        solved.verify()
    merged = stabcore.solve(frame, duplicates="sum")
    assert column(merged, "nu_f") == [3, 3]
    with pytest.raises(CertificateError, match="without a graph id"):
        merged.verify()


def test_verify_rejects_a_changed_answer_also_after_pickling():
    solved = pickle.loads(pickle.dumps(stabcore.solve(FRAME)))
    solved.verify()
    place = solved.results.column_names.index("nu_f")
    forged = solved.results.set_column(place, "nu_f", pa.array([7.0]))
    with pytest.raises(CertificateError, match=r"nu_f is 7\.0"):
        dataclasses.replace(solved, results=forged).verify()


def test_graphs_of_every_kind_come_as_a_list_or_a_mapping():
    weighted = nx.Graph()
    weighted.add_weighted_edges_from(TRIANGLE)
    graphs = [TRIANGLE, weighted, igraph.Graph.TupleList(TRIANGLE, weights=True), FRAME, nx.Graph()]
    solved = stabcore.solve(graphs)
    assert column(solved, "graph_id") == [0, 1, 2, 3, 4]
    assert column(solved, "vertex_stabilizer") == [["a"]] * 4 + [[]]
    solved.verify()
    assert column(stabcore.solve(dict(zip("vwxyz", graphs, strict=True))), "graph_id") == [*"vwxyz"]
    for one in graphs[:3]:
        assert column(stabcore.solve(one), "nu_f") == [6]
    stack = np.array([np.ones((5, 5)) - np.eye(5)] * 2, np.float32) / 10
    assert column(stabcore.solve(stack), "nu_f") == [0.25, 0.25]


def test_attributes_give_weights_matchings_and_players():
    g = nx.Graph([(u, v, {"price": w, "matched": u == "a" and v == "b"}) for u, v, w in TRIANGLE])
    g.nodes["a"]["protected"], g.nodes["b"]["cost"] = True, Fraction(1, 2)
    with pytest.raises(InvalidGraphError, match=r"graph 0: .* weight_col='price'"):
        stabcore.solve([g])
    solved = stabcore.solve([g], "forcing,cheapest", weight_col="price")
    assert column(solved, "forcing_stabilizer") == [["c"]]
    assert (column(solved, "cheapest_stabilizer"), column(solved, "cheapest_cost")) == (
        [["b"]],
        [0.5],
    )


@pytest.mark.parametrize("weights", [{"weight_col": "price"}, {"unweighted": True}])
def test_a_frame_in_a_list_is_read_as_it_is_alone(weights):
    frame = FRAME.set_axis(["buyer", "seller", "price"], axis=1).assign(matched=[1, 0, 0])
    options = {"solve": "forcing", "source_col": "buyer", "target_col": "seller", **weights}
    alone, listed = (stabcore.solve(edges, **options) for edges in (frame, {"graph": frame}))
    assert listed.results.equals(alone.results)
    assert column(listed, "forcing_stabilizer") == [["c"]]


def test_what_is_assumed_of_a_graph_is_told():
    marked = FRAME.assign(matched=[True, False, False])
    assert "mark no matching" in stabcore.solve([marked, FRAME]).notices[0]
    assert "without edges" in stabcore.solve([marked, []]).notices[0]


def test_what_may_have_been_misread_is_warned_of():
    frame = pd.DataFrame({"u": ["Ann", "ann", "bo"], "v": ["bo", "cy", "cy"]})
    assert "fold_ids=True" in stabcore.solve(frame).warnings[0]
    assert column(stabcore.solve(frame, fold_ids=True), "gamma") == [1]
    players = {"vertex": ["A"], "protected": [True]}
    assert "in no graph: 'A'" in stabcore.solve(FRAME, "cheapest", vertices=players).warnings[0]
    assert stabcore.solve(FRAME).warnings == ()


def test_uuids_stay_uuids():
    ids = pa.array([uuid.UUID(int=k).bytes for k in range(3)], pa.uuid())
    solved = stabcore.solve(pa.table({"source": ids, "target": ids.take([1, 2, 0])}))
    assert column(solved, "vertex_stabilizer") == [[uuid.UUID(int=0)]]
    assert list(solved.to_pandas()["vertex_stabilizer"]) == [[uuid.UUID(int=0)]]
    solved.verify()


@pytest.mark.parametrize(
    ("edges", "options", "error", "message"),
    [
        ("graphs.csv", {}, TypeError, "pipeline.run"),
        (pl.LazyFrame(), {}, TypeError, "lazy frame"),
        (FRAME, {"solve": "egde"}, ValueError, "no problem 'egde'"),
        (FRAME, {"duplicates": "mean"}, ValueError, "duplicates= is one of"),
        (FRAME, {"exact_seconds": 0}, ValueError, "exact_seconds= must be"),
        (FRAME, {"vertices": ["a"]}, TypeError, "a row for each player"),
        (FRAME, {"vertices": {"a": 3}}, TypeError, "a row for each player"),
        ([FRAME, FRAME], {"single_graph": True}, ValueError, "is for one table"),
        (FRAME[:0], {}, InvalidGraphError, "nothing to solve"),
        ([], {}, InvalidGraphError, "nothing to solve"),
        (pd.DataFrame({"u": [1, "a"], "v": [2, 3]}), {}, InvalidGraphError, "one type"),
        ([[(1, "1")]], {}, InvalidGraphError, "print alike"),
        ([[(0, 1, Fraction(1, 3))]], {}, InvalidGraphError, "such numbers by 3"),
    ],
)
def test_what_cannot_be_read_is_refused_with_a_remedy(edges, options, error, message):
    with pytest.raises(error, match=message):
        stabcore.solve(edges, **options)
