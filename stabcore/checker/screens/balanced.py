"""The conditions of `checker.balanced`. Kohlberg's criterion implies that each deal is balanced."""

from typing import NamedTuple

import numpy as np

from stabcore.checker.screens.common import conditions
from stabcore.checker.screens.common.claims import Claims
from stabcore.checker.screens.common.lookup import leader_of
from stabcore.checker.screens.common.numbers import Numbers
from stabcore.checker.screens.common.units import Unit
from stabcore.jit import Array, indices, inline, kernel


class _Arcs(NamedTuple):
    """By rising slack, each beside its mirror image. The ends are merged as the check goes on."""

    tail: Array
    head: Array
    level_start: Array  # the arcs of one slack are a level


class _Reach(NamedTuple):
    """A search along the arcs of one level, or against them."""

    first_arc: Array  # by node, or -1
    next_arc: Array  # by arc, or -1
    origin: Array  # by node: where the search that reached it began
    stack: Array


def screen(claims: Claims) -> None:
    unit = Unit(claims, conditions.values_of(claims, "balanced_cover"))
    outcome = conditions.stabilized_outcome(claims, "deals", "balanced_cover", unit)
    listed = claims["payoffs"].items()
    vertices = conditions.each_kept_vertex(claims, listed, outcome.is_kept)
    unit.require_nearest(listed["value"], outcome.y[vertices])

    # Each graph has a root of its own, after all the vertices. It stands for those without a deal.
    mate, count = outcome.mate, len(claims.vertices)
    root = count + claims.vertices.graph()
    node, mirror = np.where(mate >= 0, np.arange(count), root), np.where(mate >= 0, mate, root)
    source, target, _ = claims.ends
    edges, matched = np.flatnonzero(outcome.stays & (mate[source] != target)), mate >= 0
    slack = outcome.y.slack(claims.ends, unit.weights)[edges].followed_by(outcome.y[matched])
    these, those = source[edges], target[edges]
    tails = np.append(node[these], node[matched]), np.append(node[those], root[matched])
    heads = np.append(mirror[those], root[matched]), np.append(mirror[these], mirror[matched])
    is_at_fault = _off_cycles(slack, tails, heads, count + len(claims.graphs))
    claims.vertices.require(~is_at_fault[:count])
    claims.require(~is_at_fault[count:])


def _off_cycles(
    slack: Numbers, tails: tuple[Array, Array], heads: tuple[Array, Array], nodes: int
) -> Array:
    """Mark a node of each graph in which an arc is on no cycle of arcs that have no more slack."""
    order = slack.order()
    rises = np.flatnonzero(slack[order[1:]] != slack[order[:-1]]) + 1
    arcs = _Arcs(
        tail=np.stack(tails, axis=1, dtype=np.int32)[order].ravel(),
        head=np.stack(heads, axis=1, dtype=np.int32)[order].ravel(),
        level_start=2 * np.concatenate([[0], rises, [len(order)]]),
    )
    along, against = (
        _Reach(
            first_arc=indices(nodes),
            next_arc=indices(len(arcs.tail)),
            origin=indices(nodes),
            stack=indices(nodes),
        )
        for _ in range(2)
    )
    is_at_fault = np.zeros(nodes, bool)
    _check_levels(arcs, np.arange(nodes, dtype=np.int32), along, against, is_at_fault)
    return is_at_fault


@kernel
def _check_levels(
    arcs: _Arcs, leader: Array, along: _Reach, against: _Reach, is_at_fault: Array
) -> None:
    """An arc is on a cycle if one node reaches both its ends, and is reached from both."""
    for level in range(len(arcs.level_start) - 1):
        first = stop = arcs.level_start[level]
        for arc in range(first, arcs.level_start[level + 1]):
            tail, head = leader_of(leader, arcs.tail[arc]), leader_of(leader, arcs.head[arc])
            if tail != head:
                arcs.tail[stop], arcs.head[stop] = tail, head
                stop += 1
        tails, heads = arcs.tail[first:stop], arcs.head[first:stop]
        _search(tails, heads, tails, along)
        _search(heads, tails, tails, against)
        for arc in range(len(tails)):
            origin = along.origin[tails[arc]]
            for end in (tails[arc], heads[arc]):
                is_at_fault[end] |= along.origin[end] != origin or against.origin[end] != origin
                leader[end] = along.origin[end]


@inline
def _search(tails: Array, heads: Array, starts: Array, reach: _Reach) -> None:
    for arc in range(len(tails)):
        for end in (tails[arc], heads[arc]):
            reach.first_arc[end] = reach.origin[end] = -1
    for arc in range(len(tails)):
        reach.next_arc[arc], reach.first_arc[tails[arc]] = reach.first_arc[tails[arc]], arc
    for at in range(len(starts)):
        start = starts[at]
        if reach.origin[start] >= 0:
            continue
        reach.origin[start], reach.stack[0], height = start, start, 1
        while height > 0:
            height -= 1
            arc = reach.first_arc[reach.stack[height]]
            while arc >= 0:
                if reach.origin[heads[arc]] < 0:
                    reach.origin[heads[arc]], reach.stack[height] = start, heads[arc]
                    height += 1
                arc = reach.next_arc[arc]
