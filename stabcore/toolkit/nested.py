"""Lists and tuples that a search made in Python, as a column of the shape that the catalog gives.

A vertex is its index in its graph, an exact value is a scaled integer, and a struct is a tuple.
"""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from stabcore.buffers import arrow, starts
from stabcore.catalog import CATALOG, Scalar, Shape
from stabcore.jit import Array, to_width
from stabcore.toolkit import columns
from stabcore.toolkit.scaled import Scaled


def certificate(
    scaled: Scaled, problem: str, column: str, by_graph: Mapping[int, Sequence[Any]]
) -> pa.Array:
    """A column of lists, which are empty for the graphs that are not given."""
    shape = CATALOG[problem].certificates[column]
    assert isinstance(shape, list)
    given = sorted(by_graph)
    graph = np.repeat(np.array(given, np.int64), [len(by_graph[g]) for g in given] or 0)
    items = _encoded(scaled, shape[0], [item for g in given for item in by_graph[g]], graph)
    return columns.lists(_starts_by_graph(scaled, graph), items)


def _encoded(scaled: Scaled, shape: Shape, values: list[Any], graph: Array) -> pa.Array:
    """`graph` says whose each value is."""
    if isinstance(shape, list):
        lengths = np.array([len(value) for value in values], np.int64)
        items = _encoded(scaled, shape[0], [*chain.from_iterable(values)], graph.repeat(lengths))
        return columns.lists(starts(lengths), items)
    if not isinstance(shape, Scalar):
        fields = {
            name: _encoded(scaled, field, [value[position] for value in values], graph)
            for position, (name, field) in enumerate(shape.items())
        }
        return columns.structs(**fields)
    if shape is Scalar.EXACT:
        numbers = to_width(values, scaled.width)
        return columns.exact_text(scaled, _starts_by_graph(scaled, graph), numbers)
    if shape is Scalar.FLAG:
        return arrow(np.array(values, bool))
    numbers = np.array(values, np.int64)
    if shape is Scalar.VERTEX:
        return scaled.batch.names_of(scaled.batch.vertex_start[graph] + numbers)
    return columns.optional_counts(numbers)


def _starts_by_graph(scaled: Scaled, graph: Array) -> Array:
    return starts(np.bincount(graph, minlength=len(scaled.batch)))
