"""The proof that deals and payoffs are a balanced outcome of G∖S, and indeed its nucleolus."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import groupby
from operator import itemgetter

from stabcore.checker.graph import Cover, Edge, Exact, ExactGraph, Vertex, require
from stabcore.checker.row import LONGEST_VALUE, Row, nearest_double
from stabcore.checker.structures import Mates, mates
from stabcore.errors import CertificateError

# A deal can halve what the one before it leaves, so payoffs get longer with the graph.
_CHARACTERS_PER_VERTEX = 2
_ROOT = object()  # stands for all vertices without a deal, and is its own mate


def check_row(graph: ExactGraph, row: Row) -> None:
    """The vertex problem's check has accepted `vertex_stabilizer`."""
    kept = graph.without(row["vertex_stabilizer"])
    longest = LONGEST_VALUE + _CHARACTERS_PER_VERTEX * len(kept.neighbours)
    cover = row.cover("balanced_cover", longest)
    nucleolus(kept, row.edges("deals"), cover)
    rounded = row.records("payoffs", "vertex", "value")
    require(
        len(rounded) == len(kept.neighbours)
        and dict(rounded) == {v: nearest_double(cover.get(v, 0)) for v in kept.neighbours},
        "payoffs is not balanced_cover, rounded, on the vertices that stay",
    )


def stable_outcome(graph: ExactGraph, deals: Collection[Edge], payoffs: Cover) -> Mates:
    """Payoffs that split the deals and cover every edge also prove that the matching is maximum."""
    mate = mates(graph, deals)
    graph.vertex_set(payoffs, "the outcome")
    for v, payoff in payoffs.items():
        if payoff < 0 or (payoff and v not in mate):
            raise CertificateError(f"the payoff of {v!r} is negative, or comes from no deal")
    for u, v in deals:
        if payoffs.get(u, 0) + payoffs.get(v, 0) != graph.neighbours[u][v]:
            raise CertificateError(f"the payoffs do not add up to the deal ({u!r}, {v!r})")
    for u, v, weight in graph.edges:
        if payoffs.get(u, 0) + payoffs.get(v, 0) < weight:
            raise CertificateError(f"{u!r} has an outside option that is better than its payoff")
    return mate


def outcome(graph: ExactGraph, deals: Collection[Edge], payoffs: Cover) -> Mates:
    """The outcome is stable, and both sides of each deal gain equally over their options."""
    mate = stable_outcome(graph, deals, payoffs)

    def surplus(v: Vertex) -> Exact:
        offers = (w - payoffs.get(k, 0) for k, w in graph.neighbours[v].items() if k != mate[v])
        return payoffs.get(v, 0) - max(0, max(offers, default=0))

    for u, v in deals:
        if surplus(u) != surplus(v):
            raise CertificateError(f"the deal ({u!r}, {v!r}) is not balanced")
    return mate


def nucleolus(graph: ExactGraph, deals: Collection[Edge], payoffs: Cover) -> None:
    """Kohlberg's criterion: by rising slack, each arc is on a cycle of the arcs so far.

    A change of payoffs leaves the total slack of a cycle as it is. So at the least slack that it
    changes, it lowers one.
    """
    mate = outcome(graph, deals, payoffs)
    merged_into: dict[Vertex, Vertex] = {}

    def merged(v: Vertex) -> Vertex:
        while v in merged_into:
            above = merged_into[v]
            merged_into[v] = merged_into.get(above, above)  # which keeps the paths short
            v = merged_into[v]
        return v

    arcs = sorted(_arcs(graph, mate, payoffs), key=itemgetter(0))
    for slack, tied in groupby(arcs, key=itemgetter(0)):
        level = [(merged(tail), merged(head)) for _, tail, head in tied]
        forward, backward = _adjacency(level), _adjacency((head, tail) for tail, head in level)
        seen: set[Vertex] = set()
        for start in forward:
            if start not in seen:
                reached = _reached(forward, start)
                if reached != _reached(backward, start):
                    raise CertificateError(
                        f"the outcome is not the nucleolus: a surplus of {nearest_double(slack):g} "
                        "can grow at the expense of greater ones only"
                    )
                seen |= reached
                merged_into |= dict.fromkeys(reached - {start}, start)


def _arcs(graph: ExactGraph, mate: Mates, payoffs: Cover) -> Iterator[tuple[Exact, Vertex, Vertex]]:
    """Slack, tail and head. The slack grows by what the tail gains, less what the head gains."""
    for v, partner in mate.items():
        yield payoffs.get(v, 0), v, _ROOT
        yield payoffs.get(v, 0), _ROOT, partner
    for u, v, weight in graph.edges:
        if mate.get(u, _ROOT) != v:
            slack = payoffs.get(u, 0) + payoffs.get(v, 0) - weight
            yield slack, u if u in mate else _ROOT, mate.get(v, _ROOT)
            yield slack, v if v in mate else _ROOT, mate.get(u, _ROOT)


def _adjacency(arcs: Iterable[Edge]) -> Mapping[Vertex, list[Vertex]]:
    heads = defaultdict(list)
    for tail, head in arcs:
        heads[tail].append(head)
    return heads


def _reached(heads: Mapping[Vertex, list[Vertex]], start: Vertex) -> set[Vertex]:
    reached, waiting = {start}, [start]
    while waiting:
        fresh = set(heads.get(waiting.pop(), ())) - reached
        reached |= fresh
        waiting += fresh
    return reached
