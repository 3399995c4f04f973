"""A cheap stabilizer S that spares the protected, a stable outcome of G∖S, and a lower bound."""

from typing import NamedTuple

import numpy as np

from stabcore.buffers import arrow
from stabcore.jit import Array
from stabcore.kernels.graph import NONE
from stabcore.problems.cheapest.bounds import bounds_of, layer_lists
from stabcore.problems.cheapest.costs import Costed, market_of
from stabcore.problems.cheapest.exact import search_graph, tree_lists
from stabcore.problems.cheapest.standing import Standing, exchange, has_any
from stabcore.toolkit import columns
from stabcore.toolkit.instances import Instances


class Cheapest(NamedTuple):
    """By graph, in the units of the market."""

    market: Costed
    cost: Array
    lower_bound: Array
    cells: columns.Columns


def solve_batch(instances: Instances) -> columns.Columns:
    return instances.once(cheapest).cells


def cheapest(instances: Instances) -> Cheapest:
    market = market_of(instances)
    instances, bounds = market.instances, bounds_of(market)
    standing = Standing(
        is_removed=instances.marks.in_stabilizer.copy(),
        outcomes=instances.copy_of_fractional(),
        lower_bound=columns.totals(instances, bounds.share),
        is_infeasible=bounds.is_infeasible,
    )
    exchange(market, standing)
    trees = {}
    if instances.options.exact:
        is_settled = _verdicts(market, standing)[2] | standing.is_infeasible
        for graph in np.flatnonzero(~is_settled).tolist():
            trees[graph] = search_graph(market, bounds.share, standing, graph)

    is_found, cost, is_optimal = _verdicts(market, standing)
    is_known, is_bounded = is_found | standing.is_infeasible, ~standing.is_infeasible
    in_found = instances.spread(is_found)
    stabilizer = columns.vertex_lists(instances, columns.marked(instances, standing.is_removed))
    lower_bound = columns.doubles(market.in_cost_units, standing.lower_bound)
    partner = np.where(in_found, standing.outcomes.partner, np.int32(NONE))
    cells = {
        "cheapest_feasible": columns.only_where(is_known, arrow(is_found)),
        "cheapest_stabilizer": columns.only_where(is_found, stabilizer),
        "cheapest_cost": columns.only_where(is_found, columns.doubles(market.in_cost_units, cost)),
        "cheapest_lower_bound": columns.only_where(is_bounded, lower_bound),
        "cheapest_optimal": columns.only_where(is_found, arrow(is_optimal)),
        "cheapest_matching": columns.matchings(instances, partner),
        "cheapest_cover": columns.covers(instances, standing.outcomes.cover, in_found),
        "cheapest_layers": layer_lists(market, bounds.layers),
        "cheapest_proof": tree_lists(market, trees),
    }
    return Cheapest(market, cost, standing.lower_bound, cells)


def _verdicts(market: Costed, standing: Standing) -> tuple[Array, Array, Array]:
    """By graph: whether S spares the protected, what it costs, and whether that meets the bound."""
    is_found = ~has_any(market, standing.is_removed & market.is_protected)
    is_found &= ~standing.is_infeasible
    cost = columns.totals(market.instances, market.cost, standing.is_removed)
    return is_found, cost, is_found & (cost == standing.lower_bound)
