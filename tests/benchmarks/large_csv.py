"""One large CSV file against the same rows in Parquet."""

import time
from functools import partial

import numpy as np
import pyarrow.parquet as pq
from pyarrow import csv

import pipeline
from pipeline.clusters.connection import connect
from pipeline.clusters.options import ClusterOptions
from pipeline.generate.tables import edge_table
from tests.benchmarks.cliffs import processor_seconds
from tests.benchmarks.jobs import path
from tests.benchmarks.table import at_most, heading, row

GRAPHS = 100_000
KINDS = {"integers": {}, "text ids": {"text_ids": True}, "full doubles": {"weights": "double"}}


def _seconds(client, file):
    """Elapsed, and of the processors. The cluster's start, which both share, is left out."""
    started = time.perf_counter()
    spent = processor_seconds(client, partial(pipeline.run, file, path("out"), overwrite=True))
    return time.perf_counter() - started, spent


def against_parquet():
    columns = "Input", "Parquet, s", "CSV, s", "Ratio", "Ratio of processor time"
    heading(f"{GRAPHS:,} graphs of `small` in one file, on two running workers", *columns)
    files = path("edges.parquet"), path("edges.csv")
    with connect(ClusterOptions(workers=2)) as client:
        for kind, options in KINDS.items():
            edges = edge_table("random", graphs=GRAPHS, vertices=30, edges=90, **options)
            pq.write_table(edges, files[0])
            csv.write_csv(edges, files[1])
            tries = [[_seconds(client, file) for file in files] for _ in range(3)]
            parquet, text = np.min(tries, axis=0).tolist()
            ratios = (at_most(slow / fast, 2.5) for slow, fast in zip(text, parquet, strict=True))
            row(kind, parquet[0], text[0], *ratios)
