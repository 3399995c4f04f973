"""Checking a result against the graph that it is about."""

from typing import Any

from stabcore.checker.graph import ExactGraph
from stabcore.graphs.single import Default, Weights, read_graph
from stabcore.results.base import Result


def verify(g: Any, result: Result, weights: Weights = Default.WEIGHTS) -> None:
    """Raise `CertificateError`, naming the broken condition, unless `result` is proved for `g`.

    It solves nothing: the proofs rest on the LP duality of Section 2. Give it the same `weights`.

    >>> import igraph, stabcore
    >>> triangle = igraph.Graph.Ring(3)
    >>> result = stabcore.vertex_stabilizer(triangle)
    >>> stabcore.verify(triangle, result)
    >>> stabcore.verify(triangle, result, weights=[1, 1, 5])
    Traceback (most recent call last):
    stabcore.errors.CertificateError: the cover does not cover the edge (0, 2)
    """
    if not isinstance(result, Result):
        raise TypeError(f"expected the result of a stabcore call, not {type(result).__name__}")
    graph = read_graph(g, weights)
    result._check(ExactGraph(graph.edges, vertices=graph.labels))
