"""The part of a graph that is worth drawing, with the role of each vertex and edge."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction
from itertools import chain, pairwise
from typing import Any, NamedTuple

import igraph

Vertex = Any
Pair = tuple[Vertex, Vertex]

MOST_VERTICES = 60  # a larger graph is drawn in part:
MOST_CYCLES = 8
MOST_AROUND = 44  # the cycles and their surroundings together
MOST_PLAIN_EDGES = 400
REMOVAL = "vertex to remove"


class Role(Enum):
    """What an edge is in the answer."""

    PLAIN = "other edge"
    MATCHED = "matched"
    PATH = "path, not matched"
    HALF = "odd cycle"
    BLOCKED = "edge to remove"
    CHANGED = "new weight, not matched"


@dataclass(frozen=True)
class Highlights:
    """An answer, in the names of the vertices."""

    matching: Sequence[Pair] = ()
    cycles: Sequence[Sequence[Vertex]] = ()
    removed: Sequence[Vertex] = ()
    blocked: Sequence[Pair] = ()
    path: Sequence[Vertex] = ()
    new_weights: Mapping[Pair, Fraction] = field(default_factory=dict)
    notes: Mapping[Vertex, str] = field(default_factory=dict)  # written after the vertex's name
    removal: str = REMOVAL  # what the legend calls a vertex of `removed`

    def renamed(self, new: Mapping[Vertex, int]) -> "Highlights":
        """With the shortest cycles first."""
        return Highlights(
            matching=[(new[u], new[v]) for u, v in self.matching],
            cycles=sorted(([new[v] for v in cycle] for cycle in self.cycles), key=len),
            removed=[new[v] for v in self.removed],
            blocked=[(new[u], new[v]) for u, v in self.blocked],
            path=[new[v] for v in self.path],
            new_weights={(new[u], new[v]): w for (u, v), w in self.new_weights.items()},
            notes={new[v]: note for v, note in self.notes.items()},
            removal=self.removal,
        )


class Edge(NamedTuple):
    source: int
    target: int
    weight: Fraction
    role: Role


@dataclass(frozen=True)
class Excerpt:
    """Vertices are places in `names`. `omissions` says in words what was left out."""

    names: tuple[Vertex, ...]
    edges: tuple[Edge, ...]
    cycles: tuple[tuple[int, ...], ...]
    removed: frozenset[int]
    omissions: tuple[str, ...]
    new_weights: Mapping[Pair, Fraction]  # the lesser end first
    notes: Mapping[int, str]
    removal: str


def excerpt(g: igraph.Graph, marks: Highlights) -> Excerpt:
    """All of a small graph; of a large one, the surroundings of what is marked.

    `g` is simple, and has the attributes `name` and `weight`.
    """
    names = g.vs["name"]
    index = {name: vertex for vertex, name in enumerate(names)}
    try:
        marks = marks.renamed(index)
    except KeyError as error:
        raise ValueError(f"the answer is for another graph: no vertex is named {error}") from None

    # By name, so that the picture does not depend on the order of the input's rows.
    shown = sorted(_chosen(g, marks), key=lambda v: str(names[v]))
    place = {vertex: number for number, vertex in enumerate(shown)}
    edges = _edges_among(g, place, _roles(marks))
    plain = sorted((e for e in edges if e.role is Role.PLAIN), key=lambda e: -e.weight)
    whole_cycles = [cycle for cycle in marks.cycles if all(v in place for v in cycle)]
    omissions = [
        f"{some:,} of {every:,} {what}"
        for some, every, what in [
            (len(whole_cycles), len(marks.cycles), "odd cycles"),
            (len(shown), g.vcount(), "vertices"),
            (MOST_PLAIN_EDGES, len(plain), "other edges, heaviest first"),
        ]
        if some < every
    ]
    new_weights = {
        (min(place[u], place[v]), max(place[u], place[v])): weight
        for (u, v), weight in marks.new_weights.items()
        if u in place and v in place
    }
    return Excerpt(
        names=tuple(names[v] for v in shown),
        edges=(*plain[:MOST_PLAIN_EDGES], *(e for e in edges if e.role is not Role.PLAIN)),
        cycles=tuple(tuple(place[v] for v in cycle) for cycle in whole_cycles),
        removed=frozenset(place[v] for v in marks.removed if v in place),
        omissions=tuple(omissions),
        new_weights=new_weights,
        notes={place[v]: note for v, note in marks.notes.items() if v in place},
        removal=marks.removal,
    )


def _roles(marks: Highlights) -> dict[frozenset[int], Role]:
    layers: dict[Role, Iterable[Pair]] = {  # of two roles, an edge takes the later
        Role.CHANGED: marks.new_weights,
        Role.PATH: pairwise(marks.path),
        Role.HALF: (pair for cycle in marks.cycles for pair in pairwise([*cycle, *cycle[:1]])),
        Role.MATCHED: marks.matching,
        Role.BLOCKED: marks.blocked,
    }
    return {frozenset(pair): role for role, pairs in layers.items() for pair in pairs}


def _edges_among(
    g: igraph.Graph, place: dict[int, int], roles: dict[frozenset[int], Role]
) -> list[Edge]:
    edges = []
    for edge in g.es.select(_within=list(place)):
        u, v = sorted(place[end] for end in edge.tuple)
        edges.append(Edge(u, v, edge["weight"], roles.get(frozenset(edge.tuple), Role.PLAIN)))
    return sorted(edges, key=lambda edge: edge[:2])


def _chosen(g: igraph.Graph, marks: Highlights) -> Iterable[int]:
    if g.vcount() <= MOST_VERTICES:
        return range(g.vcount())
    changes = [*marks.blocked, *marks.new_weights, *([v] for v in marks.removed)]
    groups = marks.cycles or changes or marks.matching
    core: list[int] = []
    for group in [marks.path[:MOST_AROUND], *groups[:MOST_CYCLES]]:
        if len(core) + len(group) <= MOST_VERTICES:
            core += group
    company = {vertex: group for group in chain(marks.matching, marks.cycles) for vertex in group}
    # Where even the shortest cycle is too long, a stretch of it is shown.
    start = [*marks.removed[:1], *(cycle[0] for cycle in marks.cycles[:1]), 0][:1]
    return _surroundings(g, core or start, company)


def _surroundings(
    g: igraph.Graph, core: list[int], company: Mapping[int, Sequence[int]]
) -> Iterable[int]:
    """Vertices take turns to bring in their heaviest neighbour, so no hub fills the picture.

    A neighbour comes with its mate, or with its cycle where that fits.
    """

    def heaviest_first(vertex: int) -> Iterable[int]:
        edges = sorted(g.es[g.incident(vertex)], key=lambda edge: -edge["weight"])
        return (edge.source + edge.target - vertex for edge in edges)

    chosen = dict.fromkeys(core)
    turns = deque(heaviest_first(vertex) for vertex in chosen)
    while turns and len(chosen) < MOST_AROUND:
        neighbours = turns.popleft()
        if (found := next((v for v in neighbours if v not in chosen), None)) is not None:
            newcomers = company.get(found, [found])
            if len(chosen) + len(newcomers) > MOST_VERTICES:
                newcomers = [found]
            chosen |= dict.fromkeys(newcomers)
            turns += [neighbours, *map(heaviest_first, newcomers)]
    return chosen
