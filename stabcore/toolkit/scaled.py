"""Choosing a number width for each graph, and scaling its weights to that width."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np

from stabcore.graphs.batch import Batch
from stabcore.graphs.decimals import Decimals
from stabcore.jit import WIDTH_DIGITS, Array, Width, indices, to_width, width_for
from stabcore.kernels.graph import Graph, Graphs, find_arc, most_vertices
from stabcore.kernels.scaling import Edges, link, measure

# No kernel adds more than max(n, LEAST_TERMS) numbers, each at most the heaviest weight.
LEAST_TERMS = 8
DOUBLE_DIGITS = 15  # the most that a double always holds
_POWERS_OF_TEN = 10 ** np.arange(WIDTH_DIGITS[0] + 1, dtype=np.int64)


@dataclass(frozen=True)
class Scaled:
    """Graphs whose weights, times 2 · 10**scale, are even integers of one width."""

    batch: Batch
    graphs: Graphs
    scale: Array  # by graph
    digits: int  # of the largest number that can arise

    @property
    def width(self) -> Width:
        return self.graphs.weight.dtype

    def unit(self, graph: int) -> Fraction:
        """What the scaled number 1 stands for in a graph."""
        return Fraction(10) ** -int(self.scale[graph]) / 2

    def spread(self, by_graph: Array) -> Array:
        """By vertex: its graph's entry."""
        return np.repeat(by_graph, np.diff(self.graphs.vertex_start))

    def tails(self) -> Array:
        """By arc: the vertex that it leaves, which counts within its graph as a head does."""
        first = self.spread(self.graphs.vertex_start[:-1])
        within_graph = np.arange(len(first), dtype=np.int32) - first
        return np.repeat(within_graph, np.diff(self.graphs.first_arc))

    def between(self, first: int, stop: int) -> "Scaled":
        """The graphs from `first` up to `stop`, at the same width. Their arcs are not copied."""
        batch, whole = self.batch.select(np.arange(first, stop)), self.graphs
        first_arc = whole.first_arc[whole.vertex_start[first] : whole.vertex_start[stop] + 1]
        arcs = slice(first_arc[0], first_arc[-1])
        graphs = Graphs(
            batch.vertex_start, first_arc - first_arc[0], whole.head[arcs], whole.weight[arcs]
        )
        return Scaled(batch, graphs, self.scale[first:stop], self.digits)


def by_width(
    batch: Batch, apart_if_double: bool = False, spare_digits: Array | int = 0
) -> Iterator[tuple[Array, Scaled]]:
    """Split a batch into groups of one width: the indices of a group's graphs, and the group.

    A graph gets the narrowest width that has room for its largest sum, and for `spare_digits` more.
    """
    scale, digits = measure_runs(batch.edge_start, batch.weights, np.diff(batch.vertex_start))
    digits += spare_digits
    limits = [DOUBLE_DIGITS] * apart_if_double + [*WIDTH_DIGITS]
    tier = np.searchsorted(limits, digits)
    for number in np.flatnonzero(np.bincount(tier)):
        chosen = np.flatnonzero(tier == number)
        yield chosen, _scale(batch.select(chosen), scale[chosen], int(digits[chosen].max()))


def measure_runs(start: Array, numbers: Decimals, terms: Array) -> tuple[Array, Array]:
    """For each run of numbers, its scale, and the digits of a sum of so many scaled terms."""
    scale, magnitude = np.empty((2, len(terms)), np.int64)
    measure(start, numbers.coefficient, numbers.exponent, _POWERS_OF_TEN, scale, magnitude)
    for _, run, coefficient, exponent in _long_numbers(start, numbers):
        magnitude[run] = max(magnitude[run], len(str(coefficient)) + exponent)
    twice_terms = 2 * np.maximum(terms, LEAST_TERMS)
    return scale, magnitude + scale + np.searchsorted(_POWERS_OF_TEN, twice_terms)


def _edges(batch: Batch) -> Edges:
    return Edges(
        start=batch.edge_start,
        source=batch.source,
        target=batch.target,
        coefficient=batch.weights.coefficient,
        exponent=batch.weights.exponent,
    )


def _long_numbers(start: Array, numbers: Decimals) -> Iterator[tuple[int, int, int, int]]:
    """Index, run, coefficient and exponent of the positive numbers that kernels see only as 1."""
    places = [at for at, coefficient in numbers.long.items() if coefficient > 0]
    runs = np.searchsorted(start, places, "right") - 1
    for at, run in zip(places, runs.tolist(), strict=True):
        yield at, run, *numbers[at]


@cache
def twice_powers_of_ten(digits: int, width: Width) -> Array:
    return to_width((2 * 10**power for power in range(digits)), width)


def _scale(batch: Batch, scale: Array, digits: int) -> Scaled:
    width, arcs = width_for(10**digits), 2 * int(np.count_nonzero(batch.weights.coefficient > 0))
    graphs = Graphs(
        batch.vertex_start, indices(len(batch.rank) + 1), indices(arcs), np.empty(arcs, width)
    )
    factors = twice_powers_of_ten(digits, width)
    link(_edges(batch), scale, factors, graphs, indices(most_vertices(graphs)))
    for edge, index, coefficient, exponent in _long_numbers(batch.edge_start, batch.weights):
        graph = Graph(graphs.first_arc[batch.vertex_start[index] :], graphs.head, graphs.weight)
        u, v = batch.source[edge], batch.target[edge]
        weight = to_width([2 * coefficient * 10 ** (exponent + int(scale[index]))], width)
        graphs.weight[[find_arc(graph, u, v), find_arc(graph, v, u)]] = weight
    return Scaled(batch, graphs, scale, digits)
