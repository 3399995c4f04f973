"""A text table with an edge in each row."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.formats.common.cells import Cells, is_numbering
from pipeline.formats.common.dialect import Dialect, all_rows, is_glued
from pipeline.formats.common.graph import with_sides_apart
from pipeline.formats.common.header import is_pandas_numbering
from pipeline.formats.common.numbers import are_numbers, is_missing, is_number
from pipeline.formats.common.records import Record, Shape, read_columns
from pipeline.formats.common.rivals import advice_without_weights
from pipeline.formats.common.text import TextFile
from pipeline.sources.source import Source
from stabcore.buffers import arrow, contiguous, flags
from stabcore.notation import has_currency_sign
from stabcore.tables.arrays import text_scalar
from stabcore.tables.edges import ENDS, ROLES
from stabcore.tables.reading import shown
from stabcore.tables.roles import Columns, choose_columns, end_pairs, folded, given_name, listed

_KONECT_BIPARTITE = re.compile(r"%\s*bip\s")
_NEO4J_NODES = "_labels"
_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class EdgeList:
    """All that was decided about a file. It is enough to read any stretch of its rows."""

    dialect: Dialect
    names: list[str]
    columns: Columns
    is_bipartite: bool

    @classmethod
    def of(cls, file: TextFile, dialect: Dialect) -> "EdgeList":
        source = file.source
        source.points_may_group = dialect.separator == ";"
        if _goes_by_place(source, dialect):
            # A line of sizes, skipped by --header, need not be as wide as the rows.
            has_index = (dialect.names or ["1"])[0] == ""
            dialect = replace(dialect, names=None)
            names = _column_names(dialect)
            columns = _by_place(source, dialect, names[has_index:])
        else:
            names = _column_names(dialect)
            columns = _by_name(file, dialect, names)
        return cls(dialect, names, columns, bool(_KONECT_BIPARTITE.match(file.head)))

    def tables(self, file: TextFile) -> Iterator[pa.Table]:
        dialect = self.dialect
        places = {name: self.names.index(name) for name in self.columns.stored.values()}
        weight_at = places.get(self.columns.stored.get("weight", ""))
        is_comment = partial(_is_comment, file, dialect, weight_at)
        shape = Shape(dialect.separator, dialect.width, dialect.first_line, is_comment)
        for cells in read_columns(file, shape, list(places.values())):
            rows = pa.Table.from_arrays(cells, names=list(places))
            edges = self.columns.edges_of(_without_headers(rows) if dialect.names else rows)
            edges = self._without_other_rows(file.source, edges)
            yield with_sides_apart(file.source, edges) if self.is_bipartite else edges

    def _without_other_rows(self, source: Source, edges: pa.Table) -> pa.Table:
        """Neo4j exports nodes and edges as one table. Elsewhere, any role's cell makes an edge."""
        if not edges["source"].null_count:
            return edges
        telling = ENDS if _NEO4J_NODES in self.names else self.columns.stored
        is_edge = reduce(pc.or_, (edges[role].is_valid() for role in telling))
        kept = edges.filter(is_edge)
        if len(kept) < len(edges):
            source.notice("rows without any end are no edges, and were left out")
        return kept


def columns_of(dialect: Dialect) -> list[Cells]:
    """The columns of the sample's full rows, without any empty ones at the end."""
    rows = [cells for cells in dialect.sample if len(cells) == dialect.width]
    columns: list[Cells] = list(zip(*rows, strict=True))
    while len(columns) > 2 and not any(columns[-1]):
        columns.pop()
    return columns


def _goes_by_place(source: Source, dialect: Dialect) -> bool:
    """A header that tells nothing of the roles is only skipped, unless an option uses it."""
    names = dialect.names
    if names is None:
        return True
    if any(given_name(source, role) for role in ROLES):
        return False
    is_unknown_pair = len(names) == 2 and not end_pairs(source, names)
    says_nothing = is_unknown_pair or all(map(is_number, filter(None, names)))
    is_plain_weight = len(names) == 3 and is_number(names[2])
    is_certain = source.options.header or is_pandas_numbering(names)
    return bool(is_certain and dialect.sample) and (says_nothing or is_plain_weight)


def _column_names(dialect: Dialect) -> list[str]:
    """A column without a name goes by its number, unless it is pandas' index, which is first."""
    if dialect.names is None:
        return [str(at + 1) for at in range(dialect.width)]
    return [name or (str(at + 1) if at else "") for at, name in enumerate(dialect.names)]


def _by_name(file: TextFile, dialect: Dialect, names: list[str]) -> Columns:
    rows = _first_edges(file, dialect, names) if _NEO4J_NODES in names else dialect.sample
    numeric = [
        name
        for at, name in enumerate(names)
        if are_numbers(cells[at] for cells in rows if at < len(cells))
    ]
    return choose_columns(file.source, names, numeric)


def _first_edges(file: TextFile, dialect: Dialect, names: list[str]) -> list[list[str]]:
    """The rows of nodes come first, and say nothing of which columns hold numbers on edges."""
    ends = {end for pair in end_pairs(file.source, names) for end in pair}
    places = [at for at, name in enumerate(names) if folded(name) in ends]
    rows = (row.cells for row in all_rows(file, dialect))
    edges = (cells for cells in rows if any(any(cells[at : at + 1]) for at in places))
    return list(islice(edges, _SAMPLE_ROWS)) if places else []


def _by_place(source: Source, dialect: Dialect, names: list[str]) -> Columns:
    """Without a header the columns are named 1, 2, 3..., and are source, target and weight."""
    options = source.options
    taken = [given_name(source, role) for role in ROLES]
    free = [
        name
        for at, name in enumerate(names)
        if name not in taken and (at < 2 or any(dialect.column(int(name) - 1)))
    ]
    roles = [role for role in (*ENDS, "weight") if given_name(source, role) is None]
    columns = choose_columns(source, names, [], dict(zip(roles, free, strict=False)))
    if options.weight_col is None and (place := columns.stored.get("weight")):
        _check_weights(source, dialect, int(place))
    unused = [name for name in free if name not in columns.stored.values()]
    left_out = f"; column {', '.join(unused[:9])} is left out" if unused else ""
    source.notice(f"no header names the columns, so they go by their numbers{left_out}")
    return columns


def _check_weights(source: Source, dialect: Dialect, place: int) -> None:
    """For the column that is the weight only by its place."""
    cells = dialect.column(place - 1)
    if not any(map(is_number, cells)) and not all(map(is_missing, cells)):
        if amount := next(filter(has_currency_sign, cells), None):
            raise source.error(
                f"column {place} holds amounts such as {shown(amount)}. Remove the currency signs, "
                "or save the sheet as .xlsx, in which they are only a format."
            )
        raise source.error(
            f"no header was recognized in {listed(dialect.sample[0])}, and column {place} "
            f"holds no weights. {advice_without_weights(columns_of(dialect))}"
        )
    if place == 1 and len(cells) >= 3 and is_numbering(cells):
        source.ask(
            "column 1 counts the rows, but would be the weights. "
            "Give --weight-col with the number of their column, or --unweighted."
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
    if rows.column_names in (["u", "v"], ["from", "to"]):
        return rows
    is_header = np.ones(len(rows), bool)
    for name in rows.column_names:
        is_header &= flags(pc.equal(contiguous(rows[name]), text_scalar(name)))
        if not is_header.any():
            return rows
    return rows.filter(arrow(~is_header))
