"""The results of Algorithms 1 and 2."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from stabcore.checker import vertex
from stabcore.checker.graph import Edge, ExactGraph, Vertex
from stabcore.results.base import Deferred, Result


@dataclass(frozen=True, repr=False)
class FractionalMatching(Result):
    """A basic maximum fractional matching x with the fewest odd cycles, and its proof."""

    value: Fraction  # ν_f
    matching: tuple[Edge, ...]  # x = 1
    odd_cycles: tuple[tuple[Vertex, ...], ...]  # x = 1/2 around each
    cover: Mapping[Vertex, Fraction]  # y, for every vertex
    barrier: tuple[Vertex, ...]

    @property
    def gamma(self) -> int:
        """γ, which is 0 exactly when the graph is stable."""
        return len(self.odd_cycles)

    def _check(self, graph: ExactGraph) -> None:
        proved = vertex.fractional(graph, self.matching, self.odd_cycles, self.cover, self.barrier)
        self._expect("value", proved)


@dataclass(frozen=True, repr=False)
class VertexStabilizer(Result):
    """A minimum set S of vertices whose removal leaves a stable graph."""

    vertices: tuple[Vertex, ...]
    nu_stabilized: Fraction  # ν(G∖S)
    fractional: Deferred[FractionalMatching] = Deferred()  # noqa: RUF009 (a descriptor)

    def _check(self, graph: ExactGraph) -> None:
        proof = self.fractional
        proof._check(graph)
        proved = vertex.stabilizer(graph, proof.odd_cycles, proof.cover, self.vertices)
        self._expect("nu_stabilized", proved)
