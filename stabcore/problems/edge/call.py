"""Edge-stabilizers."""

from typing import Any

from stabcore.graphs.single import Default, Weights, read_graph
from stabcore.options import EXACT_SECONDS
from stabcore.problems.edge.solve import solve_batch
from stabcore.problems.vertex.call import fractional_of
from stabcore.results.edge import EdgeStabilizer
from stabcore.toolkit.answer import Answer


def edge_stabilizer(
    g: Any,
    weights: Weights = Default.WEIGHTS,
    *,
    engine: str = "compiled",
    exact: bool = False,
    exact_seconds: float = EXACT_SECONDS,
) -> EdgeStabilizer:
    """Few edges whose removal leaves a stable graph: never more than the paper's (Section 5).

    The minimum is NP-hard to approximate. `exact` searches for it, for at most `exact_seconds`.

    >>> import igraph, stabcore
    >>> result = stabcore.edge_stabilizer(igraph.Graph.Ring(5))
    >>> len(result.edges), result.lower_bound, result.optimal
    (1, 1, True)
    """
    answer = Answer(read_graph(g, weights), engine=engine, exact=exact, exact_seconds=exact_seconds)
    answer.solve(solve_batch)
    return EdgeStabilizer(
        answer.edges("edge_stabilizer"),
        answer["edge_lower_bound"],
        answer["edge_optimal"],
        answer.edges("edge_matching"),
        answer.cover("edge_cover"),
        fractional_of(answer),
    )
