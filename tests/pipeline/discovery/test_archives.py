import functools
import http.server
import io
import tarfile
import threading
import zipfile

import pytest

import pipeline
from pipeline.convert import convert
from pipeline.discovery import archives
from pipeline.show.account import account_of
from pipeline.sources import files
from tests.pipeline.formats.test_collections import TU
from tests.pipeline.sources.helpers import notices, read, refusal, save

NETWORK = "*Vertices 3\n*Edges\n1 2 4\n2 3 5\n1 3 3\n"
EDGES = [(1, 2, 4), (2, 3, 5), (1, 3, 3)]


def packed(members, kind="zip"):
    buffer = io.BytesIO()
    members = {k: v.encode() if isinstance(v, str) else v for k, v in members.items()}
    if kind == "zip":
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in members.items():
                archive.writestr(name, data)
        return buffer.getvalue()
    with tarfile.open(fileobj=buffer, mode=f"w:{kind[4:]}") as archive:
        for name, data in members.items():
            info = tarfile.TarInfo(name)
            if isinstance(data, tuple):
                (info.type, info.linkname), data = data, b""
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return buffer.getvalue()


@pytest.mark.parametrize("kind", ["zip", "tar", "tar.gz", "tar.bz2", "tar.xz"])
@pytest.mark.parametrize("has_suffix", [True, False])
def test_an_archive_is_read_as_its_folder(tmp_path, kind, has_suffix):
    parquet = save(tmp_path / "p", {"source": [1], "target": [2]}).read_bytes()
    members = TU | {"./Zoë.net": NETWORK, "graph_id=p/0.parquet": parquet, "README": "Hello"}
    members |= {"__MACOSX/._a.net": "x", "about.json": "{}"}
    for name, content in members.items():
        save(tmp_path / "folder" / name, content)
    archive = save(tmp_path / (f"all.{kind}" if has_suffix else "download"), packed(members, kind))
    assert read(archive) == read(tmp_path / "folder")
    assert len(read(archive)) == 5


def test_archives_in_a_folder_and_in_each_other(tmp_path):
    inner = packed({"g.net": NETWORK}, "tar.gz")
    save(tmp_path / "a.zip", packed({"g.net": NETWORK, "b.tgz": inner}))
    save(tmp_path / "code.zip", packed({"plot.py": "pass"}))
    assert read(tmp_path) == {"a.zip/b.tgz/g.net": EDGES, "a.zip/g.net": EDGES}
    assert "code.zip: left out" in notices(tmp_path)


@pytest.mark.parametrize("name", ["g.net", "a/g.net"])
def test_an_archive_beside_its_files_does_not_double_them(tmp_path, name):
    save(tmp_path / "a.tar.gz", packed({"g.net": NETWORK}, "tar.gz"))
    save(tmp_path / name, NETWORK)
    assert list(read(tmp_path)) == [name]
    assert "unpacked beside it" in notices(tmp_path)


@pytest.mark.parametrize("kind", ["zip", "tar"])
def test_no_member_is_written_outside_the_scratch_folder(tmp_path, kind):
    members = {"../../../a.net": NETWORK, f"{tmp_path}/b.net": NETWORK}
    archive = save(tmp_path / f"x.{kind}", packed(members, kind))
    scratch = tmp_path / "scratch"
    found, _ = archives.unpacked(pipeline.discovery.discover([archive]), str(scratch))
    written = {str(path) for path in tmp_path.rglob("*") if path.is_file() and path != archive}
    assert len(written) == 2
    assert written == {file.url for file in found}
    assert all(path.startswith(f"{scratch}/") for path in written)


def test_links_lead_only_to_members(tmp_path):
    links = {"b.net": (tarfile.LNKTYPE, "a.net"), "d/c.net": (tarfile.SYMTYPE, "../a.net")}
    assert len(read(save(tmp_path / "x.tar", packed({"a.net": NETWORK} | links, "tar")))) == 3
    outside = {"b.net": (tarfile.SYMTYPE, str(save(tmp_path / "a.net", NETWORK)))}
    assert "is a link" in refusal(save(tmp_path / "y.tar", packed(outside, "tar")))


@pytest.mark.parametrize("kind", ["zip", "tar.gz"])
def test_the_limits(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(files, "ALWAYS_UNPACKED_BYTES", 1 << 16)
    monkeypatch.setattr(archives, "MAX_MEMBERS", 2)
    large = save(tmp_path / f"x.{kind}", packed({"a.txt": "1 2\n" * (1 << 16)}, kind))
    assert "limit of 65,536 bytes" in refusal(large)
    many = save(tmp_path / f"y.{kind}", packed(dict.fromkeys("abc", NETWORK), kind))
    assert "limit of 2 files" in refusal(many)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("x.zip", packed({"a.net": NETWORK})[:-9], "corrupt"),
        ("x.tgz", packed({"a.net": NETWORK}, "tar.gz")[:-3], "corrupt"),
        ("x.tar", packed({"a.net": NETWORK, "b.net": NETWORK}, "tar")[:1024], "corrupt"),
        ("x.zip", "version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        ("x.zip", packed({"README": "Hello"}), "No data files"),
        ("x.zip", packed({"a.net": NETWORK, "./a.net": NETWORK}), "twice"),
        ("x.zip", packed({"d/a.net": NETWORK + "1 9\n"}), "x.zip/d/a.net: line 6"),
        ("x.zip", packed({"t/a.csv": "1,2", "t/_delta_log/0.json": "{}"}), "Delta"),
        ("x.zip", packed({"y.zip": packed({"z.zip": packed({"a.net": NETWORK})})}), "nest"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(tmp_path, name, content, cause):
    assert cause in refusal(save(tmp_path / name, content))


@pytest.mark.slow
def test_every_command_reads_an_archive_by_its_url(tmp_path, client):
    save(tmp_path / "www/all.zip", packed(TU | {"g.net": NETWORK}))
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path / "www")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url, out = f"http://127.0.0.1:{server.server_port}/all.zip", tmp_path / "out"
        try:
            assert pipeline.run(url, out, client=client, part_edges=1).graphs == 4
            (out / "results/part-000000.parquet").unlink()
            assert pipeline.run(url, out, client=client).parts_solved == 1
            assert pipeline.audit(out, client=client).proved == 4
            assert account_of(str(out), "g.net", needs_edges=True).graph.ecount() == 3
            assert convert([url], tmp_path / "table", client=client).graphs == 4
        finally:
            server.shutdown()
    assert not list(tmp_path.rglob("_scratch*"))
