"""An edge-stabilizer F, a stable outcome of G∖F, and the proof of a lower bound."""

import time

import numpy as np

from stabcore.buffers import arrow
from stabcore.jit import Array, indices
from stabcore.kernels.graph import Graphs
from stabcore.kernels.readout import Lists
from stabcore.problems.edge.kernel import list_hidden
from stabcore.problems.edge.local import LocalSearch, new_local_search
from stabcore.problems.edge.parts import Attempts
from stabcore.problems.edge.proof_column import proof_column
from stabcore.problems.edge.search import MOST_STEPS, ProofSearch
from stabcore.problems.edge.steps import Steps
from stabcore.toolkit import columns, one_graph
from stabcore.toolkit.alarm import alarm, never_late
from stabcore.toolkit.instances import Instances

# The local search always gets this long, so that a tiny limit costs the proof but not the answer.
_LEAST_LOCAL_SECONDS = 0.25
_LEAST_PROOF_SHARE = 0.5  # of the limit, even where the local search has used it up


def solve_batch(instances: Instances) -> columns.Columns:
    local = new_local_search(instances)
    if instances.options.exact:
        proofs, cycle_bound = _search(instances, local)
    else:
        local.run(0, len(instances.batch), never_late())
        proofs, cycle_bound = {}, local.components.bound
    editors, (_, bound, removed) = local.editors, local.components
    is_optimal = _by_graph(instances, removed - bound) == 0
    if instances.options.format_version == 1:  # it has no column for the proof of a higher bound
        bound = cycle_bound
    return {
        "edge_stabilizer": columns.edge_lists(instances, *_hidden_edges(editors.graphs)),
        "edge_lower_bound": arrow(_by_graph(instances, bound)),
        "edge_optimal": arrow(is_optimal),
        "edge_matching": columns.matchings(instances, editors.partner),
        "edge_cover": columns.covers(instances, editors.cover),
        "edge_proof": proof_column(instances, proofs),
    }


def _search(instances: Instances, local: LocalSearch) -> tuple[dict[int, list[Steps]], Array]:
    """Give each graph its time. Returns the proofs by graph, and the bounds before them."""
    seconds, (_, bound, removed) = instances.options.exact_seconds, local.components
    proofs, cycle_bound, attempts = {}, np.zeros_like(bound), None
    local.run(0, 0, never_late())  # compile now, on no graph's time
    for graph in np.flatnonzero(_by_graph(instances, local.in_stabilizer)).tolist():
        span, started = one_graph.span(instances, graph), time.monotonic()
        with alarm(max(seconds, _LEAST_LOCAL_SECONDS)) as is_late:
            local.run(graph, graph + 1, is_late)
        cycle_bound[span] = bound[span]
        left = max(seconds - (time.monotonic() - started), _LEAST_PROOF_SHARE * seconds)
        if left > 0 and np.any(bound[span] < removed[span]):
            attempts = attempts or Attempts(instances, MOST_STEPS)
            with alarm(left) as is_late:
                proofs[graph] = ProofSearch(attempts, local, graph, is_late).proofs()
    return proofs, cycle_bound


def _by_graph(instances: Instances, by_vertex: Array) -> Array:
    running = np.append(0, np.cumsum(by_vertex, dtype=np.int64))
    return np.diff(running[instances.batch.vertex_start])


def _hidden_edges(graphs: Graphs) -> tuple[Array, Array, Array]:
    """Where each graph's F starts, and the two ends of its edges."""
    edges = len(graphs.head) // 2
    sources, target = Lists(indices(len(graphs.vertex_start)), indices(edges)), indices(edges)
    list_hidden(graphs, sources, target)
    return sources.start, sources.items, target
