"""What a run refuses to write over, and what --overwrite removes."""

import json
import os

import pytest

import pipeline
from pipeline import PipelineError
from pipeline.output.status import read_status
from tests.pipeline.runs import collection, parts, rows, stamps, written

pytestmark = pytest.mark.slow


def everything_in(folder):
    return stamps(path for path in folder.rglob("*") if path.is_file())


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"solve": "edge"}, "--solve was 'vertex' and is now 'vertex,edge'"),
        ({"exact": True}, "--exact was off and is now on"),
        ({"engine": "igraph"}, "--engine was 'compiled' and is now 'igraph'"),
        ({"duplicates": "sum"}, "--duplicates was not given and is now 'sum'"),
        ({"unweighted": True}, "--unweighted was off"),
        ({"part_edges": 7}, "--part-edges was 100 and is now 7"),
    ],
)
def test_changed_options_are_refused_by_name(graphs, run_copy, options, named):
    before = everything_in(run_copy)
    with pytest.raises(PipelineError, match=f"(?s){named}.*--overwrite"):
        pipeline.run(graphs, run_copy, **options)
    assert everything_in(run_copy) == before


def test_changed_input_is_refused_by_name(graphs, run_copy, tmp_path):
    changed = written(collection(5), tmp_path / "in" / graphs.name)
    written(collection(1), tmp_path / "in" / "more.parquet")
    with pytest.raises(PipelineError, match=r"(?s)more.parquet is new.*graphs.parquet has changed"):
        pipeline.run(changed.parent, run_copy)


def test_overwrite_removes_only_what_a_run_wrote(run_copy, client, tmp_path):
    notes = [run_copy / "notes.txt", run_copy / "results" / "_notes.txt"]
    for path in notes:
        path.write_text("mine")
    smaller = written(collection(2), tmp_path / "smaller.parquet")
    assert pipeline.run(smaller, run_copy, overwrite=True, client=client).notices == []
    assert [row["graph_id"] for row in rows(run_copy)] == [0, 1]
    assert len(parts(run_copy, "certificates")) == 1
    assert [path.read_text() for path in notes] == ["mine", "mine"]


def test_a_stray_file_in_a_table_is_kept_and_named(graphs, run_copy):
    (run_copy / "results" / "mine.parquet").write_text("mine")
    assert "results/mine.parquet is no part" in pipeline.run(graphs, run_copy).notices[0]
    assert (run_copy / "results" / "mine.parquet").exists()


def test_overwrite_keeps_the_earlier_run_if_the_input_is_bad(run_copy, client, tmp_path):
    (tmp_path / "bad.parquet").write_bytes(b"PAR1 cut short")
    before = everything_in(run_copy)
    with pytest.raises(PipelineError, match=r"bad\.parquet"):
        pipeline.run(tmp_path / "bad.parquet", run_copy, overwrite=True, client=client)
    assert everything_in(run_copy) == before


@pytest.mark.parametrize("name", ["thesis.tex", "results/part-000000.parquet", "_scratch/idea"])
def test_a_folder_that_is_not_a_runs_is_refused(graphs, tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    before = everything_in(tmp_path)
    with pytest.raises(PipelineError, match="not a run's folder"):
        pipeline.run(graphs, tmp_path, overwrite=True)
    assert everything_in(tmp_path) == before


def test_an_output_that_is_or_holds_the_input_is_refused(run_copy, tmp_path):
    inside = written(collection(1), run_copy / "data" / "graphs.parquet")
    os.symlink(inside, tmp_path / "link.parquet")
    for given in (run_copy, inside, run_copy / "*" / "*.parquet", tmp_path / "link.parquet"):
        with pytest.raises(PipelineError, match="is, or holds, the input"):
            pipeline.run(given, run_copy, overwrite=True)


def test_an_output_that_is_a_file_is_refused(graphs, tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(PipelineError, match="is a file"):
        pipeline.run(graphs, tmp_path / "out", overwrite=True)


def test_an_output_inside_the_input_folder_is_never_read(client, tmp_path):
    written(collection(3), tmp_path / "graphs.parquet")
    assert pipeline.run(tmp_path, tmp_path / "out", client=client).graphs == 3
    assert pipeline.run(tmp_path, tmp_path / "out", client=client).parts_solved == 0
    assert pipeline.audit(tmp_path / "out", client=client).ok


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 99, "plan": None}, "format version 99.*newer stabcore"),
        ({"program": "other"}, "another program"),
        ({"inputs": 3}, "damaged"),
        ({"options": {}}, "lacks 'problems'"),
        ({"input_options": {"unweighted": "no"}}, "damaged"),
    ],
)
def test_every_command_refuses_a_manifest_it_cannot_read(graphs, run_copy, change, message):
    path = run_copy / "_manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    before = everything_in(run_copy)
    for call in (
        read_status,
        pipeline.audit,
        lambda out: pipeline.run(graphs, out, overwrite=True),
    ):
        with pytest.raises(PipelineError, match=message):
            call(run_copy)
    assert everything_in(run_copy) == before
