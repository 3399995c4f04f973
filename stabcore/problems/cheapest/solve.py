"""A cheap stabilizer S that spares the protected, a stable outcome of G∖S, and a lower bound."""

from typing import NamedTuple

import numpy as np

from stabcore.graphs.buffers import arrow
from stabcore.jit import Array, indices
from stabcore.kernels.editing import Editor
from stabcore.kernels.edmonds import new_forest
from stabcore.kernels.fractional import new_tree
from stabcore.kernels.graph import NONE, Graph, most_vertices
from stabcore.kernels.journal import new_journal
from stabcore.problems.cheapest.bounds import bounds_of, layer_lists
from stabcore.problems.cheapest.costs import Costed, market_of
from stabcore.problems.cheapest.exact import Standing, search_graphs, tree_lists
from stabcore.problems.cheapest.kernel import Decisions, Removal, cheapen
from stabcore.problems.cheapest.regions import new_region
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
    is_unstable = _any_in_graph(instances, standing.is_removed)
    _exchange(market, standing, np.flatnonzero(is_unstable & ~standing.is_infeasible))
    trees = {}
    if instances.options.exact:
        is_found, _, is_optimal = _verdicts(market, standing)
        open_graphs = np.flatnonzero(~is_optimal & ~standing.is_infeasible)
        trees = search_graphs(market, bounds.share, standing, open_graphs)
        _exchange(market, standing, open_graphs[~standing.is_infeasible[open_graphs]])

    is_found, cost, is_optimal = _verdicts(market, standing)
    is_known, is_bounded = is_found | standing.is_infeasible, ~standing.is_infeasible
    in_found = np.repeat(is_found, np.diff(instances.batch.vertex_start))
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
    is_found = ~_any_in_graph(market.instances, standing.is_removed & market.is_protected)
    is_found &= ~standing.is_infeasible
    cost = columns.totals(market.instances, market.cost, standing.is_removed)
    return is_found, cost, is_found & (cost == standing.lower_bound)


def _any_in_graph(instances: Instances, is_marked: Array) -> Array:
    return np.diff(columns.marked(instances, is_marked).start) > 0


def _exchange(market: Costed, standing: Standing, pending: Array) -> None:
    full, width = market.instances.graphs, market.instances.width
    remaining, size = full._replace(weight=full.weight.copy()), most_vertices(full)
    editors = Editor(
        graph=Graph(remaining.first_arc, remaining.head, remaining.weight),
        full_weight=full.weight,
        partner=standing.outcomes.partner,
        cover=standing.outcomes.cover,
        journal=new_journal(size, width),
        tree=new_tree(size, width),
        forest=new_forest(size),
    )
    removals = Removal(market.cost, market.is_protected, standing.is_removed)
    trail = Decisions(
        vertices=indices(size),
        is_on=np.zeros(size, bool),
        first_region=new_region(size, width),
        region=new_region(size, width),
        reach=np.empty(1, np.int64),
    )
    cheapen(remaining, editors, removals, pending, standing.lower_bound, trail)
