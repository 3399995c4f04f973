"""The proof that G∖F is stable, and of a lower bound on every edge-stabilizer."""

from collections import Counter
from collections.abc import Collection, Sequence

from stabcore.checker.graph import (
    Cover,
    Edge,
    ExactGraph,
    Vertex,
    components,
    require,
    require_covered,
)
from stabcore.checker.row import Row


def check_row(graph: ExactGraph, row: Row) -> None:
    """The vertex problem's check has accepted `odd_cycles`."""
    removed = row.edges("edge_stabilizer")
    stabilizer(graph, removed, row.edges("edge_matching"), row.cover("edge_cover"))
    bound = lower_bound(graph, row.vertex_lists("odd_cycles"))
    row.expect("edge_lower_bound", bound)
    row.expect_optimal("edge_optimal", len(removed) == bound)


def stabilizer(
    graph: ExactGraph, edges: Collection[Edge], matching: Collection[Edge], cover: Cover
) -> None:
    for u, v in edges:
        graph.weight(u, v, "edge_stabilizer")
    removed = {*edges, *((v, u) for u, v in edges)}
    require(len(removed) == 2 * len(edges), "edge_stabilizer lists an edge twice")
    value = graph.matching_value(matching, "edge_matching")
    require(removed.isdisjoint(matching), "edge_matching uses a removed edge")
    require_covered((edge for edge in graph.edges if edge[:2] not in removed), cover, "edge_cover")
    require(
        value == graph.cover_value(cover, "edge_cover"),
        "edge_matching and edge_cover differ in value",
    )


def lower_bound(graph: ExactGraph, cycles: Collection[Sequence[Vertex]]) -> int:
    """⌈γ/2⌉ for each component of the positive edges, or γ where its weights are all equal.

    The first bound is the paper's; the second is that of Bock et al. (2015). The cycles are the
    fewest for the graph, so they are the fewest for each component.
    """
    if not cycles:
        return 0
    positive = [edge for edge in graph.edges if edge[2] > 0]
    parts = components(graph.neighbours, (edge[:2] for edge in positive))
    part_of = {v: index for index, part in enumerate(parts) for v in part}
    weights = Counter(part for part, _ in {(part_of[u], weight) for u, _, weight in positive})
    gammas = Counter(part_of[cycle[0]] for cycle in cycles)
    return sum(gamma if weights[part] == 1 else (gamma + 1) // 2 for part, gamma in gammas.items())
