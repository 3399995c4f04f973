"""The proof that no maximum matching can be forced, so that no vertex-stabilizer keeps ν.

A step names some deals, and a heavier fractional matching on their vertices: a matching that can
be forced lacks one of them. Each branch forbids one and agrees to the earlier ones, and ends where
Edmonds' dual shows that ν is then out of reach.
"""

import time
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stabcore.jit import to_integers, to_width
from stabcore.kernels.graph import NONE, find_arc, graph_at
from stabcore.problems.matching.solve import maximum_matching
from stabcore.problems.preserving.search import gaining_exchanges
from stabcore.toolkit import one_graph
from stabcore.toolkit.instances import Instances, stabilized
from stabcore.toolkit.network import Pair
from stabcore.toolkit.oracle import Oracle

MOST_MATCHINGS = 2_000  # solved for one proof; this count, not a clock, ends most searches
_EXCHANGES_TRIED = 8


class DealCase(NamedTuple):
    """As in the column `preserving_proof`. It has deals and what is heavier, or else a dual."""

    parent: int
    branch: int
    deals: list[Pair]
    heavier_matching: list[Pair]
    heavier_cycles: list[list[int]]
    cover: list[tuple[int, int]]
    odd_sets: list[tuple[int, list[int], int]]


class _Maximum(NamedTuple):
    """A maximum matching without some edges, and its dual."""

    forbidden: list[Pair]
    mate: list[int]
    is_short: bool  # of ν
    cover: list[tuple[int, int]]
    odd_sets: list[tuple[int, list[int], int]]


class Refutation:
    def __init__(self, instances: Instances, graph: int) -> None:
        self._network = one_graph.network_at(instances, graph)
        self._oracle, self._alone = Oracle(self._network), instances.between(graph, graph + 1)
        self._options = instances.options
        mate = instances.once(maximum_matching)[0].partner[one_graph.span(instances, graph)]
        self._first = _Maximum([], mate.tolist(), False, [], [])
        self._nu, self._solved = self._network.value(self._first.mate), 0

    def steps(self, component: Collection[int], deadline: float) -> list[DealCase]:
        """The proof, about a component that has no such matching; empty if it takes too long."""
        steps: list[DealCase] = []
        waiting: list[tuple[int, int, _Maximum, set[Pair]]] = [(NONE, NONE, self._first, set())]
        while waiting:
            parent, branch, maximum, agreed = waiting.pop()
            if maximum.is_short:
                steps.append(DealCase(parent, branch, [], [], [], maximum.cover, maximum.odd_sets))
                continue
            if (choice := self._narrowest(maximum, agreed, component, deadline)) is None:
                return []
            step, below = choice
            # Branches that end at once go first, so that the others need not try their deals again.
            deals = sorted(step.deals, key=lambda deal: deal in below and not below[deal].is_short)
            for position, deal in enumerate(deals):
                if deal in below:
                    waiting.append(
                        (len(steps), position, below[deal], agreed | {*deals[:position]})
                    )
            steps.append(step._replace(parent=parent, branch=branch, deals=deals))
        return steps

    def _narrowest(
        self, maximum: _Maximum, agreed: set[Pair], component: Collection[int], deadline: float
    ) -> tuple[DealCase, dict[Pair, _Maximum]] | None:
        """The step after which the fewest branches still reach ν, and what each branch reaches."""
        best, fewest_open = None, len(maximum.mate)
        candidates = list(self._cases(maximum.mate, component))
        candidates.sort(key=lambda case: len(set(case.deals) - agreed))
        for step in candidates[:_EXCHANGES_TRIED]:
            below = {}
            for deal in sorted(set(step.deals) - agreed):
                if self._solved == MOST_MATCHINGS or time.monotonic() >= deadline:
                    return None
                below[deal] = self._without([*maximum.forbidden, deal])
            if (still_open := sum(not found.is_short for found in below.values())) < fewest_open:
                best, fewest_open = (step, below), still_open
            if fewest_open == 0:
                break
        return best

    def _cases(self, mate: list[int], component: Collection[int]) -> Iterator[DealCase]:
        partner, gaining = gaining_exchanges(self._oracle, mate)
        for exchange in gaining:
            vertices = sorted({v for edge in exchange for v in edge})
            if vertices[0] in component:
                deals = [(v, mate[v]) for v in vertices if v < mate[v]]
                rings = list(_rings(partner, vertices))
                pairs = [(ring[0], ring[1]) for ring in rings if len(ring) == 2]
                cycles = [ring for ring in rings if len(ring) > 2]
                yield DealCase(NONE, NONE, deals, pairs, cycles, [], [])

    def _without(self, forbidden: list[Pair]) -> _Maximum:
        self._solved += 1
        alone = self._alone
        graphs = alone.graphs._replace(weight=alone.graphs.weight.copy())
        graph = graph_at(graphs, 0)
        arcs = [find_arc(graph, *ends) for u, v in forbidden for ends in ((u, v), (v, u))]
        graphs.weight[arcs] = to_width([0], alone.width)
        rest = stabilized(replace(alone, graphs=graphs), self._options, "compiled")
        solution, sets = maximum_matching(rest)
        mate, count = solution.partner.tolist(), sets.start[1]
        for u, v in forbidden:
            if mate[u] == v:  # as a deal worth nothing
                mate[u] = mate[v] = NONE
        members: list[list[int]] = [[] for _ in range(count)]
        for v in np.flatnonzero(sets.innermost != NONE).tolist():
            members[sets.innermost[v]].append(v)
        parents, values = sets.parent[:count].tolist(), to_integers(sets.value[:count])
        return _Maximum(
            forbidden=forbidden,
            mate=mate,
            is_short=self._network.value(mate) < self._nu,
            cover=[(v, y) for v, y in enumerate(to_integers(solution.cover)) if y],
            odd_sets=list(zip(parents, members, values, strict=True)),
        )


def _rings(partner: list[int], vertices: list[int]) -> Iterator[list[int]]:
    """The matched pairs and the odd cycles of x among the vertices."""
    seen: set[int] = set()
    for v in vertices:
        if v not in seen and partner[v] != NONE:
            ring = [v]
            while partner[ring[-1]] != v:
                ring.append(partner[ring[-1]])
            seen.update(ring)
            yield ring
