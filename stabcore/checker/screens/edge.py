"""The conditions of `checker.edge`, for an answer that carries no search proof."""

import numpy as np

from stabcore.checker.screens.common import conditions
from stabcore.checker.screens.common.claims import Claims
from stabcore.checker.screens.common.lookup import components
from stabcore.checker.screens.common.numbers import Numbers
from stabcore.checker.screens.common.units import Unit
from stabcore.jit import Array


def screen(claims: Claims) -> None:
    claims.require_no_proof("edge", "edge_proof")
    unit = Unit(claims, conditions.values_of(claims, "edge_cover"))
    listed = claims["edge_stabilizer"].items()
    removed = listed.edges()
    stays = ~conditions.distinct_edges(claims, removed)
    deals = conditions.matching(claims, "edge_matching")
    y = conditions.cover(claims, "edge_cover", unit)
    slack_signs = conditions.require_stable(claims, deals, y, unit.weights, stays)
    listed.require(slack_signs[removed] < 0)

    bound = _lower_bound(claims, unit.weights)
    claims.expect("edge_lower_bound", bound)
    claims.expect("edge_optimal", listed.count() == bound)


def _lower_bound(claims: Claims, weights: Numbers) -> Array:
    positive = np.flatnonzero(weights > 0)
    leader = components(claims.ends, positive)
    part = leader.take(claims.ends.source.take(positive))
    some_edge = np.zeros(len(leader), np.int64)
    some_edge[part] = positive
    is_mixed = np.zeros(len(leader), bool)
    is_mixed[part[weights[positive] != weights[some_edge[part]]]] = True
    is_uniform = ~is_mixed & (np.bincount(part, minlength=len(leader)) > 0)

    cycles = claims["odd_cycles"].items()
    members = cycles.items()
    cycles.require(np.diff(members.list_start) > 0)
    on_cycle = members.vertices()[members.list_start[:-1]]
    gamma = np.bincount(leader[on_cycle], minlength=len(leader))
    by_part = np.where(is_uniform, gamma, (gamma + 1) // 2)
    return np.diff(np.append(0, np.cumsum(by_part))[claims.vertices.start])
