"""The proof that x is a maximum fractional matching with γ cycles, and S a minimum stabilizer."""

from collections.abc import Collection, Sequence

from stabcore.checker.graph import (
    Cover,
    Edge,
    Exact,
    ExactGraph,
    Vertex,
    components,
    require,
    require_covered,
)
from stabcore.checker.row import Row


def check_row(graph: ExactGraph, row: Row) -> None:
    row.expect("error", None)
    row.expect("n_edges", len(graph.edges))
    row.expect("n_vertices", len(graph.neighbours))
    cycles, cover = row.vertex_lists("odd_cycles"), row.cover("cover")
    row.expect_double(
        "nu_f", fractional(graph, row.edges("matching"), cycles, cover, row["barrier"])
    )
    row.expect("gamma", len(cycles))
    row.expect("stable", not cycles)
    row.expect_double("nu_stabilized", stabilizer(graph, cycles, cover, row["vertex_stabilizer"]))


def fractional(
    graph: ExactGraph,
    matching: Collection[Edge],
    cycles: Collection[Sequence[Vertex]],
    cover: Cover,
    barrier: Collection[Vertex],
) -> Exact:
    """Returns ν_f, having proved that the cycles are γ in number."""
    value = graph.fractional_value(matching, cycles, "the fractional matching")
    cover_value = graph.cover_value(cover, "the cover")
    require_covered(graph.edges, cover, "the cover")
    require(value == cover_value, "the fractional matching and the cover differ in value")
    bound = _barrier_bound(graph, cover, graph.vertex_set(barrier, "the barrier"))
    require(bound == len(cycles), f"the barrier proves {bound} cycles, but there are {len(cycles)}")
    return value


def stabilizer(
    graph: ExactGraph,
    cycles: Collection[Sequence[Vertex]],
    cover: Cover,
    vertices: Collection[Vertex],
) -> Exact:
    """Returns ν(G∖S), given cycles and a cover that `fractional` accepted.

    Rounding each cycle at its vertex in S leaves a matching worth Σy − y(S), which y covers. S is
    minimum by the paper's bound |S| ≥ γ.
    """
    removed = graph.vertex_set(vertices, "vertex_stabilizer")
    require(len(removed) == len(cycles), "vertex_stabilizer does not have γ vertices")
    for cycle in cycles:
        chosen = [cover.get(v, 0) for v in cycle if v in removed]
        require(chosen, "vertex_stabilizer misses an odd cycle")
        require(
            chosen[0] == min(cover.get(v, 0) for v in cycle),
            "vertex_stabilizer takes a vertex that does not have the least cover on its cycle",
        )
    return sum(value for v, value in cover.items() if v not in removed)


def _barrier_bound(graph: ExactGraph, cover: Cover, barrier: set[Vertex]) -> int:
    """Every optimal x uses tight edges only, and saturates each vertex with y > 0.

    So a tight component of odd size, with y > 0 throughout, holds a cycle of x or uses up a whole
    vertex of the barrier.
    """
    tight = [
        (u, v)
        for u, v, weight in graph.edges_without(barrier)
        if cover.get(u, 0) + cover.get(v, 0) == weight
    ]
    parts = components((v for v in graph.neighbours if v not in barrier), tight)
    odd = sum(len(part) % 2 == 1 and all(cover.get(v, 0) > 0 for v in part) for part in parts)
    return odd - len(barrier)
