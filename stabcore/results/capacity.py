"""The result of stabilizing a market in which players make several deals."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from stabcore.checker import capacity
from stabcore.checker.graph import Edge, ExactGraph, Vertex
from stabcore.results.base import Result


@dataclass(frozen=True, repr=False)
class CapacityStabilizer(Result):
    """The fewest players who must each give up one deal, for the market to be stable."""

    vertices: tuple[Vertex, ...]
    deals: tuple[Edge, ...]  # the best that the market can do afterwards, even with fractions
    nu_f: Fraction  # before the reductions
    nu_stabilized: Fraction  # the value of `deals`
    capacities: Mapping[Vertex, int] = field(repr=False)  # as given, for each vertex with an edge
    whole_edges: tuple[Edge, ...] = field(repr=False)  # x = 1, in an optimum worth `nu_f`
    half_edges: tuple[Edge, ...] = field(repr=False)  # x = 1/2
    cover: Mapping[Vertex, Fraction] = field(repr=False)  # y
    barrier: tuple[Vertex, ...] = field(repr=False)  # with `enclosed`, it proves that no fewer do
    enclosed: tuple[Vertex, ...] = field(repr=False)

    @property
    def stable(self) -> bool:
        """Whether the market is stable as it was given."""
        return not self.vertices

    def _check(self, graph: ExactGraph) -> None:
        proof = capacity.CapacityProof(
            reduced=self.vertices,
            deals=self.deals,
            whole_edges=self.whole_edges,
            half_edges=self.half_edges,
            cover=self.cover,
            barrier=self.barrier,
            enclosed=self.enclosed,
        )
        nu_f, kept = capacity.stabilizer(graph, proof)
        self._expect("nu_f", nu_f)
        self._expect("nu_stabilized", kept)
