"""A balanced outcome of G∖S, where S is the vertex-stabilizer."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from stabcore.jit import Array
from stabcore.kernels.solution import Solution, expose
from stabcore.kernels.widths import to_integers
from stabcore.problems.balanced.payoffs import payoffs
from stabcore.toolkit import columns, one_graph
from stabcore.toolkit.instances import Instances
from stabcore.toolkit.network import Network


class Outcomes(NamedTuple):
    mate: Array  # by vertex
    payoffs: list[dict[int, Fraction]]  # by graph, for each vertex outside S


def outcomes(instances: Instances) -> Outcomes:
    """Rounding each odd cycle at its vertex in S gives the deals, and leaves y a stable split."""
    mates, covers, _ = instances.copy_of_fractional()
    by_graph = []
    for graph in range(len(instances.batch)):
        span, unit = one_graph.span(instances, graph), instances.unit(graph)
        is_removed = instances.marks.in_stabilizer[span]
        removed = set(np.flatnonzero(is_removed).tolist())
        for v in removed:
            expose(Solution(mates[span], covers[span], None), v)
        size, edges = one_graph.network_at(instances, graph)
        kept = [edge for edge in edges if edge[0] not in removed and edge[1] not in removed]
        shares = payoffs(Network(size, kept), mates[span].tolist(), to_integers(covers[span]))
        by_graph.append({v: unit * shares.get(v, 0) for v in range(size) if v not in removed})
    return Outcomes(mates, by_graph)


def solve_batch(instances: Instances) -> columns.Columns:
    mate, shares = outcomes(instances)
    positive = [{v: share for v, share in row.items() if share} for row in shares]
    return {
        "deals": columns.matchings(instances, mate),
        "payoffs": one_graph.vertex_values(instances, shares, one_graph.doubles),
        "balanced_cover": one_graph.vertex_values(instances, positive, one_graph.texts),
    }
