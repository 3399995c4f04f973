"""Edge-stabilizers."""

from typing import Any

from stabcore.graphs.single import Default, Weights, read_graph
from stabcore.options import EXACT_SECONDS
from stabcore.problems.edge.solve import solve_batch
from stabcore.problems.vertex.call import fractional_of
from stabcore.results.edge import Branch, CoreRow, EdgeStabilizer, EdgeStep
from stabcore.toolkit.answer import Answer, Record


def edge_stabilizer(
    g: Any,
    weights: Weights = Default.WEIGHTS,
    *,
    engine: str = "compiled",
    exact: bool = False,
    exact_seconds: float = EXACT_SECONDS,
) -> EdgeStabilizer:
    """Few edges whose removal leaves a stable graph: never more than the paper's (Section 5).

    The minimum is NP-hard to approximate. `exact` searches for it, and for a proof that raises
    `lower_bound`, for at most `exact_seconds`.

    >>> import igraph, stabcore
    >>> result = stabcore.edge_stabilizer(igraph.Graph.Ring(5))
    >>> len(result.edges), result.lower_bound, result.optimal
    (1, 1, True)
    >>> stabcore.edge_stabilizer(igraph.Graph.Full(7), exact=True).lower_bound
    6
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
        tuple(_step(answer, step) for step in answer["edge_proof"]),
    )


def _step(answer: Answer, step: Record) -> EdgeStep:
    name, value = answer.graph.labels, answer.graph.value
    return EdgeStep(
        parent=step["parent"],
        branch=step["branch"],
        rows=tuple(
            CoreRow(name[row["vertex"]], name[row["guard"]], row["group"], value(row["floor"]))
            for row in step["rows"]
        ),
        dense=answer.named_edges(step["dense"]),
        branches=tuple(
            Branch(name[edge["source"]], name[edge["target"]], edge["counted"])
            for edge in step["branches"]
        ),
    )
