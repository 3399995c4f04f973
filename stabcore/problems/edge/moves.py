"""Local moves on an edge-stabilizer F of one component. Each leaves F no larger.

A move restores a few edges of F, makes the graph stable again in some other way, and puts back what
it can. Its choices are pseudo-random from a fixed seed, so that moves of equal size wander.
"""

from stabcore.jit import Array, step
from stabcore.kernels.editing import Editor, count_cycles, remove
from stabcore.kernels.graph import NONE
from stabcore.kernels.journal import begin, end
from stabcore.kernels.solution import is_on_cycle
from stabcore.problems.edge.cut import (
    CANDIDATES,
    Cut,
    add,
    begin_move,
    end_move,
    is_nearby,
    is_spent,
    put_back,
    random_below,
    restore_at,
    take_back,
)

_MOST_RESTORED = 4  # edges near each other, at the start of a move
_FRUITLESS_STEPS = 4  # the most greedy steps that end no cycle, before vertices are uncovered
_MOST_STRIPPED = 8  # edges from one vertex, in a greedy step
_OVERSHOOT = 20  # edges by which F may grow during a move
_LEAST_STAR = 3  # edges that a vertex has lost, for `move_star`
_STAR_RARITY = 4  # one move in so many first restores all the edges at a vertex
_NO_LIMIT = 1 << 30


@step
def move(editor: Editor, cut: Cut, work_limit: int) -> None:
    before = begin_move(editor, cut)
    if random_below(cut, _STAR_RARITY) == 0:
        _restore_star(editor, cut, cut.ends[random_below(cut, 2 * before)])
    if cut.size[0] > 0:
        _restore_some(editor, cut)
    _finish_move(editor, cut, before, random_below(cut, _FRUITLESS_STEPS + 1), work_limit)


@step
def move_star(editor: Editor, cut: Cut, v: int, work_limit: int) -> None:
    """If v has lost several edges, give them all back, and uncover the vertex that loses fewest.

    In a dense graph of equal weights, that isolates a vertex of least degree.
    """
    graph, lost = editor.graph, 0
    for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
        lost += graph.weight[arc] == 0
    if lost >= _LEAST_STAR:
        before = begin_move(editor, cut)
        _restore_star(editor, cut, v)
        _finish_move(editor, cut, before, 0, work_limit)


@step
def try_each_edge(editor: Editor, cut: Cut, vertices: Array, work_limit: int) -> bool:
    """Make F a single edge, if one will do. True if it is certain that none will.

    Such an edge is among those that x uses when nothing is removed.
    """
    partner, before = editor.partner, begin_move(editor, cut)
    for index in range(before - 1, -1, -1):
        restore_at(editor, cut, index)
    tried = 0
    while tried < len(vertices) and cut.size[0] == 0 and not is_spent(editor, cut, work_limit):
        v = vertices[tried]
        tried += 1
        if partner[v] != NONE and (v < partner[v] or is_on_cycle(partner, v)):
            begin(editor.journal)
            is_enough = _strip(editor, cut, v, 1, 1) > 0
            end(editor.journal, partner, editor.cover, is_enough)
            if not is_enough:
                take_back(editor, cut, 0)
    is_found = cut.size[0] == 1
    end_move(editor, cut, before, is_found)
    return tried == len(vertices) and not is_found


@step
def _finish_move(editor: Editor, cut: Cut, before: int, patience: int, work_limit: int) -> None:
    is_stable = _stabilize(editor, cut, patience, before + _OVERSHOOT, work_limit)
    if is_stable:
        put_back(editor, cut, True)
    end_move(editor, cut, before, is_stable and cut.size[0] <= before)


@step
def _restore_star(editor: Editor, cut: Cut, v: int) -> None:
    for index in range(cut.size[0] - 1, -1, -1):
        if cut.ends[2 * index] == v or cut.ends[2 * index + 1] == v:
            restore_at(editor, cut, index)


@step
def _restore_some(editor: Editor, cut: Cut) -> None:
    """One edge of F at random, and up to a few more near it."""
    wanted, is_first = 1 + random_below(cut, _MOST_RESTORED), True
    index = random_below(cut, cut.size[0])
    for _ in range(cut.size[0]):
        if wanted > 0 and (is_first or is_nearby(editor, cut, index % cut.size[0])):
            index %= cut.size[0]
            restore_at(editor, cut, index)
            wanted, is_first = wanted - 1, False
        else:
            index += 1


