"""The column `edge_proof`, from the arrays that the search wrote."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa

from stabcore.buffers import arrow, starts
from stabcore.jit import Array
from stabcore.kernels.graph import NONE
from stabcore.problems.edge.steps import COUNTED, DENSE, Steps
from stabcore.toolkit import columns
from stabcore.toolkit.nested import certificate
from stabcore.toolkit.scaled import Scaled


def proof_column(scaled: Scaled, by_graph: Mapping[int, Sequence[Steps]]) -> pa.Array:
    """A graph's proof is those of its parts, one after the other. Graphs come in their order."""
    proofs = [proof for own in by_graph.values() for proof in own]
    if not proofs:
        return certificate(scaled, "edge", "edge_proof", {})
    steps = Steps(*map(np.concatenate, zip(*proofs, strict=True)))  # the starts are not usable
    row_start = starts(np.concatenate([np.diff(proof.row_start) for proof in proofs]))
    edge_start = starts(np.concatenate([np.diff(proof.edge_start) for proof in proofs]))
    graph_of_proof = [graph for graph, own in by_graph.items() for _ in own]
    graph = np.repeat(graph_of_proof, steps.size)  # by step
    step_start = np.searchsorted(graph, np.arange(len(scaled.batch) + 1))
    # A parent counts within its part's proof, and in the column within its graph's.
    shift = np.repeat(starts(steps.size)[:-1], steps.size) - step_start[graph]
    parent = np.where(steps.parent == NONE, NONE, steps.parent + shift)

    first_vertex, names_of = scaled.batch.vertex_start[graph], scaled.batch.names_of
    by_row = np.repeat(first_vertex, np.diff(row_start))
    rows = columns.structs(
        vertex=names_of(by_row + steps.vertex),
        guard=names_of(by_row + steps.guard),
        group=columns.optional_counts(steps.group),
        floor=columns.exact_text(scaled, row_start[step_start], steps.floor),
    )
    source = np.searchsorted(scaled.graphs.first_arc, steps.edge, "right") - 1
    target = np.repeat(first_vertex, np.diff(edge_start)) + scaled.graphs.head[steps.edge]

    def edges(chosen: Array, **fields: pa.Array) -> pa.Array:
        start = np.searchsorted(chosen, edge_start)
        return columns.edge_lists(scaled, start, source[chosen], target[chosen], **fields)

    branches = np.flatnonzero(steps.role != DENSE)
    records = columns.structs(
        parent=columns.optional_counts(parent),
        branch=columns.optional_counts(steps.position),
        rows=columns.lists(row_start, rows),
        dense=edges(np.flatnonzero(steps.role == DENSE)),
        branches=edges(branches, counted=arrow(steps.role[branches] == COUNTED)),
    )
    return columns.lists(step_start, records)
