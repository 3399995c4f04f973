"""`--exact`: a search in each component whose stabilizer is not yet proved the cheapest."""

from collections.abc import Mapping
from time import monotonic
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from stabcore.buffers import starts
from stabcore.catalog import CATALOG
from stabcore.jit import Array, to_integers, to_width
from stabcore.kernels.graph import NONE, graph_at
from stabcore.problems.cheapest.bounds import bounds_of, layer_lists
from stabcore.problems.cheapest.cases import Case, Submarket
from stabcore.problems.cheapest.costs import Costed
from stabcore.problems.cheapest.search import CaseSearch, FinalCase
from stabcore.problems.cheapest.standing import Standing
from stabcore.problems.vertex.solve import solve_batch as vertex_columns
from stabcore.toolkit import columns, one_graph
from stabcore.toolkit.nested import certificate

# A graph's work is counted in edges of the component for each leaf, as the checker counts it.
MOST_WORK = 4_000_000
_WORK_PER_LEAF = 100  # beside its edges
_EDGES_WRITTEN_AT_ONCE = 100_000
_SECONDS_PER_EDGE = 3e-6  # about the most that a first look at a graph takes


class _Gap(NamedTuple):
    """A component that is worth a search."""

    vertices: Array  # in the batch
    cost: int | None  # None while S holds a protected vertex of it
    bound: int


def search_graph(market: Costed, share: Array, standing: Standing, graph: int) -> list[pa.Array]:
    """Improve a graph's standing. Returns its proofs, each as an array of one tree."""
    seconds, edge_start = market.instances.options.exact_seconds, market.instances.batch.edge_start
    if seconds < _SECONDS_PER_EDGE * (edge_start[graph + 1] - edge_start[graph]):
        return []
    deadline = monotonic() + seconds
    gaps, trees, work_left = _gaps(market, share, standing, graph), [], MOST_WORK
    [bound] = to_integers(standing.lower_bound[graph : graph + 1])
    for gap in gaps:
        if monotonic() >= deadline:
            break
        submarket = Submarket(market, graph, gap.vertices)
        work_per_leaf = submarket.edges + _WORK_PER_LEAF
        most_leaves = (work_left if gap is gaps[-1] else work_left // 2) // work_per_leaf
        if most_leaves < 2:
            continue
        search = CaseSearch(submarket, gap.cost)
        proof = search.run(most_leaves, deadline)
        work_left -= search.leaves * work_per_leaf
        if proof.bound is None:
            standing.is_infeasible[graph] = True
            return [_tree(submarket, proof.leaves)]
        if search.best is not None:
            _adopt(submarket, search.best, proof.bound, standing)
        if proof.bound > gap.bound:
            bound += proof.bound - gap.bound
            trees.append(_tree(submarket, proof.leaves))
    standing.lower_bound[graph : graph + 1] = to_width([bound], market.instances.width)
    return trees


def tree_lists(market: Costed, trees: Mapping[int, list[pa.Array]]) -> pa.Array:
    """For each graph, a list of struct<component, leaves>."""
    each = [tree for own in trees.values() for tree in own]
    if not each:
        return certificate(market.instances, "cheapest", "cheapest_proof", {})
    lengths = np.zeros(len(market.instances.batch), np.int32)
    lengths[list(trees)] = [len(own) for own in trees.values()]
    return columns.lists(starts(lengths), pa.concat_arrays(each))


def _gaps(market: Costed, share: Array, standing: Standing, graph: int) -> list[_Gap]:
    """Those without a stabilizer come first, since they decide feasibility; then the smallest."""
    gaps = []
    for vertices in _components(market, graph, standing.is_removed):
        removed = vertices[standing.is_removed[vertices]]
        cost, bound = sum(to_integers(market.cost[removed])), sum(to_integers(share[vertices]))
        if market.is_protected[removed].any():
            gaps.append(_Gap(vertices, None, bound))
        elif cost > bound:
            gaps.append(_Gap(vertices, cost, bound))
    return sorted(gaps, key=lambda gap: (gap.cost is not None, len(gap.vertices)))


def _components(market: Costed, graph: int, is_seed: Array) -> list[Array]:
    """The vertices of each component of the graph that holds a seed."""
    import igraph

    span = one_graph.span(market.instances, graph)
    first_arc, head, _ = graph_at(market.instances.graphs, graph)
    tail = np.repeat(np.arange(len(first_arc) - 1), np.diff(first_arc))
    ends = np.column_stack([tail, head[first_arc[0] : first_arc[-1]]])
    whole = igraph.Graph(len(first_arc) - 1, ends[ends[:, 0] < ends[:, 1]])
    label = np.array(whole.connected_components().membership)
    order, start = span.start + np.argsort(label, kind="stable"), starts(np.bincount(label))
    return [order[start[index] : start[index + 1]] for index in np.unique(label[is_seed[span]])]


def _adopt(submarket: Submarket, best: Case, bound: int, standing: Standing) -> None:
    """Exchanges may still better an unproved stabilizer, or put back a player who costs nothing."""
    vertices, whole = submarket.vertices, submarket.market.instances
    own = submarket.exchanged(best, bound)
    partner, in_graph = own.outcomes.partner, vertices - whole.graphs.vertex_start[submarket.graph]
    standing.is_removed[vertices] = own.is_removed
    standing.outcomes.partner[vertices] = np.where(partner == NONE, NONE, in_graph[partner])
    standing.outcomes.cover[vertices] = own.outcomes.cover


def _tree(submarket: Submarket, leaves: list[FinalCase]) -> pa.Array:
    at_once = 1 + _EDGES_WRITTEN_AT_ONCE // submarket.edges
    pieces = [
        _leaf_records(submarket, leaves[first : first + at_once])
        for first in range(0, len(leaves), at_once)
    ]
    return columns.structs(
        component=submarket.market.instances.batch.names_of(submarket.vertices[:1]),
        leaves=columns.lists(starts([len(leaves)]), pa.concat_arrays(pieces)),
    )


def _leaf_records(submarket: Submarket, leaves: list[FinalCase]) -> pa.Array:
    """The search keeps no certificates, so its leaves are solved again, with the same outcome."""
    market = submarket.in_cases([leaf.case for leaf in leaves])
    fractional = vertex_columns(market.instances)
    removes = submarket.vertices[[v for leaf in leaves for v in leaf.removes]]
    names = submarket.market.instances.batch.names_of(removes)
    return columns.structs(
        removes=columns.lists(starts([len(leaf.removes) for leaf in leaves]), names),
        **{column: fractional[column] for column in CATALOG["vertex"].certificates},
        layers=layer_lists(market, bounds_of(market).layers),
    )
