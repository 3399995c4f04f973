"""Whether a table of text is a matrix, and which of its cells are labels."""

from collections.abc import Iterator
from enum import IntEnum

from pipeline.formats.common.cells import (
    Cells,
    are_distinct,
    are_whole,
    are_words,
    dwarfs,
    has_fractions,
    has_words,
    idle_share,
    is_ascending,
    is_numbering,
    is_path,
    is_word,
    overlap,
    rough_value,
)
from pipeline.formats.common.grid import Grid, has_blank_diagonal, has_diagonal, is_triangle
from pipeline.formats.common.header import is_header_word
from pipeline.formats.common.matrices import have_same_labels

_WIDEST_EDGE_LIST = 7  # of those that are as wide as they are long


class Odds(IntEnum):
    """How likely a reading is, beside that as an edge list."""

    NONE = 0
    REMOTE = 1
    CLOSE = 2
    SETTLED = 3


def weigh_matrix(grid: Grid, header: bool | None) -> tuple[Odds, Grid]:
    """How likely the table is a matrix, and where the labels would then be.

    `header` says whether the first row is known to hold labels, or known not to.
    """
    if header is not False and has_labels_on_both_sides(grid):
        return Odds.SETTLED, grid.labelled(top=True, left=True)
    if is_triangle(grid):
        return (Odds.SETTLED if has_diagonal(grid) else Odds.CLOSE), grid
    plain = _with_plain_labels(grid, header)
    if not plain.is_numeric:
        return Odds.NONE, plain
    for labelled in _with_numbers_for_labels(plain, header):
        if odds := _as_square(labelled):
            return odds, labelled
    numbered = _with_row_and_column_numbers(plain, header)
    return _as_rectangle(numbered), numbered


def has_labels_on_both_sides(grid: Grid) -> bool:
    """The first row and the first column name the same vertices, or most of them."""
    grid = grid.labelled(top=True, left=True)
    top, left = grid.top, grid.left
    if len(top) < 2 or not are_distinct(top) or not are_distinct(left) or _has_blank_zeros(grid):
        return False
    is_shared = overlap(top, left) >= 1 / 3 or have_same_labels(left, top)
    if not is_shared or is_numbering(top):
        return False
    corner = grid.rows[0][0]
    is_unlike_an_edge = corner == "" or are_words(top) or (is_word(corner) and len(top) >= 4)
    return grid.is_numeric and is_unlike_an_edge


def _has_blank_zeros(grid: Grid) -> bool:
    """The corner is blank because the diagonal is, and beside it are weights and no labels."""
    beside = grid.rows[0][1:]
    could_be_labels = has_words(beside) or all(map(str.isdigit, beside))
    return not could_be_labels and has_blank_diagonal(grid)


def _with_plain_labels(grid: Grid, header: bool | None) -> Grid:
    """Words are labels, and so are a row and a column that meet in a corner without a number."""
    (corner, *beside), below = grid.rows[0], grid.first_cells[1:]
    has_corner = corner == "" or (is_word(corner) and not has_words([*beside, *below]))
    could_be_labels = all(beside) and all(below) and are_distinct(beside) and are_distinct(below)
    could_be_labels = could_be_labels and not has_fractions([*beside, *below])
    if header is not False and has_corner and could_be_labels and not _has_blank_zeros(grid):
        return grid.labelled(top=True, left=True)
    has_row_names = 4 * sum(map(is_word, below)) > len(below)
    return grid.labelled(top=bool(header) or are_words(beside), left=has_row_names)


def _with_numbers_for_labels(grid: Grid, header: bool | None) -> Iterator[Grid]:
    """The grid, and what makes it square: a further row or column that holds labels."""
    yield grid
    if grid.height == grid.width + 1 and not grid.has_top and header is None:
        trimmed = grid.labelled(top=True, left=grid.has_left)
        labels = trimmed.top
    elif grid.width == grid.height + 1 and not grid.has_left:
        trimmed = grid.labelled(top=grid.has_top, left=True)
        labels = trimmed.left
    else:
        return
    could_be_ids = are_distinct(labels) and are_whole(labels) and len(labels) > 2
    if is_numbering(labels) or (could_be_ids and trimmed.is_undirected and trimmed.is_hollow):
        yield trimmed


def _with_row_and_column_numbers(grid: Grid, header: bool | None) -> Grid:
    if header is None and grid.height > 1 and is_numbering(grid.top) and grid.width >= 3:
        grid = grid.labelled(top=True, left=grid.has_left)
    if header is not False and is_numbering(grid.left) and grid.height >= 3:
        grid = grid.labelled(top=grid.has_top, left=True)
    return grid


def _as_square(grid: Grid) -> Odds:
    """The larger the square, the less it takes. Three edges with weights make one, too."""
    size = grid.width
    if grid.height != size or size < 2:
        return Odds.NONE
    if size == 2:
        # As edges, 0 1 and 1 0 are the same graph.
        is_plain = set(grid.mirrored[0]) <= {0, 1} and not (grid.has_top or grid.has_left)
        return Odds.CLOSE if grid.is_hollow and grid.is_undirected and not is_plain else Odds.NONE
    if grid.is_undirected and (grid.diagonal in ({0}, {1}) or size > 4):
        return Odds.SETTLED
    if grid.is_hollow:
        return Odds.SETTLED if size > 3 else Odds.CLOSE
    return Odds.SETTLED if size > _WIDEST_EDGE_LIST else Odds.NONE


