"""How the rows of a table of players find their vertices in a batch."""

import numpy as np
import pyarrow as pa

from stabcore.graphs.batch import Batch, Report
from stabcore.graphs.players import Players, read_players
from stabcore.tables.players import Roster, equal_pairs, places


def players_of(roster: Roster, graph_ids: pa.Array, batch: Batch, report: Report) -> Players:
    """The data of each vertex. The report gains the invalid graphs."""
    if roster.rows is None:
        return Players.unlisted(len(batch.rank), roster.capacity)
    # A last row of empty cells stands for everyone who is not listed.
    unlisted = len(roster.rows)
    columns = {
        name: pa.concat_arrays([*column.chunks, pa.nulls(1, column.type)])
        for name, column in zip(roster.rows.column_names, roster.rows.columns, strict=True)
    }
    listed, faults = read_players(columns, unlisted + 1, roster.capacity)
    names = columns["vertex"][:unlisted]
    owner = np.repeat(np.arange(len(batch)), np.diff(batch.vertex_start))

    # A row and a vertex are the same player if they have the same key.
    row_key, vertex_key = places(names, batch.names), batch.rank.astype(np.int64)
    if "graph_id" in columns:
        row_graph = places(columns["graph_id"][:unlisted], graph_ids)
        is_placed = (row_key >= 0) & (row_graph >= 0)
        row_key = np.where(is_placed, row_graph * len(batch.names) + row_key, -1)
        vertex_key += owner * len(batch.names)
    vertex, row = equal_pairs(vertex_key, row_key)

    repeats = np.flatnonzero(np.diff(vertex) == 0)
    for conflict in row[repeats[listed.differ(row[repeats], row[repeats + 1])]].tolist():
        faults.setdefault(conflict, "is listed twice, with different values")
    is_faulty = np.isin(row, list(faults))
    blamed = zip(owner[vertex[is_faulty]].tolist(), row[is_faulty].tolist(), strict=True)
    errors = [(graph, f"player {names[at].as_py()!r} {faults[at]}") for graph, at in blamed]
    for graph, error in sorted(errors):  # so that the order of the rows has no say
        report.errors.setdefault(graph, f"{error}; correct or remove that row")

    row_of_vertex = np.full(len(vertex_key), unlisted)
    row_of_vertex[vertex] = row
    return listed.take(row_of_vertex)
