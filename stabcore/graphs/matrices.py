"""Adjacency matrices, dense or sparse. A zero is no edge, and vertices are numbered from 0."""

import warnings
from collections.abc import Hashable, Sequence
from numbers import Number
from typing import Any

import numpy as np

from stabcore.buffers import Array
from stabcore.errors import InvalidGraphError
from stabcore.graphs.structure import Default, GivenGraph, Weights

_EDGE_WIDTHS = (2, 3)
_SAY_WHICH = (
    "pass scipy.sparse.coo_array(a) if it is an adjacency matrix, "
    "or list(map(tuple, a)) if its rows are edges"
)


def is_matrix(graph: Any) -> bool:
    """Whether it is to be read, or refused, as a matrix. Rows that are tuples are edges."""
    if hasattr(type(graph), "tocoo"):
        return True
    if hasattr(graph, "iloc") and graph.ndim == 2:  # pandas, with the same labels on both sides
        return len(graph) == len(graph.columns) > 0 and set(graph.index) == set(graph.columns)
    if isinstance(graph, np.ndarray):
        return graph.dtype.kind in "biufc" or (graph.ndim == 2 and _are_numbers(graph))
    if not isinstance(graph, list | tuple) or not graph:
        return False
    is_square = all(isinstance(row, list | np.ndarray) and len(row) == len(graph) for row in graph)
    if not is_square or not _are_numbers(graph):
        return False
    cells = np.array(graph, object)
    return len(graph) not in _EDGE_WIDTHS or _is_symmetric(cells) or not cells.diagonal().any()


def structure_of_matrix(matrix: Any, weights: Weights) -> GivenGraph:
    if weights is not None and weights is not Default.WEIGHTS:
        raise InvalidGraphError("a matrix holds its own weights; only weights=None changes them")
    labels: Sequence[Hashable] | None = None
    if hasattr(matrix, "iloc"):
        labels, matrix = matrix.index.tolist(), _cells_of_frame(matrix)
    if hasattr(matrix, "tocoo"):
        _require_square(matrix.shape)
        entries = matrix.tocoo(copy=True)
        entries.sum_duplicates()  # as SciPy means them
        kept = entries.data != 0
        rows, columns, values = entries.row[kept], entries.col[kept], entries.data[kept]
    else:
        is_array = isinstance(matrix, np.ndarray)
        matrix = np.asarray(np.ma.filled(matrix, 0)) if is_array else np.array(matrix, object)
        _require_square(matrix.shape)
        if labels is None or labels == list(range(len(labels))):
            _rule_out_edges(matrix)
        rows, columns = np.nonzero(matrix != 0)
        values = matrix[rows, columns]
    ends = np.stack([rows, columns], axis=1).astype(np.int32).ravel()
    values = values.astype(np.int8) if values.dtype == bool else values
    remedy = "make the matrix symmetric first, for example with the larger of it and its transpose"
    return GivenGraph(labels or range(matrix.shape[0]), ends, ["weight"], lambda _: values, remedy)


def _cells_of_frame(frame: Any) -> Array:
    """Columns of different types are not given a common one, which could round them."""
    if len(set(frame.index)) < len(frame):
        raise InvalidGraphError("two rows of the matrix have one label")
    columns = [np.asarray(frame[label]) for label in frame.index]
    if len({column.dtype for column in columns}) == 1 and columns[0].dtype != object:
        return np.stack(columns, axis=1)
    if not _are_numbers(columns):
        raise InvalidGraphError("a cell of the matrix is no number; write 0 where there is no edge")
    return np.array([list(column) for column in columns], object).T


def _require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InvalidGraphError(
            f"an adjacency matrix is square, and this array has the shape {shape}; "
            "if its rows are edges, pass list(map(tuple, a))"
        )


def _rule_out_edges(cells: Array) -> None:
    """Two or three rows of as many numbers could also be edges, if their ends are whole."""
    size = len(cells)
    if size not in _EDGE_WIDTHS or cells.dtype.kind in "bc" or not cells.any():
        return
    if not all(float(end).is_integer() for end in cells[:, :2].flat):
        return
    if cells.diagonal().any() or not _is_symmetric(cells):
        raise InvalidGraphError(f"this {size} × {size} array can be read in two ways; {_SAY_WHICH}")
    # As edges, its first two rows are one pair. That is an error unless their weights agree.
    if size == 2 or cells[0, 2] == cells[1, 2]:
        message = f"this {size} × {size} array is read as a matrix; to say so, {_SAY_WHICH}"
        warnings.warn(message, stacklevel=6)


def _is_symmetric(cells: Array) -> bool:
    return bool((cells == cells.T).all())


def _are_numbers(rows: Any) -> bool:
    return all(isinstance(cell, Number | np.bool_) for row in rows for cell in row)
