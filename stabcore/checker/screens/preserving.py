"""The conditions of `checker.preserving`, where there is a stabilizer."""

from stabcore.checker.screens.common import conditions
from stabcore.checker.screens.common.claims import Claims
from stabcore.checker.screens.common.units import Unit


def screen(claims: Claims) -> None:
    claims.require(claims["preserving_exists"].values())
    claims.require_no_proof("preserving", "preserving_proof")
    unit = Unit(claims, conditions.values_of(claims, "preserving_cover"))
    is_removed = conditions.vertex_set(claims, "preserving_stabilizer")
    deals = conditions.matching(claims, "preserving_matching")
    y = conditions.cover(claims, "preserving_cover", unit)
    stays = conditions.edges_without(claims, is_removed)
    conditions.require_stable(claims, deals, y, unit.weights, stays)
    maximum = conditions.matching(claims, "max_matching")
    claims.require(deals.value(unit.weights) == maximum.value(unit.weights))
