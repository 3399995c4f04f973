"""Algorithm 3, the decomposition of a walk, and the reason why a graph is unstable."""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import Any

from stabcore.errors import InvalidGraphError
from stabcore.graphs.single import Default, Pairs, Weights, read_graph
from stabcore.problems.matching.call import matching_of
from stabcore.problems.vertex.solve import solve_batch
from stabcore.results.base import Values
from stabcore.results.walks import AlternatingWalks, Augmentation
from stabcore.toolkit.answer import Answer
from stabcore.walks.alternation import Alternation
from stabcore.walks.decomposition import Structure, structures
from stabcore.walks.difference import differing_walks
from stabcore.walks.search import best_walks


def alternating_walks(
    g: Any, matching: Pairs, source: Hashable, max_length: int, weights: Weights = Default.WEIGHTS
) -> AlternatingWalks:
    """The best valid alternating walk of at most `max_length` edges to each vertex (Algorithm 3).

    >>> import igraph, stabcore
    >>> best = stabcore.alternating_walks(igraph.Graph.Ring(3), [(1, 2)], source=0, max_length=3)
    >>> best.values[0], len(best.walks[0])
    (Fraction(1, 1), 4)
    """
    graph = read_graph(g, weights).with_matching(matching)
    if source not in graph.labels:
        raise InvalidGraphError(f"the source {source!r} is not a vertex of the graph")
    if max_length < 0:
        raise ValueError(f"max_length counts edges, so it cannot be {max_length}")
    best = best_walks(Alternation(graph.edges, graph.matching), source, max_length)
    return AlternatingWalks(
        source,
        max_length,
        graph.matching,
        Values({v: Fraction(walk.value) for v, walk in best.items()}),
        lambda: Values({v: walk.vertices() for v, walk in best.items()}),
    )


def decompose_walk(
    g: Any, matching: Pairs, walk: Sequence[Hashable], weights: Weights = Default.WEIGHTS
) -> Augmentation:
    """An augmenting path, cycle, flower or bi-cycle within an augmenting walk (Section 6.2).

    >>> import igraph, stabcore
    >>> stabcore.decompose_walk(igraph.Graph.Ring(3), [(1, 2)], walk=[0, 1, 2, 0])
    Augmentation(kind='flower', cycles=((0, 1, 2),), path=(0,), gain=0.5)
    """
    graph = read_graph(g, weights).with_matching(matching)
    alternation = Alternation(graph.edges, graph.matching)
    alternation.require_valid(walk)
    if (gain := alternation.gain(walk)) <= 0:
        raise InvalidGraphError(f"the walk does not augment the matching: it gains {gain}")
    best = _clearest(structures(alternation, walk))
    return Augmentation(*best, graph.matching, None)


def explain(
    g: Any, weights: Weights = Default.WEIGHTS, *, engine: str = "compiled"
) -> Augmentation | None:
    """Why a graph is unstable: a flower or bi-cycle that augments a maximum matching (Theorem 1).

    Returns None for a stable graph.

    >>> import igraph, stabcore
    >>> why = stabcore.explain(igraph.Graph.Ring(3), weights=[4, 5, 3])
    >>> why.kind, why.matching, why.gain
    ('flower', ((1, 2),), Fraction(1, 1))
    """
    answer = Answer(read_graph(g, weights), engine=engine).solve(solve_batch)
    if answer["stable"]:
        return None
    maximum = matching_of(answer)
    graph = Alternation(answer.graph.edges, maximum.edges)
    walks = differing_walks(graph, answer.edges("matching") + answer.vertex_lists("odd_cycles"))
    # No path or cycle augments a maximum matching, so what does is a flower or a bi-cycle.
    best = _clearest(piece for walk in walks for piece in structures(graph, walk))
    return Augmentation(*best, maximum.edges, maximum)


def _clearest(pieces: Iterable[Structure]) -> Structure:
    """An augmenting one: if possible one that does not cross itself, and then of the most gain."""

    def merit(piece: Structure) -> tuple[bool, Fraction]:
        vertices = [*piece.path, *(v for cycle in piece.cycles for v in cycle[1:])]
        return len(set(vertices)) == len(vertices), piece.gain

    return max((piece for piece in pieces if piece.gain > 0), key=merit)
