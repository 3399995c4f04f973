"""Forcing a matching by changing weights."""

from fractions import Fraction
from numbers import Real
from typing import Any

from stabcore.graphs.single import Default, Pairs, Weights, read_graph
from stabcore.problems.reweight.norms import bound, length
from stabcore.problems.reweight.solve import reweighted
from stabcore.results.base import Values
from stabcore.results.reweight import Reweighting
from stabcore.toolkit.answer import Answer


def reweight(
    g: Any, matching: Pairs, norm: float = 1, weights: Weights = Default.WEIGHTS
) -> Reweighting:
    """The nearest weights under which `matching` is a stable outcome (Section 6).

    `norm` is 1, any p > 1, or `math.inf`. The outcome is always exactly stable. In the norms 1
    and ∞ the distance is exactly the least; in others, `lower_bound` shows how near it is. No
    weight becomes negative, and a negative one changes only if it is in the matching.

    >>> import igraph, math, stabcore
    >>> triangle = igraph.Graph.Ring(3)
    >>> stabcore.reweight(triangle, [(0, 1)])
    Reweighting(norm=1, distance=1, lower_bound=1, changes={(0, 1): 2})
    >>> stabcore.reweight(triangle, [(0, 1)], norm=math.inf).distance
    Fraction(1, 3)
    """
    if not isinstance(norm, Real) or not float(norm) >= 1:
        raise ValueError(f"norm must be a number from 1 to math.inf, not {norm!r}")
    graph = read_graph(g, weights).with_matching(matching)
    answer, p = Answer(graph), float(norm)
    [found] = reweighted(answer.instances, 0, [p])
    name = answer.named(graph.batch.rank.tolist())
    changes = {(name[u], name[v]): graph.value(new) for (u, v), new in found.weights.items()}
    cover = {name[v]: graph.value(y) for v, y in found.cover.items()}
    exchange = {(name[u], name[v]): z for (u, v), z in found.exchange.items()}
    return Reweighting(
        norm,
        graph.value(length(found.amounts, p)),
        bound(graph.edges, exchange, p),
        Values(changes),
        graph.matching,
        Values(dict.fromkeys(graph.labels, Fraction(0)) | cover),
        Values(exchange),
    )
