"""Stability, Algorithm 1 and Algorithm 2."""

from fractions import Fraction
from typing import Any

from stabcore.graphs.single import Default, Weights, read_graph
from stabcore.jit import to_integers
from stabcore.problems.vertex.solve import solve_batch
from stabcore.results.vertex import FractionalMatching, VertexStabilizer
from stabcore.toolkit.answer import Answer
from stabcore.toolkit.columns import totals


def is_stable(g: Any, weights: Weights = Default.WEIGHTS, *, engine: str = "compiled") -> bool:
    """Whether a maximum matching weighs as much as a maximum fractional matching (Section 1).

    >>> import igraph, stabcore
    >>> triangle = igraph.Graph.Ring(3)
    >>> stabcore.is_stable(triangle)
    False
    >>> stabcore.is_stable(triangle, weights=[0.1, 0.2, 0.3])
    True
    """
    return not Answer(read_graph(g, weights), engine=engine).instances.marks.in_stabilizer.any()


def fractional_matching(
    g: Any, weights: Weights = Default.WEIGHTS, *, engine: str = "compiled"
) -> FractionalMatching:
    """A maximum fractional matching with the fewest odd cycles (Algorithm 1), and its proof.

    >>> import igraph, stabcore
    >>> x = stabcore.fractional_matching(igraph.Graph.Ring(3))
    >>> x.value, x.gamma, x.cover[0]
    (Fraction(3, 2), 1, Fraction(1, 2))
    """
    return fractional_of(Answer(read_graph(g, weights), engine=engine))


def vertex_stabilizer(
    g: Any, weights: Weights = Default.WEIGHTS, *, engine: str = "compiled"
) -> VertexStabilizer:
    """The fewest vertices whose removal leaves a stable graph (Algorithm 2).

    At least two thirds of ν_f remain.

    >>> import igraph, stabcore
    >>> deals = [("ann", "bo", 4), ("bo", "cy", 5), ("ann", "cy", 3)]
    >>> result = stabcore.vertex_stabilizer(igraph.Graph.TupleList(deals, weights=True))
    >>> result.vertices, result.nu_stabilized
    (('ann',), Fraction(5, 1))
    """
    return stabilizer_of(Answer(read_graph(g, weights), engine=engine))


def stabilizer_of(answer: Answer) -> VertexStabilizer:
    instances = answer.instances
    removed = instances.marks.in_stabilizer
    [kept] = to_integers(totals(instances, instances.fractional.cover, ~removed))
    return VertexStabilizer(
        answer.named(instances.batch.rank[removed].tolist()),
        answer.graph.value(kept * instances.unit(0)),
        lambda: fractional_of(answer),
    )


def fractional_of(answer: Answer) -> FractionalMatching:
    cover = answer.solve(solve_batch).cover("cover")
    return FractionalMatching(
        sum(cover.values(), Fraction(0)),
        answer.edges("matching"),
        answer.vertex_lists("odd_cycles"),
        cover,
        answer.vertices("barrier"),
    )
