"""The kinds of object that a call takes for a graph. Only igraph's library is ever imported."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from operator import iadd
from typing import Any

import igraph
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stabcore import buffers
from stabcore.errors import InvalidGraphError
from stabcore.graphs import matrices
from stabcore.graphs.python_weights import packed
from stabcore.graphs.structure import Default, GivenGraph, Values, Weights
from stabcore.options import TableOptions
from stabcore.tables.edges import as_text
from stabcore.tables.frames import FrameReading, arrow_table, edge_table, is_frame

_SIMPLIFY = "merge the two first, for example with igraph's simplify(combine_edges='max')"
_NAME_KEYS = ("name", "__networkx_node__")


def structure_of(graph: Any, weights: Weights) -> GivenGraph:
    """`weights` tells only which column of a frame is wanted."""
    if isinstance(graph, igraph.Graph):
        return _of_igraph(graph)
    if is_rustworkx(graph):
        return _of_rustworkx(graph)
    if matrices.is_matrix(graph):
        return matrices.structure_of_matrix(graph, weights)
    if is_frame(graph):
        return _of_frame(graph, weights)
    if _has_named_fields(graph):
        return _of_frame({name: graph[name] for name in graph.dtype.names}, weights)
    if hasattr(graph, "adj") and hasattr(graph, "edges"):
        return _of_networkx(graph)
    if isinstance(graph, Iterable) and not isinstance(graph, str | bytes | Mapping):
        rows = graph.tolist() if isinstance(graph, np.ndarray) else list(graph)
        if matrices.is_matrix(rows):  # such as igraph's `Matrix`
            return matrices.structure_of_matrix(rows, weights)
        return _of_edges(rows)
    raise TypeError(
        "expected an igraph or NetworkX graph, a rustworkx graph, a list or frame of edges, "
        f"or an adjacency matrix, not {type(graph).__name__}"
    )


def rereadable(graph: Any) -> Any:
    """The same graph, where it came as a stream that can be read only once."""
    if is_frame(graph):
        return graph if hasattr(graph, "shape") else arrow_table(graph)
    return list(graph) if isinstance(graph, Iterator) else graph


def is_rustworkx(graph: Any) -> bool:
    return hasattr(type(graph), "weighted_edge_list")


def _has_named_fields(graph: Any) -> bool:
    """Whether it is an array of records, other than with NumPy's own names f0, f1 and so on."""
    names = graph.dtype.names if isinstance(graph, np.ndarray) else None
    return names is not None and names[:1] != ("f0",)


def _of_igraph(graph: igraph.Graph) -> GivenGraph:
    is_named = "name" in graph.vertex_attributes()
    labels = graph.vs["name"] if is_named else range(graph.vcount())
    if is_named and len(set(labels)) < len(labels):
        raise InvalidGraphError("two vertices have one name; rename them, or delete `name`")
    ends = packed(reduce(iadd, graph.get_edgelist(), []), "i")
    return GivenGraph(labels, ends, graph.edge_attributes(), lambda name: graph.es[name], _SIMPLIFY)


def _of_networkx(graph: Any) -> GivenGraph:
    index = {label: position for position, label in enumerate(graph)}
    ends = packed([index[end] for edge in graph.edges() for end in edge], "i")
    return _with_data(list(index), ends, [data for *_, data in graph.edges(data=True)])


def _of_rustworkx(graph: Any) -> GivenGraph:
    """A vertex is known by its payload if each has a name of its own there, and else by index."""
    indices, edges = list(graph.node_indices()), list(graph.weighted_edge_list())
    names = list(map(_name_in, graph.nodes()))
    are_names = None not in set(names) and len(set(names)) == len(names)
    place = {index: position for position, index in enumerate(indices)}
    ends = packed([place[end] for edge in edges for end in edge[:2]], "i")
    payloads = [edge[2] for edge in edges]
    is_bare = all(payload is None for payload in payloads)
    return _with_data(names if are_names else indices, ends, [] if is_bare else payloads)


def _name_in(payload: Any) -> Hashable:
    if isinstance(payload, Mapping):
        payload = next((payload[key] for key in _NAME_KEYS if key in payload), None)
    if isinstance(payload, tuple):
        return payload if all(_name_in(item) is item for item in payload) else None
    return payload if isinstance(payload, str | int | np.integer) else None


