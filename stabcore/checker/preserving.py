"""The proof that G∖S is stable and keeps ν, or that no S does."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from stabcore.checker import forcing
from stabcore.checker.branching import TOP, Cases, descend, require_tree, unordered
from stabcore.checker.graph import Cover, Edge, Exact, ExactGraph, Vertex, require, require_covered
from stabcore.checker.matching import OddSet, dual_value, odd_sets
from stabcore.checker.row import Row

_ROLE = "the proof that no stabilizer keeps ν"


class PreservingStep(NamedTuple):
    """It has deals, a branch that forbids each, and a heavier fractional matching on their
    vertices. Or it has none of these, and a dual which shows that ν is out of reach."""

    parent: int | None
    branch: int | None
    deals: Sequence[Edge]
    heavier_matching: Sequence[Edge]
    heavier_cycles: Sequence[Sequence[Vertex]]
    cover: Cover
    odd_sets: Sequence[OddSet]


def check_row(graph: ExactGraph, row: Row) -> None:
    """The checks before this one have accepted the columns of `vertex` and `matching`."""
    require("preserving_exists" in row.cells, "preserving_exists is missing")
    exists, nu = row.cells["preserving_exists"], _value(graph, row, "max_matching")
    steps = list(map(_step, row.rows("preserving_proof"))) if row.version > 1 else []
    require(exists is False or not steps, "there is a preserving_proof of what is not claimed")
    if exists:
        outcome = row.edges("preserving_matching"), row.cover("preserving_cover")
        stabilizer(graph, nu, row["preserving_stabilizer"], *outcome)
        return
    require(not row["stable"], "preserving_exists is not true, but the graph is stable")
    row.expect("preserving_stabilizer", None)
    row.expect_empty("preserving_matching", "preserving_cover")
    if steps:
        none_exists(graph, nu, steps)
    elif exists is not None:  # null claims nothing
        _require_none_at_hand(graph, row, nu)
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


def none_exists(graph: ExactGraph, nu: Exact, steps: Sequence[PreservingStep]) -> None:
    """A stabilizer that keeps ν would force a matching worth ν, and no case leaves room for one."""
    cases = [
        Cases((s.parent, s.branch), [unordered(*deal) for deal in s.deals], [()] * len(s.deals))
        for s in steps
    ]
    require_tree(cases, _ROLE)
    taken = {case.place for case in cases}
    require(TOP in taken, f"{_ROLE} is empty")
    for index, forbidden, agreed in descend(cases):
        step = steps[index]
        if step.deals:
            require(forbidden.isdisjoint(cases[index].assumed), f"{_ROLE} forbids a deal twice")
            require(not step.cover and not step.odd_sets, f"{_ROLE} has a dual beside deals")
            forcing.infeasible(graph, step.deals, step.heavier_matching, step.heavier_cycles)
        else:
            require(
                not step.heavier_matching and not step.heavier_cycles,
                f"{_ROLE} has something heavier than no deals",
            )
            allowed = (edge for edge in graph.edges if unordered(*edge[:2]) not in forbidden)
            reach = dual_value(graph, allowed, step.cover, step.odd_sets)
            require(reach < nu, f"a dual of {_ROLE} is not worth less than ν")
        for position, deal in enumerate(cases[index].assumed):
            require(deal in agreed or (index, position) in taken, f"{_ROLE} leaves a branch open")


def _require_none_at_hand(graph: ExactGraph, row: Row, nu: Exact) -> None:
    """Refute a search's word that none exists, where the row's own answers give one."""
    removed = set(row["vertex_stabilizer"])
    kept = sum(y for v, y in row.cover("cover").items() if v not in removed)
    require(kept < nu, "preserving_exists is false, but vertex_stabilizer keeps ν")
    require(
        not row.cells.get("forcing_feasible") or _value(graph, row, "forcing_matching") < nu,
        "preserving_exists is false, but forcing_stabilizer keeps ν",
    )


def _value(graph: ExactGraph, row: Row, column: str) -> Exact:
    return graph.matching_value(row.edges(column), column)


def _step(cells: Row) -> PreservingStep:
    return PreservingStep(
        parent=cells.cells["parent"],
        branch=cells.cells["branch"],
        deals=cells.edges("deals"),
        heavier_matching=cells.edges("heavier_matching"),
        heavier_cycles=cells.vertex_lists("heavier_cycles"),
        cover=cells.cover("cover"),
        odd_sets=odd_sets(cells, "odd_sets"),
    )
