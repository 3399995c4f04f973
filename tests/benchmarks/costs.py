"""How near the fast `cheapest` is to the optimum, and how often `--exact` proves that."""

import time

import pyarrow.compute as pc

from stabcore.options import SolveOptions
from stabcore.solving import solve_table
from tests.benchmarks import workloads
from tests.benchmarks.table import at_least, at_most, heading, row
from tests.stabcore.problems.cheapest.markets import PROBLEMS, drawn_costs

SECONDS = 10
MOST_EXCESS, LEAST_PROVED_ON_MOVIES = 3, 99  # in percent


def _solved(edges, roster, exact):
    """The rows of the unstable graphs, and the processor time."""
    began, options = time.process_time(), SolveOptions(PROBLEMS, exact=exact, exact_seconds=SECONDS)
    results = solve_table(edges, options, roster).results
    return results.filter(~pc.field("stable")).to_pylist(), time.process_time() - began


def _share_settled(rows):
    settled = (r["cheapest_optimal"] or r["cheapest_feasible"] is False for r in rows)
    return 100 * sum(settled) / len(rows)


def cheapest_costs():
    """Costs are totalled over the graphs that have a fast answer and a proved optimum."""
    columns = "Unstable", "Fast above least, %", "Proved, fast, %", "Proved, `--exact`, %"
    heading("`cheapest` at costs from 1 to 100", "Collection", *columns, "Fast, s", "`--exact`, s")
    for name, table in workloads.public("movies", "asnr").items():
        edges, target = table(), LEAST_PROVED_ON_MOVIES if name == "movies" else 0
        for title, graphs, share_protected in (
            (name, edges, 0),
            (f"{name}, unit weights", edges.drop_columns("weight"), 0),
            (f"{name}, 30% protected", edges, 0.3),
        ):
            roster = drawn_costs(graphs, share_protected)
            _solved(graphs, roster, exact=False)  # compiles
            fast, fast_seconds = _solved(graphs, roster, exact=False)
            best, seconds = _solved(graphs, roster, exact=True)
            costs = [
                (found["cheapest_cost"], least["cheapest_cost"])
                for found, least in zip(fast, best, strict=True)
                if found["cheapest_feasible"] and least["cheapest_optimal"]
            ]
            found, least = map(sum, zip(*costs, strict=True))
            proved = _share_settled(fast), at_least(_share_settled(best), target)
            row(
                title,
                len(best),
                at_most(100 * (found / least - 1), MOST_EXCESS),
                *proved,
                fast_seconds,
                seconds,
            )
