"""One attempt to prove that some odd cycles cost every stabilizer at least so many edges.

A node of the search is G∖R with an optimum of fewest cycles. It packs cores that share no edge,
and if they are not worth enough it branches on the narrowest. An attempt fails as soon as any node
does, so the steps written so far are always part of its proof.
"""

from typing import Any, NamedTuple

import numpy as np

from stabcore.jit import Array, indices, inline, kernel, step
from stabcore.kernels.editing import Editor, remove, set_present, solution_of
from stabcore.kernels.edmonds import cancel_cycle, fell
from stabcore.kernels.graph import NONE
from stabcore.kernels.heap import Heap, clear, new_heap, offer, pop
from stabcore.kernels.journal import begin, end
from stabcore.kernels.solution import is_on_cycle
from stabcore.problems.edge.cores import CoreSketch, Ledger, add_cores, cost_of
from stabcore.problems.edge.steps import (
    COUNTED,
    DENSE,
    ENDLESS,
    UNCOUNTED,
    Steps,
    copy_step,
    has_room,
    limited,
    new_steps,
)

# How an attempt fails: it ran out of nodes, room or time; or removing R left none of its cycles.
GAVE_UP, NO_CYCLE = -1, -2
_BRANCHED = -3
_MOST_UNCOUNTED = 10  # on one path
_MOST_CORES = 256  # at one node
_DEEPEST = 256


class Path(NamedTuple):
    """The steps from the top to the node at hand. Their open branches are R."""

    depth: Array  # one entry
    step: Array  # by level, as are the others
    branch: Array  # where the open branch is in `Steps.edge`
    goal: Array  # what the step must be worth
    worth: Array  # the least of its closed branches
    trail_size: Array  # before the open branch


class Trail(NamedTuple):
    """The earlier x and y of each vertex that the path's repairs have changed, oldest first."""

    size: Array  # one entry
    vertex: Array
    partner: Array
    cover: Array


class NodeRoom(NamedTuple):
    cores: Steps
    sketch: CoreSketch
    order: Heap  # of cores, by cost
    packed: Array  # the cores that share no edge
    number: Array  # one entry; it never repeats
    vertex_seen_at: Array  # by vertex: a node's number
    edge_packed_at: Array  # by edge: likewise


class Prover(NamedTuple):
    editor: Editor
    ledger: Ledger
    node: NodeRoom
    path: Path
    trail: Trail
    tail: Array  # by arc; it counts within its graph, as a head does


def new_path() -> Path:
    return Path(indices(1, 0), *(indices(_DEEPEST) for _ in Path._fields[1:]))


def new_trail(vertices: int, width: np.dtype[Any]) -> Trail:
    room = _trail_room(vertices)
    return Trail(indices(1, 0), indices(room), indices(room), np.empty(room, width))


def new_node(sketch: CoreSketch, most_arcs: int, all_arcs: int, width: np.dtype[Any]) -> NodeRoom:
    vertices = len(sketch.group)
    return NodeRoom(
        cores=new_steps(_MOST_CORES, _core_room(vertices, most_arcs), width),
        sketch=sketch,
        order=new_heap(_MOST_CORES, np.dtype(np.int64)),
        packed=indices(_MOST_CORES),
        number=np.zeros(1, np.int64),
        vertex_seen_at=np.zeros(vertices, np.int64),
        edge_packed_at=np.zeros(all_arcs, np.int64),
    )


def _trail_room(vertices: int) -> int:
    return 8 * vertices + (1 << 14)


def _core_room(vertices: int, arcs: int) -> int:
    return 4 * (4 * vertices + arcs)


def prover_for(prover: Prover, editor: Editor) -> Prover:
    """The batch's prover with just the room for one graph, so that no other graph has a say."""
    vertices, first_arc = len(editor.partner), editor.graph.first_arc
    cores = limited(
        prover.node.cores, _MOST_CORES, _core_room(vertices, first_arc[-1] - first_arc[0])
    )
    trail = prover.trail._replace(vertex=prover.trail.vertex[: _trail_room(vertices)])
    return prover._replace(editor=editor, node=prover.node._replace(cores=cores), trail=trail)


