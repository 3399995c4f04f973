"""The proof that M is a stable outcome under new weights, and of a bound on their distance."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction

from stabcore.checker.forcing import given_matching
from stabcore.checker.graph import (
    Cover,
    Edge,
    Exact,
    ExactGraph,
    Vertex,
    require,
    require_covered,
    require_summable,
)
from stabcore.checker.row import Row, exact, nearest_double
from stabcore.checker.structures import mates

ByEdge = Mapping[Edge, Exact]


def check_row(graph: ExactGraph, row: Row) -> None:
    matching = given_matching(graph, row, "reweight_matching")
    for name, p in (("reweight_l1", 1), ("reweight_linf", math.inf)):
        weights = _by_edge(row, f"{name}_weights", "weight")
        proved = distance(graph, matching, weights, row.cover(f"{name}_cover"), p)
        row.expect_double(name, proved)
        require(
            row.records(f"{name}_changes", "source", "target", "weight")
            == [(*edge, nearest_double(weight)) for edge, weight in weights.items()],
            f"{name}_changes is not {name}_weights, rounded",
        )
        exchange = _by_edge(row, f"{name}_exchange", "value")
        bound = lower_bound(graph, matching, exchange, p)
        require(bound == proved, f"{name}_exchange does not prove reweight_optimal")
    row.expect("reweight_optimal", True)


def distance(
    graph: ExactGraph, matching: Collection[Edge], weights: ByEdge, cover: Cover, p: float
) -> Exact:
    """Returns the distance to the new weights, having proved that M is stable under them."""
    _require_edges(graph, weights, "the new weights")
    for (u, v), weight in weights.items():
        require(weight >= 0, f"the new weight of ({u!r}, {v!r}) is negative")
        require(
            weight != graph.neighbours[u][v], f"the new weight of ({u!r}, {v!r}) is the old one"
        )
    edges = ((u, v, weights.get((u, v), weights.get((v, u), old))) for u, v, old in graph.edges)
    changed = ExactGraph(edges, vertices=graph.neighbours)
    require_covered(changed.edges, cover, "the cover of the new weights")
    require(
        changed.matching_value(matching, "the matching")
        == changed.cover_value(cover, "the cover of the new weights"),
        "under the new weights, the matching and the cover differ in value",
    )
    return norm((weight - graph.neighbours[u][v] for (u, v), weight in weights.items()), p)


def lower_bound(graph: ExactGraph, matching: Collection[Edge], exchange: ByEdge, p: float) -> Exact:
    """No weights under which M is stable are nearer than this.

    With their cover y they have z·w′ ≤ Σ y_v z(δ(v)) ≤ 0. So z·w ≤ z·(w − w′), and Hölder's
    inequality does the rest.
    """
    _require_edges(graph, exchange, "the exchange")
    mate = mates(graph, matching)
    load: defaultdict[Vertex, Exact] = defaultdict(int)
    for (u, v), z in exchange.items():
        require(z >= 0 or (u in mate and mate[u] == v), "the exchange is negative off the matching")
        load[u] += z
        load[v] += z
    require(all(load[v] <= 0 for v in mate), "the exchange overloads a matched vertex")
    gain = sum(z * graph.neighbours[u][v] for (u, v), z in exchange.items())
    dual = math.inf if p == 1 else 1 if p == math.inf else p / (p - 1)
    return Fraction(gain) / norm(exchange.values(), dual) if gain > 0 else 0


def norm(values: Iterable[Exact], p: float) -> Exact:
    """Exact for 1 and ∞. Other norms are irrational, and come to a double's precision."""
    sizes = [max(value, -value) for value in values]
    if p == 1:
        return sum(sizes)
    largest = max(sizes, default=0)
    if p == math.inf or largest == 0:
        return largest
    return largest * Fraction(math.fsum(float(size / largest) ** p for size in sizes) ** (1 / p))


def _require_edges(graph: ExactGraph, edges: ByEdge, role: str) -> None:
    require_summable(edges.values(), role)
    for u, v in edges:
        graph.weight(u, v, role)
        require((v, u) not in edges, f"an edge is listed twice in {role}")


def _by_edge(row: Row, column: str, field: str) -> dict[Edge, Exact]:
    stored = row.records(column, "source", "target", field)
    values = {(u, v): exact(text, column) for u, v, text in stored}
    require(len(values) == len(stored), f"an edge is listed twice in {column}")
    return values
