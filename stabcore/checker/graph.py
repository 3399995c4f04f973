"""The graph as the checker holds it, and the conditions that several certificates share."""

import math
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from stabcore.errors import CertificateError

Vertex: TypeAlias = Hashable
Edge: TypeAlias = tuple[Vertex, Vertex]
Exact: TypeAlias = Fraction | int
Cover: TypeAlias = Mapping[Vertex, Exact]  # 0 where it is silent
WeightedEdge: TypeAlias = tuple[Vertex, Vertex, Exact]

_DENOMINATOR_BITS, _BITS_PER_TERM = 100_000, 16


def require(holds: object, broken: str) -> None:
    if not holds:
        raise CertificateError(broken)


def require_exact(values: Iterable[object], role: str) -> None:
    """Sums of floats round, those of NumPy's integers wrap, and NaN is less than nothing."""
    for value in values:
        if not isinstance(value, int | Fraction):
            raise CertificateError(f"{role} holds {value!r:.40}, which is not an exact number")


def require_summable(values: Collection[Exact], role: str) -> None:
    """Exact, and of one denominator: adding up many unrelated long ones would take hours."""
    require_exact(values, role)
    common, most_bits = 1, _DENOMINATOR_BITS + _BITS_PER_TERM * len(values)
    for denominator in {value.denominator for value in values}:
        common = math.lcm(common, denominator)
        require(common.bit_length() <= most_bits, f"{role} has too long a common denominator")


def times(value: Exact, factor: int) -> Exact:
    """The product, as an integer where it is whole."""
    multiple, rest = divmod(factor, value.denominator)
    return value * factor if rest else value.numerator * multiple


class ExactGraph:
    """A simple graph. `matched` is the matching that came with it, if any did.

    A player of whom `costs` or `capacities` is silent has the value 1.
    """

    def __init__(
        self,
        edges: Iterable[WeightedEdge],
        matched: Sequence[Edge] | None = None,
        vertices: Iterable[Vertex] = (),
        *,
        costs: Mapping[Vertex, Exact] | None = None,
        protected: Iterable[Vertex] = (),
        capacities: Mapping[Vertex, int] | None = None,
    ) -> None:
        self.edges = list(edges)
        self.matched = matched
        self.protected = frozenset(protected)
        self._costs, self._capacities = costs or {}, capacities or {}
        self.neighbours: dict[Vertex, dict[Vertex, Exact]] = {v: {} for v in vertices}
        for u, v, weight in self.edges:
            self.neighbours.setdefault(u, {})[v] = self.neighbours.setdefault(v, {})[u] = weight

    def cost(self, v: Vertex) -> Exact:
        return self._costs.get(v, 1)

    def capacity(self, v: Vertex) -> int:
        return self._capacities.get(v, 1)

    def whole_factor(self) -> int:
        """It makes the numbers of an honest proof whole, and those add many times as fast."""
        return 2 * math.lcm(*{weight.denominator for *_, weight in self.edges})

    def weight(self, u: Vertex, v: Vertex, role: str) -> Exact:
        if v not in self.neighbours.get(u, ()):
            raise CertificateError(f"{role} uses ({u!r}, {v!r}), which is not an edge of the graph")
        return self.neighbours[u][v]

    def vertex_set(self, vertices: Iterable[Vertex], role: str) -> set[Vertex]:
        seen: set[Vertex] = set()
        for v in vertices:
            if v not in self.neighbours:
                raise CertificateError(f"{role} names {v!r}, which is not a vertex of the graph")
            if v in seen:
                raise CertificateError(f"{role} uses the vertex {v!r} twice")
            seen.add(v)
        return seen

    def matching_value(self, matching: Collection[Edge], role: str) -> Exact:
        return self.fractional_value(matching, (), role)

    def fractional_value(
        self, matching: Collection[Edge], cycles: Collection[Sequence[Vertex]], role: str
    ) -> Exact:
        """w·x, where x is 1 on a matching and 1/2 on odd cycles, all disjoint."""
        self.vertex_set((v for part in (*matching, *cycles) for v in part), role)
        value: Exact = sum(self.weight(u, v, role) for u, v in matching)
        for cycle in cycles:
            require(len(cycle) % 2 == 1, f"{role} has a cycle of even length")
            value += Fraction(
                sum(self.weight(cycle[i - 1], v, role) for i, v in enumerate(cycle)), 2
            )
        return value

    def cover_value(self, cover: Cover, role: str) -> Exact:
        """Σy, where y is not negative. `require_covered` tests the edges."""
        self.vertex_set(cover, role)
        require_summable(cover.values(), role)
        for v, value in cover.items():
            if value < 0:
                raise CertificateError(f"{role} is negative at {v!r}")
        return sum(cover.values())

    def without(self, vertices: Iterable[Vertex]) -> "ExactGraph":
        removed = set(vertices)
        kept = (v for v in self.neighbours if v not in removed)
        return ExactGraph(self.edges_without(removed), vertices=kept)

    def edges_without(self, vertices: Collection[Vertex]) -> list[WeightedEdge]:
        return [edge for edge in self.edges if edge[0] not in vertices and edge[1] not in vertices]


def require_covered(edges: Iterable[WeightedEdge], cover: Cover, role: str) -> None:
    for u, v, weight in edges:
        if cover.get(u, 0) + cover.get(v, 0) < weight:
            raise CertificateError(f"{role} does not cover the edge ({u!r}, {v!r})")


def components(vertices: Iterable[Vertex], edges: Iterable[Edge]) -> list[list[Vertex]]:
    import igraph

    names = list(vertices)
    index = {v: i for i, v in enumerate(names)}
    graph = igraph.Graph(n=len(names), edges=[(index[u], index[v]) for u, v in edges])
    return [[names[i] for i in members] for members in graph.connected_components()]
