"""One graph of a batch in Python's own numbers, and answers in such numbers as columns."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import pyarrow as pa

from stabcore.graphs.buffers import arrow, starts, strings
from stabcore.jit import Array
from stabcore.notation import fraction_text
from stabcore.toolkit import columns
from stabcore.toolkit.network import Network, Pair
from stabcore.toolkit.scaled import Scaled

Writer = Callable[[Iterable[Fraction]], pa.Array]


def network_at(scaled: Scaled, graph: int) -> Network:
    """The edges that the kernels see, with the same weights."""
    return network_of(scaled, graph, False, int(scaled.scale[graph]))


def network_of(scaled: Scaled, graph: int, also: Array | bool, scale: int) -> Network:
    """The positive edges and those that `also` marks, weighing 2 · 10**scale times as much."""
    batch, (first, stop) = scaled.batch, scaled.batch.edge_start[graph : graph + 2]
    weights = batch.weights
    edges = first + np.flatnonzero((weights.coefficient[first:stop] > 0) | also)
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


def vertex_values(
    scaled: Scaled, rows: Sequence[Mapping[int, Fraction]], write: Writer
) -> pa.Array:
    """For each graph, a list of struct<vertex, value>."""
    start, vertices = _in_batch(scaled, rows, ())
    values = write(value for row in rows for value in row.values())
    records = columns.structs(vertex=scaled.batch.names_of(vertices), value=values)
    return columns.lists(start, records)


def edge_values(
    scaled: Scaled, rows: Sequence[Mapping[Pair, Fraction]], field: str, write: Writer
) -> pa.Array:
    """For each graph, a list of struct<source, target, `field`>."""
    start, ends = _in_batch(scaled, rows, (2,))
    source, target = (scaled.batch.names_of(column) for column in ends)
    values = write(value for row in rows for value in row.values())
    return columns.lists(start, columns.structs(source=source, target=target, **{field: values}))


def doubles(values: Iterable[Fraction]) -> pa.Array:
    return arrow(np.array([_rounded(value) for value in values], np.float64))


def texts(values: Iterable[Fraction]) -> pa.Array:
    written = [fraction_text(value).encode() for value in values]
    return strings(starts([*map(len, written)]), np.frombuffer(b"".join(written), np.uint8))


def _rounded(value: Fraction) -> float:
    try:
        return value.numerator / value.denominator
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def _in_batch(
    scaled: Scaled, rows: Sequence[Mapping[Any, Fraction]], shape: tuple[int, ...]
) -> tuple[Array, Array]:
    """Where each row starts, and its keys as vertices of the batch."""
    lengths = np.array([len(row) for row in rows], np.int32)
    keys = np.array([key for row in rows for key in row], np.int32).reshape(-1, *shape)
    return starts(lengths), keys.T + np.repeat(scaled.batch.vertex_start[:-1], lengths)
