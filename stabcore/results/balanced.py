"""The result of bargaining on a stable graph."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from stabcore.checker import balanced
from stabcore.checker.graph import Edge, ExactGraph, Vertex
from stabcore.results.base import Result


@dataclass(frozen=True, repr=False)
class BalancedOutcome(Result):
    """A stable outcome in which both sides of a deal gain equally over their outside options."""

    deals: tuple[Edge, ...]  # a maximum matching
    payoffs: Mapping[Vertex, Fraction]  # for every vertex

    def _check(self, graph: ExactGraph) -> None:
        balanced.outcome(graph, self.deals, self.payoffs)
