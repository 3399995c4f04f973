"""A matrix in text: square, triangular or rectangular, with or without labels."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.formats.common.cells import (
    Cells,
    are_distinct,
    are_whole,
    counts_from,
    has_fractions,
    rough_value,
)
from pipeline.formats.common.dialect import Dialect, all_rows, find_dialect, is_glued
from pipeline.formats.common.grid import (
    TRUTHS,
    Grid,
    has_blank_diagonal,
    has_diagonal,
    is_triangle,
    with_empty_rows,
)
from pipeline.formats.common.matrices import Matrix, matrix_edges, without_gaps
from pipeline.formats.common.matrix_odds import Odds, weigh_matrix
from pipeline.formats.common.numbers import is_number, is_zero
from pipeline.formats.common.records import SPACES
from pipeline.formats.common.sizes import without_sizes
from pipeline.formats.common.text import TextFile
from pipeline.sources.source import Source
from stabcore.tables.reading import shown
from stabcore.tables.roles import name_by_file
from stabcore.totals.words import counted

_GAP = r"(?i)^(na|n/a|#n/a|[+-]?nan|null|none)$"
_TOTAL = re.compile(r"(grand |row |column )?(totals?|sum)|all", re.IGNORECASE)
_BLANKS = ("", "-", ".")
_TOO_LONG_FOR_CHANCE = 5
_NUMBERS_AS_LABELS = (
    "numbers in the first row or column were taken for labels. "
    "Give --no-header if the matrix has none."
)


def read(file: TextFile) -> Iterator[pa.Table]:
    """For `--format`. Otherwise the reader of tables decides, and calls `read_grid`."""
    dialect = find_dialect(file)
    if dialect is not None and dialect.sample:
        dialect = with_empty_rows(file, without_sizes(file, dialect))
        yield read_grid(file, dialect, weigh(file, dialect, Grid.of(file, dialect))[1])


def weigh(file: TextFile, dialect: Dialect, grid: Grid) -> tuple[Odds, Grid]:
    """As `weigh_matrix`, with what the header and the options say."""
    if dialect.names_both_axes:
        return Odds.SETTLED, grid.labelled(top=True, left=True)
    return weigh_matrix(grid, header=True if dialect.names else file.source.options.header)


def read_grid(file: TextFile, dialect: Dialect, grid: Grid) -> pa.Table:
    source = file.source
    source.points_may_group = dialect.separator == ";"
    _refuse_rows_as_comments(file, dialect)
    matrix = _triangle(file, dialect, grid) if is_triangle(grid) else _full(file, dialect, grid)
    if not all(are_distinct(labels or ()) for labels in (matrix.row_labels, matrix.column_labels)):
        raise source.error("two rows, or two columns, of the matrix have the same label.")
    if source.options.header is None and not dialect.names_both_axes:
        _warn_of_numbers_as_labels(file, grid)
    sides = {"first row": grid.has_top, "first column": grid.has_left}
    labelled = " and ".join(side for side, has_labels in sides.items() if has_labels)
    source.notice(f"read as a matrix, {f'labelled by its {labelled}' if labelled else 'from 0'}")
    matrix = without_gaps(source, matrix, pc.match_substring_regex(matrix.values, _GAP))
    return matrix_edges(source, name_by_file(source), _without_totals(source, matrix))


def _refuse_rows_as_comments(file: TextFile, dialect: Dialect) -> None:
    for row in dialect.rows:
        is_like_a_row = len(row.cells) == dialect.width and all(map(is_number, row.cells[1:]))
        if file.source.options.comments is None and is_like_a_row and is_glued(row):
            raise file.error(
                row.line, "this may be a comment or a row. Give --comments or --no-comments."
            )


def _without_totals(source: Source, matrix: Matrix) -> Matrix:
    """A last row or column is a margin if it is called so, and holds the sums of the others."""
    for _ in range(2):
        *others, last = matrix.row_labels or [""]
        if others and _TOTAL.fullmatch(last):
            values = np.array([rough_value(cell) for cell in matrix.values.to_pylist()])
            is_last = matrix.rows == len(others)
            sums, stated = (
                np.bincount(matrix.columns[rows], values[rows], matrix.shape[1])
                for rows in (~is_last, is_last)
            )
            if np.allclose(sums, stated, rtol=0.01):
                source.notice(f"the totals under {shown(last)} are left out")
                shape = (len(others), matrix.shape[1])
                matrix = replace(matrix.where(~is_last), shape=shape, row_labels=others)
            else:
                source.warn(f"{shown(last)} was read as a vertex. Remove it if it holds totals.")
        matrix = matrix.transposed()
    return matrix


def _warn_of_numbers_as_labels(file: TextFile, grid: Grid) -> None:
    if grid.width < 2:
        return
    if grid.rows[0][0] == "":
        is_unsorted = are_whole(grid.top) and list(grid.top) != sorted(grid.top, key=rough_value)
        if grid.has_top and is_unsorted and has_blank_diagonal(grid):
            file.source.warn(_NUMBERS_AS_LABELS)
    elif not (grid.has_top or grid.has_left):
        top, left = ([rough_value(cell) for cell in side[1:]] for side in (grid.top, grid.left))
        is_framed = len(top) > 2 and top == left == sorted(set(top)) and are_whole(grid.top[1:])
        is_headed = grid.height != grid.width and counts_from(0, grid.top)
        if is_framed or is_headed:
            file.source.warn(
                "the first row holds rising whole numbers, but was read as a row of the matrix. "
                "Give --header if it holds labels, or --no-header."
            )
    elif grid.height != grid.width and not any(map(has_fractions, grid.body)):
        labels = [*[grid.top] * grid.has_top, *[grid.left] * grid.has_left]
        if any(are_whole(side) and len(side) < _TOO_LONG_FOR_CHANCE for side in labels):
            file.source.warn(_NUMBERS_AS_LABELS)


class _Entries:
    """Gathers the cells that are not zero, row by row."""

    def __init__(self) -> None:
        self.height = 0
        self._rows, self._columns = array("q"), array("q")
        self._values = [pa.array([], pa.string())]

    def add_row(self, cells: Cells, first_column: int = 0) -> None:
        kept = [at for at, cell in enumerate(cells) if _is_entry(cell)]
        self._rows.extend([self.height] * len(kept))
        self._columns.extend(first_column + at for at in kept)
        self._values.append(pa.array([_number(cells[at]) for at in kept], pa.string()))
        self.height += 1

    def matrix(self, shape: tuple[int, int]) -> Matrix:
        rows, columns = (np.array(indices, np.int64) for indices in (self._rows, self._columns))
        return Matrix(shape, rows, columns, pa.concat_arrays(self._values))


@lru_cache(maxsize=1 << 10)
def _is_entry(cell: str) -> bool:
    return cell not in _BLANKS and not is_zero(_number(cell))


def _number(cell: str) -> str:
    return TRUTHS.get(cell.lower(), cell)


def _full(file: TextFile, dialect: Dialect, grid: Grid) -> Matrix:
    """Under labels, a row may stop at the diagonal. Any other that is short has lost cells."""
    entries, labels = _Entries(), []
    rows = all_rows(file, dialect)
    if grid.has_top and dialect.names is None:
        next(rows)
    width = len(grid.top) if grid.has_top else grid.width
    is_lower_half = grid.has_top and len(grid.rows) > 2 and len(grid.rows[1]) <= 1 + grid.has_left
    for line, row, _ in rows:
        cells = row[grid.has_left :]
        least = entries.height if is_lower_half else width
        if len(cells) < least or any(cells[width:]):
            hint = " Write 0 for an empty cell." if dialect.separator == SPACES else ""
            raise file.error(
                line, f"{counted(len(cells), 'number')} where the matrix has {width}.{hint}"
            )
        labels.append(row[0])
        entries.add_row(cells)
    matrix = entries.matrix((entries.height, width))
    matrix.row_labels = labels if grid.has_left else None
    matrix.column_labels = grid.top if grid.has_top else None
    _refuse_cut_square(file, grid, entries.height)
    return matrix


def _refuse_cut_square(file: TextFile, grid: Grid, height: int) -> None:
    """A square that has lost or gained rows would pass for a bipartite graph."""
    is_off = 2 < height < grid.width or (2 < grid.width < height and not grid.has_left)
    has_totals = grid.has_top and _TOTAL.fullmatch(grid.top[-1])
    if not is_off or has_totals or file.source.options.format or not grid.is_hollow:
        return
    if any(map(any, grid.mirrored)) and all(above == below for above, below in grid.mirrored):
        raise file.source.error(
            f"it starts as a symmetric matrix of {grid.width:,} rows, but has {height:,}. "
            "If it is whole, give --format matrix."
        )


def _triangle(file: TextFile, dialect: Dialect, grid: Grid) -> Matrix:
    """One half of a square, in rows of growing or shrinking length."""
    is_lower, with_diagonal = len(grid.rows[0]) == 1, has_diagonal(grid)
    diagonal = {cells[-1 if is_lower else 0] for cells in grid.rows}
    if not (with_diagonal and all(map(is_zero, diagonal))):
        file.source.warn(
            f"the triangle was taken to {'hold' if with_diagonal else 'lack'} the diagonal. "
            "Save the whole square to be sure."
        )
    entries = _Entries()
    if is_lower and not with_diagonal:
        entries.add_row([])
    for number, (line, cells, _) in enumerate(all_rows(file, dialect)):
        if len(cells) != (number + 1 if is_lower else len(grid.rows[0]) - number):
            raise file.error(line, f"{counted(len(cells), 'number')} break the triangle.")
        entries.add_row(cells, 0 if is_lower else number + (not with_diagonal))
    size = entries.height + (not is_lower and not with_diagonal)
    return entries.matrix((size, size))
