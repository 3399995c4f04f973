"""A market with capacities as a graph in which everyone makes one deal.

A player of capacity b has b copies. An edge uv becomes stars, each of which joins a centre to a
run of vertices at the weight of uv:

- in general, copies(u) – e – e′ – copies(v), with two vertices of its own;
- if u has one copy, that is joined to the copies of v directly;
- if u is *free*, with room for all its edges, it has no copies, and a leaf stands in for it;
- if both ends are free, the deal is made outright.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stabcore import buffers
from stabcore.graphs.batch import Batch
from stabcore.jit import Array, indices
from stabcore.kernels.graph import NONE, Graphs
from stabcore.problems.capacity.kernel import Stars, link_stars, measure_flows


class Offers(NamedTuple):
    """The edges of a batch that can be deals: of positive weight, with capacity at both ends."""

    edge_start: Array  # by graph
    source: Array  # by edge, as a vertex of the batch
    target: Array
    is_usable: Array  # by edge of positive weight
    copies: Array  # by vertex; 0 if it is free

    @classmethod
    def of(cls, batch: Batch) -> "Offers":
        capacity = batch.players.capacity
        first = np.repeat(batch.vertex_start[:-1], np.diff(batch.edge_start))
        source, target = first + batch.source, first + batch.target
        is_positive = batch.weights.coefficient > 0
        is_usable = is_positive & (capacity[source] > 0) & (capacity[target] > 0)
        edges = np.flatnonzero(is_usable)
        source, target = source[edges], target[edges]
        degree = np.bincount(np.concatenate([source, target]), minlength=len(capacity))
        # At capacity 1 nobody is free, so that the gadget is the graph itself.
        is_free = (capacity >= degree) & (capacity > 1)
        return cls(
            edge_start=np.searchsorted(edges, batch.edge_start).astype(np.int32),
            source=source,
            target=target,
            is_usable=is_usable[is_positive],
            copies=np.where(is_free, 0, capacity),
        )

    def gadget_edges(self) -> Array:
        """By graph, how many edges its gadget has."""
        one, other = self.copies[self.source], self.copies[self.target]
        fewer, more = np.minimum(one, other), np.maximum(one, other)
        before = np.concatenate([[0], np.cumsum(np.where(fewer > 1, fewer + 1 + more, more))])
        return np.diff(before[self.edge_start])


@dataclass(frozen=True)
class Gadget:
    """Its vertices are numbered through the batch: in each graph the copies, and then the rest."""

    graphs: Graphs  # but a vertex's heads need not increase
    owner: Array  # by vertex of the gadget: the player that it is a copy of, or NONE
    first_copy: Array  # by player
    stars: Stars
    edges: int

    def doubled_flow(self, partner: Array) -> Array:
        """2x on the market's edges, for a fractional matching of the gadget."""
        flow = np.full(self.edges, 2, np.int8)
        measure_flows(self.stars, partner, flow)
        return flow


def gadget_of(offers: Offers, vertex_start: Array, weight: Array) -> Gadget:
    """`weight` is by edge of the market."""
    copies = offers.copies.astype(np.int32)
    is_turned = copies[offers.source] > copies[offers.target]
    near = np.where(is_turned, offers.target, offers.source)  # the end with fewer copies
    far = np.where(is_turned, offers.source, offers.target)
    is_bridged, has_stars = copies[near] > 1, copies[far] > 0
    own_vertices = 2 * is_bridged + ((copies[near] == 0) & has_stars)

    copies_before, own_before = buffers.starts(copies), buffers.starts(own_vertices)
    graph_copies, graph_own = copies_before[vertex_start], own_before[offers.edge_start]
    start = graph_copies + graph_own
    edge_counts = np.diff(offers.edge_start)
    first_copy = copies_before[:-1] + np.repeat(graph_own[:-1], np.diff(vertex_start))
    first_own = own_before[:-1] + np.repeat(graph_copies[1:], edge_counts)

    # One star reaches the far end. A bridged edge has two more, both centred on its second vertex.
    whole, bridged = np.flatnonzero(has_stars), np.flatnonzero(is_bridged)
    far_centre = np.where(copies[near] == 1, first_copy[near], first_own)
    second = first_own[bridged] + 1
    edge = np.concatenate([whole, bridged, bridged], dtype=np.int32)
    stars = Stars(
        edge=edge,
        base=np.repeat(start[:-1], edge_counts)[edge],
        centre=np.concatenate([far_centre[whole], second, second]),
        first=np.concatenate([first_copy[far[whole]], first_copy[near[bridged]], second - 1]),
        size=np.concatenate([copies[far[whole]], copies[near[bridged]], np.ones_like(second)]),
        at_players=len(whole) + len(bridged),
    )

    arcs = 2 * int(stars.size.sum())
    first_arc, head, edge_of_arc = indices(start[-1] + 2, 0), indices(arcs), indices(arcs)
    link_stars(stars, first_arc, head, edge_of_arc)
    owner = indices(start[-1], NONE)
    players = np.repeat(np.arange(len(copies)), copies)
    owner[np.arange(len(players)) + (first_copy - copies_before[:-1])[players]] = players
    return Gadget(
        graphs=Graphs(start, first_arc[:-1], head, weight.take(edge_of_arc)),
        owner=owner,
        first_copy=first_copy,
        stars=stars,
        edges=len(weight),
    )
