"""The manual's recipe for a new problem is all that it takes."""

import json
import os
import re
import shutil
import textwrap

import pyarrow.parquet as pq
import pytest

from tests.pipeline.runs import PROJECT, stabcore

pytestmark = pytest.mark.slow


def follow_the_recipe(clone):
    page = (PROJECT / "docs/extending.md").read_text(encoding="utf-8")
    for block in re.findall(r"(?ms)^ *```python\n(.*?)^ *```", page):
        heading, _, code = textwrap.dedent(block).partition("\n")
        file = clone / heading.removeprefix("# ")
        if file.exists():
            before, end, after = file.read_text(encoding="utf-8").partition("}\nPROBLEMS =")
            code = before + code + end + after
        file.parent.mkdir(exist_ok=True)
        (file.parent / "__init__.py").touch()
        file.write_text(code, encoding="utf-8")


def test_a_new_problem_is_run_audited_reported_shown_and_exported(tmp_path):
    for package in ("stabcore", "pipeline"):
        shutil.copytree(PROJECT / package, tmp_path / package)
    follow_the_recipe(tmp_path)
    (tmp_path / "g.csv").write_text("source,target,weight\na,b,1\nb,c,1\na,c,1\nc,d,-1\n")

    def output_of(words):
        variables = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_DISABLE_JIT": "1"}
        ran = stabcore(*words.split(), env=variables, cwd=tmp_path)
        assert ran.returncode == 0, ran.stderr
        return ran.stdout

    output_of("run g.csv -o out --solve profitable --workers 1")
    assert pq.read_table(tmp_path / "out/results")["profitable_deals"].to_pylist() == [3]
    audit = json.loads(output_of("audit out --report report.html --json --workers 1"))
    assert (audit["proved"], audit["problems"]) == (1, ["vertex", "profitable"])
    assert "positive weight" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "profitable_deals is 3" in output_of("show out")
    output_of("export out -o graphs.parquet")
    assert pq.read_table(tmp_path / "graphs.parquet")["profitable_deals"].to_pylist() == [3]
