"""The conditions of `checker.forcing`, for an answer that carries no search proof."""

import numpy as np

from stabcore.checker.screens.common import conditions
from stabcore.checker.screens.common.claims import Claims
from stabcore.checker.screens.common.numbers import Numbers
from stabcore.checker.screens.common.units import Unit
from stabcore.jit import Array


def screen(claims: Claims) -> None:
    for column in ("forcing_conflicts", "forcing_proof"):
        claims.require_no_proof("forcing", column)
    is_feasible = claims["forcing_feasible"].values()
    claims.check_where(is_feasible, _feasible)
    claims.check_where(~is_feasible, _infeasible)


def _feasible(claims: Claims) -> None:
    unit = Unit(claims, conditions.values_of(claims, "forcing_cover"))
    for column in ("forcing_heavier_matching", "forcing_heavier_cycles"):
        claims.require(claims[column].items().count() == 0)
    given = conditions.given_matching(claims, "forcing_matching")
    is_removed = conditions.vertex_set(claims, "forcing_stabilizer")
    y = conditions.cover(claims, "forcing_cover", unit)
    stays = conditions.edges_without(claims, is_removed)
    slack_signs = conditions.require_stable(claims, given, y, unit.weights, stays)

    # Each removed vertex would outbid one that stays.
    short, outbids = np.flatnonzero(slack_signs < 0), np.zeros(len(is_removed), bool)
    source, target = claims.ends.source[short], claims.ends.target[short]
    outbids[source[~is_removed[target]]] = outbids[target[~is_removed[source]]] = True
    claims.vertices.require(outbids | ~is_removed)

    bound = _lower_bound(claims, given.mate, unit.weights)
    claims.expect("forcing_lower_bound", bound)
    claims.expect("forcing_optimal", claims.vertices.count(is_removed) == bound)


def _infeasible(claims: Claims) -> None:
    weights = Unit(claims).weights
    for column in ("forcing_stabilizer", "forcing_lower_bound", "forcing_optimal"):
        claims.require(claims[column].is_null())
    for column in ("forcing_cover", "forcing_walks"):
        claims.require(claims[column].items().count() == 0)
    given = conditions.given_matching(claims, "forcing_matching")
    heavier = conditions.matching(claims, "forcing_heavier_matching")
    cycles = conditions.odd_cycles(claims, "forcing_heavier_cycles", beside=heavier)
    lead = given.value(weights) - heavier.value(weights)
    claims.require(cycles.twice_value(weights) > lead * 2)
    claims.vertices.require((given.mate >= 0) | (heavier.mate < 0))
    cycles.members.require(given.mate[cycles.vertices] >= 0)


def _lower_bound(claims: Claims, mate: Array, weights: Numbers) -> Array:
    """The number of walks, which are valid and augment, and share no exposed end."""
    walks = claims["forcing_walks"].items()
    visits = walks.items()
    start, vertices = visits.list_start, visits.vertices()
    walks.require(np.diff(start) >= 2)
    first, last, before_last = (
        vertices[start[:-1]],
        vertices[start[1:] - 1],
        vertices[start[1:] - 2],
    )
    walks.require((mate[first] < 0) & ((mate[last] < 0) | (mate[last] == before_last)))
    conditions.distinct_vertices(claims, np.append(first, last[(mate[last] < 0) & (last != first)]))

    position = np.arange(len(vertices)) - np.repeat(start[:-1], np.diff(start))
    is_reached = position > 0
    steps, arrivals = visits.only(is_reached), np.flatnonzero(is_reached)
    tail, head = vertices[arrivals - 1], vertices[arrivals]
    is_matched = mate[tail] == head
    steps.require(is_matched == (position[arrivals] % 2 == 0))
    gains = weights[claims.edges_between(steps, tail, head)] * np.where(is_matched, -1, 1)
    walks.require(gains.sums(start - np.arange(len(start))) > 0)
    return walks.count()
