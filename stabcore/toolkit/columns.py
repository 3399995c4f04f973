"""Answers in arrays become Arrow columns, with a row for each graph and the user's names."""

import numpy as np
import pyarrow as pa

from stabcore.buffers import arrow, strings
from stabcore.jit import Array, indices
from stabcore.kernels import readout
from stabcore.kernels.graph import NONE
from stabcore.kernels.readout import Lists
from stabcore.toolkit.scaled import Scaled

Columns = dict[str, pa.Array]

_EXACT_UNITS = np.array([float(2 * 10**scale) for scale in range(23)])  # doubles hold no more


def lists(start: Array, items: pa.Array) -> pa.Array:
    return pa.ListArray.from_arrays(arrow(start.astype(np.int32, copy=False)), items)


def structs(**fields: pa.Array) -> pa.Array:
    return pa.StructArray.from_arrays(list(fields.values()), list(fields))


def counts(start: Array) -> pa.Array:
    return arrow(np.diff(start).astype(np.int64))


def optional_counts(numbers: Array) -> pa.Array:
    """NONE becomes null."""
    return only_where(numbers != NONE, arrow(numbers.astype(np.int64)))


def marked(scaled: Scaled, is_marked: Array) -> Lists:
    """For each graph, its marked vertices."""
    vertices = np.flatnonzero(is_marked)
    return Lists(np.searchsorted(vertices, scaled.batch.vertex_start).astype(np.int32), vertices)


def vertex_lists(scaled: Scaled, vertices: Lists) -> pa.Array:
    return lists(vertices.start, scaled.batch.names_of(vertices.items[: vertices.start[-1]]))


def edge_lists(
    scaled: Scaled, start: Array, source: Array, target: Array, **fields: pa.Array
) -> pa.Array:
    """The ends are vertices of the batch, and may have room to spare after the last list."""
    names_of, count = scaled.batch.names_of, start[-1]
    ends = {"source": names_of(source[:count]), "target": names_of(target[:count])}
    return lists(start, structs(**ends, **fields))


def matchings(scaled: Scaled, partner: Array) -> pa.Array:
    """The edges with x = 1."""
    room = len(partner) // 2 + 1
    sources, target = Lists(indices(len(scaled.batch) + 1), indices(room)), indices(room)
    readout.list_matched(scaled.batch.vertex_start, partner, sources, target)
    return edge_lists(scaled, *sources, target)


def cycles(scaled: Scaled, partner: Array, members: Lists) -> pa.Array:
    """The odd cycles, given one vertex of each."""
    rings = Lists(indices(len(members.items) + 1), indices(len(partner)))
    readout.list_cycles(scaled.batch.vertex_start, partner, members.items, rings)
    return lists(members.start, vertex_lists(scaled, rings))


def by_vertex(scaled: Scaled, is_listed: Array, **fields: pa.Array) -> pa.Array:
    """For each graph, a record for each listed vertex. The fields hold just those."""
    start, vertices = marked(scaled, is_listed)
    return lists(start, structs(vertex=scaled.batch.names_of(vertices), **fields))


def is_positive(values: Array) -> Array:
    marks = np.empty(len(values), bool)
    readout.mark_positive(values, marks)
    return marks


def covers(scaled: Scaled, cover: Array, listed: Array | bool = True) -> pa.Array:
    """The vertices with y > 0, or the listed ones among them, and their y."""
    start, vertices = marked(scaled, is_positive(cover) & listed)
    values = exact_text(scaled, start, cover.take(vertices))
    return lists(start, structs(vertex=scaled.batch.names_of(vertices), value=values))


def totals(scaled: Scaled, values: Array, counted: Array | None = None) -> Array:
    """For each graph, the sum of a number over its vertices, or over the counted ones."""
    sums = np.empty(len(scaled.batch), scaled.width)
    counted = np.ones(len(values), bool) if counted is None else counted
    readout.sum_runs(scaled.batch.vertex_start, values, counted, sums)
    return sums


def exact_text(scaled: Scaled, start: Array, values: Array) -> pa.Array:
    """Plain decimals for scaled numbers. `start` says which belong to each graph."""
    room = int(np.diff(start) @ (np.abs(scaled.scale) + scaled.digits + 3))
    text = Lists(indices(len(values) + 1), np.empty(room, np.uint8))
    readout.write_decimals(start, values, scaled.scale, text, np.empty(scaled.digits + 1, np.int8))
    return strings(*text)


def doubles(scaled: Scaled, values: Array) -> pa.Array:
    """The double nearest to each graph's value. A division and Arrow's parser both round so."""
    is_short = values.dtype == np.int64 and values.max(initial=0) < 2**53
    if is_short and np.all((scaled.scale >= 0) & (scaled.scale < len(_EXACT_UNITS))):
        return arrow(values / _EXACT_UNITS[scaled.scale])
    return exact_text(scaled, np.arange(len(values) + 1, dtype=np.int32), values).cast(pa.float64())


def in_order(pieces: list[pa.Array], places: list[Array]) -> pa.Array:
    """Join the pieces of a column. Each comes with the increasing places of its entries."""
    if len(pieces) == 1:
        return pieces[0]
    return pa.concat_arrays(pieces).take(arrow(np.argsort(np.concatenate(places), kind="stable")))


def only_where(is_known: Array, column: pa.Array) -> pa.Array:
    """The column, with null elsewhere."""
    rows = arrow(np.arange(len(column)))
    masked = [arrow(is_known).buffers()[1], rows.buffers()[1]]
    return column.take(pa.Array.from_buffers(rows.type, len(rows), masked))
