"""A maximum fractional matching and a minimum cover, by a direct primal-dual search.

One alternating tree grows at a time, in Dijkstra order. As time passes, y falls at the tree's even
vertices and rises at its odd ones. A tree that meets itself ends the search with an odd cycle, so
there are no blossoms, and x stays basic. Tight edges join the whole tree and weights are even, so
all its y have one parity, and halving a sum of two is exact.

With W the heaviest weight, y and times stay within W, and every sum here within 4W.
"""

from typing import Any, NamedTuple

import numpy as np

from stabcore.jit import Array, Number, indices, inline, step
from stabcore.kernels.graph import NONE, Graph
from stabcore.kernels.heap import Heap, clear, has_key_below, new_heap, offer, pop
from stabcore.kernels.solution import Solution, expose, touch

_OUTSIDE, _EVEN, _ODD = 0, 1, 2
_GOLDEN = 2654435769  # 2**32 over the golden ratio


class Tree(NamedTuple):
    """Between searches every label is _OUTSIDE and the heap is empty."""

    label: Array  # by vertex
    parent: Array  # by odd or offered vertex: the even vertex that it is reached from
    level: Array  # by vertex: y + time if even, y - time if odd; constant during the search
    evens: Array  # in the order of joining
    heap: Heap  # matched vertices, by the time at which an edge to them becomes tight
    work: Array  # one entry: the arcs scanned so far


def new_tree(vertices: int, width: np.dtype[Any]) -> Tree:
    return Tree(
        np.zeros(vertices, np.int8),
        indices(vertices),
        np.empty(vertices, width),
        indices(vertices),
        new_heap(vertices, width),
        np.zeros(1, np.int64),
    )


@step
def solve_fractional(graph: Graph, solution: Solution, tree: Tree) -> None:
    _start_greedily(graph, solution.partner, solution.cover)
    settle_all(graph, solution, tree)


@step
def settle_all(graph: Graph, solution: Solution, tree: Tree) -> None:
    """Make x and y optimal, by a search from each exposed vertex with y > 0.

    Roots go in a scattered order. In that of their names, rising weights could make each search
    go over the tree of the one before.
    """
    vertices, period = len(solution.partner), 1
    while period < vertices:
        period *= 2
    # An odd stride shares no factor with a power of two, so its multiples visit every remainder.
    stride = ((period * _GOLDEN) >> 32) | 1
    for turn in range(period):
        v = (turn * stride) & (period - 1)
        if v < vertices:
            settle(graph, solution, tree, v)


@inline
def settle(graph: Graph, solution: Solution, tree: Tree, v: int) -> None:
    """Make sure that v is not exposed with y > 0, and let no other vertex become so."""
    if solution.partner[v] == NONE and solution.cover[v] > 0:
        _search(graph, solution, tree, v)


@inline
def _start_greedily(graph: Graph, partner: Array, cover: Array) -> None:
    """Start y at half the heaviest edges, then lower each y in turn and match where it sticks."""
    for v in range(len(partner)):
        heaviest = 0
        for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
            if graph.weight[arc] > heaviest:
                heaviest = graph.weight[arc]
        partner[v], cover[v] = NONE, heaviest >> 1
    for v in range(len(partner)):
        if partner[v] != NONE:
            continue
        # Twice the y that an edge needs, plus 1 if it could be matched: one maximum finds both.
        best, mate = 1, NONE
        for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
            j = graph.head[arc]
            merit = ((graph.weight[arc] - cover[j]) << 1) + (1 if partner[j] == NONE else 0)
            if merit > best:
                best, mate = merit, j
        cover[v] = best >> 1
        if mate != NONE and partner[mate] == NONE:
            partner[v], partner[mate] = mate, v


