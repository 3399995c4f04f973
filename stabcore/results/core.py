"""The result of asking what each player can get."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from stabcore.checker import core
from stabcore.checker.graph import Edge, ExactGraph, Vertex, require
from stabcore.results.base import Result
from stabcore.results.vertex import VertexStabilizer


@dataclass(frozen=True, repr=False)
class CoreRanges(Result):
    """Each player's least and greatest payoff over all stable outcomes of G∖S."""

    ranges: Mapping[Vertex, tuple[Fraction, Fraction]]  # for every vertex outside S
    stabilizer: VertexStabilizer = field(repr=False)
    deals: tuple[Edge, ...] = field(repr=False)  # with `payoffs`, one stable outcome
    payoffs: Mapping[Vertex, Fraction] = field(repr=False)
    walks: tuple[tuple[Vertex, ...], ...] = field(repr=False)  # each bounds its first vertex
    # Other stable outcomes, each by those who get less in it.
    moves: tuple[Mapping[Vertex, Fraction], ...] = field(repr=False)

    @property
    def removed(self) -> tuple[Vertex, ...]:
        """S, which is empty for a stable graph."""
        return self.stabilizer.vertices

    def _shown_fields(self) -> dict[str, str]:
        return super()._shown_fields() | {"removed": self.stabilizer._shown_fields()["vertices"]}

    def _check(self, graph: ExactGraph) -> None:
        self.stabilizer._check(graph)
        proved = core.ranges(
            graph.without(self.removed),
            deals=self.deals,
            payoffs=self.payoffs,
            low={v: least for v, (least, _) in self.ranges.items()},
            walks=self.walks,
            moves=self.moves,
        )
        for v, ends in proved.items():
            require(v in self.ranges, f"{v!r} has no range")
            require(self.ranges[v][1] == ends[1], f"the greatest payoff of {v!r} is {ends[1]}")
