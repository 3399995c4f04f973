"""Minimum balancing of a digraph, after Young, Tarjan and Orlin (1991), in exact integers.

Potentials p give an arc the slack p(tail) + cost − p(head). They balance the digraph if, for every
set of nodes, the least slack that enters it equals the least that leaves it. With p = 0 at the
root, such potentials are unique.

Take λ off every cost, and follow the tree of shortest paths from the root as λ grows from 0. An arc
whose slack falls to λ either replaces a tree arc or closes a cycle. No potentials can give all of
that cycle more slack, so its nodes become a group, which moves as one from then on. Once the root's
group holds every node, the potentials are balanced. Each move makes a node deeper, and only the
fewer than n cycles make it shallower, so the number of moves is polynomial.

With W the dearest deal, λ and the potentials stay within W, and so a base within (n + 1)W.
"""

from typing import NamedTuple

import numpy as np

from stabcore.jit import Array, Number, Width, indices, inline, narrow, step
from stabcore.kernels.heap import Heap, clear, has_key_below, new_heap, offer, pop
from stabcore.kernels.slack import ROOT, Digraph
from stabcore.problems.balanced.tree import (
    GroupTree,
    attach,
    depth_below_parent,
    detach,
    group_above,
    subtree,
)

UNLIMITED = -1
_GOLDEN = 2654435769  # 2**32 over the golden ratio
# The entries of `Sweep.counts`, and of `Sweep.numbers`.
SIZE, LOOSE, WORK, _BITS = range(4)
SCALE, ROOM = range(2)


class Sweep(NamedTuple):
    """The balancing of one part. Its bases and exits are all multiplied by the scale."""

    nodes: Array
    # The nodes, those of them outside the root's group, the steps so far, and the bits of size + 1.
    counts: Array
    # The scale, and by how much it can still be multiplied: 0 after an overflow, or UNLIMITED.
    numbers: Array
    heap: Heap  # the loose nodes, each no later than an arc into it, or its exit, runs out of slack


def new_sweep(vertices: int, width: Width) -> Sweep:
    return Sweep(
        indices(vertices), np.zeros(4, np.int64), np.empty(2, width), new_heap(vertices, width)
    )


@step
def begin(digraph: Digraph, tree: GroupTree, sweep: Sweep, size: int, largest: Number) -> None:
    """Start on the first nodes of `sweep.nodes`. No number may pass `largest`, or UNLIMITED."""
    bits, dearest = 1, digraph.payoff[sweep.nodes[0]]
    while (size + 1) >> bits > 0:
        bits += 1
    for index in range(size):
        v = sweep.nodes[index]
        dearest = max(dearest, digraph.payoff[v] + digraph.payoff[digraph.mate[v]])
    sweep.counts[SIZE] = sweep.counts[LOOSE] = size
    sweep.counts[WORK], sweep.counts[_BITS] = 0, bits
    sweep.numbers[SCALE], sweep.numbers[ROOM] = 1, largest
    if largest != UNLIMITED:
        # A slack takes bits + 2 more than the dearest deal, and its key 3 · bits more again.
        for _ in range(4):
            sweep.numbers[ROOM] >>= bits + 1
        sweep.numbers[ROOM] //= dearest
    clear(sweep.heap)
    for index in range(size if is_running(sweep) else 0):
        _schedule_afresh(digraph, tree, sweep, sweep.nodes[index])


@inline
def is_running(sweep: Sweep) -> bool:
    return bool(sweep.counts[LOOSE] > 0 and sweep.numbers[ROOM] != 0)


