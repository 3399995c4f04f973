"""Stabilizing a market whose players cost different amounts to lose."""

from collections.abc import Iterable
from typing import Any

from stabcore.graphs.python_players import ByVertex, LeftOut, with_players
from stabcore.graphs.single import Default, Weights, read_graph
from stabcore.jit import to_integers
from stabcore.options import EXACT_SECONDS
from stabcore.problems.cheapest.solve import cheapest, solve_batch
from stabcore.problems.vertex.call import fractional_of
from stabcore.results.base import Values
from stabcore.results.cheapest import CaseLeaf, CaseTree, CheapestStabilizer, FewestCycles, Layer
from stabcore.toolkit.answer import Answer, Record, divided


def cheapest_stabilizer(
    g: Any,
    costs: ByVertex = LeftOut.ATTRIBUTE,
    weights: Weights = Default.WEIGHTS,
    *,
    protected: ByVertex = LeftOut.ATTRIBUTE,
    engine: str = "compiled",
    exact: bool = False,
    exact_seconds: float = EXACT_SECONDS,
) -> CheapestStabilizer:
    """Players of low total cost, none of them protected, whose removal leaves a stable graph.

    `costs` is a mapping by vertex, a sequence in the order of the vertices, or the name of a vertex
    attribute. A player without a cost has 1, and an infinite cost protects. `protected` lists
    vertices, or takes the same forms. Left out, they are the attributes `cost` and `protected`.

    The least cost is NP-hard to find, and so is whether any such players exist. `exact` searches
    on, for at most about `exact_seconds`.

    >>> import igraph, stabcore
    >>> g = igraph.Graph.Formula("a-b-c-a, a-p-q")
    >>> stabcore.cheapest_stabilizer(g, {"a": 9, "b": 9, "c": 9, "p": 9, "q": 1})
    CheapestStabilizer(feasible=True, vertices=('q',), cost=1, lower_bound=1, optimal=True)
    >>> stabcore.cheapest_stabilizer(g, protected=["a", "b", "c", "q"]).feasible
    False
    """
    graph = with_players(read_graph(g, weights), g, costs=costs, protected=protected)
    answer = Answer(graph, engine=engine, exact=exact, exact_seconds=exact_seconds)
    feasible = answer.solve(solve_batch)["cheapest_feasible"]
    solved = answer.instances.once(cheapest)
    unit = solved.market.in_cost_units.unit(0) / graph.cost_multiplier
    [cost], [lower_bound] = to_integers(solved.cost), to_integers(solved.lower_bound)
    return CheapestStabilizer(
        feasible=feasible,
        vertices=answer.vertices("cheapest_stabilizer") if feasible else None,
        cost=cost * unit if feasible else None,
        lower_bound=None if feasible is False else lower_bound * unit,
        optimal=answer["cheapest_optimal"],
        costs=Values(graph.costs),
        protected=graph.protected,
        matching=answer.edges("cheapest_matching"),
        cover=answer.cover("cheapest_cover"),
        fractional=fractional_of(answer),
        layers=_layers(answer, answer["cheapest_layers"]),
        proof=tuple(_tree(answer, tree) for tree in answer["cheapest_proof"]),
    )


def _tree(answer: Answer, tree: Record) -> CaseTree:
    leaves = tuple(_leaf(answer, leaf) for leaf in tree["leaves"])
    return CaseTree(component=answer.graph.labels[tree["component"]], leaves=leaves)


def _leaf(answer: Answer, leaf: Record) -> CaseLeaf:
    optimum = FewestCycles(
        matching=answer.named_edges(leaf["matching"]),
        odd_cycles=tuple(map(answer.named, leaf["odd_cycles"])),
        cover=answer.named_values(leaf["cover"]),
        barrier=answer.named(leaf["barrier"]),
    )
    return CaseLeaf(answer.named(leaf["removes"]), optimum, _layers(answer, leaf["layers"]))


def _layers(answer: Answer, layers: Iterable[Record]) -> tuple[Layer, ...]:
    return tuple(
        Layer(
            price=divided(layer["price"], answer.graph.cost_multiplier),
            labels=answer.named_values(layer["labels"]),
        )
        for layer in layers
    )
