"""What every kind of graph that a call takes is first turned into, and which values weigh it."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set
from enum import Enum
from numbers import Number
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from stabcore.buffers import Array
from stabcore.errors import InvalidGraphError
from stabcore.tables.roles import is_numbering

_NUMERAL = re.compile(r"\s*[+\-−]?([.,]?\d[\d.,/]*)(e[+-]?\d+)?\s*", re.IGNORECASE)
_DRAWING = re.compile(r".*(colou?r|rgba?|pos|points|style)", re.IGNORECASE)


class Default(Enum):
    WEIGHTS = "the attribute 'weight'"

    def __repr__(self) -> str:
        return f"<{self.value}>"


Weights: TypeAlias = str | Iterable[Any] | Default | None
Values: TypeAlias = Sequence[Any] | Array


class GivenGraph(NamedTuple):
    labels: Sequence[Hashable]  # the vertices' names, in the order that the user has them
    ends: Array  # indices into `labels`: the first edge's two, then the second's...
    attributes: Sequence[str]  # the names of the edges' attributes
    values_of: Callable[[str], Values]  # with None where an edge lacks the attribute
    remedy: str = "keep only one of the two"  # for a pair that comes with two weights
    lists_vertices: bool = True  # if not, `labels` are merely in the order that the edges name them


def weight_values(graph: GivenGraph, weights: Weights) -> Values:
    """A weight for each edge, as the user wrote it."""
    edges = len(graph.ends) // 2
    if weights is Default.WEIGHTS:
        weights = _default_attribute(graph)
    if weights is None or edges == 0:
        return np.ones(edges, np.int64)
    if isinstance(weights, str):
        if weights not in graph.attributes:
            raise InvalidGraphError(f"no edge attribute {weights!r} among {list(graph.attributes)}")
        return graph.values_of(weights)
    if isinstance(weights, Set):
        raise InvalidGraphError("a set of weights has no order; give a list, or a mapping by edge")
    is_series_by_pair = getattr(getattr(weights, "index", None), "nlevels", 1) > 1
    if isinstance(weights, Mapping) or is_series_by_pair:
        return _by_key(graph, as_dict(weights, "weight"))
    if isinstance(weights, np.ma.MaskedArray) and weights.mask.any():
        weights = weights.tolist()
    values = np.asarray(weights) if hasattr(weights, "__array__") else list(weights)
    if len(values) != edges:
        raise InvalidGraphError(f"{len(values)} weights were given for {edges} edges")
    return values


def as_dict(keyed: Any, name: str) -> dict[Any, Any]:
    """A mapping or a pandas Series, whose keys may repeat and whose `items` would widen float32."""
    if not hasattr(keyed, "array"):
        return dict(keyed.items())
    values: dict[Any, Any] = {}
    for key, value in zip(keyed.index, keyed.array, strict=True):
        if key in values and str(values[key]) != str(value):  # as text, since NA cannot compare
            raise InvalidGraphError(f"{name} is given twice for {key!r}, with different values")
        values[key] = value
    return values


def _by_key(graph: GivenGraph, weights: Mapping[Any, Any]) -> list[Any]:
    """The keys are the edges' numbers, or their pairs of ends in either order."""
    ends = [graph.labels[end] for end in graph.ends.tolist()]
    pairs = list(zip(ends[0::2], ends[1::2], strict=True))
    if weights.keys() == set(range(len(pairs))):
        return [weights[edge] for edge in range(len(pairs))]
    values = []
    for u, v in pairs:
        found = [weights[pair] for pair in ((u, v), (v, u)) if pair in weights]
        if not found:
            raise InvalidGraphError(
                f"the weights have no key ({u!r}, {v!r}); "
                "key them by each edge's pair of ends, or by its number"
            )
        if len(found) == 2 and found[0] != found[1]:
            raise InvalidGraphError(f"the weights of ({u!r}, {v!r}) and ({v!r}, {u!r}) differ")
        values.append(found[0])
    return values


def _default_attribute(graph: GivenGraph) -> str | None:
    if "weight" in graph.attributes:
        return "weight"
    for name in graph.attributes:
        has_other_role = name == "matched" or is_numbering(str(name))
        if not has_other_role and _may_be_weights(str(name), graph.values_of(name)):
            raise InvalidGraphError(
                f"the graph has no edge attribute 'weight', but a numeric one named {name!r}; "
                f"pass weights={name!r} to use it, or weights=None for unit weights"
            )
    return None


def _may_be_weights(name: str, values: Values) -> bool:
    """Any number counts. Numbers in text or in lists count if most values are such."""
    if any(isinstance(value, Number) and not isinstance(value, bool) for value in values):
        return True
    verdicts = [_holds_numbers(value) for value in values if value is not None]
    return any(verdicts) and 2 * sum(verdicts) >= len(verdicts) and not _DRAWING.fullmatch(name)


def _holds_numbers(value: Any) -> bool:
    if hasattr(value, "tolist"):  # an array or a tensor
        value = value.tolist()
    if isinstance(value, list | tuple | Set):
        return bool(value) and all(map(_holds_numbers, value))
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if isinstance(value, str):
        return _NUMERAL.fullmatch(value) is not None
    return isinstance(value, Number) and not isinstance(value, bool)
