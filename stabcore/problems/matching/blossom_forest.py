"""Alternating trees of blossoms, and the steps of Edmonds' weighted algorithm that change them.

A step that gives vertices a new label queues them, and the search then renews their events.
"""

from typing import Any, NamedTuple

import numpy as np

from stabcore.jit import Array, Number, indices, inline, step
from stabcore.kernels.graph import NONE
from stabcore.kernels.heap import Heap, new_heap, offer
from stabcore.problems.matching.blossoms import (
    EVEN,
    ODD,
    OUTSIDE,
    Blossoms,
    enclose,
    link,
    open_up,
    outermost,
    rebase,
    relabel,
)


class Trees(NamedTuple):
    """A tree is named by its root. Its groups form a ring, which is held together at n + root."""

    root: Array  # by labelled group
    after: Array  # by group, and by n + root
    before: Array
    deadline: Array  # by root: y reaches 0 in its tree by then, so later events do not matter
    entry_from: Array  # by odd group: the tree's edge into it
    entry_to: Array
    queue: Array  # vertices whose events are out of date
    queued: Array  # one entry
    is_marked: Array  # by group; all false outside `_common_ancestor`
    path: Array
    heap: Heap  # of events, as `blossom_search` numbers them
    tail: Array  # by event: the even vertex that its edge starts at


def new_trees(vertices: int, arcs: int, width: np.dtype[Any]) -> Trees:
    return Trees(
        root=indices(vertices),
        after=indices(2 * vertices),
        before=indices(2 * vertices),
        deadline=np.empty(vertices, width),
        entry_from=indices(vertices),
        entry_to=indices(vertices),
        queue=indices(vertices),
        queued=indices(1, 0),
        is_marked=np.zeros(vertices, bool),
        path=indices(vertices + 1),
        heap=new_heap(2 * vertices + arcs, width),
        tail=indices(2 * vertices + arcs),
    )


@step
def plant(blossoms: Blossoms, trees: Trees, root: int, deadline: Number) -> None:
    clasp = len(trees.root) + root
    trees.after[clasp] = trees.before[clasp] = clasp
    trees.deadline[root] = deadline
    _make_even(blossoms, trees, root, root, 0)


@step
def extend(
    partner: Array, blossoms: Blossoms, trees: Trees, even: int, j: int, now: Number
) -> None:
    """The outside vertex j joins as odd, and its blossom's mate as even."""
    _make_odd(blossoms, trees, even, j, now)
    mate = partner[blossoms.base[outermost(blossoms, j)]]
    _make_even(blossoms, trees, outermost(blossoms, mate), trees.root[blossoms.group[j]], now)


@step
def shrink(
    partner: Array, cover: Array, blossoms: Blossoms, trees: Trees, u: int, v: int, now: Number
) -> None:
    """The ring runs from the common ancestor down to u, across to v, and up again."""
    common = _common_ancestor(partner, blossoms, trees, blossoms.group[u], blossoms.group[v])
    ring, top, root = blossoms.ring, blossoms.owner[common], trees.root[common]
    link(ring, outermost(blossoms, u), outermost(blossoms, v), u, v)
    for is_upwards in range(2):
        even = outermost(blossoms, v if is_upwards else u)
        while even != top:
            base = blossoms.base[even]
            group = blossoms.group[partner[base]]
            start, entry = trees.entry_from[group], trees.entry_to[group]
            odd, above = blossoms.owner[group], outermost(blossoms, start)
            if is_upwards:
                link(ring, even, odd, base, partner[base])
                link(ring, odd, above, entry, start)
            else:
                link(ring, odd, even, partner[base], base)
                link(ring, above, odd, start, entry)
            _leave(trees, group)
            _leave(trees, blossoms.leader[even])
            enqueue(blossoms, trees, odd)
            even = above
    _leave(trees, common)
    _join(blossoms, trees, enclose(blossoms, cover, top, now), EVEN, root, now)


