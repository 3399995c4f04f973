"""Collections in every layout and format, through `run` and `audit` on worker processes."""

import csv
from collections import defaultdict

import dask.dataframe as dd
import duckdb
import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import pipeline
from pipeline.convert import convert
from pipeline.generate.recipe import Recipe
from pipeline.generate.tables import part_table
from pipeline.planning import shuffle
from tests.pipeline.formats.writers import NAMED, NUMBERED
from tests.pipeline.sources.helpers import save
from tests.public_data import (
    PUBLIC_DATA,
    graphs_path,
    needs_public_data,
)

pytestmark = pytest.mark.slow

SUM = {"duplicates": "sum"}
SENATE = {"graph_col": "congress", "source_col": "cosponsor_icpsr", "target_col": "sponsor_icpsr"}
# Options, and each graph's ν_f and γ.
FILES = {
    "asoiaf-book1-edges.csv": ({}, [(1222, 4)]),
    "netscience.gml": ({}, [(455.7753096, 122)]),
    "netscience.mtx": ({}, [(455.7753096, 122)]),
    "USAir97.net": ({}, [(8.654, 4)]),
    "foodweb-baydry.konect": (SUM, [(pytest.approx(794.352154316, abs=1e-9), 0)]),
    "soc-sign-bitcoinotc.csv": (SUM, [(8243, 5)]),
    "Network_598.graphml": ({}, [(29, 0)]),
    "Network_686.graphml": ({}, [(5, 0)]),
    "Network_971.graphml": ({}, [(0.260416666666666676, 0)]),
    "senate": (SUM | SENATE, [(664.5, 1), (718, 0), (756.5, 1)]),
}


def answers(inputs, output, client, **options):
    """graph id -> ν_f, γ and the stabilizer."""
    assert pipeline.run(inputs, output, client=client, **options).ok
    rows = pq.read_table(output / "results").sort_by("graph_id").to_pylist()
    found = {r["graph_id"]: (r["nu_f"], r["gamma"], r["vertex_stabilizer"]) for r in rows}
    assert len(found) == len(rows)
    return found


@needs_public_data
@pytest.mark.parametrize("name", FILES)
def test_files_as_their_authors_saved_them(tmp_path, client, name):
    options, expected = FILES[name]
    found = answers(PUBLIC_DATA / "files" / name, tmp_path / "out", client, **options)
    assert [answer[:2] for answer in found.values()] == expected
    assert pipeline.audit(tmp_path / "out", client=client).ok


def test_collections_of_different_types_run_as_one(tmp_path, client):
    recipes = [Recipe("market", graphs=5), Recipe("random", graphs=5, weights="double")]
    apart = {}
    for recipe in recipes:
        file = tmp_path / "in" / f"{recipe.family}.parquet"
        save(file, part_table(recipe, 0))
        apart |= answers(file, tmp_path / recipe.family, client)
    found = answers(tmp_path / "in", tmp_path / "out", client)
    assert {graph: answer[:2] for graph, answer in found.items()} == {
        str(graph): answer[:2] for graph, answer in apart.items()
    }
    assert pipeline.audit(tmp_path / "out", client=client).proved == 10


@pytest.fixture(scope="module", params=["market", pytest.param("movies", marks=needs_public_data)])
def in_order(request):
    if request.param == "market":
        return part_table(Recipe("market", graphs=40, seed=1), 0)
    return pq.read_table(graphs_path(request.param))


@pytest.fixture(scope="module")
def shuffled(in_order):
    return in_order.take(np.random.default_rng(0).permutation(len(in_order)))


@pytest.fixture(scope="module")
def clean(in_order, tmp_path_factory, client):
    folder = tmp_path_factory.mktemp("clean")
    save(folder / "in.parquet", in_order)
    return answers(folder / "in.parquet", folder / "out", client)


def as_lists(table):
    roles = ["source", "target", "weight"]
    lists = table.group_by("graph_id").aggregate([(role, "list") for role in roles])
    return pa.table({"graph_id": lists["graph_id"], **{r: lists[f"{r}_list"] for r in roles}})


def as_edge_index(table):
    rows = as_lists(table).to_pydict()
    return {
        "graph_id": rows["graph_id"],
        "edge_index": [[u + v, v + u] for u, v in zip(rows["source"], rows["target"], strict=True)],
        "edge_attr": [[[w] for w in weights] * 2 for weights in rows["weight"]],
    }


