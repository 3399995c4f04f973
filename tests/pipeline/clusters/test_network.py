"""A run across a real network, which loses a worker."""

import json
import subprocess
import sys
from contextlib import ExitStack

import pytest

from tests.pipeline.clusters.namespaces import hosts
from tests.pipeline.faults import Faults
from tests.pipeline.runs import COMMAND, GRAPHS, PART_EDGES, answers, environment, started

pytestmark = pytest.mark.system


def test_a_worker_is_cut_off_in_mid_run(graphs, undisturbed, tmp_path):
    """With Dask's own settings, under which a silent peer is given up after half a minute."""
    out, kept, lost = tmp_path / "out", Faults(tmp_path / "kept"), Faults(tmp_path / "lost")
    for faults in (kept, lost):
        for graph in range(GRAPHS):
            faults.add(graph, "wait")
    with hosts(3) as (head, *workers), ExitStack() as stack:
        scheduler = f"tcp://{head.address}:8786"

        def start_dask(host, env, role, *words):
            place = ["--host", host.address, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = host.command(
                sys.executable, "-m", f"distributed.cli.dask_{role}", *words, *place
            )
            log = stack.enter_context(open(tmp_path / f"{host.number}.log", "w"))
            stack.enter_context(started(*command, env=env, stderr=subprocess.STDOUT, stdout=log))

        def start_job(*words):
            command = head.command(*COMMAND, *words, "--scheduler", scheduler, "--json")
            patient = environment(DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT="120s")
            return stack.enter_context(started(*command, env=patient))

        def summary(job):
            printed, said = job.communicate(timeout=300)
            assert job.returncode == 0, said
            return json.loads(printed)

        start_dask(head, environment(), "scheduler", "--port=8786")
        for host, faults in zip(workers, (kept, lost), strict=True):
            start_dask(host, faults.environment, "worker", scheduler, "--nthreads=1", "--no-nanny")
        run = start_job("run", graphs, "-o", out, "--part-edges", PART_EDGES)
        kept.wait_for_one()
        held = int(lost.wait_for_one())
        workers[1].cut_off()
        for faults in (kept, lost):  # the lost worker goes on writing, but cannot say so
            faults.clear()

        assert summary(run)["graphs_done"] == GRAPHS
        assert held in kept.solved()
        assert answers(out) == undisturbed
        assert summary(start_job("audit", out))["proved"] == GRAPHS
