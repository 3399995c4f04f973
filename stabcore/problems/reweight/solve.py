"""The nearest weights under which a given matching M is a stable outcome."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from stabcore.graphs.buffers import arrow
from stabcore.problems.forcing.solve import given_mates
from stabcore.problems.reweight import nearest
from stabcore.problems.reweight.nearest_lp import nearest_in_lp
from stabcore.toolkit import columns, one_graph
from stabcore.toolkit.instances import Instances
from stabcore.toolkit.network import Network, Pair

_NORMS = {"l1": 1, "linf": math.inf}


class Reweighted(NamedTuple):
    weights: dict[Pair, Fraction]  # of the edges that change
    amounts: list[Fraction]  # by which they do
    cover: dict[int, Fraction]
    exchange: dict[Pair, Fraction]


def reweighted(instances: Instances, graph: int, norms: Iterable[float]) -> list[Reweighted]:
    """One graph's answer in each norm."""
    network, unit = _with_every_deal(instances, graph)
    mate = instances.once(given_mates)[one_graph.span(instances, graph)].tolist()
    old = {(u, v): weight for u, v, weight in network.edges}
    answers = []
    l1 = nearest.nearest_in_l1(network, mate)
    for norm in norms:
        if norm == 1:
            cover, exchange = l1
        elif norm == math.inf:
            cover, exchange = nearest.nearest_in_linf(network, mate, l1)
        else:
            cover, exchange = nearest_in_lp(network, mate, l1, norm)
        new = nearest.changes(network, mate, cover)
        answers.append(
            Reweighted(
                {edge: unit * weight for edge, weight in new.items()},
                [abs(unit * (weight - old[edge])) for edge, weight in new.items()],
                {v: unit * y for v, y in enumerate(cover) if y},
                {edge: Fraction(z) for edge, z in sorted(exchange.items())},
            )
        )
    return answers


def solve_batch(instances: Instances) -> columns.Columns:
    count = len(instances.batch)
    by_graph = [reweighted(instances, graph, _NORMS.values()) for graph in range(count)]
    cells = {
        "reweight_optimal": arrow(np.ones(count, bool)),  # both methods are exact
        "reweight_matching": columns.matchings(instances, instances.once(given_mates)),
    }
    for position, norm in enumerate(_NORMS):
        weights, amounts, covers, exchanges = zip(*(own[position] for own in by_graph), strict=True)
        distances = (Fraction(sum(own) if norm == "l1" else max(own, default=0)) for own in amounts)
        name = f"reweight_{norm}"
        cells |= {
            name: one_graph.doubles(distances),
            f"{name}_changes": one_graph.edge_values(
                instances, weights, "weight", one_graph.doubles
            ),
            f"{name}_weights": one_graph.edge_values(instances, weights, "weight", one_graph.texts),
            f"{name}_cover": one_graph.vertex_values(instances, covers, one_graph.texts),
            f"{name}_exchange": one_graph.edge_values(
                instances, exchanges, "value", one_graph.texts
            ),
        }
    return cells


def _with_every_deal(instances: Instances, graph: int) -> tuple[Network, Fraction]:
    """The graph with its deals of weight 0 or less too, and what the number 1 stands for there."""
    batch, scale = instances.batch, int(instances.scale[graph])
    if batch.matched is None:
        return one_graph.network_at(instances, graph), instances.unit(graph)
    edges = slice(*batch.edge_start[graph : graph + 2])
    matched = batch.matched[edges]
    scale = -int(batch.weights.exponent[edges][matched].min(initial=-scale))
    return one_graph.network_of(instances, graph, matched, scale), Fraction(10) ** -scale / 2
