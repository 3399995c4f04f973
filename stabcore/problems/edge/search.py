"""A minimum edge-stabilizer of a connected graph.

Branching settles small answers soonest, and works at any width. Where it does not finish early and
the weights are small whole numbers, an integer program takes over.
"""

import math
import time
from contextlib import suppress

from stabcore.problems.edge.branching import Branching, ExhaustedError
from stabcore.toolkit.highs import MARGIN, Program, small_weights
from stabcore.toolkit.oracle import Oracle

_WORK_BEFORE_HIGHS = 50_000_000  # counted, not timed, so that the answer repeats


def fewest_edges(oracle: Oracle, start: list[int], deadline: float) -> tuple[list[int], bool]:
    """Improve on a stabilizer, given as indices of edges. Also says whether the search finished."""
    weights = small_weights(oracle.network)
    branching = Branching(oracle, deadline, math.inf if weights is None else _WORK_BEFORE_HIGHS)
    with suppress(ExhaustedError):
        smaller = branching.smaller_than(len(start))
        return start if smaller is None else smaller, True
    if weights is None or time.monotonic() >= deadline:
        return start, False
    program, removal = _program(oracle, weights)
    program.require(dict.fromkeys(removal, 1), least=branching.bound, most=len(start) - 1)
    values, is_final = program.solve(deadline)
    if values is None:
        return start, is_final
    removed = [edge for edge, variable in enumerate(removal) if values[variable] > 1 / 2]
    if oracle.without(removed).gamma > 0:
        return start, False
    return _put_back(oracle, removed), is_final


def _program(oracle: Oracle, weights: list[int]) -> tuple[Program, range]:
    """Remove few edges, so that a matching of the others is worth as much as a cover of them."""
    network, program = oracle.network, Program()
    removal, deal = program.binaries(len(weights), cost=1), program.binaries(len(weights))
    payoff = program.variables([(0, max(weights))] * network.size)
    at_vertex: list[dict[int, float]] = [{} for _ in payoff]
    for (u, v, _), weight, f, x in zip(network.edges, weights, removal, deal, strict=True):
        at_vertex[u][x] = at_vertex[v][x] = 1
        program.require({x: 1, f: 1}, most=1)
        program.require({payoff[u]: 1, payoff[v]: 1, f: weight}, least=weight)
    for terms in at_vertex:
        program.require(terms, most=1)
    surplus = dict(zip(deal, weights, strict=True)) | dict.fromkeys(payoff, -1)
    program.require(surplus, least=-MARGIN)
    return program, removal


def _put_back(oracle: Oracle, removed: list[int]) -> list[int]:
    """A search that was cut short may have removed edges without need."""
    while True:
        fewer = (removed[:index] + removed[index + 1 :] for index in range(len(removed)))
        enough = next((edges for edges in fewer if oracle.without(edges).gamma == 0), None)
        if enough is None:
            return removed
        removed = enough
