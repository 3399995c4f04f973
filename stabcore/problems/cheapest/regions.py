"""Regions: sets of vertices, grown from odd cycles, that every stabilizer meets.

A cycle has the label 0. From q, an edge qp is crossed if label(q) + slack(qp) ≤ y_p, and that sum
is then offered to the partner of p. docs/certificates.md proves that a region with k cycles holds k
vertices of every stabilizer. No label exceeds the heaviest weight.
"""

from typing import NamedTuple

import numpy as np

from stabcore.jit import Array, Number, Width, indices, inline, step
from stabcore.kernels.graph import NONE, Graph
from stabcore.kernels.heap import Heap, clear, new_heap, offer, pop
from stabcore.kernels.solution import Solution


class Region(NamedTuple):
    """A cycle is known by one of its vertices, its root."""

    label: Array  # by member
    root: Array  # by member: the cycle that its label comes from
    first_root: Array  # by vertex: the cycle that reached it first, or NONE if it is no member
    members: Array
    size: Array  # one entry
    heap: Heap  # the members whose edges are still to be crossed, by label
    work: Array  # one entry: the arcs scanned so far


def new_region(vertices: int, width: Width) -> Region:
    return Region(
        label=np.empty(vertices, width),
        root=indices(vertices),
        first_root=indices(vertices, NONE),
        members=indices(vertices),
        size=indices(1, 0),
        heap=new_heap(vertices, width),
        work=np.zeros(1, np.int64),
    )


@inline
def arc_count(graph: Graph) -> int:
    return int(graph.first_arc[len(graph.first_arc) - 1] - graph.first_arc[0])


@inline
def add_cycle(region: Region, root: int) -> None:
    """Growing carries the label 0 around the rest of the cycle, which is odd and tight."""
    _offer_label(region, root, 0, root)


@inline
def is_growing(region: Region) -> bool:
    return bool(region.heap.size[0] > 0)


@step
def grow(graph: Graph, solution: Solution, region: Region) -> int:
    """Cross the edges at the waiting member of least label, and return that member."""
    partner, cover, _ = solution
    q, label = pop(region.heap)
    floor = cover[q] + label
    region.work[0] += graph.first_arc[q + 1] - graph.first_arc[q]
    for arc in range(graph.first_arc[q], graph.first_arc[q + 1]):
        weight, p = graph.weight[arc], graph.head[arc]
        if weight >= floor and weight > 0 and partner[p] != NONE:
            _offer_label(region, partner[p], floor + cover[p] - weight, region.root[q])
    return q


@step
def forget(region: Region) -> None:
    clear(region.heap)
    for index in range(region.size[0]):
        region.first_root[region.members[index]] = NONE
    region.size[0] = 0


@step
def _offer_label(region: Region, v: int, label: Number, root: int) -> None:
    if region.first_root[v] == NONE:
        region.first_root[v], region.members[region.size[0]] = root, v
        region.size[0] += 1
    elif region.label[v] <= label:
        return
    region.label[v], region.root[v] = label, root
    offer(region.heap, v, label)
