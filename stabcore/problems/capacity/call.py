"""Stabilizing a market in which players make several deals."""

from fractions import Fraction
from typing import Any

from stabcore.errors import InvalidGraphError
from stabcore.graphs.python_players import ByVertex, LeftOut, with_players
from stabcore.graphs.single import Default, Weights, read_graph
from stabcore.problems.capacity.solve import refusals, solve_batch
from stabcore.results.base import Values
from stabcore.results.capacity import CapacityStabilizer
from stabcore.toolkit.answer import Answer


def capacity_stabilizer(
    g: Any, capacities: ByVertex = LeftOut.ATTRIBUTE, weights: Weights = Default.WEIGHTS
) -> CapacityStabilizer:
    """The fewest unit reductions of capacity that make the market stable (Sanità and Verberk).

    A player makes up to its capacity of deals, each with another neighbour. `capacities` is one
    number for all, a mapping by vertex, a sequence in the order of the vertices, or the name of a
    vertex attribute. Left out, it is the attribute `capacity`. A player without one has 1.

    >>> import igraph, stabcore
    >>> stabcore.capacity_stabilizer(igraph.Graph.Ring(3), 2).stable
    True
    >>> result = stabcore.capacity_stabilizer(igraph.Graph.Full(5), 3)
    >>> len(result.vertices), result.nu_f, len(result.deals)
    (1, Fraction(15, 2), 7)
    """
    graph = with_players(read_graph(g, weights), g, capacities=capacities)
    if refused := refusals(graph.batch):
        raise InvalidGraphError(f"the graph is too large: {refused[0]}")
    answer = Answer(graph).solve(solve_batch)
    weight = {(u, v): w for u, v, w in graph.edges}

    def value(column: str) -> Fraction:
        return Fraction(sum(weight[edge] for edge in answer.edges(column)))

    return CapacityStabilizer(
        vertices=answer.vertices("capacity_stabilizer"),
        deals=answer.edges("capacity_deals"),
        nu_f=value("capacity_whole_edges") + value("capacity_half_edges") / 2,
        nu_stabilized=value("capacity_deals"),
        capacities=Values(graph.capacities),
        whole_edges=answer.edges("capacity_whole_edges"),
        half_edges=answer.edges("capacity_half_edges"),
        cover=answer.cover("capacity_cover"),
        barrier=answer.vertices("capacity_barrier"),
        enclosed=answer.vertices("capacity_enclosed"),
    )
