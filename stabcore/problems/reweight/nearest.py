"""The nearest weights under which a matching M is a stable outcome, in the ℓ1 and ℓ∞ norms.

Payoffs y ≥ 0 on the matched vertices decide the new weights: a deal becomes y_u + y_v, and any
other edge that weighs more than that is cut down to it. The dual is an *exchange* z on the edges,
which is negative only on M and adds up to at most 0 at each matched vertex. Stable weights w′ have
z·w′ ≤ 0, so no distance is less than z·w over the dual norm of z.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from stabcore.kernels.graph import NONE
from stabcore.toolkit.network import Component, Network, Pair, components, pair
from stabcore.toolkit.oracle import Oracle, exchanges

Number = Fraction | int


class Repair(NamedTuple):
    cover: list[Number]
    exchange: dict[Pair, Number]


def changes(network: Network, mate: Sequence[int], cover: Sequence[Number]) -> dict[Pair, Number]:
    """The new weight of each edge that changes."""
    paid = ((u, v, weight, cover[u] + cover[v]) for u, v, weight in network.edges)
    return {(u, v): new for u, v, old, new in paid if new < old or (mate[u] == v and new > old)}


def nearest_in_l1(network: Network, mate: Sequence[int]) -> Repair:
    """M + z is a maximum fractional matching in which exposed vertices have no limit.

    So each matched vertex gets its best exposed neighbour as a pendant of its own, and an edge
    between exposed vertices is always taken.
    """
    size, edges = network.size, []
    exchange: dict[Pair, Number] = {}
    best: dict[int, tuple[int, int]] = {}  # by matched vertex: a weight, and an exposed neighbour
    for u, v, weight in network.edges:
        if mate[u] != NONE and mate[v] != NONE:
            edges.append((u, v, weight))
        elif mate[u] == mate[v]:
            exchange[u, v] = 2
        else:
            inner, outer = (u, v) if mate[v] == NONE else (v, u)
            best[inner] = max(best.get(inner, (0, NONE)), (weight, outer))
    edges += [(v, size + index, weight) for index, (v, (weight, _)) in enumerate(best.items())]
    partner, cover, _ = Oracle(Network(size + len(best), edges)).without([])
    for index, v in enumerate(best):
        cover[v] += cover[size + index]  # which costs the same, and covers all such neighbours
    weight_of = {(u, v): weight for u, v, weight in edges}
    for piece in exchanges(partner, [*mate, *[NONE] * len(best)]):
        if _gain(piece, weight_of) > 0:
            exchange |= {pair(u, v if v < size else best[u][1]): z for (u, v), z in piece.items()}
    return Repair([*cover[:size]], {edge: Fraction(z, 2) for edge, z in exchange.items()})


def troubled_components(network: Network, mate: Sequence[int], l1: Repair) -> list[Component]:
    """The components in which M is not stable. In every norm, the others stay as they are."""
    return components(network, (u for u, _ in changes(network, mate, l1.cover)))


def nearest_in_linf(network: Network, mate: Sequence[int], l1: Repair) -> Repair:
    """Each component changes by no more than it must, and the worst one gives the exchange."""
    cover, worst = list(l1.cover), Fraction(0)
    exchange: dict[Pair, Number] = {}
    for component in troubled_components(network, mate, l1):
        distance, own = least_shift(component.network, component.own_mates(mate))
        place(component, own.cover, cover)
        if distance > worst:
            worst, exchange = distance, in_whole(component, own.exchange.items())
    return Repair(cover, exchange)


def least_shift(network: Network, mate: Sequence[int]) -> tuple[Fraction, Repair]:
    """The least t for which M is stable once its edges gain t and all others lose t.

    Newton's method: while some exchange z still gains, move t to z·w / ‖z‖₁, where it no longer
    does. The norm of x − M falls with each step, so there are O(n) steps, and in practice a few.
    """
    oracle, weight_of = Oracle(network), {(u, v): weight for u, v, weight in network.edges}
    shift = Fraction(0)
    exchange: dict[Pair, Number] = {}
    while True:
        scale, step = 2 * shift.denominator, 2 * shift.numerator
        optimum = oracle.solve(
            [scale * w + (step if mate[u] == v else -step) for u, v, w in network.edges]
        )
        previous = shift
        for piece in exchanges(optimum.partner, mate):
            ratio = Fraction(_gain(piece, weight_of), sum(map(abs, piece.values())))
            if ratio > shift:
                shift, exchange = ratio, {edge: Fraction(z, 2) for edge, z in piece.items()}
        if shift == previous:
            _spare_deals(network, mate, optimum.cover, scale)
            return shift, Repair([Fraction(y, scale) for y in optimum.cover], exchange)


def place(component: Component, own: Iterable[Number], by_vertex: list[Number]) -> None:
    for v, value in zip(component.vertices, own, strict=True):
        by_vertex[v] = value


def in_whole(component: Component, own: Iterable[tuple[Pair, Number]]) -> dict[Pair, Number]:
    return {(component.vertices[u], component.vertices[v]): value for (u, v), value in own}


def _gain(exchange: dict[Pair, int], weight_of: dict[Pair, int]) -> int:
    return sum(z * weight_of[edge] for edge, z in exchange.items())


def _spare_deals(network: Network, mate: Sequence[int], cover: list[int], scale: int) -> None:
    """The shift raised every deal. Take back what no other edge needs."""
    for v, neighbours in enumerate(network.neighbours()):
        if mate[v] != NONE:
            needed = max(scale * weight - cover[k] for k, weight in neighbours.items())
            cover[v] = min(cover[v], max(needed, 0))