@step
def _search(graph: Graph, solution: Solution, tree: Tree, root: int) -> None:
    """O(m log n), and usually far less: nothing later than the best known ending is looked at."""
    partner, cover, _ = solution
    # The best ending: at time `deadline`, y reaches 0 at `last`, or its edge to `beyond` is tight.
    deadline, last, beyond = cover[root], root, NONE
    now, scanned, work = 0, 0, 0
    count = _join_even(solution, tree, root, 0, now, deadline)
    while now < deadline:
        if scanned == count:
            if not has_key_below(tree.heap, deadline):
                break
            j, now = pop(tree.heap)
            if tree.label[j] != _OUTSIDE:
                continue
            count = _join_pair(solution, tree, j, count, now, deadline)
        v = tree.evens[scanned]
        scanned += 1
        level = tree.level[v]
        if level < deadline:
            deadline, last, beyond = level, v, NONE
        work += graph.first_arc[v + 1] - graph.first_arc[v]
        for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
            j = graph.head[arc]
            time = level - graph.weight[arc] + cover[j]
            if time >= deadline:
                continue
            if tree.label[j] == _EVEN:
                time = (level - graph.weight[arc] + tree.level[j]) >> 1
                if time < deadline:
                    deadline, last, beyond = time, v, j
            elif tree.label[j] == _ODD:
                continue
            elif partner[j] == NONE or partner[partner[j]] != j:
                deadline, last, beyond = time, v, j
            elif time == now:
                tree.parent[j] = v
                count = _join_pair(solution, tree, j, count, now, deadline)
            elif offer(tree.heap, j, time):
                tree.parent[j] = v
    tree.work[0] += work

    closes_cycle = beyond != NONE and tree.label[beyond] == _EVEN
    _dissolve(solution, tree, count, deadline)
    if closes_cycle:
        _close_cycle(partner, tree, last, beyond)
        return
    _flip_to_root(partner, tree.parent, last)
    partner[last] = beyond
    if beyond != NONE:
        expose(solution, beyond)
        touch(solution, beyond)
        partner[beyond] = last


@inline
def _join_even(
    solution: Solution, tree: Tree, v: int, count: int, now: Number, deadline: Number
) -> int:
    touch(solution, v)
    tree.label[v], tree.evens[count] = _EVEN, v
    tree.level[v] = solution.cover[v] + now
    # A stand-in no larger than the final y, so that one test discards late edges of every kind.
    solution.cover[v] = tree.level[v] - deadline
    return count + 1


@inline
def _join_pair(
    solution: Solution, tree: Tree, odd: int, count: int, now: Number, deadline: Number
) -> int:
    touch(solution, odd)
    tree.label[odd], tree.level[odd] = _ODD, solution.cover[odd] - now
    return _join_even(solution, tree, solution.partner[odd], count, now, deadline)


@inline
def _dissolve(solution: Solution, tree: Tree, count: int, time: Number) -> None:
    """Give the tree's vertices their y at `time`, and forget their labels."""
    clear(tree.heap)
    for index in range(count):
        v = tree.evens[index]
        solution.cover[v], tree.label[v] = tree.level[v] - time, _OUTSIDE
        if index > 0:
            odd = solution.partner[v]
            solution.cover[odd], tree.label[odd] = tree.level[odd] + time, _OUTSIDE


@inline
def _flip_to_root(partner: Array, parent: Array, even: int) -> None:
    """Complement the tree path. The caller gives `even` its new partner."""
    odd = partner[even]
    while odd != NONE:
        above = parent[odd]
        following = partner[above]
        partner[odd], partner[above] = above, odd
        odd = following


@step
def _close_cycle(partner: Array, tree: Tree, left: int, right: int) -> None:
    """Put 1/2 on the odd cycle that the edge between two even vertices closes."""
    _label_path_to_root(partner, tree, left, _EVEN)
    base = right
    while tree.label[base] != _EVEN:
        base = tree.parent[partner[base]]
    _label_path_to_root(partner, tree, left, _OUTSIDE)
    _flip_to_root(partner, tree.parent, base)

    # The ring runs from the base down to `left`, across to `right`, and up again.
    v = right
    while v != base:
        odd = partner[v]
        v = partner[odd] = tree.parent[odd]
    v, following = left, right
    while v != base:
        odd = partner[v]
        partner[v] = following
        v, following = tree.parent[odd], odd
    partner[base] = following


@inline
def _label_path_to_root(partner: Array, tree: Tree, even: int, label: int) -> None:
    tree.label[even] = label
    while partner[even] != NONE:
        even = tree.parent[partner[even]]
        tree.label[even] = label
