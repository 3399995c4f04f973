"""The proof that a matching has maximum weight: Edmonds' dual, with nested odd sets."""

from collections.abc import Collection, Iterable, Sequence

from stabcore.checker.graph import (
    Cover,
    Edge,
    Exact,
    ExactGraph,
    Vertex,
    WeightedEdge,
    require,
    require_summable,
)
from stabcore.checker.row import Row, exact
from stabcore.errors import CertificateError

# The index of the set just around it or None, the vertices in none of its inner sets, its value.
OddSet = tuple[int | None, Sequence[Vertex], Exact]


def check_row(graph: ExactGraph, row: Row) -> None:
    dual = row.cover("matching_cover"), odd_sets(row, "matching_odd_sets")
    row.expect_double("nu", maximum(graph, row.edges("max_matching"), *dual))


def odd_sets(row: Row, column: str) -> list[OddSet]:
    stored = row.records(column, "parent", "vertices", "value")
    require(all(vertices is not None for _, vertices, _ in stored), "an odd set has no vertex list")
    return [(parent, vertices, exact(z, column)) for parent, vertices, z in stored]


def maximum(
    graph: ExactGraph, matching: Collection[Edge], cover: Cover, sets: Sequence[OddSet]
) -> Exact:
    """Returns ν."""
    value = graph.matching_value(matching, "max_matching")
    require(
        all(graph.neighbours[u][v] > 0 for u, v in matching),
        "max_matching has an edge that is not of positive weight",
    )
    bound = dual_value(graph, graph.edges, cover, sets)
    require(value == bound, "max_matching and its dual differ in value")
    return value


def dual_value(
    graph: ExactGraph, edges: Iterable[WeightedEdge], cover: Cover, sets: Sequence[OddSet]
) -> Exact:
    """No matching of the edges is heavier: none has over (|B| − 1)/2 edges inside an odd set B."""
    require_summable([value for *_, value in sets], "matching_odd_sets")
    graph.vertex_set((v for _, vertices, _ in sets for v in vertices), "matching_odd_sets")
    nesting = _Nesting(sets)
    for u, v, weight in edges:
        lacking = weight - cover.get(u, 0) - cover.get(v, 0)
        if lacking > 0 and nesting.value_around(u, v) < lacking:
            raise CertificateError(f"the matching's dual does not cover the edge ({u!r}, {v!r})")
    return graph.cover_value(cover, "matching_cover") + _value_of(sets)


def _value_of(sets: Sequence[OddSet]) -> Exact:
    sizes = [len(vertices) for _, vertices, _ in sets]
    total: Exact = 0
    for index in reversed(range(len(sets))):
        parent, _, value = sets[index]
        require(sizes[index] % 2 == 1, "an odd set has an even number of vertices")
        require(value >= 0, "an odd set has a negative value")
        total += value * (sizes[index] // 2)
        if parent is not None:
            sizes[parent] += sizes[index]
    return total


class _Nesting:
    """The sets as a tree under a root of value 0, which has the index -1.

    `jump` holds Myers' skew-binary pointers, so that a common ancestor takes O(log n) steps.
    """

    def __init__(self, sets: Sequence[OddSet]) -> None:
        self.innermost = {v: index for index, (_, vertices, _) in enumerate(sets) for v in vertices}
        self.parent, self.jump, self.depth = {-1: -1}, {-1: -1}, {-1: 0}
        self.total: dict[int, Exact] = {-1: 0}
        for index, (around, _, value) in enumerate(sets):
            require(around is None or 0 <= around < index, "an odd set comes before its parent")
            parent = self.parent[index] = -1 if around is None else around
            far, depth = self.jump[parent], self.depth
            doubles = depth[parent] - depth[far] == depth[far] - depth[self.jump[far]]
            self.jump[index] = self.jump[far] if doubles else parent
            depth[index], self.total[index] = depth[parent] + 1, self.total[parent] + value

    def value_around(self, u: Vertex, v: Vertex) -> Exact:
        """The sum over the sets that hold both vertices."""
        parent, jump, depth = self.parent, self.jump, self.depth
        a, b = self.innermost.get(u, -1), self.innermost.get(v, -1)
        if depth[a] < depth[b]:
            a, b = b, a
        while depth[a] > depth[b]:
            a = jump[a] if depth[jump[a]] >= depth[b] else parent[a]
        while a != b:
            a, b = (jump[a], jump[b]) if jump[a] != jump[b] else (parent[a], parent[b])
        return self.total[a]
