import json
import resource
import shutil

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import pipeline
from pipeline import PipelineError
from pipeline.output.folder import RunFolder
from pipeline.output.status import read_status
from tests.pipeline.runs import (
    GRAPHS,
    PART_EDGES,
    answers,
    collection,
    finished_files,
    parts,
    rows,
    stamps,
    written,
)

pytestmark = pytest.mark.slow


def test_the_summary_agrees_with_the_table(graphs, run_copy):
    summary = pipeline.run(graphs, run_copy)  # with nothing to solve, it starts no cluster
    results = pd.read_parquet(run_copy / "results")
    unstable = results[~results.stable]
    kept = unstable.nu_stabilized / unstable.nu_f
    assert (summary.ok, summary.graphs, summary.parts_solved) == (True, GRAPHS, 0)
    assert 0 < summary.answers.stable == results.stable.sum() < GRAPHS
    assert summary.answers.removed == {"vertex_stabilizer": results.gamma.sum()}
    assert summary.answers.value_kept_mean == pytest.approx(kept.mean())
    assert summary.answers.value_kept_least == kept.min()


@pytest.mark.parametrize("table", ["results", "certificates"])
def test_common_readers_take_the_tables_as_they_are(finished_run, table):
    folder = finished_run[1] / table
    assert len({pq.read_schema(part) for part in parts(finished_run[1], table)}) == 1
    assert len(pd.read_parquet(folder)) == len(pl.read_parquet(folder)) == GRAPHS
    count = duckdb.execute("select count(*) from read_parquet(?)", [f"{folder}/*.parquet"])
    assert count.fetchone() == (GRAPHS,)


def test_row_order_and_files_do_not_change_the_answers(client, undisturbed, tmp_path):
    edges = collection().sort_by("weight")
    files = [written(edges[at::2], tmp_path / f"{at}.parquet") for at in (0, 1)]
    pipeline.run(files, tmp_path / "out", client=client)
    assert answers(tmp_path / "out") == undisturbed
    assert not (tmp_path / "out" / "_scratch").exists()


def test_a_bad_graph_costs_one_row_and_a_null_id_is_a_failure(client, tmp_path):
    edges = collection(3).to_pylist()
    edges[12]["weight"] = None
    edges[25]["weight"] = -1
    edges.append(edges[0] | {"graph_id": None})
    graphs = written(pa.Table.from_pylist(edges), tmp_path / "graphs.parquet")
    summary = pipeline.run(graphs, tmp_path / "out", client=client)
    assert [row["status"] for row in rows(tmp_path / "out")] == ["ok", "invalid", "ok"]
    assert (summary.ok, summary.failed["invalid"], summary.null_id_rows) == (False, 1, 1)
    assert [failure["graph_id"] for failure in summary.failures] == [1]
    assert "1 row without a graph id" in str(summary)
    assert "negative weight" in str(summary)


def test_values_past_the_largest_double_leave_the_summary_valid_json(client, tmp_path):
    triangle = {"source": [0, 1, 2], "target": [1, 2, 0], "weight": [1.7e308] * 3}
    graphs = written(pa.table(triangle), tmp_path / "huge.parquet")
    summary = pipeline.run(graphs, tmp_path / "out", client=client)
    printed = json.loads(json.dumps(summary.to_json(), allow_nan=False))
    assert printed["answers"]["removed"] == {"vertex_stabilizer": 1}


@pytest.mark.parametrize("ids", [[], [None]])
def test_input_without_graphs_is_refused_and_leaves_nothing(client, tmp_path, ids):
    edges = collection()[: len(ids)].set_column(0, "graph_id", pa.array(ids, pa.int64()))
    with pytest.raises(PipelineError, match=r"no edges|graph id"):
        pipeline.run(written(edges, tmp_path / "none.parquet"), tmp_path / "out", client=client)
    assert not (tmp_path / "out").exists()


def test_resume_solves_only_the_parts_that_are_not_whole(graphs, run_copy, undisturbed, client):
    results, certificates = parts(run_copy), parts(run_copy, "certificates")
    intact = stamps(results[5:] + certificates[5:])
    results[0].unlink()
    certificates[1].unlink()
    certificates[2].write_bytes(certificates[2].read_bytes()[:-9])
    shutil.copy(results[5], results[3])
    shutil.copy(certificates[5], certificates[4])
    (run_copy / "results" / f".{'0' * 32}.tmp").write_text("left by a killed worker")
    status = read_status(run_copy)
    assert (status.complete, status.parts_done) == (False, len(results) - 5)

    assert pipeline.run(graphs, run_copy, timeout=60, client=client).parts_solved == 5
    assert answers(run_copy) == undisturbed
    assert intact
    assert stamps(intact) == intact
    assert sorted((run_copy / "results").iterdir()) == results


def test_resume_follows_an_input_that_has_moved(graphs, run_copy, tmp_path):
    moved = shutil.copy2(graphs, tmp_path)
    assert pipeline.run(moved, run_copy).parts_solved == 0
    assert RunFolder(run_copy).manifest.inputs == [str(moved)]


def test_a_storage_error_fails_the_run_and_blames_no_graph(graphs, client, undisturbed, tmp_path):
    out, unlimited = tmp_path / "out", resource.getrlimit(resource.RLIMIT_FSIZE)
    client.run(resource.setrlimit, resource.RLIMIT_FSIZE, (500, unlimited[1]))
    try:
        with pytest.raises(PipelineError, match=r"Cannot write .*File too large") as caught:
            pipeline.run(graphs, out, part_edges=PART_EDGES, client=client)
    finally:
        client.run(resource.setrlimit, resource.RLIMIT_FSIZE, unlimited)
    assert "To resume" in caught.value.__notes__[0]
    assert not (out / "_SUCCESS").exists()
    assert read_status(out).ok
    assert pipeline.run(graphs, out, client=client).ok
    assert answers(out) == undisturbed


def test_a_task_of_a_replaced_run_commits_nothing(graphs, run_copy, tmp_path):
    from pipeline.planning.plan import make_plan
    from pipeline.running.task import Assignment, PartSolver

    folder = RunFolder(run_copy)
    manifest, scratch = folder.manifest, str(tmp_path / "scratch")
    plan = make_plan(manifest.files, manifest.input_options, None, scratch)
    before = stamps(finished_files(run_copy))
    solver = PartSolver(folder, "the key of another run", manifest.options, None, scratch)
    with pytest.raises(PipelineError, match="has taken over"):
        solver(Assignment(plan.parts[0], only_failed=False))
    assert stamps(finished_files(run_copy)) == before
