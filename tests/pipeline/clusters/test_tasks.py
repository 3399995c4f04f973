import os
import threading
import time
from functools import partial

import pyarrow.parquet as pq
import pytest
from distributed.core import Status

from pipeline import PipelineError
from pipeline.clusters.tasks import completed
from pipeline.discovery import discover
from pipeline.planning.plan import make_plan
from pipeline.planning.shuffle import regroup
from pipeline.sources.options import InputOptions
from tests.pipeline.runs import GRAPHS, collection, wait_until

pytestmark = pytest.mark.slow


def results(client, work, items):
    return completed(client, "test", work, items, lambda _: None)


def test_only_a_few_tasks_are_in_flight(client):
    drawn = []
    items = (drawn.append(item) or item for item in range(60))
    finished = {}
    for item, answer in results(client, str, items):
        assert len(drawn) - len(finished) <= 8
        finished[item] = answer
    assert finished == {item: str(item) for item in range(60)}


def wait_for_the_rest(folder, count, item):
    """The first item ends only once all others have."""
    deadline = time.monotonic() + 60
    while item == 0 and len(os.listdir(folder)) < count - 1 and time.monotonic() < deadline:
        time.sleep(0.01)
    time.sleep(0.02)
    (folder / str(item)).touch()


@pytest.mark.parametrize("count", [4, 20])
def test_no_task_waits_behind_a_long_one_while_a_worker_is_free(client, tmp_path, count):
    work = partial(wait_for_the_rest, tmp_path, count)
    assert 0 in [item for item, _ in results(client, work, range(count))][-2:]
    assert max(tmp_path.iterdir(), key=lambda path: path.stat().st_mtime_ns).name == "0"


def refuse(item):
    raise PipelineError(f"item {item} is bad")


def test_a_refusal_on_a_worker_reaches_the_driver(client):
    with pytest.raises(PipelineError, match="item 3 is bad"):
        list(results(client, refuse, [3]))


def set_status(status, dask_worker):
    dask_worker.status = status


def solving(client, graphs, folder):
    assert list(results(client, abs, [-1])) == [(-1, 1)]


def planning(client, graphs, folder):
    assert make_plan(discover([graphs]), InputOptions(), client, folder).graphs == GRAPHS


def shuffling(client, graphs, folder):
    buckets = regroup([partial(list, [collection()])], 2, folder, client)
    assert sum(pq.read_metadata(file).num_rows for (file,) in buckets) == len(collection())


@pytest.mark.parametrize(
    ("stage", "paused", "words"),
    [
        (solving, 2, "the workers"),
        (planning, 2, "the workers"),
        (shuffling, 2, "the workers"),
        (shuffling, 1, "some of the workers"),
    ],
)
def test_the_driver_says_so_when_workers_have_paused(
    client, graphs, tmp_path, monkeypatch, stage, paused, words
):
    def resume(message):
        told.append(message)
        client.run(set_status, Status.running)
        wait_until(lambda: len(client.cluster.scheduler.running) == 2)

    told = []
    monkeypatch.setattr("pipeline.clusters.tasks.say", resume)
    client.run(set_status, Status.paused, workers=list(client.nthreads())[:paused])
    wait_until(lambda: len(client.cluster.scheduler.running) == 2 - paused)
    rescue = threading.Timer(60, resume, ["nothing was said"])
    rescue.start()
    stage(client, graphs, str(tmp_path))
    rescue.cancel()
    assert told == [f"Dask has paused {words} for want of memory. Restart them with more."]
