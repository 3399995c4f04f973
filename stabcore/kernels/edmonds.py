"""Edmonds' search along tight edges, which is the heart of the paper's Algorithm 1.

The auxiliary graph is never built. A tree succeeds where a path to z or to another pseudonode would
end: at an exposed vertex, another odd cycle, or an even vertex with y = 0. Blossoms are disjoint
sets, and paths through them are recovered from bridges, as in Gabow (1976).
"""

from typing import NamedTuple

import numpy as np

from stabcore.jit import Array, indices, inline, kernel, step
from stabcore.kernels.graph import NONE, Graph
from stabcore.kernels.solution import Solution, expose, is_on_cycle, touch

OUTSIDE, ODD, EVEN, BRIDGED = 0, 1, 2, 3  # BRIDGED: once odd, and made even by a blossom


class Forest(NamedTuple):
    """Frustrated trees keep their labels, which shuts later trees out. Their ODD vertices are the
    barrier."""

    label: Array  # by vertex
    parent: Array  # by odd vertex
    bridge: Array  # two entries for each BRIDGED vertex: the edge that closed its blossom
    blossom: Array  # by vertex: disjoint sets, each led by its base
    is_marked: Array  # by base; all false outside `_common_base`
    evens: Array  # EVEN and BRIDGED vertices of all the trees, in the order of joining
    odds: Array  # beside each of `evens`: the odd vertex that brought it in, or itself
    ring: Array  # the root's cycle, to put back if the tree is frustrated
    stack: Array
    size: Array  # one entry: how many `evens` there are
    work: Array  # one entry: the arcs scanned so far


def new_forest(vertices: int) -> Forest:
    return Forest(
        np.zeros(vertices, np.int8),
        indices(vertices),
        indices(2 * vertices),
        indices(vertices),
        np.zeros(vertices, bool),
        indices(vertices),
        indices(vertices),
        indices(vertices),
        indices(2 * vertices + 2),
        indices(1, 0),
        np.zeros(1, np.int64),
    )


@step
def cancel_cycle(graph: Graph, solution: Solution, forest: Forest, root: int) -> bool:
    """Rid x of the cycle at `root` at no loss of value, or else leave a frustrated tree."""
    partner = solution.partner
    forest.ring[0], length = root, 1
    while partner[forest.ring[length - 1]] != root:
        forest.ring[length] = partner[forest.ring[length - 1]]
        length += 1
    expose(solution, root)
    if _grow(graph, solution, forest, root):
        return True
    for index in range(length):
        partner[forest.ring[index]] = forest.ring[index + 1] if index + 1 < length else root
    return False


@kernel
def augment(graph: Graph, solution: Solution, forest: Forest, root: int) -> bool:
    """One search from an exposed root, for the engine that does build the auxiliary graph."""
    return _grow(graph, solution, forest, root)


@step
def fell(forest: Forest, keep: int) -> None:
    """Forget the trees, all but their first `keep` even vertices."""
    for index in range(keep, forest.size[0]):
        forest.label[forest.evens[index]] = forest.label[forest.odds[index]] = OUTSIDE
    forest.size[0] = keep


@step
def _grow(graph: Graph, solution: Solution, forest: Forest, root: int) -> bool:
    """O(m α(n)) in the tree's size."""
    partner, cover, _ = solution
    first = scanned = forest.size[0]
    forest.blossom[root] = root
    _join(forest, root, root, EVEN)
    while scanned < forest.size[0]:
        v = forest.evens[scanned]
        scanned += 1
        if cover[v] == 0:
            _succeed(solution, forest, first, v, NONE)
            return True
        forest.work[0] += graph.first_arc[v + 1] - graph.first_arc[v]
        for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
            j = graph.head[arc]
            if cover[v] + cover[j] != graph.weight[arc] or forest.label[j] == ODD:
                continue
            if forest.label[j] != OUTSIDE:
                _shrink(partner, forest, v, j)
            elif partner[j] == NONE or is_on_cycle(partner, j):
                _succeed(solution, forest, first, v, j)
                return True
            else:
                forest.label[j], forest.parent[j] = ODD, v
                forest.blossom[partner[j]] = partner[j]
                _join(forest, partner[j], j, EVEN)
    return False


@inline
def _join(forest: Forest, v: int, odd: int, label: int) -> None:
    forest.label[v], forest.evens[forest.size[0]], forest.odds[forest.size[0]] = label, v, odd
    forest.size[0] += 1


@inline
def base_of(blossom: Array, v: int) -> int:
    """The base of the outermost blossom around an even vertex."""
    while blossom[v] != v:
        blossom[v] = blossom[blossom[v]]
        v = blossom[v]
    return v


@inline
def _base_above(partner: Array, forest: Forest, base: int) -> int:
    return NONE if partner[base] == NONE else base_of(forest.blossom, forest.parent[partner[base]])


@step
def _shrink(partner: Array, forest: Forest, u: int, v: int) -> None:
    """Shrink the blossom that the edge between two even vertices closes, if they are apart."""
    left, right = base_of(forest.blossom, u), base_of(forest.blossom, v)
    if left == right:
        return
    common = _common_base(partner, forest, left, right)
    for side in range(2):
        base = right if side else left
        while base != common:
            odd, above = partner[base], _base_above(partner, forest, base)
            forest.blossom[base] = forest.blossom[odd] = common
            forest.bridge[2 * odd], forest.bridge[2 * odd + 1] = u, v
            _join(forest, odd, odd, BRIDGED)
            base = above


@inline
def _common_base(partner: Array, forest: Forest, left: int, right: int) -> int:
    """Climb from both sides in turn, so that the cost is that of the blossom, not of the tree."""
    marked = 0
    while left == NONE or not forest.is_marked[left]:
        if left != NONE:
            forest.is_marked[left], forest.stack[marked] = True, left
            marked += 1
            left = _base_above(partner, forest, left)
        left, right = right, left
    for index in range(marked):
        forest.is_marked[forest.stack[index]] = False
    return left


@step
def _succeed(solution: Solution, forest: Forest, first: int, last: int, beyond: int) -> None:
    """Complement the even path from the root to `last`, match that to `beyond`, and fell."""
    partner, stack = solution.partner, forest.stack
    if beyond != NONE:
        expose(solution, beyond)
        touch(solution, beyond)
        partner[beyond] = last
    stack[0], stack[1], height = last, beyond, 2
    while height > 0:
        height -= 2
        v = stack[height]
        touch(solution, v)
        old, partner[v] = partner[v], stack[height + 1]
        if old == NONE or partner[old] != v:
            continue
        if forest.label[v] == EVEN:
            touch(solution, old)
            partner[old] = forest.parent[old]
            stack[height], stack[height + 1] = forest.parent[old], old
            height += 2
        else:
            stack[height] = stack[height + 3] = forest.bridge[2 * v]
            stack[height + 1] = stack[height + 2] = forest.bridge[2 * v + 1]
            height += 4
    fell(forest, first)
