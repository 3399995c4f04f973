"""The proof that removing S makes a given matching M a stable outcome, or that nothing does."""

from collections.abc import Collection, Sequence

from stabcore.checker.graph import Cover, Edge, ExactGraph, Vertex, require, require_covered
from stabcore.checker.row import Row
from stabcore.checker.structures import mates, valid_walk


def check_row(graph: ExactGraph, row: Row) -> None:
    matching = given_matching(graph, row, "forcing_matching")
    if not row["forcing_feasible"]:
        heavier = row.edges("forcing_heavier_matching"), row.vertex_lists("forcing_heavier_cycles")
        infeasible(graph, matching, *heavier)
        for column in ("forcing_stabilizer", "forcing_lower_bound", "forcing_optimal"):
            row.expect(column, None)
        return
    stabilizer(graph, matching, row["forcing_stabilizer"], row.cover("forcing_cover"))
    bound = lower_bound(graph, matching, row.vertex_lists("forcing_walks"))
    row.expect("forcing_lower_bound", bound)
    row.expect_optimal("forcing_optimal", len(row["forcing_stabilizer"]) == bound)


def given_matching(graph: ExactGraph, row: Row, column: str) -> list[Edge]:
    """The recorded M, which must be the input's, or else the proved maximum matching."""
    matching = row.edges(column)
    wanted = row.edges("max_matching") if graph.matched is None else graph.matched
    require(
        set(map(frozenset, matching)) == set(map(frozenset, wanted)),
        f"{column} is not the matching that was asked for",
    )
    return matching


def stabilizer(
    graph: ExactGraph, matching: Collection[Edge], vertices: Collection[Vertex], cover: Cover
) -> None:
    value = graph.matching_value(matching, "the forced matching")
    removed = graph.vertex_set(vertices, "forcing_stabilizer")
    require(
        removed.isdisjoint(v for edge in matching for v in edge),
        "forcing_stabilizer removes a matched vertex",
    )
    require_covered(graph.edges_without(removed), cover, "forcing_cover")
    require(
        value == graph.cover_value(cover, "forcing_cover"),
        "the forced matching and forcing_cover differ in value",
    )


def infeasible(
    graph: ExactGraph,
    matching: Collection[Edge],
    heavier: Collection[Edge],
    cycles: Collection[Sequence[Vertex]],
) -> None:
    """Matched vertices cannot be removed, so a heavier fractional matching on them always stays."""
    value = graph.matching_value(matching, "the forced matching")
    role = "the heavier fractional matching"
    require(graph.fractional_value(heavier, cycles, role) > value, f"{role} is not heavier")
    covered = {v for edge in matching for v in edge}
    require(
        all(covered.issuperset(part) for part in (*heavier, *cycles)),
        f"{role} uses a vertex that could be removed",
    )


def lower_bound(
    graph: ExactGraph, matching: Collection[Edge], walks: Collection[Sequence[Vertex]]
) -> int:
    """Each augmenting walk rules out a stable outcome until one of its exposed ends is removed."""
    mate = mates(graph, matching)
    used: set[Vertex] = set()
    for walk in walks:
        require(
            valid_walk(graph, mate, walk, "a forcing walk") > 0, "a forcing walk does not augment"
        )
        require(walk[0] not in mate, "a forcing walk does not start at an exposed vertex")
        ends = {v for v in (walk[0], walk[-1]) if v not in mate}
        require(used.isdisjoint(ends), "two forcing walks share an exposed end")
        used |= ends
    return len(walks)