@kernel
def attempt(prover: Prover, seeds: Array, goal: int, proof: Steps, is_late: Array) -> int:
    """Write a proof about the cycles through `seeds`, and those that they turn into.

    Returns its worth, which is at least the goal, or else how it failed. The room in `proof` bounds
    the search. Call `retreat` next; until then the path is where it failed.
    """
    path = prover.path
    proof.size[0] = 0
    begin(prover.editor.journal)
    while True:
        if not _list_cores(prover, seeds, goal) or is_late[0]:
            return GAVE_UP
        if prover.node.cores.size[0] == 0:
            return NO_CYCLE
        worth = _write_steps(prover, goal, proof)
        if worth == GAVE_UP:
            return GAVE_UP
        while worth != _BRANCHED or _goal_below(path, proof) == 0:
            if path.depth[0] == 0:
                return worth
            worth = _close_branch(prover, proof, max(worth, 0))
        goal, level = _goal_below(path, proof), path.depth[0] - 1
        # Each counted branch has lowered the goal by one, and the others have left it.
        if goal + level - path.goal[0] >= _MOST_UNCOUNTED:
            return GAVE_UP
        edge = proof.edge[path.branch[level]]
        begin(prover.editor.journal)
        remove(prover.editor, prover.tail[edge], prover.editor.graph.head[edge])


@kernel
def retreat(prover: Prover, proof: Steps) -> None:
    """Go back from wherever an attempt ended, to the graph and the optimum that it began with."""
    while prover.path.depth[0] > 0:
        _close_branch(prover, proof, 0)
    _undo_to(prover, 0)


@step
def _list_cores(prover: Prover, seeds: Array, goal: int) -> bool:
    """Cancel each cycle that can be, and list the others' cores. Ends the journal's open trial.

    False if the trail has no room for what that trial changed, which is then undone.
    """
    editor, node, trail, journal = prover.editor, prover.node, prover.trail, prover.editor.journal
    node.cores.size[0] = 0
    node.number[0] += 1
    _visit_cycles(prover, journal.vertex[0 : journal.saved[0]], goal)
    _visit_cycles(prover, trail.vertex[0 : trail.size[0]], goal)
    _visit_cycles(prover, seeds, goal)
    is_recorded = trail.size[0] + journal.saved[0] <= len(trail.vertex)
    for index in range(journal.saved[0] if is_recorded else 0):
        v, at = journal.vertex[index], trail.size[0]
        if journal.partner[v] != editor.partner[v] or journal.cover[v] != editor.cover[v]:
            trail.vertex[at], trail.partner[at] = v, journal.partner[v]
            trail.cover[at], trail.size[0] = journal.cover[v], at + 1
    end(journal, editor.partner, editor.cover, is_recorded)
    return bool(is_recorded)


@step
def _visit_cycles(prover: Prover, suspects: Array, goal: int) -> None:
    editor, node = prover.editor, prover.node
    graph, partner = editor.graph, editor.partner
    rows, arcs = 4 * len(partner), graph.first_arc[len(partner)] - graph.first_arc[0]
    for index in range(len(suspects)):
        v = suspects[index]
        if node.vertex_seen_at[v] == node.number[0] or not is_on_cycle(partner, v):
            continue
        if not has_room(node.cores, 2, rows, rows + arcs):
            return
        if not cancel_cycle(graph, solution_of(editor), editor.forest, v):
            add_cores(editor, prover.ledger, node.sketch, node.cores, goal)
            fell(editor.forest, 0)
            while node.vertex_seen_at[v] != node.number[0]:
                node.vertex_seen_at[v] = node.number[0]
                v = partner[v]


