"""Alternating walks, and the structures that augment a matching (Section 2 of the paper)."""

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from stabcore.checker.graph import Edge, Exact, ExactGraph, Vertex, require

Mates = Mapping[Vertex, Vertex]

_CYCLES_OF = {"path": 0, "cycle": 1, "flower": 1, "bi-cycle": 2}


def mates(graph: ExactGraph, matching: Collection[Edge]) -> Mates:
    graph.matching_value(matching, "the matching")
    return {u: v for a, b in matching for u, v in ((a, b), (b, a))}


def valid_walk(graph: ExactGraph, mate: Mates, walk: Sequence[Vertex], role: str) -> Exact:
    """Returns w(P∖M) − w(P∩M). Each end must be exposed, or be reached by its matched edge."""
    require(walk, f"{role} is empty")
    for end in (walk[:2], walk[:-3:-1]):
        require(
            end[0] not in mate or [mate[end[0]]] == list(end[1:]),
            f"{role} ends at a matched vertex without its matched edge",
        )
    return _gain(graph, mate, walk, role)


def augmenting(
    graph: ExactGraph,
    mate: Mates,
    kind: str,
    cycles: Sequence[Sequence[Vertex]],
    path: Sequence[Vertex],
) -> Exact:
    """Returns the gain."""
    require(_CYCLES_OF.get(kind) == len(cycles), f"a {kind} does not have {len(cycles)} cycles")
    for part in (path, *cycles):
        graph.vertex_set(part, f"a part of the {kind}")
    if kind == "cycle":
        require(len(cycles[0]) % 2 == 0 and not path, "the cycle is odd, or has a path")
        gain = _gain(graph, mate, [*cycles[0], *cycles[0][:1]], "the cycle")
    else:
        gain = valid_walk(graph, mate, path, "the path")
        for cycle, base in zip(cycles, (path[0], path[-1]), strict=False):
            require(
                len(cycle) % 2 == 1 and cycle[0] == base, "a blossom is even, or is off the path"
            )
            require(mate.get(base) not in cycle[1:2], "a blossom holds its base's matched edge")
            require(
                base in mate or (len(path), kind) == (1, "flower"), "a blossom's base is exposed"
            )
            gain += Fraction(_gain(graph, mate, [*cycle, base], "a blossom"), 2)
    require(gain > 0, f"the {kind} does not augment")
    return gain


def _gain(graph: ExactGraph, mate: Mates, walk: Sequence[Vertex], role: str) -> Exact:
    steps = list(pairwise(walk))
    is_matched = [u in mate and mate[u] == v for u, v in steps]
    require(all(a != b for a, b in pairwise(is_matched)), f"{role} does not alternate")
    weights = (graph.weight(u, v, role) for u, v in steps)
    return sum(-w if matched else w for w, matched in zip(weights, is_matched, strict=True))
