"""Decimal weights become even integers: 2 · weight · 10**scale, with a scale for each graph."""

from typing import NamedTuple

from stabcore.jit import Array, kernel
from stabcore.kernels.graph import Graphs


class Edges(NamedTuple):
    """A `Batch` as kernels take it."""

    start: Array
    source: Array
    target: Array
    coefficient: Array
    exponent: Array


@kernel
def measure(
    start: Array,
    coefficient: Array,
    exponent: Array,
    power_of_ten: Array,
    scale: Array,
    magnitude: Array,
) -> None:
    """Find a scale that makes each graph's positive weights multiples of 10, and a power of ten
    above them all. The spare factor makes the fractional cover even, as `blossom_search` needs."""
    for graph in range(len(scale)):
        least = top = 0
        is_first = True
        for edge in range(start[graph], start[graph + 1]):
            digits, power = coefficient[edge], exponent[edge]
            if digits > 0:
                if is_first:
                    least, top, is_first = power, power, False
                least, top = min(least, power), max(top, power)
                while top - power < len(power_of_ten) and digits >= power_of_ten[top - power]:
                    top += 1
        scale[graph], magnitude[graph] = 1 - least, top


@kernel
def link(
    edges: Edges, scale: Array, twice_power_of_ten: Array, graphs: Graphs, free: Array
) -> None:
    """Fill the adjacency arrays. Edges are sorted, so each vertex gets its arcs in order."""
    arcs = 0
    for graph in range(len(scale)):
        first = graphs.vertex_start[graph]
        vertices = graphs.vertex_start[graph + 1] - first
        for v in range(vertices):
            free[v] = 0
        for edge in range(edges.start[graph], edges.start[graph + 1]):
            if edges.coefficient[edge] > 0:
                free[edges.source[edge]] += 1
                free[edges.target[edge]] += 1
        for v in range(vertices):
            degree = free[v]
            graphs.first_arc[first + v] = free[v] = arcs
            arcs += degree
        for edge in range(edges.start[graph], edges.start[graph + 1]):
            if edges.coefficient[edge] > 0:
                u, v = edges.source[edge], edges.target[edge]
                factor = twice_power_of_ten[edges.exponent[edge] + scale[graph]]
                forward, backward = free[u], free[v]
                graphs.head[forward], graphs.head[backward] = v, u
                graphs.weight[forward] = graphs.weight[backward] = factor * edges.coefficient[edge]
                free[u], free[v] = forward + 1, backward + 1
    graphs.first_arc[len(graphs.first_arc) - 1] = arcs
