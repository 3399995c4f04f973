"""The result of Algorithm 4."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from stabcore.checker import forcing
from stabcore.checker.forcing import ForcingStep
from stabcore.checker.graph import Edge, ExactGraph, Vertex, require
from stabcore.errors import CertificateError
from stabcore.results.base import Result

__all__ = ["ForcingStabilizer", "ForcingStep"]


@dataclass(frozen=True, repr=False)
class ForcingStabilizer(Result):
    """Vertices whose removal makes `matching` a stable outcome, or the proof that there are none.

    Where it is infeasible, `vertices`, `lower_bound` and `optimal` are None.
    """

    feasible: bool
    vertices: tuple[Vertex, ...] | None
    lower_bound: int | None
    optimal: bool | None  # the bound is met
    matching: tuple[Edge, ...] = field(repr=False)
    # If feasible: a cover of G∖S worth w(M), and augmenting walks that share no exposed end.
    cover: Mapping[Vertex, Fraction] = field(repr=False)
    walks: tuple[tuple[Vertex, ...], ...] = field(repr=False)
    # If not: a fractional matching on the matched vertices that is heavier than M.
    heavier_matching: tuple[Edge, ...] = field(repr=False)
    heavier_cycles: tuple[tuple[Vertex, ...], ...] = field(repr=False)
    # Further walks, and steps that prove a higher bound from them. `proof` is None only in results
    # of release 1.0, whose `optimal` may rest on the word of a search.
    conflicts: tuple[tuple[Vertex, ...], ...] = field(default=(), repr=False)
    proof: tuple[ForcingStep, ...] | None = field(default=None, repr=False)

    def _check(self, graph: ExactGraph) -> None:
        if not self.feasible:
            forcing.infeasible(graph, self.matching, self.heavier_matching, self.heavier_cycles)
            answers = self.vertices, self.lower_bound, self.optimal
            require(answers == (None, None, None), "an infeasible instance has a stabilizer")
            return
        if self.vertices is None:
            raise CertificateError("a feasible instance has no stabilizer")
        forcing.stabilizer(graph, self.matching, self.vertices, self.cover)
        bound = forcing.lower_bound(
            graph, self.matching, self.walks, self.conflicts, self.proof or ()
        )
        self._expect("lower_bound", bound)
        require(
            self.optimal or len(self.vertices) > bound, "optimal is False, but the bound is met"
        )
        if self.optimal and len(self.vertices) > bound:
            require(self.proof is None, "optimal is True, but the bound is not met")
            forcing.require_no_smaller_at_hand(self.vertices, bound)
