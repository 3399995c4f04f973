"""A minimum edge-stabilizer by branching, with the exact kernel alone.

If G∖F is unstable and x is optimal there, removing more edges outside x leaves x optimal and cannot
raise ν. So every stabilizer that holds F also holds an edge of x.
"""

import time
from collections.abc import Iterator

from stabcore.kernels.graph import NONE
from stabcore.toolkit.network import pair
from stabcore.toolkit.oracle import Oracle


class ExhaustedError(Exception):
    """The time or the allowed work ran out."""


class Branching:
    """Edges are known by their index in the network. Work is the edges of all graphs solved."""

    def __init__(self, oracle: Oracle, deadline: float, most_work: float) -> None:
        edges = oracle.network.edges
        self._oracle, self._deadline, self._work_left = oracle, deadline, most_work
        self._index = {(u, v): index for index, (u, v, _) in enumerate(edges)}
        # The lower bound of `edge`: an edge ends two cycles at most, or one if all weigh the same.
        self._cycles_per_edge = 1 if len({weight for *_, weight in edges}) == 1 else 2
        self._gamma = oracle.without([]).gamma
        self.bound = -(-self._gamma // self._cycles_per_edge)  # no stabilizer is smaller

    def smaller_than(self, size: int) -> list[int] | None:
        """A minimum stabilizer, if one is smaller."""
        while self.bound < size:
            if (found := self._within_bound()) is not None:
                return found
            self.bound += 1
        return None

    def _within_bound(self) -> list[int] | None:
        kept: set[int] = set()  # no stabilizer below the node at hand holds one of these
        stack: list[Iterator[tuple[int, list[int]]]] = [iter([(self._gamma, [])])]
        while stack:
            if (node := next(stack[-1], None)) is None:
                stack.pop()
                continue
            gamma, removed = node
            if gamma == 0:
                return removed
            stack.append(self._children(removed, kept))
        return None

    def _children(self, removed: list[int], kept: set[int]) -> Iterator[tuple[int, list[int]]]:
        """Each way to remove one more edge that could still succeed, with its γ, least first."""
        partner = self._oracle.without(removed).partner
        used = {self._index[pair(v, k)] for v, k in enumerate(partner) if k != NONE}
        choices, hopeful = sorted(used - kept), []
        most_cycles = (self.bound - len(removed) - 1) * self._cycles_per_edge
        for edge, gamma in zip(choices, self._oracle.gammas(removed, choices), strict=True):
            self._work_left -= len(self._index)
            if self._work_left < 0 or time.monotonic() >= self._deadline:
                raise ExhaustedError
            if gamma <= most_cycles:
                hopeful.append((gamma, edge))
            else:
                kept.add(edge)
        for gamma, edge in sorted(hopeful):
            yield gamma, [*removed, edge]
            kept.add(edge)
        kept.difference_update(choices)
