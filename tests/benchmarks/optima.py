"""How much `--exact` proves, and how near the fast answers are to the best known."""

import time
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.generate.tables import edge_table
from stabcore.checker.tables import check_table
from stabcore.options import SolveOptions
from stabcore.solving import solve_table
from tests.benchmarks import workloads
from tests.benchmarks.table import at_least, at_most, heading, row

SECONDS, MOST_ASNR_EDGES = 2, 2000
# By collection: the least share of graphs proved, and the least ratio of bound to answer.
TARGETS = {
    "movies": (0.95, 0),
    "movies, unit": (0.95, 0),
    "asnr": (0.95, 0),
    "asnr, unit": (0.95, 0),
    "cox2_md, unit": (1, 0),
    "netscience": (0, 0.98),
    "geom": (0, 0.92),
}
MOST_FAST_RATIO = 1.02  # where most optima are proved
_SAMPLED = {"cox2_md": 5, "mouse_connectomes": 3}  # every so-manyth, since each takes its time


class Optima(NamedTuple):
    """By unstable graph."""

    fast: np.ndarray
    best: np.ndarray
    bound: np.ndarray
    steps: np.ndarray
    seconds: float  # of CPU, for all the exact runs

    @property
    def proved(self):
        return np.mean(self.best == self.bound)


def unstable(edges, every=1, most_edges=np.inf):
    results = solve_table(edges, SolveOptions()).results
    chosen = results.filter((pc.field("gamma") > 0) & (pc.field("n_edges") <= most_edges))
    ids = pa.array(chosen["graph_id"].to_pylist()[::every], chosen["graph_id"].type)
    return edges.filter(pc.is_in(edges["graph_id"], ids))


def optima(edges, seconds=SECONDS):
    """Every exact answer is audited, and none may rest on a search's word."""
    problems = "vertex", "edge"
    fast = solve_table(edges, SolveOptions(problems))
    started = time.process_time()
    exact = solve_table(edges, SolveOptions(problems, exact=True, exact_seconds=seconds))
    spent = time.process_time() - started
    checked = check_table(edges, exact.results, exact.certificates, problems, None, is_exact=True)
    assert (checked.findings, checked.searched) == ([], {})
    return Optima(
        fast=_lengths(fast.results["edge_stabilizer"]),
        best=_lengths(exact.results["edge_stabilizer"]),
        bound=np.asarray(exact.results["edge_lower_bound"]),
        steps=_lengths(exact.certificates["edge_proof"]),
        seconds=spent,
    )


def _lengths(column):
    return np.asarray(pc.list_value_length(column))


def _collections():
    tables = workloads.public(
        *("movies", "asnr", "cox2_md", "netscience", "geom", "aids", "kidney_preflib"),
        *("rideshare", "dimacs_rantwijk", "mouse_connectomes"),
    )
    tables["random"] = partial(edge_table, "random", graphs=2000, vertices=40, edges=100)
    tables["geometric"] = partial(edge_table, "geometric", graphs=300, vertices=50, neighbours=4)
    for name, table in tables.items():
        most_edges = MOST_ASNR_EDGES if name == "asnr" else np.inf
        yield name, unstable(table(), _SAMPLED.get(name, 1), most_edges)
        yield f"{name}, unit", unstable(table().drop_columns("weight"), 1, most_edges)


def edge_sizes():
    """The unstable graphs of each collection, with `--exact --exact-seconds 2`."""
    columns = "Graphs", "Proved least", "Edges, fast", "Edges, `--exact`", "Fast ÷ exact"
    columns += "Bound ÷ exact", "Most steps", "CPU s a graph"
    heading("Edge-stabilizers and their proofs", "Collection", *columns)
    for title, edges in _collections():
        if len(edges) == 0:
            continue
        found, (share, ratio) = optima(edges), TARGETS.get(title, (0, 0))
        fast, best, bound = (int(sizes.sum()) for sizes in (found.fast, found.best, found.bound))
        row(
            title,
            len(found.best),
            at_least(found.proved, share),
            fast,
            best,
            at_most(fast / best, MOST_FAST_RATIO if bound >= 0.9 * best else np.inf),
            at_least(bound / best, ratio),
            int(found.steps.max()),
            found.seconds / len(found.best),
        )
