"""The result of Edmonds' weighted algorithm."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from stabcore.checker import matching
from stabcore.checker.graph import Edge, ExactGraph, Vertex
from stabcore.results.base import Result


class OddSet(NamedTuple):
    """A set holds its own vertices, and those of the sets whose parent it is."""

    parent: int | None  # an earlier index
    vertices: tuple[Vertex, ...]
    value: Fraction


@dataclass(frozen=True, repr=False)
class MaxWeightMatching(Result):
    """A maximum-weight matching, with a dual solution of the same value."""

    value: Fraction  # ν
    edges: tuple[Edge, ...]
    cover: Mapping[Vertex, Fraction] = field(repr=False)
    odd_sets: tuple[OddSet, ...] = field(repr=False)

    def _check(self, graph: ExactGraph) -> None:
        proved = matching.maximum(graph, self.edges, self.cover, self.odd_sets)
        self._expect("value", proved)
