"""A cheap vertex-stabilizer for each graph of a batch, by exchanges.

S starts as the cheapest vertex of each cycle, protected ones last. An exchange puts a vertex of S
back, and looks for a cheaper set that does its job; any set will do for a protected vertex. Only
vertices of a region can help, so only those are tried. Effort is bounded by the arcs scanned, not
by a clock, so answers repeat.
"""

from typing import NamedTuple

from stabcore.jit import Array, Number, inline, kernel, step
from stabcore.kernels.editing import (
    Editor,
    Editors,
    count_cycles,
    editor_at,
    solution_of,
    work_done,
)
from stabcore.kernels.edmonds import fell
from stabcore.kernels.fractional import settle
from stabcore.kernels.graph import NONE, find_arc, part_at
from stabcore.kernels.journal import begin, end
from stabcore.kernels.solution import expose, is_on_cycle, touch
from stabcore.problems.cheapest.regions import (
    Region,
    add_cycle,
    arc_count,
    forget,
    grow,
    is_growing,
)

# A region is scanned as far as its reach: some arcs, and a share of the graph for each vertex of S.
_LEAST_REACH, _SWEEPS_SHARED = 1_000, 8
_TRIALS_PER_EXCHANGE = 16  # each one reach, and as much work as putting the vertex back was
_EFFORT_IF_PROTECTED = 20
_LEAST_WORK, _WORK_PER_ARC = 30_000_000, 100  # for a whole graph

_FOUND, _NONE_EXISTS, _TOO_DEEP, _OUT_OF_WORK = range(4)


class Removal(NamedTuple):
    """By vertex."""

    cost: Array
    is_protected: Array
    is_removed: Array


class Decisions(NamedTuple):
    """The trail of a depth-first search. A vertex on it is removed, or was tried and is kept."""

    vertices: Array
    is_on: Array  # by vertex; false between searches
    first_region: Region  # where nothing is removed yet; it serves for every first choice
    region: Region
    reach: Array  # one entry


@kernel
def cheapen(
    editors: Editors,
    removals: Removal,
    pending: Array,
    lower_bound: Array,
    trail: Decisions,
) -> None:
    """Improve S in the pending graphs.

    At first each cycle of x has one vertex of S, and x uses no other vertex of S. At the end x and
    y are a stable outcome of G∖S.
    """
    graphs = editors.graphs
    for position in range(len(pending)):
        index = pending[position]
        editor = editor_at(editors, index)
        removal = Removal(
            part_at(removals.cost, graphs, index),
            part_at(removals.is_protected, graphs, index),
            part_at(removals.is_removed, graphs, index),
        )
        size, arcs = _break_cycles(editor, removal), arc_count(editor.graph)
        trail.reach[0] = _LEAST_REACH + _SWEEPS_SHARED * arcs // max(size, _SWEEPS_SHARED)
        _improve(editor, removal, trail, lower_bound[index])
        fell(editor.forest, 0)


@step
def _break_cycles(editor: Editor, removal: Removal) -> int:
    """Take S out of the graph, choosing the best vertex of each cycle. Returns its size."""
    cost, is_protected, is_removed = removal
    for start in range(len(cost)):
        if is_removed[start]:
            best, is_removed[start] = start, False
            v = editor.partner[start] if is_on_cycle(editor.partner, start) else start
            while v != start:
                if not is_protected[v] and (is_protected[best] or cost[v] < cost[best]):
                    best = v
                v = editor.partner[v]
            _remove(editor, removal, best)
    size = 0
    for v in range(len(cost)):
        size += is_removed[v]
    return size


@step
def _improve(editor: Editor, removal: Removal, trail: Decisions, lower_bound: Number) -> None:
    """Pass over S until nothing changes. Protected vertices get the first pass to themselves."""
    work_limit = _work(editor, trail) + _LEAST_WORK + _WORK_PER_ARC * arc_count(editor.graph)
    is_first, has_changed = True, True
    while has_changed and _work(editor, trail) < work_limit:
        has_changed = is_first
        for v in range(len(removal.cost)):
            is_due = removal.is_removed[v] and (removal.is_protected[v] or not is_first)
            if is_due and _work(editor, trail) < work_limit:
                has_changed |= _exchange(editor, removal, trail, v)
        is_first = False
        if _is_best(removal, lower_bound):
            return


@inline
def _is_best(removal: Removal, lower_bound: Number) -> bool:
    """Whether S meets the bound. A vertex that costs nothing might be needless even then."""
    total = 0
    for v in range(len(removal.cost)):
        if removal.is_removed[v]:
            if removal.is_protected[v] or removal.cost[v] == 0:
                return False
            total += removal.cost[v]
    return bool(total == lower_bound)


