"""Algorithm 4. Each walk search is a shortest-path search in the alternation digraph."""

from dataclasses import dataclass

import igraph

from stabcore.reference import fractional
from stabcore.reference.fractional import Basic


@dataclass
class Forcing:
    feasible: bool
    removed: list[int]
    walks: list[list[int]]  # one for each vertex of S₁ and each pair of S₂
    x: Basic  # with y, optimal on G∖S; where infeasible, on the matched vertices
    y: list[int]


def force(
    graph: igraph.Graph, mate: dict[int, int], matching_weight: int, may_be_feasible: bool
) -> Forcing:
    """The vertices to remove, so that the matching is a stable outcome.

    `may_be_feasible` is false for a matching with a negative edge, which `graph` does not hold.
    """
    exposed = [v for v in range(graph.vcount()) if v not in mate]
    # The paper tests feasibility last. Testing it first keeps negative cycles out of the searches.
    x, y = fractional.solve(_without(graph, exposed))
    if not may_be_feasible or sum(y) > matching_weight:
        return Forcing(False, [], [], x, y)

    digraph = _Alternation(graph, mate)
    ends = {u: digraph.augmenting_ends(u) for u in exposed}
    removed: set[int] = set()
    walks = []
    for u in exposed:
        if forcing_ends := [v for v in ends[u] if v == u or v in mate]:
            removed.add(u)
            walks.append(digraph.walk(u, forcing_ends[0]))
    paired = []
    for u in exposed:
        if u not in removed and (rivals := [v for v in ends[u] if v not in removed]):
            removed |= {u, rivals[0]}
            paired += [u, rivals[0]]
            walks.append(digraph.walk(u, rivals[0]))
    for u in paired:  # beyond the paper: put back each vertex whose rivals are all gone
        if removed.issuperset(ends[u]):
            removed.remove(u)
    return Forcing(True, sorted(removed), walks, *fractional.solve(_without(graph, [*removed])))


def _without(graph: igraph.Graph, vertices: list[int]) -> igraph.Graph:
    """The vertices lose their edges and keep their numbers."""
    rest = graph.copy()
    rest.delete_edges({edge for v in vertices for edge in graph.incident(v)})
    return rest


class _Alternation:
    """Node v is about to take an unmatched edge, and node n + v has just taken one.

    A path's length is w(P∩M) − w(P∖M), so the augmenting walks are the negative paths.
    """

    def __init__(self, graph: igraph.Graph, mate: dict[int, int]) -> None:
        n = self._n = graph.vcount()
        self._valid_end = [v if v in mate else n + v for v in range(n)]
        lengths = {(n + u, v): 0 for u, v in mate.items()}  # a matched edge may weigh nothing
        for edge in graph.es:
            for u, v in (edge.tuple, edge.tuple[::-1]):
                if mate.get(u) == v:
                    lengths[n + u, v] = edge["weight"]
                else:
                    lengths[u, n + v] = -edge["weight"]
        self._digraph = igraph.Graph(n=2 * n, edges=list(lengths), directed=True)
        self._search = {"weights": list(lengths.values()) or None, "algorithm": "bellman_ford"}

    def augmenting_ends(self, source: int) -> list[int]:
        if self._digraph.outdegree(source) == 0:
            return []
        [distance] = self._digraph.distances(source, **self._search)
        return [v for v, end in enumerate(self._valid_end) if distance[end] < 0]

    def walk(self, source: int, end: int) -> list[int]:
        [path] = self._digraph.get_shortest_paths(source, self._valid_end[end], **self._search)
        return [node % self._n for node in path]
