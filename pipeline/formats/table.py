"""CSV, TSV and edge lists."""

import re
from collections.abc import Iterator
from functools import partial, reduce

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.formats.common.dialect import Dialect, find_dialect, is_glued
from pipeline.formats.common.graph import with_sides_apart
from pipeline.formats.common.numbers import are_numbers, is_missing, is_number, is_zero
from pipeline.formats.common.records import Record, Shape, read_columns
from pipeline.formats.common.text import TextFile
from pipeline.sources.columns import Columns, choose_columns, listed
from pipeline.sources.source import shown

_KONECT_BIPARTITE = re.compile(r"%\s*bip\s")


def read(file: TextFile) -> Iterator[pa.Table]:
    dialect = find_dialect(file)
    if dialect is None:
        return
    file.source.points_may_group = dialect.separator == ";"
    names = _column_names(dialect)
    columns = _by_name(file, dialect, names) if dialect.names else _by_place(file, dialect, names)
    places = {name: names.index(name) for name in columns.stored.values()}
    weight_at = places.get(columns.stored.get("weight", ""))
    is_comment = partial(_is_comment, file, dialect, weight_at)
    shape = Shape(dialect.separator, dialect.width, dialect.first_line, is_comment)
    count = 0
    for cells in read_columns(file, shape, list(places.values())):
        rows = pa.table(cells, names=list(places))
        count += len(rows)
        edges = columns.edges_of(_without_headers(rows) if dialect.names else rows)
        yield with_sides_apart(file.source, edges) if _KONECT_BIPARTITE.match(file.head) else edges
    if _may_start_with_sizes(dialect, count) and file.source.options.header is None:
        file.source.notice(
            "the first line was read as an edge; if it counts vertices and edges, start it with #"
        )


def _may_start_with_sizes(dialect: Dialect, rows: int) -> bool:
    if dialect.names is not None or rows < 2:
        return False
    first = dialect.sample[0]
    return first[0].isdigit() and first[1:2] == [str(rows - 1)]


def _column_names(dialect: Dialect) -> list[str]:
    """A column without a name goes by its number, unless it is pandas' index, which is first."""
    if dialect.names is None:
        return [str(at + 1) for at in range(dialect.width)]
    return [name or (str(at + 1) if at else "") for at, name in enumerate(dialect.names)]


def _by_name(file: TextFile, dialect: Dialect, names: list[str]) -> Columns:
    numeric = [name for at, name in enumerate(names) if are_numbers(dialect.column(at))]
    return choose_columns(file.source, names, numeric)


def _by_place(file: TextFile, dialect: Dialect, names: list[str]) -> Columns:
    """Without a header the columns are named 1, 2, 3..., and are source, target and weight."""
    source, options = file.source, file.source.options
    _refuse_matrix(file, dialect)
    given = (options.graph_col, options.source_col, options.target_col, options.weight_col)
    taken = (*given, options.matched_col)
    free = [
        name
        for at, name in enumerate(names)
        if name not in taken and (at < 2 or any(dialect.column(at)))
    ]
    roles = [
        role
        for role, name in zip(("source", "target", "weight"), given[1:], strict=True)
        if name is None
    ]
    columns = choose_columns(source, names, [], dict(zip(roles, free, strict=False)))
    if options.weight_col is None and (place := columns.stored.get("weight")):
        cells = dialect.column(int(place) - 1)
        if not any(map(is_number, cells)) and not all(map(is_missing, cells)):
            raise source.error(
                f"no header was recognized in {listed(dialect.sample[0])}, and column {place} "
                "holds no weights. Name the columns, or give their numbers, with --source-col, "
                "--target-col and --weight-col, or give --unweighted."
            )
    unused = [name for name in free if name not in columns.stored.values()]
    left_out = f"; column {', '.join(unused[:9])} is left out" if unused else ""
    source.notice(f"no header, so columns go by their numbers{left_out}")
    if options.header is None and not any(map(is_number, dialect.sample[0])):
        source.notice("the first line was read as an edge; if it names columns, give --header")
    return columns


def _refuse_matrix(file: TextFile, dialect: Dialect) -> None:
    """An adjacency matrix would pass for edges with further columns."""
    rows, options = dialect.sample, file.source.options
    size = len(rows)
    is_square = size == dialect.width or 100 < size < dialect.width
    if size < 4 or not is_square or options.source_col or options.header is False:
        return
    if all(len(cells) >= size and all(map(is_number, cells)) for cells in rows):
        is_hollow = all(is_zero(rows[at][at]) for at in range(size))
        if is_hollow or all(rows[i][j] == rows[j][i] for i in range(size) for j in range(i)):
            raise file.source.error(
                "this looks like an adjacency matrix. Save it as an edge list or as Matrix Market, "
                "or give --no-header if its first columns are source, target and weight."
            )


def _is_comment(file: TextFile, dialect: Dialect, weight_at: int | None, record: Record) -> bool:
    if file.source.options.comments is not None:
        return file.source.options.comments
    cells = record.cells
    is_like_a_row = len(cells) == dialect.width and is_glued(record) and all(cells[1:2])
    if not is_like_a_row or (weight_at and not is_number(cells[weight_at])):
        return True
    if all(map(is_number, dialect.column(0))):
        return True
    raise file.error(
        record.line,
        f"{shown(cells[0])} may start a comment or be a name. Give --comments or --no-comments.",
    )


def _without_headers(rows: pa.Table) -> pa.Table:
    """Files that were joined repeat their header. Two cells alone could be an edge."""
    repeats = (pc.equal(rows[name], name) for name in rows.column_names)
    if rows.column_names in (["u", "v"], ["from", "to"]):
        return rows
    is_header = reduce(pc.and_, repeats).fill_null(False)
    return rows.filter(pc.invert(is_header)) if pc.any(is_header).as_py() else rows
