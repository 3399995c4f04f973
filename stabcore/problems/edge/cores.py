"""The core of an odd cycle that x cannot do without: a few edges, one of which must be removed.

Its groups are the outermost blossoms of the cycle's frustrated tree, with y as their floors. Its
trap holds the neighbours who would tempt them away if y were lower there.
"""

from typing import NamedTuple

import numpy as np

from stabcore.jit import Array, Number, indices, inline, step
from stabcore.kernels.editing import Editor
from stabcore.kernels.edmonds import EVEN, ODD, base_of
from stabcore.kernels.graph import NONE, Graph, find_arc
from stabcore.kernels.heap import offer, pop
from stabcore.problems.edge.steps import (
    COUNTED,
    DENSE,
    ENDLESS,
    ROOT,
    TRAP,
    UNCOUNTED,
    Steps,
    add_edge,
    add_row,
    close_step,
    copy_rows,
    open_step,
)

_FOREIGN_COST = 3  # a branch that goes uncounted brings the goal no nearer


class Ledger(NamedTuple):
    """What may be done with each edge."""

    part: Array  # one entry: the part whose proof is being sought
    holder: Array  # by edge: the only part that may count it, or NONE
    is_kept: Array  # by edge: whether the case at hand assumes that it stays


class CoreSketch(NamedTuple):
    """Room for working out one core."""

    group: Array  # by even vertex
    is_trap_guard: Array  # by vertex; all false between cores
    of_degree: Array  # by degree: how many of the root's vertices have it


def new_sketch(vertices: int) -> CoreSketch:
    return CoreSketch(indices(vertices), np.zeros(vertices, bool), indices(vertices))


@inline
def edge_between(graph: Graph, u: int, v: int) -> int:
    return find_arc(graph, min(u, v), max(u, v))


@step
def add_cores(editor: Editor, ledger: Ledger, sketch: CoreSketch, cores: Steps, goal: int) -> None:
    """Write the step of the one frustrated tree that stands, and its dense form if that helps.

    That takes at most 4n rows, and 4n edges and those of the graph.
    """
    open_step(cores)
    _add_groups(editor, sketch, cores)
    _add_trap(editor, sketch, cores)
    _add_branches(editor, ledger, cores, False)
    close_step(cores, ENDLESS)

    open_step(cores)
    strength = _add_dense_edges(editor, ledger, sketch, cores)
    if strength > 1:
        copy_rows(cores, cores.size[0] - 1, cores)
        _add_branches(editor, ledger, cores, True)
        if strength >= goal > 1 or cost_of(cores, cores.size[0]) == 0:
            close_step(cores, strength)


@step
def cost_of(cores: Steps, index: int) -> int:
    """How much branching on this step would widen the proof."""
    cost = 0
    for at in range(cores.edge_start[index], cores.edge_start[index + 1]):
        if cores.role[at] != DENSE:
            cost += 1 if cores.role[at] == COUNTED else _FOREIGN_COST
    return cost


@inline
def _add_groups(editor: Editor, sketch: CoreSketch, cores: Steps) -> None:
    """A blossom's base joined the tree before its other vertices, and the root before all."""
    forest, groups = editor.forest, 0
    for index in range(forest.size[0]):
        v = forest.evens[index]
        base = base_of(forest.blossom, v)
        groups += base == v
        sketch.group[v] = groups if base == v else sketch.group[base]
        add_row(cores, v, editor.partner[v], sketch.group[v], editor.cover[v])


@inline
def _add_trap(editor: Editor, sketch: CoreSketch, cores: Steps) -> None:
    """Dijkstra's search. A guard's key is how far its y must fall before it tempts a row away."""
    partner, cover, forest, heap = editor.partner, editor.cover, editor.forest, editor.tree.heap
    for index in range(forest.size[0]):
        v = forest.evens[index]
        _offer_caps(editor, sketch, v, sketch.group[v], cover[v])
    first = cores.row_start[cores.size[0] + 1]
    while heap.size[0] > 0:
        guard, fall = pop(heap)
        sketch.is_trap_guard[guard] = True
        v = partner[guard]
        add_row(cores, v, guard, TRAP, cover[v] + fall)
        _offer_caps(editor, sketch, v, TRAP, cover[v] + fall)
    for row in range(first, cores.row_start[cores.size[0] + 1]):
        sketch.is_trap_guard[cores.guard[row]] = False


@step
def _offer_caps(editor: Editor, sketch: CoreSketch, v: int, group: int, floor: Number) -> None:
    graph, label = editor.graph, editor.forest.label
    for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
        u = graph.head[arc]
        if graph.weight[arc] < floor or sketch.is_trap_guard[u]:
            continue
        is_gate, is_fellow = label[u] == ODD, label[u] >= EVEN and sketch.group[u] == group
        if group == TRAP or not (is_gate or is_fellow):
            offer(editor.tree.heap, u, editor.cover[u] + floor - graph.weight[arc])


@step
def _add_branches(editor: Editor, ledger: Ledger, cores: Steps, is_dense: bool) -> None:
    """Each guard edge that is not kept, once, and those that go uncounted last."""
    index = cores.size[0]
    first = cores.edge_start[index + 1]
    for role in range(COUNTED, UNCOUNTED + 1):
        for row in range(cores.row_start[index], cores.row_start[index + 1]):
            if is_dense and cores.group[row] == ROOT:
                continue
            edge = edge_between(editor.graph, cores.vertex[row], cores.guard[row])
            if not ledger.is_kept[edge] and _is_foreign(ledger, edge) == (role == UNCOUNTED):
                add_edge(cores, edge, role)
                ledger.is_kept[edge] = True  # for the moment, so that no other row lists it
    for at in range(first, cores.edge_start[index + 1]):
        ledger.is_kept[cores.edge[at]] = False


@inline
def _add_dense_edges(editor: Editor, ledger: Ledger, sketch: CoreSketch, cores: Steps) -> int:
    """The root's tight edges that may be counted. Returns their strength."""
    graph, cover, forest, size = editor.graph, editor.cover, editor.forest, 0
    for degree in range(forest.size[0]):
        sketch.of_degree[degree] = 0
    for index in range(forest.size[0]):
        v, degree = forest.evens[index], 0
        if sketch.group[v] != ROOT:
            continue
        for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
            u = graph.head[arc]
            is_inside = forest.label[u] >= EVEN and sketch.group[u] == ROOT
            if is_inside and graph.weight[arc] == cover[u] + cover[v]:
                edge = arc if v < u else find_arc(graph, u, v)
                if not _is_foreign(ledger, edge):
                    degree += 1
                    if v < u:
                        add_edge(cores, edge, DENSE)
        if degree < 2:  # the strength is at most the least degree
            return 0
        sketch.of_degree[degree] += 1
        size += 1
    return _strength(sketch.of_degree, size)


@inline
def _strength(of_degree: Array, size: int) -> int:
    least, z = ENDLESS, 1
    while least > 1 and 2 * z - 1 <= size:
        ends, wanted, degree = 0, z, 0
        while wanted > 0:
            taken = min(wanted, of_degree[degree])
            ends += taken * max(0, degree - z + 1)
            wanted, degree = wanted - taken, degree + 1
        least = min(least, max((ends + 1) // 2, ends - z * (z - 1) // 2))
        z += 1
    return least


@inline
def _is_foreign(ledger: Ledger, edge: int) -> bool:
    return bool(ledger.holder[edge] != NONE and ledger.holder[edge] != ledger.part[0])
