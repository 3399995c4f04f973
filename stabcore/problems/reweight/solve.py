"""The nearest weights under which a given matching M is a stable outcome."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from stabcore.buffers import arrow, runs, texts
from stabcore.graphs.batch import Batch
from stabcore.jit import Array, at_width
from stabcore.kernels.graph import most_vertices
from stabcore.kernels.quotients import Quotients
from stabcore.problems.forcing.solve import given_mates
from stabcore.problems.reweight.kernel import Distances, Repair, new_trial, repair_all, sign_deals
from stabcore.toolkit import columns
from stabcore.toolkit.instances import Instances
from stabcore.toolkit.quotients import as_doubles, as_text, quotients_of
from stabcore.toolkit.scaled import Scaled, by_width

_HALVES = texts(["-1", "-0.5", "0", "0.5", "1"])


class Market(NamedTuple):
    """Some graphs of a batch, in which every deal has its arcs, even one of weight 0 or less."""

    chosen: Array  # their indices in the batch
    scaled: Scaled
    mate: Array


class MarkedEdges(NamedTuple):
    """Some edges of each graph, with their ends as vertices of the batch."""

    start: Array
    source: Array
    target: Array
    arc: Array


def markets_of(instances: Instances) -> Iterator[Market]:
    """Scale the graphs afresh, with room for the denominators of the ℓ∞ norm."""
    batch, sign = _with_positive_deals(instances.batch)
    growth = 4 * np.maximum(np.diff(batch.vertex_start), 4)
    spare_digits = np.searchsorted(10 ** np.arange(12), growth)
    for chosen, scaled in by_width(batch, spare_digits=spare_digits):
        _, vertices = runs(batch.vertex_start, chosen)
        mate = instances.once(given_mates)[vertices]
        if np.any(sign != 1):
            sign_deals(scaled.graphs, mate, sign[vertices])
        yield Market(chosen, scaled, mate)


def repaired(market: Market, is_l1: bool) -> tuple[Repair, Quotients]:
    """The nearest weights in the ℓ1 norm, or else in the ℓ∞ norm, and each graph's distance."""
    graphs, width = market.scaled.graphs, market.scaled.width
    vertices, arcs = len(market.mate), len(graphs.head)
    repair = Repair(
        cover=np.empty(vertices, width),
        shift=np.empty(vertices, width),
        denominator=at_width(np.ones(vertices, np.int64), width),
        is_decisive=np.empty(vertices, bool),
        twice_exchange=np.zeros(arcs, np.int8),
        is_changed=np.zeros(arcs, bool),
        weight=np.empty(arcs, width),
    )
    distances = Distances(*np.empty((2, len(market.chosen)), width))
    trial = new_trial(most_vertices(graphs), arcs, width)
    repair_all(graphs, market.mate, is_l1, repair, distances, trial)
    return repair, Quotients(distances.numerator, distances.denominator, market.scaled.scale)


def edges_of(scaled: Scaled, is_marked: Array, at_vertex: Array | None = None) -> MarkedEdges:
    """The edges whose arc from the lesser end is marked, and if need be that end too."""
    graphs, arc = scaled.graphs, np.flatnonzero(is_marked)
    source = np.repeat(np.arange(len(graphs.first_arc) - 1), np.diff(graphs.first_arc))[arc]
    first = scaled.spread(graphs.vertex_start[:-1])
    target = first[source] + graphs.head[arc]
    is_kept = source < target if at_vertex is None else (source < target) & at_vertex[source]
    source, target, arc = source[is_kept], target[is_kept], arc[is_kept]
    return MarkedEdges(np.searchsorted(source, graphs.vertex_start), source, target, arc)


def solve_batch(instances: Instances) -> columns.Columns:
    markets = list(markets_of(instances))
    cells = {
        "reweight_optimal": arrow(np.ones(len(instances.batch), bool)),  # both methods are exact
        "reweight_matching": columns.matchings(instances, instances.once(given_mates)),
    }
    for name, is_l1 in (("reweight_l1", True), ("reweight_linf", False)):
        pieces = [_columns(market, is_l1) for market in markets]
        for suffix in pieces[0]:
            cells[name + suffix] = columns.in_order(
                [piece[suffix] for piece in pieces], [market.chosen for market in markets]
            )
    return cells


def _columns(market: Market, is_l1: bool) -> columns.Columns:
    """One norm's columns, by the ends of their names."""
    scaled, (repair, distances) = market.scaled, repaired(market, is_l1)
    changed = edges_of(scaled, repair.is_changed)
    weights = quotients_of(
        scaled, changed.start, repair.weight[changed.arc], repair.denominator[changed.source]
    )
    is_paid = columns.is_positive(repair.cover)
    start, paid = columns.marked(scaled, is_paid)
    cover = quotients_of(scaled, start, repair.cover[paid], repair.denominator[paid])
    exchanged = edges_of(scaled, repair.twice_exchange != 0, repair.is_decisive)
    exchange = _HALVES.take(arrow(repair.twice_exchange[exchanged.arc] + 2))
    return {
        "": as_doubles(distances),
        "_changes": _by_edge(scaled, changed, weight=as_doubles(weights)),
        "_weights": _by_edge(scaled, changed, weight=as_text(weights)),
        "_cover": columns.by_vertex(scaled, is_paid, value=as_text(cover)),
        "_exchange": _by_edge(scaled, exchanged, value=exchange),
    }


def _by_edge(scaled: Scaled, edges: MarkedEdges, **fields: pa.Array) -> pa.Array:
    return columns.edge_lists(scaled, edges.start, edges.source, edges.target, **fields)


def _with_positive_deals(batch: Batch) -> tuple[Batch, Array]:
    """Only a positive edge gets arcs. Also returns, by vertex, the true sign of its deal."""
    sign = np.ones(len(batch.rank), np.int8)
    if batch.matched is None:
        return batch, sign
    unprofitable = np.flatnonzero(batch.matched & (batch.weights.coefficient <= 0))
    for ends in batch.ends(unprofitable):
        sign[ends] = np.sign(batch.weights.coefficient[unprofitable])
    weights = batch.weights.take(np.arange(len(batch.weights)))
    for edge in unprofitable.tolist():
        coefficient, exponent = weights[edge]
        weights[edge] = -coefficient or 1, exponent
    return replace(batch, weights=weights), sign
