"""Text that no other format claims. A reading needs evidence, and a close rival means asking."""

import re
from collections.abc import Iterator

import pyarrow as pa

from pipeline.formats import matrix, metis
from pipeline.formats.common import rivals
from pipeline.formats.common.dialect import Dialect, find_dialect
from pipeline.formats.common.grid import Grid, with_empty_rows
from pipeline.formats.common.header import is_pandas_numbering
from pipeline.formats.common.matrix_odds import Odds, has_labels_on_both_sides
from pipeline.formats.common.placeholders import refuse_adjacency_list, refuse_other_lists
from pipeline.formats.common.rivals import Rival
from pipeline.formats.common.sizes import without_sizes
from pipeline.formats.common.text import TextFile
from pipeline.formats.common.tuples import TabbedTuples
from pipeline.formats.edge_list import EdgeList, columns_of
from stabcore.tables.edges import ID_ROLES, ROLES
from stabcore.tables.roles import end_pairs, given_name, listed

_KONECT = re.compile(r"%\s*(sym|asym|bip)\s")


def read(file: TextFile) -> Iterator[pa.Table]:
    if _lists_neighbours(file):
        yield from metis.read(file)
        return
    tabbed = TabbedTuples.of(file)
    file = tabbed or file
    if dialect := find_dialect(file, "\t" if tabbed else None):
        dialect = with_empty_rows(file, without_sizes(file, dialect))
        layout = _decide(file, dialect)
        if isinstance(layout, Grid):
            yield matrix.read_grid(file, dialect, layout)
        else:
            yield from layout.tables(file)


def plain_edge_list(file: TextFile) -> EdgeList | None:
    """What `read` decides, if that is to take an edge from each row as it stands."""
    if _lists_neighbours(file) or TabbedTuples.of(file):
        return None
    dialect = find_dialect(file)
    layout = dialect and _decide(file, without_sizes(file, dialect))
    return layout if isinstance(layout, EdgeList) else None


def _decide(file: TextFile, dialect: Dialect) -> Grid | EdgeList:
    """The matrix or the edge list that the file settles."""
    source = file.source
    as_matrix = None
    if _is_layout_open(file) and dialect.sample:
        odds, grid = _odds_of_matrix(file, dialect)
        # --no-header says that the first columns are source, target and weight.
        is_overruled = source.options.header is False and not grid.has_left
        if odds == Odds.SETTLED and not (is_overruled and grid.height == grid.width):
            return grid
        if odds:
            is_close = odds == Odds.CLOSE and source.options.header is not False
            as_matrix = Rival("it is a matrix", "--format matrix", rivals.AS_EDGES, is_close)
    if dialect.names is None:
        rivals.settle(source, [as_matrix, *_rivals_of_edges(file, dialect)])
    elif is_pandas_numbering(dialect.names):
        rivals.settle(source, [as_matrix])
    elif as_matrix and not source.options.header:
        raise source.error(
            f"cannot tell which columns hold the ends of an edge, among {listed(dialect.names)}. "
            "Name two of them with --source-col and --target-col, "
            "or give --format matrix if it is a matrix."
        )
    return EdgeList.of(file, dialect)


def _lists_neighbours(file: TextFile) -> bool:
    if not _is_layout_open(file):
        return False
    refuse_adjacency_list(file)
    return metis.is_metis(file)


def _is_layout_open(file: TextFile) -> bool:
    """Neither an option nor the file itself says that it lists edges."""
    source = file.source
    names_columns = any(given_name(source, role) for role in ROLES)
    return not (source.options.format or names_columns or _KONECT.match(file.head))


def _odds_of_matrix(file: TextFile, dialect: Dialect) -> tuple[Odds, Grid]:
    grid = Grid.of(file, dialect)
    names_the_ends = dialect.names and end_pairs(file.source, dialect.names)
    if names_the_ends and not has_labels_on_both_sides(grid):
        return Odds.NONE, grid
    return matrix.weigh(file, dialect, grid)


def _rivals_of_edges(file: TextFile, dialect: Dialect) -> Iterator[Rival | None]:
    """For a table without a header: each question that no option has answered."""
    source = file.source
    if _KONECT.match(file.head) or not dialect.sample:
        return
    if source.options.header is None:
        yield rivals.header_of_words(file, dialect)
        yield rivals.header_of_numbers(file, dialect)
    if source.options.comments is None:
        yield rivals.sections(dialect)
    if not any(given_name(source, role) for role in ID_ROLES):
        refuse_other_lists(file, dialect)
        columns = columns_of(dialect)
        spaced = rivals.names_with_spaces(columns, dialect.separator)
        shifted = spaced or rivals.relation_in_the_middle(columns) or rivals.index_column(columns)
        graphs = rivals.graph_column(columns)
        yield shifted
        yield graphs
        yield None if shifted or graphs else rivals.ends_after_the_first(columns)
        yield rivals.values_of_vertices(columns)
