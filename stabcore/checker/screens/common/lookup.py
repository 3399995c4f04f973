"""Finding vertices, edges and components in a batch. -1 stands for what is not there."""

from typing import NamedTuple

import numpy as np

from stabcore.graphs.batch import Batch
from stabcore.jit import Array, indices, inline, kernel


class Ends(NamedTuple):
    """The edges' ends, as vertices of the batch."""

    source: Array  # by edge; less than the target, and pairs increase
    target: Array
    first_edge: Array  # by vertex, and one more: the edges that have it as their source


def ends_of(batch: Batch) -> Ends:
    first_vertex = np.repeat(batch.vertex_start[:-1].astype(np.int32), np.diff(batch.edge_start))
    source, first_edge = first_vertex + batch.source, indices(len(batch.rank) + 1, 0)
    _count_before(source, first_edge)
    return Ends(source=source, target=first_vertex + batch.target, first_edge=first_edge)


@kernel
def _count_before(source: Array, first_edge: Array) -> None:
    for edge in range(len(source)):
        first_edge[source[edge] + 1] = edge + 1
    for v in range(1, len(first_edge)):
        first_edge[v] = max(first_edge[v], first_edge[v - 1])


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
    sources, targets = np.minimum(these, those), np.maximum(these, those)
    _find_edges(
        ends, sources.astype(np.int64, copy=False), targets.astype(np.int64, copy=False), found
    )
    return found


@kernel
def _find_edges(ends: Ends, sources: Array, targets: Array, found: Array) -> None:
    for at in range(len(found)):
        edge = ends.first_edge[sources[at]]
        left = ends.first_edge[sources[at] + 1] - edge
        while left > 1:
            half = left >> 1
            edge += half * (ends.target[edge + half] <= targets[at])
            left -= half
        found[at] = edge if left == 1 and ends.target[edge] == targets[at] else -1


def components(ends: Ends, edges: Array) -> Array:
    """By vertex: the least vertex that some of the edges connect it to."""
    leader = np.arange(len(ends.first_edge) - 1)
    _join(ends, edges, leader)
    return leader


@kernel
def _join(ends: Ends, edges: Array, leader: Array) -> None:
    for at in range(len(edges)):
        u, v = _root(leader, ends.source[edges[at]]), _root(leader, ends.target[edges[at]])
        leader[max(u, v)] = min(u, v)
    for v in range(len(leader)):
        leader[v] = leader[leader[v]]


@inline
def _root(leader: Array, v: int) -> int:
    while leader[v] != v:
        leader[v] = leader[leader[v]]
        v = leader[v]
    return v
