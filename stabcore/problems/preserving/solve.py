"""A vertex-stabilizer that keeps ν, where one exists."""

import time

import numpy as np

from stabcore.buffers import arrow
from stabcore.jit import Array, to_integers
from stabcore.kernels.graph import NONE
from stabcore.problems.forcing.solve import force_with_kernels
from stabcore.problems.matching.solve import maximum_matching
from stabcore.problems.preserving.proof import DealCase, Refutation
from stabcore.problems.preserving.search import Dual, stable_maximum
from stabcore.toolkit import columns, one_graph
from stabcore.toolkit.instances import Instances
from stabcore.toolkit.nested import certificate
from stabcore.toolkit.network import components


def solve_batch(instances: Instances) -> columns.Columns:
    """Once a maximum matching that can be forced is known, Algorithm 4 gives the stabilizer."""
    mate, count = instances.once(maximum_matching)[0].partner.copy(), len(instances.batch)
    forced = force_with_kernels(instances, mate, np.ones(count, bool))
    is_known, proofs = np.ones(count, bool), {}
    if not forced.is_feasible.all():
        is_found = forced.is_feasible.copy()
        for graph in np.flatnonzero(~is_found).tolist():
            own_mate = mate[one_graph.span(instances, graph)]
            verdict, proofs[graph] = _search(instances, graph, own_mate)
            is_known[graph], is_found[graph] = verdict is not None, bool(verdict)
        forced = force_with_kernels(instances, mate, is_found)
    exists, is_removed, solutions, _ = forced
    is_listed = instances.spread(exists)
    stabilizer = columns.vertex_lists(instances, columns.marked(instances, is_removed))
    mate[~is_listed] = NONE
    return {
        "preserving_exists": columns.only_where(is_known, arrow(exists)),
        "preserving_stabilizer": columns.only_where(exists, stabilizer),
        "preserving_matching": columns.matchings(instances, mate),
        "preserving_cover": columns.covers(instances, solutions.cover, is_listed),
        "preserving_proof": certificate(instances, "preserving", "preserving_proof", proofs),
    }


def _search(instances: Instances, graph: int, mate: Array) -> tuple[bool | None, list[DealCase]]:
    """Change a graph's maximum matching into one that can be forced.

    Says whether there is one, or None if time runs out; and gives the proof, if any, that none is.
    """
    deadline = time.monotonic() + instances.options.exact_seconds
    span, (solutions, sets) = one_graph.span(instances, graph), instances.once(maximum_matching)
    first, stop = sets.start[graph : graph + 2].tolist()
    innermost = np.maximum(sets.innermost[span] - first, NONE).tolist()
    cover, start = to_integers(solutions.cover[span]), mate.tolist()
    nesting = sets.parent[first:stop].tolist(), to_integers(sets.value[first:stop])
    unstable = np.flatnonzero(instances.marks.in_stabilizer[span]).tolist()
    for component in components(one_graph.network_at(instances, graph), unstable):
        dual = Dual(component.own(cover), component.own(innermost), *nesting)
        exists, found = stable_maximum(
            component.network, component.own_mates(start), dual, deadline
        )
        if exists is None:
            return None, []
        if not exists:
            return False, Refutation(instances, graph).steps(set(component.vertices), deadline)
        mate[component.vertices] = [NONE if k == NONE else component.vertices[k] for k in found]
    return True, []
