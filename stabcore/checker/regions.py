"""Priced regions, which bound the cost of every vertex-stabilizer from below.

docs/certificates.md proves the lemma behind them: a set that is closed under crossing, and has the
label 0 on k of the fewest cycles, holds k vertices of every stabilizer.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Container, Mapping, Sequence
from typing import NamedTuple

from stabcore.checker import vertex
from stabcore.checker.graph import (
    Cover,
    Edge,
    Exact,
    ExactGraph,
    Vertex,
    require,
    require_exact,
    require_summable,
)
from stabcore.errors import CertificateError

# The labelled vertices may have this many edges for each edge of the graph, so checking is linear.
MOST_CROSSINGS_PER_EDGE = 16


class Layer(NamedTuple):
    """A step in the growth of the region: the labels that it adds or lowers."""

    price: Exact
    labels: Mapping[Vertex, Exact]


class FewestCycles(NamedTuple):
    """A certificate of `vertex`."""

    matching: Collection[Edge]
    odd_cycles: Collection[Sequence[Vertex]]
    cover: Cover
    barrier: Collection[Vertex]

    def check(self, graph: ExactGraph) -> None:
        vertex.fractional(graph, self.matching, self.odd_cycles, self.cover, self.barrier)

    def successors(self) -> dict[Vertex, Vertex]:
        """Each vertex's mate, or the next one on its cycle."""
        rings = (*self.matching, *self.odd_cycles)
        return {ring[index - 1]: v for ring in rings for index, v in enumerate(ring)}


def shares(
    positive: ExactGraph,
    optimum: FewestCycles,
    layers: Sequence[Layer],
    cost: Callable[[Vertex], Exact],
    kept: Container[Vertex],
) -> dict[Vertex, Exact] | None:
    """The terms of the bound by vertex, or None if no stabilizer spares the kept vertices.

    `positive` is the graph without its other edges, and `optimum` must have been checked.
    The terms in a component add up to a bound for that component.
    """
    _require_short(positive, layers)
    require_summable([layer.price for layer in layers], "the layers' price")
    successor, roots = optimum.successors(), {cycle[0] for cycle in optimum.odd_cycles}
    label: dict[Vertex, Exact] = {}
    share: defaultdict[Vertex, Exact] = defaultdict(int)
    spare, is_infeasible = 0, False
    for index, (price, labels) in enumerate(layers):
        require(price >= 0, "a layer has a negative price")
        require(index == 0 or price <= layers[index - 1].price, "a layer is dearer than the last")
        require_exact(labels.values(), "a layer")
        for v, value in labels.items():
            require(value >= 0, "a layer has a negative label")
            require(v not in label or value < label[v], "a layer repeats or raises a label")
            if v not in label and v not in kept:
                share[v] -= max(price - cost(v), 0)
                spare += 1
            if value == 0 and v in roots:
                share[v] += price
                spare -= 1
            label[v] = value
        _require_closed(positive, optimum.cover, successor, label, labels)
        is_infeasible |= spare < 0
    return None if is_infeasible else share


def _require_short(positive: ExactGraph, layers: Sequence[Layer]) -> None:
    crossings = sum(
        len(positive.neighbours[v])
        for layer in layers
        for v in positive.vertex_set(layer.labels, "a layer")
    )
    require(
        crossings <= MOST_CROSSINGS_PER_EDGE * len(positive.edges),
        "the layers label the same vertices too often to be checked",
    )


def _require_closed(
    positive: ExactGraph,
    cover: Cover,
    successor: Mapping[Vertex, Vertex],
    label: Mapping[Vertex, Exact],
    changed: Collection[Vertex],
) -> None:
    """Labels only fall, so a crossing from a vertex that did not change is still satisfied."""
    for q in changed:
        floor = cover.get(q, 0) + label[q]
        for p, weight in positive.neighbours[q].items():
            if weight >= floor and p in successor:
                offered, reached = floor + cover.get(p, 0) - weight, successor[p]
                if reached not in label or label[reached] > offered:
                    raise CertificateError(
                        f"a layer is not closed: crossing ({q!r}, {p!r}) lowers {reached!r}"
                    )
