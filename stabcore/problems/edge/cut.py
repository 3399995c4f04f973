"""The edges F that are removed from one component: adding to them, and taking back."""

from typing import NamedTuple

from stabcore.jit import Array, indices, inline, step
from stabcore.kernels.editing import Editor, count_cycles, restore, set_present, work_done
from stabcore.kernels.graph import find_arc
from stabcore.kernels.journal import begin, end, was_touched
from stabcore.toolkit.alarm import never_late

CANDIDATES = 40  # the most vertices that one greedy step tries


class Cut(NamedTuple):
    """F, with the two ends of each edge side by side."""

    ends: Array
    size: Array  # one entry
    earlier: Array  # `ends` before the move at hand
    candidates: Array
    seed: Array  # one entry
    is_late: Array  # one entry, which another thread may set: F must be finished as it is


def new_cut(arcs: int) -> Cut:
    return Cut(
        ends=indices(arcs),
        size=indices(1),
        earlier=indices(arcs),
        candidates=indices(CANDIDATES),
        seed=indices(1),
        is_late=never_late(),
    )


@inline
def is_spent(editor: Editor, cut: Cut, work_limit: int) -> bool:
    return bool(work_done(editor) >= work_limit or cut.is_late[0])


@inline
def add(cut: Cut, u: int, v: int) -> None:
    cut.ends[2 * cut.size[0]], cut.ends[2 * cut.size[0] + 1] = u, v
    cut.size[0] += 1


@step
def put_back(editor: Editor, cut: Cut, only_nearby: bool) -> bool:
    """One pass that restores each edge with which the graph stays stable. Says whether any did.

    Once it is late, only those come back that y covers, which takes no search.
    """
    before, index = cut.size[0], 0
    while index < cut.size[0]:
        u, v = cut.ends[2 * index], cut.ends[2 * index + 1]
        is_stable = False
        is_wanted = not only_nearby or is_nearby(editor, cut, index)
        if is_wanted and (not cut.is_late[0] or _is_covered(editor, u, v)):
            begin(editor.journal)
            restore(editor, u, v)
            is_stable = count_cycles(editor, 1) == 0
            end(editor.journal, editor.partner, editor.cover, is_stable)
            set_present(editor.graph, editor.full_weight, u, v, is_stable)
        if is_stable:
            _drop(cut, index)
        else:
            index += 1
    return bool(cut.size[0] < before)


@step
def begin_move(editor: Editor, cut: Cut) -> int:
    """Returns the size of F."""
    for at in range(2 * cut.size[0]):
        cut.earlier[at] = cut.ends[at]
    editor.forest.work[0] += cut.size[0]
    begin(editor.journal)
    return int(cut.size[0])


@step
def end_move(editor: Editor, cut: Cut, before: int, is_kept: bool) -> None:
    end(editor.journal, editor.partner, editor.cover, is_kept)
    if not is_kept:
        take_back(editor, cut, 0)
        for at in range(2 * before):
            cut.ends[at] = cut.earlier[at]
        for index in range(before):
            _set_present_at(editor, cut, index, False)
        cut.size[0] = before


@step
def restore_at(editor: Editor, cut: Cut, index: int) -> None:
    restore(editor, cut.ends[2 * index], cut.ends[2 * index + 1])
    _drop(cut, index)


@step
def take_back(editor: Editor, cut: Cut, size: int) -> None:
    """Shorten F to that size, once the journal has undone x and y."""
    for index in range(size, cut.size[0]):
        _set_present_at(editor, cut, index, True)
    cut.size[0] = size


@inline
def is_nearby(editor: Editor, cut: Cut, index: int) -> bool:
    u, v = cut.ends[2 * index], cut.ends[2 * index + 1]
    return was_touched(editor.journal, u) or was_touched(editor.journal, v)


@inline
def random_below(cut: Cut, below: int) -> int:
    """Park and Miller's generator, which needs no more than 64 bits."""
    cut.seed[0] = cut.seed[0] * 48271 % 2147483647
    return int(cut.seed[0] % below)


@inline
def _is_covered(editor: Editor, u: int, v: int) -> bool:
    weight = editor.full_weight[find_arc(editor.graph, u, v)]
    return bool(editor.cover[u] + editor.cover[v] >= weight)


@inline
def _drop(cut: Cut, index: int) -> None:
    last = cut.size[0] = cut.size[0] - 1
    cut.ends[2 * index], cut.ends[2 * index + 1] = cut.ends[2 * last], cut.ends[2 * last + 1]


@inline
def _set_present_at(editor: Editor, cut: Cut, index: int, is_present: bool) -> None:
    u, v = cut.ends[2 * index], cut.ends[2 * index + 1]
    set_present(editor.graph, editor.full_weight, u, v, is_present)
