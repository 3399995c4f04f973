"""Building the gadget's adjacency arrays, and reading its solution."""

from typing import NamedTuple

from stabcore.jit import Array, inline, kernel
from stabcore.kernels.graph import NONE, Graph, Graphs, graph_at, part_at
from stabcore.kernels.solution import Solution, expose, solution_at
from stabcore.kernels.vertex import Marks


class Stars(NamedTuple):
    """By star. Its centre is joined to the `size` vertices from `first` on."""

    edge: Array  # of the market
    base: Array  # the first vertex of its graph
    centre: Array
    first: Array
    size: Array
    at_players: int  # so many stars come first, and reach copies; the others join e to e′


@kernel
def link_stars(stars: Stars, first_arc: Array, head: Array, edge_of_arc: Array) -> None:
    """A counting sort of the arcs by tail. `first_arc` is 0 at first, and has a spare entry."""
    for star in range(len(stars.edge)):
        first_arc[stars.centre[star] + 2] += stars.size[star]
        for v in range(stars.first[star], stars.first[star] + stars.size[star]):
            first_arc[v + 2] += 1
    for v in range(2, len(first_arc)):
        first_arc[v] += first_arc[v - 1]
    # Entry v + 1 is the next free arc of v, and so ends as the first arc of v + 1.
    for star in range(len(stars.edge)):
        centre, base = stars.centre[star], stars.base[star]
        for v in range(stars.first[star], stars.first[star] + stars.size[star]):
            outward, inward = first_arc[centre + 1], first_arc[v + 1]
            head[outward], head[inward] = v - base, centre - base
            edge_of_arc[outward] = edge_of_arc[inward] = stars.edge[star]
            first_arc[centre + 1], first_arc[v + 1] = outward + 1, inward + 1


@kernel
def measure_flows(stars: Stars, partner: Array, flow: Array) -> None:
    """Lower each edge's doubled flow to what its ends give it. A partner stands for x = 1/2."""
    for star in range(stars.at_players):
        centre, base = stars.centre[star], stars.base[star]
        halves = 0
        for v in range(stars.first[star], stars.first[star] + stars.size[star]):
            halves += partner[v] == centre - base
            halves += partner[centre] == v - base
        flow[stars.edge[star]] = min(flow[stars.edge[star]], halves)


@kernel
def sum_flows(start: Array, weight: Array, flow: Array, totals: Array) -> None:
    """w·x for each run of edges. `flow` is 2x, and not 0; weights are even."""
    for run in range(len(totals)):
        total = 0
        for edge in range(start[run], start[run + 1]):
            total += weight[edge] if flow[edge] == 2 else weight[edge] >> 1
        totals[run] = total


@kernel
def round_cycles(
    graphs: Graphs, solutions: Solution, marks: Marks, owner: Array, is_enclosed: Array
) -> None:
    """Expose the copy of least y on each odd cycle, and move the cycle's mark there.

    In graphs with a cycle, also mark the copies whose tight edges all lead into the barrier.
    """
    for index in range(len(graphs.vertex_start) - 1):
        solution, owners = solution_at(solutions, graphs, index), part_at(owner, graphs, index)
        is_chosen = part_at(marks.in_stabilizer, graphs, index)
        is_stable = True
        for v in range(len(owners)):
            if is_chosen[v] and solution.partner[v] != NONE:
                cheapest = _cheapest_copy(solution, owners, v)
                is_stable = is_chosen[v] = False
                is_chosen[cheapest] = True
                expose(solution, cheapest)
        if is_stable:
            continue
        graph, in_barrier = graph_at(graphs, index), part_at(marks.in_barrier, graphs, index)
        for v in range(len(owners)):
            if owners[v] != NONE and not in_barrier[v] and solution.cover[v] > 0:
                enclosed = _is_enclosed(graph, solution.cover, in_barrier, v)
                is_enclosed[graphs.vertex_start[index] + v] = enclosed


@inline
def _cheapest_copy(solution: Solution, owner: Array, start: int) -> int:
    """Every cycle has a copy, since the other vertices form only single edges among themselves."""
    cheapest, v = start, solution.partner[start]
    while v != start:
        is_cheaper = owner[cheapest] == NONE or solution.cover[v] < solution.cover[cheapest]
        if owner[v] != NONE and is_cheaper:
            cheapest = v
        v = solution.partner[v]
    return cheapest


@inline
def _is_enclosed(graph: Graph, cover: Array, in_barrier: Array, v: int) -> bool:
    for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
        j = graph.head[arc]
        if not in_barrier[j] and cover[v] + cover[j] == graph.weight[arc]:
            return False
    return True
