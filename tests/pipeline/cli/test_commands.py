import json
import shlex
import subprocess
import sys

import pyarrow as pa
import pytest
from click.testing import CliRunner

import pipeline
from pipeline.cli import COMMANDS, cli
from tests.pipeline.runs import GRAPHS, environment, parts, rows, written


def invoke(*arguments):
    return CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "pipeline", "--help"]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"dask", "distributed", "numba", "numpy", "pyarrow"}
    assert all(f"\n  {name} " in done.stdout for name in COMMANDS)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "absent.csv", "-o", "out"], "absent.csv"),
        (["run", "", "-o", "out"], "has no name"),
        (["run", "in", "-o", ""], "has no name"),
        (["run", "in", "-o", "out", "--solve", "edge,egde"], "no problem 'egde'"),
        (["run", "in", "-o", "out", "--timeout", "nan"], "--timeout must be"),
        (["run", "in", "-o", "out", "--part-edges", "0"], "--part-edges must be"),
        (["audit", "out"], "out holds no run"),
        (["status", "\x1b[2Jout"], "\\x1b[2Jout holds no run"),
    ],
)
def test_what_cannot_run_exits_with_2_and_a_message(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = invoke(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_standard_output_holds_only_the_json(graphs, client, tmp_path):
    cluster = ["--scheduler", client.scheduler.address]
    run = invoke("run", graphs, "-o", tmp_path, "--solve", "matching", "--json", *cluster)
    assert "Columns: graph_id = graph_id" in run.stderr
    for result in (
        run,
        invoke("status", tmp_path, "--json"),
        invoke("audit", tmp_path, "--json", *cluster),
    ):
        summary = json.loads(result.stdout)
        assert (result.exit_code, summary["ok"], summary["graphs"]) == (0, True, GRAPHS)
        assert summary["problems"] == ["vertex", "matching"]


@pytest.mark.slow
def test_a_failed_graph_exits_with_1_and_its_id_stays_text(client, tmp_path):
    edges = {"graph_id": ["[bold]\x1b[2J\nx"], "source": [0], "target": [1], "weight": ["heavy"]}
    graphs, out = written(pa.table(edges), tmp_path / "graphs.parquet"), tmp_path / "out"
    cluster = ["--scheduler", client.scheduler.address]
    for arguments in (
        ["run", graphs, "-o", out, *cluster],
        ["status", out],
        ["audit", out, *cluster],
    ):
        result = invoke(*arguments)
        assert result.exit_code == 1
        assert "[bold]\\x1b[2J\\nx: invalid: " in result.stdout


@pytest.mark.slow
def test_status_tells_an_unfinished_run(run_copy):
    count = len(parts(run_copy))
    parts(run_copy)[0].unlink()
    result = invoke("status", run_copy)
    assert result.exit_code == 0
    assert "not complete" in result.stdout
    assert f"{count - 1} of {count}" in result.stdout


def test_the_help_of_run_has_headings_and_ends_with_examples_that_parse():
    text = invoke("run", "--help").stdout
    options, _, examples = text.partition("Examples:\n")
    for heading, flag in [
        ("Output", "--overwrite"),
        ("What to solve", "--exact"),
        ("Reading the input", "--weight-col"),
        ("Where and how it runs", "--workers"),
    ]:
        assert flag in options.partition(f"\n{heading}:\n")[2].partition("\n\n")[0]
    command = cli.get_command(None, "run")
    parsed = [command.make_context("run", shlex.split(line)[2:]) for line in examples.splitlines()]
    assert [context.params["output"] for context in parsed] == ["out", "out"]


def test_a_frame_is_pointed_to_the_call_that_takes_it(tmp_path):
    frame = pa.table({"source": [0], "target": [1]})
    for table in (frame, frame.to_pandas()):
        with pytest.raises(pipeline.PipelineError, match=r"stabcore\.solve.*to_parquet"):
            pipeline.run(table, tmp_path / "out")


@pytest.mark.slow
def test_show_without_an_id_lists_the_worst_graphs(run_copy):
    unstable = [row for row in rows(run_copy) if row["gamma"]]
    unstable.sort(key=lambda r: (-r["gamma"], r["nu_stabilized"] / r["nu_f"], str(r["graph_id"])))
    worst = [str(row["graph_id"]) for row in unstable[:5]]
    listed = json.loads(invoke("show", run_copy, "--json").stdout)
    assert [graph["graph_id"] for graph in listed["worst"]] == worst
    assert invoke("show", run_copy).stdout.endswith(f"stabcore show {run_copy} {worst[0]}\n")
    assert invoke("show", run_copy, "--plot", run_copy / "a.png").exit_code == 2


@pytest.mark.slow
def test_show_without_an_id_shows_the_only_graph(client, tmp_path):
    (tmp_path / "one.csv").write_text("source,target\na,b\nb,c\na,c\n")
    pipeline.run(tmp_path / "one.csv", tmp_path / "out", client=client)
    assert invoke("show", tmp_path / "out").stdout.startswith("one.csv is unstable.")
