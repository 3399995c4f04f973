"""Maximum-weight matching."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from stabcore.graphs.single import Default, Weights, read_graph
from stabcore.problems.matching.solve import solve_batch
from stabcore.results.matching import MaxWeightMatching, OddSet
from stabcore.toolkit.answer import Answer, Record


def max_weight_matching(
    g: Any, weights: Weights = Default.WEIGHTS, *, engine: str = "compiled"
) -> MaxWeightMatching:
    """A matching of the greatest weight, which the paper calls ν (Section 1), with Edmonds' dual.

    >>> import igraph, stabcore
    >>> stabcore.max_weight_matching(igraph.Graph.Ring(3), weights=[3, 5, 4])
    MaxWeightMatching(value=5, edges=((1, 2),))
    """
    return matching_of(Answer(read_graph(g, weights), engine=engine))


def matching_of(answer: Answer) -> MaxWeightMatching:
    edges, graph = answer.solve(solve_batch).edges("max_matching"), answer.graph
    chosen = set(edges)
    return MaxWeightMatching(
        Fraction(sum(weight for u, v, weight in graph.edges if (u, v) in chosen)),
        edges,
        answer.cover("matching_cover"),
        odd_sets_of(answer, answer["matching_odd_sets"]),
    )


def odd_sets_of(answer: Answer, records: Iterable[Record]) -> tuple[OddSet, ...]:
    return tuple(
        OddSet(entry["parent"], answer.named(entry["vertices"]), answer.graph.value(entry["value"]))
        for entry in records
    )
