"""Algorithm 1 as a subroutine: the same edges again and again, under other weights."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stabcore.graphs.buffers import starts
from stabcore.jit import Array, indices
from stabcore.kernels.edmonds import new_forest
from stabcore.kernels.fractional import new_tree
from stabcore.kernels.graph import NONE, Graphs
from stabcore.kernels.solution import Solution
from stabcore.kernels.vertex import Marks, stabilize
from stabcore.kernels.widths import LEAST_TERMS, to_integers, to_width, width_for
from stabcore.toolkit.network import Network, Pair, labels, pair

_ARCS_AT_ONCE = 1 << 16


class Optimum(NamedTuple):
    """A maximum fractional matching x with the fewest odd cycles, and a minimum cover."""

    partner: list[int]  # as in `Solution`
    cover: list[int]
    gamma: int


class Oracle:
    """Edges are known by their index in the network. One of weight 0 or less counts as absent."""

    def __init__(self, network: Network) -> None:
        self.network, count = network, len(network.edges)
        ends = np.array([edge[:2] for edge in network.edges], np.int32).reshape(count, 2)
        tail, head = ends.ravel(), ends[:, ::-1].ravel()
        order = np.lexsort((head, tail))
        self._degree = np.bincount(tail, minlength=network.size)
        self._head, self._edge_of_arc = head[order], order >> 1
        self._arcs_of_edge = np.argsort(order).reshape(count, 2)
        self._own_weights: Array | None = None

    def solve(self, weights: Sequence[int]) -> Optimum:
        """The optimum under other even weights."""
        return self._optimum(self._by_arc(weights))

    def without(self, removed: Sequence[int]) -> Optimum:
        return self._optimum(self._hiding(removed))

    def gammas(self, removed: Sequence[int], further: Sequence[int]) -> Iterator[int]:
        """γ without the removed edges and each further one in turn."""
        weights = self._hiding(removed)
        at_once = 1 if weights.dtype == object else 1 + _ARCS_AT_ONCE // len(weights)
        for first in range(0, len(further), at_once):
            arcs = self._arcs_of_edge[further[first : first + at_once]]
            copies = np.tile(weights, (len(arcs), 1))
            copies[np.arange(len(arcs))[:, np.newaxis], arcs] = np.zeros(1, weights.dtype)
            yield from self._run(copies)[2].tolist()

    def _hiding(self, removed: Sequence[int]) -> Array:
        if self._own_weights is None:
            self._own_weights = self._by_arc([edge[2] for edge in self.network.edges])
        weights = self._own_weights.copy()
        weights[self._arcs_of_edge[list(removed)]] = np.zeros(1, weights.dtype)
        return weights

    def _by_arc(self, weights: Sequence[int]) -> Array:
        width = width_for(max(weights, default=0) * max(self.network.size, LEAST_TERMS))
        return to_width([w if w > 0 else 0 for w in weights], width).take(self._edge_of_arc)

    def _optimum(self, weights: Array) -> Optimum:
        [partner], [cover], [gamma] = self._run(weights[np.newaxis])
        return Optimum(partner.tolist(), to_integers(cover), int(gamma))

    def _run(self, weights: Array) -> tuple[Array, Array, Array]:
        """Partners, covers and γ, with a row for each row of weights."""
        copies, size, width = len(weights), self.network.size, weights.dtype
        graphs = Graphs(
            starts([size] * copies),
            starts(np.tile(self._degree, copies)),
            np.tile(self._head, copies),
            weights.ravel(),
        )
        partner, cover = indices(copies * size), np.empty(copies * size, width)
        marks = Marks(*np.zeros((2, copies * size), bool))
        solutions = Solution(partner, cover, None)
        stabilize(graphs, solutions, marks, new_tree(size, width), new_forest(size))
        shape = copies, size
        gamma = marks.in_stabilizer.reshape(shape).sum(axis=1)
        return partner.reshape(shape), cover.reshape(shape), gamma


def exchanges(partner: Sequence[int], mate: Sequence[int]) -> list[dict[Pair, int]]:
    """2(x − M), split into its connected pieces. Each piece could be applied to M on its own."""
    twice: Counter[Pair] = Counter()
    for v, (new, old) in enumerate(zip(partner, mate, strict=True)):
        if new != old and new != NONE:
            twice[pair(v, new)] += 1
        if new != old and old != NONE:
            twice[pair(v, old)] -= 1
    label = labels(len(mate), twice)
    pieces: defaultdict[int, dict[Pair, int]] = defaultdict(dict)
    for edge, amount in twice.items():
        pieces[label[edge[0]]][edge] = amount
    return list(pieces.values())
