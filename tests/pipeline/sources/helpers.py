"""Read input as a run does, into plain Python values."""

import tempfile
from collections import defaultdict
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from pipeline.discovery import discover
from pipeline.errors import PipelineError
from pipeline.planning.plan import make_plan
from pipeline.planning.reading import read_part
from pipeline.sources.options import InputOptions


@contextmanager
def planned(*inputs, client=None, part_edges=None, **options):
    with tempfile.TemporaryDirectory() as scratch:
        yield make_plan(discover(inputs), InputOptions(**options), client, scratch, part_edges)


def exact(weight):
    """A weight as a decimal, or as it is if it is no finite number."""
    try:
        return Decimal(str(weight)) if Decimal(str(weight)).is_finite() else weight
    except ArithmeticError:
        return weight


def graphs_of(plan):
    """graph id -> its (source, target, weight) rows. Fails if any table holds part of a graph."""
    graphs = {}
    for table in (table for part in plan.parts for table in read_part(part)):
        found = defaultdict(list)
        for row in table.to_pylist():
            assert row["graph_id"] not in found or row["graph_id"] == next(reversed(found))
            weight = exact(row.get("weight", 1))
            found[row["graph_id"]].append((row["source"], row["target"], weight))
        assert not found.keys() & graphs.keys()
        graphs |= found
    assert (len(graphs), sum(map(len, graphs.values()))) == (plan.graphs, plan.rows)
    return graphs


def read(*inputs, **options):
    with planned(*inputs, **options) as plan:
        return graphs_of(plan)


def read_one(*inputs, **options):
    (edges,) = read(*inputs, **options).values()
    return edges


def notices(*inputs, **options):
    with planned(*inputs, **options) as plan:
        return "\n".join(plan.notices)


def warnings(*inputs, **options):
    with planned(*inputs, **options) as plan:
        return "\n".join(plan.warnings)


def refusal(*inputs, **options):
    with pytest.raises(PipelineError) as caught:
        read(*inputs, **options)
    return str(caught.value)


def save(path: Path, content, **parquet_options):
    """Write text, bytes, or a dict of columns as Parquet."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, str | bytes):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    else:
        pq.write_table(pa.table(content), path, **parquet_options)
    return path


def paths_of(ids):
    """Columns in which row k is the edge (k, k + 1) of graph `ids[k]`, with weight k."""
    rows = range(len(ids))
    return {"graph_id": ids, "source": rows, "target": [k + 1 for k in rows], "weight": rows}


def expected_paths(ids):
    graphs = defaultdict(list)
    for row, graph_id in enumerate(ids):
        graphs[graph_id].append((row, row + 1, row))
    return dict(graphs)
