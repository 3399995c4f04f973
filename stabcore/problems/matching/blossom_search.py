"""The events of Edmonds' weighted matching algorithm, in the order of time.

All trees grow at once, so that they meet halfway. Their roots start with even y, and tight edges
keep that parity, so halving the slack between two even vertices is exact. The events are:

    0 … n − 1     y reaches 0 at this even vertex, or an edge to this outside vertex becomes tight
    n … 2n − 1    z reaches 0 at this odd blossom
    2n …          this arc between two even vertices becomes tight

An event's key is never later than its true time, and it is checked again when it comes up.
"""

from stabcore.jit import Array, Number, inline, step
from stabcore.kernels.graph import NONE, Graph, find_arc
from stabcore.kernels.heap import clear, discard, offer, pop
from stabcore.problems.matching.blossom_forest import (
    Trees,
    augment,
    enqueue,
    expand,
    extend,
    shrink,
)
from stabcore.problems.matching.blossoms import EVEN, ODD, OUTSIDE, Blossoms, outermost


@step
def grow(
    graph: Graph, partner: Array, cover: Array, blossoms: Blossoms, trees: Trees, standing: int
) -> None:
    """Go on until each planted root is matched, or another vertex with y = 0 is exposed instead."""
    n = len(partner)
    while standing > 0:
        for index in range(trees.queued[0]):
            v = trees.queue[index]
            if blossoms.label[blossoms.group[v]] == EVEN:
                _offer_from(graph, cover, blossoms, trees, v)
            else:
                _offer_to(graph, cover, blossoms, trees, v)
        trees.queued[0] = 0
        event, now = pop(trees.heap)
        if event < n:
            standing -= _at_vertex(graph, partner, cover, blossoms, trees, event, now)
        elif event < 2 * n:
            _at_blossom(cover, blossoms, trees, event, now)
        else:
            standing -= _at_arc(graph, partner, cover, blossoms, trees, event, now)
    trees.queued[0] = 0
    clear(trees.heap)


@inline
def _level(blossoms: Blossoms, cover: Array, v: int) -> Number:
    """y at an outside vertex, and y + time at an even one."""
    return cover[v] + blossoms.offset[blossoms.group[v]]


@inline
def _first_arc_event(graph: Graph) -> int:
    """An arc's event is this plus the arc."""
    return int(2 * (len(graph.first_arc) - 1) - graph.first_arc[0])


@inline
def _offer_from(graph: Graph, cover: Array, blossoms: Blossoms, trees: Trees, v: int) -> None:
    level, own = _level(blossoms, cover, v), blossoms.group[v]
    discard(trees.heap, v)
    deadline = trees.deadline[trees.root[own]]
    if level <= deadline:
        deadline = trees.deadline[trees.root[own]] = level
        offer(trees.heap, v, level)
    for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
        j = graph.head[arc]
        group = blossoms.group[j]
        if group == own or blossoms.label[group] == ODD:
            continue
        time, event = level - graph.weight[arc] + _level(blossoms, cover, j), j
        if blossoms.label[group] == EVEN:
            time, event = time >> 1, _first_arc_event(graph) + arc
        if time < deadline and offer(trees.heap, event, time):
            trees.tail[event] = v


@step
def _offer_to(graph: Graph, cover: Array, blossoms: Blossoms, trees: Trees, j: int) -> None:
    discard(trees.heap, j)
    for arc in range(graph.first_arc[j], graph.first_arc[j + 1]):
        v = graph.head[arc]
        if blossoms.label[blossoms.group[v]] == EVEN:
            time = _level(blossoms, cover, v) - graph.weight[arc] + _level(blossoms, cover, j)
            if offer(trees.heap, j, time):
                trees.tail[j] = v


@inline
def _at_vertex(
    graph: Graph,
    partner: Array,
    cover: Array,
    blossoms: Blossoms,
    trees: Trees,
    j: int,
    now: Number,
) -> int:
    """Like `_at_arc`, this returns how many trees it dissolved."""
    label = blossoms.label[blossoms.group[j]]
    if label != OUTSIDE:
        return augment(partner, blossoms, trees, j, NONE, now) if label == EVEN else 0
    v = trees.tail[j]
    slack = _level(blossoms, cover, v) + _level(blossoms, cover, j) - now
    if blossoms.label[blossoms.group[v]] != EVEN or slack != graph.weight[find_arc(graph, v, j)]:
        _offer_to(graph, cover, blossoms, trees, j)
    elif partner[blossoms.base[outermost(blossoms, j)]] != NONE:
        extend(partner, blossoms, trees, v, j, now)
    else:
        augment(partner, blossoms, trees, j, v, now)
        enqueue(blossoms, trees, j)  # it stays outside, and other trees may reach it too
        return augment(partner, blossoms, trees, v, j, now)
    return 0


@inline
def _at_blossom(cover: Array, blossoms: Blossoms, trees: Trees, blossom: int, now: Number) -> None:
    if blossoms.parent[blossom] == NONE and blossoms.label[blossoms.leader[blossom]] == ODD:
        if blossoms.dual[blossom] >> 1 > now:
            offer(trees.heap, blossom, blossoms.dual[blossom] >> 1)
        else:
            expand(cover, blossoms, trees, blossom, now)


@inline
def _at_arc(
    graph: Graph,
    partner: Array,
    cover: Array,
    blossoms: Blossoms,
    trees: Trees,
    event: int,
    now: Number,
) -> int:
    arc = event - _first_arc_event(graph)
    u, v = trees.tail[event], graph.head[arc]
    left, right = blossoms.group[u], blossoms.group[v]
    if left == right or blossoms.label[left] != EVEN or blossoms.label[right] != EVEN:
        return 0
    time = (_level(blossoms, cover, u) - graph.weight[arc] + _level(blossoms, cover, v)) >> 1
    if time > now:
        offer(trees.heap, event, time)
    elif trees.root[left] == trees.root[right]:
        shrink(partner, cover, blossoms, trees, u, v, now)
    else:
        dissolved = augment(partner, blossoms, trees, u, v, now)
        return dissolved + augment(partner, blossoms, trees, v, u, now)
    return 0
