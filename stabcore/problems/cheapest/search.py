"""The cheapest stabilizer of a component, by splitting on whether a player is removed or kept.

A case is bounded by what its removed players cost, plus the priced regions of what remains. Nothing
else prunes, so the leaves of the search are a proof that the checker can follow.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from time import monotonic
from typing import NamedTuple

import numpy as np

from stabcore.jit import to_integers
from stabcore.problems.cheapest.bounds import bounds_of
from stabcore.problems.cheapest.cases import Case, Submarket
from stabcore.toolkit import columns

_MOST_TRIED, _EDGES_AT_ONCE = 8, 50_000  # for choosing the player to split on
# In all the leaves of a search that does not finish, whose proof is not worth much room.
_MOST_VERTICES_KEPT = 50_000


class FinalCase(NamedTuple):
    case: Case
    removes: tuple[int, ...]  # the players first split on since the leaf before


class SearchTree(NamedTuple):
    bound: int | None  # None if no stabilizer exists
    leaves: list[FinalCase]


@dataclass
class _Node:
    case: Case
    bound: int
    candidates: list[int]  # to split on: the dearest players that pricing assigns to cycles
    children: tuple["_Node", "_Node"] | None = None  # without the player, and with


class CaseSearch:
    """`best` is the cheapest stabilizer that it found below `cost`, the one to beat, if any."""

    def __init__(self, submarket: Submarket, cost: int | None) -> None:
        self._submarket = submarket
        self._costs = to_integers(submarket.market.cost.take(submarket.vertices))
        self._infinite = sum(self._costs) + 1
        self.cost = self._infinite if cost is None else cost
        self.best: Case | None = None
        self.leaves = 1
        self._seconds_per_case = 0.0

    def run(self, most_leaves: int, deadline: float) -> SearchTree:
        """Depth first until some stabilizer is known, and then by least bound."""
        [root] = self._evaluate([Case((), ())])
        waiting, turn, is_diving = [(root.bound, 0, root)], count(), True
        proved = min(root.bound, self.cost)  # by the early part of the search, which can be stored
        while waiting:
            if is_diving and self.cost < self._infinite:
                heapq.heapify(waiting)
                is_diving = False
            bound, _, node = waiting.pop() if is_diving else heapq.heappop(waiting)
            if bound >= self.cost:
                continue
            if not is_diving and self.leaves * len(self._costs) <= _MOST_VERTICES_KEPT:
                proved = max(proved, bound)
            done_at = monotonic() + 2 * len(node.candidates) * self._seconds_per_case
            if self.leaves >= most_leaves or done_at >= deadline:
                return self._proof(root, proved)
            self.leaves += 1
            node.children = self._split(node)
            for child in reversed(node.children):
                entry = child.bound, -next(turn), child  # the newest of equals comes first
                if is_diving:
                    waiting.append(entry)
                else:
                    heapq.heappush(waiting, entry)
        return self._proof(root, self.cost)

    def _split(self, node: _Node) -> tuple[_Node, _Node]:
        """Try a few players, and take the one that raises both bounds most."""
        removed, kept = node.case
        cases = [
            case
            for v in node.candidates or self._undecided(node.case)[:1]
            for case in (Case((*removed, v), kept), Case(removed, (*kept, v)))
        ]
        nodes = self._evaluate(cases)

        def progress(pair: tuple[_Node, _Node]) -> tuple[int, int]:
            one, other = (max(min(child.bound, self.cost) - node.bound, 0) for child in pair)
            return one * other, one + other

        return max(zip(nodes[::2], nodes[1::2], strict=True), key=progress)

    def _undecided(self, case: Case) -> list[int]:
        is_open = ~self._submarket.is_protected
        is_open[list(case.removed + case.kept)] = False
        return list(np.flatnonzero(is_open).tolist())

    def _evaluate(self, cases: Sequence[Case]) -> list[_Node]:
        began, market = monotonic(), self._submarket.in_cases(cases)
        bounds, shape = bounds_of(market), (len(cases), len(self._costs))
        still_due = to_integers(columns.totals(market.instances, bounds.share))
        cycles = market.instances.marks.in_stabilizer.reshape(shape).sum(axis=1)
        most = min(_MOST_TRIED, 1 + _EDGES_AT_ONCE // self._submarket.edges)
        nodes = []
        for index, is_assigned in enumerate(bounds.is_assigned.reshape(shape)):
            case, assigned = cases[index], np.flatnonzero(is_assigned).tolist()
            paid = sum(self._costs[v] for v in case.removed)
            if cycles[index] == 0 and paid < self.cost:
                self.cost, self.best = paid, case
            bound = self._infinite if bounds.is_infeasible[index] else paid + still_due[index]
            dearest = heapq.nlargest(most, assigned, key=self._costs.__getitem__)
            nodes.append(_Node(case, bound, dearest))
        self._seconds_per_case = (monotonic() - began) / len(cases)
        return nodes

    def _proof(self, root: _Node, target: int) -> SearchTree:
        reached = list(_leaves(root, target))
        bound = min(node.bound for node, _ in reached)
        leaves = [FinalCase(node.case, removes) for node, removes in reached]
        return SearchTree(None if bound == self._infinite else bound, leaves)


def _leaves(root: _Node, target: int) -> Iterator[tuple[_Node, tuple[int, ...]]]:
    """The first nodes on each path that reach the target, those without the player first."""
    waiting = [root]
    while waiting:
        node = waiting.pop()
        depth = len(node.case.removed)
        while node.bound < target and node.children is not None:
            node, with_player = node.children
            waiting.append(with_player)
        yield node, node.case.removed[depth:]
