"""The result of the search for an edge-stabilizer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from stabcore.checker import edge
from stabcore.checker.edge_proof import Branch, CoreRow, EdgeStep
from stabcore.checker.graph import Edge, ExactGraph, Vertex, require
from stabcore.results.base import Result
from stabcore.results.vertex import FractionalMatching

__all__ = ["Branch", "CoreRow", "EdgeStabilizer", "EdgeStep"]


@dataclass(frozen=True, repr=False)
class EdgeStabilizer(Result):
    """A set F of edges whose removal leaves a stable graph, none of which can be put back."""

    edges: tuple[Edge, ...]
    lower_bound: int  # on every edge-stabilizer
    optimal: bool  # the bound is met
    matching: tuple[Edge, ...] = field(repr=False)  # with `cover`, a stable outcome of G∖F
    cover: Mapping[Vertex, Fraction] = field(repr=False)
    fractional: FractionalMatching = field(repr=False)  # of G; its cycles prove a bound
    # Of a higher bound. It is None only in results of release 1.0, whose `optimal` may rest on the
    # word of a search.
    proof: tuple[EdgeStep, ...] | None = field(default=None, repr=False)

    def _check(self, graph: ExactGraph) -> None:
        edge.stabilizer(graph, self.edges, self.matching, self.cover)
        self.fractional._check(graph)
        bound = edge.lower_bound(graph, self.fractional.odd_cycles, self.proof or ())
        self._expect("lower_bound", bound)
        require(self.optimal or len(self.edges) > bound, "optimal is False, but the bound is met")
        if self.optimal and len(self.edges) > bound:
            require(self.proof is None, "optimal is True, but the bound is not met")
            cycles, cover = self.fractional.odd_cycles, self.fractional.cover
            edge.require_no_smaller_at_hand(graph, self.edges, cycles, cover)