@step
def _exchange(editor: Editor, removal: Removal, trail: Decisions, v: int) -> bool:
    """Put v back for good, if a search of growing depth finds better vertices to remove."""
    before = _work(editor, trail)
    begin(editor.journal)
    _restore(editor, removal, v)
    is_needed = count_cycles(editor, 1) > 0
    allowance = _TRIALS_PER_EXCHANGE * (trail.reach[0] + _work(editor, trail) - before)
    work_limit = before + allowance * (_EFFORT_IF_PROTECTED if removal.is_protected[v] else 1)
    if is_needed:
        _explore(editor, trail.first_region, trail.reach[0])
    outcome, most = _TOO_DEEP, 1
    while outcome == _TOO_DEEP:
        outcome = _substitute(editor, removal, trail, v, most, work_limit)
        most *= 2
    if outcome != _FOUND:
        _set_removed(editor, removal, v, True)
    end(editor.journal, editor.partner, editor.cover, outcome == _FOUND)
    return outcome == _FOUND


@step
def _substitute(
    editor: Editor, removal: Removal, trail: Decisions, v: int, most: int, work_limit: int
) -> int:
    """Remove at most `most` vertices in place of v, cheapest first, until the graph is stable.

    Unless it succeeds, it leaves S as it was; only the journal can restore x if work ran out.
    """
    outcome, height, count, spent = _NONE_EXISTS, 0, 0, 0
    while True:
        # Removing a vertex ends one cycle at most.
        cycles = count_cycles(editor, most - count + 1)
        if cycles == 0 or _work(editor, trail) >= work_limit:
            outcome = _FOUND if cycles == 0 else _OUT_OF_WORK
            break
        u = NONE
        if count + cycles > most:
            outcome = _TOO_DEEP
        elif count == 0:
            u = _cheapest_untried(removal, trail, trail.first_region)
        else:
            _explore(editor, trail.region, trail.reach[0])
            u = _cheapest_untried(removal, trail, trail.region)
        if u != NONE and (removal.is_protected[v] or spent + removal.cost[u] < removal.cost[v]):
            trail.vertices[height], trail.is_on[u] = u, True
            height, count, spent = height + 1, count + 1, spent + removal.cost[u]
            _remove(editor, removal, u)
            continue
        if count == 0:
            break
        while not removal.is_removed[trail.vertices[height - 1]]:
            height -= 1
            trail.is_on[trail.vertices[height]] = False
        u = trail.vertices[height - 1]
        count, spent = count - 1, spent - removal.cost[u]
        _restore(editor, removal, u)
    for index in range(height):
        u = trail.vertices[index]
        trail.is_on[u] = False
        if outcome == _OUT_OF_WORK and removal.is_removed[u]:
            _set_removed(editor, removal, u, False)
    return outcome


@step
def _explore(editor: Editor, region: Region, reach: int) -> None:
    """Grow the region of a cycle that was just counted, or the nearer part of a large one."""
    forget(region)
    work_limit = region.work[0] + reach
    add_cycle(region, editor.forest.evens[0])
    while is_growing(region) and region.work[0] < work_limit:
        grow(editor.graph, solution_of(editor), region)


@step
def _cheapest_untried(removal: Removal, trail: Decisions, region: Region) -> int:
    best = NONE
    region.work[0] += region.size[0]
    for index in range(region.size[0]):
        u = region.members[index]
        is_untried = not removal.is_protected[u] and not trail.is_on[u]
        if is_untried and (best == NONE or removal.cost[u] < removal.cost[best]):
            best = u
    return best


@inline
def _work(editor: Editor, trail: Decisions) -> int:
    return work_done(editor) + int(trail.first_region.work[0] + trail.region.work[0])


@step
def _remove(editor: Editor, removal: Removal, v: int) -> None:
    _set_removed(editor, removal, v, True)
    touch(solution_of(editor), v)
    mate = expose(solution_of(editor), v)
    editor.cover[v] = 0
    if mate != NONE:
        settle(editor.graph, solution_of(editor), editor.tree, mate)


@step
def _restore(editor: Editor, removal: Removal, v: int) -> None:
    graph, cover = editor.graph, editor.cover
    _set_removed(editor, removal, v, False)
    touch(solution_of(editor), v)
    for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
        if graph.weight[arc] > cover[v] + cover[graph.head[arc]]:
            cover[v] = graph.weight[arc] - cover[graph.head[arc]]
    settle(graph, solution_of(editor), editor.tree, v)


@step
def _set_removed(editor: Editor, removal: Removal, v: int, is_removed: bool) -> None:
    """Change S and the graph, but not x or y."""
    graph = editor.graph
    removal.is_removed[v] = is_removed
    editor.tree.work[0] += graph.first_arc[v + 1] - graph.first_arc[v]
    for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
        j = graph.head[arc]
        weight = 0 if is_removed or removal.is_removed[j] else editor.full_weight[arc]
        graph.weight[arc] = graph.weight[find_arc(graph, j, v)] = weight
