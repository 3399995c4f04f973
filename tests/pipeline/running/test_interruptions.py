"""Whatever stops the command, the same command completes the run."""

import json
import os
import signal

import psutil
import pytest

import pipeline
from pipeline.output.status import read_status
from tests.pipeline.faults import Faults
from tests.pipeline.runs import (
    COMMAND,
    GRAPHS,
    PART_EDGES,
    answers,
    finished_files,
    is_alive,
    listening_hosts,
    parts,
    stamps,
    started,
    wait_until,
)

pytestmark = pytest.mark.slow


@pytest.fixture
def faults(tmp_path):
    return Faults(tmp_path / "faults")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def start(graphs, out, faults):
    def start(*flags):
        command = [*COMMAND, "run", graphs, "-o", out, "--part-edges", PART_EDGES, *flags]
        return started(*command, env=faults.environment)

    return start


def assert_complete(out, undisturbed, client):
    assert answers(out) == undisturbed
    assert sorted(os.listdir(out)) == ["_SUCCESS", "_manifest.json", "certificates", "results"]
    assert pipeline.audit(out, client=client).ok


def test_killed_workers_lose_nothing(start, faults, out, undisturbed, client):
    moments = (0, 30, GRAPHS - 1)
    for graph in moments:
        faults.add(graph, "crash_once")
    with start("--workers", 2) as run:
        _, log = run.communicate()
    assert run.returncode == 0, log
    assert not list(faults.folder.glob("*.crash_once"))
    assert "Traceback" not in log
    assert "distributed" not in log
    assert_complete(out, undisturbed, client)


def test_a_run_killed_again_and_again_resumes(start, faults, graphs, out, undisturbed, client):
    with start("--workers", 1) as run:
        wait_until((out / "_scratch").exists)
    assert not read_status(out).complete

    kept = {}
    moments = (10, 45)
    for graph in moments:
        faults.add(graph, "wait")
    for _ in moments:
        with start("--workers", 1) as run:
            graph = faults.wait_for_one()
            family = psutil.Process(run.pid).children(recursive=True)
            run.kill()  # the driver alone
            wait_until(lambda family=family: not any(map(is_alive, family)))
        faults.lift(graph)
        assert kept.items() <= stamps(finished_files(out)).items()
        kept = stamps(finished_files(out))
    assert kept
    assert not (out / "_SUCCESS").exists()

    summary = pipeline.run(graphs, out, client=client)
    assert summary.parts_solved == summary.parts - len(kept) // 2
    assert stamps(kept) == kept
    assert_complete(out, undisturbed, client)


@pytest.mark.parametrize(
    ("number", "send", "flags"),
    [(signal.SIGINT, os.killpg, ["--timeout", 3000]), (signal.SIGTERM, os.kill, [])],
)
def test_a_signal_stops_a_stuck_run_and_all_its_processes(start, faults, out, number, send, flags):
    faults.add(30, "hang")
    with start("--workers", 2, *flags) as run:
        faults.wait_for_one()
        wait_until(lambda: parts(out))
        status = read_status(out)
        driver = psutil.Process(run.pid)
        family = driver.children(recursive=True)
        hosts = listening_hosts([driver, *family])
        send(run.pid, number)
        summary, log = run.communicate(timeout=60)
        wait_until(lambda: not any(map(is_alive, family)), seconds=20)
    assert (run.returncode, summary) == (128 + number, "")
    assert log.endswith(f"kept in {out}. To resume, give the same command.\n")
    assert "Traceback" not in log
    assert hosts == {"127.0.0.1"}
    assert not status.complete
    assert 0 < status.graphs_done < status.graphs == GRAPHS
    assert not (out / "_scratch").exists()


def test_two_runs_at_once_leave_a_valid_output(start, out, undisturbed, client):
    with start("--workers", 1, "--json") as one, start("--workers", 1, "--json") as other:
        summaries = [json.loads(run.communicate()[0]) for run in (one, other)]
    assert one.returncode == other.returncode == 0
    assert sorted(summary["parts_solved"] for summary in summaries) == [0, len(parts(out))]
    assert_complete(out, undisturbed, client)
