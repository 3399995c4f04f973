"""Bring the rows of a table of players to the parts that need them, all on the workers.

A row's *key* is its graph id, or its vertex if the table has no graph ids. The parts list their
keys; rows and keys meet in buckets; and a second regrouping gathers each part's rows.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline import storage
from pipeline.clusters.tasks import results_in_order
from pipeline.planning.parts import Part
from pipeline.planning.reading import read_graph_sizes, read_listed_players, read_part
from pipeline.planning.scan import pieces_of, read_runs
from pipeline.planning.shuffle import BUCKET_ROWS, Tables, regroup_layouts
from pipeline.sources.parquet import Layout, Span, read_plainly, rows_in, write_edges
from stabcore.buffers import arrow, contiguous, numbers
from stabcore.tables.edges import ENDS, EdgeTypes
from stabcore.tables.players import (
    Strangers,
    equal_pairs,
    places,
    players_in,
    spelled_like,
)

if TYPE_CHECKING:
    from distributed import Client

_TASK_ROWS = 1 << 18  # small parts are taken several at a time
_OWN_GRAPH = "graph"  # where a row keeps its graph id, while `graph_id` holds a key


@dataclass(frozen=True)
class Router:
    """Its methods are tasks. In its scratch files `graph_id` is what the rows are regrouped by."""

    types: EdgeTypes
    is_by_graph: bool
    folds_ids: bool
    folder: str

    def route(
        self, parts: list[Part], rows: Sequence[Layout], client: "Client | None"
    ) -> tuple[list[Part], Strangers]:
        """The parts with their players, and the players who are in none."""
        keys = list(results_in_order(client, self._list_keys, _in_batches(parts)))
        count = max(rows_in(rows), rows_in(keys)) // BUCKET_ROWS + 1
        row_pieces: list[Tables] = [partial(self._keyed, piece.spans) for piece in pieces_of(rows)]
        buckets = zip(
            range(count),
            regroup_layouts(row_pieces, count, self._path("rows"), client),
            regroup_layouts(_pieces(keys), count, self._path("keys"), client),
            strict=True,
        )
        addressed, strangers = [], Strangers()
        for layouts, unknown in results_in_order(client, self._address, buckets):
            addressed += layouts
            strangers += unknown

        count = rows_in(addressed) // BUCKET_ROWS + 1
        gathered = regroup_layouts(_pieces(addressed), count, self._path("parts"), client)
        span_of: dict[int, Span] = {}
        for spans in results_in_order(client, self._spans, chain.from_iterable(gathered)):
            span_of |= spans
        return [replace(part, players=span_of.get(part.index)) for part in parts], strangers

    def _path(self, name: str) -> str:
        return storage.join(self.folder, name)

    def _list_keys(self, parts: list[Part]) -> Layout:
        tables = []
        for part in parts:
            if self.is_by_graph:
                keys = self._as_keys(read_graph_sizes(part)[0])
            else:
                ends = [pc.unique(edges[end]) for edges in read_part(part) for end in ENDS]
                keys = pc.unique(self._as_keys(pa.concat_arrays(ends)))
            tables.append(
                pa.table({"graph_id": keys, "part": arrow(np.full(len(keys), part.index))})
            )
        return write_edges(self._path(f"keys-{parts[0].index}.parquet"), pa.concat_tables(tables))

    def _as_keys(self, ids: pa.Array | pa.ChunkedArray) -> pa.Array:
        type_ = self.types.graph if self.is_by_graph else self.types.vertex
        keys = spelled_like(ids, type_, self.folds_ids)
        # Regrouping drops a null key, and such a row must be counted as unknown.
        return keys.fill_null("") if keys.null_count else keys

    def _keyed(self, spans: Sequence[Span]) -> Iterator[pa.Table]:
        for rows in _read(spans):
            keys = self._as_keys(rows["graph_id" if self.is_by_graph else "vertex"])
            yield _renamed(rows, "graph_id", _OWN_GRAPH).append_column("graph_id", keys)

    def _address(
        self, bucket: tuple[int, list[Layout], list[Layout]]
    ) -> tuple[list[Layout], Strangers]:
        """Each row of a bucket, once for every part that has its key."""
        number, row_files, key_files = bucket
        if not row_files:
            return [], Strangers()
        rows = pa.concat_tables(_read(file.whole for file in row_files))
        key = contiguous(rows["graph_id"])
        row = part = np.zeros(0, np.int64)
        if key_files:
            keys, distinct = (
                pa.concat_tables(_read(file.whole for file in key_files)),
                pc.unique(key),
            )
            row, at = equal_pairs(places(key, distinct), places(keys["graph_id"], distinct))
            part = numbers(contiguous(keys["part"]))[at]
        own = rows.drop_columns("graph_id")
        strangers = Strangers.among(_renamed(own, _OWN_GRAPH, "graph_id"), row)
        if not len(row):
            return [], strangers
        addressed = own.take(arrow(row)).append_column("graph_id", arrow(part))
        return [write_edges(self._path(f"addressed-{number}.parquet"), addressed)], strangers

    def _spans(self, gathered: Layout) -> dict[int, Span]:
        """Where each part's rows lie in a file, whose columns get back their own names."""
        runs = read_runs([gathered.whole], pa.int64())
        assert runs is not None
        stored = {name: name for name in gathered.file.columns.stored if name != "graph_id"}
        if self.is_by_graph:
            stored["graph_id"] = stored.pop(_OWN_GRAPH)
        file = replace(gathered.file, columns=replace(gathered.file.columns, stored=stored))
        stops = np.cumsum(runs[1]).tolist()
        bounds = zip(runs[0].to_pylist(), [0, *stops], stops, strict=False)
        return {part: Span(file, start, stop) for part, start, stop in bounds}


def strangers_within(parts: list[Part], client: "Client | None") -> Strangers:
    """Players who are listed for a graph that exists, and are not in it."""
    listed = [part for part in parts if part.players]
    return sum(results_in_order(client, _strangers_within, _in_batches(listed)), Strangers())


def _strangers_within(parts: list[Part]) -> Strangers:
    strangers = Strangers()
    for part in parts:
        rows = read_listed_players(part)
        known = [players_in(edges, rows, part.folds_ids)[1] for edges in read_part(part)]
        strangers += Strangers.among(rows, np.concatenate(known))
    return strangers


def _in_batches(parts: Iterable[Part]) -> Iterator[list[Part]]:
    batch: list[Part] = []
    rows = 0
    for part in parts:
        batch.append(part)
        if (rows := rows + part.rows) >= _TASK_ROWS:
            yield batch
            batch, rows = [], 0
    if batch:
        yield batch


def _renamed(rows: pa.Table, old: str, new: str) -> pa.Table:
    return rows.rename_columns([new if name == old else name for name in rows.column_names])


def _pieces(layouts: Iterable[Layout]) -> list[Tables]:
    return [partial(_read, piece.spans) for piece in pieces_of(layouts)]


def _read(spans: Iterable[Span]) -> Iterator[pa.Table]:
    return chain.from_iterable(map(read_plainly, spans))
