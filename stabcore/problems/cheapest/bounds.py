"""The priced regions of a batch: the lower bound that they give, and their column."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from stabcore.jit import Array, indices
from stabcore.kernels.graph import NONE, most_vertices
from stabcore.kernels.heap import new_heap
from stabcore.problems.cheapest.costs import Costed
from stabcore.problems.cheapest.pricing import (
    LABELS_PER_VERTEX,
    Bids,
    Layers,
    Pricing,
    price_regions,
)
from stabcore.problems.cheapest.regions import new_region
from stabcore.toolkit import columns


class Bounds(NamedTuple):
    is_infeasible: Array  # by graph
    share: Array  # by vertex; the sum over a graph, or over a component, is its bound
    is_assigned: Array  # by vertex: the cheapest choice of a different vertex for each cycle
    layers: Layers


def bounds_of(market: Costed) -> Bounds:
    instances = market.instances
    graphs, width, is_root = instances.graphs, instances.width, instances.marks.in_stabilizer
    vertices, cycles, size = len(is_root), int(np.count_nonzero(is_root)), most_vertices(graphs)
    pricings = Pricing(
        cost=market.cost,
        is_kept=market.is_protected,
        is_root=is_root,
        owner=indices(vertices, NONE),
        share=np.zeros(vertices, width),
    )
    layers = Layers(
        graph_start=indices(len(instances.batch) + 1),
        price=np.empty(cycles, width),
        start=indices(cycles + 1),
        vertex=indices(LABELS_PER_VERTEX * vertices),
        label=np.empty(LABELS_PER_VERTEX * vertices, width),
    )
    bids = Bids(price=np.empty(size, width), assigned=indices(size), dearest=new_heap(size, width))
    is_infeasible, region = np.empty(len(instances.batch), bool), new_region(size, width)
    price_regions(graphs, instances.fractional, pricings, is_infeasible, layers, bids, region)
    return Bounds(is_infeasible, pricings.share, pricings.owner != NONE, layers)


def layer_lists(market: Costed, layers: Layers) -> pa.Array:
    """For each graph, a list of struct<price, labels>."""
    count = layers.graph_start[-1]
    start = layers.start[: count + 1]
    label = layers.label[: start[-1]]
    labels = columns.structs(
        vertex=market.instances.batch.names_of(layers.vertex[: start[-1]]),
        value=columns.exact_text(market.instances, start[layers.graph_start], label),
    )
    prices = columns.exact_text(market.in_cost_units, layers.graph_start, layers.price[:count])
    records = columns.structs(price=prices, labels=columns.lists(start, labels))
    return columns.lists(layers.graph_start, records)
