"""The augmenting walks from an exposed vertex. Each must lose one of its exposed ends."""

import heapq
from collections.abc import Sequence

from stabcore.jit import Array
from stabcore.kernels.graph import NONE


class Rivals:
    """Dijkstra's search from a removed vertex, given the cover of the graph that is left.

    An unmatched edge costs its slack, and the walk goes on from the mate of its far end. No edge to
    an exposed vertex costs less than minus the `horizon`.
    """

    def __init__(
        self,
        neighbours: Sequence[dict[int, int]],
        mate: Sequence[int],
        cover: Sequence[int],
        source: int,
        horizon: int,
        is_late: Array,
    ) -> None:
        self._mate, self._source = mate, source
        self._before: dict[int, int] = {}  # by the end of a deal: the end of the deal before it
        # By rival: the vertex that its walk comes from. The source is its own if it is forced out.
        self.reached_from: dict[int, int] = {}
        self._ends_in_deal = False
        distance, heap = {source: 0}, [(0, source)]
        while heap and source not in self.reached_from and not is_late[0]:
            length, v = heapq.heappop(heap)
            if length > distance[v]:
                continue
            if length + cover[v] < 0:
                self.reached_from[source], self._ends_in_deal = v, True
                break
            for k, weight in neighbours[v].items():
                onward = length + cover[v] + cover[k] - weight
                if mate[k] == NONE and onward < 0:
                    self.reached_from.setdefault(k, v)
                elif mate[k] not in (NONE, v) and onward < distance.get(mate[k], horizon):
                    distance[mate[k]], self._before[mate[k]] = onward, v
                    heapq.heappush(heap, (onward, mate[k]))

    def walk_to(self, rival: int) -> list[int]:
        backwards = [] if self._ends_in_deal and rival == self._source else [rival]
        v = self.reached_from[rival]
        while v != self._source:
            backwards += [v, self._mate[v]]
            v = self._before[v]
        return [self._source, *reversed(backwards)]
