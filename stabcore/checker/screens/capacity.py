"""The conditions of `checker.capacity`."""

import numpy as np

from stabcore.checker.screens.common import conditions
from stabcore.checker.screens.common.claims import Claims
from stabcore.checker.screens.common.lookup import components
from stabcore.checker.screens.common.units import Unit
from stabcore.jit import Array


def screen(claims: Claims) -> None:
    unit = Unit(claims, conditions.values_of(claims, "capacity_cover"))
    capacity, y = claims.batch.players.capacity, conditions.cover(claims, "capacity_cover", unit)
    is_usable = (unit.weights > 0) & conditions.edges_without(claims, capacity == 0)
    slack = y.slack(claims.ends, unit.weights)
    signs = slack.compare(0)
    is_short, is_tight = is_usable & (signs < 0), is_usable & (signs == 0)
    bound = (y * capacity).sums(claims.vertices.start)
    bound -= slack[is_short].sums(claims.edges.only(is_short).start)

    whole, halves, deals = (
        claims[f"capacity_{name}"].items() for name in ("whole_edges", "half_edges", "deals")
    )
    whole_edges, half_edges, deal_edges = whole.edges(), halves.edges(), deals.edges()
    conditions.distinct_edges(claims, np.concatenate([whole_edges, half_edges]))
    doubled_load = 2 * _degrees(claims, whole_edges) + _degrees(claims, half_edges)
    claims.vertices.require(doubled_load <= 2 * capacity)
    left_for_halves = bound - unit.weights[whole_edges].sums(whole.start)
    claims.require(unit.weights[half_edges].sums(halves.start) == left_for_halves * 2)
    unit.require_nearest("capacity_nu_f", bound)

    is_reduced = conditions.vertex_set(claims, "capacity_stabilizer")
    conditions.distinct_edges(claims, deal_edges)
    claims.vertices.require(_degrees(claims, deal_edges) <= capacity - is_reduced)
    lost = y[is_reduced].sums(claims.vertices.only(is_reduced).start)
    claims.require(unit.weights[deal_edges].sums(deals.start) == bound - lost)

    reductions = claims.vertices.count(is_reduced)
    room = capacity - _degrees(claims, np.flatnonzero(is_short))
    claims.require(_reductions_needed(claims, room, y > 0, is_tight) == reductions)
    claims.expect("capacity_stable", reductions == 0)


def _degrees(claims: Claims, edges: Array) -> Array:
    ends = np.concatenate([claims.ends.source.take(edges), claims.ends.target.take(edges)])
    return np.bincount(ends, minlength=len(claims.vertices))


def _reductions_needed(claims: Claims, room: Array, is_paid: Array, is_tight: Array) -> Array:
    in_barrier = conditions.vertex_set(claims, "capacity_barrier")
    is_enclosed = conditions.vertex_set(claims, "capacity_enclosed")
    claims.vertices.require(~is_enclosed | (is_paid & ~in_barrier))

    tight = np.flatnonzero(is_tight & conditions.edges_without(claims, in_barrier))
    meets_enclosed = ~conditions.edges_without(claims, is_enclosed)[tight]
    outer_degree = _degrees(claims, tight[meets_enclosed])
    leader = components(claims.ends, tight[~meets_enclosed])
    odd_members = leader[(room + outer_degree) % 2 == 1]
    counts = np.bincount(odd_members, minlength=len(leader)) % 2 == 1
    counts[leader[~is_paid | in_barrier | is_enclosed]] = False
    by_vertex = counts - in_barrier * room + is_enclosed * (room - outer_degree)
    return np.diff(np.append(0, np.cumsum(by_vertex))[claims.vertices.start])
