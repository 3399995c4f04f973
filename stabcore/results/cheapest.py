"""The result of stabilizing a market whose players cost different amounts to lose."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from stabcore.checker import cheapest
from stabcore.checker.cheapest import CaseLeaf, CaseTree
from stabcore.checker.graph import Edge, ExactGraph, Vertex
from stabcore.checker.regions import FewestCycles, Layer
from stabcore.results.base import Result
from stabcore.results.vertex import FractionalMatching

__all__ = ["CaseLeaf", "CaseTree", "CheapestStabilizer", "FewestCycles", "Layer"]


@dataclass(frozen=True, repr=False)
class CheapestStabilizer(Result):
    """Unprotected players of low total cost whose removal leaves a stable graph.

    `feasible` is False if there are none, and None if that is unknown. In both cases `vertices`,
    `cost` and `optimal` are None.
    """

    feasible: bool | None
    vertices: tuple[Vertex, ...] | None
    cost: Fraction | None
    lower_bound: Fraction | None  # no stabilizer costs less; None if there is no stabilizer
    optimal: bool | None  # the cost meets the bound
    costs: Mapping[Vertex, Fraction] = field(repr=False)  # as given, for each vertex with an edge
    protected: tuple[Vertex, ...] = field(repr=False)
    matching: tuple[Edge, ...] = field(repr=False)  # with `cover`, a stable outcome of G∖S
    cover: Mapping[Vertex, Fraction] = field(repr=False)
    fractional: FractionalMatching = field(repr=False)
    layers: tuple[Layer, ...] = field(repr=False)  # priced regions, grown from `fractional`
    proof: tuple[CaseTree, ...] = field(repr=False)  # a tree for each component that was searched

    def _check(self, graph: ExactGraph) -> None:
        x = self.fractional
        x._check(graph)
        optimum = FewestCycles(x.matching, x.odd_cycles, x.cover, x.barrier)
        bound = cheapest.lower_bound(graph, optimum, self.layers, self.proof)
        proved: dict[str, object]
        if self.vertices is None:
            proved = {"feasible": False if bound is None else None, "cost": None, "optimal": None}
        else:
            cost = cheapest.stabilizer(graph, self.vertices, self.matching, self.cover)
            proved = {"feasible": True, "cost": cost, "optimal": cost == bound}
        for name, value in (proved | {"lower_bound": bound}).items():
            self._expect(name, value)
