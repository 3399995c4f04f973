"""The nucleolus of each graph of a batch, as the minimum balancing of its digraph of slack.

A node's potential is added to its payoff. The balancing potentials are unique and the digraph is
its own mirror image, so mates get opposite ones, and each deal stays split exactly. The least slack
out of u is y_u − α_u, for its outside option α_u, and the least into u is the same for u's mate. So
the outcome is also balanced in Kleinberg and Tardos' sense.
"""

from typing import NamedTuple

from stabcore.jit import Array, Number, inline, kernel
from stabcore.kernels.graph import NONE
from stabcore.kernels.heap import clear
from stabcore.kernels.slack import Digraph, FreePart, Ways, digraph_at, find_ways, gather, is_pinned
from stabcore.problems.balanced.min_balance import (
    LOOSE,
    SCALE,
    WORK,
    Sweep,
    advance,
    begin,
    is_running,
)
from stabcore.problems.balanced.tree import GroupTree, plant


class Shares(NamedTuple):
    numerator: Array  # by vertex
    denominator: Array  # by vertex; 1 at first
    is_outgrown: Array  # by graph: its numbers need a greater width, and its shares mean nothing


class Balancer(NamedTuple):
    ways: Ways
    part: FreePart
    tree: GroupTree
    sweep: Sweep  # shares its nodes with `part`
    mirror_sweep: Sweep
    largest: Array  # one entry: the greatest number of the width, or UNLIMITED


@kernel
def balance(vertex_start: Array, digraphs: Digraph, shares: Shares, balancer: Balancer) -> None:
    for index in range(len(vertex_start) - 1):
        start, stop = vertex_start[index], vertex_start[index + 1]
        shares.is_outgrown[index] = not _balance_graph(
            digraph_at(digraphs, vertex_start, index),
            shares.numerator[start:stop],
            shares.denominator[start:stop],
            balancer,
        )


@inline
def _balance_graph(
    digraph: Digraph, numerator: Array, denominator: Array, balancer: Balancer
) -> bool:
    """Apart, a part does not carry the denominators of the others. False after an overflow."""
    ways, part, tree, mate = balancer.ways, balancer.part, balancer.tree, digraph.mate
    clear(balancer.sweep.heap)
    plant(digraph, ways, find_ways(digraph, ways, balancer.sweep.heap), tree)
    for v in range(len(mate)):
        part.is_seen[v], numerator[v] = False, digraph.payoff[v]
    for start in range(len(mate)):
        if mate[start] == NONE or part.is_seen[start] or is_pinned(digraph, ways, start):
            continue
        size, is_side = gather(digraph, ways, part, start)
        sweep = _race(digraph, balancer, size, is_side, balancer.largest[0])
        if sweep.counts[LOOSE] > 0:
            return False
        scale = sweep.numbers[SCALE]
        for index in range(size):
            v = sweep.nodes[index]
            numerator[v] = digraph.payoff[v] * scale + tree.base[v]
            numerator[mate[v]] = digraph.payoff[mate[v]] * scale - tree.base[v]
            denominator[v] = denominator[mate[v]] = scale
    return True


@inline
def _race(digraph: Digraph, balancer: Balancer, size: int, is_side: bool, largest: Number) -> Sweep:
    """Run a part's sweep until it stops, and return it, or its mirror image if that stops first.

    Either side of a bipartite market decides the other. One side's tree can be a long chain, which
    every cycle moves in full, while the other's stays flat. So they take turns by the work done.
    """
    tree, sweep, mirror = balancer.tree, balancer.sweep, balancer.mirror_sweep
    begin(digraph, tree, sweep, size, largest)
    if is_side:
        for index in range(size):
            mirror.nodes[index] = digraph.mate[sweep.nodes[index]]
        begin(digraph, tree, mirror, size, largest)
    while is_running(sweep):
        if is_side and mirror.counts[WORK] < sweep.counts[WORK]:
            sweep, mirror = mirror, sweep
        advance(digraph, tree, sweep)
    return sweep
