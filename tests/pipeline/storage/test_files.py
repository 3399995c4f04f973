import errno
import gzip
import re
import sys
import uuid

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from fsspec.implementations.memory import MemoryFileSystem

from pipeline import storage
from pipeline.discovery import discover
from pipeline.formats.common import text
from pipeline.output.manifest import Manifest, PlanFacts, Request
from pipeline.planning.plan import make_plan
from pipeline.sources.options import InputOptions
from stabcore.options import SolveOptions
from tests.pipeline.sources.helpers import expected_paths, graphs_of, paths_of, read


@pytest.fixture(params=["local", "memory"])
def folder(request, tmp_path):
    return str(tmp_path) if request.param == "local" else f"memory://{uuid.uuid4().hex}"


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(storage.access, "RETRY_PAUSES", (0, 0))


def test_write_list_read_and_remove(folder):
    url = storage.join(folder, "a[1]", "b.bin")
    storage.write_whole(url, lambda file: file.write(b"0123456789"))
    assert storage.list_names(folder) == ["a[1]"]
    assert [(file.url, file.size) for file in storage.list_files(folder)] == [(url, 10)]
    with storage.open_file(url, block=4) as file:
        file.seek(-7, 2)
        assert file.read() == b"3456789"
    storage.remove(storage.join(folder, "a[1]"))
    assert storage.list_names(storage.join(folder, "a[1]")) == []
    with pytest.raises(storage.MissingError, match=r"b\.bin"):
        storage.read_bytes(url)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(folder):
    url = storage.join(folder, "part.parquet")
    storage.write_whole(url, b"old")

    def write(file):
        file.write(b"half")
        assert [n for n in storage.list_names(folder) if not storage.is_unfinished(n)] == [
            "part.parquet"
        ]
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(storage.StorageError, match="No space left"):
        storage.write_whole(url, write)
    assert (storage.list_names(folder), storage.read_bytes(url)) == (["part.parquet"], b"old")


@pytest.mark.parametrize(("failures", "succeeds"), [(2, True), (3, False)])
def test_passing_errors_are_retried(folder, failures, succeeds):
    errors = [OSError(errno.EIO, "Input/output error")] * failures

    def action(system, path):
        if errors:
            raise errors.pop()
        return "done"

    if succeeds:
        assert storage.retrying("read", folder, action) == "done"
    else:
        with pytest.raises(storage.StorageError, match="Input/output error"):
            storage.retrying("read", folder, action)


@pytest.mark.parametrize(
    ("url", "public"),
    [
        ("s3://key:se/cr+et@bucket/a", "s3://bucket/a"),
        ("sftp://me:p@ss@host/a@b.csv", "sftp://host/a@b.csv"),
        ("https://token@host/a.csv?X-Amz-Signature=1", "https://host/a.csv"),
        ("http://host:8000/a@b.csv", "http://host:8000/a@b.csv"),
        ("s3://bucket/a@b/c?.csv", "s3://bucket/a@b/c?.csv"),
        ("https://host/get?id=1&token=t&format=csv", "https://host/get?id=1&format=csv"),
        ("https://host/uc?id=1A2b3C4d5E6f7G8h9I0j", "https://host/uc?id=1A2b3C4d5E6f7G8h9I0j"),
        ("https://host/a?t=1A2b3C4d5E6f7G8h9I0j&dl=1", "https://host/a?dl=1"),
        ("https://host/a?1A2b3C4d5E6f7G8h9I0j", "https://host/a"),
        ("https://host/a?AWSAccessKeyId=k&Expires=1&Signature=s", "https://host/a"),
        ("https://host/a?sv=2022&sp=r&se=2030&sig=s&versionid=7", "https://host/a?versionid=7"),
        ("https://host/a?path=https%3A%2F%2Fother%2Fb%3Ftoken%3Dt", "https://host/a"),
        ("http://host:8000?mail=a@b", "http://host:8000"),
        ("abfs://box@me.dfs.core.windows.net/a?sig=s", "abfs://box@me.dfs.core.windows.net/a"),
        ("abfs://me:secret@host/a", "abfs://host/a"),
        ("zip://g.csv::https://me:secret@host/a.zip?key=k", "zip://g.csv::https://host/a.zip"),
    ],
)
def test_credentials_are_stripped(url, public):
    assert storage.without_credentials(url) == public


def test_an_unknown_scheme_is_a_message_without_the_password():
    with pytest.raises(storage.StorageError, match="Cannot reach nosuch://host/a"):
        storage.exists("nosuch://me:secret@host/a")


def test_input_and_scratch_on_any_storage(folder, monkeypatch):
    monkeypatch.setattr(text, "_SMALL_FILE_BYTES", 0)
    sink = pa.BufferOutputStream()
    pq.write_table(pa.table(paths_of([1, 2, 1])), sink)
    storage.write_whole(storage.join(folder, "in", "a"), sink.getvalue().to_pybytes())
    storage.write_whole(storage.join(folder, "in", "gid=2", "b"), gzip.compress(b"3 4 3\n"))
    for location in ("in", "in/*"):
        files = discover([storage.join(folder, location)])
        plan = make_plan(files, InputOptions(), None, storage.join(folder, "scratch"))
        assert graphs_of(plan) == expected_paths([1, 2, 1, 2])


class Azure(MemoryFileSystem):
    """Finds the container where adlfs does, and gives no versions."""

    protocol = "abfs"

    @classmethod
    def _strip_protocol(cls, path):
        return super()._strip_protocol(re.sub(r"abfs://(\w+)@[^/]*", r"\1", path))


@pytest.fixture
def containers(monkeypatch):
    monkeypatch.setitem(sys.modules["fsspec.registry"]._registry, "abfs", Azure)
    return [f"abfs://{uuid.uuid4().hex}@account.dfs.core.windows.net/in" for _ in range(2)]


def test_a_manifest_keeps_an_azure_container(containers):
    for number, container in enumerate(containers):
        storage.write_whole(f"{container}/g.csv", b"gid,u,v\n%d,1,2\n" % number)
    request = Request(SolveOptions(), InputOptions(), None, containers, discover(containers))
    stored = Manifest.of(request, PlanFacts("digest", 1, 2, 2, 0, {}, [])).inputs
    assert sorted(read(*stored)) == [0, 1]


def test_a_store_without_versions_is_known_by_its_content(containers):
    fingerprints = []
    for content in (b"1 2\n", b"1 3\n", b"1 2\n"):
        storage.write_whole(f"{containers[0]}/g.csv", content)
        fingerprints.append(discover(containers[:1])[0].fingerprint)
    assert fingerprints[0] == fingerprints[2] != fingerprints[1]