@step
def _stabilize(editor: Editor, cut: Cut, patience: int, size_limit: int, work_limit: int) -> bool:
    """Take greedy steps while they help or patience lasts, and otherwise uncover a vertex.

    Gives up once F is so large that putting edges back is unlikely to make up for it.
    """
    cycles = count_cycles(editor, _NO_LIMIT)
    while cycles > 0 and cut.size[0] <= size_limit and not cut.is_late[0]:
        if patience > 0 and not is_spent(editor, cut, work_limit):
            v, edges = _best_to_strip(editor, cut, cycles, work_limit)
            _strip(editor, cut, v, edges, cycles)
        else:
            _uncover(editor, cut)
        left = count_cycles(editor, _NO_LIMIT)
        patience, cycles = patience - (left >= cycles), left
    return cycles == 0


@step
def _strip(editor: Editor, cut: Cut, v: int, most: int, cycles: int) -> int:
    """Only an edge with x > 0 matters. Remove v's until γ falls, and return the fall."""
    for _ in range(most):
        if editor.partner[v] == NONE:
            break
        add(cut, v, editor.partner[v])
        remove(editor, v, editor.partner[v])
        left = count_cycles(editor, cycles)
        if left < cycles:
            return cycles - left
    return 0


@step
def _best_to_strip(editor: Editor, cut: Cut, cycles: int, work_limit: int) -> tuple[int, int]:
    """The vertex that ends the most cycles for each edge that it loses, and how many it loses.

    Where none ends a cycle, one edge goes: any, or the one whose loss leaves the most value.
    """
    count, size = _list_candidates(editor, cut), cut.size[0]
    start, heeds_value = random_below(cut, count), random_below(cut, 2) == 0
    most = 1 if random_below(cut, 2) == 0 else _MOST_STRIPPED
    best, best_fall, best_edges, best_value = NONE, 0, 1, 0
    for position in range(count):
        v = cut.candidates[(start + position) % count]
        if best != NONE and is_spent(editor, cut, work_limit):
            break
        begin(editor.journal)
        fall = _strip(editor, cut, v, best_edges if best_fall > 0 else most, cycles)
        value = end(editor.journal, editor.partner, editor.cover, False)
        edges = cut.size[0] - size if fall > 0 else 1
        take_back(editor, cut, size)
        # Compares fall / edges with the best so far, without dividing.
        lead = fall * best_edges - best_fall * edges
        if best == NONE or lead > 0 or (lead == 0 and heeds_value and value > best_value):
            best, best_fall, best_edges, best_value = v, fall, edges, value
    return best, best_edges


@step
def _list_candidates(editor: Editor, cut: Cut) -> int:
    """One cycle's vertices, then others that x uses, breadth-first.

    The search follows tight edges, and a random share of the others that could become so.
    """
    graph, partner, cover = editor.graph, editor.partner, editor.cover
    v = root = editor.forest.evens[0]
    count = scanned = 0
    while count == 0 or (v != root and count < CANDIDATES // 2):
        cut.candidates[count], v = v, partner[v]
        count += 1
    rarity = 1 << 2 * random_below(cut, 4)
    while scanned < count < CANDIDATES:
        v = cut.candidates[scanned]
        scanned += 1
        editor.forest.work[0] += graph.first_arc[v + 1] - graph.first_arc[v]
        for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
            j, needed = graph.head[arc], graph.weight[arc] - cover[v]
            if graph.weight[arc] == 0 or partner[j] == NONE or count == CANDIDATES:
                continue
            if needed == cover[j] or (needed >= 0 and random_below(cut, rarity) == 0):
                at = 0
                while at < count and cut.candidates[at] != j:
                    at += 1
                cut.candidates[at] = j
                count = max(count, at + 1)
    return count


@step
def _uncover(editor: Editor, cut: Cut) -> None:
    """Let y be 0 at an even vertex of a frustrated tree, which ends a cycle, at the cost of the
    edges that it alone covered. Take a vertex with few such edges."""
    graph, cover, forest = editor.graph, editor.cover, editor.forest
    best, fewest = NONE, _NO_LIMIT
    for index in range(forest.size[0]):
        v, cost = forest.evens[index], random_below(cut, 4)
        for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
            cost += 2 * (graph.weight[arc] > cover[graph.head[arc]])
        if cost < fewest:
            best, fewest = v, cost
    first = cut.size[0]
    for arc in range(graph.first_arc[best], graph.first_arc[best + 1]):
        if graph.weight[arc] > cover[graph.head[arc]]:
            add(cut, best, graph.head[arc])
    for index in range(first, cut.size[0]):
        remove(editor, best, cut.ends[2 * index + 1])