@step
def advance(digraph: Digraph, tree: GroupTree, sweep: Sweep) -> None:
    """Look at the node that is due first, and make its move unless another comes sooner."""
    v, _ = pop(sweep.heap)
    sweep.counts[WORK] += 1
    if tree.depth[v] == 0:
        return
    slack, rate, tail = _next_event(digraph, tree, sweep.numbers[SCALE], v)
    key = _key(sweep, v, slack, rate)
    is_due = not has_key_below(sweep.heap, key)
    offer(sweep.heap, v, key)
    if not is_due:
        return
    # The arc closes a cycle if its head is rate − 1 groups above its tail.
    lowest, top = (tree.group[v], ROOT) if tail == ROOT else (tree.group[tail], tree.group[v])
    reached = lowest
    sweep.counts[WORK] += rate
    for _ in range(rate - 1):
        reached = group_above(tree, reached)
    if reached != top:
        detach(tree, top)
        attach(tree, top, tail)
        _deepen(digraph, tree, sweep, top, slack, rate)
        return
    factor = _make_divisible(tree, sweep, slack, rate)
    if factor > 0:
        _contract(digraph, tree, sweep, lowest, top, slack * factor // rate)


@step
def _next_event(
    digraph: Digraph, tree: GroupTree, scale: Number, v: int
) -> tuple[Number, int, int]:
    """Its time as slack / rate, and the tail of its arc, which is ROOT for the exit."""
    base, depth, group, mate = tree.base, tree.depth, tree.group, digraph.mate
    slack, rate, first = base[v] + tree.exit[v], depth[v] + 1, ROOT
    for arc in range(digraph.first_arc[mate[v]], digraph.first_arc[mate[v] + 1]):
        tail = mate[digraph.head[arc]]
        if depth[tail] >= depth[v] and group[tail] != group[v]:
            other_slack = base[tail] + digraph.cost[arc] * scale - base[v]
            other_rate = depth[tail] + 1 - depth[v]
            if other_slack * rate < slack * other_rate:
                slack, rate, first = other_slack, other_rate, tail
    return slack, rate, first


@inline
def _deepen(
    digraph: Digraph, tree: GroupTree, sweep: Sweep, top: int, slack: Number, rate: int
) -> None:
    """A group has a deeper parent, so the arcs out of its subtree run out of slack sooner."""
    base, depth, group = tree.base, tree.depth, tree.group
    moved = subtree(tree, top)
    sweep.counts[WORK] += len(moved)
    for index in range(len(moved)):
        base[moved[index]] += slack
        depth[moved[index]] += rate
    for index in range(len(moved)):
        v = moved[index]
        _schedule(sweep, v, base[v] + tree.exit[v], depth[v] + 1)
        for arc in range(digraph.first_arc[v], digraph.first_arc[v + 1]):
            head = digraph.head[arc]
            if 0 < depth[head] <= depth[v] and group[head] != group[v]:
                left = base[v] + digraph.cost[arc] * sweep.numbers[SCALE] - base[head]
                _schedule(sweep, head, left, depth[v] + 1 - depth[head])


@inline
def _contract(
    digraph: Digraph, tree: GroupTree, sweep: Sweep, lowest: int, top: int, time: Number
) -> None:
    """Merge the groups from `lowest` up into `top`, at their present potentials."""
    group = highest = lowest
    while group != top:
        highest, group = group, group_above(tree, group)
        tree.group[highest] = top
    moved = subtree(tree, highest)
    sweep.counts[WORK] += len(moved)
    for index in range(len(moved)):
        v = moved[index]
        if tree.group[v] != top:
            tree.group[v] = tree.group[tree.group[v]]
        depth = depth_below_parent(tree, v)
        tree.base[v] -= time * (tree.depth[v] - depth)
        tree.depth[v] = depth
    for index in range(len(moved)):
        if tree.depth[moved[index]] == 0:
            _become_exit(digraph, tree, sweep, moved[index])
        else:
            _schedule_afresh(digraph, tree, sweep, moved[index])


@inline
def _become_exit(digraph: Digraph, tree: GroupTree, sweep: Sweep, v: int) -> None:
    """The node has joined the root's group, so an arc into it is a way to the root."""
    sweep.counts[LOOSE] -= 1
    mirror = digraph.mate[v]
    for arc in range(digraph.first_arc[mirror], digraph.first_arc[mirror + 1]):
        tail = digraph.mate[digraph.head[arc]]
        if tree.depth[tail] > 0:
            cost = digraph.cost[arc] * sweep.numbers[SCALE] - tree.base[v]
            if cost < tree.exit[tail]:
                tree.exit[tail] = cost
                _schedule(sweep, tail, tree.base[tail] + cost, tree.depth[tail] + 1)


@inline
def _schedule_afresh(digraph: Digraph, tree: GroupTree, sweep: Sweep, v: int) -> None:
    slack, rate, _ = _next_event(digraph, tree, sweep.numbers[SCALE], v)
    _schedule(sweep, v, slack, rate)


@step
def _schedule(sweep: Sweep, v: int, slack: Number, rate: int) -> None:
    offer(sweep.heap, v, _key(sweep, v, slack, rate))


@inline
def _key(sweep: Sweep, v: int, slack: Number, rate: int) -> Number:
    """The time slack / rate, to enough bits that times keep their order.

    The lowest bits scatter ties, so that a chain of them is joined in halves, not node by node.
    """
    bits = sweep.counts[_BITS]
    scatter = ((v * _GOLDEN) & 0xFFFFFFFF) >> (32 - bits)
    return (((slack << (2 * bits)) // rate) << bits) + scatter


@inline
def _make_divisible(tree: GroupTree, sweep: Sweep, slack: Number, rate: int) -> int:
    """Multiply all by a factor that makes slack / rate whole. Returns it, or 0 on overflow."""
    common, rest = rate, narrow(slack % rate)
    while rest > 0:
        common, rest = rest, common % rest
    needed = factor = rate // common
    if needed == 1:
        return 1
    if sweep.numbers[ROOM] == UNLIMITED:
        # No width keeps this rare, but squaring the power of the factor in the scale does.
        scale = sweep.numbers[SCALE]
        while scale % needed == 0:
            scale, factor = scale // needed, factor * needed
    else:
        sweep.numbers[ROOM] //= factor
        if sweep.numbers[ROOM] == 0:
            return 0
    sweep.numbers[SCALE] *= factor
    for index in range(sweep.counts[SIZE]):
        tree.base[sweep.nodes[index]] *= factor
        tree.exit[sweep.nodes[index]] *= factor
    keys, bits = sweep.heap.key, sweep.counts[_BITS]
    for slot in range(sweep.heap.size[0]):
        keys[slot] += ((keys[slot] >> bits) * (factor - 1)) << bits
    return factor
