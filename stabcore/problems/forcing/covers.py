"""A least vertex cover of the conflicts, by branching, with the proof that none is smaller."""

from typing import NamedTuple

from stabcore.jit import Array
from stabcore.kernels.graph import NONE
from stabcore.toolkit.network import Network, labels
from stabcore.toolkit.oracle import Oracle

Conflicts = dict[int, set[int]]  # by vertex: its rivals

MOST_NODES = 4_000  # for one component; this count, not a clock, ends most searches
_DEEPEST = 150  # well within Python's limit on recursion


class Dilemma(NamedTuple):
    """Either the vertex is removed, or all these rivals are. Each case has further steps."""

    vertex: int
    rivals: list[int]
    below: tuple[list["Dilemma"], list["Dilemma"]]


class Bound(NamedTuple):
    worth: int  # of the steps
    steps: list[Dilemma]
    cover: set[int] | None  # the least that was met, if any was


class CoverSearch:
    def __init__(self, is_late: Array) -> None:
        self._is_late, self._nodes_left = is_late, MOST_NODES

    def solve(self, conflicts: Conflicts, goal: int, depth: int = 0) -> Bound:
        """Steps worth the goal, or a cover that meets its steps; or less, once the nodes run out.

        It takes `conflicts` apart.
        """
        if self._is_late[0]:
            return Bound(0, [], None)
        self._nodes_left -= 1
        cover, steps = _take_what_is_safe(conflicts, self._is_late)
        worth, parts = len(cover), pieces(conflicts)
        packings = [_packing(piece, self._is_late) for piece in parts]
        worth += sum(packing.worth for packing in packings)
        is_covered = True
        for piece, packing in zip(parts, packings, strict=True):
            best = packing
            if worth < goal and self._nodes_left > 0 and depth < _DEEPEST and not self._is_late[0]:
                branched = self._branch(piece, goal - worth + packing.worth, depth)
                best = branched if branched.worth > packing.worth else packing
                best = best._replace(cover=branched.cover)
            worth, steps = worth + best.worth - packing.worth, steps + best.steps
            is_covered &= best.cover is not None
            cover |= best.cover or set()
        return Bound(worth, steps, cover if is_covered else None)

    def _branch(self, conflicts: Conflicts, goal: int, depth: int) -> Bound:
        v = max(conflicts, key=lambda v: len(conflicts[v]))
        worths, below, covers = [], [], []
        for taken in ({v}, conflicts[v]):
            rest = {k: rivals - taken for k, rivals in conflicts.items() if k not in taken}
            found = self.solve(rest, goal - len(taken), depth + 1)
            worths.append(len(taken) + found.worth)
            below.append(found.steps)
            if found.cover is not None:
                covers.append(taken | found.cover)
                goal = min(goal, len(covers[-1]))
        dilemma = Dilemma(v, sorted(conflicts[v]), (below[0], below[1]))
        return Bound(min(worths), [dilemma], min(covers, key=len, default=None))


def _take_what_is_safe(conflicts: Conflicts, is_late: Array) -> tuple[set[int], list[Dilemma]]:
    """Take out vertices that some least cover holds, with steps that are worth as many.

    They are the rivals of a vertex whose rivals all conflict, and those that the linear program
    takes whole (Nemhauser and Trotter, 1975).
    """
    cover: set[int] = set()
    steps: list[Dilemma] = []
    waiting = sorted(conflicts)

    def take(clique: list[int]) -> None:
        """All but its first vertex."""
        steps.extend(_clique_steps(clique))
        cover.update(clique[1:])
        for v in clique:
            for rival in conflicts.pop(v):
                conflicts[rival].remove(v)
                waiting.append(rival)

    while waiting and not is_late[0]:
        v = waiting.pop()
        if v in conflicts and all(len(conflicts[v] - conflicts[k]) == 1 for k in conflicts[v]):
            take([v, *sorted(conflicts[v])])
        if not waiting and conflicts:
            for spared, taken in _fractional_pairs(conflicts, only_whole=True):
                take([spared, taken])
    return cover, steps


def _fractional_pairs(conflicts: Conflicts, only_whole: bool) -> list[tuple[int, int]]:
    """The pairs of a maximum fractional matching, or those whose second has y = 1."""
    vertices = sorted(conflicts)
    place = {v: index for index, v in enumerate(vertices)}
    edges = [(place[u], place[v], 2) for u in vertices for v in conflicts[u] if u < v]
    partner, cover = Oracle(Network(len(vertices), edges)).without([])
    return [
        (vertices[u], vertices[v])
        for u, v in enumerate(partner)
        if v != NONE and partner[v] == u and (cover[v] == 2 if only_whole else u < v)
    ]


def pieces(conflicts: Conflicts) -> list[Conflicts]:
    """The components, the smallest first."""
    vertices = sorted(conflicts)
    place = {v: index for index, v in enumerate(vertices)}
    pairs = ((place[u], place[v]) for u in vertices for v in conflicts[u] if u < v)
    by_label: dict[int, Conflicts] = {}
    for v, label in zip(vertices, labels(len(vertices), pairs), strict=True):
        by_label.setdefault(label, {})[v] = conflicts[v]
    return sorted(by_label.values(), key=len)


def _packing(conflicts: Conflicts, is_late: Array) -> Bound:
    """Disjoint cliques, each of which spares at most one vertex: greedy ones, or a matching."""
    cliques, free = [], set(conflicts)
    for v in sorted(conflicts, key=lambda v: len(conflicts[v])):
        clique, candidates = [], free & {v}
        while candidates and not is_late[0]:
            clique.append(min(candidates, key=lambda k: (len(conflicts[k] & free), k)))
            free.remove(clique[-1])
            candidates = (free if len(clique) == 1 else candidates) & conflicts[clique[-1]]
        if len(clique) > 1:
            cliques.append(clique)
    worth = sum(len(clique) - 1 for clique in cliques)
    if worth < len(conflicts) // 2 and not is_late[0]:
        pairs = _fractional_pairs(conflicts, only_whole=False)
        if len(pairs) > worth:
            cliques, worth = [list(pair) for pair in pairs], len(pairs)
    return Bound(worth, [step for clique in cliques for step in _clique_steps(clique)], None)


def _clique_steps(clique: list[int]) -> list[Dilemma]:
    steps: list[Dilemma] = []
    for size in range(1, len(clique)):
        steps = [Dilemma(clique[size], clique[:size], (steps, []))]
    return steps
