"""Nested blossoms with their duals, for the weighted matching search. Nothing here recurses.

A node is a vertex, or a blossom numbered from n. The vertices of an outermost node form a group,
which is named by one of them. A blossom keeps the group of its largest child, so a vertex changes
group O(log n) times while blossoms are nested, and a whole group's y changes in O(1).
"""

from typing import Any, NamedTuple

import numpy as np

from stabcore.jit import Array, Number, indices, inline, step
from stabcore.kernels.graph import NONE

OUTSIDE, EVEN, ODD = 0, 1, 2


class Ring(NamedTuple):
    """How a blossom's children are joined. All are by node."""

    first_child: Array  # the one that holds the base
    sibling: Array  # the next around the ring
    link_from: Array  # the edge to the sibling: its end in this node
    link_to: Array


class Blossoms(NamedTuple):
    ring: Ring
    parent: Array  # by node; NONE if outermost
    base: Array  # by node: the one vertex not matched inside it
    size: Array  # by node: its vertices, which `next_vertex` chains from `first_vertex`
    first_vertex: Array
    last_vertex: Array
    next_vertex: Array
    leader: Array  # by node: its group, when it is outermost
    dual: Array  # by blossom: z, less twice the group's drift if outermost
    group: Array  # by vertex
    owner: Array  # by group: the outermost node
    label: Array  # by group
    offset: Array  # by group: y is cover + offset - drift
    unused: Array  # a stack of blossom numbers, with its height first
    stack: Array


def new_blossoms(vertices: int, width: np.dtype[Any]) -> Blossoms:
    nodes = 2 * vertices
    return Blossoms(
        Ring(indices(nodes), indices(nodes), indices(nodes), indices(nodes)),
        parent=indices(nodes),
        base=indices(nodes),
        size=indices(nodes),
        first_vertex=indices(nodes),
        last_vertex=indices(nodes),
        next_vertex=indices(vertices),
        leader=indices(nodes),
        dual=np.empty(nodes, width),
        group=indices(vertices),
        owner=indices(vertices),
        label=np.empty(vertices, np.int8),
        offset=np.empty(vertices, width),
        unused=indices(vertices + 1),
        stack=indices(nodes + 2),
    )


@step
def reset(blossoms: Blossoms, vertices: int) -> None:
    for v in range(vertices):
        blossoms.parent[v], blossoms.size[v] = NONE, 1
        blossoms.base[v] = blossoms.first_vertex[v] = blossoms.last_vertex[v] = v
        blossoms.leader[v] = blossoms.group[v] = blossoms.owner[v] = v
        blossoms.label[v], blossoms.offset[v] = OUTSIDE, 0
        blossoms.unused[v + 1] = 2 * vertices - 1 - v
    blossoms.unused[0] = vertices


@inline
def outermost(blossoms: Blossoms, v: int) -> int:
    return int(blossoms.owner[blossoms.group[v]])


@inline
def relabel(blossoms: Blossoms, group: int, label: int, now: Number) -> None:
    """From now on y falls if the label is EVEN and rises if it is ODD. No dual jumps."""
    change = _drift(label, now) - _drift(blossoms.label[group], now)
    blossoms.label[group] = label
    blossoms.offset[group] += change
    if blossoms.size[blossoms.owner[group]] > 1:
        blossoms.dual[blossoms.owner[group]] -= change << 1


@inline
def link(ring: Ring, node: int, sibling: int, inside: int, beyond: int) -> None:
    ring.sibling[node], ring.link_from[node], ring.link_to[node] = sibling, inside, beyond


@step
def enclose(blossoms: Blossoms, cover: Array, first_child: int, now: Number) -> int:
    """Make an OUTSIDE blossom of a ring of linked nodes, and return its group."""
    blossom = blossoms.unused[blossoms.unused[0]]
    blossoms.unused[0] -= 1
    blossoms.ring.first_child[blossom], blossoms.parent[blossom] = first_child, NONE
    blossoms.base[blossom] = blossoms.base[first_child]
    blossoms.first_vertex[blossom] = blossoms.first_vertex[first_child]
    blossoms.size[blossom], blossoms.dual[blossom] = 0, 0
    child = largest = first_child
    while blossoms.parent[child] == NONE:
        relabel(blossoms, blossoms.leader[child], OUTSIDE, now)
        if child != first_child:
            blossoms.next_vertex[blossoms.last_vertex[blossom]] = blossoms.first_vertex[child]
        blossoms.parent[child], blossoms.last_vertex[blossom] = blossom, blossoms.last_vertex[child]
        blossoms.size[blossom] += blossoms.size[child]
        if blossoms.size[child] > blossoms.size[largest]:
            largest = child
        child = blossoms.ring.sibling[child]

    group: int = blossoms.leader[largest]
    blossoms.leader[blossom], blossoms.owner[group] = group, blossom
    child = blossoms.ring.sibling[largest]
    while child != largest:
        _regroup(blossoms, cover, child, group)
        child = blossoms.ring.sibling[child]
    return group


@step
def open_up(blossoms: Blossoms, cover: Array, blossom: int, now: Number) -> None:
    """Make an outermost blossom's children outermost, and OUTSIDE. Their ring stays readable."""
    relabel(blossoms, blossoms.leader[blossom], OUTSIDE, now)
    child = blossoms.ring.first_child[blossom]
    while blossoms.parent[child] != NONE:
        group = blossoms.leader[child]
        blossoms.parent[child], blossoms.owner[group] = NONE, child
        if group != blossoms.leader[blossom]:
            blossoms.offset[group] = 0
            _regroup(blossoms, cover, child, group)
        child = blossoms.ring.sibling[child]
    blossoms.unused[0] += 1
    blossoms.unused[blossoms.unused[0]] = blossom


@step
def rebase(blossoms: Blossoms, partner: Array, node: int, base: int) -> None:
    """Match all of a node inside it but `base`, whose partner the caller sets."""
    ring, stack = blossoms.ring, blossoms.stack
    stack[0], stack[1], height = node, base, 2
    while height > 0:
        height -= 2
        node, base = stack[height], stack[height + 1]
        child = node if blossoms.base[node] == base else base
        while child != node:
            blossom = blossoms.parent[child]
            ring.first_child[blossom], blossoms.base[blossom] = child, base
            left = ring.sibling[child]
            while left != child:
                right, u, v = ring.sibling[left], ring.link_from[left], ring.link_to[left]
                if partner[u] != v:
                    partner[u], partner[v] = v, u
                    stack[height], stack[height + 1] = left, u
                    stack[height + 2], stack[height + 3] = right, v
                    height += 4
                left = ring.sibling[right]
            child = blossom


@inline
def _drift(label: int, now: Number) -> Number:
    if label == OUTSIDE:
        return 0
    return now if label == EVEN else 0 - now


@inline
def _regroup(blossoms: Blossoms, cover: Array, node: int, group: int) -> None:
    v = blossoms.first_vertex[node]
    change = blossoms.offset[blossoms.group[v]] - blossoms.offset[group]
    for _ in range(blossoms.size[node]):
        blossoms.group[v] = group
        cover[v] += change
        v = blossoms.next_vertex[v]
