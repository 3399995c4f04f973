"""A file read in slices gives what it gives when read whole."""

import gzip
import random
import tempfile

import pyarrow as pa
import pytest

from pipeline.discovery import discover
from pipeline.planning import splitting
from pipeline.planning.plan import make_plan
from pipeline.sources.options import InputOptions
from stabcore.tables.ids import as_integers
from tests.pipeline.sources.helpers import graphs_of, planned, refusal, save

ROWS = [(k // 9, f"v{k % 7}", f"é{k % 11}", f"{k}.5") for k in range(120)]


def table(separator=",", rows=ROWS):
    return "".join(
        separator.join(map(str, row)) + "\n" for row in [("graph", "u", "v", "w"), *rows]
    )


CLEAN = table()
SPLIT = {
    "plain": CLEAN,
    "excel": ("My title\n\n" + CLEAN).replace("\n", "\r\n").encode("utf-8-sig"),
    "no last line end": CLEAN.rstrip(),
    "quoted": CLEAN.replace("v3", '"v, ""3"""'),
    "comments": CLEAN.replace("\n7,", "\n# a note\n\n7,"),
    "joined": CLEAN + CLEAN,
    "decimal commas": table(";").replace(".", ","),
    "no header": "".join(f"{k} {k + 7} {k % 5}\n" for k in range(5, 400, 2)),
    "a line of sizes": "90 150\n" + "".join(f"{k % 90} {k % 47} 2\n" for k in range(150)),
    "names only late": table(rows=[(0, k, k + 1, 2) for k in range(200)] + [(0, "x", "7.0", 2)]),
}
WHOLE = {
    "gzip": gzip.compress(random.Random(1).randbytes(900).hex().join(["#", "\n" + CLEAN]).encode()),
    "utf-16": CLEAN.encode("utf-16"),
    "windows-1252 only late": CLEAN.replace("é", "e").encode() + "13,é,b,1\n".encode("cp1252"),
    "line breaks in cells": CLEAN.replace("v3", '"v' + "\n1,a,b,2" * 40 + '"'),
    "thousands, settled late": table("\t", [(0, k, k + 1, "1.234") for k in range(99)])
    + "0\ta\tb\t1.000,5\n",
    "a long preamble": "# a note\n" * 100 + CLEAN,
    "a matrix": "".join(",".join(str(i * j) for j in range(30)) + "\n" for i in range(30)),
}


@pytest.mark.parametrize("form", [*SPLIT, *WHOLE])
def test_slices_give_the_same_graphs(tmp_path, monkeypatch, form):
    path = save(tmp_path / "edges.txt", (SPLIT | WHOLE)[form])
    with planned(path) as whole:
        expected = graphs_of(whole), whole.notices, whole.warnings, whole.vertex_type
    monkeypatch.setattr(splitting, "FEWEST_SLICE_BYTES", 251)
    monkeypatch.setattr(splitting, "_SLICES_WANTED", 1000)
    joined = []
    monkeypatch.setattr(splitting, "_joined", recording(splitting._joined, joined))
    with planned(path) as plan:
        assert (graphs_of(plan), plan.notices, plan.warnings, plan.vertex_type) == expected
    assert any(joined) == (form in SPLIT)


def recording(function, results):
    def record(*arguments):
        results.append(function(*arguments))
        return results[-1]

    return record


@pytest.mark.parametrize("last", ["13,a\n", '13,"a,b,1\n', '13,a,b,"1,5"\n', "13,a,\x01,1\n"])
def test_damage_in_a_late_slice_is_told_as_for_the_whole_file(tmp_path, monkeypatch, last):
    path = save(tmp_path / "edges.csv", CLEAN + "13,a,b,1\n" * 60 + last)
    expected = refusal(path)
    monkeypatch.setattr(splitting, "FEWEST_SLICE_BYTES", 251)
    assert refusal(path) == expected


@pytest.mark.slow
def test_split_files_keep_their_place_among_the_others(tmp_path, monkeypatch, client):
    for name, rows in {"a": ROWS[:5], "b": ROWS[5:110], "c": ROWS[110:]}.items():
        save(tmp_path / f"{name}.csv", table(rows=rows))
    with planned(tmp_path) as whole:
        expected = list(graphs_of(whole).items())
    monkeypatch.setattr(splitting, "FEWEST_SLICE_BYTES", 251)
    with planned(tmp_path, client=client) as plan:
        assert list(graphs_of(plan).items()) == expected
        assert any("slice-" in span.file.url for span in plan.parts[0].spans)


def test_a_run_of_format_version_1_keeps_the_parts_of_the_whole_file(tmp_path, monkeypatch):
    path = save(tmp_path / "edges.csv", table(rows=[(k // 2, k, k + 1, 2) for k in range(120)]))

    def digest(**version):
        scratch = tempfile.mkdtemp(dir=tmp_path)
        return make_plan(discover([path]), InputOptions(), None, scratch, 40, **version).digest

    whole = digest(format_version=1)
    monkeypatch.setattr(splitting, "FEWEST_SLICE_BYTES", 251)
    assert digest(format_version=1) == whole != digest()


@pytest.mark.parametrize("odd", ["007", "-0", "0x1F", "+5", "-05", "9" * 19])
def test_integers_are_staged_as_such_only_if_they_print_back(odd):
    plain = [str(k) for k in range(-1000, 1000)]
    assert as_integers(pa.array([*plain, None])).to_pylist() == [*range(-1000, 1000), None]
    assert as_integers(pa.array([*plain, odd])) is None
