"""The core and the nucleolus by linear programs, straight from their definitions."""

from itertools import combinations

import numpy as np
from scipy.optimize import linprog

from tests.stabcore import exhaustive


def core_ranges(edges, players):
    """By player: its least and greatest payoff among the covers that add up to ν."""
    ends = [[-(v in edge[:2]) for v in players] for edge in edges] or None
    weights = [-float(weight) for *_, weight in edges] or None
    total = [[1] * len(players)], [float(exhaustive.nu(edges))]
    return {
        v: tuple(sign * linprog(sign * own, ends, weights, *total).fun for sign in (1, -1))
        for v, own in zip(players, np.eye(len(players)), strict=True)
    }


def nucleolus(edges, players):
    """Raise the least surplus over all coalitions, and fix those that have a price. Then again."""
    coalitions = [
        set(some) for size in range(len(players)) for some in combinations(players, size + 1)
    ]
    members = np.array([[v in coalition for v in players] for coalition in coalitions], float)
    paid = np.array(
        [
            float(exhaustive.nu(exhaustive.without(edges, set(players) - coalition)))
            for coalition in coalitions
        ]
    )
    is_fixed = members.all(axis=1)
    while (rank := np.linalg.matrix_rank(members[is_fixed])) < len(players):
        is_open = np.array(
            [np.linalg.matrix_rank(np.vstack([members[is_fixed], row])) > rank for row in members]
        )
        best = linprog(
            [0] * len(players) + [-1],
            np.c_[-members[is_open], np.ones(is_open.sum())],
            -paid[is_open],
            np.c_[members[is_fixed], np.zeros(is_fixed.sum())],
            paid[is_fixed],
            bounds=(None, None),
        )
        priced = np.flatnonzero(is_open)[best.ineqlin.marginals < -1e-9]
        is_fixed[priced], paid[priced] = True, paid[priced] + best.x[-1]
    return dict(zip(players, np.linalg.lstsq(members[is_fixed], paid[is_fixed])[0], strict=True))


def lengthened(graphs, digits):
    """Times a number of so many digits, which every exact answer must then be multiplied by."""
    factor = 10 ** (digits - 1) + 1
    return [[(u, v, weight * factor) for u, v, weight in edges] for edges in graphs], factor
