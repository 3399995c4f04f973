"""One component with some players removed and others kept, many such cases at a time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stabcore.buffers import runs, starts
from stabcore.jit import Array, to_width
from stabcore.kernels.graph import Graphs
from stabcore.problems.cheapest.costs import Costed
from stabcore.problems.cheapest.standing import Standing, exchange
from stabcore.toolkit.instances import stabilized
from stabcore.toolkit.scaled import Scaled


class Case(NamedTuple):
    """Vertices count within the component."""

    removed: tuple[int, ...]
    kept: tuple[int, ...]


class Submarket:
    """A component of one graph. `vertices` are its members in the batch, in increasing order."""

    def __init__(self, market: Costed, graph: int, vertices: Array) -> None:
        self.market, self.graph, self.vertices = market, graph, vertices
        graphs = market.instances.graphs
        first_arc, arcs = runs(graphs.first_arc, vertices)
        self.edges, self.is_protected = len(arcs) // 2, market.is_protected[vertices]
        self._degree, self._weight = np.diff(first_arc), graphs.weight.take(arcs)
        self._tail = np.repeat(np.arange(len(vertices)), self._degree)
        heads = graphs.vertex_start[graph] + graphs.head[arcs]
        self._head = np.searchsorted(vertices, heads).astype(np.int32)
        self._no_graphs = market.instances.batch.select(np.empty(0, np.int64))

    def in_cases(self, cases: Sequence[Case]) -> Costed:
        """A solved copy for each case. Removed players have no edges, and count as protected."""
        whole, count = self.market.instances, len(cases)
        is_removed = np.zeros((count, len(self.vertices)), bool)
        is_decided = np.tile(self.is_protected, (count, 1))
        for copy, (removed, kept) in enumerate(cases):
            is_removed[copy, removed] = is_decided[copy, removed + kept] = True
        stays = ~(is_removed[:, self._tail] | is_removed[:, self._head]).ravel()
        graphs = Graphs(
            vertex_start=starts([len(self.vertices)] * count),
            first_arc=starts(stays)[starts(np.tile(self._degree, count))],
            head=np.tile(self._head, count)[stays],
            weight=np.tile(self._weight, count)[stays],
        )
        members, graph = np.tile(self.vertices, count), np.full(count, self.graph)
        # The batch only names the vertices: the edges are in `graphs`.
        batch = replace(
            self._no_graphs,
            vertex_start=graphs.vertex_start,
            rank=whole.batch.rank[members],
            edge_start=starts([0] * count),
        )
        scaled = Scaled(batch, graphs, whole.scale[graph], whole.digits)
        return Costed(
            instances=stabilized(scaled, whole.options, "compiled"),
            in_cost_units=replace(scaled, scale=self.market.in_cost_units.scale[graph]),
            cost=self.market.cost.take(members),
            is_protected=is_decided.ravel(),
        )

    def exchanged(self, case: Case, lower_bound: int) -> Standing:
        """What exchanges make of a case whose removed players are a stabilizer."""
        start = self.in_cases([case]).instances
        is_removed = np.zeros(len(self.vertices), bool)
        is_removed[list(case.removed)] = True
        standing = Standing(
            is_removed=is_removed,
            outcomes=start.fractional,
            lower_bound=to_width([lower_bound], start.width),
            is_infeasible=np.zeros(1, bool),
        )
        exchange(self.in_cases([Case((), ())]), standing)
        return standing