def by_duckdb(query, options):
    return lambda table, to: duckdb.from_arrow(table).query(
        "t", f"COPY ({query}) TO '{to}' ({options})"
    )


def by_dask(table):
    return dd.from_pandas(table.to_pandas(), npartitions=2)


def in_several_formats(table, to):
    third = len(table) // 3
    save(to / "a.parquet", table[:third], row_group_size=third // 4)
    save(to / "b", as_lists(table[third : 2 * third]))
    table[2 * third :].to_pandas().to_csv(to / "c.tsv.gz", sep="\t")


def as_a_spreadsheet(table, to):
    frame = table.to_pandas().rename(columns=str.title)
    frame.to_csv(to, sep=";", decimal=",", encoding="utf-16", index=False, quoting=csv.QUOTE_ALL)


ALL, BY_GRAPH = "FROM t", "PARTITION_BY (graph_id)"
STRUCTS = "SELECT graph_id, list({u: source, v: target, w: weight}) AS edges FROM t GROUP BY 1"
LAYOUTS = {
    "pandas": lambda t, to: (
        t.to_pandas().astype({"graph_id": "category"}).to_parquet(to, index=True)
    ),
    "pandas partitioned": lambda t, to: t.to_pandas().to_parquet(to, partition_cols=["graph_id"]),
    "pandas csv": as_a_spreadsheet,
    "polars": lambda t, to: pl.from_arrow(t).cast({"source": pl.Categorical}).write_parquet(to),
    "polars partitioned": lambda t, to: pl.from_arrow(t).write_parquet(to, partition_by="graph_id"),
    "polars lists": lambda t, to: pl.from_arrow(t).group_by("graph_id").all().write_parquet(to),
    "duckdb": by_duckdb(ALL, "FORMAT parquet"),
    "duckdb partitioned": by_duckdb(ALL, f"FORMAT parquet, {BY_GRAPH}"),
    "duckdb partitioned csv": by_duckdb(ALL, f"FORMAT csv, {BY_GRAPH}"),
    "duckdb structs": by_duckdb(STRUCTS, "FORMAT parquet"),
    "dask": lambda t, to: by_dask(t).to_parquet(to, write_metadata_file=True),
    "dask partitioned": lambda t, to: by_dask(t).to_parquet(to, partition_on=["weight"]),
    "edge_index": lambda t, to: save(to, as_edge_index(t)),
    "several formats": in_several_formats,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_shuffled_rows_in_each_layout(tmp_path, client, shuffled, clean, layout):
    LAYOUTS[layout](shuffled, tmp_path / "in")
    assert answers(tmp_path / "in", tmp_path / "out", client) == clean


def test_through_dasks_shuffle_and_convert(tmp_path, client, shuffled, clean, monkeypatch):
    monkeypatch.setattr(shuffle, "BUCKET_ROWS", len(shuffled) // 5)
    in_several_formats(shuffled, tmp_path / "in")
    assert answers(tmp_path / "in", tmp_path / "out", client) == clean
    assert pipeline.audit(tmp_path / "out", client=client).ok
    convert([tmp_path / "in"], tmp_path / "table", client=client)
    assert answers(tmp_path / "table", tmp_path / "again", client) == clean


@pytest.mark.parametrize("suffix", ["csv.gz", "graphml", "gml", "net", "edges", "mtx", "dimacs"])
def test_a_file_for_each_graph(tmp_path, client, shuffled, clean, suffix):
    graphs = defaultdict(list)
    for graph, u, v, weight in zip(*shuffled.to_pydict().values(), strict=True):
        graphs[graph].append((u, v, str(weight)))
    expected = {}
    for at, (graph, edges) in enumerate(graphs.items()):
        names = sorted({name for edge in edges for name in edge[:2]})
        ids = {name: name if suffix in NAMED else k for k, name in enumerate(names, 1)}
        content = (NAMED | NUMBERED)[suffix]([(ids[u], ids[v], w) for u, v, w in edges])
        save(tmp_path / "in" / f"{at}.{suffix}", content)
        nu_f, gamma, stabilizer = clean[graph]
        expected[f"{at}.{suffix}"] = (nu_f, gamma, [ids[name] for name in stabilizer])
    assert answers(tmp_path / "in", tmp_path / "out", client, graph_per_file=True) == expected
