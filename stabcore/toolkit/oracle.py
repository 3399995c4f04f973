"""Algorithm 1 as a subroutine: the same graph again and again, without some of its edges."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stabcore.buffers import starts
from stabcore.jit import to_integers, to_width, width_for
from stabcore.kernels.graph import NONE, Graphs
from stabcore.toolkit.instances import fewest_cycles
from stabcore.toolkit.network import Network, Pair, labels, pair
from stabcore.toolkit.scaled import LEAST_TERMS


class Optimum(NamedTuple):
    """A maximum fractional matching x with the fewest odd cycles, and a minimum cover."""

    partner: list[int]  # as in `Solution`
    cover: list[int]


class Oracle:
    """Edges are known by their index in the network. One of weight 0 or less counts as absent."""

    def __init__(self, network: Network) -> None:
        self.network, count = network, len(network.edges)
        ends = np.array([edge[:2] for edge in network.edges], np.int32).reshape(count, 2)
        tail, head = ends.ravel(), ends[:, ::-1].ravel()
        order = np.lexsort((head, tail))
        self._degree = np.bincount(tail, minlength=network.size)
        self._head, self._arcs_of_edge = head[order], np.argsort(order).reshape(count, 2)
        weights = [max(weight, 0) for _, _, weight in network.edges]
        width = width_for(max(weights, default=0) * max(network.size, LEAST_TERMS))
        self._weights = to_width(weights, width).take(order >> 1)

    def without(self, removed: Sequence[int]) -> Optimum:
        weights = self._weights.copy()
        weights[self._arcs_of_edge[list(removed)]] = np.zeros(1, weights.dtype)
        graphs = Graphs(starts([self.network.size]), starts(self._degree), self._head, weights)
        solution, _ = fewest_cycles(graphs)
        return Optimum(solution.partner.tolist(), to_integers(solution.cover))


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
