"""Weight-preserving vertex-stabilizers."""

from typing import Any

from stabcore.graphs.single import Default, Weights, read_graph
from stabcore.options import EXACT_SECONDS
from stabcore.problems.matching.call import matching_of, odd_sets_of
from stabcore.problems.preserving.solve import solve_batch
from stabcore.results.preserving import PreservingStabilizer, PreservingStep
from stabcore.toolkit.answer import Answer, Record


def preserving_stabilizer(
    g: Any,
    weights: Weights = Default.WEIGHTS,
    *,
    engine: str = "compiled",
    exact_seconds: float = EXACT_SECONDS,
) -> PreservingStabilizer:
    """Vertices whose removal leaves a stable graph with the same ν, if any do (Section 4).

    Deciding this is NP-complete. The search stops after `exact_seconds`, and `exists` is then None.

    >>> import igraph, stabcore
    >>> stabcore.preserving_stabilizer(igraph.Graph.Ring(3), weights=[3, 5, 4])
    PreservingStabilizer(exists=True, vertices=(0,))
    >>> stabcore.preserving_stabilizer(stabcore.gadgets.preserve_vertex())
    PreservingStabilizer(exists=False, vertices=None)
    """
    answer = Answer(read_graph(g, weights), engine=engine, exact_seconds=exact_seconds)
    exists = answer.solve(solve_batch)["preserving_exists"]
    return PreservingStabilizer(
        exists,
        answer.vertices("preserving_stabilizer") if exists else None,
        answer.edges("preserving_matching"),
        answer.cover("preserving_cover"),
        matching_of(answer),
        tuple(_step(answer, step) for step in answer["preserving_proof"]),
    )


def _step(answer: Answer, step: Record) -> PreservingStep:
    return PreservingStep(
        parent=step["parent"],
        branch=step["branch"],
        deals=answer.named_edges(step["deals"]),
        heavier_matching=answer.named_edges(step["heavier_matching"]),
        heavier_cycles=tuple(map(answer.named, step["heavier_cycles"])),
        cover=answer.named_values(step["cover"]),
        odd_sets=odd_sets_of(answer, step["odd_sets"]),
    )
