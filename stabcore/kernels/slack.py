"""All stable outcomes of a graph, as a digraph of the slack in one of them.

Its nodes are the matched vertices, and the root stands for all who are paid 0. An edge uk that is
not a deal gives an arc from u to k's mate, which costs the slack y_u + y_k − w_uk. If u gets less,
k must get more, and so k's mate less: a loss travels along arcs, and each absorbs its cost. An arc
to the root is an *exit*. The root cannot lose, so no node can lose more than its exit costs.

Reversing every arc and swapping mates gives the same digraph. So only the arcs out of each node
are stored: those into v are the mirror images of those out of v's mate.
"""

from typing import NamedTuple

from stabcore.jit import Array, inline, kernel, step
from stabcore.kernels.graph import NONE, Graph, Graphs, graph_at, part_at
from stabcore.kernels.heap import Heap, offer, pop
from stabcore.kernels.solution import Solution, expose, solution_at

ROOT = NONE


class Digraph(NamedTuple):
    """Of one graph, or of a batch, as in `Graphs`. Every cost is even, and none is negative."""

    first_arc: Array  # by vertex, and one more
    head: Array  # by arc
    cost: Array  # by arc
    mate: Array  # by vertex; NONE where it is no node
    payoff: Array  # by vertex; 0 where it is no node
    exit: Array  # by node: its payoff, less the best that an exposed neighbour offers


class Ways(NamedTuple):
    """The shortest paths to the root."""

    length: Array  # by node
    following: Array  # by node: the next on its path, or ROOT
    order: Array  # the nodes, each after the one that it leads to


class FreePart(NamedTuple):
    """A set of nodes that no arc joins to the others, except through pinned nodes or the root."""

    nodes: Array
    is_seen: Array  # by node: whether it or its mate has been in a part
    is_inside: Array  # by node; only for those that are seen


@inline
def digraph_at(digraphs: Digraph, vertex_start: Array, index: int) -> Digraph:
    start, stop = vertex_start[index], vertex_start[index + 1]
    return Digraph(
        digraphs.first_arc[start : stop + 1],
        digraphs.head,
        digraphs.cost,
        digraphs.mate[start:stop],
        digraphs.payoff[start:stop],
        digraphs.exit[start:stop],
    )


@kernel
def link_outcomes(graphs: Graphs, is_removed: Array, digraphs: Digraph) -> None:
    """Make the digraph of each G∖S. On entry, `mate` and `payoff` hold the x and y of G.

    Rounding each odd cycle at its vertex in S gives the deals, and leaves y a stable split.
    """
    digraphs.first_arc[0] = 0
    for index in range(len(graphs.vertex_start) - 1):
        solution = solution_at(Solution(digraphs.mate, digraphs.payoff, None), graphs, index)
        removed = part_at(is_removed, graphs, index)
        for v in range(len(removed)):
            if removed[v]:
                expose(solution, v)
                solution.cover[v] = 0
        _link(graph_at(graphs, index), removed, digraph_at(digraphs, graphs.vertex_start, index))


@inline
def _link(graph: Graph, is_removed: Array, digraph: Digraph) -> None:
    mate, payoff, arcs = digraph.mate, digraph.payoff, digraph.first_arc[0]
    for u in range(len(mate)):
        digraph.exit[u] = payoff[u]
        for arc in range(graph.first_arc[u], graph.first_arc[u + 1]):
            k = graph.head[arc]
            if mate[u] == NONE or k == mate[u] or is_removed[k]:
                continue
            slack = payoff[u] + payoff[k] - graph.weight[arc]
            if mate[k] == NONE:
                digraph.exit[u] = min(digraph.exit[u], slack)
            else:
                digraph.head[arcs], digraph.cost[arcs] = mate[k], slack
                arcs += 1
        digraph.first_arc[u + 1] = arcs


@step
def find_ways(digraph: Digraph, ways: Ways, heap: Heap) -> int:
    """Dijkstra's search from the root, against the arcs. Returns the number of nodes."""
    for v in range(len(digraph.mate)):
        ways.length[v], ways.following[v] = digraph.exit[v], ROOT
        if digraph.mate[v] != NONE:
            offer(heap, v, digraph.exit[v])
    return shorten_ways(digraph, ways, heap)


@step
def shorten_ways(digraph: Digraph, ways: Ways, heap: Heap) -> int:
    """Pass the lengths of the nodes in the heap on. Returns how many it has put in `order`."""
    count = 0
    while heap.size[0] > 0:
        v, length = pop(heap)
        ways.order[count] = v
        count += 1
        mirror = digraph.mate[v]
        for arc in range(digraph.first_arc[mirror], digraph.first_arc[mirror + 1]):
            tail, through = digraph.mate[digraph.head[arc]], length + digraph.cost[arc]
            if through < ways.length[tail]:
                ways.length[tail], ways.following[tail] = through, v
                offer(heap, tail, through)
    return count


@inline
def is_pinned(digraph: Digraph, ways: Ways, v: int) -> bool:
    """Whether neither side of a node's deal can lose anything."""
    return bool(ways.length[v] == 0 and ways.length[digraph.mate[v]] == 0)


@step
def gather(digraph: Digraph, ways: Ways, part: FreePart, start: int) -> tuple[int, bool]:
    """List the part of an unseen node. Returns its size, and whether it is one *side*.

    It is if its deals and edges are bipartite, and then the mates of its nodes are another part.
    Otherwise it holds them too.
    """
    mate, count, scanned, is_side = digraph.mate, 0, 0, True
    count = _admit(mate, part, start, count)
    while scanned < count:
        v = part.nodes[scanned]
        scanned += 1
        for end in (v, mate[v]):
            for arc in range(digraph.first_arc[end], digraph.first_arc[end + 1]):
                other = digraph.head[arc] if end == v else mate[digraph.head[arc]]
                if is_pinned(digraph, ways, other):
                    continue
                if not part.is_seen[other]:
                    count = _admit(mate, part, other, count)
                elif not part.is_inside[other]:
                    is_side = False
    if is_side:
        return count, True
    for index in range(count):
        part.nodes[count + index] = mate[part.nodes[index]]
    return 2 * count, False


@inline
def _admit(mate: Array, part: FreePart, v: int, count: int) -> int:
    part.nodes[count] = v
    part.is_seen[v] = part.is_seen[mate[v]] = True
    part.is_inside[v], part.is_inside[mate[v]] = True, False
    return count + 1
