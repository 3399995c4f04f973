"""How much each player can lose in a stable outcome, and the proofs.

In the digraph of slack, a loss δ at u makes each node v lose δ − dist(u, v). It must not reach the
root, nor u's mate, who gains δ. So u can lose the lesser of dist(u, root) and dist(u, mate) / 2.
`ways.length` starts as the first. Where a search finds that the second is less, it falls to that,
and is passed on: a node can lose no more than an arc's cost beyond what its head can.

A *move* is a stable outcome, given by the nodes that lose in it. One move serves as many nodes as
it can, since a move for each would often take quadratic room.
"""

from typing import NamedTuple

import numpy as np

from stabcore.jit import Array, Number, Width, indices, inline, kernel, step
from stabcore.kernels.graph import NONE
from stabcore.kernels.heap import Heap, clear, has_key_below, new_heap, offer, pop
from stabcore.kernels.slack import (
    Digraph,
    FreePart,
    Ways,
    digraph_at,
    find_ways,
    gather,
    is_pinned,
    shorten_ways,
)
from stabcore.problems.core.proofs import LISTS, Log, append, end_list

_MOST_WASTE = 4  # a move is closed once failed searches have cost this many times the others


class Ranges(NamedTuple):
    low: Array  # by vertex
    high: Array
    walks: Log  # each bounds the payoff of the vertex at which it starts and ends
    moves: Log  # with what each node that loses is left with


class Dijkstra(NamedTuple):
    """Dijkstra's search from one node, and the open move that it may join."""

    heap: Heap
    distance: Array  # by settled node
    parent: Array  # by settled node
    is_settled: Array  # by node; false between searches
    settled: Array  # in order
    path: Array  # room for a list of nodes
    loss: Array  # by node: in the open move
    losers: Array  # the nodes with a loss in the open move
    greatest_loss: Array  # by node: in any move


def new_search(vertices: int, width: Width) -> Dijkstra:
    return Dijkstra(
        heap=new_heap(vertices, width),
        distance=np.empty(vertices, width),
        parent=indices(vertices),
        is_settled=np.zeros(vertices, bool),
        settled=indices(vertices),
        path=indices(vertices),
        loss=np.empty(vertices, width),
        losers=indices(vertices),
        greatest_loss=np.empty(vertices, width),
    )


@kernel
def find_ranges(
    vertex_start: Array,
    digraphs: Digraph,
    ranges: Ranges,
    ways: Ways,
    part: FreePart,
    search: Dijkstra,
) -> None:
    for index in range(len(vertex_start) - 1):
        digraph, first = digraph_at(digraphs, vertex_start, index), vertex_start[index]
        mate = digraph.mate
        find_ways(digraph, ways, search.heap)
        for v in range(len(mate)):
            part.is_seen[v], search.loss[v], search.greatest_loss[v] = False, 0, 0
        for v in range(len(mate)):
            if mate[v] != NONE and not part.is_seen[v] and not is_pinned(digraph, ways, v):
                size, is_side = gather(digraph, ways, part, v)
                if is_side:
                    _move_both_sides(digraph, ways, part.nodes[0:size], ranges.moves)
                else:
                    _move_in_turn(digraph, ways, part.nodes[0:size], search, ranges)
        for v in range(len(mate)):
            gain = 0 if mate[v] == NONE else ways.length[mate[v]]
            ranges.low[first + v] = digraph.payoff[v] - ways.length[v]
            ranges.high[first + v] = digraph.payoff[v] + gain
        ranges.walks.graph_start[index + 1] = ranges.walks.counts[LISTS]
        ranges.moves.graph_start[index + 1] = ranges.moves.counts[LISTS]


@inline
def _move_both_sides(digraph: Digraph, ways: Ways, side: Array, moves: Log) -> None:
    """In a bipartite market no way leads to a mate, and all of one side can lose at once."""
    for is_mirrored in (False, True):
        for index in range(len(side)):
            v = digraph.mate[side[index]] if is_mirrored else side[index]
            if ways.length[v] > 0:
                append(moves, v, digraph.payoff[v] - ways.length[v])
        end_list(moves)


