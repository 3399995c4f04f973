"""Frames of edges and players, made ready to solve: what planning does for files."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stabcore.buffers import contiguous
from stabcore.errors import InvalidGraphError
from stabcore.tables import spellings
from stabcore.tables.arrays import run_starts
from stabcore.tables.edges import TABLE_ROWS, EdgeTypes, sorted_by_graph, whole_graphs
from stabcore.tables.frames import FrameReading, arrow_table, edge_table, is_frame
from stabcore.tables.players import (
    Roster,
    Strangers,
    choose_player_columns,
    player_rows,
    players_in,
)
from stabcore.tables.repeats import warn_of_repeats
from stabcore.tables.uuids import UUID


@dataclass(frozen=True)
class Arranged:
    edges: pa.Table  # each graph's rows are adjacent
    roster: Roster | None
    types: EdgeTypes
    null_id_rows: int

    def pieces(self) -> Iterator[tuple[pa.Table, Roster | None]]:
        """Tables of whole graphs that are small enough for the processor's cache."""
        starts = range(0, len(self.edges), TABLE_ROWS)
        for edges in whole_graphs(self.edges.slice(start, TABLE_ROWS) for start in starts):
            yield edges, self.roster and self.roster.narrowed_to(edges)


def read_players(frame: Any, reading: FrameReading) -> pa.Table:
    has_columns = isinstance(frame, Mapping) and not any(map(np.isscalar, frame.values()))
    if not is_frame(frame) and not has_columns:
        raise TypeError(
            "vertices must be a table with a row for each player, such as "
            f"{{'vertex': ['ann', 'bo'], 'cost': [3, 1]}}, not this {type(frame).__name__}"
        )
    table = arrow_table(frame)
    return player_rows(reading, choose_player_columns(reading, table.column_names), table)


def arranged(
    frame: Any,
    players: pa.Table | None,
    capacity: int | None,
    reading: FrameReading,
    fold_ids: bool | None,
) -> Arranged:
    table = arrow_table(frame)
    rows = edge_table(table, reading)
    warn_of_repeats(reading, rows)
    edges = rows.filter(rows["graph_id"].is_valid()) if rows["graph_id"].null_count else rows
    if not len(edges):
        raise InvalidGraphError("there is nothing to solve: no edge has a graph")
    edges = _with_ends_compared(
        _grouped(_with_graphs_compared(edges, reading, fold_ids)), reading, fold_ids
    )
    if players is not None:
        listed, known = players_in(edges, players, folds=bool(fold_ids))
        for warning in Strangers.among(players, known).warnings():
            reading.warn(warning)
        players = listed

    def holds_uuids(role: str) -> bool:
        name = reading.mapping[role]
        return name in table.column_names and table[name].type == UUID

    uuid_roles = {"graph_id": ["graph_id"], "source": ["source", "target"]}
    types = EdgeTypes(
        graph=edges["graph_id"].type,
        vertex=edges["source"].type,
        uuid_roles=tuple(
            role for role, all_of in uuid_roles.items() if all(map(holds_uuids, all_of))
        ),
    )
    return Arranged(edges, Roster.of(players, capacity), types, null_id_rows=len(rows) - len(edges))


def _grouped(edges: pa.Table) -> pa.Table:
    """As they are if each graph's rows are adjacent, and else sorted by graph, as a run has it."""
    ids = contiguous(edges["graph_id"])
    runs = ids.take(run_starts(ids))
    return edges if len(pc.unique(runs)) == len(runs) else sorted_by_graph(edges)


def _with_graphs_compared(edges: pa.Table, reading: FrameReading, fold: bool | None) -> pa.Table:
    if fold is False or edges["graph_id"].type != pa.string():
        return edges
    ids = pc.unique(edges["graph_id"])
    if not spellings.has_lookalikes(ids, spellings.folded_ids):
        return edges
    folded = spellings.commonest_spellings(ids, np.zeros(len(ids), int), spellings.folded_ids)
    _tell(reading, "graphs", spellings.first_difference(ids, folded), fold)
    renamed = folded.take(pc.index_in(edges["graph_id"], ids))
    return edges.set_column(0, "graph_id", renamed) if fold else edges


def _with_ends_compared(edges: pa.Table, reading: FrameReading, fold: bool | None) -> pa.Table:
    if fold is False or edges["source"].type != pa.string():
        return edges
    ends = spellings.ends_of(edges)
    if not spellings.has_lookalikes(pc.unique(ends).drop_null(), spellings.folded_ids):
        return edges
    folded = spellings.with_folded_ends(edges)
    _tell(reading, "vertices", spellings.first_difference(ends, spellings.ends_of(folded)), fold)
    return folded if fold else edges


def _tell(
    reading: FrameReading, things: str, pair: tuple[str, str] | None, fold: bool | None
) -> None:
    if pair is not None:
        tell = reading.notice if fold else reading.warn
        tell(spellings.remark_on(things, pair, fold))
