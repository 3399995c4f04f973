import os

import pytest

from pipeline.discovery import discover
from pipeline.errors import PipelineError
from tests.pipeline.sources.helpers import read, save


def names(*inputs, exclude=()):
    return [file.name for file in discover(inputs, exclude)]


def fill(folder, *paths):
    for path in paths:
        save(folder / path, "1 2\n")


def test_only_data_is_found_in_a_folder(tmp_path):
    data = ["_key=1/part-0", "citation.csv", "meta.parquet", "sub/b.txt"]
    fill(tmp_path, *data, "_SUCCESS", "_metadata", ".a.crc", "README", "readme.txt", "LICENSE")
    fill(tmp_path, "_temporary/0/part-1", "info.json", "~$citation.csv", "out/a.parquet")
    fill(tmp_path, "old/_manifest.json", "old/results/part-0.parquet")
    assert names(tmp_path, exclude=[tmp_path / "out"]) == data
    assert names(tmp_path / "README") == ["README"]


def test_globs_and_names_that_look_like_them(tmp_path, monkeypatch):
    fill(tmp_path, "d/a/x.csv", "d/b/x.csv", "d/b/y.txt", "[1].csv")
    monkeypatch.chdir(tmp_path)
    assert names("d/*/*.csv") == names("d/**/x.csv") == ["a/x.csv", "b/x.csv"]
    assert names("d/[b]") == ["b/x.csv", "b/y.txt"]
    assert [file.url for file in discover(["[1].csv"])] == [str(tmp_path / "[1].csv")]


def test_files_of_one_name_stay_apart_and_none_comes_twice(tmp_path):
    fill(tmp_path, "run1/x.csv", "run2/x.csv")
    inputs = (tmp_path / "run2", tmp_path / "run1", tmp_path / "run1/x.csv")
    assert names(*inputs) == ["run1/x.csv", "run2/x.csv"]


def test_links_are_followed_but_not_round_a_loop(tmp_path):
    fill(tmp_path, "elsewhere/x.csv", "in/y.csv")
    (tmp_path / "in/link").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "in/loop").symlink_to(tmp_path / "in")
    assert names(tmp_path / "in") == ["link/x.csv", "y.csv"]


def test_a_name_that_is_not_utf8_still_names_a_graph(tmp_path):
    fill(tmp_path, os.fsdecode(b"caf\xe9.txt"))
    assert list(read(tmp_path)) == ["caf\\xe9.txt"]


def test_the_fingerprint_follows_a_rewrite_of_equal_size(tmp_path):
    path = save(tmp_path / "x.csv", "1 2\n")
    os.utime(path, (1, 1))
    (before,) = discover([path])
    assert discover([save(path, "1 3\n")])[0].fingerprint != before.fingerprint


@pytest.mark.parametrize(
    ("files", "location", "cause"),
    [
        ([], "absent", "no such file"),
        (["README"], ".", "No data files"),
        (["a.csv"], "*.parquet", "No data files"),
        (["a.parquet", "_delta_log/0.json"], ".", "Delta table"),
        (["a.parquet", "_delta_log/0.json"], "*.parquet", "Delta table"),
        (["day=1/a.parquet", "_delta_log/0.json"], "day=1", "Delta table"),
        (["t/a.parquet", "t/.hoodie/hoodie.properties"], ".", "/t holds a Hudi table.*Export"),
        (["t/2024/a.parquet", "t/2024/.hoodie_partition_metadata"], "t/2024", "Hudi table"),
        (["t/2024/a.parquet", "t/2024/.hoodie_partition_metadata"], "t/*/*.parquet", "Hudi table"),
        (["t/data/a.parquet", "t/metadata/v1.metadata.json"], ".", "/t holds an Iceberg table"),
        (["data/day=1/a.parquet", "metadata/00001-9f.metadata.json"], "data", "Iceberg table"),
        (["data/d=1/a.parquet", "metadata/v2.gz.metadata.json"], "data/*/*", "Iceberg table"),
        (["a.parquet", "_conversion.json"], ".", "unfinished conversion"),
    ],
)
def test_refusals(tmp_path, files, location, cause):
    fill(tmp_path, *files)
    with pytest.raises(PipelineError, match=cause):
        discover([tmp_path / location])


def test_a_tables_files_may_be_named_and_other_metadata_is_no_table(tmp_path):
    fill(tmp_path, "t/a.parquet", "t/.hoodie/hoodie.properties")
    fill(tmp_path, "u/data/b.csv", "u/metadata/b.metadata.json")
    assert names(tmp_path / "t/a.parquet", tmp_path / "u/data") == ["a.parquet", "b.csv"]