@inline
def _move_in_turn(
    digraph: Digraph, ways: Ways, queue: Array, search: Dijkstra, ranges: Ranges
) -> None:
    """Let each node join the open move, or else wait for another. The queue is a ring."""
    waiting, turn = len(queue), 0
    while waiting > 0:
        untried, losers, useful, wasted = waiting, 0, 0, 0
        while untried > 0 and wasted <= _MOST_WASTE * useful:
            u = queue[turn % len(queue)]
            turn, untried, waiting = turn + 1, untried - 1, waiting - 1
            if search.greatest_loss[u] == ways.length[u]:
                continue
            settled, does_fit = _search(digraph, ways, search, u, ranges.walks)
            if does_fit:
                losers = _join_move(search, settled, ways.length[u], losers)
                useful += settled
            else:
                queue[(turn + waiting) % len(queue)] = u
                waiting, wasted = waiting + 1, wasted + settled
        for index in range(losers):
            v = search.losers[index]
            append(ranges.moves, v, digraph.payoff[v] - search.loss[v])
            search.loss[v] = 0
        end_list(ranges.moves)


@step
def _search(digraph: Digraph, ways: Ways, search: Dijkstra, u: int, walks: Log) -> tuple[int, bool]:
    """Find all that u can lose. Returns the nodes settled, and whether that fits the open move.

    A way to u's mate is found at its middle, where it meets its mirror image. The search passes
    over a node that already loses enough, since so do those beyond it.
    """
    mate, distance, loss = digraph.mate, search.distance, search.loss
    most, left, right = ways.length[u], NONE, NONE
    count, does_fit = 0, loss[mate[u]] == 0
    offer(search.heap, u, 0)
    while does_fit and has_key_below(search.heap, most):
        v, so_far = pop(search.heap)
        search.settled[count], search.is_settled[v], distance[v] = v, True, so_far
        count += 1
        for arc in range(digraph.first_arc[v], digraph.first_arc[v + 1]):
            head, further = digraph.head[arc], so_far + digraph.cost[arc]
            neighbour = mate[head]
            if search.is_settled[neighbour] and further + distance[neighbour] < 2 * most:
                most, left, right = (further + distance[neighbour]) >> 1, v, neighbour
            if loss[neighbour] > 0 and further < most + loss[neighbour]:
                does_fit = False
            is_needed = further + loss[head] < most and not search.is_settled[head]
            if is_needed and offer(search.heap, head, further):
                search.parent[head] = v
    clear(search.heap)
    for index in range(count):
        search.is_settled[search.settled[index]] = False
    if does_fit and left != NONE:
        # The two halves agree up to a fork. A bound there serves u, and all others that lead to it.
        fork = _fork(search, u, left, right)
        _write_walk(mate, search, fork, left, right, walks)
        ways.length[fork] = most - distance[fork]
        offer(search.heap, fork, ways.length[fork])
        shorten_ways(digraph, ways, search.heap)
    return max(count, 1), does_fit


@inline
def _join_move(search: Dijkstra, settled: int, most: Number, losers: int) -> int:
    """Add the losses of the last search to the open move. Returns its number of losers."""
    for index in range(settled):
        v = search.settled[index]
        loss = most - search.distance[v]
        if loss > search.loss[v]:
            if search.loss[v] == 0:
                search.losers[losers] = v
                losers += 1
            search.loss[v], search.greatest_loss[v] = loss, max(loss, search.greatest_loss[v])
    return losers


@inline
def _fork(search: Dijkstra, u: int, left: int, right: int) -> int:
    """The last node that the paths from u to two nodes share."""
    _mark_path(search, u, left, True)
    while not search.is_settled[right]:
        right = search.parent[right]
    _mark_path(search, u, left, False)
    return right


@inline
def _mark_path(search: Dijkstra, u: int, v: int, mark: bool) -> None:
    search.is_settled[u] = mark
    while v != u:
        search.is_settled[v], v = mark, search.parent[v]


@inline
def _write_walk(mate: Array, search: Dijkstra, u: int, left: int, right: int, walks: Log) -> None:
    """From u out to `left`, across its edge to `right`, and back to u."""
    steps, v = 0, left
    while v != u:
        search.path[steps] = v
        steps, v = steps + 1, search.parent[v]
    append(walks, u, 0)
    for index in range(steps - 1, -1, -1):
        append(walks, mate[search.path[index]], 0)
        append(walks, search.path[index], 0)
    v = right
    while v != u:
        append(walks, v, 0)
        append(walks, mate[v], 0)
        v = search.parent[v]
    append(walks, u, 0)
    end_list(walks)
