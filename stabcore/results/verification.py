"""Checking a result against the graph that it is about."""

from typing import Any

from stabcore.checker.graph import ExactGraph
from stabcore.errors import CertificateError, InvalidGraphError
from stabcore.graphs.python_players import ByVertex, with_players
from stabcore.graphs.single import Default, Weights, read_graph
from stabcore.results.base import Result


def verify(
    g: Any,
    result: Result,
    weights: Weights = Default.WEIGHTS,
    *,
    costs: ByVertex = None,
    protected: ByVertex = None,
    capacities: ByVertex = None,
) -> None:
    """Raise `CertificateError`, naming the broken condition, unless `result` is proved for `g`.

    It solves nothing: the proofs rest on the LP duality of Section 2. Give it the same `weights`.
    A result that depends on `costs`, `protected` or `capacities` is checked against those that you
    give here, and otherwise against those that it states.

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
    costs = getattr(result, "costs", None) if costs is None else costs
    protected = getattr(result, "protected", None) if protected is None else protected
    capacities = getattr(result, "capacities", None) if capacities is None else capacities
    if costs is None and protected is None and capacities is None:
        _check(result, ExactGraph(graph.edges, vertices=graph.labels))
        return
    try:
        graph = with_players(graph, g, costs=costs, protected=protected, capacities=capacities)
    except (InvalidGraphError, TypeError) as misfit:
        raise CertificateError(f"the players do not fit the graph: {misfit}") from None
    market = ExactGraph(
        graph.edges,
        vertices=graph.labels,
        costs=graph.costs,
        protected=graph.protected,
        capacities=graph.capacities,
    )
    _check(result, market)


def _check(result: Result, graph: ExactGraph) -> None:
    try:
        result._check(graph)
    except CertificateError:
        raise
    except (TypeError, ValueError, AttributeError, LookupError, OverflowError) as misfit:
        if type(result)._check is Result._check:  # it carries no certificate
            raise
        raise CertificateError(f"a field does not have its documented type ({misfit})") from misfit
