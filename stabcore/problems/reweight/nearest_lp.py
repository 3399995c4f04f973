"""The nearest weights in an ℓp norm for 1 < p < ∞, by linear programs over tangents of d^p.

Floats choose only the payoffs and the exchange. Any payoffs give exactly stable weights, and any
exchange an exact lower bound. HiGHS sees the move away from the ℓ∞ answer, in units of its
distance, so the numbers that matter are near 1 whatever the weights are.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from stabcore.kernels.graph import NONE
from stabcore.toolkit.highs import Program
from stabcore.toolkit.network import Network, Pair, components

Number = Fraction | int

_GAP = 1e-8  # between the norm and its linear model, relatively, at which tangents suffice
_TOLERANCE = 1e-10
_MOST_ROUNDS = 100
_FAR = 10**7  # stands for any greater slack, which no payoff moves far enough to use up
_GRID = 2**48


class Candidate(NamedTuple):
    """The payoffs that decide new weights, and an exchange that bounds their distance."""

    cover: list[Number]
    exchange: dict[Pair, Number]


def nearest_in_lp(
    network: Network, mate: Sequence[int], linf: Candidate, shift: Sequence[Number], p: float
) -> Candidate:
    """`linf` has an exchange in every component, and `shift` its ℓ∞ distance by vertex."""
    cover, found = list(linf.cover), []
    for component in components(network, (v for v in range(network.size) if shift[v])):
        vertices, own_network = component
        whole = {(u, v): (vertices[u], vertices[v]) for u, v, _ in own_network.edges}
        start = Candidate(
            [cover[v] for v in vertices],
            {edge: linf.exchange[whole[edge]] for edge in whole if whole[edge] in linf.exchange},
        )
        unit = Fraction(shift[vertices[0]])
        own, relative = _TangentModel(
            own_network, component.own_mates(mate), start, unit, p
        ).solve()
        for v, y in zip(vertices, own.cover, strict=True):
            cover[v] = y
        found.append(({whole[e]: z for e, z in own.exchange.items()}, unit * Fraction(relative)))
    # Hölder's inequality is tight where each component's exchange has the norm distance^(p − 1).
    worst = max((distance for _, distance in found), default=1)
    exchange: dict[Pair, Number] = {}
    for own_exchange, distance in found:
        if share := _on_grid(float(distance / worst) ** (p - 1) / _dual_norm(own_exchange, p)):
            exchange |= {edge: share * z for edge, z in own_exchange.items()}
    return Candidate(cover, exchange)


class _TangentModel:
    """Minimise the sum of costs, each above the tangents of d^p at its edge's change d."""

    def __init__(
        self, network: Network, mate: Sequence[int], start: Candidate, unit: Fraction, p: float
    ) -> None:
        self.network, self.mate, self.start, self.unit, self.p = network, mate, start, unit, p
        self.edges = [(u, v) for u, v, _ in network.edges]
        y = start.cover
        self.lack = [self._in_units(weight - y[u] - y[v]) for u, v, weight in network.edges]
        self.program = program = Program(
            primal_feasibility_tolerance=_TOLERANCE, dual_feasibility_tolerance=_TOLERANCE
        )
        program.variables(  # the move of each payoff, under the number of its vertex
            (self._in_units(-y[v]), 0 if k == NONE else math.inf) for v, k in enumerate(mate)
        )
        count = len(self.edges)
        self.change = program.variables([(0, math.inf)] * count)
        self.cost = program.variables([(0, math.inf)] * count, cost=1)
        for (u, v), lack, change in zip(self.edges, self.lack, self.change, strict=True):
            program.require({change: 1, u: 1, v: 1}, least=lack)
        for edge, (u, v) in enumerate(self.edges):
            if mate[u] == v:
                program.require({self.change[edge]: 1, u: -1, v: -1}, least=-self.lack[edge])
        for edge in range(count):
            self._add_tangent(edge, 1)

    def solve(self) -> tuple[Candidate, float]:
        """The repair, and its distance in units."""
        moves, exchange = [0.0] * len(self.mate), self.start.exchange
        least = _norm(self._changes(moves), self.p)
        for _ in range(_MOST_ROUNDS):
            # Nearly optimal will do: the exact bound tells in the end how good it was.
            if (values := self.program.solve().values) is None:
                break
            changes, costs = self._changes(values), [values[cost] for cost in self.cost]
            if (distance := _norm(changes, self.p)) < least:
                least, moves = distance, values[: len(moves)]
            if (modelled := sum(costs)) > 1 / 2:  # the optimum is at least 1
                exchange = self._exchange()
                if modelled ** (1 / self.p) >= least * (1 - _GAP):
                    break
            for edge, cost in enumerate(costs):
                # A far tangent would be too steep for HiGHS, and a nearer one cuts too.
                at = min(changes[edge], (2 * max(cost, 1)) ** (1 / self.p))
                if at**self.p > cost + _TOLERANCE:
                    self._add_tangent(edge, at)
        moved = zip(self.start.cover, moves, strict=True)
        cover: list[Number] = [max(y + self.unit * _on_grid(by), Fraction(0)) for y, by in moved]
        # Weights far above the unit magnify the prices' rounding. The start's exchange has none.
        return Candidate(cover, max(exchange, self.start.exchange, key=self._bound)), least

    def _bound(self, exchange: dict[Pair, Number]) -> Fraction:
        gain = sum(exchange.get((u, v), 0) * weight for u, v, weight in self.network.edges)
        return gain / Fraction(_dual_norm(exchange, self.p))

    def _changes(self, moves: Sequence[float]) -> list[float]:
        changes = []
        for (u, v), lack in zip(self.edges, self.lack, strict=True):
            left = lack - moves[u] - moves[v]
            changes.append(abs(left) if self.mate[u] == v else max(left, 0))
        return changes

    def _add_tangent(self, edge: int, at: float) -> None:
        slope = self.p * at ** (self.p - 1)
        terms = {self.cost[edge]: 1, self.change[edge]: -slope}
        self.program.require(terms, least=at**self.p - slope * at)

    def _exchange(self) -> dict[Pair, Number]:
        """The prices of the unmatched edges. Each deal gives up exactly as much as they need."""
        load: list[Number] = [0] * len(self.mate)
        exchange: dict[Pair, Number] = {}
        for (u, v), price in zip(self.edges, self.program.prices(), strict=False):
            if self.mate[u] != v and (z := _on_grid(price)) > 0:
                exchange[u, v] = z
                load[u], load[v] = load[u] + z, load[v] + z
        deals = [(u, v) for u, v in self.edges if self.mate[u] == v]
        prices = self.program.prices()[len(self.edges) :]
        for (u, v), price in zip(deals, prices, strict=False):
            if given_up := max(load[u], load[v], _on_grid(price)):
                exchange[u, v] = -given_up
        return exchange or self.start.exchange

    def _in_units(self, amount: Number) -> float:
        return float(max(amount / self.unit, Fraction(-_FAR)))


def _norm(values: Sequence[float], p: float) -> float:
    largest = max(map(abs, values)) or 1
    return float(largest * sum(abs(value / largest) ** p for value in values) ** (1 / p))


def _dual_norm(exchange: dict[Pair, Number], p: float) -> float:
    return _norm([float(z) for z in exchange.values()], p / (p - 1))


def _on_grid(value: float) -> Fraction:
    return Fraction(round(value * _GRID), _GRID)
