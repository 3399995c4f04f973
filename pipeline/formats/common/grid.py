"""The cells of a text table, looked at as a matrix with or without labels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, pairwise

from pipeline.formats.common.cells import (
    Cells,
    are_words,
    has_words,
    is_numbering,
    is_word,
    rough_value,
)
from pipeline.formats.common.dialect import Dialect, all_rows
from pipeline.formats.common.records import SPACES
from pipeline.formats.common.text import TextFile

TRUTHS = {"true": "1", "false": "0"}
_COMPARED = 40  # the leading rows and columns that are searched for symmetry


@dataclass(frozen=True)
class Grid:
    """The first rows of a table, with or without its first row and column taken for labels."""

    rows: list[Cells]
    first_cells: Cells  # of every row, if the table could be square; else of `rows`
    has_top: bool = False
    has_left: bool = False

    @classmethod
    def of(cls, file: TextFile, dialect: Dialect) -> "Grid":
        rows: list[Cells] = [*([dialect.names] if dialect.names else []), *dialect.sample]
        first_cells = [cells[0] for cells in rows]
        if not dialect.is_whole and len(rows[0]) + 2 >= len(rows):
            first_cells[bool(dialect.names) :] = [row.cells[0] for row in all_rows(file, dialect)]
        if len(rows[-1]) > 2 and all(cell.lower() in TRUTHS for cell in rows[-1][1:]):
            rows = [[TRUTHS.get(cell.lower(), cell) for cell in cells] for cells in rows]
            first_cells = [TRUTHS.get(cell.lower(), cell) for cell in first_cells]
        ends_with_separator = all(cells[-1] == "" for cells in rows)
        if ends_with_separator and (_is_labels(rows[0][1:-1]) or not has_empty_cells(rows)):
            rows = [cells[:-1] for cells in rows]
        if {len(cells) for cells in rows[1:]} == {len(rows[0]) + 1} and len(rows) > 2:
            rows[0], first_cells[0] = ["", *rows[0]], ""  # R gives the row labels no heading
        return cls(rows, first_cells)

    def labelled(self, top: bool, left: bool) -> "Grid":
        return replace(self, has_top=top, has_left=left)

    @property
    def top(self) -> Cells:
        return self.rows[0][self.has_left :]

    @property
    def left(self) -> Cells:
        return self.first_cells[self.has_top :]

    @cached_property
    def body(self) -> list[Cells]:
        """A row may leave out the empty cells at its end."""
        rows = (cells[self.has_left :] for cells in self.rows[self.has_top :])
        return [[*cells, *[""] * (self.width - len(cells))] for cells in rows]

    @cached_property
    def columns(self) -> list[Cells]:
        return list(zip(*self.body, strict=False))

    @property
    def height(self) -> int:
        return len(self.left)

    @cached_property
    def width(self) -> int:
        return max(map(len, self.rows)) - self.has_left

    @cached_property
    def is_numeric(self) -> bool:
        """A cell or two may be mistyped. That makes the graph invalid, and no edge list of it."""
        words = {cell for cells in self.body for cell in set(cells) if is_word(cell)}
        count = sum(cell in words for cells in self.body for cell in cells) if words else 0
        is_few = 16 * count <= len(self.body) * self.width and 4 * count <= len(self.body)
        return bool(self.body) and (count == 0 or (is_few and self.width > 3))

    # These are for a square, and look at its leading rows and columns.

    @cached_property
    def diagonal(self) -> set[float]:
        return {rough_value(cells[at]) for at, cells in enumerate(self.body[: self.width])}

    @cached_property
    def mirrored(self) -> list[tuple[float, float]]:
        pairs = combinations(range(min(len(self.body), self.width, _COMPARED)), 2)
        return [(rough_value(self.body[i][j]), rough_value(self.body[j][i])) for i, j in pairs]

    @property
    def is_hollow(self) -> bool:
        return self.diagonal == {0}

    @property
    def is_undirected(self) -> bool:
        return _is_nearly_symmetric(self.mirrored) or _is_one_sided(self.mirrored)


def _is_labels(cells: Cells) -> bool:
    return all(cells) and (are_words(cells) or is_numbering(cells))


def has_empty_cells(rows: Sequence[Cells]) -> bool:
    return not all(all(cells[:-1]) for cells in rows[1:]) or not all(rows[0][1:-1])


def with_empty_rows(file: TextFile, dialect: Dialect) -> Dialect:
    """Where zeros are left blank, so are whole rows. They count if they make the matrix square."""
    rows = dialect.sample
    may_lack_rows = dialect.separator != SPACES and 0 < len(rows) <= dialect.width
    if not may_lack_rows or not has_empty_cells(rows) or any(map(has_words, rows)):
        return dialect
    kept = replace(dialect, keeps_empty_rows=True, is_whole=True)
    full = list(all_rows(file, kept))
    has_numbered_header = dialect.names is None and _are_rising_ids(rows[0])
    is_square = len(full) - has_numbered_header == dialect.width
    return replace(kept, rows=full) if is_square else dialect


def _are_rising_ids(cells: Cells) -> bool:
    are_rising = all(a < b for a, b in pairwise(map(rough_value, cells)))
    return are_rising and all(map(str.isdigit, cells))


def has_blank_diagonal(grid: Grid) -> bool:
    return not any(cells[at] for at, cells in enumerate(grid.rows) if at < len(cells))


def is_triangle(grid: Grid) -> bool:
    """Each row has one cell more than the last, or each has one fewer, and the shortest has one."""
    widths = [len(cells) for cells in grid.rows]
    steps = {after - before for before, after in pairwise(widths)}
    has_tip = widths[0] in (1, grid.height)
    return len(widths) >= 3 and steps in ({1}, {-1}) and has_tip and grid.is_numeric


def has_diagonal(triangle: Grid) -> bool:
    at = -1 if len(triangle.rows[0]) == 1 else 0
    return {rough_value(cells[at]) for cells in triangle.rows} in ({0}, {1})


def _is_nearly_symmetric(mirrored: list[tuple[float, float]]) -> bool:
    agreeing = sum(math.isclose(*pair, rel_tol=0.02) for pair in mirrored)
    return agreeing >= 0.9 * len(mirrored)


def _is_one_sided(mirrored: list[tuple[float, float]]) -> bool:
    return not all(any(half) for half in zip(*mirrored, strict=True))
