"""A frame in, and flat tables out."""

from tests.benchmarks.jobs import MEGABYTE, path, run, small
from tests.benchmarks.processes import fastest, python, stabcore
from tests.benchmarks.table import at_most, heading, row

GRAPHS = 100_000
SOLVE_A_FRAME = """
import sys, pandas, stabcore
assert stabcore.solve(pandas.read_parquet(sys.argv[1])).ok
"""


def in_memory():
    """Both are whole processes, so the frame's time includes importing pandas and reading."""
    columns = "`stabcore.solve`, s", "`run --workers 1`, s", "Ratio"
    heading(f"{GRAPHS:,} graphs of `small` from a pandas frame", *columns)
    call = fastest(lambda: python("-c", SOLVE_A_FRAME, small(GRAPHS))).seconds
    command = fastest(lambda: run(small(GRAPHS), workers=1)).seconds
    row(call, command, at_most(call / command, 1))


def _export_peaks(graphs):
    run(small(graphs))
    file = "-o", path("export.parquet"), "--overwrite"
    for rows in ("graphs", "vertices", "edges"):
        cost = stabcore("export", path("out"), "--rows", rows, *file, watch=True)
        yield rows, max(cost.driver_bytes, cost.worker_bytes) / MEGABYTE


def export_memory():
    sizes = GRAPHS // 5, GRAPHS * 2
    heading("Peak of `export`, in MB", "`--rows`", *(f"{n:,} graphs" for n in sizes), "Ratio")
    few, many = (dict(_export_peaks(graphs)) for graphs in sizes)
    for rows in few:
        row(rows, few[rows], many[rows], at_most(many[rows] / few[rows], 1.3))
