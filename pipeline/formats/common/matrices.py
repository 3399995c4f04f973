"""From the entries of a matrix to edges: who its rows and columns are."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.formats.common.cells import are_whole, counts_from, is_numbering
from pipeline.formats.common.graph import without_edges
from pipeline.sources.source import Source
from stabcore.buffers import Array, arrow, flags
from stabcore.tables.arrays import Integers
from stabcore.tables.ids import repeated
from stabcore.tables.reading import shown

BIPARTITE = "bipartite"
_IF_BIPARTITE = "If rows and columns are different players, give --format bipartite."

Labels = Sequence[str]


@dataclass
class Matrix:
    """The entries that are not zero, each once."""

    shape: tuple[int, int]
    rows: Integers
    columns: Integers
    values: pa.Array
    row_labels: Labels | None = None
    column_labels: Labels | None = None

    @cached_property
    def is_symmetric(self) -> bool:
        by_row = np.lexsort((self.columns, self.rows))
        by_column = np.lexsort((self.rows, self.columns))
        return (
            self.shape[0] == self.shape[1]
            and np.array_equal(self.rows[by_row], self.columns[by_column])
            and np.array_equal(self.columns[by_row], self.rows[by_column])
            and self.values.take(arrow(by_row)).equals(self.values.take(arrow(by_column)))
        )

    @property
    def is_triangular(self) -> bool:
        return bool(np.all(self.rows <= self.columns) or np.all(self.rows >= self.columns))

    @property
    def has_constant_diagonal(self) -> bool:
        diagonal = self.values.filter(arrow(self.rows == self.columns))
        is_full = len(diagonal) == self.shape[0]
        return len(diagonal) == 0 or (is_full and diagonal[1:].equals(diagonal[:-1]))

    def transposed(self) -> "Matrix":
        return Matrix(
            shape=self.shape[::-1],
            rows=self.columns,
            columns=self.rows,
            values=self.values,
            row_labels=self.column_labels,
            column_labels=self.row_labels,
        )

    def where(self, is_kept: Array) -> "Matrix":
        values = self.values.filter(arrow(is_kept))
        return replace(self, rows=self.rows[is_kept], columns=self.columns[is_kept], values=values)


def without_gaps(source: Source, matrix: Matrix, is_gap: pa.Array) -> Matrix:
    """NaN is no edge. That is plain where it only blanks the diagonal or one half of a square."""
    if not is_gap.true_count:
        return matrix
    gaps = flags(is_gap)
    if matrix.shape[0] != matrix.shape[1] or not matrix.where(gaps).is_triangular:
        source.warn("entries that are NaN or NA were taken as no edge. Write 0 to confirm that.")
    return matrix.where(~gaps)


def matrix_edges(source: Source, graph_id: str, matrix: Matrix) -> pa.Table:
    if not len(matrix.values):
        return without_edges(source, graph_id)
    if _has_one_set_of_players(source, matrix):
        # `--duplicates sum` adds every entry, as it does where the two halves differ.
        if matrix.is_symmetric and source.options.duplicates != "sum":
            matrix = matrix.where(matrix.rows <= matrix.columns)
        row_names = column_names = _shared_labels(matrix)
        prefixes = ("", "")
    else:
        row_names, column_names = matrix.row_labels, matrix.column_labels
        prefixes = _prefixes(source, matrix)
    columns = {
        "graph_id": repeated(graph_id, len(matrix.values)),
        "source": _named(matrix.rows, row_names, prefixes[0]),
        "target": _named(matrix.columns, column_names, prefixes[1]),
    }
    return pa.table(columns if source.options.unweighted else columns | {"weight": matrix.values})


def have_same_labels(rows: Labels, columns: Labels) -> bool:
    """In the same order. R writes the columns for `1` and `a b` as `X1` and `a.b`."""

    def letters(label: str) -> str:
        return re.sub(r"\.0$|[\W_]", "", label.casefold())

    pairs = zip(map(letters, rows), map(letters, columns), strict=False)
    return len(rows) == len(columns) and all(column in (row, f"x{row}") for row, column in pairs)


def are_default_labels(labels: Labels | None) -> bool:
    """Those that pandas and R give to rows or columns without names."""
    return labels is None or is_numbering([label.lstrip("VX") for label in labels])


def _has_one_set_of_players(source: Source, matrix: Matrix) -> bool:
    """Whether row k and column k are the same vertex."""
    rows, columns = matrix.row_labels, matrix.column_labels
    if source.options.format == BIPARTITE or matrix.shape[0] != matrix.shape[1]:
        return False
    if rows and columns and not (are_default_labels(rows) or are_default_labels(columns)):
        if have_same_labels(rows, columns):
            return True
        is_adjacency = matrix.is_symmetric and not np.any(matrix.rows == matrix.columns)
        if is_adjacency and set(rows).isdisjoint(columns):
            source.warn(f"the matrix is symmetric, so its rows name its columns. {_IF_BIPARTITE}")
            return True
        differing = [pair for pair in zip(rows, columns, strict=True) if pair[0] != pair[1]]
        if set(rows) != set(columns) and 2 * len(differing) < len(rows):
            row, column = map(shown, differing[0])
            source.warn(
                f"the row {row} and the column {column} were read as two vertices. "
                "If they are one, spell them alike."
            )
        return False
    if rows and columns and list(rows) != list(columns):
        is_permuted = set(rows) == set(columns)
        is_pivoted = not set(rows).isdisjoint(columns) and not matrix.is_symmetric
        if is_permuted or is_pivoted:
            return False
    if not (matrix.is_symmetric or matrix.is_triangular or matrix.has_constant_diagonal):
        source.warn(f"the matrix is square, so it was read as one of adjacency. {_IF_BIPARTITE}")
    return True


def _shared_labels(matrix: Matrix) -> Labels | None:
    rows, columns = matrix.row_labels, matrix.column_labels
    if rows and columns and have_same_labels(rows, columns):
        return rows
    return rows if not are_default_labels(rows) else columns or rows


def _prefixes(source: Source, matrix: Matrix) -> tuple[str, str]:
    """What keeps the two sides apart. Labels that are on both sides name the same vertex, as in
    a pivot table of edges, unless they merely count."""
    rows, columns = matrix.row_labels, matrix.column_labels
    if rows and columns and set(rows).isdisjoint(columns):
        source.notice("the matrix is a bipartite graph, between its rows and its columns")
        return "", ""
    if rows and columns and source.options.format != BIPARTITE:
        both_count = any(counts_from(at, rows) and counts_from(at, columns) for at in (0, 1))
        if not both_count:
            if are_whole([*rows, *columns]) and set(rows) != set(columns):
                source.warn(f"a row and a column of one number are one vertex. {_IF_BIPARTITE}")
            return "", ""
    source.notice("the matrix is a bipartite graph; r starts its rows' names, and c its columns'")
    return "r", "c"


def _named(indices: Integers, labels: Labels | None, prefix: str) -> pa.Array:
    if labels is not None:
        return pa.array([prefix + label for label in labels], pa.string()).take(arrow(indices))
    numbers = arrow(indices).cast(pa.string())
    return pc.utf8_replace_slice(numbers, 0, 0, prefix) if prefix else numbers
