import json
import os
import shutil
from collections import Counter

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import pipeline
from pipeline import PipelineError
from pipeline.auditing import driver
from pipeline.summaries import FINDINGS
from tests.pipeline.runs import GRAPHS, collection, parts, rows, stamps, written

pytestmark = pytest.mark.slow


@pytest.fixture
def audit(run_copy, client):
    return lambda **options: pipeline.audit(run_copy, client=client, **options)


@pytest.fixture
def unstable(run_copy):
    return next(row["graph_id"] for row in rows(run_copy) if not row["stable"])


def rewrite(output, table, graph, change):
    """Replace the graph's row with the rows `change(row)`."""
    for part in parts(output, table):
        stored = pq.read_table(part)
        groups = (change(row) if row["graph_id"] == graph else [row] for row in stored.to_pylist())
        changed = [row for group in groups for row in group]
        pq.write_table(pa.Table.from_pylist(changed, stored.schema), part)


def found(summary):
    assert summary.ok == (not summary.findings)
    for kind in FINDINGS:
        assert getattr(summary, kind) == sum(row["kind"] == kind for row in summary.findings)
    return [(row["graph_id"], row["kind"]) for row in summary.findings]


def test_an_untouched_run_passes_in_place_and_stays_untouched(audit, run_copy, capsys):
    before = stamps(run_copy.rglob("*"))
    summary = audit()
    assert (found(summary), summary.graphs, summary.proved) == ([], GRAPHS, GRAPHS)
    assert summary.answers.stable == sum(row["stable"] for row in rows(run_copy))
    assert summary.notices == []
    assert "Matching their rows" not in capsys.readouterr().err
    assert stamps(run_copy.rglob("*")) == before


@pytest.mark.parametrize(
    "claim",
    [
        {"nu_f": 1.0},
        {"gamma": 3},
        {"stable": True},
        {"vertex_stabilizer": [99]},
        {"nu_stabilized": float("nan")},
        {"n_edges": 11},
        {"status": None},
    ],
    ids=lambda claim: next(iter(claim)),
)
def test_a_changed_claim_is_named(audit, run_copy, unstable, claim):
    rewrite(run_copy, "results", unstable, lambda row: [row | claim])
    summary = audit()
    assert found(summary) in ([(unstable, "rejected")], [(unstable, "failed")])
    assert summary.proved == summary.answers.solved == GRAPHS - 1
    assert f"{unstable}: {summary.findings[0]['reason']}" in str(summary)


@pytest.mark.parametrize(
    ("table", "change", "expected"),
    [
        ("results", lambda row: [], (5, "missing")),
        ("results", lambda row: [row, row], (5, "doubled")),
        ("results", lambda row: [row, row | {"graph_id": 999}], (999, "unknown")),
        ("results", lambda row: [row, row | {"graph_id": None}], (None, "unknown")),
        ("certificates", lambda row: [], (5, "rejected")),
        ("certificates", lambda row: [row | {"cover": []}], (5, "rejected")),
        ("certificates", lambda row: [row, row], (5, "doubled")),
        ("certificates", lambda row: [row, row | {"graph_id": 999}], (999, "unknown")),
    ],
)
def test_a_missing_doubled_or_foreign_row_is_named(audit, run_copy, table, change, expected):
    rewrite(run_copy, table, 5, change)
    assert found(audit()) == [expected]


@pytest.mark.parametrize("name", ["copy.parquet", "_copy.parquet", "old/copy", "_k=1/copy"])
def test_every_file_that_a_reader_sees_is_audited(audit, run_copy, name):
    written(pq.read_table(parts(run_copy)[0])[:1], run_copy / "results" / name)
    assert found(audit()) == [(0, "doubled")]


def test_a_graph_doubled_across_parts_is_found_through_the_shuffle(audit, run_copy, monkeypatch):
    monkeypatch.setattr(driver, "BUCKET_ROWS", 250)
    first = rows(run_copy)[0]
    rewrite(run_copy, "results", GRAPHS - 1, lambda row: [first])
    assert found(audit()) == [(0, "doubled"), (GRAPHS - 1, "missing")]
    assert not (run_copy / "_scratch").exists()


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda part, table: part.write_bytes(part.read_bytes()[:100]), "not whole Parquet"),
        (lambda part, table: written(table.drop_columns("gamma"), part), "no columns named gamma"),
        (lambda part, table: written(table.append_column("nu", table["nu_f"]), part), "column nu "),
        (
            lambda part, table: written(table.set_column(5, "stable", table["n_edges"]), part),
            "column stable holds int64",
        ),
    ],
)
def test_an_unreadable_part_is_a_finding(audit, run_copy, damage, reason):
    part = parts(run_copy)[1]
    table = pq.read_table(part)
    damage(part, table)
    summary = audit()
    lost = [(graph, "missing") for graph in table["graph_id"].to_pylist()]
    assert found(summary) == [(None, "unreadable"), *lost]
    assert summary.findings[0]["reason"].startswith(f"results/{part.name}: ")
    assert reason in summary.findings[0]["reason"]


