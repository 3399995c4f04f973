"""Windows, simulated: `ntpath` spells the paths, and the drive is a folder that is named C:."""

import ntpath
import os
import sys
from types import SimpleNamespace

import pytest
from distributed import Client

import pipeline
from pipeline import storage
from pipeline.discovery import discover
from tests.pipeline.runs import GRAPHS, PART_EDGES, answers, collection, written
from tests.pipeline.sources.helpers import save


def with_either_slash(function):
    def call(*arguments, **options):
        return function(*(path.replace("\\", "/") for path in arguments), **options)

    return call


@pytest.fixture(autouse=True)
def work(tmp_path, monkeypatch):
    r"""The working folder, C:\work."""

    def abspath(path):
        return ntpath.normpath(ntpath.join("C:\\work", path))

    asking = {name: with_either_slash(getattr(os.path, name)) for name in ("isdir", "islink")}
    paths = SimpleNamespace(**vars(ntpath) | asking | {"abspath": abspath, "realpath": abspath})
    names = ("stat", "listdir", "makedirs", "replace", "remove")
    calls = {name: with_either_slash(getattr(os, name)) for name in names}
    windows = SimpleNamespace(**vars(os) | calls | {"path": paths, "sep": "\\", "name": "nt"})
    for name, module in list(sys.modules.items()):
        if name.startswith("pipeline.storage") and hasattr(module, "os"):
            monkeypatch.setattr(module, "os", windows)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "C:/work").mkdir(parents=True)
    return tmp_path / "C:/work"


@pytest.mark.parametrize(
    ("given", "spelled"),
    [
        (r"in\a.csv", "C:/work/in/a.csv"),
        (r"D:\in/a.csv", "D:/in/a.csv"),
        ("file:///D:/in", "D:/in"),
        (r"\\server\share\in", "//server/share/in"),
        (r"s3://bucket/a\b", r"s3://bucket/a\b"),
    ],
)
def test_a_path_has_one_spelling(given, spelled):
    assert storage.absolute(given) == spelled
    assert storage.join(spelled, "x") == f"{spelled}/x"


def test_one_folder_is_within_another_whatever_the_slashes_and_the_case():
    assert storage.is_within(r"c:\WORK\out\results", "C:/work/out")
    assert not storage.is_within(r"C:\work\output", "C:/work/out")


@pytest.mark.parametrize(
    ("location", "names"),
    [
        ("in", ["a/x.csv", "b/x.csv"]),
        (r"in\*\x.csv", ["a/x.csv", "b/x.csv"]),
        (r"C:\w*\in\a\*.csv", ["work/in/a/x.csv"]),
        (r"C:\work\in\a\x.csv", ["x.csv"]),
    ],
)
def test_files_get_the_names_that_they_have_elsewhere(work, location, names):
    for folder in "ab":
        save(work / "in" / folder / "x.csv", "1 2\n")
    assert [file.name for file in discover([location])] == names


@pytest.mark.slow
def test_a_run_counts_its_parts_resumes_and_passes_audit(work, undisturbed):
    written(collection(), work / "in/graphs.parquet")
    quiet = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "set_as_default": False}
    with Client(
        processes=False, protocol="tcp", n_workers=1, threads_per_worker=1, **quiet
    ) as threads:

        def run():
            return pipeline.run(r"in\*.parquet", r".\out", part_edges=PART_EDGES, client=threads)

        assert run().parts_solved > 1
        (work / "out/results/part-000001.parquet").unlink()
        assert run().parts_solved == 1
        assert pipeline.audit(r"C:\work\out", client=threads).proved == GRAPHS
    assert answers(work / "out") == undisturbed
