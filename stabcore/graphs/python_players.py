"""Costs, protection and capacities as a library call takes them."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from enum import Enum
from fractions import Fraction
from numbers import Integral, Number
from typing import Any, TypeAlias

import igraph
import numpy as np
import pyarrow as pa

from stabcore.errors import InvalidGraphError
from stabcore.graphs.objects import is_rustworkx
from stabcore.graphs.players import read_players
from stabcore.graphs.python_weights import as_text, common_multiplier
from stabcore.graphs.single import NamedGraph
from stabcore.graphs.structure import as_dict

_TRUTHS_OR_NAMES = (
    "protected holds only 0 or 1, which could also be names; "
    "give True or False, or a set of the protected vertices"
)


class LeftOut(Enum):
    ATTRIBUTE = "the vertex attribute, if the graph has it"

    def __repr__(self) -> str:
        return f"<{self.value}>"


# An attribute's name, a mapping by vertex, a value for each vertex in turn, or one for all.
ByVertex: TypeAlias = str | Mapping[Any, Any] | Iterable[Any] | float | Fraction | LeftOut | None


def with_players(
    graph: NamedGraph,
    g: Any,
    *,
    costs: ByVertex = None,
    protected: ByVertex = None,
    capacities: ByVertex = None,
) -> NamedGraph:
    """The graph that was read from `g`, with data on its players. None means the default for all.

    `protected` may also be a collection of vertices.
    """
    if isinstance(protected, Iterable) and not _is_keyed(protected):
        protected = _protection(graph, list(protected))
    elif not isinstance(protected, str | Mapping):
        _rule_out_names(graph, list(protected) if isinstance(protected, Iterable) else [protected])
    given = {"cost": costs, "protected": protected, "capacity": capacities}
    values = {name: _by_label(graph, g, name, given[name]) for name in given}
    multiplier = common_multiplier(values["cost"])
    columns = {
        name: pa.array(
            [as_text(value, multiplier if name == "cost" else 1) for value in column], pa.string()
        )
        for name, column in values.items()
    }
    players, faults = read_players(columns, len(graph.labels))
    if faults:
        raise InvalidGraphError(f"player {graph.labels[min(faults)]!r} {faults[min(faults)]}")
    batch = replace(graph.batch, given_players=players.take(graph.batch.rank))
    return replace(graph, batch=batch, cost_multiplier=multiplier)


def _is_keyed(given: Any) -> bool:
    return isinstance(given, str) or hasattr(given, "items")


def _protection(graph: NamedGraph, listed: list[Any]) -> ByVertex:
    """Tell a truth value for each vertex from a collection of vertices."""
    if listed and all(isinstance(entry, bool | np.bool_) for entry in listed):
        return listed
    if len(listed) > 2 and set(listed) <= {0, 1}:
        raise InvalidGraphError(_TRUTHS_OR_NAMES)
    return dict.fromkeys(listed, True)


def _rule_out_names(graph: NamedGraph, values: list[Any]) -> None:
    """One value for all, or the values of a Series, may be meant as the vertices 0 and 1."""
    if not values or any(isinstance(v, bool) or not isinstance(v, Integral) for v in values):
        return
    if len(set(values)) == len(values) and set(values) <= {0, 1}.intersection(graph.labels):
        raise InvalidGraphError(_TRUTHS_OR_NAMES)


def _by_label(graph: NamedGraph, g: Any, name: str, given: ByVertex) -> list[Any]:
    """A value for each of the graph's labels. None stands for the default."""
    if given is LeftOut.ATTRIBUTE:
        given = vertex_attribute(g, graph.labels_as_given, name)
    elif isinstance(given, str):
        attribute, given = given, vertex_attribute(g, graph.labels_as_given, given)
        if given is None:
            raise InvalidGraphError(f"the graph has no vertex attribute {attribute!r}")
    if given is None or isinstance(given, Number | float | Fraction | np.bool_):
        by_vertex = dict.fromkeys(graph.labels, given)
    else:
        by_vertex = _as_mapping(graph, name, given)
    values = [by_vertex.get(label) for label in graph.labels]
    if name == "cost":  # the default is spelt out, since it too must be multiplied
        return [1 if _is_blank(value) else value for value in values]
    return values


def _is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def _in_turn(graph: NamedGraph, name: str, given: Any) -> dict[Hashable, Any]:
    """A value for each vertex, in an order that the user cannot have meant otherwise."""
    if isinstance(given, Set):
        raise InvalidGraphError(f"a set of values of {name} has no order; give a mapping by vertex")
    values = list(given)
    if len(values) != len(graph.labels):
        raise InvalidGraphError(
            f"{len(values)} values of {name} were given for {len(graph.labels)} vertices"
        )
    if not graph.lists_vertices and list(graph.labels_as_given) != list(graph.labels):
        raise InvalidGraphError(
            f"the values of {name} could be for the vertices sorted, or as the edges name them; "
            "give a mapping by vertex"
        )
    return dict(zip(graph.labels_as_given, values, strict=True))


def _as_mapping(graph: NamedGraph, name: str, given: Any) -> dict[Hashable, Any]:
    if not hasattr(given, "items"):
        return _in_turn(graph, name, given)
    by_vertex, known = as_dict(given, name), set(graph.labels)
    for vertex in by_vertex:
        if vertex not in known:
            raise InvalidGraphError(f"{name} is given for {vertex!r}, which is not a vertex")
    return by_vertex


def vertex_attribute(
    g: Any, labels_as_given: Sequence[Hashable], name: str
) -> dict[Hashable, Any] | None:
    """A vertex attribute, or None if no vertex has it."""
    if isinstance(g, igraph.Graph) and name in g.vertex_attributes():
        # igraph's readers fill a gap in a numeric attribute with NaN.
        values = [None if isinstance(v, float) and math.isnan(v) else v for v in g.vs[name]]
        return dict(zip(labels_as_given, values, strict=True))
    if is_rustworkx(g):
        payloads = zip(labels_as_given, g.nodes(), strict=True)
        return {v: d[name] for v, d in payloads if isinstance(d, Mapping) and name in d} or None
    if hasattr(g, "adj") and hasattr(g, "nodes"):
        return {v: data[name] for v, data in g.nodes(data=True) if name in data} or None
    return None
