"""One graph as a batch of one, and one graph's rows as an igraph graph."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import igraph
import numpy as np
import pyarrow as pa

from stabcore import buffers
from stabcore.errors import InvalidGraphError
from stabcore.graphs.batch import Batch, Report, build_batch
from stabcore.graphs.objects import structure_of
from stabcore.graphs.ordering import Rows
from stabcore.graphs.python_weights import read_python_weights
from stabcore.graphs.structure import Default, Weights, weight_values
from stabcore.graphs.table import read_table
from stabcore.jit import Array

__all__ = ["Default", "NamedGraph", "Pairs", "Weights", "read_graph", "to_igraph"]

Pairs: TypeAlias = Iterable[tuple[Hashable, Hashable]]


@dataclass(frozen=True)
class NamedGraph:
    """The batch's names are indices into `labels`.

    Its weights are the user's times `multiplier`, which makes decimals of weights such as 1/3.
    Its costs are the user's times `cost_multiplier`.
    """

    batch: Batch
    labels: Sequence[Hashable]
    multiplier: int
    labels_as_given: Sequence[Hashable] = ()  # in the order that the user's graph has them
    lists_vertices: bool = True  # as in a `GivenGraph`
    cost_multiplier: int = 1

    @cached_property
    def edges(self) -> list[tuple[Hashable, Hashable, Fraction | int]]:
        label = [self.labels[rank] for rank in self.batch.rank.tolist()]
        return [
            (label[u], label[v], weight if self.multiplier == 1 else self.value(weight))
            for u, v, weight in self.batch.edges_of(0)
        ]

    @cached_property
    def matching(self) -> tuple[tuple[Hashable, Hashable], ...]:
        """The matching that `with_matching` was given."""
        chosen = () if self.batch.matched is None else np.flatnonzero(self.batch.matched).tolist()
        return tuple(self.edges[edge][:2] for edge in chosen)

    @property
    def costs(self) -> dict[Hashable, Fraction]:
        """Like `protected` and `capacities`, this speaks only of vertices that have an edge."""
        cost = self.batch.players.cost
        return self._by_label(Fraction(c, self.cost_multiplier) for c in cost.exact(0, len(cost)))

    @property
    def protected(self) -> tuple[Hashable, ...]:
        return tuple(self.labels[rank] for rank in self.batch.rank[self.batch.players.protected])

    @property
    def capacities(self) -> dict[Hashable, int]:
        return self._by_label(self.batch.players.capacity.tolist())

    def _by_label(self, values: Iterable[Any]) -> dict[Hashable, Any]:
        return dict(zip((self.labels[rank] for rank in self.batch.rank), values, strict=True))

    def value(self, number: Fraction | int | str) -> Fraction:
        """A number of the batch, in the user's units."""
        return Fraction(number) / self.multiplier

    def with_matching(self, matching: Pairs) -> "NamedGraph":
        index = {edge[:2]: position for position, edge in enumerate(self.edges)}
        matched = np.zeros(len(index), bool)
        mate: dict[Hashable, Hashable] = {}
        for pair in _pairs(matching):
            try:
                u, v = pair
            except (TypeError, ValueError):
                raise InvalidGraphError(
                    f"the matching has {pair!r:.80}, which is no pair"
                ) from None
            edge = index.get((u, v), index.get((v, u)))
            if edge is None:
                raise InvalidGraphError(f"the matching has ({u!r}, {v!r}), which is not an edge")
            if mate.setdefault(u, v) != v or mate.setdefault(v, u) != u:
                raise InvalidGraphError(f"({u!r}, {v!r}) shares an end with another matched edge")
            matched[edge] = True
        return replace(self, batch=replace(self.batch, matched=matched))


def read_graph(graph: Any, weights: Weights) -> NamedGraph:
    structure = structure_of(graph, weights)
    values = weight_values(structure, weights)
    as_given = _checked_labels(structure.labels, structure.ends)
    labels, ends = _sorted_by_name(as_given, structure.ends)
    source, target = ends[0::2].copy(), ends[1::2].copy()
    start = np.array([0, len(source)], np.int32)
    report = Report(start, lambda row: f"edge ({labels[source[row]]!r}, {labels[target[row]]!r})")
    decimals, faults, multiplier = read_python_weights(values)
    report.blame([row for row in sorted(faults) if source[row] != target[row]], faults.__getitem__)
    names = buffers.arrow(np.arange(len(labels), dtype=np.int32))
    rows = Rows(start, source, target)
    batch = build_batch(names, rows, decimals, None, None, report, structure.remedy)
    if report.errors:
        raise InvalidGraphError(report.errors[0])
    return NamedGraph(batch, labels, multiplier, as_given, structure.lists_vertices)


def to_igraph(edges: pa.Table, duplicates: str | None) -> igraph.Graph:
    """The graph in the rows of one graph id, with `name` and an exact `weight`."""
    graphs = read_table(edges, duplicates)
    if graphs.errors:
        raise InvalidGraphError(graphs.errors[0])
    batch, weighted = graphs.batch, graphs.batch.edges_of(0)
    return igraph.Graph(
        n=len(batch.rank),
        edges=[edge[:2] for edge in weighted],
        vertex_attrs={"name": batch.names_of(np.arange(len(batch.rank))).to_pylist()},
        edge_attrs={"weight": [Fraction(edge[2]) for edge in weighted]},
    )


def _checked_labels(labels: Sequence[Any], ends: Array) -> Sequence[Hashable]:
    """Refuse a missing value as an end, and make labels safe to compare."""
    kinds = {int} if isinstance(labels, range) else set(map(type, labels))
    if kinds <= {int, str}:
        return labels
    for vertex in np.unique(ends).tolist():
        if is_missing(labels[vertex]):
            raise InvalidGraphError(
                f"an edge ends at {labels[vertex]!r}, which is a missing value and no player; "
                "drop such edges first, for example with pandas' dropna()"
            )
    if any(issubclass(kind, tuple) for kind in kinds):
        return list(map(_without_numpy, labels))
    return labels


def is_missing(label: Any) -> bool:
    """NaN and NaT differ from themselves, and pandas' NA cannot tell."""
    try:
        return bool(label != label)
    except TypeError:
        return True


def _without_numpy(label: Any) -> Any:
    """An equal label. NumPy would compare one of its scalars with each item of a tuple."""
    if type(label) is tuple:
        return tuple(map(_without_numpy, label))
    return label.item() if isinstance(label, np.number | np.bool_ | np.str_) else label


def _sorted_by_name(labels: Sequence[Any], ends: Array) -> tuple[Sequence[Hashable], Array]:
    """Ties then break as they do in a run, whatever order the graph was built in."""
    if isinstance(labels, range):
        return labels, ends
    try:
        order = sorted(range(len(labels)), key=labels.__getitem__)
    except (TypeError, ValueError):
        order = sorted(range(len(labels)), key=lambda index: repr(labels[index]))
    return [labels[index] for index in order], np.argsort(order).astype(np.int32)[ends]


def _pairs(matching: Any) -> Pairs:
    """Pairs as they are; a mapping of mates; or a result with `edges`."""
    if hasattr(matching, "items"):
        return list(matching.items())
    if isinstance(getattr(matching, "edges", None), tuple):
        return list(matching.edges)
    return list(matching)
