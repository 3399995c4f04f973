"""Vertices whose removal makes a given matching M a stable outcome (Algorithm 4)."""

import time
from itertools import chain
from typing import NamedTuple

import numpy as np

from stabcore.buffers import arrow, starts
from stabcore.jit import Array, indices, to_integers, to_width
from stabcore.kernels.fractional import new_tree
from stabcore.kernels.graph import NONE, most_vertices
from stabcore.kernels.readout import Lists, mark_cycles
from stabcore.kernels.solution import Solution
from stabcore.problems.forcing import kernel
from stabcore.problems.forcing.kernel import PRESENT, WAITING, Walks
from stabcore.problems.forcing.search import Fewest, fewest_vertices
from stabcore.problems.matching.solve import maximum_matching
from stabcore.toolkit import columns, one_graph
from stabcore.toolkit.instances import Instances
from stabcore.toolkit.nested import certificate
from stabcore.toolkit.oracle import Oracle


class Forced(NamedTuple):
    is_feasible: Array  # by graph
    is_removed: Array  # by vertex
    solutions: Solution  # its cover is that of G∖S; if infeasible, its x is heavier than M
    walks: Walks


def given_mates(instances: Instances) -> Array:
    """M by vertex: the input's matching, or else the maximum one."""
    batch = instances.batch
    if batch.matched is None:
        return instances.once(maximum_matching)[0].partner
    edges = np.flatnonzero(batch.matched)
    source, target = batch.ends(edges)
    mate = indices(len(batch.rank), NONE)
    mate[source], mate[target] = batch.target[edges], batch.source[edges]
    return mate


def force(instances: Instances) -> Forced:
    batch, mate = instances.batch, instances.once(given_mates)
    is_feasible = np.ones(len(batch), bool)
    if batch.matched is not None:  # kernels see no negative edge, and M is better off without it
        losing = np.flatnonzero(batch.matched & (batch.weights.coefficient < 0))
        is_feasible[np.searchsorted(batch.edge_start, losing, "right") - 1] = False
    engine = _force_with_igraph if instances.engine == "igraph" else force_with_kernels
    return engine(instances, mate, is_feasible)


def solve_batch(instances: Instances) -> columns.Columns:
    is_feasible, is_removed, solutions, walks = forced = force(instances)
    lower_bound = np.diff(walks.graph_start).astype(np.int64)
    proofs = {}
    if instances.options.exact:
        is_open = np.diff(columns.marked(instances, is_removed).start) > lower_bound
        for graph in np.flatnonzero(is_open).tolist():
            if (fewest := _search(instances, graph, forced)).worth > lower_bound[graph]:
                proofs[graph], lower_bound[graph] = fewest, fewest.worth
    in_feasible = instances.spread(is_feasible)
    stabilizer = columns.marked(instances, is_removed)
    is_optimal = np.diff(stabilizer.start) == lower_bound
    if instances.options.format_version == 1:  # it has no column for the proof of a higher bound
        lower_bound = np.diff(walks.graph_start).astype(np.int64)
    conflicts = {graph: proof.walks for graph, proof in proofs.items()}
    steps = {graph: proof.steps for graph, proof in proofs.items()}
    each_walk = Lists(walks.start[: walks.graph_start[-1] + 1], walks.vertex)

    heavier = np.where(in_feasible, np.int32(NONE), solutions.partner)
    starts_cycle = np.zeros(len(heavier), bool)
    mark_cycles(instances.batch.vertex_start, heavier.copy(), starts_cycle)
    answers = {
        "forcing_stabilizer": columns.vertex_lists(instances, stabilizer),
        "forcing_lower_bound": arrow(lower_bound),
        "forcing_optimal": arrow(is_optimal),
    }
    return {name: columns.only_where(is_feasible, cells) for name, cells in answers.items()} | {
        "forcing_feasible": arrow(is_feasible),
        "forcing_matching": columns.matchings(instances, instances.once(given_mates)),
        "forcing_cover": columns.covers(instances, solutions.cover, in_feasible),
        "forcing_walks": columns.lists(
            walks.graph_start, columns.vertex_lists(instances, each_walk)
        ),
        "forcing_heavier_matching": columns.matchings(instances, heavier),
        "forcing_heavier_cycles": columns.cycles(
            instances, heavier, columns.marked(instances, starts_cycle)
        ),
        "forcing_conflicts": certificate(instances, "forcing", "forcing_conflicts", conflicts),
        "forcing_proof": certificate(instances, "forcing", "forcing_proof", steps),
    }


def _search(instances: Instances, graph: int, forced: Forced) -> Fewest:
    """Make one graph's S as small as its time allows."""
    deadline = time.monotonic() + instances.options.exact_seconds
    span, network = one_graph.span(instances, graph), one_graph.network_at(instances, graph)
    is_removed, cover = forced.is_removed[span], forced.solutions.cover[span]
    mate, start = instances.once(given_mates)[span].tolist(), np.flatnonzero(is_removed).tolist()
    fewest = fewest_vertices(network, mate, to_integers(cover), set(start), deadline)
    if len(removed := fewest.removed) < len(start):
        gone = [e for e, (u, v, _) in enumerate(network.edges) if u in removed or v in removed]
        is_removed[:] = [v in removed for v in range(network.size)]
        cover[:] = to_width(Oracle(network).without(gone).cover, instances.width)
    return fewest


def force_with_kernels(instances: Instances, mate: Array, is_feasible: Array) -> Forced:
    graphs, width, size = instances.graphs, instances.width, most_vertices(instances.graphs)
    solutions, inner = instances.copy_of_fractional(), np.empty_like(graphs.weight)
    kernel.solve_without_exposed(graphs, mate, solutions, is_feasible, inner, new_tree(size, width))
    is_waiting = (mate == NONE) & instances.spread(is_feasible)
    room = 8 * len(mate)
    while True:  # twice at most: the first attempt finds out how long the walks are
        cover = solutions.cover.copy()
        state = np.where(is_waiting, WAITING, PRESENT).astype(np.int8)
        walks = Walks(indices(len(is_feasible) + 1), indices(len(mate) + 1), indices(room))
        kernel.admit_exposed(graphs, mate, cover, state, walks, kernel.new_reach(size, width))
        if (needed := walks.start[walks.graph_start[-1]]) <= room:
            return Forced(is_feasible, state != PRESENT, solutions._replace(cover=cover), walks)
        room = needed


def _force_with_igraph(instances: Instances, mate: Array, is_feasible: Array) -> Forced:
    from stabcore.reference import batches

    solutions, is_removed = instances.copy_of_fractional(), np.zeros(len(mate), bool)
    by_graph = batches.force(instances.graphs, mate, solutions, is_removed, is_feasible)
    each = list(chain.from_iterable(by_graph))
    vertices = np.fromiter(chain.from_iterable(each), np.int32)
    walks = Walks(starts([*map(len, by_graph)]), starts([*map(len, each)]), vertices)
    return Forced(is_feasible, is_removed, solutions, walks)
