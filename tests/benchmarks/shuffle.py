"""Twenty million rows in random order, on two workers limited to 2 GB each.

python -m tests.benchmarks.shuffle
"""

import resource
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import pipeline
from pipeline.clusters.connection import connect
from pipeline.clusters.options import ClusterOptions

ROWS = 20_000_000
FILES = 10
EDGES_A_GRAPH = 100


class Measured(NamedTuple):
    seconds: float
    peak_worker_bytes: int


def write_shuffled(folder, rows):
    """Edge k of a graph joins k mod 25 to one of the next four, so no pair comes twice."""
    rng = np.random.default_rng(0)
    for number, some in enumerate(np.array_split(rng.permutation(rows), FILES)):
        graph, edge = np.divmod(some, EDGES_A_GRAPH)
        step, source = np.divmod(edge, 25)
        columns = {"graph_id": graph, "source": source, "target": (source + step + 1) % 25}
        columns["weight"] = rng.integers(1, 1000, len(some))
        pq.write_table(pa.table(columns), folder / f"{number}.parquet")


def peak_bytes():
    """Of this process, since it started."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )


def measure(rows=ROWS):
    """The time of `run` on a cluster that is up, and the larger of its workers' peaks."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "in").mkdir()
        write_shuffled(folder / "in", rows)
        with connect(ClusterOptions(workers=2, memory_limit="2GB")) as client:
            workers = set(client.nthreads())
            started = time.perf_counter()
            summary = pipeline.run(folder / "in", folder / "out", client=client)
            seconds = time.perf_counter() - started
            peaks = client.run(peak_bytes)
        assert summary.ok
        assert set(peaks) == workers, "a worker was restarted"
        edges = pq.read_table(folder / "out/results", columns=["n_edges"])["n_edges"].to_numpy()
        assert len(edges) == rows // EDGES_A_GRAPH
        assert (edges == EDGES_A_GRAPH).all()
    return Measured(seconds, max(peaks.values()))


if __name__ == "__main__":
    seconds, peak = measure()
    print(f"{ROWS:,} shuffled rows: {seconds:.1f} s, at most {peak / 1e9:.2f} GB on a worker")
