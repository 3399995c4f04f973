"""A graph as plain lists, and its components."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from stabcore.kernels.graph import NONE

Pair = tuple[int, int]  # the lesser vertex first


class Network(NamedTuple):
    """Vertices count from 0. A matching is a list of mates, with NONE at exposed vertices."""

    size: int
    edges: list[tuple[int, int, int]]  # the lesser end, the other, and an even weight

    def neighbours(self) -> list[dict[int, int]]:
        """For each vertex, the weight of its edge to each neighbour."""
        neighbours: list[dict[int, int]] = [{} for _ in range(self.size)]
        for u, v, weight in self.edges:
            neighbours[u][v] = neighbours[v][u] = weight
        return neighbours

    def value(self, mate: Sequence[int]) -> int:
        return sum(weight for u, v, weight in self.edges if mate[u] == v)


class Component(NamedTuple):
    """A component, whose vertex i is `vertices[i]` in the whole. The order of vertices is kept."""

    vertices: list[int]
    network: Network

    def own(self, by_vertex: Sequence[int]) -> list[int]:
        return [by_vertex[v] for v in self.vertices]

    def own_mates(self, mate: Sequence[int]) -> list[int]:
        place = {v: index for index, v in enumerate(self.vertices)}
        return [place.get(mate[v], NONE) for v in self.vertices]


def components(network: Network, seeds: Iterable[int]) -> list[Component]:
    """The components that hold any of the seeds, those with the fewest edges first."""
    label = labels(network.size, (edge[:2] for edge in network.edges))
    found = {key: Component([], Network(0, [])) for key in sorted({label[v] for v in seeds})}
    place = [NONE] * network.size
    for v, key in enumerate(label):
        if key in found:
            place[v] = len(found[key].vertices)
            found[key].vertices.append(v)
    for u, v, weight in network.edges:
        if place[u] != NONE:
            found[label[u]].network.edges.append((place[u], place[v], weight))
    sized = [
        Component(vertices, Network(len(vertices), own.edges)) for vertices, own in found.values()
    ]
    return sorted(sized, key=lambda component: len(component.network.edges))


def labels(size: int, pairs: Iterable[Pair]) -> list[int]:
    """For each vertex, the least vertex of its component."""
    leader = list(range(size))
    for u, v in pairs:
        while leader[u] != leader[v]:  # Rem's union with splicing; a leader is never greater
            if leader[u] < leader[v]:
                u, v = v, u
            above = leader[u]
            leader[u], u = leader[v], above
    for v in range(size):
        leader[v] = leader[leader[v]]
    return leader


def pair(u: int, v: int) -> Pair:
    return (u, v) if u < v else (v, u)
