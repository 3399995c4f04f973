"""Raising the lower bound of each component of a graph, by proofs, until it meets the answer.

Each odd cycle starts a *part*, with a proof of its own. The parts' proofs add up because no two
count the same edge. Parts that get in each other's way are merged, and at last a component is
tried as a whole, where the search may also come upon a smaller stabilizer.
"""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from stabcore.jit import Array, indices, to_integers
from stabcore.kernels.graph import NONE, most_arcs, most_vertices
from stabcore.problems.edge.attempt import (
    NO_CYCLE,
    Prover,
    attempt,
    new_node,
    new_path,
    new_trail,
    retreat,
)
from stabcore.problems.edge.cores import Ledger, edge_between, new_sketch
from stabcore.problems.edge.kernel import editor_at
from stabcore.problems.edge.local import LocalSearch, new_editors
from stabcore.problems.edge.steps import UNCOUNTED, Steps, new_steps, written
from stabcore.toolkit import one_graph
from stabcore.toolkit.alarm import never_late
from stabcore.toolkit.instances import Instances

# The most steps of one part's proof, in each round. These counts, not a clock, end most searches.
STEP_LIMITS = (1_000, 20_000)
_ROWS_PER_STEP = 24  # on average
_MERGES_TRIED = 4
_MOST_CYCLES_AT_ONCE = 32


@dataclass(eq=False)
class _ProofPart:
    seeds: list[int]  # a vertex of each of its cycles; the first is its name in the ledger
    worth: int = 0
    proof: Steps | None = None
    claims: Array = field(default_factory=lambda: indices(0))
    rivals: list[int] = field(default_factory=list)  # the parts that its last failure ran into


@dataclass
class _OpenComponent:
    leader: int
    cycle_bound: int  # what γ alone proves
    removed: int
    parts: dict[int, _ProofPart] = field(default_factory=dict)  # by name

    @property
    def worth(self) -> int:
        return sum(part.worth for part in self.parts.values())

    @property
    def bound(self) -> int:
        return max(self.cycle_bound, self.worth)


