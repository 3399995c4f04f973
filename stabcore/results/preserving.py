"""The result of the search for a weight-preserving vertex-stabilizer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from stabcore.checker import preserving
from stabcore.checker.graph import Edge, ExactGraph, Vertex, require
from stabcore.checker.preserving import PreservingStep
from stabcore.errors import CertificateError
from stabcore.results.base import Result
from stabcore.results.matching import MaxWeightMatching

__all__ = ["PreservingStabilizer", "PreservingStep"]


@dataclass(frozen=True, repr=False)
class PreservingStabilizer(Result):
    """A set S of vertices whose removal leaves a stable graph with the same ν, if there is one.

    `exists` is None where time ran out. False without a `proof` rests on a finished search.
    """

    exists: bool | None
    vertices: tuple[Vertex, ...] | None
    matching: tuple[Edge, ...] = field(repr=False)  # with `cover`, a stable outcome of G∖S
    cover: Mapping[Vertex, Fraction] = field(repr=False)
    maximum: MaxWeightMatching = field(repr=False)  # of G; it proves ν
    proof: tuple[PreservingStep, ...] = field(default=(), repr=False)  # that there is none

    def _check(self, graph: ExactGraph) -> None:
        self.maximum._check(graph)
        require(self.exists is False or not self.proof, "there is a proof of what is not claimed")
        if not self.exists:
            require(self.vertices is None, "there is a stabilizer, but exists is not True")
            require(self.maximum.odd_sets, "exists is not True, but the graph is stable")
            require(not self.matching, "there is an outcome, but exists is not True")
            if self.proof:
                preserving.none_exists(graph, self.maximum.value, self.proof)
        elif self.vertices is None:
            raise CertificateError("exists is True, but there is no stabilizer")
        else:
            nu = self.maximum.value
            preserving.stabilizer(graph, nu, self.vertices, self.matching, self.cover)
