"""A problem's columns for one graph, read back in the user's names and as exact numbers."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

from stabcore.errors import InvalidGraphError
from stabcore.graphs.single import NamedGraph
from stabcore.options import ENGINES, SolveOptions
from stabcore.results.base import Values
from stabcore.toolkit.columns import Columns
from stabcore.toolkit.instances import Instances, instances_of

Record = Mapping[str, Any]  # a struct of a column


class Answer:
    """Algorithms 1 and 2 run at once. `solve` runs each further problem."""

    def __init__(self, graph: NamedGraph, **options: Any) -> None:
        chosen = SolveOptions(**options)
        if chosen.engine not in ENGINES:
            raise ValueError(f"engine must be one of {ENGINES}, not {chosen.engine!r}")
        self.graph = graph
        [(_, self.instances)] = instances_of(graph.batch, chosen)
        self._cells: dict[str, Any] = {}

    def solve(self, solve_batch: Callable[[Instances], Columns]) -> "Answer":
        columns = solve_batch(self.instances)
        self._cells |= {name: column.to_pylist()[0] for name, column in columns.items()}
        return self

    def require_stable(self, otherwise: str) -> None:
        if gamma := int(self.instances.marks.in_stabilizer.sum()):
            raise InvalidGraphError(
                f"the graph is not stable (γ = {gamma}), so {otherwise}; first remove the "
                "vertices that stabcore.vertex_stabilizer names"
            )

    def __getitem__(self, column: str) -> Any:
        return self._cells[column]

    def named(self, ranks: Iterable[int]) -> tuple[Hashable, ...]:
        return tuple(self.graph.labels[rank] for rank in ranks)

    def named_edges(self, edges: Iterable[Record]) -> tuple[tuple[Hashable, Hashable], ...]:
        labels = self.graph.labels
        return tuple((labels[edge["source"]], labels[edge["target"]]) for edge in edges)

    def named_values(self, entries: Iterable[Record]) -> Values[Fraction]:
        labels, multiplier = self.graph.labels, self.graph.multiplier
        return Values({labels[e["vertex"]]: divided(e["value"], multiplier) for e in entries})

    def vertices(self, column: str) -> tuple[Hashable, ...]:
        return self.named(self[column])

    def vertex_lists(self, column: str) -> tuple[tuple[Hashable, ...], ...]:
        return tuple(map(self.named, self[column]))

    def edges(self, column: str) -> tuple[tuple[Hashable, Hashable], ...]:
        return self.named_edges(self[column])

    def cover(self, column: str) -> Values[Fraction]:
        """A value for every vertex, which is 0 where the column has none."""
        zeros = dict.fromkeys(self.graph.labels, Fraction(0))
        return Values({**zeros, **self.named_values(self[column])})


@lru_cache(maxsize=1024)
def divided(text: str, multiplier: int) -> Fraction:
    """A column's number in the user's units. A proof repeats the same few numbers many times."""
    return Fraction(text) / multiplier
