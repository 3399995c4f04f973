"""Finding vertices, edges and components in a batch. -1 stands for what is not there."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stabcore import buffers
from stabcore.graphs.batch import Batch
from stabcore.jit import Array, indices, inline, kernel


class Ends(NamedTuple):
    """The edges' ends, as vertices of the batch."""

    source: Array  # by edge; less than the target, and pairs increase
    target: Array
    first_edge: Array  # by vertex, and one more: the edges that have it as their source


def ends_of(batch: Batch) -> Ends:
    edges = len(batch.source)
    ends = Ends(indices(edges), indices(edges), first_edge=indices(len(batch.rank) + 1, 0))
    _number_ends(batch.vertex_start, batch.edge_start, batch.source, batch.target, ends)
    return ends


@kernel
def _number_ends(
    vertex_start: Array, edge_start: Array, source: Array, target: Array, ends: Ends
) -> None:
    for graph in range(len(vertex_start) - 1):
        first = vertex_start[graph]
        for edge in range(edge_start[graph], edge_start[graph + 1]):
            u, v = first + source[edge], first + target[edge]
            ends.source[edge], ends.target[edge], ends.first_edge[u + 1] = u, v, edge + 1
    so_far = 0
    for v in range(len(ends.first_edge)):
        so_far = ends.first_edge[v] = max(so_far, ends.first_edge[v])


def ranks_among(names: pa.Array, wanted: pa.Array) -> Array:
    """Where each wanted name is among the names, which are sorted and distinct."""
    if pa.types.is_integer(names.type) and len(names) and not wanted.null_count:
        least, greatest = buffers.numbers(names)[[0, -1]].tolist()
        if least >= 0 and greatest - least == len(names) - 1:  # a range needs no hashing
            values = buffers.numbers(wanted)
            ranks: Array = (values - least).astype(np.int32)
            ranks[(values < least) | (values > greatest)] = -1
            return ranks
    found = pc.index_in(wanted, value_set=names)
    return np.where(buffers.flags(found.is_valid()), buffers.numbers(found), np.int32(-1))


def vertices_ranked(batch: Batch, start: Array, ranks: Array) -> Array:
    """The vertex that has each rank, in the graph that `start` gives it to."""
    found = np.empty(len(ranks), np.int64)
    _find_vertices(
        batch.vertex_start, batch.rank, start, ranks, indices(len(batch.names), -1), found
    )
    return found


@kernel
def _find_vertices(
    vertex_start: Array, rank: Array, start: Array, wanted: Array, latest: Array, found: Array
) -> None:
    """`latest` has the last vertex so far of each rank, which may be in an earlier graph."""
    for graph in range(len(start) - 1):
        if start[graph] < start[graph + 1]:
            first = vertex_start[graph]
            for v in range(first, vertex_start[graph + 1]):
                latest[rank[v]] = v
            for at in range(start[graph], start[graph + 1]):
                v = latest[wanted[at]] if wanted[at] >= 0 else -1
                found[at] = v if v >= first else -1


def edges_between(ends: Ends, these: Array, those: Array) -> Array:
    found = np.empty(len(these), np.int64)
    _find_edges(ends, these.astype(np.int64, copy=False), those.astype(np.int64, copy=False), found)
    return found


@kernel
def _find_edges(ends: Ends, these: Array, those: Array, found: Array) -> None:
    for at in range(len(found)):
        source, target = min(these[at], those[at]), max(these[at], those[at])
        edge = ends.first_edge[source]
        left = ends.first_edge[source + 1] - edge
        while left > 1:
            half = left >> 1
            edge += half * (ends.target[edge + half] <= target)
            left -= half
        found[at] = edge if left == 1 and ends.target[edge] == target else -1


def components(ends: Ends, edges: Array, without: Array | None = None) -> Array:
    """By vertex: the least vertex that some edges connect it to, avoiding the marked vertices."""
    leader = np.arange(len(ends.first_edge) - 1)
    _join(ends, edges, np.zeros(len(leader), bool) if without is None else without, leader)
    return leader


@kernel
def _join(ends: Ends, edges: Array, is_avoided: Array, leader: Array) -> None:
    for at in range(len(edges)):
        source, target = ends.source[edges[at]], ends.target[edges[at]]
        if not (is_avoided[source] or is_avoided[target]):
            u, v = leader_of(leader, source), leader_of(leader, target)
            leader[max(u, v)] = min(u, v)
    for v in range(len(leader)):
        leader[v] = leader[leader[v]]


@inline
def leader_of(leader: Array, v: int) -> int:
    """The vertex that names the set of v. A set's leader is its own."""
    while leader[v] != v:
        leader[v] = leader[leader[v]]
        v = leader[v]
    return v
