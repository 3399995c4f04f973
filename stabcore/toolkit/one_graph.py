"""One graph of a batch in Python's own numbers, for a search."""

import numpy as np

from stabcore.toolkit.network import Network
from stabcore.toolkit.scaled import Scaled


def network_at(scaled: Scaled, graph: int) -> Network:
    """The edges that the kernels see, with the same weights."""
    batch, (first, stop) = scaled.batch, scaled.batch.edge_start[graph : graph + 2]
    weights, scale = batch.weights, int(scaled.scale[graph])
    edges = first + np.flatnonzero(weights.coefficient[first:stop] > 0)
    digits, powers = weights.coefficient[edges].tolist(), weights.exponent[edges].tolist()
    if weights.long:
        digits = [weights[edge][0] for edge in edges.tolist()]
    factor = {power: 2 * 10 ** (power + scale) for power in set(powers)}
    whole = [number * factor[power] for number, power in zip(digits, powers, strict=True)]
    ends = batch.source[edges].tolist(), batch.target[edges].tolist()
    size = int(batch.vertex_start[graph + 1] - batch.vertex_start[graph])
    return Network(size, list(zip(*ends, whole, strict=True)))


def span(scaled: Scaled, graph: int) -> slice:
    """Where a graph's vertices are, in an array by vertex of the batch."""
    return slice(*scaled.batch.vertex_start[graph : graph + 2].tolist())
