"""The proof that every edge-stabilizer removes at least so many edges of a component.

A step's rows are a *core*: they show that a stabilizer removes one of their guard edges. The
numbers in comments are those of the conditions in docs/certificates.md, which says why they do.
"""

from collections import Counter
from collections.abc import Collection, Hashable, Mapping, Sequence, Set
from functools import cache
from typing import NamedTuple

from stabcore.checker.branching import Cases, descend, require_tree, unordered, worth_at_top
from stabcore.checker.graph import Edge, Exact, ExactGraph, Vertex, require, require_exact, times
from stabcore.errors import CertificateError

ROOT = 1
_ROLE = "the edge proof"


class CoreRow(NamedTuple):
    """While the edge to `guard` stays, a guard who earns little leaves `vertex` its floor."""

    vertex: Vertex
    guard: Vertex
    group: int | None  # None in the trap
    floor: Exact


class Branch(NamedTuple):
    source: Vertex
    target: Vertex
    counted: bool


class EdgeStep(NamedTuple):
    parent: int | None
    branch: int | None
    rows: Sequence[CoreRow]
    dense: Sequence[Edge]
    branches: Sequence[Branch]


def worth_by_component(
    graph: ExactGraph, component_of: Mapping[Vertex, int], steps: Sequence[EdgeStep]
) -> Counter[int]:
    """Check every step. The components are those of the edges of positive weight."""
    if not steps:
        return Counter()
    cases = [_cases_of(step) for step in steps]
    require_tree(cases, _ROLE)  # 10
    cores = _Cores(graph)
    for index, removed, kept in descend(cases):
        cores.check(steps[index], removed, kept)
    components: list[int] = []
    for step in steps:
        own = {component_of[row.vertex] for row in step.rows}
        above = set() if step.parent is None else {components[step.parent]}
        require(len(own | above) == 1, f"a step of {_ROLE} leaves its component")
        components.append(own.pop())
    worth: Counter[int] = Counter()
    for index, amount in worth_at_top(cases, _ROLE).items():  # 11
        worth[components[index]] += int(amount)
    return worth