@step
def _write_steps(prover: Prover, goal: int, proof: Steps) -> int:
    """Returns the worth of a packing that reaches the goal, or else opens a step's first branch."""
    node, path, cores = prover.node, prover.path, prover.node.cores
    # First the cores that reach the goal unaided, then by cost. The index breaks ties.
    for index in range(cores.size[0]):
        cost = cost_of(cores, index)
        is_enough_alone = cost == 0 and cores.strength[index] >= goal
        offer(node.order, index, (0 if is_enough_alone else cost + 1) * _MOST_CORES + index)
    narrowest, count, worth = NONE, 0, 0
    while node.order.size[0] > 0 and worth < goal:
        index = pop(node.order)[0]
        if narrowest == NONE and cores.strength[index] >= goal:
            narrowest = index
        gain = _pack(node, index)
        if gain > 0:
            node.packed[count] = index
            count, worth = count + 1, min(worth + gain, ENDLESS)
    clear(node.order)

    level, parent, position = path.depth[0], NONE, NONE
    if level > 0:
        parent = path.step[level - 1]
        position = path.branch[level - 1] - _first_branch(proof, parent)
    if worth < goal:
        node.packed[0], count = narrowest, 1
    for index in range(count):
        if not copy_step(cores, node.packed[index], proof, parent, position):
            return GAVE_UP
    if worth >= goal:
        return worth
    if level == _DEEPEST:
        return GAVE_UP
    path.step[level], path.goal[level] = proof.size[0] - 1, goal
    path.branch[level] = _first_branch(proof, path.step[level])
    path.worth[level], path.trail_size[level] = cores.strength[narrowest], prover.trail.size[0]
    path.depth[0] += 1
    return _BRANCHED


@inline
def _pack(node: NodeRoom, index: int) -> int:
    """Take a core's edges, if all are free. Returns what its step is worth with nothing below."""
    cores, number = node.cores, node.number[0]
    worth = cores.strength[index]
    for at in range(cores.edge_start[index], cores.edge_start[index + 1]):
        if cores.role[at] == UNCOUNTED or node.edge_packed_at[cores.edge[at]] == number:
            return 0
        if cores.role[at] == COUNTED:
            worth = 1
    for at in range(cores.edge_start[index], cores.edge_start[index + 1]):
        node.edge_packed_at[cores.edge[at]] = number
    return int(worth)


@step
def _close_branch(prover: Prover, proof: Steps, worth_below: int) -> int:
    """Open the next branch, with this one's edge kept. After the last, return the step's worth."""
    editor, path, is_kept = prover.editor, prover.path, prover.ledger.is_kept
    level = path.depth[0] - 1
    index, at = path.step[level], path.branch[level]
    edge = proof.edge[at]
    _undo_to(prover, path.trail_size[level])
    set_present(editor.graph, editor.full_weight, prover.tail[edge], editor.graph.head[edge], True)
    if worth_below < ENDLESS:
        path.worth[level] = min(path.worth[level], worth_below + (proof.role[at] == COUNTED))
    if at + 1 < proof.edge_start[index + 1]:
        is_kept[edge], path.branch[level] = True, at + 1
        return _BRANCHED
    for earlier in range(_first_branch(proof, index), at):
        is_kept[proof.edge[earlier]] = False
    path.depth[0] = level
    return int(path.worth[level])


@inline
def _goal_below(path: Path, proof: Steps) -> int:
    level = path.depth[0] - 1
    return int(path.goal[level] - (proof.role[path.branch[level]] == COUNTED))


@inline
def _first_branch(proof: Steps, index: int) -> int:
    at: int = proof.edge_start[index]
    while proof.role[at] == DENSE:
        at += 1
    return at


@inline
def _undo_to(prover: Prover, size: int) -> None:
    editor, trail = prover.editor, prover.trail
    for at in range(trail.size[0] - 1, size - 1, -1):
        v = trail.vertex[at]
        editor.partner[v], editor.cover[v] = trail.partner[at], trail.cover[at]
    trail.size[0] = size
