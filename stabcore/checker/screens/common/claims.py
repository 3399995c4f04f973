"""A batch of graphs beside its stored columns, none of which is trusted.

Vertices and edges are numbered through the batch. Whatever cannot be read as asked, such as a null,
a column of another type, or a name that is not in its graph, passes that graph on.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pyarrow as pa

from stabcore import buffers
from stabcore.catalog import CATALOG, Scalar, Shape
from stabcore.checker.screens.common.entries import Entries, PassedOn
from stabcore.checker.screens.common.lookup import (
    Ends,
    edges_between,
    ends_of,
    ranks_among,
    vertices_ranked,
)
from stabcore.graphs.batch import Batch
from stabcore.jit import Array
from stabcore.schema import certificates_schema, results_schema

Path = tuple[str, ...]  # a column's name, and then the fields that lead into it


class Claims:
    """`graphs`, `vertices` and `edges` each take a condition with an entry for each of them."""

    def __init__(
        self,
        batch: Batch,
        columns: Mapping[str, pa.ChunkedArray],
        rows: Array,
        version: int,
        most_digits: int,
    ) -> None:
        self.batch, self.version, self.most_digits = batch, version, most_digits
        self.graphs = Entries(rows, np.arange(len(rows) + 1, dtype=np.int32))
        self.vertices = Entries(rows, batch.vertex_start)
        self.edges = Entries(rows, batch.edge_start)
        self._columns = columns  # with all the rows
        self._arrays: dict[str, pa.Array] = {}
        self._ranks: dict[Path, Array] = {}

    def __getitem__(self, column: str) -> "Cells":
        if not self._is_as_documented(column):
            raise PassedOn(self.graphs.rows)
        start = self.graphs.start
        return Cells(self.graphs.rows, start, self, (column,), self._array(column), start)

    def require(self, holds: Array) -> None:
        """A condition by graph."""
        self.graphs.require(holds)

    def expect(self, column: str, proved: Array) -> None:
        self.require(self[column].values() == proved)

    def require_no_proof(self, problem: str, column: str) -> None:
        """Pass on the graphs that use a column of the problem's `since`."""
        if column in self._columns or self.version >= CATALOG[problem].since[column]:
            self.require(self[column].items().count() == 0)

    def check_where(self, is_chosen: Array, check: Callable[["Claims"], None]) -> None:
        """Apply conditions to some of the graphs."""
        if is_chosen.any():
            check(self.select(is_chosen, self.most_digits))

    def select(self, is_chosen: Array, most_digits: int) -> "Claims":
        if is_chosen.all() and most_digits == self.most_digits:
            return self
        graphs = np.flatnonzero(is_chosen)
        batch, rows = self.batch.select(graphs), self.graphs.rows[graphs]
        return Claims(batch, self._columns, rows, self.version, most_digits)

    @cached_property
    def ends(self) -> Ends:
        return ends_of(self.batch)

    def edges_between(self, entries: Entries, these: Array, those: Array) -> Array:
        """The edge that joins each pair of vertices, of which there is one for each entry."""
        edges = edges_between(self.ends, these, those)
        entries.require(edges >= 0)
        return edges

    def ranks(self, path: Path) -> Array:
        """For a field of vertices: where each is in `batch.names`, or -1."""
        if path not in self._ranks:
            self._rank_with_its_problem(path[0])
        return self._ranks[path]

    def _rank_with_its_problem(self, column: str) -> None:
        """Each search first hashes all the names, so one serves every column of a problem."""
        [columns] = (
            own
            for problem in CATALOG.values()
            if column in (own := {**problem.results, **problem.certificates})
        )
        fields = {
            path: array
            for name in filter(self._is_as_documented, columns)
            for path, array in _vertex_fields((name,), columns[name], self._array(name))
        }
        ranks = ranks_among(self.batch.names, pa.concat_arrays(fields.values()))
        stops = np.cumsum([len(array) for array in fields.values()])
        self._ranks.update(zip(fields, np.split(ranks, stops[:-1]), strict=True))

    def _is_as_documented(self, column: str) -> bool:
        if column in self._arrays:
            return True
        stored = self._columns.get(column)
        return (
            stored is not None and stored.type == _documented_types(self.batch.names.type)[column]
        )

    def _array(self, column: str) -> pa.Array:
        if column not in self._arrays:
            array, rows = buffers.contiguous(self._columns[column]), self.graphs.rows
            is_whole = len(rows) == len(array)
            self._arrays[column] = array if is_whole else array.take(buffers.arrow(rows))
        return self._arrays[column]


@dataclass(frozen=True)
class Cells(Entries):
    """One level of a column: its cells, the items of their lists, or a field of those."""

    claims: Claims
    path: Path
    array: pa.Array  # by entry
    list_start: Array  # by list of the level above, and one more: its first entry

    def is_null(self) -> Array:
        return buffers.flags(self.array.is_null())

    def present(self) -> pa.Array:
        """The array, in which no entry is null."""
        if self.array.null_count:
            self.require(~self.is_null())
        return self.array

    def items(self) -> "Cells":
        """The items of these lists."""
        first, items = _unpacked(self.present())
        return Cells(self.rows, first.take(self.start), self.claims, self.path, items, first)

    def __getitem__(self, field: str) -> "Cells":
        path, array = (*self.path, field), self.present().field(field)
        return Cells(self.rows, self.start, self.claims, path, array, self.list_start)

    def values(self, null: int | None = None) -> Array:
        """Flags, counts or doubles. A null passes its graph on, unless it is to read as `null`."""
        array = self.present() if null is None else self.array
        values = buffers.flags(array) if pa.types.is_boolean(array.type) else buffers.numbers(array)
        return values if null is None else np.where(self.is_null(), null, values)

    def vertices(self) -> Array:
        """The vertices of these names."""
        found = vertices_ranked(self.claims.batch, self.start, self.claims.ranks(self.path))
        self.require(found >= 0)
        return found

    def edges(self) -> Array:
        """The edges that these records name by their `source` and `target`."""
        return self.claims.edges_between(self, self["source"].vertices(), self["target"].vertices())


@cache
def _documented_types(vertex_type: pa.DataType) -> dict[str, pa.DataType]:
    shape = list(CATALOG), pa.null(), vertex_type
    return {f.name: f.type for f in (*results_schema(*shape), *certificates_schema(*shape))}


def _vertex_fields(path: Path, shape: Shape, array: pa.Array) -> Iterator[tuple[Path, pa.Array]]:
    if shape is Scalar.VERTEX:
        yield path, array
    elif isinstance(shape, list):
        yield from _vertex_fields(path, shape[0], _unpacked(array)[1])
    elif isinstance(shape, Mapping):
        for name, field in shape.items():
            yield from _vertex_fields((*path, name), field, array.field(name))


def _unpacked(lists: pa.Array) -> tuple[Array, pa.Array]:
    """Where each list starts, and the items of all. It takes a fraction of `flatten`'s time."""
    if not len(lists):
        return np.zeros(1, np.int32), lists.values.slice(0, 0)
    offsets = buffers.numbers(lists.offsets)
    first, stop = int(offsets[0]), int(offsets[-1])
    return offsets - first, lists.values.slice(first, stop - first)
