"""The fewest vertices whose removal makes M a stable outcome, and the proof.

They are the exposed vertices that an augmenting walk forces out, and a minimum vertex cover of the
conflicts among the others. Where branching cannot settle that cover, HiGHS may still find a
smaller one. It sees no weight, and its word proves nothing.
"""

import time
from collections.abc import Sequence
from typing import NamedTuple

from stabcore.jit import Array
from stabcore.kernels.graph import NONE
from stabcore.problems.forcing.conflicts import Rivals
from stabcore.problems.forcing.covers import Conflicts, CoverSearch, Dilemma, pieces
from stabcore.toolkit.alarm import alarm
from stabcore.toolkit.highs import Program
from stabcore.toolkit.network import Network, Pair, pair


class Fewest(NamedTuple):
    removed: set[int]
    worth: int
    walks: list[list[int]]  # one for each conflict that the steps use
    steps: list[tuple[int, int, int, list[int]]]  # as in the column `forcing_proof`


def fewest_vertices(
    network: Network, mate: Sequence[int], cover: Sequence[int], start: set[int], deadline: float
) -> Fewest:
    """Improve on a stabilizer, whose outcome has this cover, and prove as much as possible.

    Every augmenting walk has an end in `start`, so only those vertices are searched from.
    """
    neighbours = network.neighbours()
    horizon = max(weight - cover[k] for s in start for k, weight in neighbours[s].items())
    with alarm(deadline - time.monotonic()) as is_late:
        rivals = {s: Rivals(neighbours, mate, cover, s, horizon, is_late) for s in sorted(start)}
        if is_late[0]:
            return Fewest(start, 0, [], [])
        forced = {s for s in start if s in rivals[s].reached_from}
        conflicts: Conflicts = {}
        for s in sorted(start - forced):
            for t in rivals[s].reached_from.keys() - forced:
                conflicts.setdefault(s, set()).add(t)
                conflicts.setdefault(t, set()).add(s)
        removed, worth, dilemmas = _least_cover(conflicts, start, is_late, deadline)
    steps = _flattened([*(Dilemma(s, [s], ([], [])) for s in sorted(forced)), *dilemmas])
    used: set[Pair] = {pair(v, rival) for *_, v, own in steps for rival in own}
    walks = [rivals[s].walk_to(t) if s in start else rivals[t].walk_to(s) for s, t in sorted(used)]
    return Fewest(removed | forced, worth + len(forced), walks, steps)


def _least_cover(
    conflicts: Conflicts, start: set[int], is_late: Array, deadline: float
) -> tuple[set[int], int, list[Dilemma]]:
    """A cover with no vertex to spare, and the worth of the steps, and those."""
    removed: set[int] = set()
    worth, dilemmas = 0, []
    for piece in pieces(conflicts):
        best = {v for v in piece if v in start}
        if not is_late[0]:
            found = CoverSearch(is_late).solve({v: set(piece[v]) for v in piece}, len(best))
            worth += found.worth
            dilemmas += found.steps
            best = _better_of(piece, best, found.cover)
            if found.worth < len(best) and not is_late[0]:
                best = _better_of(piece, best, _proposed_by_highs(piece, deadline))
        removed |= best
    return removed, worth, dilemmas


def _better_of(conflicts: Conflicts, known: set[int], other: set[int] | None) -> set[int]:
    if other is None or not all(v in other or conflicts[v] <= other for v in conflicts):
        return known
    for v in sorted(other):  # a search that was cut short leaves some to spare
        if conflicts[v] <= other:
            other.remove(v)
    return min(known, other, key=len)


def _proposed_by_highs(conflicts: Conflicts, deadline: float) -> set[int] | None:
    program = Program()
    taken = dict(zip(conflicts, program.binaries(len(conflicts), cost=1), strict=True))
    for s, t in sorted({pair(v, rival) for v in conflicts for rival in conflicts[v]}):
        program.require({taken[s]: 1, taken[t]: 1}, least=1)
    values = program.solve(deadline).values
    return None if values is None else {v for v in conflicts if values[taken[v]] > 1 / 2}


def _flattened(dilemmas: list[Dilemma]) -> list[tuple[int, int, int, list[int]]]:
    placed = [(NONE, NONE, dilemma) for dilemma in dilemmas]
    for index, (_, _, dilemma) in enumerate(placed):  # it grows on the way
        placed += [(index, case, step) for case in (0, 1) for step in dilemma.below[case]]
    return [(parent, case, dilemma.vertex, dilemma.rivals) for parent, case, dilemma in placed]
