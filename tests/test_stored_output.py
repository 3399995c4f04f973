"""Output of each released format opens whole, and a newer format is refused."""

import json
import shutil

import pyarrow.parquet as pq
import pytest

import pipeline
from pipeline.discovery import discover
from stabcore.catalog import FORMAT_VERSION, PROBLEMS
from tests.pipeline.runs import PROJECT, stabcore

pytestmark = pytest.mark.slow
INPUT = ["--input", PROJECT / "datasets"]


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def sample(request, tmp_path):
    return shutil.copytree(PROJECT / f"tests/samples/format-{request.param}", tmp_path / "out")


def players(sample):
    """The sample's table of players, if it had one."""
    has_players = "players" in json.loads((sample / "_manifest.json").read_bytes())
    return [str(PROJECT / "datasets/market-players.csv")] * has_players


def whereabouts(sample):
    return [*INPUT, *(f"--vertices={path}" for path in players(sample))]


def answer(*arguments):
    ran = stabcore(*arguments, "--json")
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return json.loads(ran.stdout)


def test_audit_proves_it(sample, tmp_path):
    audit = answer("audit", sample, *whereabouts(sample), "--report", tmp_path / "report.html")
    assert (audit["proved"], audit["problems"][:7]) == (206, list(PROBLEMS[:7]))
    assert "206 of 206" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_an_unfinished_run_resumes_in_its_own_format(sample, client):
    """The sample's files have other times than those that its manifest recorded."""
    path = sample / "_manifest.json"
    before = json.loads(path.read_bytes())
    now = {
        file.name: file.fingerprint
        for location in (str(INPUT[1]), *players(sample))
        for file in discover([location], [])
    }
    for file in before["files"] + before.get("players", {}).get("files", []):
        file["fingerprint"] = now[file["name"]]
    path.write_text(json.dumps(before))
    lost = sample / "certificates/part-000001.parquet"
    columns = pq.read_schema(lost).names
    lost.unlink()
    (sample / "_SUCCESS").unlink()
    options = {"solve": "all", "exact": before["options"]["exact"]}
    options["vertices"] = players(sample) or None
    assert pipeline.run(INPUT[1], sample, client=client, **options).parts_solved == 1
    assert pq.read_schema(lost).names == columns
    assert json.loads(path.read_bytes())["format_version"] == before["format_version"]
    assert pipeline.audit(sample, client=client).proved == 206


def test_status_counts_it(sample):
    status = answer("status", sample)
    assert (status["complete"], status["graphs_done"]) == (True, 206)
    assert status["answers"]["stable"] == 72


def test_show_gives_every_column_and_words_every_problem(sample):
    shown = answer("show", sample, "preserve_vertex", *whereabouts(sample))
    assert set(pq.read_table(sample / "results").column_names) <= set(shown)
    assert (shown["proved"], shown["exact"]["nu"], shown["preserving_exists"]) == (True, "5", False)
    words = stabcore("show", sample, "preserve_vertex", *whereabouts(sample)).stdout
    for label in ("Matching", "Edges", "Forcing", "Reweight", "Balanced", "Preserving"):
        assert f"\n{label} " in words


@pytest.mark.parametrize("command", [["audit"], ["status"], ["show", "flower"]])
def test_a_newer_format_is_refused(sample, command):
    manifest = sample / "_manifest.json"
    newer = json.loads(manifest.read_bytes()) | {"format_version": FORMAT_VERSION + 1}
    manifest.write_text(json.dumps(newer))
    ran = stabcore(command[0], sample, *command[1:])
    assert (ran.returncode, ran.stdout) == (2, "")
    assert "Install a newer stabcore" in ran.stderr
