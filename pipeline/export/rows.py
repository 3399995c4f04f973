"""Answers as flat tables, with a row for each graph, vertex or edge.

A problem's columns follow from their shapes in the catalog: a list of vertices or edges becomes a
flag, and a list of records becomes a column for each field.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stabcore.buffers import Array, arrow, contiguous, flags, numbers
from stabcore.catalog import CATALOG, VERTICES, Shape
from stabcore.graphs.batch import Batch
from stabcore.graphs.decimals import Decimals

Cells = dict[str, pa.Array]

_RESULT_SHAPES = {name: shape for p in CATALOG.values() for name, shape in p.results.items()}
# Lists of edges that are matchings, and what a vertex's partner in each is called.
_PARTNERS = {"max_matching": "max_matching_partner", "deals": "deal_partner"}
_SHORTER_NAMES = {
    "payoffs_value": "payoff",
    "core_ranges_low": "core_low",
    "core_ranges_high": "core_high",
    "reweight_l1_changes_weight": "reweight_l1_weight",
    "reweight_linf_changes_weight": "reweight_linf_weight",
}


def graph_rows(results: pa.Table) -> pa.Table:
    """The scalar columns, and the size of each list."""
    cells = {}
    for name, column in zip(results.column_names, results.columns, strict=True):
        if pa.types.is_list(column.type):
            cells[f"{name}_size"] = pc.list_value_length(column).cast(pa.int64())
        else:
            cells[name] = column
    return pa.table(cells)


@dataclass(frozen=True)
class ProvedGraphs:
    """Row i of each table is about graph i of the batch, and the checker has accepted it."""

    batch: Batch
    results: pa.Table
    certificates: pa.Table
    player_columns: tuple[str, ...] = ()

    def vertex_rows(self) -> pa.Table:
        count = len(self.batch.rank)
        cells = {
            "graph_id": self._graph_ids(self._owner),
            "vertex": self.batch.names_of(np.arange(count)),
            "in_vertex_stabilizer": self._vertex_flags("vertex_stabilizer"),
            "partner": self._partners(self.certificates["matching"]),
            "cycle": self._cycle_numbers(),
            "y": self._cover(),
        }
        cells |= self._player_cells()
        for name, shape in self._further_shapes():
            if shape == VERTICES:
                cells[f"in_{name}"] = self._vertex_flags(name)
            elif name in _PARTNERS:
                cells[_PARTNERS[name]] = self._partners(self.results[name])
            elif "vertex" in _fields(shape):
                graphs, records = _items(self.results[name])
                places = self._vertices(graphs, records.field("vertex"))
                cells |= _spread_fields(name, records, places, count)
        return pa.table(cells)

    def edge_rows(self) -> pa.Table:
        batch, (source, target) = self.batch, self._ends
        owner = self._owner[source]
        cells = {
            "graph_id": self._graph_ids(owner),
            "source": batch.names_of(source),
            "target": batch.names_of(target),
            "weight": _doubles(batch.weights),
            "x": arrow(self._fractional_matching()),
        }
        if batch.matched is not None:
            cells["matched"] = arrow(batch.matched)
        for name, shape in self._further_shapes():
            if {"source", "target"} <= set(_fields(shape)):
                graphs, records = _items(self.results[name])
                places = self._edges(*self._pairs(graphs, records))
                if len(_fields(shape)) == 2:
                    cells[f"in_{name}"] = _listed(places, self.results[name], owner)
                cells |= _spread_fields(name, records, places, len(owner))
        return pa.table(cells)

    def _further_shapes(self) -> Iterator[tuple[str, Shape]]:
        for name in self.results.column_names:
            if name in _RESULT_SHAPES and name not in CATALOG["vertex"].results:
                yield name, _RESULT_SHAPES[name]

    def _player_cells(self) -> Cells:
        if not self.player_columns:
            return {}
        players = self.batch.players
        cells = {
            "cost": _doubles(players.cost),
            "protected": arrow(players.protected),
            "capacity": arrow(players.capacity),
        }
        return {name: cells[name] for name in self.player_columns}

    def _graph_ids(self, graphs: Array) -> pa.Array:
        return contiguous(self.results["graph_id"]).take(arrow(graphs))

    def _vertex_flags(self, name: str) -> pa.Array:
        lists = self.results[name]
        return _listed(self._vertices(*_items(lists)), lists, self._owner)

    def _partners(self, matchings: pa.ChunkedArray) -> pa.Array:
        source, target = self._pairs(*_items(matchings))
        partners = self.batch.names_of(np.concatenate([target, source]))
        return _spread(partners, np.concatenate([source, target]), len(self._owner))

    def _cover(self) -> pa.Array:
        graphs, records = _items(self.certificates["cover"])
        y = np.zeros(len(self._owner))
        values = records.field("value").cast(pa.float64())
        y[self._vertices(graphs, records.field("vertex"))] = numbers(values)
        return arrow(y)

    def _cycle_numbers(self) -> pa.Array:
        """Each graph's odd cycles count from 0, in the order of its certificate."""
        graphs, cycles, vertices = self._cycles
        number = np.arange(len(graphs)) - np.searchsorted(graphs, graphs)
        return _spread(arrow(number[cycles]), vertices, len(self._owner))

    def _fractional_matching(self) -> Array:
        _, cycles, vertices = self._cycles
        following = np.arange(1, len(cycles) + 1)
        is_last = following == np.searchsorted(cycles, cycles, "right")
        following[is_last] = np.searchsorted(cycles, cycles[is_last])
        x = np.zeros(len(self.batch.source))
        x[self._edges(vertices, vertices[following])] = 0.5
        x[self._edges(*self._pairs(*_items(self.certificates["matching"])))] = 1
        return x

    @cached_property
    def _cycles(self) -> tuple[Array, Array, Array]:
        """The graph of each odd cycle; then the cycle and the vertex at each place on one."""
        graphs, lists = _items(self.certificates["odd_cycles"])
        cycles, names = _items(lists)
        return graphs, cycles, self._vertices(graphs[cycles], names)

    @cached_property
    def _owner(self) -> Array:
        """By vertex: its graph."""
        return np.repeat(np.arange(len(self.batch)), np.diff(self.batch.vertex_start))

    @cached_property
    def _ends(self) -> tuple[Array, Array]:
        source, target = self.batch.ends(np.arange(len(self.batch.source)))
        return source.astype(np.int64), target.astype(np.int64)

    def _vertices(self, graphs: Array, names: pa.Array) -> Array:
        """Where named vertices are in the batch, which is sorted by graph and then by name."""
        known, count = self.batch.names, len(self.batch.names)
        ranks = numbers(pc.index_in(names, value_set=known))
        keys: Array = self._owner * count + self.batch.rank
        return keys.searchsorted(np.asarray(graphs * count + ranks))

    def _pairs(self, graphs: Array, edges: pa.Array) -> tuple[Array, Array]:
        source, target = (self._vertices(graphs, edges.field(end)) for end in ("source", "target"))
        return source, target

    def _edges(self, one_end: Array, other_end: Array) -> Array:
        """Where edges are in the batch, which is sorted by their ends."""
        (source, target), count = self._ends, len(self._owner)
        wanted = np.minimum(one_end, other_end) * count + np.maximum(one_end, other_end)
        keys: Array = source * count + target
        return keys.searchsorted(np.asarray(wanted))


