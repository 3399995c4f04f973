"""Algorithms 1 and 2 on the gadget, read back as an answer about the market itself."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow as pa

from stabcore.buffers import arrow
from stabcore.graphs.batch import Batch
from stabcore.jit import WIDTH_DIGITS, WIDTHS, Array, at_width, width_for
from stabcore.kernels import readout
from stabcore.kernels.graph import NONE
from stabcore.problems.capacity.gadget import Offers, gadget_of
from stabcore.problems.capacity.kernel import round_cycles, sum_flows
from stabcore.toolkit import columns
from stabcore.toolkit.instances import fewest_cycles
from stabcore.toolkit.scaled import Scaled, measure_runs

MOST_ADDED_EDGES = 20_000_000  # by one graph's gadget; they take up to two gigabytes
_USUAL_BYTES = 16  # of a weight; where it takes more, the limit falls in proportion
_GROUP_EDGES = 1 << 18  # gadgets are built so many edges at a time, and one graph more


def refusals(batch: Batch) -> dict[int, str]:
    """By graph, why it is not solved."""
    added = Offers.of(batch).gadget_edges() - np.diff(batch.edge_start)
    _, digits = measure_runs(batch.edge_start, batch.weights, np.diff(batch.vertex_start))
    tier = np.searchsorted(WIDTH_DIGITS[:-1], digits)
    weight_bytes = np.array([max(width.itemsize, _USUAL_BYTES) for width in WIDTHS])[tier]
    limit = MOST_ADDED_EDGES * _USUAL_BYTES // weight_bytes
    return {
        graph: f"its capacities need a gadget with {added[graph]:,} more edges, and the limit is "
        f"{limit[graph]:,}; lower the largest capacities, or solve its components apart"
        for graph in np.flatnonzero(added > limit).tolist()
    }


def solve_batch(scaled: Scaled) -> columns.Columns:
    offers = Offers.of(scaled.batch)
    sizes = offers.gadget_edges()
    group = (np.cumsum(sizes) - sizes) // _GROUP_EDGES
    cuts = [0, *(np.flatnonzero(np.diff(group)) + 1).tolist(), len(sizes)]
    if len(cuts) == 2:
        return _solve_group(scaled, offers)
    groups = (scaled.between(first, stop) for first, stop in pairwise(cuts))
    pieces = [_solve_group(some, Offers.of(some.batch)) for some in groups]
    return {name: pa.concat_arrays([piece[name] for piece in pieces]) for name in pieces[0]}


def _solve_group(scaled: Scaled, offers: Offers) -> columns.Columns:
    weight = _edge_weights(scaled)[offers.is_usable]
    gadget = gadget_of(offers, scaled.batch.vertex_start, weight)
    solution, marks = fewest_cycles(gadget.graphs)
    flow = gadget.doubled_flow(solution.partner)
    is_enclosed = np.zeros(len(gadget.owner), bool)
    round_cycles(gadget.graphs, solution, marks, gadget.owner, is_enclosed)
    is_deal = gadget.doubled_flow(solution.partner) == 2

    # All copies of a player have the same y, and a free player has 0.
    cover, has_copies = np.zeros(len(offers.copies), scaled.width), offers.copies > 0
    cover[has_copies] = solution.cover[gadget.first_copy[has_copies]]

    def players(is_marked: Array) -> readout.Lists:
        has_marked_copy = np.zeros(len(cover), bool)
        has_marked_copy[gadget.owner[is_marked & (gadget.owner != NONE)]] = True
        return columns.marked(scaled, has_marked_copy)

    def edges(is_chosen: Array) -> pa.Array:
        chosen = np.flatnonzero(is_chosen)
        start = np.searchsorted(chosen, offers.edge_start)
        return columns.edge_lists(scaled, start, offers.source[chosen], offers.target[chosen])

    reduced = players(marks.in_stabilizer)
    return {
        "capacity_stable": arrow(np.diff(reduced.start) == 0),
        "capacity_nu_f": _value(scaled, offers, weight, flow),
        "capacity_stabilizer": columns.vertex_lists(scaled, reduced),
        "capacity_deals": edges(is_deal),
        "capacity_whole_edges": edges(flow == 2),
        "capacity_half_edges": edges(flow == 1),
        "capacity_cover": columns.covers(scaled, cover),
        "capacity_barrier": columns.vertex_lists(scaled, players(marks.in_barrier)),
        "capacity_enclosed": columns.vertex_lists(scaled, players(is_enclosed)),
    }


def _edge_weights(scaled: Scaled) -> Array:
    """The scaled weights of the batch's positive edges, which are its rising arcs in order."""
    return scaled.graphs.weight.take(np.flatnonzero(scaled.graphs.head > scaled.tails()))


def _value(scaled: Scaled, offers: Offers, weight: Array, flow: Array) -> pa.Array:
    """w·x for each graph. Its width has room for n weights, and x may add up to more."""
    used = np.flatnonzero(flow)
    start, weight = np.searchsorted(used, offers.edge_start), weight.take(used)
    excess = int((np.diff(start) // np.maximum(np.diff(scaled.batch.vertex_start), 1)).max())
    digits = scaled.digits + (len(str(excess)) if excess else 0)
    width = width_for(10**digits)
    totals = np.empty(len(scaled.batch), width)
    sum_flows(start, at_width(weight, width), flow[used], totals)
    return columns.doubles(replace(scaled, digits=digits), totals)
