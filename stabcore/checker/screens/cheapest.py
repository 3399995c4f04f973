"""The conditions of `checker.cheapest`, for an answer that carries no search proof."""

from typing import NamedTuple

import numpy as np

from stabcore.buffers import runs, starts
from stabcore.checker.regions import MOST_CROSSINGS_PER_EDGE
from stabcore.checker.screens.common import conditions
from stabcore.checker.screens.common.claims import Cells, Claims
from stabcore.checker.screens.common.numbers import Numbers
from stabcore.checker.screens.common.units import Unit
from stabcore.jit import Array


class _Labels(NamedTuple):
    """The entries of all layers, by vertex and then by layer. So they keep to their graphs."""

    listed: Cells
    vertex: Array
    layer: Array
    value: Numbers
    key: Array  # increasing: vertex · layers + layer


def screen(claims: Claims) -> None:
    claims.require(claims["cheapest_proof"].items().count() == 0)
    is_found = ~claims["cheapest_stabilizer"].is_null()
    is_bounded = ~claims["cheapest_lower_bound"].is_null()
    claims.check_where(is_found, _feasible)
    claims.check_where(~is_found & is_bounded, _unknown)
    claims.check_where(~is_found & ~is_bounded, _infeasible)


def _feasible(claims: Claims) -> None:
    unit = _unit(claims)
    is_removed = conditions.vertex_set(claims, "cheapest_stabilizer")
    claims.vertices.require(~(is_removed & claims.batch.players.protected))
    deals = conditions.matching(claims, "cheapest_matching")
    y = conditions.cover(claims, "cheapest_cover", unit)
    stays = conditions.edges_without(claims, is_removed)
    conditions.require_stable(claims, deals, y, unit.weights, stays)
    cost = unit.costs[is_removed].sums(claims.vertices.only(is_removed).start)
    claims.require(claims["cheapest_feasible"].values())
    unit.require_nearest("cheapest_cost", cost)
    claims.expect("cheapest_optimal", cost == _finite_bound(claims, unit))


def _unknown(claims: Claims) -> None:
    _require_no_answer(claims)
    claims.require(claims["cheapest_feasible"].is_null())
    _finite_bound(claims, _unit(claims))


def _infeasible(claims: Claims) -> None:
    _require_no_answer(claims)
    claims.require(~claims["cheapest_feasible"].values())
    claims.require(_bound(claims, _unit(claims))[1])


def _require_no_answer(claims: Claims) -> None:
    for column in ("cheapest_cost", "cheapest_optimal"):
        claims.require(claims[column].is_null())
    for column in ("cheapest_matching", "cheapest_cover"):
        claims.require(claims[column].items().count() == 0)


def _unit(claims: Claims) -> Unit:
    layers = claims["cheapest_layers"].items()
    covers = (conditions.values_of(claims, column) for column in ("cover", "cheapest_cover"))
    labels = layers["labels"].items()["value"]
    return Unit(claims, *covers, layers["price"], labels, with_costs=True)


def _finite_bound(claims: Claims, unit: Unit) -> Numbers:
    bound, is_infeasible = _bound(claims, unit)
    claims.require(~is_infeasible)
    unit.require_nearest("cheapest_lower_bound", bound)
    return bound


def _bound(claims: Claims, unit: Unit) -> tuple[Numbers, Array]:
    """By graph: the bound, and whether the cycles ever outnumber the removable vertices."""
    layers = claims["cheapest_layers"].items()
    price, graph = unit.read(layers["price"]), layers.graph()
    before = np.maximum(np.arange(len(layers)) - 1, layers.start[graph])
    layers.require((price >= 0) & (price <= price[before]))

    labels = _labels(layers, unit)
    is_first = np.diff(labels.vertex, prepend=-1) != 0
    is_lower = labels.value < labels.value[np.arange(len(is_first)) - ~is_first]
    is_later = np.diff(labels.layer, prepend=0) > 0
    labels.listed.require((labels.value >= 0) & (is_first | (is_lower & is_later)))

    successor, is_root = _successors(claims)
    _require_closed(claims, unit, labels, successor, len(layers))

    earns = is_root[labels.vertex] & (labels.value == 0)
    is_removable = is_first & ~claims.batch.players.protected[labels.vertex]
    excess = price[labels.layer] - unit.costs[labels.vertex]
    terms = price[labels.layer] * earns - excess * (is_removable & (excess > 0))
    spare = starts(np.bincount(labels.layer[is_removable], minlength=len(layers)))
    spare -= starts(np.bincount(labels.layer[earns], minlength=len(layers)))
    is_short = spare[1:] < spare[layers.start[graph]]
    return terms.sums(labels.listed.start), layers.count(is_short) > 0


def _labels(layers: Cells, unit: Unit) -> _Labels:
    listed = layers["labels"].items()
    vertex = listed["vertex"].vertices()
    layer = np.repeat(np.arange(len(layers)), np.diff(listed.list_start))
    key = vertex * len(layers) + layer
    order = np.argsort(key)
    return _Labels(
        listed=listed,
        vertex=vertex[order],
        layer=layer[order],
        value=unit.read(listed["value"])[order],
        key=key[order],
    )


def _successors(claims: Claims) -> tuple[Array, Array]:
    """By vertex: its successor in x, or -1; and whether it is the first of a cycle."""
    matching = conditions.matching(claims, "matching")
    cycles = conditions.odd_cycles(claims, "odd_cycles", beside=matching)
    start, successor = cycles.members.list_start, matching.mate.copy()
    successor[cycles.vertices] = np.roll(cycles.vertices, -1)
    successor[cycles.vertices[start[1:] - 1]] = cycles.vertices[start[:-1]]
    return successor, conditions.distinct_vertices(claims, cycles.vertices[start[:-1]])


def _require_closed(
    claims: Claims, unit: Unit, labels: _Labels, successor: Array, layers: int
) -> None:
    ends, is_positive = claims.ends, unit.weights > 0
    listings = np.bincount(labels.vertex, minlength=len(successor))
    crossings = (listings[ends.source] + listings[ends.target]) * is_positive
    in_graph = Numbers.of(crossings).sums(claims.edges.start)
    claims.require(in_graph <= MOST_CROSSINGS_PER_EDGE * claims.edges.count(is_positive))

    y, near = conditions.cover(claims, "cover", unit), np.flatnonzero(crossings)
    for tail, head in ((ends.source, ends.target), (ends.target, ends.source)):
        start, entry = runs(starts(listings), tail[near])
        edge = np.repeat(near, np.diff(start))
        q, p = tail[edge], head[edge]
        lead = unit.weights[edge] - y[q] - labels.value[entry]
        crossed = np.flatnonzero((lead >= 0) & (successor[p] >= 0))
        entry, p, offered = entry[crossed], p[crossed], y[p[crossed]] - lead[crossed]
        # The successor's last entry, up to this layer.
        wanted = successor[p] * layers + labels.layer[entry]
        found = np.searchsorted(labels.key, wanted, "right") - 1
        is_met = (found >= 0) & (labels.vertex[found] == successor[p])
        is_met &= labels.value[np.maximum(found, 0)] <= offered
        labels.listed.require(np.bincount(entry[~is_met], minlength=len(labels.key)) == 0)