def _fields(shape: Shape) -> Mapping[str, Shape]:
    """Those of a list of records, and none for any other shape."""
    return shape[0] if isinstance(shape, list) and isinstance(shape[0], Mapping) else {}


def _items(column: pa.ChunkedArray | pa.Array) -> tuple[Array, pa.Array]:
    """The row of each item of a column of lists, and the items."""
    lists = contiguous(column)
    lengths = numbers(pc.list_value_length(lists).fill_null(0))
    return np.repeat(np.arange(len(lists)), lengths), lists.flatten()


def _listed(places: Array, lists: pa.ChunkedArray, owner: Array) -> pa.Array:
    """True at `places`, and null throughout a graph whose list is null."""
    is_listed = np.zeros(len(owner), bool)
    is_listed[places] = True
    return pa.array(is_listed, mask=flags(contiguous(lists).is_null())[owner])


def _spread(values: pa.Array, places: Array, count: int) -> pa.Array:
    """A column with the values at their places, and null elsewhere."""
    index = np.full(count, -1)
    index[places] = np.arange(len(places))
    return values.take(pa.array(index, mask=index < 0))


def _spread_fields(name: str, records: pa.Array, places: Array, count: int) -> Cells:
    cells = {}
    for field in records.type:
        if field.name not in ("vertex", "source", "target"):
            column = f"{name}_{field.name}"
            values = _spread(records.field(field.name), places, count)
            cells[_SHORTER_NAMES.get(column, column)] = values
    return cells


def _doubles(decimals: Decimals) -> pa.Array:
    """The nearest doubles. Arrow's parser rounds correctly."""
    digits, powers = (arrow(a).cast(pa.string()) for a in (decimals.coefficient, decimals.exponent))
    values = numbers(pc.binary_join_element_wise(digits, powers, "e").cast(pa.float64())).copy()
    for index in decimals.long:
        values[index] = float("{}e{}".format(*decimals[index]))
    return arrow(values)
