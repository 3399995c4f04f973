"""Parquet with a row for each graph: lists of ends, a list of structs, or `edge_index`."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipeline.formats.common.graph import NO_EDGES
from pipeline.sources.parquet import open_parquet, read_batches
from pipeline.sources.source import Source
from stabcore.buffers import arrow
from stabcore.tables.arrays import Integers, text_scalar, to_integers
from stabcore.tables.edges import ENDS
from stabcore.tables.ids import unwrapped, unwrapped_but_uuids, unwrapped_type
from stabcore.tables.reading import shown
from stabcore.tables.roles import (
    KNOWN_NAMES,
    Columns,
    choose_columns,
    choose_ends,
    end_pairs,
    folded,
)
from stabcore.tables.typed import check_types, is_number, mended
from stabcore.tables.uuids import UUID

_PAIR_COLUMNS = ("edge_index", "edges", "edge_list", "edgelist")
_WEIGHT_COLUMNS = ("edge_weight", "edge_weights", "edge_attr")
_NOT_OF_EDGES = re.compile(r"x|y|z|pos|labels?|(node|vertex|num)_.*|nodes|vertices")
_BATCH_BYTES = 1 << 20
_MOST_ATTRIBUTES = 1000


class ListColumn(NamedTuple):
    """A list for each row: all their items, and the length of each. A null list is empty."""

    items: pa.Array
    lengths: Integers

    @classmethod
    def of(cls, lists: pa.Array) -> "ListColumn":
        lists = unwrapped(lists)
        lengths = to_integers(pc.list_value_length(lists).fill_null(0))
        return cls(unwrapped_but_uuids(lists.flatten()), lengths)

    def at(self, rows: Integers, places: Integers | int) -> pa.Array:
        """The item at each place of each of these rows, or null past the list's end."""
        starts = np.cumsum(self.lengths) - self.lengths
        return self.items.take(pa.array(starts[rows] + places, mask=places >= self.lengths[rows]))

    def each_at(self, place: int) -> pa.Array:
        return self.at(np.arange(len(self.lengths)), place)


class View(NamedTuple):
    """A way to get a list with an item for each edge out of a stored column."""

    column: str
    get: Callable[[pa.Array], ListColumn]


def is_list(type_: pa.DataType) -> bool:
    tests = (pa.types.is_list, pa.types.is_large_list, pa.types.is_fixed_size_list)
    return any(test(unwrapped_type(type_)) for test in tests)


def read(source: Source) -> Iterator[pa.Table]:
    with open_parquet(source.file.url, source.file.size) as parquet:
        yield from read_rows(source, parquet)


def read_rows(source: Source, parquet: pq.ParquetFile) -> Iterator[pa.Table]:
    views = dict(_views(source, parquet))
    columns = _choose(source, parquet, views)
    wanted = {views[n].column if n in views else n for n in columns.stored.values()}
    first_row = 0
    for batch in _batches(parquet, sorted(wanted)):
        yield mended(_edges(source, batch, first_row, views, columns))
        first_row += len(batch)


