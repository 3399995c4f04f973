"""Small collections, and ways to run the command on them and to read what it wrote."""

import os
import random
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from itertools import combinations
from pathlib import Path

import psutil
import pyarrow as pa
import pyarrow.parquet as pq

PROJECT = Path(__file__).resolve().parents[2]
COMMAND = [sys.executable, "-m", "pipeline"]
GRAPHS = 60
PART_EDGES = 100  # cuts `collection` into about seven parts


def collection(graphs=GRAPHS):
    """Graphs 0, 1, ... of ten edges each, some stable and some not."""
    rng = random.Random(7)
    pairs = list(combinations(range(7), 2))
    return pa.Table.from_pylist(
        [
            {"graph_id": graph, "source": u, "target": v, "weight": rng.randint(5, 9)}
            for graph in range(graphs)
            for u, v in rng.sample(pairs, 10)
        ]
    )


def written(table, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(table, path, row_group_size=64)
    return path


def rows(output, table="results"):
    return pq.read_table(Path(output) / table).sort_by("graph_id").to_pylist()


def answers(output):
    return rows(output, "results"), rows(output, "certificates")


def parts(output, table="results"):
    return sorted(Path(output).glob(f"{table}/*.parquet"))


def stamps(paths):
    """Differs for a file that was written again."""
    return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in paths}


def finished_files(output):
    """The files of the parts that are done. A part's results are written last."""
    done = parts(output)
    return done + [path.parent.parent / "certificates" / path.name for path in done]


def environment(*first_on_path, **variables):
    path = [*map(str, first_on_path), str(PROJECT), os.environ.get("PYTHONPATH", "")]
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, path))} | variables


def stabcore(*arguments, env=None, **popen):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, env=env or environment(), timeout=300, **popen
    )


@contextmanager
def started(*command, env=None, **popen):
    """A process in a group of its own. It and its descendants are ended with the block."""
    popen = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | popen
    with subprocess.Popen(
        list(map(str, command)), env=env or environment(), start_new_session=True, **popen
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, 9)


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def listening_hosts(processes):
    sockets = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):  # one that has ended listens nowhere
            sockets += process.net_connections()
    return {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN}


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
