import os
from decimal import Decimal
from functools import partial

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from pipeline.clusters import tasks
from pipeline.clusters.connection import connect
from pipeline.clusters.options import ClusterOptions
from pipeline.errors import PipelineError
from pipeline.planning.shuffle import regroup
from stabcore.tables.ids import stable_hash


def piece(number):
    """Values that pandas would change, under ids that a double would merge."""
    ids = [2**53 + (number + 7 * k) % 11 for k in range(30)]
    return [
        pa.table(
            {
                "graph_id": [*ids, None],
                "piece": [number] * 31,
                "exact": [Decimal("0.10")] * 31,
                "gaps": [[2**53 + 1, None]] * 31,
            }
        )
    ]


def regrouped(folder, client, read=piece, pieces=4):
    buckets = regroup([partial(read, number) for number in range(pieces)], 20, str(folder), client)
    return [[row for file in files for row in pq.read_table(file).to_pylist()] for files in buckets]


def test_the_hash_never_changes():
    """A resumed run and an audit must find the buckets that the run made."""
    assert stable_hash(pa.array([0], pa.int8())).tolist() == [0xE220A8397B1DCDAF]
    hashes = stable_hash(pa.array(["x", "ab", "ba", "", "ab"])[1:]).tolist()
    assert hashes[0] == hashes[3] == 0xB8551FC5D020BDF8
    assert len(set(hashes)) == 3


@pytest.mark.slow
@pytest.mark.parametrize("pieces", [1, 4])
def test_dask_moves_every_row_unchanged_and_in_order(tmp_path, client, pieces):
    buckets = regrouped(tmp_path / "dask", client, pieces=pieces)
    assert buckets == regrouped(tmp_path / "alone", None, pieces=pieces)
    rows = [row for number in range(pieces) for row in piece(number)[0].to_pylist()[:-1]]
    rows.sort(key=lambda row: row["graph_id"])
    places = stable_hash(pa.array([row["graph_id"] for row in rows])) % 20
    assert buckets == [
        [r for r, at in zip(rows, places, strict=True) if at == b] for b in range(20)
    ]


def unreadable(number):
    raise PipelineError("x.parquet is corrupt")


@pytest.mark.slow
def test_bad_input_in_a_shuffle_is_still_a_message(tmp_path, client):
    with pytest.raises(PipelineError, match=r"x\.parquet"):
        regrouped(tmp_path, client, unreadable)


def dying_once(marker, number):
    if number == 3 and not marker.exists():
        marker.touch()
        os._exit(1)
    return piece(number)


@pytest.mark.slow
def test_a_killed_worker_costs_no_rows(tmp_path):
    with connect(ClusterOptions(workers=2)) as client:
        # Dask itself would try a task on four workers before it gave up.
        client.run_on_scheduler(
            lambda dask_scheduler: setattr(dask_scheduler, "allowed_failures", 0)
        )
        read = partial(dying_once, tmp_path / "died in a task")
        assert list(tasks.results_in_order(client, read, range(5))) == [piece(k) for k in range(5)]
        read = partial(dying_once, tmp_path / "died in a shuffle")
        assert regrouped(tmp_path / "a", client, read) == regrouped(tmp_path / "b", None)
    assert len(list(tmp_path.glob("died*"))) == 2
