import os
import time
from functools import partial

import pytest
from distributed.core import Status

from pipeline import PipelineError
from pipeline.clusters.tasks import completed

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


def test_the_driver_says_so_when_all_workers_have_paused(client, capsys, monkeypatch):
    def set_status(status, dask_worker):
        dask_worker.status = status

    def resume_once_told(edges):
        told.append(capsys.readouterr().err)
        if "paused" in told[-1] or len(told) > 60:
            client.run(set_status, Status.running)

    told = []
    monkeypatch.setattr("pipeline.clusters.tasks.LOOK_SECONDS", 0)
    client.run(set_status, Status.paused)
    assert list(completed(client, "test", abs, [-1], resume_once_told)) == [(-1, 1)]
    assert "".join(told).count("paused the workers") == 1
