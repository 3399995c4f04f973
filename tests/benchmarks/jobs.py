"""Whole commands, Parquet to Parquet."""

import shutil
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from stabcore.graphs.table import read_table
from tests.benchmarks import peers, shuffle
from tests.benchmarks.processes import fastest, python, stabcore
from tests.benchmarks.table import at_least, at_most, heading, row

GRAPHS = 500_000
MEGABYTE = 10**6
BARE_CLUSTER = """
from distributed import LocalCluster
LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None).close()
"""


@cache
def _scratch():
    return tempfile.TemporaryDirectory(prefix="stabcore-bench-")


def path(name):
    return Path(_scratch().name) / name


@cache
def generated(*options):
    folder = path("-".join(map(str, options)).strip("-"))
    stabcore("generate", "random", "-o", folder, *options)
    return folder


def small(graphs, *options):
    return generated("--graphs", graphs, "--vertices", 30, "--edges", 90, *options)


def run(graphs, *options, workers=2, **measuring):
    shutil.rmtree(path("out"), ignore_errors=True)
    return stabcore("run", graphs, "-o", path("out"), "--workers", workers, *options, **measuring)


def audit(**measuring):
    """Of the last run."""
    return stabcore("audit", path("out"), "--workers", 2, **measuring)


def _lemon_seconds(folder):
    """LEMON's time for all the graphs, whose values must be those of the last run."""
    seconds, values = 0.0, []
    for file in sorted(folder.glob("*.parquet")):
        spent, found = peers.lemon(read_table(pq.read_table(file), None).batch)
        seconds, values = seconds + spent, [*values, found]
    ours = pq.read_table(path("out/results"), columns=["graph_id", "nu_f"]).sort_by("graph_id")
    np.testing.assert_array_equal(np.concatenate(values), ours["nu_f"].to_numpy())
    return seconds


def throughput():
    columns = "Input", "`run`, s", "Against", "Ratio", "`audit`, s", "Ratio to the run"
    heading(f"{GRAPHS:,} graphs of `small` on two workers", *columns)
    kinds = {"integers": (), "text ids": ("--text-ids",), "full doubles": ("--weights", "double")}
    for kind, options in kinds.items():
        folder = small(GRAPHS, *options)
        if kind == "integers":
            # In turns, so that both meet the same spells of a busy machine.
            tries = [(run(folder).seconds, _lemon_seconds(folder)) for _ in range(3)]
            seconds, lemon = np.min(tries, axis=0).tolist()
            integers = seconds
            against = f"LEMON's solves alone, {lemon:.3g} s", at_most(seconds / lemon, 1 / 2.5)
        else:
            seconds = fastest(lambda f=folder: run(f)).seconds
            against = "the integer run", at_most(seconds / integers, 2)
        checking = fastest(audit).seconds
        row(kind, seconds, *against, checking, at_most(checking / seconds, 2))


def scaling():
    heading("Scaling", "Measure", "From", "To", "Ratio")
    tenth, whole = small(GRAPHS // 5 * 2), small(GRAPHS * 4)
    busy = [
        fastest(lambda n=n: run(whole, workers=n), 2).seconds
        - fastest(lambda n=n: run(small(100), workers=n)).seconds
        for n in (1, 2)
    ]
    row("One worker to two, start-up aside, s", *busy, at_least(busy[0] / busy[1], 1.8))
    costs = [run(folder, watch=True) for folder in (tenth, whole)]
    measures = {"time, s": (1, 11), "driver, MB": (MEGABYTE, 1.3), "worker, MB": (MEGABYTE, 1.3)}
    for (measure, (unit, limit)), few, many in zip(measures.items(), *costs, strict=False):
        title = f"{GRAPHS // 5 * 2:,} graphs to {GRAPHS * 4:,}: {measure}"
        row(title, few / unit, many / unit, at_most(many / few, limit))


def start_up():
    heading("Start-up", "Command", "Seconds", "Ratio to the bare cluster")
    bare = fastest(lambda: python("-c", BARE_CLUSTER), 5).seconds
    warm = fastest(lambda: run(small(100)), 5).seconds
    cold = run(small(100), STABCORE_CACHE=str(path("empty-cache")))
    assert cold.messages.count("Compiling") == 1
    row("Start and close a bare two-worker `LocalCluster`", bare, "")
    row("`run` on 100 graphs", warm, at_most(warm / bare, 2))
    row("What the first run adds", cold.seconds - warm, at_most((cold.seconds - warm) / bare, 15))
    row("`--help`", fastest(lambda: stabcore("--help")).seconds, "")


def large_inputs():
    heading("Large inputs", "Job", "Seconds", "Peak of a worker, GB")
    sizes = "--vertices", 2 * 10**6, "--edges", 10**7, "--max-weight", 10**6
    costs = run(generated("--graphs", 1, *sizes), watch=True), audit(watch=True)
    for command, cost in zip(("run", "audit"), costs, strict=True):
        job = f"`{command}`, one graph of 10 million edges"
        row(job, cost.seconds, at_most(cost.worker_bytes / 1e9, 3))
    seconds, peak = shuffle.measure()
    row(f"`run`, {shuffle.ROWS:,} shuffled rows", seconds, at_most(peak / 1e9, 2))


def task_cost():
    """What the scheduler and a commit cost, from many parts that hold next to nothing."""
    few, many = (run(small(4000), "--part-edges", edges, watch=True) for edges in (360_000, 90))
    heading("Cost of a part, in ms", "Parts", "Elapsed, on two workers", "Driver and scheduler")
    spent = many.seconds - few.seconds, many.driver_seconds - few.driver_seconds
    row(4000, *(1000 * seconds / 4000 for seconds in spent))
