"""Graphs held as Python objects, as the tables that the command would read."""

import struct
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from stabcore.buffers import Array, arrow
from stabcore.errors import InvalidGraphError
from stabcore.graphs.matrices import is_matrix
from stabcore.graphs.objects import structure_of
from stabcore.graphs.python_players import vertex_attribute
from stabcore.graphs.python_weights import as_array, as_text, common_multiplier, packed
from stabcore.graphs.single import is_missing
from stabcore.graphs.structure import Default, GivenGraph, Weights, weight_values
from stabcore.options import TableOptions
from stabcore.tables.frames import FrameReading, edge_table, in_keywords, is_frame
from stabcore.tables.reading import SINGLE_GRAPH


@dataclass
class Gathered:
    """The graphs' vertices and edges, end to end."""

    options: TableOptions
    player_columns: Sequence[str]  # the vertex attributes to take
    notes: FrameReading  # takes what the user should be told
    ids: list[Hashable] = field(default_factory=list)
    labels: list[Sequence[Hashable]] = field(default_factory=list)  # by graph
    ends: list[Array] = field(default_factory=list)  # by graph, as in a `GivenGraph`
    weights: list[Any] = field(default_factory=list)  # by edge
    marks: dict[int, Any] = field(default_factory=dict)  # by edge, where a matching is given
    players: dict[str, dict[int, Any]] = field(default_factory=dict)  # by column and vertex
    vertices: int = 0
    stand_ins: int = 0  # graphs without edges

    def add_all(self, graphs: Any) -> None:
        """`graphs` is a mapping by id, an iterable whose places are the ids, or one graph."""
        for graph_id, graph in _by_id(graphs):
            try:
                self._add(graph_id, graph)
            except (InvalidGraphError, TypeError) as fault:
                advice = str(fault).replace("weights=None", "--unweighted")
                advice = in_keywords(advice.replace("weights=", "weight_col="))
                raise type(fault)(f"graph {graph_id!r}: {advice}") from None
        if self.options.single_graph and len(self.ids) > 1:
            raise ValueError("single_graph=True is for one table; join these graphs' edges first")
        if 0 < len(self.marks) < len(self.weights) - self.stand_ins:
            self.notes.notice("some graphs mark no matching, so none of their edges is matched")
        if self.stand_ins:
            self.notes.notice("a graph without edges is kept, and counted, as one loop")

    def edge_table(self) -> pa.Table:
        rows = np.array([len(ends) // 2 for ends in self.ends], np.int64)
        orders = np.array([len(labels) for labels in self.labels], np.int64)
        ends = np.concatenate([np.zeros(0, np.int64), *self.ends])
        ends += np.repeat(np.cumsum(orders) - orders, 2 * rows)
        names = self._names()
        columns = {
            "graph_id": self._graph_ids(rows),
            "source": names.take(arrow(ends[0::2])),
            "target": names.take(arrow(ends[1::2])),
            "weight": _weight_column(self.weights),
        }
        if self.marks:
            columns["matched"] = _text_column(map(self.marks.get, range(len(self.weights))))
        return pa.table(columns)

    def player_table(self) -> pa.Table | None:
        """The vertices' attributes, if any has one that is wanted."""
        if not self.players:
            return None
        listed = sorted(set().union(*self.players.values()))
        owners = self._graph_ids(np.array([len(labels) for labels in self.labels]))
        columns = {name: _text_column(map(by.get, listed)) for name, by in self.players.items()}
        return pa.table(
            {"graph_id": owners.take(listed), "vertex": self._names().take(listed), **columns}
        )

    def _add(self, graph_id: Hashable, graph: Any) -> None:
        options = self.options
        weights: Weights = None if options.unweighted else options.weight_col or Default.WEIGHTS
        matched_col = options.matched_col
        if is_frame(graph) and not is_matrix(graph):
            structure, matched_col = self._of_frame(graph), None
            weights = "weight" if "weight" in structure.attributes else None
        else:
            structure = structure_of(graph, weights)
        if len(structure.ends) == 0:  # a loop stands in, as a graph needs a row
            structure = GivenGraph(structure.labels[:1] or [None], np.zeros(2, np.int32), [], list)
            weights = None
            self.stand_ins += 1
        else:
            self._add_marks(structure, matched_col)
            self._add_players(graph, structure)
        values = weight_values(structure, weights)
        is_wide = isinstance(values, np.ndarray) and values.itemsize == 8
        self.weights += np.asarray(values).tolist() if is_wide else list(values)
        self.ids.append(graph_id)
        self.labels.append(structure.labels)
        self.ends.append(structure.ends)
        self.vertices += len(structure.labels)

    def _of_frame(self, frame: Any) -> GivenGraph:
        """The options choose its columns, which become the attributes `weight` and `matched`."""
        reading = FrameReading(self.options)
        edges = edge_table(frame, reading)
        for warning in reading.warnings:
            self.notes.warn(warning)
        return structure_of(edges, Default.WEIGHTS)

    def _add_marks(self, structure: GivenGraph, matched_col: str | None) -> None:
        name = matched_col or "matched"
        if name in structure.attributes:
            self.marks.update(enumerate(structure.values_of(name), len(self.weights)))
        elif matched_col:
            raise InvalidGraphError(
                f"no edge attribute {name!r} among {list(structure.attributes)}"
            )

    def _add_players(self, graph: Any, structure: GivenGraph) -> None:
        for column in self.player_columns:
            if by_label := vertex_attribute(graph, structure.labels, column):
                in_an_edge = np.unique(structure.ends).tolist()
                values = {self.vertices + v: by_label.get(structure.labels[v]) for v in in_an_edge}
                self.players.setdefault(column, {}).update(values)

    def _graph_ids(self, repeats: Array) -> pa.Array:
        ids = _id_column([self.ids], "graphs")
        return ids.take(arrow(np.repeat(np.arange(len(ids)), repeats)))

    def _names(self) -> pa.Array:
        stand_in = next(
            (label for labels in self.labels for label in labels if label is not None), 0
        )
        groups = ([stand_in] if list(labels[:2]) == [None] else labels for labels in self.labels)
        return _id_column(list(groups), "vertices of one graph")


def _by_id(graphs: Any) -> Iterable[tuple[Hashable, Any]]:
    if isinstance(graphs, Mapping):
        return graphs.items()
    is_one_graph = hasattr(graphs, "get_edgelist") or hasattr(graphs, "edges")
    if is_one_graph or getattr(graphs, "ndim", None) == 2:  # a stack of matrices has three
        return [(SINGLE_GRAPH, graphs)]
    if isinstance(graphs, str | bytes) or not isinstance(graphs, Iterable):
        raise TypeError(
            "expected a table of edges, or a list or mapping of graphs, not "
            f"{type(graphs).__name__}. For files, use pipeline.run; collect a lazy frame first."
        )
    listed = list(graphs)
    return [(SINGLE_GRAPH, listed)] if listed and _is_edge(listed[0]) else enumerate(listed)


def _is_edge(item: Any) -> bool:
    """A graph may be a list of edges too, but none of those is a bare name."""
    is_row = isinstance(item, list | tuple) and len(item) > 0
    return is_row and not any(isinstance(part, list | tuple | np.ndarray) for part in item[-1:])


def _id_column(groups: Sequence[Sequence[Hashable]], what: str) -> pa.Array:
    """Integers if all ids are, and else text. A missing value becomes null."""
    ids = [each for group in groups for each in group]
    kinds = set(map(type, ids))
    if kinds <= {str}:
        return pa.array(ids, pa.string())
    if all(issubclass(kind, int | np.integer) for kind in kinds):
        with suppress(struct.error):
            return arrow(packed(ids, "q"))
    for group in groups:
        if len(set(map(str, group))) < len(group):
            raise InvalidGraphError(f"two {what} print alike, as 1 and '1' do; rename one")
    return pa.array([None if is_missing(each) else str(each) for each in ids], pa.string())


def _weight_column(values: list[Any]) -> pa.Array:
    if (array := as_array(values)) is not None:
        return arrow(array)
    return _text_column(values)


def _text_column(values: Iterable[Any]) -> pa.Array:
    listed = list(values)
    if (multiplier := common_multiplier(listed)) > 1:
        raise InvalidGraphError(
            f"a collection holds decimals, and a fraction here is none. Multiply all such numbers "
            f"by {multiplier}, or use the calls on one graph."
        )
    return pa.array([as_text(value, 1) for value in listed], pa.string())
