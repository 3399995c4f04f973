"""The proof that deals and payoffs are a balanced outcome of G∖S."""

from collections.abc import Collection

from stabcore.checker.graph import Cover, Edge, Exact, ExactGraph, Vertex, require
from stabcore.checker.row import LONGEST_VALUE, Row, nearest_double
from stabcore.checker.structures import mates
from stabcore.errors import CertificateError

# A deal can halve what the one before it leaves, so payoffs get longer with the graph.
_CHARACTERS_PER_VERTEX = 2


def check_row(graph: ExactGraph, row: Row) -> None:
    """The vertex problem's check has accepted `vertex_stabilizer`."""
    removed = set(row["vertex_stabilizer"])
    kept = [v for v in graph.neighbours if v not in removed]
    cover = row.cover("balanced_cover", LONGEST_VALUE + _CHARACTERS_PER_VERTEX * len(kept))
    outcome(ExactGraph(graph.edges_without(removed), vertices=kept), row.edges("deals"), cover)
    rounded = row.records("payoffs", "vertex", "value")
    require(
        len(rounded) == len(kept)
        and dict(rounded) == {v: nearest_double(cover.get(v, 0)) for v in kept},
        "payoffs is not balanced_cover, rounded, on the vertices that stay",
    )


def outcome(graph: ExactGraph, deals: Collection[Edge], payoffs: Cover) -> None:
    """Payoffs that split the deals and cover every edge also prove that the matching is maximum."""
    mate = mates(graph, deals)
    graph.vertex_set(payoffs, "the outcome")
    for v, payoff in payoffs.items():
        if payoff < 0 or (payoff and v not in mate):
            raise CertificateError(f"the payoff of {v!r} is negative, or comes from no deal")
    for u, v in deals:
        if payoffs.get(u, 0) + payoffs.get(v, 0) != graph.neighbours[u][v]:
            raise CertificateError(f"the payoffs do not add up to the deal ({u!r}, {v!r})")
    surplus = {
        v: payoffs.get(v, 0) - _outside_option(graph, payoffs, v, {mate[v]} if v in mate else ())
        for v in graph.neighbours
    }
    for v, amount in surplus.items():
        if amount < 0:
            raise CertificateError(f"{v!r} has an outside option that is better than its payoff")
    for u, v in deals:
        if surplus[u] != surplus[v]:
            raise CertificateError(f"the deal ({u!r}, {v!r}) is not balanced")


def _outside_option(
    graph: ExactGraph, payoffs: Cover, v: Vertex, partner: Collection[Vertex]
) -> Exact:
    offers = (w - payoffs.get(k, 0) for k, w in graph.neighbours[v].items() if k not in partner)
    return max(0, max(offers, default=0))
