"""Attempts on the parts of one graph, and the ledger that keeps their proofs apart.

A *part* is some odd cycles with a proof of their own. The proofs of parts add up, because no two
count the same edge.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from stabcore.jit import Array, indices, to_integers
from stabcore.kernels.editing import Editor, editor_at, new_editors
from stabcore.kernels.graph import NONE, most_arcs, most_vertices
from stabcore.problems.edge.attempt import (
    Prover,
    attempt,
    new_node,
    new_path,
    new_trail,
    prover_for,
    retreat,
)
from stabcore.problems.edge.cores import Ledger, edge_between, new_sketch
from stabcore.problems.edge.steps import UNCOUNTED, Steps, limited, new_steps, written
from stabcore.toolkit.alarm import never_late
from stabcore.toolkit.instances import Instances

_ROWS_PER_STEP = 24  # on average
_MOST_ROWS = 1_000_000  # in all the proofs of one graph, which an audit must hold in memory


@dataclass(eq=False)
class ProofPart:
    seeds: list[int]  # a vertex of each of its cycles
    worth: int = 0
    proof: Steps | None = None
    rows: int = 0  # in the proof
    claims: Array = field(default_factory=lambda: indices(0))
    rivals: list[int] = field(default_factory=list)  # the parts that its last attempt ran into

    @property
    def name(self) -> int:
        return self.seeds[0]


def joined(parts: Sequence[ProofPart]) -> ProofPart:
    """One part in place of several. It has no proof until it beats their sum."""
    return ProofPart(
        seeds=[seed for part in parts for seed in part.seeds],
        worth=sum(part.worth for part in parts),
        rows=sum(part.rows for part in parts),
        claims=np.concatenate([part.claims for part in parts]),
    )


class Attempts:
    """The room for searching a batch, one graph at a time."""

    def __init__(self, instances: Instances, most_steps: int) -> None:
        graphs, width = instances.graphs, instances.width
        vertices, arcs, all_arcs = most_vertices(graphs), most_arcs(graphs), len(graphs.head)
        self._editors = new_editors(graphs, instances.copy_of_fractional())
        self._prover = self._batch_prover = Prover(
            editor=editor_at(self._editors, 0),
            ledger=Ledger(indices(1), indices(all_arcs, NONE), np.zeros(all_arcs, bool)),
            node=new_node(new_sketch(vertices), arcs, all_arcs, width),
            path=new_path(),
            trail=new_trail(vertices, width),
            tail=instances.tails(),
        )
        self._all_room = new_steps(most_steps, _ROWS_PER_STEP * most_steps + 2 * arcs, width)
        self._room, self._is_late, self._rows_left = self._all_room, never_late(), 0
        # Compile now, on no graph's time.
        attempt(self._prover, indices(0), 1, self._room, self._is_late)
        self.retreat()

    @property
    def editor(self) -> Editor:
        """G∖R and its optimum, where the last attempt ended."""
        return self._prover.editor

    def turn_to(self, graph: int, is_late: Array) -> None:
        self._prover = prover_for(self._batch_prover, editor_at(self._editors, graph))
        self._is_late, self._rows_left = is_late, _MOST_ROWS

    def limit_to(self, steps: int) -> None:
        """Leave room for so many steps, and always for a few of the largest that there can be."""
        first, stop = self.editor.graph.first_arc[[0, -1]].tolist()
        self._room = limited(self._all_room, steps, _ROWS_PER_STEP * steps + 2 * (stop - first))

    def reserve(self, edges: Array | list[int], holders: int | list[int]) -> None:
        """Only its holder may count an edge. Any part may count one that NONE holds."""
        self._prover.ledger.holder[edges] = holders

    def reserve_claims(self, parts: Iterable[ProofPart]) -> None:
        for part in parts:
            self.reserve(part.claims, part.name)

    def first_core(self, part: ProofPart) -> dict[int, int]:
        """The guard edges of a cycle's own core, each with how far its floor is above y."""
        self.run(part, 1)
        self.retreat()
        cores, editor = self._prover.node.cores, self.editor
        rows = slice(cores.row_start[1])
        vertices, guards = cores.vertex[rows].tolist(), cores.guard[rows].tolist()
        floors, ys = to_integers(cores.floor[rows]), to_integers(editor.cover[vertices])
        rises: dict[int, int] = {}
        for v, guard, floor, y in zip(vertices, guards, floors, ys, strict=True):
            rises.setdefault(edge_between(editor.graph, v, guard), floor - y)  # they only grow
        return rises

    def run(self, part: ProofPart, goal: int) -> tuple[int, int]:
        """Returns what `attempt` does, and the size of R where it ended. Call `retreat` next."""
        prover, room = self._prover, self._room
        prover.ledger.part[0] = part.name
        outcome = attempt(prover, np.array(part.seeds, np.int32), goal, room, self._is_late)
        removed = room.edge[prover.path.branch[: prover.path.depth[0]]]
        holders = Counter(prover.ledger.holder[removed].tolist())
        part.rivals = [name for name, _ in holders.most_common() if name not in (NONE, part.name)]
        return outcome, len(removed)

    def retreat(self) -> None:
        retreat(self._prover, self._room)

    def keep_proof(self, part: ProofPart, worth: int) -> bool:
        """Give the part what its attempt has just proved, unless the graph has no room left."""
        proof = written(self._room)
        if len(proof.vertex) - part.rows > self._rows_left:
            return False
        self._rows_left -= len(proof.vertex) - part.rows
        self.reserve(part.claims, NONE)
        part.worth, part.proof, part.rows = worth, proof, len(proof.vertex)
        part.claims = np.unique(proof.edge[proof.role != UNCOUNTED])
        self.reserve_claims([part])
        return True
