"""Balanced outcomes."""

from fractions import Fraction
from typing import Any

from stabcore.errors import InvalidGraphError
from stabcore.graphs.single import Default, Weights, read_graph
from stabcore.problems.balanced.solve import outcomes
from stabcore.results.balanced import BalancedOutcome
from stabcore.results.base import Values
from stabcore.toolkit.answer import Answer


def balanced_outcome(
    g: Any, weights: Weights = Default.WEIGHTS, *, engine: str = "compiled"
) -> BalancedOutcome:
    """Kleinberg and Tardos' fair split of a stable graph (Section 1).

    The two sides of each deal gain equally over their best outside options. Only a stable graph has
    such an outcome; another raises `InvalidGraphError`.

    >>> import igraph, stabcore
    >>> stabcore.balanced_outcome(igraph.Graph([(0, 1), (1, 2), (2, 3)]))
    BalancedOutcome(deals=((0, 1), (2, 3)), payoffs={0: 1/3, 1: 2/3, 2: 2/3, 3: 1/3})
    """
    answer = Answer(read_graph(g, weights), engine=engine)
    graph, instances = answer.graph, answer.instances
    if gamma := int(instances.marks.in_stabilizer.sum()):
        raise InvalidGraphError(
            f"the graph is not stable (γ = {gamma}), so it has no balanced outcome; first remove "
            "the vertices that stabcore.vertex_stabilizer names"
        )
    mate, [shares] = outcomes(instances)
    name = answer.named(instances.batch.rank.tolist())
    given = {name[v]: graph.value(share) for v, share in shares.items()}
    return BalancedOutcome(
        tuple((name[u], name[v]) for u, v in enumerate(mate.tolist()) if u < v),
        Values(dict.fromkeys(graph.labels, Fraction(0)) | given),
    )
