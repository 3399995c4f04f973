"""What each step off the default job costs.

`python -m tests.benchmarks.cliffs WORD...` measures only the rows that hold one of the words.
"""

import sys
import time
from collections.abc import Callable, Mapping
from functools import cache, partial
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import pipeline
from pipeline.clusters.connection import connect
from pipeline.clusters.options import ClusterOptions
from pipeline.generate.tables import edge_table
from tests.benchmarks.jobs import path
from tests.benchmarks.table import at_most, heading, row

GRAPHS, FEW_GRAPHS = 40_000, 100
VERTICES = 30


class Job(NamedTuple):
    """The targets are multiples of the default run."""

    options: Mapping[str, Any] = MappingProxyType({})  # for `pipeline.run`
    run_target: float = np.inf
    audit_target: float = np.inf
    weights: Callable[[np.ndarray], np.ndarray] | None = None  # from uniform draws in [0, 1)
    players: Mapping[str, Callable[[np.ndarray], np.ndarray]] | None = None  # the same, by column
    audit_to_run: float = np.inf  # a target for the audit, as a multiple of this job's own run


JOBS = {
    "Weights exp(−50·U)": Job({}, 5, 5, weights=lambda u: np.exp(-50 * u)),
    "Weights from 1e-300 to 1e300": Job(weights=lambda u: 10 ** (600 * u - 300)),
    "`matching`": Job({"solve": "matching"}, 3, 3),
    "`edge`": Job({"solve": "edge"}, 5, 3),
    "`forcing`": Job({"solve": "forcing"}, 4, 4),
    "`reweight`": Job({"solve": "reweight"}, 12, 8),
    "`balanced`": Job({"solve": "balanced"}, 20, 8),
    "`core`": Job({"solve": "core"}, 15, audit_to_run=2),
    "`cheapest` at costs from 1 to 100": Job(
        {"solve": "cheapest"}, 15, audit_to_run=2, players={"cost": lambda u: np.ceil(100 * u)}
    ),
    "`capacity` at b = 2": Job({"solve": "capacity", "capacity": 2}, 15, audit_to_run=2),
}


@cache
def _edges(graphs, weights):
    table = edge_table("random", graphs=graphs, vertices=VERTICES, edges=90, max_weight=100)
    if weights is not None:
        drawn = weights(np.random.default_rng(0).random(len(table)))
        table = table.drop_columns("weight").append_column("weight", pa.array(drawn))
    pq.write_table(table, file := path(f"cliffs-{graphs}-{id(weights)}.parquet"))
    return file


def _players(columns):
    """One table serves every graph."""
    rng = np.random.default_rng(0)
    drawn = {name: draw(rng.random(VERTICES)) for name, draw in columns.items()}
    pq.write_table(pa.table({"vertex": range(VERTICES), **drawn}), file := path("players.parquet"))
    return file


def processor_seconds(client, command):
    """Of the worker, and of this process, which holds the driver and the scheduler."""

    def so_far():
        return time.process_time() + sum(client.run(time.process_time).values())

    before = so_far()
    assert command(client=client).ok
    return so_far() - before


def _cost(client, job):
    """Seconds for each graph, to run and to audit. A job of few graphs stands for the start-up."""
    options = {**job.options, **({"vertices": _players(job.players)} if job.players else {})}
    audit, least = partial(pipeline.audit, path("out")), []
    for graphs in (FEW_GRAPHS, GRAPHS):
        edges = _edges(graphs, job.weights)
        run = partial(pipeline.run, edges, path("out"), overwrite=True, **options)
        tries = [[processor_seconds(client, command) for command in (run, audit)] for _ in range(2)]
        least.append(np.min(tries, axis=0))
    return (least[1] - least[0]) / (GRAPHS - FEW_GRAPHS)


def off_the_default(*words):
    title = (
        "Processor time for each graph of `small` on one worker, as multiples of the default run"
    )
    heading(title, "Job", "`run`", "Target", "`audit`", "Target")
    with connect(ClusterOptions(workers=1)) as client:
        default, its_audit = _cost(client, Job())
        row(f"The default, at {default * 1e6:.1f} µs", 1, "", f"{its_audit / default:.2f}", "")
        for name, job in JOBS.items():
            if not words or any(word in name for word in words):
                run, audit = _cost(client, job) / default
                audit_target = min(job.audit_target, round(job.audit_to_run * run, 2))
                row(name, *_beside(run, job.run_target), *_beside(audit, audit_target))


def _beside(ratio, target):
    return at_most(ratio, target), "" if target == np.inf else target


if __name__ == "__main__":
    off_the_default(*sys.argv[1:])
