"""The proof that G∖F is stable, and of a lower bound on every edge-stabilizer."""

from collections import Counter
from collections.abc import Collection, Sequence
from functools import cache, partial

from stabcore.checker.edge_proof import Branch, CoreRow, EdgeStep, worth_by_component
from stabcore.checker.graph import (
    Cover,
    Edge,
    ExactGraph,
    Vertex,
    components,
    require,
    require_covered,
)
from stabcore.checker.row import Row, exact

Cycles = Collection[Sequence[Vertex]]


def check_row(graph: ExactGraph, row: Row) -> None:
    """The vertex problem's check has accepted `odd_cycles` and `cover`."""
    removed, cycles = row.edges("edge_stabilizer"), row.vertex_lists("odd_cycles")
    stabilizer(graph, removed, row.edges("edge_matching"), row.cover("edge_cover"))
    bound = lower_bound(graph, cycles, steps_of(row) if row.version > 1 else ())
    row.expect("edge_lower_bound", bound)
    if row.expect_optimal("edge_optimal", len(removed) == bound):
        require_no_smaller_at_hand(graph, removed, cycles, row.cover("cover"))


def stabilizer(
    graph: ExactGraph, edges: Collection[Edge], matching: Collection[Edge], cover: Cover
) -> None:
    for u, v in edges:
        graph.weight(u, v, "edge_stabilizer")
    removed = {*edges, *((v, u) for u, v in edges)}
    require(len(removed) == 2 * len(edges), "edge_stabilizer lists an edge twice")
    value = graph.matching_value(matching, "edge_matching")
    require(removed.isdisjoint(map(tuple, matching)), "edge_matching uses a removed edge")
    cover_value = graph.cover_value(cover, "edge_cover")
    require_covered((edge for edge in graph.edges if edge[:2] not in removed), cover, "edge_cover")
    require(value == cover_value, "edge_matching and edge_cover differ in value")
    for u, v in edges:
        require(
            cover.get(u, 0) + cover.get(v, 0) < graph.neighbours[u][v],
            f"edge_stabilizer removes ({u!r}, {v!r}) without need: edge_cover covers it",
        )


def lower_bound(graph: ExactGraph, cycles: Cycles, steps: Sequence[EdgeStep] = ()) -> int:
    """The sum, over the components of the positive edges, of what the steps or the cycles prove.

    γ cycles prove ⌈γ/2⌉, by the paper, and γ where all weights are equal, by Bock et al. (2015).
    They are the fewest for the graph, so they are the fewest for each component.
    """
    if not cycles and not steps:
        return 0
    component_of = _component_of(graph)
    distinct = {(component_of[u], weight) for u, _, weight in graph.edges if weight > 0}
    weights = Counter(component for component, _ in distinct)
    gammas = Counter(component_of[cycle[0]] for cycle in cycles)
    by_cycles = Counter({c: n if weights[c] == 1 else (n + 1) // 2 for c, n in gammas.items()})
    return (by_cycles | worth_by_component(graph, component_of, steps)).total()


def require_no_smaller_at_hand(
    graph: ExactGraph, edges: Collection[Edge], cycles: Cycles, cover: Cover
) -> None:
    """Refute a search's word that the edges are fewest, where G's own optimum gives fewer.

    Setting y to 0 at one vertex of each cycle, and removing what that uncovers, is a stabilizer.
    """

    def uncovered_at(v: Vertex) -> int:
        return sum(weight > cover.get(k, 0) for k, weight in graph.neighbours[v].items())

    dropped = {min(cycle, key=uncovered_at) for cycle in cycles}
    left = {v: y for v, y in cover.items() if v not in dropped}
    component_of = _component_of(graph)
    enough = Counter(
        component_of[u] for u, v, weight in graph.edges if left.get(u, 0) + left.get(v, 0) < weight
    )
    require(
        Counter(component_of[u] for u, _ in edges) <= enough,
        "edge_stabilizer is called optimal, but the odd cycles and the cover give a smaller one",
    )


def _component_of(graph: ExactGraph) -> dict[Vertex, int]:
    parts = components(graph.neighbours, ((u, v) for u, v, weight in graph.edges if weight > 0))
    return {v: index for index, part in enumerate(parts) for v in part}


def steps_of(row: Row) -> list[EdgeStep]:
    floor_of = cache(partial(exact, role="a floor"))
    return [
        EdgeStep(
            parent=parent,
            branch=branch,
            rows=[CoreRow(r["vertex"], r["guard"], r["group"], floor_of(r["floor"])) for r in rows],
            dense=[(edge["source"], edge["target"]) for edge in dense],
            branches=[Branch(b["source"], b["target"], b["counted"]) for b in branches],
        )
        for parent, branch, rows, dense, branches in row.records("edge_proof", *EdgeStep._fields)
    ]
