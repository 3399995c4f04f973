"""A lower bound on the cost: each cycle needs a vertex of its own region, and no two share one.

The cheapest such assignment is found by augmenting paths, and its dual gives each cycle a price.
The certificate is one region, grown in layers from the dearest cycles down. Any prices give a true
bound, so where the work runs out, the remaining cycles just get the least cost in the graph.
"""

from typing import NamedTuple

from stabcore.jit import Array, Number, inline, kernel, step
from stabcore.kernels.graph import NONE, Graph, Graphs, graph_at, part_at
from stabcore.kernels.heap import Heap, offer, pop
from stabcore.kernels.solution import Solution, solution_at
from stabcore.problems.cheapest.regions import (
    Region,
    add_cycle,
    arc_count,
    forget,
    grow,
    is_growing,
)

_LEAST_WORK, _WORK_PER_ARC = 1_000_000, 20
# A layer labels a vertex once at most. After this many times all vertices or all arcs, one last
# layer takes the remaining cycles.
_MOST_SWEEPS = 3
LABELS_PER_VERTEX = _MOST_SWEEPS + 2


class Pricing(NamedTuple):
    """By vertex."""

    cost: Array
    is_kept: Array
    is_root: Array  # true at one vertex of each cycle
    owner: Array  # the root that it is assigned to; NONE at first
    share: Array  # its term in the bound: a root's price, less what it is charged above its cost


class Bids(NamedTuple):
    """Room for one graph, by root."""

    price: Array
    assigned: Array
    dearest: Heap  # empty between graphs


class Layers(NamedTuple):
    graph_start: Array  # by graph, and one more: its first layer
    price: Array  # by layer
    start: Array  # by layer, and one more: its first entry
    vertex: Array  # by entry: a vertex of the batch, whose label the layer sets or lowers
    label: Array


@kernel
def price_regions(
    graphs: Graphs,
    solutions: Solution,
    pricings: Pricing,
    is_infeasible: Array,
    layers: Layers,
    bids: Bids,
    region: Region,
) -> None:
    layers.graph_start[0] = layers.start[0] = 0
    for index in range(len(is_infeasible)):
        graph, solution = graph_at(graphs, index), solution_at(solutions, graphs, index)
        pricing = Pricing(
            part_at(pricings.cost, graphs, index),
            part_at(pricings.is_kept, graphs, index),
            part_at(pricings.is_root, graphs, index),
            part_at(pricings.owner, graphs, index),
            part_at(pricings.share, graphs, index),
        )
        least = _least_cost(pricing)
        _set_prices(graph, solution, pricing, bids, region, least)
        first = layers.graph_start[index]
        stop, is_infeasible[index] = _write_layers(
            graph, solution, pricing, bids, region, least, layers, first
        )
        for entry in range(layers.start[first], layers.start[stop]):
            layers.vertex[entry] += graphs.vertex_start[index]
        layers.graph_start[index + 1] = stop


@inline
def _least_cost(pricing: Pricing) -> Number:
    cheapest = NONE
    for v in range(len(pricing.cost)):
        if not pricing.is_kept[v] and (
            cheapest == NONE or pricing.cost[v] < pricing.cost[cheapest]
        ):
            cheapest = v
    return 0 if cheapest == NONE else pricing.cost[cheapest]


@step
def _set_prices(
    graph: Graph, solution: Solution, pricing: Pricing, bids: Bids, region: Region, least: Number
) -> None:
    """Queue the roots by price: all of them, or only some that have too few vertices to remove."""
    work_limit = region.work[0] + _LEAST_WORK + _WORK_PER_ARC * arc_count(graph)
    for root in range(len(pricing.cost)):
        if not pricing.is_root[root]:
            continue
        bids.price[root], bids.assigned[root] = least, NONE
        free = _cheapest_free(graph, solution, pricing, region, root, least, work_limit)
        if free != NONE:
            _assign(pricing, bids, region, root, free)
        elif not is_growing(region):
            for index in range(region.size[0]):
                v = region.members[index]
                if pricing.is_root[v] and region.label[v] == 0:
                    offer(bids.dearest, v, 0)
            forget(region)
            return
        forget(region)
    for root in range(len(pricing.cost)):
        if pricing.is_root[root]:
            offer(bids.dearest, root, 0 - bids.price[root])


@step
def _cheapest_free(
    graph: Graph,
    solution: Solution,
    pricing: Pricing,
    region: Region,
    root: int,
    least: Number,
    work_limit: int,
) -> int:
    """The cheapest unassigned vertex in the region of the root and of the owners that it meets.

    NONE if there is none, or if the work runs out; the region is then still growing.
    """
    add_cycle(region, root)
    free = NONE
    while is_growing(region):
        if region.work[0] >= work_limit:
            return NONE
        v = grow(graph, solution, region)
        if pricing.owner[v] != NONE:
            add_cycle(region, pricing.owner[v])
        elif not pricing.is_kept[v] and (free == NONE or pricing.cost[v] < pricing.cost[free]):
            free = v
            if pricing.cost[v] == least:
                break
    return free


@step
def _assign(pricing: Pricing, bids: Bids, region: Region, root: int, free: int) -> None:
    """Raise the price of every cycle that was met, and hand vertices along the path to the root."""
    price = bids.price[root] = pricing.cost[free]
    for index in range(region.size[0]):
        owner = pricing.owner[region.members[index]]
        if owner != NONE and bids.price[owner] < price:
            bids.price[owner] = price
    while free != NONE:
        taker = region.first_root[free]
        released = bids.assigned[taker]
        pricing.owner[free], bids.assigned[taker] = taker, free
        free = released


@step
def _write_layers(
    graph: Graph,
    solution: Solution,
    pricing: Pricing,
    bids: Bids,
    region: Region,
    least: Number,
    layers: Layers,
    layer: int,
) -> tuple[int, bool]:
    """Empty the queue of roots into layers, and fill in the shares.

    Returns the next free layer, and whether the cycles ever outnumbered the removable vertices.
    """
    entry, spare, is_infeasible = layers.start[layer], 0, False
    entry_limit = entry + _MOST_SWEEPS * len(pricing.cost)
    work_limit = region.work[0] + _MOST_SWEEPS * arc_count(graph)
    while bids.dearest.size[0] > 0:
        is_last = entry >= entry_limit or region.work[0] >= work_limit
        price, old_size = (least if is_last else 0 - bids.dearest.key[0]), region.size[0]
        while bids.dearest.size[0] > 0 and (is_last or bids.dearest.key[0] + price == 0):
            add_cycle(region, pop(bids.dearest)[0])
        while is_growing(region):
            v = grow(graph, solution, region)
            layers.vertex[entry], layers.label[entry] = v, region.label[v]
            entry += 1
            if pricing.is_root[v] and region.label[v] == 0:
                pricing.share[v] += price
                spare -= 1
        for index in range(old_size, region.size[0]):
            v = region.members[index]
            if not pricing.is_kept[v]:
                spare += 1
                if price > pricing.cost[v]:
                    pricing.share[v] -= price - pricing.cost[v]
        is_infeasible |= spare < 0
        layers.price[layer], layers.start[layer + 1] = price, entry
        layer += 1
    forget(region)
    return layer, is_infeasible
