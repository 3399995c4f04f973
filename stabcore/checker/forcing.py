"""The proof that removing S makes a given matching M a stable outcome, or that nothing does."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from stabcore.checker.branching import Cases, require_tree, worth_at_top
from stabcore.checker.graph import Cover, Edge, ExactGraph, Vertex, require, require_covered
from stabcore.checker.row import Row
from stabcore.checker.structures import Mates, mates, valid_walk

Walks = Collection[Sequence[Vertex]]


class ForcingStep(NamedTuple):
    """Two cases: in branch 0 the vertex is removed, and in branch 1 all these rivals are."""

    parent: int | None
    branch: int | None
    vertex: Vertex
    rivals: Sequence[Vertex]


def check_row(graph: ExactGraph, row: Row) -> None:
    matching = given_matching(graph, row, "forcing_matching")
    conflicts, steps = [], []
    if row.version > 1:
        conflicts = row.vertex_lists("forcing_conflicts")
        steps = [ForcingStep(*step) for step in row.records("forcing_proof", *ForcingStep._fields)]
    if not row["forcing_feasible"]:
        heavier = row.edges("forcing_heavier_matching"), row.vertex_lists("forcing_heavier_cycles")
        infeasible(graph, matching, *heavier)
        for column in ("forcing_stabilizer", "forcing_lower_bound", "forcing_optimal"):
            row.expect(column, None)
        row.expect_empty("forcing_cover", "forcing_walks")
        require(not conflicts and not steps, "an infeasible instance has a proof of a bound")
        return
    stabilizer(graph, matching, row["forcing_stabilizer"], row.cover("forcing_cover"))
    row.expect_empty("forcing_heavier_matching", "forcing_heavier_cycles")
    bound = lower_bound(graph, matching, row.vertex_lists("forcing_walks"), conflicts, steps)
    row.expect("forcing_lower_bound", bound)
    if row.expect_optimal("forcing_optimal", len(row["forcing_stabilizer"]) == bound):
        require_no_smaller_at_hand(row["forcing_stabilizer"], bound)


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
    for v in vertices:
        require(
            any(w > cover.get(k, 0) for k, w in graph.neighbours[v].items() if k not in removed),
            f"forcing_stabilizer removes {v!r} without need: forcing_cover covers its edges",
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
    graph: ExactGraph,
    matching: Collection[Edge],
    walks: Walks,
    conflicts: Walks = (),
    steps: Sequence[ForcingStep] = (),
) -> int:
    """The number of walks, which share no exposed end, or the worth of the steps if that is more.

    Each augmenting walk rules out a stable outcome until one of its exposed ends is removed.
    """
    mate = mates(graph, matching)
    used: set[Vertex] = set()
    for walk in walks:
        ends = _exposed_ends(graph, mate, walk)
        require(used.isdisjoint(ends), "two forcing walks share an exposed end")
        used |= ends
    joined = {_exposed_ends(graph, mate, walk) for walk in conflicts}
    for step in steps:
        require(
            all(frozenset((step.vertex, rival)) in joined for rival in step.rivals),
            "the forcing proof names a rival without a walk to it",
        )
    cases = [Cases((s.parent, s.branch), (), [{s.vertex}, set(s.rivals)]) for s in steps]
    require_tree(cases, "the forcing proof")
    return max(len(walks), int(sum(worth_at_top(cases, "the forcing proof").values())))


def require_no_smaller_at_hand(vertices: Collection[Vertex], walks: int) -> None:
    """Refute a search's word that the vertices are fewest, where Algorithm 4 gives fewer."""
    require(
        len(vertices) <= 2 * walks,
        "forcing_stabilizer is called optimal, but has more than two vertices for each walk",
    )


def _exposed_ends(graph: ExactGraph, mate: Mates, walk: Sequence[Vertex]) -> frozenset[Vertex]:
    require(valid_walk(graph, mate, walk, "a forcing walk") > 0, "a forcing walk does not augment")
    require(walk[0] not in mate, "a forcing walk does not start at an exposed vertex")
    return frozenset(v for v in (walk[0], walk[-1]) if v not in mate)
