"""Input from web servers."""

import io
import json
import os
import tarfile
import zipfile
from types import SimpleNamespace

import pytest

import pipeline
from pipeline import PipelineError, storage
from pipeline.discovery import discover
from tests.pipeline.runs import GRAPHS, PART_EDGES, answers, free_port, rows
from tests.pipeline.sources.helpers import read, read_one, refusal
from tests.pipeline.storage.web_server import LONG_AGO, serving

TRIANGLE = b"source,target,weight\n1,2,2\n2,3,2\n1,3,2\n"
OF_EQUAL_SIZE = b"source,target,weight\n1,2,2\n2,3,2\n3,4,2\n"
EDGES = [(1, 2, 2), (2, 3, 2), (1, 3, 2)]


@pytest.fixture
def server(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with serving() as server:
        server.files["/g.csv"] = TRIANGLE
        yield server


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr("pipeline.storage.access.time", SimpleNamespace(sleep=taken.append))
    return taken


@pytest.mark.slow
def test_a_query_says_which_file_and_its_token_is_not_stored(server, client, tmp_path):
    server.files = {"/get?id=1": TRIANGLE, "/get?id=2": OF_EQUAL_SIZE}

    def run(token):
        urls = [f"{server.url}{path}&token={token}" for path in server.files]
        return pipeline.run(urls, tmp_path, graph_per_file=True, client=client)

    run("hunter2")
    stable = {row["graph_id"]: row["stable"] for row in rows(tmp_path)}
    assert stable == {"get?id=1": False, "get?id=2": True}
    assert "hunter2" not in (tmp_path / "_manifest.json").read_text()
    assert run("renewed").parts_solved == 0
    assert pipeline.audit(tmp_path, client=client).proved == 2


def test_files_that_differ_only_in_what_looks_secret_stay_apart(server):
    server.files = {"/get?key=a": TRIANGLE, "/get?key=b": OF_EQUAL_SIZE}
    urls = [server.url + path for path in server.files]
    assert list(read(*urls, graph_per_file=True)) == ["get#1", "get#2"]


@pytest.mark.slow
@pytest.mark.parametrize("has_ranges", [True, False])
@pytest.mark.parametrize("dates", [(LONG_AGO, LONG_AGO.replace("2024", "2025")), (None, None)])
def test_a_change_at_equal_size_is_not_resumed(server, client, tmp_path, dates, has_ranges):
    server.has_ranges, server.has_etags, server.last_modified = has_ranges, False, dates[0]
    for parts in (1, 0):
        assert pipeline.run(f"{server.url}/g.csv", tmp_path, client=client).parts_solved == parts
    server.files["/g.csv"], server.last_modified = OF_EQUAL_SIZE, dates[1]
    with pytest.raises(PipelineError, match=r"g\.csv has changed"):
        pipeline.run(f"{server.url}/g.csv", tmp_path, client=client)


def test_a_date_of_this_second_is_not_trusted(server):
    server.has_etags = False
    server.last_modified = server.date = LONG_AGO
    (before,) = discover([f"{server.url}/g.csv"])
    server.files["/g.csv"] = OF_EQUAL_SIZE
    assert discover([f"{server.url}/g.csv"])[0].fingerprint != before.fingerprint


@pytest.mark.slow
def test_another_query_is_another_file_whatever_its_etag(server, client, tmp_path):
    server.files = {"/get?id=1": TRIANGLE, "/get?id=2": TRIANGLE}
    pipeline.run(f"{server.url}/get?id=1", tmp_path, client=client)
    with pytest.raises(PipelineError, match="get has changed"):
        pipeline.run(f"{server.url}/get?id=2", tmp_path, client=client)


@pytest.mark.slow
@pytest.mark.parametrize("has_etags", [True, False])
def test_a_manifest_without_query_or_version_resumes(server, client, tmp_path, capsys, has_etags):
    server.files["/g.csv?dl=1"], server.has_etags = TRIANGLE, has_etags
    pipeline.run(f"{server.url}/g.csv?dl=1", tmp_path, client=client)
    manifest = json.loads((tmp_path / "_manifest.json").read_text().replace("?dl=1", ""))
    assert manifest["files"][0]["name"] == "g.csv"
    if not has_etags:
        manifest["files"][0]["fingerprint"] = f"{len(TRIANGLE)}:"
    (tmp_path / "_manifest.json").write_text(json.dumps(manifest))
    (tmp_path / "results/part-000000.parquet").unlink()
    assert pipeline.audit(tmp_path, client=client).missing == 1
    assert pipeline.run(f"{server.url}/g.csv?dl=1", tmp_path, client=client).parts_solved == 1
    assert ("records only the size" in capsys.readouterr().err) != has_etags
    assert pipeline.audit(tmp_path, client=client).ok


@pytest.mark.parametrize("has_ranges", [True, False])
def test_head_is_not_believed_and_an_empty_file_is_empty(server, has_ranges):
    server.head_says_empty, server.has_ranges, server.files["/empty.csv"] = True, has_ranges, b""
    assert read_one(f"{server.url}/g.csv", f"{server.url}/empty.csv") == EDGES


@pytest.mark.parametrize(
    ("status", "words", "requests"),
    [
        (403, "403 Forbidden. Check the URL's credentials", 1),
        (404, "no such file: the server answered 404", 1),
        (204, "204 No Content", 1),
        (503, "503 Service Unavailable", 4),
    ],
)
def test_a_refusal_names_the_true_status(server, status, words, requests):
    server.mishaps = [status] * 20
    message = refusal(f"{server.url}/g.csv?token=hunter2")
    assert message.startswith(f"Cannot read {server.url}/g.csv: ")
    assert words in message
    assert ("no such file" in message, len(server.requests)) == (status == 404, requests)


@pytest.mark.parametrize("has_ranges", [True, False])
def test_what_is_passing_is_retried_when_the_server_says(server, pauses, has_ranges):
    server.mishaps, server.has_ranges = [503, 429, "cut off", None, 502], has_ranges
    assert read_one(f"{server.url}/g.csv") == EDGES
    assert pauses[:2] == [2, 2]


@pytest.mark.parametrize("compresses", ["if allowed", "always"])
def test_a_server_that_compresses(server, graphs, compresses):
    server.files["/g.parquet"], server.compresses = graphs.read_bytes(), compresses
    assert read(f"{server.url}/g.parquet") == read(graphs)


@pytest.mark.slow
@pytest.mark.parametrize("has_etags", [True, False])
def test_a_server_without_ranges_sends_the_file_once(
    server, client, graphs, undisturbed, tmp_path, has_etags
):
    server.files["/g.parquet"] = graphs.read_bytes()
    server.has_ranges, server.has_etags = False, has_etags
    pipeline.run(f"{server.url}/g.parquet", tmp_path, part_edges=PART_EDGES, client=client)
    assert answers(tmp_path) == undisturbed
    assert server.sent == graphs.stat().st_size
    assert pipeline.audit(tmp_path, client=client).proved == GRAPHS
    assert server.sent == 2 * graphs.stat().st_size


@pytest.mark.slow
def test_a_copy_keeps_its_url_for_messages_and_partitions(server, client):
    server.has_ranges = False
    server.files = {"/graph_id=7/g.csv?at=/a=1/b": TRIANGLE, "/bad.csv": b"1,2\n\0"}
    assert list(read(f"{server.url}/graph_id=7/g.csv?at=/a=1/b", client=client)) == [7]
    assert refusal(f"{server.url}/bad.csv", client=client).startswith(f"{server.url}/bad.csv: ")


def test_a_signed_url_is_sent_as_it_is_spelled(server):
    server.files = {"/a%2Cb.csv?sig=x%2Fy%3D&to=z/": TRIANGLE, "/a%20b.csv": TRIANGLE}
    assert read_one(f"{server.url}/a%2Cb.csv?sig=x%2Fy%3D&to=z/") == EDGES
    assert read_one(f"{server.url}/a b.csv") == EDGES


def test_the_environments_proxies_are_used(server, monkeypatch):
    behind = f"127.0.0.1:{free_port()}"  # where nothing listens
    server.files[f"http://{behind}/g.csv"] = TRIANGLE
    monkeypatch.setenv("HTTP_PROXY", server.url)
    monkeypatch.setenv("HTTPS_PROXY", server.url)
    assert read_one(f"http://{behind}/g.csv") == EDGES
    assert "the proxy answered 407" in refusal(f"https://{behind}/g.csv")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    assert f"Cannot connect to host {behind}" in refusal(f"http://{behind}/g.csv")


def packed(kind):
    with io.BytesIO() as buffer:
        if kind == "zip":
            with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr("in/g.csv", TRIANGLE)
        else:
            with tarfile.open(fileobj=buffer, mode="w") as archive:
                member = tarfile.TarInfo("in/g.csv")
                member.size = len(TRIANGLE)
                archive.addfile(member, io.BytesIO(TRIANGLE))
        return buffer.getvalue()


@pytest.mark.parametrize("has_ranges", [True, False])
@pytest.mark.parametrize("kind", ["zip", "tar"])
def test_a_chained_url_reads_one_member(server, tmp_path, kind, has_ranges):
    server.files[f"/all.{kind}"], server.has_ranges = packed(kind), has_ranges
    (tmp_path / f"all.{kind}").write_bytes(packed(kind))
    for archive in (f"{server.url}/all.{kind}", tmp_path / f"all.{kind}"):
        assert read(f"{kind}://in/g.csv::{archive}", graph_per_file=True) == {"g.csv": EDGES}
        assert "the archive has no file 'in/*'" in refusal(f"{kind}://in/*::{archive}")
    with pytest.raises(storage.StorageError, match=f"Cannot read {kind}://g.csv::"):
        discover([f"{kind}://g.csv::{server.url}/g.csv"])