@pytest.mark.parametrize(
    "copy",
    [
        lambda part: pd.read_parquet(part).iloc[::-1].to_parquet(part, index=True),
        lambda part: pl.read_parquet(part.read_bytes()).write_parquet(part),
    ],
    ids=["pandas", "polars"],
)
def test_parts_rewritten_by_another_library_pass(audit, run_copy, copy):
    for part in parts(run_copy) + parts(run_copy, "certificates"):
        copy(part)
    assert found(audit()) == []


def test_an_unfinished_run_has_missing_graphs(audit, run_copy):
    for table in ("results", "certificates"):
        shutil.rmtree(run_copy / table)
    (run_copy / "_SUCCESS").unlink()
    summary = audit()
    assert found(summary) == [(graph, "missing") for graph in range(GRAPHS)]
    assert "not complete" in summary.notices[0]


def test_a_moved_and_reordered_input_passes_with_a_notice(audit, tmp_path):
    edges = collection().sort_by("weight")
    written(edges[::2], tmp_path / "moved" / "a.parquet")
    edges[1::2].to_pandas().astype({"weight": float}).to_csv(tmp_path / "moved/b.csv", index=False)
    summary = audit(input=tmp_path / "moved")
    assert found(summary) == []
    assert "graphs.parquet is no longer part of it" in summary.notices[-1]


def test_a_changed_input_is_judged_by_the_proofs(audit, tmp_path):
    edges = collection(GRAPHS + 1).to_pylist()[10:]
    edges[25]["weight"] = 1000
    changed = written(pa.Table.from_pylist(edges), tmp_path / "graphs.parquet")
    assert found(audit(input=changed)) == [(3, "rejected"), (0, "unknown"), (GRAPHS, "missing")]


def test_an_input_that_is_gone_points_to_the_option(audit, run_copy, tmp_path):
    path = run_copy / "_manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"inputs": [str(tmp_path / "gone")]}))
    with pytest.raises(PipelineError, match=r"(?s)gone.*--input"):
        audit()


def test_the_input_is_read_with_the_runs_options(client, tmp_path):
    twice = pa.concat_tables([collection(1)] * 2).rename_columns(["graph", "u", "v", "price"])
    graphs = written(twice, tmp_path / "graphs.parquet")
    pipeline.run(graphs, tmp_path / "out", weight_col="price", duplicates="sum", client=client)
    assert pipeline.audit(tmp_path / "out", client=client).ok


def test_a_read_only_output_is_regrouped_elsewhere(audit, run_copy, monkeypatch):
    rewrite(run_copy, "results", 5, lambda row: [])
    (run_copy / "_scratch").write_text("in the way, even of root")
    monkeypatch.setattr(os, "access", lambda path, mode: path != str(run_copy))
    assert found(audit()) == [(5, "missing")]


def test_the_report_is_written_and_never_over_data(audit, run_copy, graphs, tmp_path):
    assert audit(report=tmp_path / "report.html").report == str(tmp_path / "report.html")
    assert "</html>" in (tmp_path / "report.html").read_text()
    for unsafe in (graphs, run_copy / "results" / "report.html"):
        with pytest.raises(PipelineError, match="--report"):
            audit(report=unsafe)


def test_claims_that_rest_on_a_search_are_counted(client, tmp_path):
    """Only the proofs that no stabilizer keeps ν may be left out."""
    kite = {"graph_id": [20] * 4, "source": [0, 0, 1, 0], "target": [1, 2, 2, 3]}
    edges = pa.concat_tables([collection(20), pa.table(kite | {"weight": [4, 4, 4, 1]})])
    graphs = written(edges, tmp_path / "graphs.parquet")
    pipeline.run(graphs, tmp_path / "out", solve="edge,preserving", exact=True, client=client)
    assert pipeline.audit(tmp_path / "out", client=client).searched == {}
    for path in (tmp_path / "out" / "certificates").iterdir():
        table = pq.read_table(path)
        without = [row | {"preserving_proof": []} for row in table.to_pylist()]
        pq.write_table(pa.Table.from_pylist(without, table.schema), path)
    results = rows(tmp_path / "out")
    expected = Counter(preserving_exists=sum(row["preserving_exists"] is False for row in results))
    summary = pipeline.audit(tmp_path / "out", client=client)
    assert summary.ok
    assert summary.searched == +expected != {}
