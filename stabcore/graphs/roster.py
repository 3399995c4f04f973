"""A table of players, and how its rows find their vertices in a batch."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stabcore.graphs import buffers
from stabcore.graphs.batch import Batch, Report
from stabcore.graphs.players import Players, read_players
from stabcore.jit import Array

_NOWHERE = -1


@dataclass(frozen=True)
class Roster:
    """The players that go with an edge table.

    `rows` has `vertex` and any of cost, protected and capacity, in any order of rows. Without
    `graph_id` it applies to every graph.
    """

    rows: pa.Table | None = None
    capacity: int = 1  # of a player for whom the rows give none


def players_of(roster: Roster, graph_ids: pa.Array, batch: Batch, report: Report) -> Players:
    """The data of each vertex. The report gains the invalid graphs and the unknown players."""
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
        is_placed = (row_key != _NOWHERE) & (row_graph != _NOWHERE)
        row_key = np.where(is_placed, row_graph * len(batch.names) + row_key, _NOWHERE)
        vertex_key += owner * len(batch.names)
        for row in np.flatnonzero(buffers.flags(names.is_null())).tolist():
            faults[row] = "has no name"

    order = np.argsort(row_key, kind="stable")
    repeats = np.flatnonzero((np.diff(row_key[order]) == 0) & (row_key[order[1:]] != _NOWHERE))
    for row in order[repeats[listed.differ(order[repeats], order[repeats + 1])]].tolist():
        faults.setdefault(row, "is listed twice, with different values")

    if "graph_id" in columns:
        blamed = [(int(row_graph[row]), row) for row in faults if row_graph[row] != _NOWHERE]
    else:
        faulty = np.array(list(faults), np.int64)
        fault_of_vertex = _find(vertex_key, row_key[faulty], faulty)
        vertices = np.flatnonzero(fault_of_vertex != _NOWHERE)
        blamed = list(
            zip(owner[vertices].tolist(), fault_of_vertex[vertices].tolist(), strict=True)
        )
    messages = (
        (graph, f"player {names[row].as_py()!r} {faults[row]}; correct or remove that row")
        for graph, row in blamed
    )
    for graph, message in sorted(messages):  # so that the order of the rows has no say
        report.errors.setdefault(graph, message)

    report.notices["unknown_players"] += int(np.count_nonzero(~np.isin(row_key, vertex_key)))
    row_of_vertex = _find(vertex_key, row_key, np.arange(unlisted))
    return listed.take(np.where(row_of_vertex == _NOWHERE, unlisted, row_of_vertex))


def places(ids: pa.Array, known: pa.Array) -> Array:
    """The index of each id among the known ones, or -1. Ids of two types compare as text."""
    if ids.type != known.type:
        ids, known = ids.cast(pa.string()), known.cast(pa.string())
    found = pc.index_in(ids, value_set=known, skip_nulls=True)
    is_found = buffers.flags(found.is_valid())
    return np.where(is_found, buffers.numbers(found), _NOWHERE).astype(np.int64)


def _find(wanted: Array, keys: Array, rows: Array) -> Array:
    """For each wanted key, the first of the rows that has it, or -1."""
    if len(keys) == 0:
        return np.full(len(wanted), _NOWHERE)
    order = np.argsort(keys, kind="stable")
    nearest = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    return np.where(keys[nearest] == wanted, rows[nearest], _NOWHERE)
