"""The conditions of `checker.core`."""

from typing import NamedTuple

import numpy as np

from stabcore.checker.screens.common import conditions
from stabcore.checker.screens.common.claims import Cells, Claims
from stabcore.checker.screens.common.conditions import StableOutcome
from stabcore.checker.screens.common.lookup import Ends
from stabcore.checker.screens.common.numbers import Numbers
from stabcore.checker.screens.common.units import Unit
from stabcore.jit import Array, indices, kernel


class _Incidence(NamedTuple):
    """The edges of G∖S at each vertex, as lists of arcs. Edge e has the arcs 2e and 2e + 1."""

    first_arc: Array  # by vertex, or -1
    next_arc: Array  # by arc, or -1
    head: Array  # by arc
    weight: Array  # by edge
    mate: Array  # by vertex, or -1


def screen(claims: Claims) -> None:
    moved = claims["core_moves"].items().items()
    covers = (conditions.values_of(claims, column) for column in ("core_cover", "core_low"))
    unit = Unit(claims, *covers, moved["value"])
    outcome = conditions.stabilized_outcome(claims, "core_deals", "core_cover", unit)
    y, mate = outcome.y, outcome.mate
    low = conditions.cover(claims, "core_low", unit, among=outcome.is_kept)
    high = (y + (y - low)[np.maximum(mate, 0)]) * (mate >= 0)
    listed = claims["core_ranges"].items()
    vertices = conditions.each_kept_vertex(claims, listed, outcome.is_kept)
    unit.require_nearest(listed["low"], low[vertices])
    unit.require_nearest(listed["high"], high[vertices])

    largest = 2 * high.bound  # of any sum in the kernels
    incidence = _Incidence(
        first_arc=indices(len(mate), -1),
        next_arc=indices(2 * len(claims.edges)),
        head=indices(2 * len(claims.edges)),
        weight=unit.weights.with_room_for(largest),
        mate=mate,
    )
    _link(claims.ends, outcome.stays, incidence)

    losers, payoffs = moved["vertex"].vertices(), unit.read(moved["value"])
    moved.require((payoffs >= 0) & (payoffs < y[losers]))
    base, holds = y.with_room_for(largest), np.empty(len(moved), bool)
    moves = moved.list_start, losers, payoffs.with_room_for(largest)
    _try_moves(incidence, *moves, base, base.copy(), holds)
    moved.require(holds)
    is_met = low == y
    is_met[losers[payoffs == low[losers]]] = True
    claims.vertices.require(is_met)

    is_bounded = low == 0
    is_bounded[_bounded_by_walks(claims, claims["core_walks"].items(), outcome, unit, low)] = True
    bounds = low.with_room_for(largest), high.with_room_for(largest)
    _pass_bounds_on(incidence, *bounds, is_bounded, indices(len(mate)))
    claims.vertices.require(is_bounded)


def _bounded_by_walks(
    claims: Claims, walks: Cells, outcome: StableOutcome, unit: Unit, low: Numbers
) -> Array:
    """The first vertex of each walk, which gains twice its least payoff."""
    visits = walks.items()
    start, vertices = visits.list_start, visits.vertices()
    walks.require((np.diff(start) >= 2) & (np.diff(start) % 2 == 0))
    first = vertices[start[:-1]]
    walks.require(first == vertices[start[1:] - 1])
    visits.require(outcome.is_kept[vertices])
    is_reached = np.ones(len(vertices), bool)
    is_reached[start[:-1]] = False
    steps, arrivals = visits.only(is_reached), np.flatnonzero(is_reached)
    tail, head = vertices[arrivals - 1], vertices[arrivals]
    is_second = arrivals % 2 == 0  # every walk starts at an even entry
    steps.require(~is_second | (outcome.mate[tail] == head))
    gains = unit.weights[claims.edges_between(steps, tail, head)] * np.where(is_second, -1, 1)
    walks.require(gains.sums(start - np.arange(len(start))) == low[first] * 2)
    return first


@kernel
def _link(ends: Ends, stays: Array, incidence: _Incidence) -> None:
    first_arc, next_arc, head = incidence.first_arc, incidence.next_arc, incidence.head
    for edge in range(len(stays)):
        if stays[edge]:
            u, v = ends.source[edge], ends.target[edge]
            head[2 * edge], next_arc[2 * edge], first_arc[u] = v, first_arc[u], 2 * edge
            head[2 * edge + 1], next_arc[2 * edge + 1], first_arc[v] = u, first_arc[v], 2 * edge + 1


@kernel
def _try_moves(
    incidence: _Incidence,
    start: Array,
    losers: Array,
    payoffs: Array,
    base: Array,
    y: Array,
    holds: Array,
) -> None:
    """Make each move in `y`, and take it back. A loser was paid, so it has a mate."""
    mate = incidence.mate
    for move in range(len(start) - 1):
        for at in range(start[move], start[move + 1]):
            v = losers[at]
            holds[at] = y[v] == base[v]  # or else the move names this deal twice
            y[v], y[mate[v]] = payoffs[at], base[mate[v]] + base[v] - payoffs[at]
        for at in range(start[move], start[move + 1]):
            arc = incidence.first_arc[losers[at]]
            while arc >= 0:
                if payoffs[at] + y[incidence.head[arc]] < incidence.weight[arc >> 1]:
                    holds[at] = False
                arc = incidence.next_arc[arc]
        for at in range(start[move], start[move + 1]):
            v = losers[at]
            y[v], y[mate[v]] = base[v], base[mate[v]]


@kernel
def _pass_bounds_on(
    incidence: _Incidence, low: Array, high: Array, is_bounded: Array, stack: Array
) -> None:
    height = 0
    for v in range(len(is_bounded)):
        if is_bounded[v]:
            stack[height] = v
            height += 1
    while height > 0:
        height -= 1
        k = stack[height] if incidence.mate[stack[height]] < 0 else incidence.mate[stack[height]]
        arc = incidence.first_arc[k]
        while arc >= 0:
            v = incidence.head[arc]
            if not is_bounded[v] and low[v] + high[k] == incidence.weight[arc >> 1]:
                is_bounded[v], stack[height] = True, v
                height += 1
            arc = incidence.next_arc[arc]
