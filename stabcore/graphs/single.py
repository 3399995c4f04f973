"""One igraph or NetworkX graph as a batch of one, and one graph's rows as an igraph graph."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from fractions import Fraction
from functools import cached_property, reduce
from numbers import Number
from operator import iadd
from typing import Any, TypeAlias, cast

import igraph
import numpy as np
import pyarrow as pa

from stabcore.errors import InvalidGraphError
from stabcore.graphs import buffers
from stabcore.graphs.batch import Batch, Report, build_batch
from stabcore.graphs.ordering import Rows
from stabcore.graphs.python_weights import packed, read_python_weights
from stabcore.graphs.table import read_table
from stabcore.jit import Array


class Default(Enum):
    WEIGHTS = "the attribute 'weight'"

    def __repr__(self) -> str:
        return f"<{self.value}>"


Weights: TypeAlias = str | Iterable[Any] | Default | None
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
        for u, v in _pairs(matching):
            edge = index.get((u, v), index.get((v, u)))
            if edge is None:
                raise InvalidGraphError(f"the matching has ({u!r}, {v!r}), which is not an edge")
            if mate.setdefault(u, v) != v or mate.setdefault(v, u) != u:
                raise InvalidGraphError(f"({u!r}, {v!r}) shares an end with another matched edge")
            matched[edge] = True
        return replace(self, batch=replace(self.batch, matched=matched))


def read_graph(graph: Any, weights: Weights) -> NamedGraph:
    as_given, ends, attributes = _structure(graph)
    values = _weight_values(weights, attributes, len(ends) // 2)
    labels, ends = _sorted_by_name(as_given, ends)
    source, target = ends[0::2].copy(), ends[1::2].copy()
    start = np.array([0, len(source)], np.int32)
    report = Report(start, lambda row: f"edge ({labels[source[row]]!r}, {labels[target[row]]!r})")
    decimals, faults, multiplier = read_python_weights(values)
    report.blame([row for row in sorted(faults) if source[row] != target[row]], faults.__getitem__)
    names = buffers.arrow(np.arange(len(labels), dtype=np.int32))
    remedy = "merge the two first, for example with igraph's simplify(combine_edges='max')"
    batch = build_batch(names, Rows(start, source, target), decimals, None, None, report, remedy)
    if report.errors:
        raise InvalidGraphError(report.errors[0])
    return NamedGraph(batch, labels, multiplier, labels_as_given=as_given)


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


class _Attributes:
    """The edge attributes of either library. A value that an edge lacks is None."""

    def __init__(self, graph: Any) -> None:
        self._graph, self._is_igraph = graph, isinstance(graph, igraph.Graph)

    def names(self) -> list[str]:
        if self._is_igraph:
            return list(self._graph.edge_attributes())
        return list({name: None for *_, data in self._graph.edges(data=True) for name in data})

    def __getitem__(self, name: str) -> list[Any]:
        if self._is_igraph:
            return cast(list[Any], self._graph.es[name])
        return [value for *_, value in self._graph.edges(data=name)]


def _structure(graph: Any) -> tuple[Sequence[Hashable], Array, _Attributes]:
    """The vertices' names, the edges' ends in turn, and the edges' attributes."""
    labels: Sequence[Hashable]
    if isinstance(graph, igraph.Graph):
        is_named = "name" in graph.vertex_attributes()
        labels = graph.vs["name"] if is_named else range(graph.vcount())
        if is_named and len(set(labels)) < len(labels):
            raise InvalidGraphError("two vertices have one name; rename them, or delete `name`")
        ends = packed(reduce(iadd, graph.get_edgelist(), []), "i")
    elif hasattr(graph, "adj") and hasattr(graph, "edges"):
        labels = list(graph)
        index = {label: position for position, label in enumerate(labels)}
        ends = packed([index[end] for edge in graph.edges() for end in edge], "i")
    else:
        raise TypeError(f"expected an igraph or NetworkX graph, not {type(graph).__name__}")
    return labels, ends, _Attributes(graph)


def _sorted_by_name(labels: Sequence[Any], ends: Array) -> tuple[Sequence[Hashable], Array]:
    """Ties then break as they do in a run, whatever order the graph was built in."""
    if isinstance(labels, range):
        return labels, ends
    try:
        order = sorted(range(len(labels)), key=labels.__getitem__)
    except TypeError:
        order = sorted(range(len(labels)), key=lambda index: repr(labels[index]))
    return [labels[index] for index in order], np.argsort(order).astype(np.int32)[ends]


def _weight_values(weights: Weights, attributes: _Attributes, edges: int) -> Sequence[Any] | Array:
    if weights is Default.WEIGHTS:
        weights = _default_attribute(attributes)
    if weights is None or edges == 0:
        return np.ones(edges, np.int64)
    if isinstance(weights, str):
        if weights not in attributes.names():
            raise InvalidGraphError(f"no edge attribute {weights!r} among {attributes.names()}")
        return attributes[weights]
    values = np.asarray(weights) if hasattr(weights, "__array__") else list(weights)
    if len(values) != edges:
        raise InvalidGraphError(f"{len(values)} weights were given for {edges} edges")
    return values


def _default_attribute(attributes: _Attributes) -> str | None:
    if "weight" in attributes.names():
        return "weight"
    for name in attributes.names():
        if any(isinstance(v, Number) and not isinstance(v, bool) for v in attributes[name]):
            raise InvalidGraphError(
                f"the graph has no edge attribute 'weight', but a numeric one named {name!r}; "
                f"pass weights={name!r} to use it, or weights=None for unit weights"
            )
    return None


def _pairs(matching: Any) -> Pairs:
    """Pairs as they are; a mapping of mates; or a result with `edges`."""
    if hasattr(matching, "items"):
        return list(matching.items())
    if isinstance(getattr(matching, "edges", None), tuple):
        return list(matching.edges)
    return list(matching)
