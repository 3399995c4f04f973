"""A maximum-weight matching for each graph of a batch, continued from the fractional optimum.

Rounding the γ cycles leaves γ exposed vertices with y > 0, and each is the root of one tree.
"""

from typing import NamedTuple

from stabcore.jit import Array, kernel, step
from stabcore.kernels.graph import NONE, Graphs, find_arc, graph_at, part_at
from stabcore.kernels.readout import Lists
from stabcore.kernels.solution import Solution, expose, solution_at
from stabcore.problems.matching.blossom_forest import Trees, plant
from stabcore.problems.matching.blossom_search import grow
from stabcore.problems.matching.blossoms import Blossoms, reset


class OddSets(NamedTuple):
    """The blossoms with z > 0, numbered through the batch, each after those around it."""

    start: Array  # by graph
    parent: Array  # by set: the next one around it, counted within the graph, or NONE
    value: Array  # by set
    innermost: Array  # by vertex; NONE at first, and where no set holds it


@kernel
def match(
    graphs: Graphs,
    solutions: Solution,
    roots: Lists,
    sets: OddSets,
    blossoms: Blossoms,
    trees: Trees,
) -> None:
    """`roots` lists a vertex of each cycle. The cover becomes the vertices' part of the dual."""
    sets.start[0] = 0
    for index in range(len(graphs.vertex_start) - 1):
        sets.start[index + 1] = sets.start[index]
        own_roots = roots.items[roots.start[index] : roots.start[index + 1]]
        if len(own_roots) == 0:
            continue
        graph, solution = graph_at(graphs, index), solution_at(solutions, graphs, index)
        partner, cover, _ = solution
        first = graphs.vertex_start[index]
        reset(blossoms, len(partner))
        for position in range(len(own_roots)):
            root = own_roots[position] - first
            expose(solution, root)
            plant(blossoms, trees, root, cover[root])
        grow(graph, partner, cover, blossoms, trees, len(own_roots))
        for v in range(len(partner)):
            cover[v] += blossoms.offset[blossoms.group[v]]
            if blossoms.group[v] == v and blossoms.owner[v] != v:
                innermost = part_at(sets.innermost, graphs, index)
                _list_sets(blossoms, blossoms.owner[v], sets, index, innermost)


@step
def _list_sets(blossoms: Blossoms, top: int, sets: OddSets, graph: int, innermost: Array) -> None:
    stack = blossoms.stack
    stack[0], stack[1], height = top, NONE, 2
    while height > 0:
        height -= 2
        node, around = stack[height], stack[height + 1]
        if blossoms.size[node] == 1:
            innermost[node] = around
            continue
        if blossoms.dual[node] > 0:
            new = sets.start[graph + 1]
            sets.parent[new] = NONE if around == NONE else around - sets.start[graph]
            sets.value[new], sets.start[graph + 1], around = blossoms.dual[node], new + 1, new
        child = blossoms.ring.first_child[node]
        while True:
            stack[height], stack[height + 1] = child, around
            height += 2
            child = blossoms.ring.sibling[child]
            if child == blossoms.ring.first_child[node]:
                break


@kernel
def weigh(graphs: Graphs, mates: Array, value: Array) -> None:
    """The weight of each graph's matching. Edges that are not positive count as 0."""
    for index in range(len(value)):
        graph, mate, total = graph_at(graphs, index), part_at(mates, graphs, index), 0
        for v in range(len(mate)):
            arc = find_arc(graph, v, mate[v]) if v < mate[v] else NONE
            if arc != NONE:
                total += graph.weight[arc]
        value[index] = total
