"""The proof that G∖S is stable and keeps ν. That no such S exists has no short proof."""

from collections.abc import Collection

from stabcore.checker.graph import Cover, Edge, Exact, ExactGraph, Vertex, require, require_covered
from stabcore.checker.row import Row


def check_row(graph: ExactGraph, row: Row) -> None:
    """The checks before this one have accepted `stable` and `max_matching`."""
    require("preserving_exists" in row.cells, "preserving_exists is missing")
    if row.cells["preserving_exists"]:
        nu = graph.matching_value(row.edges("max_matching"), "max_matching")
        outcome = row.edges("preserving_matching"), row.cover("preserving_cover")
        stabilizer(graph, nu, row["preserving_stabilizer"], *outcome)
        return
    require(not row["stable"], "preserving_exists is not true, but the graph is stable")
    row.expect("preserving_stabilizer", None)
    if row.cells["preserving_exists"] is not None:  # null claims nothing
        row.searched.append("preserving_exists")


def stabilizer(
    graph: ExactGraph,
    nu: Exact,
    vertices: Collection[Vertex],
    matching: Collection[Edge],
    cover: Cover,
) -> None:
    removed = graph.vertex_set(vertices, "preserving_stabilizer")
    require(
        graph.matching_value(matching, "preserving_matching") == nu,
        "preserving_matching is not a maximum matching",
    )
    require(
        removed.isdisjoint(v for edge in matching for v in edge),
        "preserving_matching uses a removed vertex",
    )
    require_covered(graph.edges_without(removed), cover, "preserving_cover")
    require(
        graph.cover_value(cover, "preserving_cover") == nu,
        "preserving_matching and preserving_cover differ in value",
    )