@step
def expand(cover: Array, blossoms: Blossoms, trees: Trees, blossom: int, now: Number) -> None:
    """The even way round from the entry to the base stays in the tree, and the rest leaves it."""
    ring, children, group = blossoms.ring, trees.path, blossoms.leader[blossom]
    start, entry, root = trees.entry_from[group], trees.entry_to[group], trees.root[group]
    _leave(trees, group)
    open_up(blossoms, cover, blossom, now)
    children[0], count, at = ring.first_child[blossom], 0, 0
    while count == 0 or children[count] != children[0]:
        if children[count] == outermost(blossoms, entry):
            at = count
        children[count + 1] = ring.sibling[children[count]]
        count += 1

    _make_odd(blossoms, trees, start, entry, now)
    direction = 1 if at % 2 else -1
    while at != 0 and at != count:
        even, odd = children[at + direction], children[at + 2 * direction]
        _make_even(blossoms, trees, even, root, now)
        if direction == 1:
            _make_odd(blossoms, trees, ring.link_from[even], ring.link_to[even], now)
        else:
            _make_odd(blossoms, trees, ring.link_to[odd], ring.link_from[odd], now)
        at += 2 * direction
    for index in range(count):
        if blossoms.label[blossoms.leader[children[index]]] == OUTSIDE:
            enqueue(blossoms, trees, children[index])


@step
def augment(
    partner: Array, blossoms: Blossoms, trees: Trees, v: int, beyond: int, now: Number
) -> int:
    """Match v to `beyond`, complement the path from v to its root, and dissolve its tree.

    v is even, or lies outside in a blossom with an exposed base. Returns the trees dissolved.
    """
    group = blossoms.group[v]
    while True:
        odd = partner[blossoms.base[outermost(blossoms, v)]]
        rebase(blossoms, partner, outermost(blossoms, v), v)
        partner[v] = beyond
        if odd == NONE:
            break
        v, beyond = trees.entry_from[blossoms.group[odd]], trees.entry_to[blossoms.group[odd]]
        rebase(blossoms, partner, outermost(blossoms, beyond), beyond)
        partner[beyond] = v
    if blossoms.label[group] == OUTSIDE:
        return 0
    clasp = len(trees.root) + trees.root[group]
    group = trees.after[clasp]
    while group != clasp:
        relabel(blossoms, group, OUTSIDE, now)
        enqueue(blossoms, trees, blossoms.owner[group])
        group = trees.after[group]
    return 1


@inline
def enqueue(blossoms: Blossoms, trees: Trees, node: int) -> None:
    v = blossoms.first_vertex[node]
    for _ in range(blossoms.size[node]):
        trees.queue[trees.queued[0]] = v
        trees.queued[0] += 1
        v = blossoms.next_vertex[v]


@step
def _join(blossoms: Blossoms, trees: Trees, group: int, label: int, root: int, now: Number) -> None:
    relabel(blossoms, group, label, now)
    clasp = len(trees.root) + root
    trees.root[group], trees.before[group], trees.after[group] = root, clasp, trees.after[clasp]
    trees.before[trees.after[clasp]] = group
    trees.after[clasp] = group


@inline
def _leave(trees: Trees, group: int) -> None:
    trees.after[trees.before[group]] = trees.after[group]
    trees.before[trees.after[group]] = trees.before[group]


@step
def _make_even(blossoms: Blossoms, trees: Trees, node: int, root: int, now: Number) -> None:
    _join(blossoms, trees, blossoms.leader[node], EVEN, root, now)
    enqueue(blossoms, trees, node)


@step
def _make_odd(blossoms: Blossoms, trees: Trees, even: int, entry: int, now: Number) -> None:
    group, node = blossoms.group[entry], outermost(blossoms, entry)
    _join(blossoms, trees, group, ODD, trees.root[blossoms.group[even]], now)
    trees.entry_from[group], trees.entry_to[group] = even, entry
    if blossoms.size[node] > 1:
        offer(trees.heap, node, blossoms.dual[node] >> 1)


@inline
def _common_ancestor(
    partner: Array, blossoms: Blossoms, trees: Trees, left: int, right: int
) -> int:
    """Climb from both even groups in turn, so that the cost is that of the new blossom."""
    marked = 0
    while left == NONE or not trees.is_marked[left]:
        if left != NONE:
            trees.is_marked[left], trees.path[marked] = True, left
            marked += 1
            odd = partner[blossoms.base[blossoms.owner[left]]]
            left = NONE if odd == NONE else blossoms.group[trees.entry_from[blossoms.group[odd]]]
        left, right = right, left
    for index in range(marked):
        trees.is_marked[trees.path[index]] = False
    return left
