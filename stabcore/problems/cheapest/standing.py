"""The best stabilizers and bounds known so far, and improving the former by exchanges."""

from typing import NamedTuple

import numpy as np

from stabcore.jit import Array, indices
from stabcore.kernels.editing import new_editors
from stabcore.kernels.graph import most_vertices
from stabcore.kernels.solution import Solution
from stabcore.problems.cheapest.costs import Costed
from stabcore.problems.cheapest.kernel import Decisions, Removal, cheapen
from stabcore.problems.cheapest.regions import new_region
from stabcore.toolkit import columns


class Standing(NamedTuple):
    """Where no better S is known, S holds protected vertices."""

    is_removed: Array  # by vertex
    outcomes: Solution  # of G∖S
    lower_bound: Array  # by graph
    is_infeasible: Array  # by graph


def exchange(market: Costed, standing: Standing) -> None:
    graphs, width = market.instances.graphs, market.instances.width
    size = most_vertices(graphs)
    editors = new_editors(graphs, standing.outcomes)
    removals = Removal(market.cost, market.is_protected, standing.is_removed)
    trail = Decisions(
        vertices=indices(size),
        is_on=np.zeros(size, bool),
        first_region=new_region(size, width),
        region=new_region(size, width),
        reach=np.empty(1, np.int64),
    )
    is_pending = has_any(market, standing.is_removed) & ~standing.is_infeasible
    cheapen(editors, removals, np.flatnonzero(is_pending), standing.lower_bound, trail)


def has_any(market: Costed, is_marked: Array) -> Array:
    """By graph: whether it has a marked vertex."""
    return np.diff(columns.marked(market.instances, is_marked).start) > 0
