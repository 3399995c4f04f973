"""A maximum matching that is a stable outcome once its exposed vertices are gone.

A weight-preserving vertex-stabilizer exists exactly when such a matching does. Edmonds' dual
describes all maximum matchings without a weight: they use tight edges, cover each vertex with
y > 0, and fill each odd set. HiGHS proposes one. If the exact kernel finds a heavier fractional
matching on its vertices, that becomes a cut. Small weights spare the rounds: HiGHS is then asked
for the cover as well.
"""

import time
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from stabcore.kernels.graph import NONE
from stabcore.toolkit.highs import MARGIN, Program, small_weights
from stabcore.toolkit.network import Network, Pair
from stabcore.toolkit.oracle import Oracle, exchanges


class Dual(NamedTuple):
    """Edmonds' dual. The sets nest, and each comes after its parent."""

    cover: Sequence[int]  # by vertex
    innermost: Sequence[int]  # by vertex: a set, or NONE
    parent: Sequence[int]  # by set
    value: Sequence[int]  # by set; positive


class Found(NamedTuple):
    exists: bool | None  # None if time ran out
    mate: list[int]  # the matching, if it exists


def stable_maximum(network: Network, mate: list[int], dual: Dual, deadline: float) -> Found:
    """Find a maximum matching of a connected graph that can be forced, or that there is none.

    `mate` is any maximum matching, and `dual` proves it so. Each round solves an integer program
    and a fractional matching; the rounds may be exponentially many, and end at the deadline.
    """
    oracle, value = Oracle(network), network.value(mate)
    program: Program | None = None
    while True:
        _, gaining = gaining_exchanges(oracle, mate)
        if not gaining:
            return Found(True, mate)
        if time.monotonic() >= deadline:
            return Found(None, [])
        if program is None:
            program, chosen = _maximum_matchings(network, dual)
            if weights := small_weights(network):
                _require_cover(program, chosen, network, weights)
        for piece in gaining:  # it would gain against every matching that has these deals
            deals = [chosen[u, v] for u, v in piece if mate[u] == v]
            program.require(dict.fromkeys(deals, 1), most=len(deals) - 1)
        values, is_final = program.solve(deadline)
        if values is None:
            return Found(False if is_final else None, [])
        mate = [NONE] * network.size
        for (u, v), variable in chosen.items():
            if values[variable] > 1 / 2:
                mate[u], mate[v] = v, u
        is_matching = all(k == NONE or mate[k] == v for v, k in enumerate(mate))
        if not is_matching or network.value(mate) != value:
            return Found(None, [])


def gaining_exchanges(oracle: Oracle, mate: list[int]) -> tuple[list[int], list[dict[Pair, int]]]:
    """The optimal x on the matched vertices, and each piece in which it outweighs the matching."""
    edges = oracle.network.edges
    weight_of = {(u, v): weight for u, v, weight in edges}
    outside = [e for e, (u, v, _) in enumerate(edges) if NONE in (mate[u], mate[v])]
    partner = oracle.without(outside).partner
    pieces = exchanges(partner, mate)
    return partner, [own for own in pieces if sum(z * weight_of[e] for e, z in own.items()) > 0]


def _maximum_matchings(network: Network, dual: Dual) -> tuple[Program, dict[Pair, int]]:
    """The program, and its variable for each tight edge."""
    total, own_vertices = _describe_sets(dual)
    tight: dict[Pair, int] = {}  # with the least set that holds it
    for u, v, weight in network.edges:
        if (lacking := weight - dual.cover[u] - dual.cover[v]) >= 0:
            around = _common_set(dual.parent, dual.innermost[u], dual.innermost[v])
            if total[around] == lacking:
                tight[u, v] = around
    program = Program()
    chosen = dict(zip(tight, program.binaries(len(tight)), strict=True))
    at_vertex: defaultdict[int, dict[int, float]] = defaultdict(dict)
    in_set: defaultdict[int, dict[int, float]] = defaultdict(dict)
    for (u, v), variable in chosen.items():
        at_vertex[u][variable] = at_vertex[v][variable] = in_set[tight[u, v]][variable] = 1
    for v, terms in at_vertex.items():
        program.require(terms, least=int(dual.cover[v] > 0), most=1)
    for odd_set, members in own_vertices.items():
        program.require(in_set[odd_set], least=members // 2, most=members // 2)
    return program, chosen


def _require_cover(
    program: Program, chosen: dict[Pair, int], network: Network, weights: list[int]
) -> None:
    """Payoffs that cover the edges between matched vertices, worth no more than the deals."""
    payoff = program.variables([(0, max(weights))] * network.size)
    is_exposed = program.variables([(0, 1)] * network.size)
    at_vertex = [{exposed: 1} for exposed in is_exposed]
    surplus = dict.fromkeys(payoff, -1)
    for (u, v, _), weight in zip(network.edges, weights, strict=True):
        excused = {is_exposed[u]: weight, is_exposed[v]: weight}
        program.require({payoff[u]: 1, payoff[v]: 1} | excused, least=weight)
        if (deal := chosen.get((u, v))) is not None:
            at_vertex[u][deal], at_vertex[v][deal], surplus[deal] = 1, 1, weight
    for terms in at_vertex:
        program.require(terms, least=1, most=1)
    program.require(surplus, least=-MARGIN)


def _describe_sets(dual: Dual) -> tuple[dict[int, int], dict[int, int]]:
    """For each set that has a vertex here: its value with those around it, and its own size.

    A full inner set leaves one vertex to be matched, so it counts as 1 towards the size.
    """
    size: defaultdict[int, int] = defaultdict(int)
    for odd_set in dual.innermost:
        while odd_set != NONE:
            size[odd_set] += 1
            odd_set = dual.parent[odd_set] if size[odd_set] == 1 else NONE
    total = {NONE: 0}
    for odd_set in sorted(size):
        total[odd_set] = total[dual.parent[odd_set]] + dual.value[odd_set]
    return total, size


def _common_set(parent: Sequence[int], a: int, b: int) -> int:
    while a != b:
        a, b = (parent[a], b) if a > b else (a, parent[b])
    return a
