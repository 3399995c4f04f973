"""Forcing a matching by changing weights."""

import math
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from stabcore.graphs.single import Default, Pairs, Weights, read_graph
from stabcore.jit import Array, to_integers
from stabcore.problems.reweight.nearest_lp import Candidate, Number, nearest_in_lp
from stabcore.problems.reweight.norms import bound, length
from stabcore.problems.reweight.solve import Market, edges_of, markets_of, repaired
from stabcore.results.base import Values
from stabcore.results.reweight import Reweighting
from stabcore.toolkit.answer import Answer
from stabcore.toolkit.network import Network


def reweight(
    g: Any, matching: Pairs, norm: float = 1, weights: Weights = Default.WEIGHTS
) -> Reweighting:
    """The nearest weights under which `matching` is a stable outcome (Section 6).

    `norm` is 1, any p > 1, or `math.inf`. The outcome is always exactly stable. In the norms 1
    and ∞ the distance is exactly the least; in others, `lower_bound` shows how near it is. No
    weight becomes negative, and a negative one changes only if it is in the matching.

    >>> import igraph, math, stabcore
    >>> triangle = igraph.Graph.Ring(3)
    >>> stabcore.reweight(triangle, [(0, 1)])
    Reweighting(norm=1, distance=1, lower_bound=1, changes={(0, 1): 2})
    >>> stabcore.reweight(triangle, [(0, 1)], norm=math.inf).distance
    Fraction(1, 3)
    """
    if not isinstance(norm, Real) or not float(norm) >= 1:
        raise ValueError(f"norm must be a number from 1 to math.inf, not {norm!r}")
    graph = read_graph(g, weights).with_matching(matching)
    [market] = markets_of(Answer(graph).instances)
    network, mate, p = _network(market), market.mate.tolist(), float(norm)
    cover, exchange = _nearest(market, network, p)
    name = [graph.labels[rank] for rank in graph.batch.rank.tolist()]
    unit = graph.value(market.scaled.unit(0))
    changes, amounts = {}, []
    for u, v, old in network.edges:
        new = cover[u] + cover[v]
        if new < old or (new > old and mate[u] == v):
            changes[name[u], name[v]] = unit * new
            amounts.append(new - old)
    payoffs = {name[v]: unit * y for v, y in enumerate(cover)}
    return Reweighting(
        norm=norm,
        distance=unit * length(amounts, p),
        lower_bound=unit * bound(network.edges, exchange, p),
        changes=Values(changes),
        matching=graph.matching,
        cover=Values(dict.fromkeys(graph.labels, Fraction(0)) | payoffs),
        exchange=Values(
            {(name[u], name[v]): Fraction(z) for (u, v), z in sorted(exchange.items())}
        ),
    )


def _network(market: Market) -> Network:
    weight = market.scaled.graphs.weight
    edges = edges_of(market.scaled, np.ones(len(weight), bool))
    columns = edges.source.tolist(), edges.target.tolist(), to_integers(weight[edges.arc])
    return Network(len(market.mate), list(zip(*columns, strict=True)))


def _nearest(market: Market, network: Network, p: float) -> Candidate:
    """Every other norm starts from the answer in ℓ∞, and needs its exchange in each component."""
    repair, _ = repaired(market, is_l1=p == 1)

    def divided(numerators: Array) -> list[Number]:
        pairs = zip(to_integers(numerators), to_integers(repair.denominator), strict=True)
        return [above if below == 1 else Fraction(above, below) for above, below in pairs]

    is_exact = p in (1, math.inf)
    used = edges_of(
        market.scaled, repair.twice_exchange != 0, repair.is_decisive if is_exact else None
    )
    ends = zip(used.source.tolist(), used.target.tolist(), strict=True)
    amounts = (Fraction(twice, 2) for twice in repair.twice_exchange[used.arc].tolist())
    found = Candidate(divided(repair.cover), dict(zip(ends, amounts, strict=True)))
    if is_exact:
        return found
    return nearest_in_lp(network, market.mate.tolist(), found, divided(repair.shift), p)
