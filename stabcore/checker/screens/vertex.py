"""The conditions of `checker.vertex`."""

import numpy as np

from stabcore.checker.screens.common import conditions
from stabcore.checker.screens.common.claims import Claims
from stabcore.checker.screens.common.conditions import Cycles
from stabcore.checker.screens.common.lookup import components
from stabcore.checker.screens.common.numbers import Numbers
from stabcore.checker.screens.common.units import Unit
from stabcore.jit import Array


def screen(claims: Claims) -> None:
    unit = Unit(claims, conditions.values_of(claims, "cover"))
    claims.require(claims["error"].is_null())
    claims.expect("n_edges", claims.edges.count())
    claims.expect("n_vertices", claims.vertices.count())

    matching = conditions.matching(claims, "matching")
    cycles = conditions.odd_cycles(claims, "odd_cycles", beside=matching)
    y = conditions.cover(claims, "cover", unit)
    is_tight = conditions.require_covered(claims, y, unit.weights) == 0
    nu_f = y.sums(claims.vertices.start)
    claims.require(cycles.twice_value(unit.weights) == (nu_f - matching.value(unit.weights)) * 2)
    unit.require_nearest("nu_f", nu_f)

    gamma = cycles.listed.count()
    claims.require(_barrier_bound(claims, y, np.flatnonzero(is_tight)) == gamma)
    claims.expect("gamma", gamma)
    claims.expect("stable", gamma == 0)
    unit.require_nearest("nu_stabilized", nu_f - _value_lost(claims, cycles, y))


def _barrier_bound(claims: Claims, y: Numbers, tight: Array) -> Array:
    barrier = claims["barrier"].items()
    in_barrier = conditions.distinct_vertices(claims, barrier.vertices())
    leader = components(claims.ends, tight, without=in_barrier)
    needs_cycle = (np.bincount(leader, minlength=len(leader)) & 1).astype(bool)
    needs_cycle[leader[(y == 0) | in_barrier]] = False
    bound: Array = claims.vertices.count(needs_cycle) - barrier.count()
    return bound


def _value_lost(claims: Claims, cycles: Cycles, y: Numbers) -> Numbers:
    """y(S), where S is one vertex of least y from each cycle."""
    stabilizer = claims["vertex_stabilizer"].items()
    claims.require(stabilizer.count() == cycles.listed.count())
    is_removed = conditions.distinct_vertices(claims, stabilizer.vertices())
    cycle = np.repeat(np.arange(len(cycles.listed)), np.diff(cycles.members.list_start))
    is_chosen = is_removed[cycles.vertices]
    cycles.listed.require(np.bincount(cycle[is_chosen], minlength=len(cycles.listed)) == 1)
    least = y[cycles.vertices[is_chosen]]
    cycles.members.require(least[cycle] <= y[cycles.vertices])
    return least.sums(cycles.listed.start)
