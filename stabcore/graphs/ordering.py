"""One order for vertices and edges, whatever the order of the rows, so that ties break alike.

Vertices are sorted by name and edges by their ends. Every sort here counts, and is linear.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stabcore import buffers
from stabcore.jit import Array, indices, kernel, step


class Rows(NamedTuple):
    """Edges as the input has them. An end is the rank of its name among all the names."""

    start: Array  # by graph
    source: Array
    target: Array


class Ordered(NamedTuple):
    """The rows without loops. An end counts from its graph's first vertex."""

    vertex_start: Array  # by graph
    rank: Array  # by vertex, increasing in each graph
    start: Array  # by graph
    source: Array  # less than the target; pairs increase in each graph, and may repeat
    target: Array
    row: Array  # where each came from


def ranked_names(source: pa.Array, target: pa.Array) -> tuple[pa.Array, Array, Array]:
    """Sorted names that include every end, and each end's place among them. No end is null."""
    if pa.types.is_integer(source.type) and len(source):
        ends = buffers.numbers(source), buffers.numbers(target)
        least, most = min(int(end.min()) for end in ends), max(int(end.max()) for end in ends)
        # Names in a narrow range need no hashing. The second test keeps `end - least` in range.
        if most - least <= min(len(source), np.iinfo(ends[0].dtype).max):
            names = np.arange(most - least + 1, dtype=ends[0].dtype) + least
            first, second = (
                np.subtract(end, least, out=indices(len(end)), casting="unsafe") for end in ends
            )
            return buffers.arrow(names), first, second
    encoded = pc.dictionary_encode(pa.concat_arrays([source, target]))
    order = pc.sort_indices(encoded.dictionary)
    rank = indices(len(order))
    rank[buffers.numbers(order)] = np.arange(len(order))
    ranks = rank.take(buffers.numbers(encoded.indices))
    return encoded.dictionary.take(order), ranks[: len(source)], ranks[len(source) :]


def order_rows(rows: Rows, names: int) -> tuple[Ordered, int]:
    """The ordered rows, and how many of them repeat the pair before."""
    graphs, count = len(rows.start) - 1, len(rows.source)
    vertex_start, rank = indices(graphs + 1), indices(min(2 * count, graphs * names) + 1)
    _list_vertices(rows, indices(names, -1), vertex_start, rank)
    rank = rank[: vertex_start[-1]]
    _sort_vertices(vertex_start, rank, indices(names + 1, 0), indices(len(rank)), indices(graphs))

    ordered = Ordered(
        vertex_start, rank, indices(graphs + 1), indices(count), indices(count), indices(count)
    )
    most_rows = int(np.diff(rows.start).max(initial=0))
    spare = _Spare(indices(names), indices(names + 1), indices(names + 1), indices(most_rows))
    repeats = _sort_edges(rows, ordered, spare)
    kept = ordered.start[-1]
    return Ordered(*ordered[:3], *(column[:kept] for column in ordered[3:])), repeats


class _Spare(NamedTuple):
    vertex: Array  # by rank, in the graph at hand
    source_slot: Array  # by vertex, the next free place in each of the two counting sorts
    target_slot: Array
    by_target: Array  # rows after the first sort


@kernel
def _list_vertices(rows: Rows, last_graph: Array, vertex_start: Array, rank: Array) -> None:
    count = 0
    for graph in range(len(rows.start) - 1):
        vertex_start[graph] = count
        for row in range(rows.start[graph], rows.start[graph + 1]):
            u, v = rows.source[row], rows.target[row]
            if u != v:
                # Write always and advance only if new: a branch here could not be predicted.
                rank[count] = u
                count += last_graph[u] != graph
                rank[count] = v
                count += last_graph[v] != graph
                last_graph[u] = last_graph[v] = graph
    vertex_start[len(rows.start) - 1] = count


@kernel
def _sort_vertices(
    vertex_start: Array, rank: Array, slot: Array, owner: Array, free: Array
) -> None:
    """Sort all graphs at once: group the vertices by name, then deal them back to their graphs."""
    for vertex in range(len(rank)):
        slot[rank[vertex] + 1] += 1
    _accumulate(slot, len(slot))
    for graph in range(len(free)):
        free[graph] = vertex_start[graph]
        for vertex in range(vertex_start[graph], vertex_start[graph + 1]):
            owner[slot[rank[vertex]]] = graph
            slot[rank[vertex]] += 1
    dealt = 0
    for name in range(len(slot) - 1):
        while dealt < slot[name]:
            rank[free[owner[dealt]]] = name
            free[owner[dealt]] += 1
            dealt += 1


@kernel
def _sort_edges(rows: Rows, ordered: Ordered, spare: _Spare) -> int:
    vertex, source_slot, target_slot, by_target = spare
    first = repeats = 0
    for graph in range(len(rows.start) - 1):
        rank = ordered.rank[ordered.vertex_start[graph] : ordered.vertex_start[graph + 1]]
        source_slot[0], target_slot[0] = first, 0
        for v in range(len(rank)):
            vertex[rank[v]] = v
            source_slot[v + 1] = target_slot[v + 1] = 0
        count = 0
        for row in range(rows.start[graph], rows.start[graph + 1]):
            u, v = rows.source[row], rows.target[row]
            if u != v:
                source_slot[vertex[min(u, v)] + 1] += 1
                target_slot[vertex[max(u, v)] + 1] += 1
                count += 1
        _accumulate(source_slot, len(rank))
        _accumulate(target_slot, len(rank))
        for row in range(rows.start[graph], rows.start[graph + 1]):
            u, v = rows.source[row], rows.target[row]
            if u != v:
                v = vertex[max(u, v)]
                by_target[target_slot[v]] = row
                target_slot[v] += 1
        for index in range(count):
            row = by_target[index]
            u, v = vertex[rows.source[row]], vertex[rows.target[row]]
            u, v = min(u, v), max(u, v)
            edge = source_slot[u]
            source_slot[u] = edge + 1
            ordered.source[edge], ordered.target[edge], ordered.row[edge] = u, v, row
        for edge in range(first + 1, first + count):
            same_source = ordered.source[edge] == ordered.source[edge - 1]
            repeats += same_source & (ordered.target[edge] == ordered.target[edge - 1])
        ordered.start[graph] = first
        first += count
    ordered.start[len(rows.start) - 1] = first
    return repeats


@step
def _accumulate(counts: Array, length: int) -> None:
    total = 0
    for index in range(length):
        total += counts[index]
        counts[index] = total