def _as_rectangle(grid: Grid) -> Odds:
    """The columns of a matrix are all of one kind. Those of an edge list start with two of ids."""
    if grid.has_top and not is_numbering(grid.top):
        return _under_column_names(grid)
    if grid.has_left and not grid.has_top:
        return _beside_row_labels(grid)
    if grid.has_left and has_words(grid.left):
        return Odds.SETTLED
    if grid.width < 2:
        return Odds.NONE
    if any(map(has_fractions, grid.columns[:2])):
        return _with_fractions_for_ends(grid.columns)
    return _with_whole_ends(grid.columns)


def _under_column_names(grid: Grid) -> Odds:
    """Any table of numbers has those. Only a blank corner and named rows make it a matrix."""
    corner = grid.rows[0][0]
    if not grid.has_left or not are_distinct(grid.left):
        return Odds.REMOTE if grid.width > 2 else Odds.NONE
    if corner == "" and grid.width >= 4 and not is_numbering(grid.left):
        return Odds.SETTLED
    if has_words(grid.top):
        return Odds.REMOTE
    is_pivoted = corner == "" or is_header_word(corner) or grid.width >= 3
    return Odds.CLOSE if is_pivoted and are_whole(grid.top) and grid.height > 1 else Odds.NONE


def _beside_row_labels(grid: Grid) -> Odds:
    """As an edge list, the labels would be the sources, and the first column the targets."""
    if not are_distinct(grid.left) or grid.width < 2:
        return Odds.NONE
    targets, *others = grid.columns
    if is_path(grid.left, targets):
        return Odds.NONE
    if has_fractions(targets):
        return _with_fractions_for_ends(grid.columns)
    if grid.width < 3 or any(_stands_apart(column, targets) for column in others):
        return Odds.NONE
    return Odds.CLOSE if grid.width >= 4 and grid.height > 1 else Odds.REMOTE


def _with_fractions_for_ends(columns: list[Cells]) -> Odds:
    """Vertices may be called 1.1 and 1.2, but then come again, in both columns."""
    sources, targets, *others = columns
    names = [cell for cell in (*sources, *targets) if rough_value(cell)]
    ends_recur = overlap(sources, targets) > 0 and 4 * len(set(names)) <= 3 * len(names)
    if ends_recur and not any(map(has_fractions, others)) and len(columns) < 5:
        return Odds.NONE

    def could_be_ids(column: Cells) -> bool:
        return are_whole(column) and sum(rough_value(cell) > 1 for cell in column) >= 4

    is_wide = len(columns) >= len(sources)
    are_alike = is_wide or not any(map(could_be_ids, columns))
    return Odds.SETTLED if len(columns) >= 4 and are_alike else Odds.CLOSE


def _with_whole_ends(columns: list[Cells]) -> Odds:
    sources, targets, *others = columns
    ends, height = (*sources, *targets), len(sources)
    idle = idle_share(sources, targets)
    if len(others) < 2:
        return _with_three_columns(columns) if others and height >= 4 else Odds.NONE
    is_one_edge = height == 1 and len(columns) <= _WIDEST_EDGE_LIST
    if is_one_edge or any(_is_far_apart(column, ends) for column in others):
        return Odds.NONE
    if height >= 6 and (is_ascending(sources, targets) or is_path(sources, targets)):
        return Odds.NONE
    apart = any(_stands_apart(column, ends) for column in others)
    if height >= 3 and {rough_value(cell) for cell in ends} <= {0, 1} and not apart:
        return Odds.SETTLED  # as edges, it would have one at most
    loops = _share_of_loops(columns)
    if loops > (1 / 3 if apart else 1 / 10):
        return Odds.CLOSE
    if apart and height >= len(columns):
        return Odds.NONE
    is_long = height >= 2 * len(columns) or len(columns) == 4 or apart
    # Pairs repeat in a log of meetings, too. Two columns of a matrix would also be equal at times.
    is_a_log = loops == 0 and height >= 2 * len(columns)
    return Odds.REMOTE if is_long and (idle <= 1 / 4 or apart or is_a_log) else Odds.CLOSE


def _with_three_columns(columns: list[Cells]) -> Odds:
    """These are edges, unless that makes many of them loops or worthless."""
    zeros = [sum(rough_value(cell) == 0 for cell in column) / len(column) for column in columns]
    if zeros[2] and idle_share(*columns[:2]) >= 1 / 3 and _share_of_loops(columns) >= 1 / 4:
        return Odds.CLOSE
    return Odds.REMOTE if min(zeros) >= 1 / 5 else Odds.NONE


def _share_of_loops(columns: list[Cells]) -> float:
    return sum(u == v for u, v in zip(*columns[:2], strict=True)) / len(columns[0])


def _is_far_apart(column: Cells, ends: Cells) -> bool:
    return dwarfs(column, ends) or (all(map(rough_value, column)) and dwarfs(ends, column))


def _stands_apart(column: Cells, ends: Cells) -> bool:
    """Whether a column is of another kind than the ends, as weights and times are."""
    values, ids = list(map(rough_value, column)), list(map(rough_value, ends))
    is_fractional = 2 * sum(value % 1 > 0 for value in values) >= len(values)
    is_spelled_apart = all(map(str.isdigit, ends)) and all("." in cell for cell in column)
    if is_fractional or is_spelled_apart or _is_far_apart(column, ends):
        return True
    is_constant = len(set(values)) == 1
    is_out_of_range = min(values) > 2 * max(ids) or 2 * max(values) < min(ids)
    has_few_values = len(set(ids)) >= max(4 * len(set(values)), 20)
    return len(values) >= 3 and all(values) and (is_constant or is_out_of_range or has_few_values)