def strength(degrees: Collection[int]) -> int:
    """The fewest dense edges that go, if the root's vertices have these degrees in them.

    For some z, z vertices fall below their floors, and keep dense edges to only z − 1 others.
    """
    ascending, losses = sorted(degrees), []
    for z in range(1, (len(ascending) + 1) // 2 + 1):
        ends = sum(max(0, degree - z + 1) for degree in ascending[:z])
        losses.append(max((ends + 1) // 2, ends - z * (z - 1) // 2))
        if ends == 0:  # nothing is less, and a long sparse root would take quadratic time
            break
    return min(losses, default=0)


def _cases_of(step: EdgeStep) -> Cases:
    require(
        all(isinstance(branch.counted, bool) for branch in step.branches),
        f"a branch of {_ROLE} does not say whether it is counted",
    )
    cases = Cases(
        place=(step.parent, step.branch),
        assumed=[unordered(u, v) for u, v, _ in step.branches],
        paid=[[unordered(u, v)] if counted else [] for u, v, counted in step.branches],
    )
    if not step.dense:
        return cases
    degree = Counter(v for edge in step.dense for v in edge)
    least = strength([degree[row.vertex] for row in step.rows if row.group == ROOT])
    return cases._replace(strength=least, pool=[unordered(*edge) for edge in step.dense])


class _Cores:
    """Checks steps, with all weights and floors multiplied by `factor`."""

    def __init__(self, graph: ExactGraph) -> None:
        self.graph = graph
        self.factor = graph.whole_factor()
        self.edges_at = cache(self._heaviest_first)
        self.removed: Set[Hashable] = set()

    def check(self, step: EdgeStep, removed: Set[Hashable], kept: Set[Hashable]) -> None:
        self.removed = removed
        require_exact((row.floor for row in step.rows), "a floor")
        rows = [CoreRow(v, guard, group, times(f, self.factor)) for v, guard, group, f in step.rows]
        require(all(row.floor > 0 for row in rows), "a floor is not positive")  # 1
        grouped = [row for row in rows if row.group is not None]
        trap = [row for row in rows if row.group is None]
        member = {row.vertex: row for row in grouped}
        gate_caps, trap_caps = self._gates(grouped, member), self._trap_guards(trap, member)
        for v, _, group, floor in rows:  # 6 and 7
            for u, weight in self.edges_at(v).items():
                if (left := weight - floor) < 0:
                    break
                if group is not None and u in member and member[u].group == group:
                    is_barred = member[u].floor >= left
                else:
                    is_barred = trap_caps.get(u, -1) >= left
                    is_barred |= group is not None and gate_caps.get(u, -1) >= left
                if not is_barred:
                    require(
                        unordered(u, v) in self.removed, f"{v!r} could earn its floor from {u!r}"
                    )
        self._check_dense(step.dense, member)
        named = [unordered(u, v) for u, v, _ in step.branches]
        guarding = [row for row in rows if not (step.dense and row.group == ROOT)]
        wanted = {unordered(row.vertex, row.guard) for row in guarding} - kept
        require(  # 9
            len(named) == len(wanted) and wanted == set(named),
            "the branches are not the guard edges that may still be removed",
        )

    def _gates(
        self, grouped: Sequence[CoreRow], member: Mapping[Vertex, CoreRow]
    ) -> dict[Vertex, Exact]:
        """Check 2, 3 and 4, and return the cap of each gate."""
        sizes = Counter(row.group for row in grouped)
        require(ROOT in sizes, "a core has no root")
        require(all(size % 2 == 1 for size in sizes.values()), "a group has an even size")
        require(len(member) == len(grouped), "a vertex has two group rows")
        inner: list[CoreRow] = []
        gated: list[CoreRow] = []
        for row in grouped:
            is_inside = row.guard in member and member[row.guard].group == row.group
            (inner if is_inside else gated).append(row)
        require(
            len(gated) == len(sizes) - 1 and {row.group for row in gated} == sizes.keys() - {ROOT},
            "the root has a gate, or another group does not have exactly one",
        )
        caps = {row.guard: self._cap(row) for row in gated}
        require(len(caps) == len(gated), "two groups share a gate")
        require(
            {row.guard for row in inner} == {row.vertex for row in inner},
            "the guards inside a group are not a permutation of their rows' vertices",
        )
        require(
            all(self._cap(row) == member[row.guard].floor for row in inner),
            "a guard edge inside a group is not tight",
        )
        return caps

    def _trap_guards(
        self, trap: Sequence[CoreRow], member: Mapping[Vertex, CoreRow]
    ) -> dict[Vertex, Exact]:
        """Check 5, and return the cap of each guard."""
        caps = {row.guard: self._cap(row) for row in trap}
        require(len({row.vertex for row in trap}) == len(trap), "a vertex has two trap rows")
        require(len(caps) == len(trap), "two trap rows share a guard")
        require(
            all(row.floor > member[row.vertex].floor for row in trap if row.vertex in member),
            "a floor in the trap is not above the vertex's floor in its group",
        )
        return caps

    def _check_dense(self, dense: Sequence[Edge], member: Mapping[Vertex, CoreRow]) -> None:
        require(
            len({unordered(u, v) for u, v in dense}) == len(dense), "a dense edge is listed twice"
        )
        for u, v in dense:  # 8
            require(
                all(end in member and member[end].group == ROOT for end in (u, v)),
                "a dense edge is not inside the root",
            )
            require(
                self._weight(u, v) == member[u].floor + member[v].floor, "a dense edge is not tight"
            )

    def _cap(self, row: CoreRow) -> Exact:
        return self._weight(row.vertex, row.guard) - row.floor

    def _weight(self, u: Vertex, v: Vertex) -> Exact:
        weight = self.edges_at(u).get(v, 0)
        if weight <= 0 or unordered(u, v) in self.removed:  # 1 and 8
            raise CertificateError(
                f"{_ROLE} uses ({u!r}, {v!r}), which is no positive edge that is left"
            )
        return weight

    def _heaviest_first(self, v: Vertex) -> dict[Vertex, Exact]:
        edges = ((u, times(w, self.factor)) for u, w in self.graph.neighbours.get(v, {}).items())
        return dict(sorted(edges, key=lambda edge: -edge[1]))
