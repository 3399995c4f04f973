"""The results of bargaining on a stable graph."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Any

from stabcore.checker import balanced
from stabcore.checker.graph import Cover, Edge, ExactGraph, Vertex
from stabcore.errors import CertificateError
from stabcore.results.base import Result


@dataclass(frozen=True, repr=False)
class BalancedOutcome(Result):
    """A stable outcome in which both sides of a deal gain equally over their outside options."""

    deals: tuple[Edge, ...]  # a maximum matching
    payoffs: Mapping[Vertex, Fraction]  # for every vertex

    def _check(self, graph: ExactGraph) -> None:
        balanced.outcome(graph, self.deals, self._exact_payoffs())

    def _exact_payoffs(self) -> Cover:
        """A user's own outcome may hold floats such as 1.5, whose sums would round."""
        try:
            return {v: _exact(payoff) for v, payoff in self.payoffs.items()}
        except (TypeError, ValueError, OverflowError) as fault:
            raise CertificateError(f"a payoff is not a finite number: {fault}") from None


@dataclass(frozen=True, repr=False)
class Nucleolus(BalancedOutcome):
    """The one balanced outcome whose least surpluses, over all coalitions, are the greatest."""

    def _check(self, graph: ExactGraph) -> None:
        balanced.nucleolus(graph, self.deals, self._exact_payoffs())


def _exact(number: Any) -> Fraction:
    """`Fraction` would keep a NumPy integer, which wraps."""
    return Fraction(int(number) if isinstance(number, Integral) else number)
