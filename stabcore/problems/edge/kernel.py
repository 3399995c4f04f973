"""An edge-stabilizer for each graph of a batch, one component at a time.

It starts from a subset of the paper's answer and never grows, so the O(Δ) guarantee holds. Effort
is bounded by the arcs scanned, not by a clock, so answers repeat.
"""

from typing import NamedTuple

from stabcore.jit import Array, inline, kernel, step
from stabcore.kernels.editing import Editor, Editors, editor_at, set_present, work_done
from stabcore.kernels.edmonds import fell
from stabcore.kernels.graph import NONE, Graphs, part_at
from stabcore.kernels.readout import Lists
from stabcore.kernels.solution import Solution, expose
from stabcore.problems.edge.cut import Cut, add, is_spent, put_back
from stabcore.problems.edge.moves import move, move_star, try_each_edge

_MOVES_PER_EDGE = 60  # for each edge of F at the start
_WORK_PER_EDGE = 200_000  # likewise, in arcs scanned
_MOST_EDGES_PAID = 1_000  # a larger F gets no more work
_SPARSE_DEGREE = 16  # a component of k times this mean degree gets k times the work
_WORK_PER_ARC = 10  # for each arc of the component
_WORK_FOR_ONE_EDGE = 5_000_000  # for finding out whether a single edge will do


class Components(NamedTuple):
    """The unstable components, each known by its first vertex in S, its leader."""

    leader: Array  # by vertex of the batch; NONE at first, and in stable components
    bound: Array  # by leader: no stabilizer of the component is smaller; 0 elsewhere
    removed: Array  # by leader: the edges of F in the component; 0 elsewhere


@kernel
def stabilize_edges(
    editors: Editors,
    in_stabilizer: Array,
    components: Components,
    members: Array,
    cut: Cut,
    effort: int,
) -> None:
    """F is what ends up hidden in the editors' graphs. `members` is room for one component.

    A component that has a bound has been here before, and goes on from the F that it has.
    """
    graphs = editors.graphs
    for index in range(len(graphs.vertex_start) - 1):
        editor, in_own = editor_at(editors, index), part_at(in_stabilizer, graphs, index)
        leader = part_at(components.leader, graphs, index)
        bound = part_at(components.bound, graphs, index)
        for v in range(len(in_own)):
            if in_own[v] and leader[v] == NONE:
                size, arcs, is_uniform = _list_component(editor, v, members, leader)
                if bound[v] == 0:
                    gamma = _uncover_stabilizer(editor, members[0:size], in_own, cut)
                    bound[v] = gamma if is_uniform else (gamma + 1) // 2
                else:
                    _list_cut(editor, members[0:size], cut)
                _improve(editor, cut, members[0:size], bound[v], arcs, effort)
                components.removed[graphs.vertex_start[index] + v] = cut.size[0]


@kernel
def list_hidden(graphs: Graphs, sources: Lists, target: Array) -> None:
    count = sources.start[0] = 0
    for index in range(len(graphs.vertex_start) - 1):
        first = graphs.vertex_start[index]
        for v in range(first, graphs.vertex_start[index + 1]):
            for arc in range(graphs.first_arc[v], graphs.first_arc[v + 1]):
                if graphs.weight[arc] == 0 and v < first + graphs.head[arc]:
                    sources.items[count], target[count] = v, first + graphs.head[arc]
                    count += 1
        sources.start[index + 1] = count


@step
def _list_component(
    editor: Editor, start: int, vertices: Array, leader: Array
) -> tuple[int, int, bool]:
    """Returns its size, its arcs, and whether they all weigh the same."""
    graph = editor.graph
    vertices[0], leader[start] = start, start
    size, scanned, arcs, is_uniform = 1, 0, 0, True
    while scanned < size:
        v = vertices[scanned]
        scanned += 1
        for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
            arcs += 1
            is_uniform &= graph.weight[arc] == graph.weight[graph.first_arc[start]]
            if leader[graph.head[arc]] == NONE:
                vertices[size], leader[graph.head[arc]] = graph.head[arc], start
                size += 1
    return size, arcs, is_uniform


@step
def _uncover_stabilizer(editor: Editor, vertices: Array, in_stabilizer: Array, cut: Cut) -> int:
    """Set y to 0 on S, and remove only the edges at S that this uncovers. Returns γ."""
    graph, cover = editor.graph, editor.cover
    gamma = cut.size[0] = 0
    for index in range(len(vertices)):
        v = vertices[index]
        if in_stabilizer[v]:
            gamma += 1
            expose(Solution(editor.partner, cover, None), v)
            cover[v] = 0
            for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
                if graph.weight[arc] > cover[graph.head[arc]]:
                    add(cut, v, graph.head[arc])
                    set_present(graph, editor.full_weight, v, graph.head[arc], False)
    return gamma


@inline
def _list_cut(editor: Editor, vertices: Array, cut: Cut) -> None:
    graph, cut.size[0] = editor.graph, 0
    for index in range(len(vertices)):
        v = vertices[index]
        for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
            if graph.weight[arc] == 0 and v < graph.head[arc]:
                add(cut, v, graph.head[arc])


@step
def _improve(editor: Editor, cut: Cut, vertices: Array, bound: int, arcs: int, effort: int) -> None:
    """Move until F meets the bound or the work is done. `effort` multiplies what small F get."""
    cut.seed[0] = effort
    put_back(editor, cut, False)
    density = max(1, arcs // (_SPARSE_DEGREE * len(vertices)))  # how much dearer a move is
    paid = min(effort * density * cut.size[0], _MOST_EDGES_PAID)
    moves = _MOVES_PER_EDGE * max(cut.size[0], min(effort * cut.size[0], _MOST_EDGES_PAID))
    work_limit = work_done(editor) + _WORK_PER_EDGE * paid + _WORK_PER_ARC * arcs
    for index in range(len(vertices)):
        if cut.size[0] > bound and not is_spent(editor, cut, work_limit):
            move_star(editor, cut, vertices[index], work_limit)
    if bound == 1 < cut.size[0]:
        before = work_done(editor)
        if try_each_edge(editor, cut, vertices, before + _WORK_FOR_ONE_EDGE):
            bound = 2  # which nothing here proves to a checker, but no move can beat
        work_limit += work_done(editor) - before
    for _ in range(moves):
        if cut.size[0] == bound or is_spent(editor, cut, work_limit):
            break
        move(editor, cut, work_limit)
    # Restoring one edge can let another back, so one pass is not enough.
    while cut.size[0] > bound and put_back(editor, cut, False):
        pass
    fell(editor.forest, 0)
