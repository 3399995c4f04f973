"""The proof of each player's least and greatest payoff over all stable outcomes of G∖S.

Every stable outcome splits the deals of every maximum matching. So a player gets most where its
partner gets least, and only the least payoffs need a proof: that each is met, and is a bound.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise

from stabcore.checker.balanced import stable_outcome
from stabcore.checker.graph import Cover, Edge, Exact, ExactGraph, Vertex, require, require_exact
from stabcore.checker.row import Row, nearest_double
from stabcore.checker.structures import Mates
from stabcore.errors import CertificateError


def check_row(graph: ExactGraph, row: Row) -> None:
    """The vertex problem's check has accepted `vertex_stabilizer`."""
    moves = [Row({"core_moves": move}).cover("core_moves") for move in row["core_moves"]]
    proved = ranges(
        graph.without(row["vertex_stabilizer"]),
        deals=row.edges("core_deals"),
        payoffs=row.cover("core_cover"),
        low=row.cover("core_low"),
        walks=row.vertex_lists("core_walks"),
        moves=moves,
    )
    rounded = row.records("core_ranges", "vertex", "low", "high")
    require(
        len(rounded) == len(proved)
        and set(rounded) == {(v, *map(nearest_double, ends)) for v, ends in proved.items()},
        "core_ranges is not the proved ranges, rounded, on the vertices that stay",
    )


def ranges(
    graph: ExactGraph,
    *,
    deals: Collection[Edge],
    payoffs: Cover,
    low: Cover,
    walks: Iterable[Sequence[Vertex]],
    moves: Iterable[Cover],
) -> dict[Vertex, tuple[Exact, Exact]]:
    """Returns each vertex's least and greatest payoff, having proved that the least is `low`."""
    require_exact(payoffs.values(), "the outcome")
    mate = stable_outcome(graph, deals, payoffs)
    graph.cover_value(low, "the list of least payoffs")
    least = {v: low.get(v, 0) for v in graph.neighbours}
    most = {v: graph.neighbours[v][mate[v]] - least[mate[v]] if v in mate else 0 for v in least}

    is_met = {v for v in least if least[v] == payoffs.get(v, 0)}
    for move in moves:
        _require_stable_after(graph, mate, payoffs, move)
        is_met.update(v for v, payoff in move.items() if payoff == least[v])
    is_bound = _bounded(graph, mate, least, most, walks)
    for v in least:
        if v not in is_met:
            raise CertificateError(f"no outcome is shown that pays {v!r} its least payoff")
        if v not in is_bound:
            raise CertificateError(
                f"nothing shows that {v!r} cannot get less than its least payoff"
            )
    return {v: (least[v], most[v]) for v in least}


def _require_stable_after(graph: ExactGraph, mate: Mates, payoffs: Cover, move: Cover) -> None:
    """The listed vertices get less, and their partners the rest. Only their edges can suffer."""
    graph.cover_value(move, "a move")
    moved = dict(move)
    for v, payoff in move.items():
        require(payoff < payoffs.get(v, 0), f"a move does not lower the payoff of {v!r}")
        require(mate[v] not in move, f"a move lowers both {v!r} and its partner")
        moved[mate[v]] = graph.neighbours[v][mate[v]] - payoff
    for v, payoff in move.items():
        for k, weight in graph.neighbours[v].items():
            if payoff + moved.get(k, payoffs.get(k, 0)) < weight:
                raise CertificateError(f"a move does not cover the edge ({v!r}, {k!r})")


def _bounded(
    graph: ExactGraph,
    mate: Mates,
    least: Mapping[Vertex, Exact],
    most: Mapping[Vertex, Exact],
    walks: Iterable[Sequence[Vertex]],
) -> set[Vertex]:
    """The vertices that cannot get less: by 0, a walk, or a neighbour that cannot get more."""
    bounded = {v for v in least if least[v] == 0}
    for walk in walks:
        require(
            _twice_bound(graph, mate, walk) == 2 * least[walk[0]],
            f"the walk from {walk[0]!r} does not gain twice its least payoff",
        )
        bounded.add(walk[0])
    waiting = list(bounded)
    while waiting:
        partner = waiting.pop()
        k = mate.get(partner, partner)
        for v, weight in graph.neighbours[k].items():
            if v not in bounded and least[v] == weight - most[k]:
                bounded.add(v)
                waiting.append(v)
    return bounded


def _twice_bound(graph: ExactGraph, mate: Mates, walk: Sequence[Vertex]) -> Exact:
    """Add y_u + y_v ≥ w on every other edge, less the deals between. All but 2y cancels."""
    require(
        len(walk) >= 2 and len(walk) % 2 == 0 and walk[0] == walk[-1],
        "a walk does not return to its start after an odd number of edges",
    )
    weights = [graph.weight(u, v, "a walk") for u, v in pairwise(walk)]
    require(
        all(u in mate and mate[u] == v for u, v in zip(walk[1::2], walk[2::2], strict=False)),
        "every second edge of a walk must be a deal",
    )
    return sum(weights[0::2]) - sum(weights[1::2])
