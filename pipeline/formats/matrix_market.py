"""Matrix Market, streamed. SciPy's reader would pass the weights through a double."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.formats import table
from pipeline.formats.common.format import Bundle
from pipeline.formats.common.graph import (
    Edge,
    natural,
    weighted_tables,
    with_sides_apart,
    without_edges,
)
from pipeline.formats.common.numbers import is_zero
from pipeline.formats.common.records import SPACES, Shape, read_columns
from pipeline.formats.common.text import TextFile
from stabcore.tables.ids import repeated
from stabcore.tables.roles import UNIT_WEIGHTS, name_by_file

PATTERN = re.compile(r"\s*%+\s*MatrixMarket", re.IGNORECASE)

_OF_NODES = re.compile(r"(.*)_(?:nodename\.txt|nodevalue\.mtx|coord\.mtx)")
_BANNER = re.compile(
    r"%+\s*matrixmarket\s+matrix\s+(coordinate|array)\s+"
    r"(real|double|(?:unsigned-)?integer|pattern)\s+(general|symmetric)"
)


class _Header(NamedTuple):
    line: int  # of the sizes
    rows: int
    columns: int
    entries: int | None  # None for an array, which lists them all
    has_values: bool
    is_symmetric: bool


def bundles(paths: Collection[str]) -> Iterator[Bundle]:
    """The SuiteSparse collection keeps a graph's names and coordinates beside it."""
    for extra in filter(None, map(_OF_NODES.fullmatch, paths)):
        yield Bundle(f"{extra[1]}.mtx", {}, unused=re.escape(extra[0]))


def read(file: TextFile) -> Iterator[pa.Table]:
    header = _read_header(file) if PATTERN.match(file.head) else _implied_header(file)
    return table.read(file) if header is None else _matrix_tables(file, header)


def _matrix_tables(file: TextFile, header: _Header) -> Iterator[pa.Table]:
    source = file.source
    graph_id = name_by_file(source)
    if header.entries is None:
        tables = weighted_tables(source, graph_id, _array_edges(file, header))
    else:
        tables = _coordinate_tables(file, header, graph_id)
    for edges in tables:
        is_placeholder = edges["source"][0].as_py() == "0"
        is_bipartite = header.rows != header.columns and not is_placeholder
        yield with_sides_apart(source, edges) if is_bipartite else edges


def _read_header(file: TextFile) -> _Header:
    lines = file.lines()
    number, line = next(lines, (1, ""))
    banner = _BANNER.match(line.lower())
    if banner is None:
        raise file.error(
            number,
            "only a Matrix Market matrix of real, integer or pattern entries, general or "
            "symmetric, can be read as a graph.",
        )
    number, line = next((item for item in lines if item[1][0] not in "%#"), (number, ""))
    words = line.split()
    sizes = [size for size in map(natural, words) if size is not None]
    is_symmetric = banner[3] == "symmetric"
    expected = 3 if banner[1] == "coordinate" else 2
    if not len(words) == len(sizes) == expected or (is_symmetric and sizes[0] != sizes[1]):
        raise file.error(number, "truncated or corrupt Matrix Market: the sizes are wrong.")
    entries = sizes[2] if expected == 3 else None
    return _Header(number, sizes[0], sizes[1], entries, banner[2] != "pattern", is_symmetric)


def _implied_header(file: TextFile) -> _Header | None:
    """Without a banner, the first line must give sizes that the rest bears out.

    None for what is plainly an edge list, whatever its suffix.
    """
    lines = ((number, line.split()) for number, line in file.lines() if line[0] not in "%#")
    number, words = next(lines, (1, []))
    if not words:
        raise file.error(number, "truncated or corrupt Matrix Market: there are no sizes.")
    sizes = [size for size in map(natural, words) if size is not None]
    is_given = file.source.options.format is not None
    if not len(words) == len(sizes) == 3:
        if is_given:
            raise file.error(number, "Matrix Market starts with rows, columns and entries.")
        return None
    rows, columns, entries = sizes
    count, widths, fits = 0, set(), True
    for count, (_, cells) in enumerate(lines, 1):  # noqa: B007
        widths.add(len(cells))
        row, column = natural(cells[0]), natural(cells[min(1, len(cells) - 1)])
        fits = fits and 0 < (row or 0) <= rows and 0 < (column or 0) <= columns
    if not (is_given or fits or (rows == columns and count == entries)):
        return None
    if not is_given and not (fits and count == entries):
        raise file.error(
            number,
            "as the sizes of a Matrix Market matrix, this does not fit the lines that follow. "
            "If the file is a whole edge list, give --format edges.",
        )
    return _Header(number, rows, columns, entries, has_values=widths != {2}, is_symmetric=False)


def _coordinate_tables(file: TextFile, header: _Header, graph_id: str) -> Iterator[pa.Table]:
    width = 2 + header.has_values
    count = 0
    if not header.has_values and not file.source.options.unweighted:
        file.source.notice(UNIT_WEIGHTS)
    for cells in read_columns(file, Shape(SPACES, width, header.line + 1), range(width)):
        count += len(cells[0])
        columns = {
            "graph_id": repeated(graph_id, len(cells[0])),
            "source": _indices(file, cells[0], header.rows),
            "target": _indices(file, cells[1], header.columns),
        }
        if header.has_values and not file.source.options.unweighted:
            columns["weight"] = cells[2]
        yield pa.table(columns)
    _check_count(file, count, header.entries or 0)
    if count == 0:
        yield without_edges(file.source, graph_id)


def _indices(file: TextFile, cells: pa.Array, most: int) -> pa.Array:
    if pc.all(pc.match_substring_regex(cells, r"^\d{1,18}$"), skip_nulls=False).as_py():
        numbers = cells.cast(pa.int64())
        if pc.min(numbers).as_py() >= 1 and pc.max(numbers).as_py() <= most:
            return numbers.cast(pa.string())
    raise file.source.error(f"corrupt Matrix Market: an index is not a number from 1 to {most:,}.")


def _array_edges(file: TextFile, header: _Header) -> Iterator[Edge]:
    """Column by column, and only the lower triangle if symmetric. A zero is no edge."""
    lines = (line for n, line in file.lines() if n > header.line and line[0] not in "%#")
    row = column = 1
    count = 0
    for word in (word for line in lines for word in line.split()):
        count += 1
        if not is_zero(word):
            yield str(row), str(column), word
        row += 1
        if row > header.rows:
            column += 1
            row = column if header.is_symmetric else 1
    size = header.rows
    _check_count(
        file, count, size * (size + 1) // 2 if header.is_symmetric else size * header.columns
    )


def _check_count(file: TextFile, count: int, declared: int) -> None:
    if count != declared:
        raise file.source.error(
            f"truncated or corrupt Matrix Market: it declares {declared:,} entries "
            f"but has {count:,}."
        )
