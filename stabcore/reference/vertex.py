"""Algorithm 1, which leaves the fewest odd cycles, and Algorithm 2."""

from collections.abc import Iterable

import igraph
import numpy as np

from stabcore.buffers import starts
from stabcore.kernels import edmonds
from stabcore.kernels.graph import NONE, Graph
from stabcore.kernels.solution import Solution
from stabcore.reference import fractional
from stabcore.reference.fractional import Basic


def vertex_stabilizer(x: Basic, y: list[int]) -> list[int]:
    """Algorithm 2."""
    return [min(cycle, key=lambda v: (y[v], v)) for cycle in x.cycles]


def fewest_cycles(graph: igraph.Graph) -> tuple[Basic, list[int], list[int]]:
    """Algorithm 1. Returns x, y and the barrier: the odd vertices of the frustrated trees."""
    x, y = fractional.solve(graph)
    n = graph.vcount()
    tight = [e.tuple for e in graph.es if y[e.source] + y[e.target] == e["weight"]]
    while True:
        auxiliary, mate = _auxiliary_graph(n, tight, x, y)
        path, odd = _augmenting_path(auxiliary, mate, [cycle[0] for cycle in x.cycles])
        if not path:
            return x, y, odd
        _round_and_complement(x, [v for v in path if v < n], set(tight), y)


def _auxiliary_graph(
    n: int, tight: list[tuple[int, int]], x: Basic, y: list[int]
) -> tuple[igraph.Graph, dict[int, int]]:
    """G′ and M′. Vertex v′ is n + v, z is 2n, and a pseudonode is its cycle's first vertex."""
    z, edges, mate = 2 * n, list(tight), dict(x.mate)  # (a), (b)
    node = {v: cycle[0] for cycle in x.cycles for v in cycle}
    for v in range(n):
        if y[v] == 0 and (v in x.mate or v in node):  # (c)
            edges.append((v, z))
        elif y[v] == 0:  # (d)
            edges += [(v, n + v), (n + v, z)]
            mate[v], mate[n + v] = n + v, v
    auxiliary = igraph.Graph(n=z + 1, edges=edges)
    auxiliary.contract_vertices([node.get(v, v) for v in range(z + 1)])  # (e)
    return auxiliary.simplify(), mate


def _augmenting_path(
    graph: igraph.Graph, mate: dict[int, int], roots: Iterable[int]
) -> tuple[list[int], list[int]]:
    """A path from some root, or else the odd vertices of all the frustrated trees.

    igraph has no general matching, so this is the compiled engine's search, with every edge tight.
    """
    n, neighbours = graph.vcount(), graph.get_adjlist()
    heads = np.array([v for row in neighbours for v in row], np.int32)
    arrays = Graph(starts([len(row) for row in neighbours]), heads, np.full(len(heads), 2))
    partner = np.array([mate.get(v, NONE) for v in range(n)], np.int32)
    forest = edmonds.new_forest(n)
    for root in roots:
        if edmonds.augment(arrays, Solution(partner, np.ones(n, np.int64), None), forest, root):
            path = [root, int(partner[root])]
            while path[-1] in mate:
                path += [mate[path[-1]], int(partner[mate[path[-1]]])]
            return path, []
    return [], np.flatnonzero(forest.label == edmonds.ODD).tolist()


def _round_and_complement(
    x: Basic, path: list[int], tight: set[tuple[int, int]], y: list[int]
) -> None:
    """`path` starts at a pseudonode, and has lost its z and v′."""
    cycle_at = {cycle[0]: cycle for cycle in x.cycles}
    first, last = cycle_at[path[0]], cycle_at.get(path[-1]) if len(path) > 1 else None

    def entry(cycle: list[int], towards: list[int]) -> int:
        return next(u for u in cycle for v in towards if (min(u, v), max(u, v)) in tight)

    if len(path) == 1:  # case (i) of Theorem 5
        path[0] = next(v for v in first if y[v] == 0)
    else:
        path[0] = entry(first, last if last and len(path) == 2 else [path[1]])
    x.round(first, path[0])
    if last:  # case (ii)
        path[-1] = entry(last, [path[-2]])
        x.round(last, path[-1])
    x.mate.pop(path[-1], None)  # in case (iii), a covered end with y = 0 is left exposed
    x.match(path)
