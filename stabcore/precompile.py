"""`python -m stabcore.precompile` compiles every kernel, for an image or a shared file system."""

from collections.abc import Sequence

import pyarrow as pa

from stabcore.catalog import PROBLEMS
from stabcore.checker.tables import check_table
from stabcore.options import ENGINES, SolveOptions
from stabcore.solving import solve_table


def precompile(problems: Sequence[str] = PROBLEMS) -> None:
    """Solve and check a triangle at both compiled widths, from each kind of weight column."""
    for weights in ([2, 2, 2], [2.0, 2.0, 1e-20], ["2", "2", "2"]):
        edges = pa.table(
            {"graph_id": [0, 0, 0], "source": [0, 1, 2], "target": [1, 2, 0], "weight": weights}
        )
        for engine in ENGINES:
            solved = solve_table(edges, SolveOptions(tuple(problems), engine))
            check_table(edges, solved.results, solved.certificates, problems, None)


if __name__ == "__main__":
    precompile()
