"""One bad graph costs one row."""

import re
import resource

import pyarrow as pa
import pytest

import pipeline
from pipeline.clusters.connection import connect
from pipeline.clusters.options import ClusterOptions
from tests.pipeline.faults import INJECTION, Faults
from tests.pipeline.runs import (
    GRAPHS,
    PART_EDGES,
    answers,
    collection,
    parts,
    rows,
    stabcore,
    stamps,
    written,
)

pytestmark = pytest.mark.slow

# Only faults take this long: one that dawdles takes an hour, and one that hangs or compiles days.
TIMEOUT = 9000


@pytest.fixture(scope="module")
def faulty_cluster(tmp_path_factory):
    faults = Faults(tmp_path_factory.mktemp("faults"))
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(INJECTION)
        for name in ("PYTHONPATH", "FAULTS"):
            patch.setenv(name, faults.environment[name])
        with connect(ClusterOptions(workers=1, memory_limit="1GB")) as client:
            yield client, faults


@pytest.fixture
def faults(faulty_cluster):
    faulty_cluster[1].clear()
    return faulty_cluster[1]


@pytest.fixture
def run(faulty_cluster, graphs, tmp_path):
    def run(inputs=graphs, **options):
        options = {"part_edges": PART_EDGES, "client": faulty_cluster[0]} | options
        return pipeline.run(inputs, tmp_path / "out", **options)

    return run


def failures(output):
    failed = (row for row in rows(output) if row["status"] != "ok")
    return {row["graph_id"]: (row["status"], row["error"]) for row in failed}


def without(graph_ids, tables):
    return [[row for row in table if row["graph_id"] not in graph_ids] for table in tables]


def test_a_crash_and_an_exception_each_cost_one_row(run, faults, undisturbed, client, tmp_path):
    faults.add(13, "crash")
    faults.add(59, "throw")
    summary = run()
    out = tmp_path / "out"
    assert failures(out) == {
        13: ("crashed", "the solver died of signal 11 (Segmentation fault)"),
        59: ("crashed", "the solver raised ZeroDivisionError: injected"),
    }
    assert without({13, 59}, answers(out)) == without({13, 59}, undisturbed)
    assert (summary.ok, summary.complete, summary.failed["crashed"]) == (False, True, 2)
    audit = pipeline.audit(out, client=client)
    assert (audit.ok, audit.failed, audit.proved, audit.rejected) == (False, 2, GRAPHS - 2, 0)


def test_a_hang_costs_one_row_until_it_is_retried(run, faults, undisturbed, tmp_path):
    faults.add(24, "hang")
    summary = run(timeout=TIMEOUT)
    out = tmp_path / "out"
    assert failures(out) == {24: ("timeout", "the solver passed the --timeout of 9000 s")}
    assert "--retry-failed" in str(summary)

    faults.clear()
    assert run().failed["timeout"] == 1
    before = stamps(parts(out))
    assert run(timeout=TIMEOUT, retry_failed=True).ok
    assert faults.solved() == {24}
    assert answers(out) == undisturbed
    assert len(before.items() - stamps(parts(out)).items()) == 1


def test_a_retry_keeps_invalid_rows_and_notices(run, faults, tmp_path):
    edges = collection(6).to_pylist()
    edges[0]["weight"] = None
    edges[25]["target"] = edges[25]["source"]
    graphs = written(pa.Table.from_pylist(edges), tmp_path / "odd.parquet")
    for graph in (1, 3, 4):
        faults.add(graph, "throw")
    assert run(graphs).failed == {"invalid": 1, "timeout": 0, "crashed": 3}
    faults.lift(1)
    faults.lift(4)
    summary = run(graphs, retry_failed=True)
    assert {graph: status for graph, (status, _) in failures(tmp_path / "out").items()} == {
        0: "invalid",
        3: "crashed",
    }
    assert [row["graph_id"] for row in rows(tmp_path / "out", "certificates")] == [1, 2, 4, 5]
    assert summary.notices == ["Loops left out: 1."]


def test_a_graph_that_exhausts_memory_costs_one_row(run, faults, client, tmp_path):
    faults.add(0, "swell")
    run(written(collection(1), tmp_path / "one.parquet"))
    assert failures(tmp_path / "out") == {
        0: ("crashed", "the solver passed the memory limit of 1,000 MB")
    }
    assert pipeline.audit(tmp_path / "out", client=client).failed == 1


def in_a_container_of_1_gb():
    """Dask takes this limit as it takes a container's, and Linux does not enforce it."""
    resource.setrlimit(resource.RLIMIT_RSS, (10**9, 10**9))


@pytest.mark.system
def test_the_child_leaves_the_worker_room_in_its_container(faults, tmp_path):
    faults.add(0, "swell")
    one = written(collection(1), tmp_path / "one.parquet")
    arguments = ["run", one, "-o", tmp_path / "out", "--workers=1", f"--timeout={TIMEOUT}"]
    stabcore(*arguments, env=faults.environment, preexec_fn=in_a_container_of_1_gb)
    ((_, error),) = failures(tmp_path / "out").values()
    assert re.fullmatch(r"the solver passed the memory limit of [3-8]\d\d MB", error)


def test_a_graph_is_not_blamed_for_one_chance_kill(run, faults, tmp_path):
    faults.add(0, "crash_once")
    assert run(written(collection(1), tmp_path / "one.parquet"), timeout=TIMEOUT).ok


def test_the_timeout_is_for_each_graph_and_spares_the_compiler(run, faults, tmp_path, capsys):
    for graph in range(5):
        faults.add(graph, "dawdle")
    faults.add(5, "compile_slowly")
    assert run(written(collection(6), tmp_path / "six.parquet"), timeout=TIMEOUT).ok
    assert capsys.readouterr().err.count("Compiling") == 1


def test_the_timeout_follows_the_real_clock(run, faults, tmp_path):
    faults.add(0, "wait")
    assert run(written(collection(1), tmp_path / "one.parquet"), timeout=0.1).failed["timeout"] == 1


def test_a_failure_among_many_graphs_is_narrowed_in_steps(run, faults, tmp_path):
    faults.add(777, "throw")
    summary = run(written(collection(1100), tmp_path / "many.parquet"), part_edges=10**6)
    assert list(failures(tmp_path / "out")) == [777]
    assert summary.answers.solved == 1099
    assert [row["graph_id"] for row in rows(tmp_path / "out")] == list(range(1100))


def test_a_solver_that_cannot_start_fails_the_run_and_no_graph(run, faults, tmp_path):
    faults.add(-1, "throw")
    with pytest.raises(pipeline.PipelineError, match=r"injected before it could solve a graph\.$"):
        run(timeout=TIMEOUT, exact_seconds=1, part_edges=10**6)  # new options, for a new warm-up
    assert not parts(tmp_path / "out")


def test_the_largest_graph_starts_first(run, faults, tmp_path):
    path = [{"graph_id": 99, "source": v, "target": v + 1, "weight": 1} for v in range(1000)]
    edges = pa.Table.from_pylist(collection().to_pylist() + path)
    run(written(edges, tmp_path / "skewed.parquet"))
    assert (faults.folder / "solved.log").read_text().split()[0] == "99"
