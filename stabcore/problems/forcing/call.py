"""Forcing a matching by removing vertices."""

from typing import Any

from stabcore.graphs.single import Default, Pairs, Weights, read_graph
from stabcore.options import EXACT_SECONDS
from stabcore.problems.forcing.solve import solve_batch
from stabcore.results.forcing import ForcingStabilizer, ForcingStep
from stabcore.toolkit.answer import Answer


def forcing_stabilizer(
    g: Any,
    matching: Pairs,
    weights: Weights = Default.WEIGHTS,
    *,
    engine: str = "compiled",
    exact: bool = False,
    exact_seconds: float = EXACT_SECONDS,
) -> ForcingStabilizer:
    """Vertices whose removal makes `matching` a stable outcome (Algorithm 4).

    They are at most twice the fewest possible, and the fewest if the matching is maximum. `exact`
    searches for the fewest, and for a proof that raises `lower_bound`, for at most `exact_seconds`.

    >>> import igraph, stabcore
    >>> stabcore.forcing_stabilizer(igraph.Graph.Ring(3), [(0, 1)])
    ForcingStabilizer(feasible=True, vertices=(2,), lower_bound=1, optimal=True)
    """
    graph = read_graph(g, weights).with_matching(matching)
    answer = Answer(graph, engine=engine, exact=exact, exact_seconds=exact_seconds)
    answer.solve(solve_batch)
    return ForcingStabilizer(
        answer["forcing_feasible"],
        answer.vertices("forcing_stabilizer") if answer["forcing_feasible"] else None,
        answer["forcing_lower_bound"],
        answer["forcing_optimal"],
        answer.edges("forcing_matching"),
        answer.cover("forcing_cover"),
        answer.vertex_lists("forcing_walks"),
        answer.edges("forcing_heavier_matching"),
        answer.vertex_lists("forcing_heavier_cycles"),
        answer.vertex_lists("forcing_conflicts"),
        tuple(
            ForcingStep(
                parent=step["parent"],
                branch=step["branch"],
                vertex=graph.labels[step["vertex"]],
                rivals=answer.named(step["rivals"]),
            )
            for step in answer["forcing_proof"]
        ),
    )
