"""An edge-stabilizer F, and a stable outcome of G∖F."""

import time
from typing import NamedTuple

import numpy as np

from stabcore.graphs.buffers import arrow
from stabcore.jit import Array, indices
from stabcore.kernels.editing import Editor
from stabcore.kernels.edmonds import new_forest
from stabcore.kernels.fractional import new_tree
from stabcore.kernels.graph import NONE, Graph, Graphs, find_arc, graph_at, most_arcs, most_vertices
from stabcore.kernels.journal import new_journal
from stabcore.kernels.readout import Lists
from stabcore.kernels.solution import Solution
from stabcore.kernels.widths import to_width
from stabcore.problems.edge.kernel import Members, list_hidden, stabilize_edges
from stabcore.problems.edge.moves import new_cut
from stabcore.problems.edge.search import fewest_edges
from stabcore.toolkit import columns, one_graph
from stabcore.toolkit.instances import Instances
from stabcore.toolkit.network import components
from stabcore.toolkit.oracle import Oracle


class Cuts(NamedTuple):
    remaining: Graphs  # the batch, with F hidden
    outcomes: Solution  # optimal there, and without cycles
    lower_bound: Array  # by graph


def local_search(instances: Instances) -> Cuts:
    full, width, size = instances.graphs, instances.width, most_vertices(instances.graphs)
    remaining, outcomes = full._replace(weight=full.weight.copy()), instances.copy_of_fractional()
    editors = Editor(
        Graph(*remaining[1:]),
        full.weight,
        outcomes.partner,
        outcomes.cover,
        new_journal(size, width),
        new_tree(size, width),
        new_forest(size),
    )
    lower_bound = np.empty(len(instances.batch), np.int64)
    members = Members(indices(size), np.zeros(len(outcomes.partner), bool))
    in_stabilizer, cut = instances.marks.in_stabilizer, new_cut(most_arcs(full))
    stabilize_edges(remaining, editors, in_stabilizer, lower_bound, members, cut)
    return Cuts(remaining, outcomes, lower_bound)


def solve_batch(instances: Instances) -> columns.Columns:
    cuts = local_search(instances)
    is_optimal = np.diff(_removed(cuts)[0]) == cuts.lower_bound
    if instances.options.exact:
        for graph in np.flatnonzero(~is_optimal).tolist():
            is_optimal[graph] = _search(instances, graph, cuts)
    return {
        "edge_stabilizer": columns.edge_lists(instances, *_removed(cuts)),
        "edge_lower_bound": arrow(cuts.lower_bound),
        "edge_optimal": arrow(is_optimal),
        "edge_matching": columns.matchings(instances, cuts.outcomes.partner),
        "edge_cover": columns.covers(instances, cuts.outcomes.cover),
        "edge_proof": columns.empty_lists(instances, "edge", "edge_proof"),
    }


def _removed(cuts: Cuts) -> tuple[Array, Array, Array]:
    """Where each graph's F starts, and the two ends of its edges."""
    edges = len(cuts.remaining.head) // 2
    sources, target = Lists(indices(len(cuts.lower_bound) + 1), indices(edges)), indices(edges)
    list_hidden(cuts.remaining, sources, target)
    return *sources, target


def _search(instances: Instances, graph: int, cuts: Cuts) -> bool:
    """Make one graph's F the least, a component at a time. Says whether the search finished."""
    deadline, is_finished = time.monotonic() + instances.options.exact_seconds, True
    span, remaining = one_graph.span(instances, graph), graph_at(cuts.remaining, graph)
    hidden, partner = _hidden_pairs(remaining, instances), cuts.outcomes.partner[span]
    for vertices, network in components(
        one_graph.network_at(instances, graph), (u for u, _ in hidden)
    ):
        ends = [(vertices[u], vertices[v]) for u, v, _ in network.edges]
        oracle, start = Oracle(network), [e for e, edge in enumerate(ends) if edge in hidden]
        removed, is_least = fewest_edges(oracle, start, deadline)
        is_finished &= is_least
        if len(removed) == len(start):
            continue
        for edge in {*start, *removed}:
            (u, v), weight = ends[edge], 0 if edge in removed else network.edges[edge][2]
            arcs = [find_arc(remaining, u, v), find_arc(remaining, v, u)]
            remaining.weight[arcs] = to_width([weight], instances.width)
        outcome = oracle.without(removed)
        partner[vertices] = [NONE if k == NONE else vertices[k] for k in outcome.partner]
        cuts.outcomes.cover[span][vertices] = to_width(outcome.cover, instances.width)
    return is_finished


def _hidden_pairs(graph: Graph, instances: Instances) -> set[tuple[int, int]]:
    first, stop = graph.first_arc[[0, -1]]
    arcs = first + np.flatnonzero(graph.weight[first:stop] == to_width([0], instances.width))
    tails = np.searchsorted(graph.first_arc, arcs, "right") - 1
    return set(zip(tails.tolist(), graph.head[arcs].tolist(), strict=True))
