"""What a library cannot do is said in the user's terms, and is never called a graph's crash."""

import numpy as np
import pyarrow as pa
import pytest

import pipeline
from pipeline.planning.reading import read_part
from tests.pipeline.runs import environment, parts, stabcore, written
from tests.pipeline.sources.helpers import expected_paths, graphs_of, paths_of, planned, save

CHANGED_NUMBA = """
import numba.core.compiler, numba.core.typing.templates
del numba.core.{}
"""


@pytest.mark.system
@pytest.mark.parametrize(
    ("command", "gone"),
    [("run", "compiler.compile_extra"), ("audit", "typing.templates.infer_global")],
)
def test_a_numba_that_has_changed_is_named(graphs, run_copy, tmp_path, command, gone):
    (tmp_path / "sitecustomize.py").write_text(CHANGED_NUMBA.format(gone))
    env = environment(tmp_path, STABCORE_CACHE=str(tmp_path / "cache"), NUMBA_DISABLE_JIT="0")
    arguments = [graphs, "-o", tmp_path / "new"] if command == "run" else [run_copy]
    done = stabcore(command, *arguments, "--workers=1", env=env)
    message = done.stderr.splitlines()[-1]
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "numba" in message
    assert gone.rpartition(".")[2] in message
    assert "memory" not in message


def with_a_long_vertex(graph_ids, path):
    """Its name, written out for each edge, takes 2.2 GiB."""
    hub = pa.DictionaryArray.from_arrays(np.zeros(2200, np.int32), ["x" * 2**20])
    leaves = [str(leaf) for leaf in range(2200)]
    return written(pa.table({"graph_id": graph_ids, "source": hub, "target": leaves}), path)


@pytest.mark.system
def test_one_graph_whose_ids_pass_2_gib_is_refused_by_that_limit(client, tmp_path):
    graph = with_a_long_vertex([0] * 2200, tmp_path / "star.parquet")
    with pytest.raises(pipeline.PipelineError, match="limit of 2 GiB in a column"):
        pipeline.run(graph, tmp_path / "out", client=client)
    assert not parts(tmp_path / "out")


def test_many_graphs_with_long_ids_are_read_in_modest_tables(tmp_path, monkeypatch):
    for module in ("pipeline.sources.parquet", "stabcore.tables.edges"):
        monkeypatch.setattr(f"{module}.TABLE_BYTES", 10**5)
    ids = [f"{row // 10:01000}" for row in range(1000)]
    with planned(save(tmp_path / "g.parquet", paths_of(ids))) as plan:
        assert graphs_of(plan) == expected_paths(ids)
        assert max(table.nbytes for part in plan.parts for table in read_part(part)) < 3 * 10**5