class ProofSearch:
    """Holds the room for searching a batch, one graph at a time."""

    def __init__(self, instances: Instances, local: LocalSearch) -> None:
        graphs, width = instances.graphs, instances.width
        vertices, arcs, all_arcs = most_vertices(graphs), most_arcs(graphs), len(graphs.head)
        self._instances, self._local, self._editors = instances, local, new_editors(instances)
        within_graph = np.arange(len(instances.batch.rank)) - np.repeat(
            graphs.vertex_start[:-1], np.diff(graphs.vertex_start)
        )
        self._prover = Prover(
            editor=editor_at(self._editors, 0),
            ledger=Ledger(indices(1), indices(all_arcs, NONE), np.zeros(all_arcs, bool)),
            node=new_node(new_sketch(vertices), arcs, all_arcs, width),
            path=new_path(),
            trail=new_trail(vertices, width),
            tail=np.repeat(within_graph.astype(np.int32), np.diff(graphs.first_arc)),
        )
        most = max(STEP_LIMITS)
        self._all_room = self._room = new_steps(most, _ROWS_PER_STEP * most + 4 * arcs, width)
        self._graph, self._is_late = 0, never_late()
        # Compile now, on no graph's time.
        attempt(self._prover, indices(0), 1, self._room, self._is_late)
        retreat(self._prover, self._room)

    def raise_bounds(self, graph: int, is_late: Array) -> list[Steps]:
        """Update the graph's bounds and F in the local search, and return the proofs."""
        self._graph, self._is_late = graph, is_late
        self._prover = self._prover._replace(editor=editor_at(self._editors, graph))
        components = self._open_components()
        for number, limit in enumerate(STEP_LIMITS):
            self._limit_to(limit)
            for component in components:
                if number == 0:
                    self._share_out(component)
                self._raise_parts(component)
                self._merge_parts(component)
                self._raise_whole(component)
        span, found, proofs = one_graph.span(self._instances, graph), self._local.components, []
        for component in components:
            found.bound[span][component.leader] = component.bound
            found.removed[span][component.leader] = component.removed
            if component.worth > component.cycle_bound:
                proofs += [part.proof for part in component.parts.values() if part.proof]
        return proofs

    def _open_components(self) -> list[_OpenComponent]:
        """Those whose bound is below their answer, the smallest answer first."""
        span = one_graph.span(self._instances, self._graph)
        leader, bound, removed = (by_vertex[span] for by_vertex in self._local.components)
        components = {
            v: _OpenComponent(v, int(bound[v]), int(removed[v]))
            for v in np.flatnonzero(bound < removed).tolist()
        }
        for v in np.flatnonzero(self._local.in_stabilizer[span]).tolist():
            if leader[v] in components:
                components[leader[v]].parts[v] = _ProofPart([v])
        return sorted(components.values(), key=lambda component: component.removed)

    def _limit_to(self, steps: int) -> None:
        room = self._all_room
        entries = len(room.vertex) - _ROWS_PER_STEP * (max(STEP_LIMITS) - steps)
        self._room = room._replace(
            parent=room.parent[:steps], vertex=room.vertex[:entries], edge=room.edge[:entries]
        )

    def _is_settled(self, component: _OpenComponent) -> bool:
        return bool(self._is_late[0]) or component.bound == component.removed

    def _share_out(self, component: _OpenComponent) -> None:
        """Let every part prove 1 and then more, while each edge of the first cores is reserved for
        the part that it is nearest to, so that no early part takes what a later one needs."""
        if len(component.parts) == 1:
            return
        holder, cover = self._prover.ledger.holder, self._prover.editor.cover
        nearest: dict[int, tuple[int, int]] = {}
        widths = {}
        for name, part in component.parts.items():
            if self._is_late[0]:
                return
            self._attempt(part, 1)
            core = written(self._prover.node.cores)
            rows = slice(core.row_start[1])
            floors, ys = to_integers(core.floor[rows]), to_integers(cover[core.vertex[rows]])
            for v, guard, floor, y in zip(
                core.vertex[rows].tolist(), core.guard[rows].tolist(), floors, ys, strict=True
            ):
                edge = edge_between(self._prover.editor.graph, v, guard)
                nearest[edge] = min(nearest.get(edge, (floor - y, name)), (floor - y, name))
            widths[name] = core.edge_start[1]
        component.parts = {name: component.parts[name] for name in sorted(widths, key=widths.get)}
        holder[list(nearest)] = [name for _, name in nearest.values()]
        for part in component.parts.values():
            if not self._is_settled(component):
                self._raise_to(part, 1)
        self._raise_parts(component)
        holder[list(nearest)] = NONE
        for name, part in component.parts.items():
            holder[part.claims] = name

    def _raise_parts(self, component: _OpenComponent) -> None:
        if len(component.parts) > 1:
            for part in component.parts.values():
                while not self._is_settled(component) and self._raise_to(part, part.worth + 1):
                    pass

    def _merge_parts(self, component: _OpenComponent) -> None:
        parts, holder = component.parts, self._prover.ledger.holder
        waiting, tried = list(parts), set()
        while waiting and len(parts) > 2 and not self._is_settled(component):
            name = waiting.pop(0)
            for rival in parts[name].rivals[:_MERGES_TRIED] if name in parts else ():
                if rival not in parts or frozenset((parts[name], parts[rival])) in tried:
                    continue
                one, other = parts[name], parts[rival]
                tried.add(frozenset((one, other)))
                both = _ProofPart(one.seeds + other.seeds, claims=np.r_[one.claims, other.claims])
                holder[other.claims] = name
                if not self._raise_to(both, one.worth + other.worth + 1):
                    holder[other.claims] = rival
                    continue
                parts[name] = both
                del parts[rival]
                while not self._is_settled(component) and self._raise_to(both, both.worth + 1):
                    pass
                waiting.append(name)
                break

    def _raise_whole(self, component: _OpenComponent) -> None:
        parts, holder = list(component.parts.values()), self._prover.ledger.holder
        whole = _ProofPart([seed for part in parts for seed in part.seeds])
        if len(whole.seeds) > _MOST_CYCLES_AT_ONCE:
            return
        for part in parts:
            holder[part.claims] = NONE
        while not self._is_settled(component):
            if not self._raise_to(whole, component.bound + 1, adopter=component):
                break
            component.parts = {whole.seeds[0]: whole}
        for name, part in component.parts.items():
            holder[part.claims] = name

    def _raise_to(self, part: _ProofPart, goal: int, adopter: _OpenComponent | None = None) -> bool:
        """Give the part a proof that is worth the goal, if one attempt finds it."""
        if (worth := self._attempt(part, goal, adopter)) < goal:
            return False
        proof, holder = written(self._room), self._prover.ledger.holder
        holder[part.claims] = NONE
        part.worth, part.proof = worth, proof
        part.claims = np.unique(proof.edge[proof.role != UNCOUNTED])
        holder[part.claims] = part.seeds[0]
        return True

    def _attempt(self, part: _ProofPart, goal: int, adopter: _OpenComponent | None = None) -> int:
        prover, room = self._prover, self._room
        prover.ledger.part[0] = part.seeds[0]
        outcome = attempt(prover, np.array(part.seeds, np.int32), goal, room, self._is_late)
        removed = room.edge[prover.path.branch[: prover.path.depth[0]]]
        holders = Counter(prover.ledger.holder[removed].tolist())
        part.rivals = [name for name, _ in holders.most_common() if name not in (NONE, *part.seeds)]
        if outcome == NO_CYCLE and adopter:
            self._adopt(adopter, len(removed))
        retreat(prover, room)
        return outcome

    def _adopt(self, component: _OpenComponent, removed: int) -> None:
        """The search stands at a stabilizer of the component that meets its bound. Make that F."""
        found, answer = self._prover.editor, editor_at(self._local.editors, self._graph)
        span = one_graph.span(self._instances, self._graph)
        is_inside = self._local.components.leader[span] == component.leader
        first, stop = found.graph.first_arc[[0, -1]]
        arcs = first + np.flatnonzero(is_inside[found.graph.head[first:stop]])
        answer.graph.weight[arcs] = found.graph.weight[arcs]
        answer.partner[is_inside] = found.partner[is_inside]
        answer.cover[is_inside] = found.cover[is_inside]
        component.removed = removed
