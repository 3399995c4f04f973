import gc
import json
import shutil
import sys

import dask.config
import pytest
from distributed import Client

import pipeline
from pipeline import PipelineError
from pipeline.clusters.connection import connect
from pipeline.clusters.options import ClusterOptions
from pipeline.clusters.tasks import completed
from tests.pipeline.runs import PART_EDGES, answers, free_port, started, wait_until

pytestmark = pytest.mark.slow

# `dask scheduler` and `dask worker`, without the plugins that the `dask` command would import.
SCHEDULER = [sys.executable, "-m", "distributed.cli.dask_scheduler"]
WORKER = [sys.executable, "-m", "distributed.cli.dask_worker"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def test_a_cluster_started_in_another_folder_runs_and_audits_relative_paths(
    graphs, undisturbed, tmp_path, monkeypatch
):
    theirs, ours = tmp_path / "theirs", tmp_path / "ours"
    theirs.mkdir()
    ours.mkdir()
    shutil.copy(graphs, ours)
    monkeypatch.chdir(ours)
    meeting = ["--scheduler-file", "scheduler.json"]
    worker = [*WORKER, *LOOPBACK, *meeting, "--nthreads", 2, "--no-nanny"]
    place = {"cwd": theirs, "stderr": None}
    with (
        started(*SCHEDULER, *LOOPBACK, *meeting, "--port", 0, **place),
        started(*worker, **place),
        started(*worker, **place),
    ):
        file = "../theirs/scheduler.json"
        with connect(ClusterOptions(scheduler_file=file)) as client:
            wait_until(lambda: len(client.nthreads()) == 2)
        assert pipeline.run(graphs.name, "out", part_edges=PART_EDGES, scheduler_file=file).ok
        address = json.loads((ours / file).read_text())["address"]
        assert pipeline.audit("out", scheduler=address).ok
    assert answers(ours / "out") == undisturbed
    assert not (theirs / "out").exists()


@pytest.fixture
def outdated_worker(client):
    def relabel(label):
        from stabcore import version

        version.__version__ = label

    from stabcore.version import __version__

    address = next(iter(client.nthreads()))
    client.run(relabel, "0.0.1", workers=[address])
    yield address
    client.run(relabel, __version__)


def test_a_worker_of_another_version_is_refused(client, outdated_worker, graphs, tmp_path):
    with pytest.raises(PipelineError, match=f"{outdated_worker} has stabcore 0.0.1"):
        pipeline.run(graphs, tmp_path / "out", client=client)
    assert not (tmp_path / "out").exists()


def test_so_is_one_that_joins_after_the_check(client, outdated_worker):
    with pytest.raises(PipelineError, match=r"has stabcore 0\.0\.1"):
        list(completed(client, "late", abs, range(50), lambda _: None))


def test_a_scheduler_that_is_not_there_gets_a_message(tmp_path):
    with dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        for options, message in (
            (ClusterOptions(scheduler=f"tcp://127.0.0.1:{free_port()}"), "Cannot reach"),
            (ClusterOptions(scheduler="tls://127.0.0.1:port"), "Cannot reach"),
            (ClusterOptions(scheduler_file=str(tmp_path / "none")), "holds no scheduler's address"),
        ):
            with pytest.raises(PipelineError, match=message), connect(options):
                pass
    assert not [each for each in gc.get_objects() if is_half_open_client(each)]


def is_half_open_client(thing):
    return issubclass(type(thing), Client) and thing.status == "connecting"
