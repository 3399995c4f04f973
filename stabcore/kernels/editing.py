"""Removing and restoring edges while the solution stays optimal, at two searches each."""

from typing import NamedTuple

from stabcore.jit import Array, inline, step
from stabcore.kernels.edmonds import OUTSIDE, Forest, cancel_cycle, fell, new_forest
from stabcore.kernels.fractional import Tree, new_tree, settle
from stabcore.kernels.graph import NONE, Graph, Graphs, find_arc, graph_at, most_vertices, part_at
from stabcore.kernels.journal import Journal, new_journal, touched
from stabcore.kernels.solution import Solution, expose, is_on_cycle, touch


class Editor(NamedTuple):
    """Edits happen inside a trial of the journal, which starts where the component is stable.

    So every cycle in the component lies among the vertices that the trial has touched.
    """

    graph: Graph  # without the removed edges
    full_weight: Array  # by arc
    partner: Array
    cover: Array
    journal: Journal
    tree: Tree
    forest: Forest


class Editors(NamedTuple):
    """What `Editor` holds for one graph, for a batch."""

    graphs: Graphs  # without the removed edges
    full_weight: Array
    partner: Array
    cover: Array
    journal: Journal
    tree: Tree
    forest: Forest


def new_editors(full: Graphs, solutions: Solution) -> Editors:
    """They change the solutions, and hide edges in a copy of the graphs."""
    size, width = most_vertices(full), full.weight.dtype
    return Editors(
        graphs=full._replace(weight=full.weight.copy()),
        full_weight=full.weight,
        partner=solutions.partner,
        cover=solutions.cover,
        journal=new_journal(size, width),
        tree=new_tree(size, width),
        forest=new_forest(size),
    )


@inline
def editor_at(editors: Editors, index: int) -> Editor:
    graphs = editors.graphs
    return Editor(
        graph_at(graphs, index),
        editors.full_weight,
        part_at(editors.partner, graphs, index),
        part_at(editors.cover, graphs, index),
        editors.journal,
        editors.tree,
        editors.forest,
    )


@inline
def solution_of(editor: Editor) -> Solution:
    return Solution(editor.partner, editor.cover, editor.journal)


@inline
def work_done(editor: Editor) -> int:
    return int(editor.tree.work[0] + editor.forest.work[0])


@step
def set_present(graph: Graph, full_weight: Array, u: int, v: int, is_present: bool) -> int:
    """Change the graph alone, and return the arc from u to v."""
    arc = find_arc(graph, u, v)
    graph.weight[arc] = graph.weight[find_arc(graph, v, u)] = full_weight[arc] if is_present else 0
    return arc


@step
def remove(editor: Editor, u: int, v: int) -> None:
    set_present(editor.graph, editor.full_weight, u, v, False)
    if editor.partner[u] == v or editor.partner[v] == u:
        expose(solution_of(editor), u)
        _settle_both(editor, u, v)


@step
def restore(editor: Editor, u: int, v: int) -> None:
    arc = set_present(editor.graph, editor.full_weight, u, v, True)
    lacking = editor.full_weight[arc] - editor.cover[u] - editor.cover[v]
    if lacking > 0:
        raised = v if editor.partner[v] == NONE else u
        touch(solution_of(editor), raised)
        mate = expose(solution_of(editor), raised)
        editor.cover[raised] += lacking
        _settle_both(editor, raised, raised if mate == NONE else mate)


@step
def count_cycles(editor: Editor, limit: int) -> int:
    """γ, or `limit` if that is less. The frustrated trees stand until the next count."""
    partner, forest, suspects = editor.partner, editor.forest, touched(editor.journal)
    fell(forest, 0)
    forest.work[0] += len(suspects)
    count = 0
    for index in range(len(suspects)):
        v = suspects[index]
        if count < limit and is_on_cycle(partner, v) and forest.label[v] == OUTSIDE:
            count += not cancel_cycle(editor.graph, solution_of(editor), forest, v)
    return count


@inline
def _settle_both(editor: Editor, u: int, v: int) -> None:
    settle(editor.graph, solution_of(editor), editor.tree, u)
    settle(editor.graph, solution_of(editor), editor.tree, v)
