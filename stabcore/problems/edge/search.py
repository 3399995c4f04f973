"""Raising the lower bound of each component of a graph, by proofs, until it meets the answer.

Each odd cycle starts as a part of its own. Parts that get in each other's way are merged, and at
last a component is tried as a whole, where the search may also come upon a smaller stabilizer.
Counts, not a clock, end every stage, so answers repeat unless time runs out.
"""

from dataclasses import dataclass, field

import numpy as np

from stabcore.jit import Array
from stabcore.kernels.editing import editor_at
from stabcore.kernels.graph import NONE
from stabcore.problems.edge.attempt import NO_CYCLE
from stabcore.problems.edge.local import LocalSearch
from stabcore.problems.edge.parts import Attempts, ProofPart, joined
from stabcore.problems.edge.steps import Steps

# The most steps in one part's proof: at first, and where the gap is then narrow.
FIRST_STEPS, MOST_STEPS = 1_000, 20_000
_NARROW_GAP = 3  # edges; or a quarter of the answer, if that is more
_FURTHER_EFFORT = 16  # of the local search, where the first proofs leave a gap
_MERGES_TRIED = 4
_MOST_CYCLES_AT_ONCE = 32


@dataclass
class _OpenComponent:
    leader: int
    cycle_bound: int  # what γ alone proves
    cycles: int = 0
    parts: dict[int, ProofPart] = field(default_factory=dict)  # by name
    worth: int = 0  # of all the parts


class ProofSearch:
    """The search on one graph. It updates the bounds and F that the local search holds."""

    def __init__(self, attempts: Attempts, local: LocalSearch, graph: int, is_late: Array) -> None:
        self._attempts, self._local, self._graph, self._is_late = attempts, local, graph, is_late
        span = slice(*local.editors.graphs.vertex_start[graph : graph + 2])
        self._leader, self._bound, self._removed = (own[span] for own in local.components)
        self._in_stabilizer = local.in_stabilizer[span]
        attempts.turn_to(graph, is_late)

    def proofs(self) -> list[Steps]:
        components = self._open_components()
        self._attempts.limit_to(FIRST_STEPS)
        for component in components:
            self._share_out(component)
            self._raise(component)
        if not all(map(self._is_settled, components)):
            self._local.run(self._graph, self._graph + 1, self._is_late, _FURTHER_EFFORT)
        self._attempts.limit_to(MOST_STEPS)
        for component in components:
            bound, removed = self._bound[component.leader], self._removed[component.leader]
            if removed - bound <= max(_NARROW_GAP, removed // 4):
                self._raise(component)
        useful = (component for component in components if component.worth > component.cycle_bound)
        return [part.proof for own in useful for part in own.parts.values() if part.proof]

    def _open_components(self) -> list[_OpenComponent]:
        """Those whose bound is below their answer, the smallest answer first."""
        leaders = np.flatnonzero(self._bound < self._removed).tolist()
        components = {v: _OpenComponent(v, int(self._bound[v])) for v in leaders}
        for v in np.flatnonzero(self._in_stabilizer).tolist():
            if component := components.get(self._leader[v]):
                component.parts[v] = ProofPart([v])
                component.cycles += 1
        return sorted(components.values(), key=lambda component: self._removed[component.leader])

    def _is_settled(self, component: _OpenComponent) -> bool:
        is_met = self._bound[component.leader] == self._removed[component.leader]
        return bool(is_met or self._is_late[0])

    def _share_out(self, component: _OpenComponent) -> None:
        """Raise the parts, the narrowest first, while each edge of their first cores is reserved
        for the nearest. So no early part takes what a later one needs."""
        if len(component.parts) == 1:
            return
        nearest: dict[int, tuple[int, int]] = {}  # by edge: the least rise, and whose it is
        width = {}
        for name, part in component.parts.items():
            if self._is_late[0]:
                return
            rises = self._attempts.first_core(part)
            width[name] = len(rises)
            for edge, rise in rises.items():
                nearest[edge] = min(nearest.get(edge, (rise, name)), (rise, name))
        component.parts = dict(sorted(component.parts.items(), key=lambda own: width[own[0]]))
        self._attempts.reserve(list(nearest), [name for _, name in nearest.values()])
        for part in component.parts.values():
            if not self._is_settled(component):
                self._prove(component, part, 1)
        for part in component.parts.values():
            self._raise_part(component, part)
        self._attempts.reserve(list(nearest), NONE)
        self._attempts.reserve_claims(component.parts.values())

    def _raise(self, component: _OpenComponent) -> None:
        if len(component.parts) > 1:
            for part in component.parts.values():
                self._raise_part(component, part)
            self._merge_parts(component)
        self._raise_whole(component)

    def _raise_part(self, component: _OpenComponent, part: ProofPart) -> None:
        while not self._is_settled(component) and self._prove(component, part, part.worth + 1):
            pass

    def _merge_parts(self, component: _OpenComponent) -> None:
        """Join two parts wherever together they prove more than their sum."""
        parts, waiting = component.parts, list(component.parts.values())
        tried: set[frozenset[ProofPart]] = set()
        for one in waiting:  # it grows on the way
            for name in one.rivals[:_MERGES_TRIED]:
                if len(parts) <= 2 or parts.get(one.name) is not one or self._is_settled(component):
                    break
                if name not in parts or frozenset((one, other := parts[name])) in tried:
                    continue
                tried.add(frozenset((one, other)))
                both = joined([one, other])
                self._attempts.reserve_claims([both])
                if self._prove(component, both, both.worth + 1):
                    parts[both.name] = both
                    del parts[name]
                    self._raise_part(component, both)
                    waiting.append(both)
                else:
                    self._attempts.reserve_claims([other])

    def _raise_whole(self, component: _OpenComponent) -> None:
        if component.cycles > _MOST_CYCLES_AT_ONCE:
            return
        whole = joined(list(component.parts.values()))
        self._attempts.reserve_claims([whole])
        while not self._is_settled(component):
            if not self._prove(component, whole, int(self._bound[component.leader]) + 1):
                break
            component.parts = {whole.name: whole}
        self._attempts.reserve_claims(component.parts.values())

    def _prove(self, component: _OpenComponent, part: ProofPart, goal: int) -> bool:
        """Give the part a proof worth the goal, if one attempt finds it.

        If the part has all the cycles, an attempt that runs out of them has found a stabilizer
        that is smaller than the goal, and so the least.
        """
        before = part.worth
        outcome, removed = self._attempts.run(part, goal)
        if outcome == NO_CYCLE and len(part.seeds) == component.cycles:
            self._adopt(component, removed)
        self._attempts.retreat()
        if outcome < goal or not self._attempts.keep_proof(part, outcome):
            return False
        component.worth += outcome - before
        self._bound[component.leader] = max(component.cycle_bound, component.worth)
        return True

    def _adopt(self, component: _OpenComponent, removed: int) -> None:
        found, answer = self._attempts.editor, editor_at(self._local.editors, self._graph)
        is_inside = self._leader == component.leader
        first, stop = found.graph.first_arc[[0, -1]]
        arcs = first + np.flatnonzero(is_inside[found.graph.head[first:stop]])
        answer.graph.weight[arcs] = found.graph.weight[arcs]
        answer.partner[is_inside] = found.partner[is_inside]
        answer.cover[is_inside] = found.cover[is_inside]
        self._removed[component.leader] = removed