def _batches(parquet: pq.ParquetFile, names: list[str]) -> Iterator[pa.RecordBatch]:
    """Of about `_BATCH_BYTES` as stored, judged by the group with the largest rows."""
    groups = map(parquet.metadata.row_group, range(parquet.num_row_groups))
    row_bytes = max(group.total_byte_size // max(group.num_rows, 1) for group in groups)
    rows = _BATCH_BYTES // max(row_bytes, 16) + 1
    return read_batches(parquet, names, 0, parquet.metadata.num_rows, rows)


def _views(source: Source, parquet: pq.ParquetFile) -> Iterator[tuple[str, View]]:
    for field in parquet.schema_arrow:
        name, type_ = field.name, unwrapped_type(field.type)
        item = unwrapped_type(type_.value_type) if is_list(type_) else type_
        if pa.types.is_struct(item):
            # The fields of any other struct, such as a node's weight, are not the edges'.
            if end_pairs(source, item.names):
                for inner in item:
                    if is_list(type_) != is_list(inner.type):
                        yield inner.name, View(name, partial(_field, inner.name))
        elif is_list(item) and folded(name) in _PAIR_COLUMNS:
            get = _row_of_matrix if _is_two_rows(source, parquet, name) else _item_of_each
            for end in range(2):
                yield f"{name}[{end}]", View(name, partial(get, source, name, 2, end))
        elif is_list(item) and not _NOT_OF_EDGES.fullmatch(folded(name)):
            width = _inner_width(parquet, name)
            for at in range(min(width, _MOST_ATTRIBUTES)):
                view = View(name, partial(_item_of_each, source, name, width, at))
                yield name if width == 1 else f"{name}[{at}]", view
        elif is_list(type_) and not pa.types.is_nested(item):
            yield name, View(name, ListColumn.of)


def _field(name: str, column: pa.Array) -> ListColumn:
    if not is_list(column.type):
        return ListColumn.of(pc.struct_field(column, [column.type.get_field_index(name)]))
    structs, lengths = ListColumn.of(column)
    items = pc.struct_field(structs, [structs.type.get_field_index(name)])
    return ListColumn(unwrapped_but_uuids(items), lengths)


def _row_of_matrix(source: Source, name: str, height: int, at: int, column: pa.Array) -> ListColumn:
    rows = ListColumn.of(column)
    if not np.isin(rows.lengths, (0, height)).all():
        raise source.error(f"column {shown(name)} mixes the shapes 2 × edges and edges × 2.")
    return ListColumn.of(rows.each_at(at))


def _item_of_each(source: Source, name: str, width: int, at: int, column: pa.Array) -> ListColumn:
    edges, lengths = ListColumn.of(column)
    items = ListColumn.of(edges)
    if items.lengths.max(initial=0) > width:
        raise source.error(f"column {shown(name)} has more than {width} values for an edge.")
    return ListColumn(items.each_at(at), lengths)


def _shapes(parquet: pq.ParquetFile, name: str) -> Iterator[tuple[Integers, Integers]]:
    """The lengths of the outer and of the inner lists, batch by batch."""
    for batch in _batches(parquet, [name]):
        inner, lengths = ListColumn.of(batch[name])
        yield lengths, ListColumn.of(inner).lengths


def _is_two_rows(source: Source, parquet: pq.ParquetFile, name: str) -> bool:
    """Whether the shape is 2 × edges, as in PyTorch Geometric, and not edges × 2."""
    for outer, inner in _shapes(parquet, name):
        if not np.isin(outer, (0, 2)).all():
            return False
        if (inner != 2).any():
            return True
    is_two_rows = folded(name) == "edge_index"
    shape = "a list of sources and one of targets" if is_two_rows else "two pairs"
    source.notice(f"{name} is 2 × 2 for each graph, and was read as {shape}")
    return is_two_rows


def _inner_width(parquet: pq.ParquetFile, name: str) -> int:
    return next((int(inner.max()) for _, inner in _shapes(parquet, name) if inner.any()), 0)


def _choose(source: Source, parquet: pq.ParquetFile, views: dict[str, View]) -> Columns:
    """Of the columns that are not lists, only the graph's id matters."""
    schema = parquet.schema_arrow
    id_names = (*KNOWN_NAMES["graph_id"], folded(source.options.graph_col or "graph_id"))
    scalars = [
        f.name for f in schema if not pa.types.is_nested(f.type) and folded(f.name) in id_names
    ]
    pairs = [name for name in views if folded(views[name].column) in _PAIR_COLUMNS and "[" in name]
    defaults = dict(zip(ENDS, pairs, strict=False))
    names = [*views, *(name for name in scalars if name not in views)]
    ends = choose_ends(source, names if views else schema.names, defaults)
    if not views.keys() >= set(ends.values()):
        raise source.error("--source-col and --target-col must both name lists, or neither.")
    first = next(_batches(parquet, sorted({view.column for view in views.values()})))
    lists = {name: view.get(first[view.column]) for name, view in views.items()}
    numeric = [name for name in lists if _may_be_weights(name, lists[name], lists[ends["source"]])]
    if usual := [name for known in _WEIGHT_COLUMNS for name in numeric if folded(name) == known]:
        defaults["weight"] = usual[0]
    columns = choose_columns(source, names, numeric, defaults)
    if source.lacks_graph_column:
        source.mapping["graph_id"] = "(file name and row)"
    source.is_table, source.lacks_graph_column = False, False
    types = {
        role: lists[name].items.type if name in lists else unwrapped_type(schema.field(name).type)
        for role, name in columns.stored.items()
    }
    if any((name in lists) == (role == "graph_id") for role, name in columns.stored.items()):
        raise source.error("with a row for each graph, all columns but the graph's must be lists.")
    check_types(source, columns, types)
    return columns


def _may_be_weights(name: str, values: ListColumn, sources: ListColumn) -> bool:
    if not is_number(values.items.type) or _NOT_OF_EDGES.fullmatch(folded(name)):
        return False
    return folded(name).startswith("edge") or np.array_equal(values.lengths, sources.lengths)


def _edges(
    source: Source, batch: pa.RecordBatch, first_row: int, views: dict[str, View], columns: Columns
) -> pa.Table:
    """Where one of a graph's lists is short, nulls fill it, and make that graph invalid."""
    lists = {
        name: views[name].get(batch[views[name].column])
        for name in columns.stored.values()
        if name in views
    }
    counts = np.max([values.lengths for values in lists.values()], axis=0)
    sizes = np.maximum(counts, 1)
    rows = np.repeat(np.arange(len(batch)), sizes)
    places = np.arange(len(rows)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    cells = {name: values.at(rows, places) for name, values in lists.items()}
    if not counts.all():
        source.notice(NO_EDGES)
        is_loop = pa.array(counts[rows] == 0)
        cells = {name: _with_zeros(values, is_loop) for name, values in cells.items()}
    if name := columns.stored.get("graph_id"):
        cells[name] = unwrapped_but_uuids(batch[name]).take(arrow(rows))
    edges = columns.edges_of(pa.table(cells))
    if source.is_named_by_file and not (
        source.options.single_graph or source.options.graph_per_file
    ):
        numbers = arrow(rows + first_row).cast(pa.string())
        edges = edges.set_column(
            0, "graph_id", pc.binary_join_element_wise(source.file.name, numbers, ":")
        )
    return edges


def _with_zeros(values: pa.Array, where: pa.Array) -> pa.Array:
    if values.type == UUID:
        return pc.if_else(where, pa.scalar(bytes(16), UUID.storage_type), values.storage).cast(UUID)
    type_ = pa.int64() if values.type == pa.null() else values.type
    if pa.types.is_temporal(type_):
        return pc.if_else(where, pa.scalar(0, type_), values)
    return pc.if_else(where, text_scalar("0").cast(type_), values.cast(type_))
