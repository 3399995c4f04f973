"""The proof that removing S makes the graph stable, and that no stabilizer costs less than a bound.

A bound of None stands for infinity: no stabilizer spares the protected players.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from stabcore.checker.graph import (
    Cover,
    Edge,
    Exact,
    ExactGraph,
    Vertex,
    WeightedEdge,
    components,
    require,
    require_covered,
    require_exact,
    times,
)
from stabcore.checker.regions import FewestCycles, Layer, shares
from stabcore.checker.row import Row, exact

# Checking a leaf takes a pass over its component. This limits the edges of all those passes.
MOST_LEAF_EDGES = 5_000_000


class CaseLeaf(NamedTuple):
    """The end of one line of a search, with the certificate of the component that remains there."""

    removes: Sequence[Vertex]  # the players first split on since the leaf before
    optimum: FewestCycles
    layers: Sequence[Layer]


class CaseTree(NamedTuple):
    component: Vertex  # any vertex of it
    leaves: Sequence[CaseLeaf]  # where a player is removed, before those where it is kept


def check_row(graph: ExactGraph, row: Row) -> None:
    trees = [
        CaseTree(tree["component"], [_leaf(leaf) for leaf in tree.rows("leaves")])
        for tree in row.rows("cheapest_proof")
    ]
    bound = lower_bound(graph, _optimum(row), _layers(row, "cheapest_layers"), trees)
    if bound is None:
        row.expect("cheapest_lower_bound", None)
    else:
        row.expect_double("cheapest_lower_bound", bound)

    if row.cells.get("cheapest_stabilizer") is None:
        row.expect("cheapest_feasible", False if bound is None else None)
        row.expect("cheapest_cost", None)
        row.expect("cheapest_optimal", None)
        row.expect_empty("cheapest_matching", "cheapest_cover")
        return
    outcome = row.edges("cheapest_matching"), row.cover("cheapest_cover")
    cost = stabilizer(graph, row["cheapest_stabilizer"], *outcome)
    row.expect("cheapest_feasible", True)
    row.expect_double("cheapest_cost", cost)
    row.expect("cheapest_optimal", cost == bound)


def stabilizer(
    graph: ExactGraph, vertices: Collection[Vertex], matching: Collection[Edge], cover: Cover
) -> Exact:
    """Returns the cost of S."""
    removed = graph.vertex_set(vertices, "cheapest_stabilizer")
    require(removed.isdisjoint(graph.protected), "cheapest_stabilizer removes a protected player")
    value = graph.matching_value(matching, "cheapest_matching")
    require(
        removed.isdisjoint(v for edge in matching for v in edge),
        "cheapest_matching uses a removed player",
    )
    require_covered(graph.edges_without(removed), cover, "cheapest_cover")
    require(
        value == graph.cover_value(cover, "cheapest_cover"),
        "cheapest_matching and cheapest_cover differ in value",
    )
    return sum(map(graph.cost, removed))


def lower_bound(
    graph: ExactGraph, optimum: FewestCycles, layers: Sequence[Layer], trees: Sequence[CaseTree]
) -> Exact | None:
    """A component is bounded by its tree if it has one, and otherwise by the layers.

    `optimum` must have been checked.
    """
    positive = ExactGraph((edge for edge in graph.edges if edge[2] > 0), vertices=graph.neighbours)
    share = shares(positive, optimum, layers, graph.cost, graph.protected)
    searched = _searched_components(positive, trees)
    bounds = [
        _tree_bound(graph, component, tree.leaves)
        for component, tree in zip(searched, trees, strict=True)
    ]
    finite = [bound for bound in bounds if bound is not None]
    if share is None or len(finite) < len(bounds):
        return None
    in_tree = {v for component in searched for v in component.neighbours}
    return sum(finite) + sum(term for v, term in share.items() if v not in in_tree)


def _searched_components(positive: ExactGraph, trees: Sequence[CaseTree]) -> list[ExactGraph]:
    if not trees:
        return []
    parts = components(positive.neighbours, (edge[:2] for edge in positive.edges))
    part_of = {v: index for index, part in enumerate(parts) for v in part}
    named = [tree.component for tree in trees]
    positive.vertex_set(named, "cheapest_proof")
    edges: dict[int, list[WeightedEdge]] = {part_of[v]: [] for v in named}
    require(len(edges) == len(trees), "cheapest_proof has two trees for one component")
    for edge in positive.edges:
        edges.get(part_of[edge[0]], []).append(edge)
    require(all(edges.values()), "cheapest_proof has a tree for a player without a deal")
    passes = sum(len(tree.leaves) * len(edges[part_of[tree.component]]) for tree in trees)
    require(passes <= MOST_LEAF_EDGES, "cheapest_proof has too many leaves to be checked")
    return [ExactGraph(own) for own in edges.values()]


def _tree_bound(
    graph: ExactGraph, component: ExactGraph, leaves: Sequence[CaseLeaf]
) -> Exact | None:
    """Every stabilizer agrees with the decisions above one leaf, so the least bound holds."""
    factor = component.whole_factor()
    whole = ExactGraph((u, v, times(weight, factor)) for u, v, weight in component.edges)
    is_removed: dict[Vertex, bool] = {}  # the decisions above the leaf at hand, from the root down
    bounds, is_complete = [], False
    for leaf in leaves:
        require(not is_complete, "a tree of cheapest_proof goes on after its last case")
        for v in leaf.removes:
            require(v in whole.neighbours, "cheapest_proof splits outside its component")
            require(v not in is_removed, "cheapest_proof splits twice on one player")
            require(v not in graph.protected, "cheapest_proof splits on a protected player")
            is_removed[v] = True
        bounds.append(_leaf_bound(graph, whole, _multiplied(leaf, factor), is_removed))
        is_complete = not _keep_last_removed(is_removed)
    require(is_complete, "a tree of cheapest_proof leaves out a case")
    return min((bound for bound in bounds if bound is not None), default=None)


def _multiplied(leaf: CaseLeaf, factor: int) -> CaseLeaf:
    def multiplied(values: Cover) -> Cover:
        require_exact(values.values(), "a leaf of cheapest_proof")
        return {v: times(value, factor) for v, value in values.items()}

    return leaf._replace(
        optimum=leaf.optimum._replace(cover=multiplied(leaf.optimum.cover)),
        layers=[layer._replace(labels=multiplied(layer.labels)) for layer in leaf.layers],
    )


def _keep_last_removed(is_removed: dict[Vertex, bool]) -> bool:
    """Go on to the next case. False if there is none."""
    while is_removed:
        v, was_removed = is_removed.popitem()
        if was_removed:
            is_removed[v] = False
            return True
    return False


def _leaf_bound(
    graph: ExactGraph, component: ExactGraph, leaf: CaseLeaf, is_removed: Mapping[Vertex, bool]
) -> Exact | None:
    removed = {v for v in is_removed if is_removed[v]}
    rest = component.without(removed)
    leaf.optimum.check(rest)
    kept = {v for v in rest.neighbours if v in is_removed or v in graph.protected}
    share = shares(rest, leaf.optimum, leaf.layers, graph.cost, kept)
    return None if share is None else sum(map(graph.cost, removed)) + sum(share.values())


def _optimum(row: Row) -> FewestCycles:
    return FewestCycles(
        matching=row.edges("matching"),
        odd_cycles=row.vertex_lists("odd_cycles"),
        cover=row.cover("cover"),
        barrier=row["barrier"],
    )


def _layers(row: Row, column: str) -> list[Layer]:
    return [
        Layer(exact(layer["price"], column), layer.cover("labels")) for layer in row.rows(column)
    ]


def _leaf(row: Row) -> CaseLeaf:
    return CaseLeaf(row["removes"], _optimum(row), _layers(row, "layers"))
