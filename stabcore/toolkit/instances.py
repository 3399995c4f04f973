"""What every problem starts from: scaled graphs, and their optimum with the fewest cycles."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from stabcore.graphs.batch import Batch
from stabcore.jit import Array, indices
from stabcore.kernels.edmonds import new_forest
from stabcore.kernels.fractional import new_tree
from stabcore.kernels.graph import Graphs, most_vertices
from stabcore.kernels.solution import Solution
from stabcore.kernels.vertex import Marks, stabilize
from stabcore.options import SolveOptions
from stabcore.toolkit.scaled import DOUBLE_DIGITS, Scaled, by_width

_T = TypeVar("_T")


@dataclass(frozen=True)
class Instances(Scaled):
    options: SolveOptions
    engine: str  # the one in use, which is "compiled" where igraph's doubles would not be exact
    fractional: Solution  # a problem that continues from it works on `copy_of_fractional()`
    marks: Marks
    _shared: dict[Any, Any] = field(default_factory=dict)

    def copy_of_fractional(self) -> Solution:
        return Solution(self.fractional.partner.copy(), self.fractional.cover.copy(), None)

    def once(self, solve: Callable[["Instances"], _T]) -> _T:
        """`solve(self)`, worked out only for the first problem that needs it."""
        if solve not in self._shared:
            self._shared[solve] = solve(self)
        answer: _T = self._shared[solve]
        return answer


def instances_of(batch: Batch, options: SolveOptions) -> Iterator[tuple[Array, Instances]]:
    """Run Algorithms 1 and 2. Yields the graphs of each width, after their indices in the batch."""
    wants_igraph = options.engine == "igraph"
    for chosen, scaled in by_width(batch, apart_if_double=wants_igraph):
        engine = "igraph" if wants_igraph and scaled.digits <= DOUBLE_DIGITS else "compiled"
        yield chosen, stabilized(scaled, options, engine)


def stabilized(scaled: Scaled, options: SolveOptions, engine: str) -> Instances:
    solutions, marks = fewest_cycles(scaled.graphs, engine)
    return Instances(
        scaled.batch, scaled.graphs, scaled.scale, scaled.digits, options, engine, solutions, marks
    )


def fewest_cycles(graphs: Graphs, engine: str = "compiled") -> tuple[Solution, Marks]:
    """Algorithms 1 and 2 on bare adjacency arrays."""
    vertices, width = len(graphs.first_arc) - 1, graphs.weight.dtype
    solutions = Solution(indices(vertices), np.empty(vertices, width), None)
    marks = Marks(np.zeros(vertices, bool), np.zeros(vertices, bool))
    if engine == "igraph":
        from stabcore.reference import batches

        batches.stabilize(graphs, solutions, marks)
    else:
        size = most_vertices(graphs)
        stabilize(graphs, solutions, marks, new_tree(size, width), new_forest(size))
    return solutions, marks