def _of_edges(edges: list[Any]) -> GivenGraph:
    for edge in edges:
        is_row = isinstance(edge, Sequence | np.ndarray) and not isinstance(edge, str | bytes)
        if not is_row or len(edge) not in (2, 3) or len(edge) != len(edges[0]):
            raise InvalidGraphError(
                f"every edge must be (u, v), or every edge (u, v, weight), and one is {edge!r:.80}"
            )
    if edges and getattr(edges[0], "_fields", ())[:1] == ("Index",):
        raise InvalidGraphError("each edge starts with a frame's index; pass the frame itself")
    labels, ends = _indexed([end for edge in edges for end in (edge[0], edge[1])])
    data = [edge[2] for edge in edges if len(edge) == 3]
    return _with_data(labels, ends, data)._replace(lists_vertices=False)


def _indexed(named_ends: list[Any]) -> tuple[list[Hashable], buffers.Array]:
    index: dict[Hashable, int] = {}
    try:
        ends = packed([index.setdefault(end, len(index)) for end in named_ends], "i")
    except TypeError as error:
        raise InvalidGraphError(f"an end of an edge cannot name a vertex ({error})") from None
    if None in index:
        row = named_ends.index(None) // 2
        raise InvalidGraphError(f"edge number {row} lacks an end; correct or remove it")
    return list(index), ends


def _with_data(labels: Sequence[Hashable], ends: buffers.Array, data: list[Any]) -> GivenGraph:
    """`data` has each edge's mapping of attributes, or each edge's weight, or nothing."""
    if not all(issubclass(kind, Mapping) for kind in set(map(type, data))):
        return GivenGraph(labels, ends, ["weight"], lambda _: data)
    names = list({name: None for attributes in data for name in attributes})
    return GivenGraph(labels, ends, names, lambda name: [each.get(name) for each in data])


class _OneGraphReading(FrameReading):
    """A call on one graph has no arguments for the columns, but for `weights`."""

    def error(self, problem: str) -> InvalidGraphError:
        problem = problem.replace("--weight-col", "weights=").replace(
            "--unweighted", "weights=None"
        )
        remedy = "Rename the columns source, target and weight, and drop the others."
        return InvalidGraphError(re.sub(r"(?<=\. )[^.]*--\w+-col.*", remedy, problem))


def _of_frame(frame: Any, weights: Weights) -> GivenGraph:
    column = weights if isinstance(weights, str) else None
    is_elsewhere = column is None and weights is not Default.WEIGHTS
    reading = _OneGraphReading(TableOptions(weight_col=column, unweighted=is_elsewhere))
    table = arrow_table(frame)
    edges = edge_table(table, reading)
    if (graphs := len(pc.unique(edges["graph_id"]))) > 1:
        raise InvalidGraphError(
            f"the column {reading.mapping['graph_id']!r} names {graphs} graphs; "
            "solve them all with stabcore.solve, or pass the rows of one"
        )
    pairs = zip(edges["source"].to_pylist(), edges["target"].to_pylist(), strict=True)
    labels, ends = _indexed([end for pair in pairs for end in pair])
    # Columns without a role are attributes too, so that numbers in their text or lists are noticed.
    cells = dict(zip(table.column_names, table.columns, strict=True))
    cells = {name: cells[name] for name in cells if name not in reading.mapping.values()}
    if "matched" in edges.column_names:
        cells["matched"] = edges["matched"]
    weighing = [column or "weight"] if "weight" in edges.column_names else []

    def values_of(name: str) -> Values:
        if name in weighing:
            return _values(buffers.contiguous(edges["weight"]))
        return list(cells[name].to_pylist())

    return GivenGraph(labels, ends, [*weighing, *cells], values_of, lists_vertices=False)


def _values(weights: pa.Array) -> Values:
    """Each float keeps its width."""
    is_plain = pa.types.is_integer(weights.type) or pa.types.is_floating(weights.type)
    if is_plain and not weights.null_count:
        return buffers.numbers(weights)
    return list(as_text(weights).to_pylist())
