"""`python -m tests.benchmarks [TABLE...]` prints Markdown tables, and names each missed target."""

import sys
from contextlib import redirect_stderr
from io import StringIO

from tests.benchmarks import cliffs, costs, frames, jobs, large_csv, optima, solvers

TABLES = {
    table.__name__: table
    for table in (
        solvers.standard,
        solvers.public,
        solvers.hard,
        solvers.others,
        solvers.further_problems,
        solvers.growth,
        solvers.overrun,
        solvers.library_call,
        optima.edge_sizes,
        costs.cheapest_costs,
        jobs.throughput,
        cliffs.off_the_default,
        jobs.scaling,
        jobs.start_up,
        jobs.large_inputs,
        large_csv.against_parquet,
        frames.in_memory,
        frames.export_memory,
        jobs.task_cost,
    )
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(TABLES):
        sys.exit(f"No table {unknown.pop()!r}. Choose from {', '.join(TABLES)}.")
    for name in sys.argv[1:] or TABLES:
        with redirect_stderr(StringIO()):  # the notices of each run would break up the tables
            TABLES[name]()
