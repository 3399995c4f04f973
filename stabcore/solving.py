"""Solving an edge table: Arrow table → batch of arrays → answers as arrays → Arrow tables."""

from collections import Counter
from dataclasses import dataclass
from importlib import import_module

import numpy as np
import pyarrow as pa

from stabcore import buffers
from stabcore.catalog import CATALOG, with_prerequisites
from stabcore.graphs.table import TableGraphs, read_table
from stabcore.jit import Array
from stabcore.options import SolveOptions
from stabcore.schema import certificates_schema, failed_rows, results_schema
from stabcore.tables.players import Roster
from stabcore.toolkit import columns
from stabcore.toolkit.instances import Instances, instances_of


@dataclass(frozen=True)
class Solved:
    results: pa.Table  # a row for each graph, in the input's order
    certificates: pa.Table  # a row for each solved graph, in the same order
    notices: Counter[str]


def solve_table(edges: pa.Table, options: SolveOptions, roster: Roster | None = None) -> Solved:
    """Solve each graph of a table in which a graph's rows are adjacent."""
    graphs = read_table(edges, options.duplicates, roster)
    _refuse_oversized(graphs, options)
    shape = options.problems, graphs.ids.type, edges["source"].type, options.format_version
    schemas = results_schema(*shape), certificates_schema(*shape)
    results: list[tuple[Array, pa.Table]] = []
    certificates: list[tuple[Array, pa.Table]] = []
    notices, valid = graphs.notices.copy(), graphs.valid()
    for chosen, instances in instances_of(graphs.batch.select(valid), options):
        cells = _cells(instances) | {"graph_id": graphs.ids.take(buffers.arrow(valid[chosen]))}
        for pieces, schema in zip((results, certificates), schemas, strict=True):
            table = pa.Table.from_arrays([cells[name] for name in schema.names], schema=schema)
            pieces.append((valid[chosen], table))
        if instances.engine != options.engine:
            notices["beyond_igraph"] += len(chosen)
    if graphs.errors:
        invalid = np.array(list(graphs.errors))
        ids = graphs.ids.take(buffers.arrow(invalid))
        results.append(
            (invalid, failed_rows(schemas[0], ids, "invalid", [*graphs.errors.values()]))
        )
    return Solved(_in_order(results, schemas[0]), _in_order(certificates, schemas[1]), notices)


def _refuse_oversized(graphs: TableGraphs, options: SolveOptions) -> None:
    for problem in options.problems:
        if CATALOG[problem].has_size_limit:
            refused = import_module(f"stabcore.problems.{problem}.solve").refusals(graphs.batch)
            graphs.errors.update(refused | graphs.errors)


def _cells(instances: Instances) -> columns.Columns:
    batch = instances.batch
    status = np.tile(np.frombuffer(b"ok", np.uint8), len(batch))
    cells = {
        "status": buffers.strings(2 * np.arange(len(batch) + 1, dtype=np.int32), status),
        "error": pa.nulls(len(batch), pa.string()),
        "n_edges": columns.counts(batch.edge_start),
        "n_vertices": columns.counts(batch.vertex_start),
    }
    for problem in with_prerequisites(instances.options.problems):
        cells |= import_module(f"stabcore.problems.{problem}.solve").solve_batch(instances)
    return cells


def _in_order(pieces: list[tuple[Array, pa.Table]], schema: pa.Schema) -> pa.Table:
    """Join tables whose rows come with their places in the input."""
    if not pieces:
        return pa.Table.from_batches([], schema)
    places, tables = zip(*pieces, strict=True)
    place, table = np.concatenate(places), pa.concat_tables(tables)
    return table if np.all(place[1:] > place[:-1]) else table.take(buffers.arrow(np.argsort(place)))
