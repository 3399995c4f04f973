"""Alternating walks, and the structures that augment a matching."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from stabcore.checker import structures
from stabcore.checker.graph import Edge, ExactGraph, Vertex, require
from stabcore.results.base import Deferred, Result
from stabcore.results.matching import MaxWeightMatching


@dataclass(frozen=True, repr=False)
class AlternatingWalks(Result):
    """The best valid alternating walk from `source` to each vertex that one reaches."""

    source: Vertex
    max_length: int
    matching: tuple[Edge, ...] = field(repr=False)
    values: Mapping[Vertex, Fraction]  # w(P∖M) − w(P∩M); the walk augments if this is positive
    walks: Deferred[Mapping[Vertex, tuple[Vertex, ...]]] = Deferred()  # noqa: RUF009 (a descriptor)

    def _check(self, graph: ExactGraph) -> None:
        """Proves that each walk is valid and has its value, but not that none is better."""
        require(self.walks.keys() == self.values.keys(), "values and walks have different vertices")
        mate = structures.mates(graph, self.matching)
        for end, walk in self.walks.items():
            role = f"the walk to {end!r}"
            require(0 < len(walk) <= self.max_length + 1, f"{role} has the wrong length")
            require((walk[0], walk[-1]) == (self.source, end), f"{role} has the wrong ends")
            value = structures.valid_walk(graph, mate, walk, role)
            require(self.values[end] == value, f"{role} is worth {value}, not {self.values[end]}")


@dataclass(frozen=True, repr=False)
class Augmentation(Result):
    """A path, cycle, flower or bi-cycle along which `matching` can gain.

    A blossom starts at its base. The path runs from the first blossom's base to the flower's root
    or to the other base.
    """

    kind: str  # "path", "cycle", "flower" or "bi-cycle"
    cycles: tuple[tuple[Vertex, ...], ...]
    path: tuple[Vertex, ...]
    gain: Fraction  # of complementing the path or cycle, with 1/2 on each blossom's edges
    matching: tuple[Edge, ...] = field(repr=False)
    maximum: MaxWeightMatching | None = field(repr=False)  # from `explain`: proves it maximum

    def _check(self, graph: ExactGraph) -> None:
        mate = structures.mates(graph, self.matching)
        gain = structures.augmenting(graph, mate, self.kind, self.cycles, self.path)
        self._expect("gain", gain)
        if self.maximum is not None:
            self.maximum._check(graph)
            require(self.matching == self.maximum.edges, "the matching is not the maximum one")
