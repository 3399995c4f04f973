import io
import subprocess
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from pipeline.sources.footer import groups_that_may_hold
from tests.pipeline.runs import environment
from tests.pipeline.sources.helpers import paths_of, save


def parquet_of(ids, **options):
    columns = {"nested": [{"a": 1.5, "b": [True]}] * len(ids), "id": ids}
    pq.write_table(pa.table(columns), sink := io.BytesIO(), row_group_size=2, **options)
    return pq.ParquetFile(sink)


@pytest.mark.parametrize(
    "ids",
    [
        pa.array(range(-20, 20), pa.int8()),
        pa.array([-(2**63), -1, 0, 1, 2**40, 2**63 - 1]),
        pa.array([0, 1, 2**31 - 1, 2**31, 2**32 - 2, 2**32 - 1], pa.uint32()),
        pa.array([0, 1, 2**63 - 1, 2**63, 2**64 - 2, 2**64 - 1], pa.uint64()),
        pa.array(["", "a", "z", "é", "€" * 200, "𝛾"]),
        pa.array(list("abcd")).dictionary_encode(),
    ],
)
def test_of_sorted_ids_only_the_right_group_is_left(ids):
    parquet = parquet_of(ids)
    for row, value in enumerate(ids.to_pylist()):
        assert groups_that_may_hold(parquet, "id", value) == [row // 2]


def test_without_statistics_of_the_right_kind_all_groups_are_left():
    assert groups_that_may_hold(parquet_of([1, 2, 3], write_statistics=False), "id", 3) == [0, 1]
    assert groups_that_may_hold(parquet_of([1, 2, 3]), "id", "3") == [0, 1]
    assert groups_that_may_hold(parquet_of([1.0, 2.0, 3.0]), "id", 3) == [0, 1]


EVERY_FLIP = """
import sys
from contextlib import suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from pipeline import PipelineError
from pipeline.discovery import discover
from pipeline.lookup.rows import find_row
from pipeline.lookup.edges import read_graph
from pipeline.sources.options import InputOptions

path = Path(sys.argv[1])
whole, files = path.read_bytes(), discover([path])
footer = len(whole) - 8 - pq.read_metadata(path).serialized_size
for at in range(footer, footer + 160):  # the schema, and the ids' column chunk
    for bit in range(8):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1 << bit]) + whole[at + 1 :])
        with suppress(PipelineError):
            find_row([str(path)], "2")
        with suppress(PipelineError):
            read_graph(files, InputOptions(), 2, pa.int64(), pa.int64())
"""


@pytest.mark.system
def test_no_flipped_bit_of_a_footer_ends_the_process(tmp_path):
    path = save(tmp_path / "g.parquet", paths_of([1, 2]), store_schema=False)
    command = [sys.executable, "-c", EVERY_FLIP, path]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
