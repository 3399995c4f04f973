"""The result of changing weights so that a matching becomes a stable outcome."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from stabcore.checker import reweight
from stabcore.checker.graph import Edge, Exact, ExactGraph, Vertex, require, require_exact
from stabcore.results.base import Result

_ROUNDING = Fraction(1, 10**12)  # platforms differ in the last digits of a power


@dataclass(frozen=True, repr=False)
class Reweighting(Result):
    """New weights under which `matching` is a stable outcome, and a bound on how near any can be.

    In the norms 1 and ∞, `distance` and `lower_bound` are exact. In others they are irrational, and
    are given to a double's precision.
    """

    norm: float
    distance: Fraction
    lower_bound: Fraction
    changes: Mapping[Edge, Fraction]  # the new weight of each edge that changes
    matching: tuple[Edge, ...] = field(repr=False)
    cover: Mapping[Vertex, Fraction] = field(repr=False)  # with `matching`, the stable outcome
    exchange: Mapping[Edge, Fraction] = field(repr=False)  # it proves the bound

    @property
    def optimal(self) -> bool:
        """Whether the bound is met, as it always is in the norms 1 and ∞."""
        return self.distance <= self.lower_bound

    def _check(self, graph: ExactGraph) -> None:
        require(self.norm >= 1, f"norm is {self.norm}, but must be at least 1")
        distance = reweight.distance(graph, self.matching, self.changes, self.cover, self.norm)
        self._expect_norm("distance", distance)
        bound = reweight.lower_bound(graph, self.matching, self.exchange, self.norm)
        self._expect_norm("lower_bound", bound)
        if self.norm in (1, math.inf):
            require(bound == distance, "the exchange does not prove that no weights are nearer")

    def _expect_norm(self, name: str, proved: Exact) -> None:
        claimed = getattr(self, name)
        require_exact([claimed], name)
        if self.norm in (1, math.inf) or abs(claimed - proved) > _ROUNDING * proved:
            self._expect(name, proved)
