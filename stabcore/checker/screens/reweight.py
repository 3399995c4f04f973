"""The conditions of `checker.reweight`."""

from stabcore.checker.screens.common import conditions
from stabcore.checker.screens.common.claims import Cells, Claims
from stabcore.checker.screens.common.conditions import Matching
from stabcore.checker.screens.common.numbers import Numbers
from stabcore.checker.screens.common.units import Unit
from stabcore.jit import Array


def screen(claims: Claims) -> None:
    given = conditions.given_matching(claims, "reweight_matching")
    claims.require(claims["reweight_optimal"].values())
    for name, is_l1 in (("reweight_l1", True), ("reweight_linf", False)):
        changed, exchange = claims[f"{name}_weights"].items(), claims[f"{name}_exchange"].items()
        cover = conditions.values_of(claims, f"{name}_cover")
        unit = Unit(claims, changed["weight"], cover, exchange["value"])
        distance = _norm(changed, _changes(claims, name, given, unit), is_l1)
        unit.require_nearest(name, distance)

        edges, z = _exchange(claims, exchange, given, unit)
        gain = (z * unit.weights[edges]).sums(exchange.start)
        is_met = (gain > 0) & (gain == distance * _norm(exchange, z, not is_l1))
        claims.require(is_met | (distance == 0))


def _changes(claims: Claims, name: str, given: Matching, unit: Unit) -> Numbers:
    """By how much each listed edge changes, to weights under which the matching is stable."""
    changed, rounded = claims[f"{name}_weights"].items(), claims[f"{name}_changes"].items()
    edges, new = changed.edges(), unit.read(changed["weight"])
    conditions.distinct_edges(claims, edges)
    changed.require((new >= 0) & (new != unit.weights[edges]))
    y = conditions.cover(claims, f"{name}_cover", unit)
    conditions.require_stable(claims, given, y, new.placed(edges, among=unit.weights))

    claims.require(rounded.count() == changed.count())
    for end in ("source", "target"):
        rounded.require(rounded[end].vertices() == changed[end].vertices())
    unit.require_nearest(rounded["weight"], new)
    return new - unit.weights[edges]


def _exchange(claims: Claims, listed: Cells, given: Matching, unit: Unit) -> tuple[Array, Numbers]:
    """Its edges, and z: negative only on the matching, and at most 0 around its vertices."""
    edges, z = listed.edges(), unit.read(listed["value"])
    conditions.distinct_edges(claims, edges)
    source, target = claims.ends.source[edges], claims.ends.target[edges]
    listed.require((z >= 0) | (given.mate[source] == target))
    load = z.sums_at(source, len(claims.vertices)) + z.sums_at(target, len(claims.vertices))
    claims.vertices.require((load <= 0) | (given.mate < 0))
    return edges, z


def _norm(entries: Cells, values: Numbers, is_l1: bool) -> Numbers:
    """By graph, in ℓ1 or else in ℓ∞."""
    if is_l1:
        return abs(values).sums(entries.start)
    return abs(values).greatest_at(entries.graph(), len(entries.rows))
