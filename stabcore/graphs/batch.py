"""A batch of simple graphs in flat arrays."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
import pyarrow as pa

from stabcore import buffers
from stabcore.graphs.decimals import Decimals
from stabcore.graphs.merging import merge_weights
from stabcore.graphs.ordering import Ordered, Rows, order_rows
from stabcore.graphs.players import Players
from stabcore.jit import Array
from stabcore.notation import decimal_text


@dataclass(frozen=True)
class Batch:
    """Vertices and edges are numbered through the batch; an edge's ends count within its graph."""

    names: pa.Array  # sorted, and shared by the graphs
    vertex_start: Array  # by graph
    rank: Array  # by vertex: its index in `names`
    edge_start: Array  # by graph
    source: Array  # by edge, less than the target; pairs increase in each graph
    target: Array
    weights: Decimals
    matched: Array | None  # by edge, where the input gives a matching
    given_players: Players | None = None  # by vertex, where the input says anything of them

    def __len__(self) -> int:
        return len(self.vertex_start) - 1

    @property
    def players(self) -> Players:
        return self.given_players or Players.unlisted(len(self.rank))

    def select(self, graphs: Array) -> "Batch":
        """The batch of some of the graphs, given in increasing order."""
        if len(graphs) == len(self):
            return self
        vertex_start, vertices = buffers.runs(self.vertex_start, graphs)
        edge_start, edges = buffers.runs(self.edge_start, graphs)
        return Batch(
            names=self.names,
            vertex_start=vertex_start,
            rank=self.rank[vertices],
            edge_start=edge_start,
            source=self.source[edges],
            target=self.target[edges],
            weights=self.weights.take(edges),
            matched=None if self.matched is None else self.matched[edges],
            given_players=None if self.given_players is None else self.given_players.take(vertices),
        )

    def names_of(self, vertices: Array) -> pa.Array:
        return self.names.take(buffers.arrow(self.rank.take(vertices)))

    def ends(self, edges: Array) -> tuple[Array, Array]:
        """The ends of some edges, as vertices of the batch."""
        first = self.vertex_start[np.searchsorted(self.edge_start, edges, "right") - 1]
        return first + self.source[edges], first + self.target[edges]

    def edges_of(self, graph: int) -> list[tuple[int, int, Fraction | int]]:
        start, stop = self.edge_start[graph : graph + 2].tolist()
        ends = self.source[start:stop].tolist(), self.target[start:stop].tolist()
        return list(zip(*ends, self.weights.exact(start, stop), strict=True))

    def matched_of(self, graph: int) -> list[tuple[int, int]] | None:
        if self.matched is None:
            return None
        start, stop = self.edge_start[graph : graph + 2]
        edges = start + np.flatnonzero(self.matched[start:stop])
        return list(zip(self.source[edges].tolist(), self.target[edges].tolist(), strict=True))


@dataclass
class Report:
    """What building a batch met. `describe` words the edge in a row of the input."""

    row_start: Array
    describe: Callable[[int], str]
    errors: dict[int, str] = field(default_factory=dict)  # by graph; it must not be solved
    notices: Counter[str] = field(default_factory=Counter)

    def blame(self, rows: Any, fault: Callable[[int], str]) -> None:
        """Give the graph of each row an error, unless it has one."""
        rows = np.asarray(rows, np.int64)
        graphs, firsts = np.unique(
            np.searchsorted(self.row_start, rows, "right") - 1, return_index=True
        )
        for graph, row in zip(graphs.tolist(), rows[firsts].tolist(), strict=True):
            self.errors.setdefault(graph, f"{self.describe(row)} {fault(row)}")


def build_batch(
    names: pa.Array,
    rows: Rows,
    weights: Decimals,
    matched: Array | None,
    duplicates: str | None,
    report: Report,
    remedy: str,
) -> Batch:
    """Leave out loops and merge repeated pairs. `remedy` tells the user how to give a rule."""
    ordered, repeats = order_rows(rows, len(names))
    report.notices["loops"] += len(rows.source) - len(ordered.row)
    report.notices["merged_duplicates"] += repeats
    edge_weights = weights.take(ordered.row)
    matched = None if matched is None else matched[ordered.row]
    if repeats:
        first = _first_of_each_pair(ordered)
        edge_weights, conflicts = merge_weights(edge_weights, first, duplicates)
        report.blame(
            ordered.row[first[conflicts]],
            lambda row: (
                f"is listed with the weight {decimal_text(*weights[row])} and with "
                f"another; {remedy}"
            ),
        )
        matched = None if matched is None else np.logical_or.reduceat(matched, first)
        edge_start = np.searchsorted(first, ordered.start).astype(np.int32)
        ordered = ordered._replace(
            start=edge_start,
            source=ordered.source[first],
            target=ordered.target[first],
            row=ordered.row[first],
        )
    report.notices["negative_weights"] += int(np.count_nonzero(edge_weights.coefficient < 0))
    batch = Batch(
        names=names,
        vertex_start=ordered.vertex_start,
        rank=ordered.rank,
        edge_start=ordered.start,
        source=ordered.source,
        target=ordered.target,
        weights=edge_weights,
        matched=matched,
    )
    if matched is not None:
        edges = np.flatnonzero(matched)
        source, target = batch.ends(edges)
        degree = np.bincount(np.concatenate([source, target]))
        report.blame(
            ordered.row[edges[(degree[source] > 1) | (degree[target] > 1)]],
            lambda _: "shares an end with another matched edge; a vertex can be in one deal only",
        )
    return batch


def _first_of_each_pair(ordered: Ordered) -> Array:
    is_first = np.ones(len(ordered.row) + 1, bool)
    is_first[1:-1] = (np.diff(ordered.source) != 0) | (np.diff(ordered.target) != 0)
    is_first[ordered.start] = True
    return np.flatnonzero(is_first[:-1])
