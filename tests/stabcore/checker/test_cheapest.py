"""A forgery for each condition of `cheapest`, put to the audit and so to its screen as well."""

import copy
import sys
from functools import cache

import pyarrow as pa
import pytest

from stabcore.checker import cheapest, regions
from stabcore.checker.graph import ExactGraph
from stabcore.checker.row import Row
from stabcore.checker.tables import check_table
from stabcore.errors import CertificateError
from stabcore.schema import certificates_schema, results_schema
from tests.stabcore.problems.cheapest.markets import (
    PROBLEMS,
    TWO_LEAVES,
    Market,
    proved_rows,
    tables_of,
)

# Beside the two leaves lie a triangle of dearer players, and one who has no deal.
BASE = Market(
    [*TWO_LEAVES.edges, ("x", "y", 1), ("x", "z", 1), ("y", "z", 1), ("w", "x", 0)],
    TWO_LEAVES.costs | {"x": 5, "y": 6, "z": 7},
    frozenset("c"),
)
CASES = {
    "fast": (BASE, False),
    "searched": (BASE, True),
    "unknown": (BASE._replace(protected=frozenset("abcr")), False),
    "refuted": (BASE._replace(protected=frozenset("abcr")), True),
    "shielded": (BASE._replace(protected=frozenset("xyz")), False),
}
PROOF, LAYERS = "cheapest_proof", "cheapest_layers"
LEAVES = PROOF, 0, "leaves"


@cache
def honest(case):
    market, is_exact = CASES[case]
    return proved_rows([market], exact=is_exact)[0]


def fault(case, path, change):
    """Why the audit rejects the answer, once the cell at the path has changed."""
    holder = row = copy.deepcopy(honest(case))
    *outer, last = (path,) if isinstance(path, str) else path
    for key in outer:
        holder = holder[key]
    holder[last] = change(holder[last]) if callable(change) else change
    return rejection(CASES[case][0], row)


def rejection(market, row):
    edges, roster = tables_of([market])
    shape = PROBLEMS, pa.int64(), pa.string()
    tables = [pa.Table.from_pylist([row], s(*shape)) for s in (results_schema, certificates_schema)]
    [finding] = check_table(edges, *tables, PROBLEMS, None, roster, is_exact=True).findings
    return finding.reason


def values(**by_vertex):
    return [{"vertex": v, "value": value} for v, value in by_vertex.items()]


def plus(*items):
    return lambda listed: [*listed, *items]


def twice(listed):
    return listed * 2


def leaving_out(vertex):
    return lambda entries: [entry for entry in entries if entry["vertex"] != vertex]


def raising_the_last(entries):
    return [*entries[:-1], entries[-1] | {"value": "0.75"}]


@pytest.mark.parametrize(
    ("case", "path", "change", "reason"),
    [
        # The stabilizer
        ("fast", "cheapest_stabilizer", plus("c"), "removes a protected player"),
        ("fast", "cheapest_stabilizer", plus("q"), "twice"),
        ("fast", "cheapest_stabilizer", plus("nobody"), "not a vertex"),
        ("fast", "cheapest_stabilizer", plus("y"), "uses a removed player"),
        ("fast", "cheapest_stabilizer", ["q", "r"], "does not cover"),
        ("fast", "cheapest_matching", plus({"source": "w", "target": "q"}), "not an edge"),
        ("fast", "cheapest_matching", lambda deals: deals[1:], "differ in value"),
        ("fast", "cheapest_cover", plus(*values(w="-1", q="1")), "negative"),
        ("unknown", "cheapest_cover", values(a="1"), "cheapest_cover"),
        # The five columns
        ("fast", "cheapest_feasible", None, "cheapest_feasible is None"),
        ("fast", "cheapest_cost", 6.0, "cheapest_cost is 6.0, but should be 7.0"),
        ("fast", "cheapest_lower_bound", 7.0, "is 7.0, but should be 6.0"),
        ("fast", "cheapest_optimal", True, "cheapest_optimal is True"),
        ("searched", "cheapest_optimal", False, "cheapest_optimal is False"),
        ("unknown", "cheapest_feasible", False, "is False, but should be None"),
        ("unknown", "cheapest_feasible", True, "is True, but should be None"),
        ("unknown", "cheapest_cost", 6.0, "cheapest_cost is 6.0"),
        ("unknown", "cheapest_optimal", True, "cheapest_optimal is True"),
        ("unknown", "cheapest_lower_bound", None, "is None, but should be 6.0"),
        ("unknown", "cheapest_lower_bound", 9.0, "is 9.0, but should be 6.0"),
        ("shielded", "cheapest_cost", 1.0, "cheapest_cost is 1.0"),
        ("shielded", "cheapest_feasible", None, "is None, but should be False"),
        ("shielded", "cheapest_lower_bound", 0.0, "is 0.0, but should be None"),
        # The layers
        ("shielded", LAYERS, [], "cheapest_lower_bound is None"),
        ("fast", LAYERS, plus({"price": "-1", "labels": []}), "negative price"),
        ("fast", LAYERS, lambda layers: layers[::-1], "dearer than the last"),
        ("fast", LAYERS, lambda layers: [*layers, layers[-1]], "repeats or raises"),
        ("fast", LAYERS, plus({"price": "0", "labels": values(w="-1")}), "negative label"),
        ("fast", LAYERS, plus(None), "null entry"),
        ("fast", (LAYERS, 0, "price"), "100", "is 6.0, but should be -181.0"),
        ("fast", (LAYERS, 0, "price"), "five", "not an exact number"),
        ("fast", (LAYERS, 0, "labels"), leaving_out("y"), "not closed"),
        ("fast", (LAYERS, 1, "labels"), leaving_out("q"), "not closed"),
        ("fast", (LAYERS, 1, "labels"), raising_the_last, "not closed"),
        ("fast", (LAYERS, 1, "labels"), twice, "two values"),
        ("fast", (LAYERS, 1, "labels"), plus(*values(nobody="0")), "not a vertex"),
        # The trees
        ("fast", PROOF, plus({"component": "a", "leaves": []}), "leaves out a case"),
        ("searched", PROOF, [], "cheapest_lower_bound is 7.0"),
        ("refuted", PROOF, [], "cheapest_lower_bound is None"),
        ("searched", PROOF, twice, "twice"),
        ("searched", PROOF, lambda t: [*t, t[0] | {"component": "b"}], "two trees"),
        ("searched", (PROOF, 0, "component"), "w", "without a deal"),
        ("searched", (PROOF, 0, "component"), None, "component is missing"),
        ("searched", (PROOF, 0, "component"), "x", "outside its component"),
        ("searched", LEAVES, [], "leaves out a case"),
        ("refuted", LEAVES, lambda leaves: leaves[:-1], "leaves out a case"),
        ("searched", LEAVES, twice, "goes on after its last case"),
        ("searched", (*LEAVES, 0, "removes"), twice, "splits twice"),
        ("searched", (*LEAVES, 0, "removes"), plus("c"), "splits on a protected player"),
        ("searched", (*LEAVES, 0, "removes"), plus(None), "outside its component"),
        ("searched", (*LEAVES, 0, "removes"), ["a"], "not a vertex"),
        ("searched", (*LEAVES, 0, "matching"), [], "differ in value"),
        ("searched", (*LEAVES, 0, "cover"), leaving_out("p"), "does not cover"),
        ("searched", (*LEAVES, 0, "barrier"), plus("a"), "the barrier proves"),
        ("searched", (*LEAVES, 0, "layers"), [], "is 7.0, but should be 6.0"),
        ("searched", (*LEAVES, 0, "layers", 0, "labels"), leaving_out("r"), "not closed"),
        ("refuted", (*LEAVES, 1, "layers"), [], "cheapest_lower_bound is None"),
    ],
)
def test_each_condition(case, path, change, reason):
    assert reason in fault(case, path, change)


@pytest.mark.parametrize(
    ("case", "protected", "reason"),
    [("fast", "q", "removes a protected player"), ("unknown", "xyz", "6.0, but should be None")],
)
def test_an_answer_does_not_hold_under_more_protection(case, protected, reason):
    market, _ = CASES[case]
    guarded = market._replace(protected=market.protected.union(protected))
    assert reason in rejection(guarded, honest(case))


def test_labels_that_fall_in_many_small_steps_are_refused_unread():
    steps = range(4 * len(BASE.edges) * regions.MOST_CROSSINGS_PER_EDGE, 0, -1)
    layers = [{"price": "0", "labels": values(r=str(step))} for step in steps]
    assert "too often" in fault("fast", LAYERS, plus(*layers))


def test_too_many_leaves_are_refused_unread(monkeypatch):
    honest("searched")
    monkeypatch.setattr(cheapest, "MOST_LEAF_EDGES", 100)
    assert "too many leaves" in fault("searched", LEAVES, lambda leaves: leaves * 10)


def test_prices_with_long_unrelated_denominators_are_not_added_up():
    layers = [{"price": f"1/{10**3000 + n}", "labels": []} for n in range(20)]
    assert "too long a common denominator" in fault("fast", LAYERS, plus(*layers))


def test_a_tree_deeper_than_the_stack_is_followed():
    depth = sys.getrecursionlimit() + 10
    star = ExactGraph((0, v, 1) for v in range(1, depth))
    leaf = {"removes": list(range(depth)), "layers": []}
    leaf |= {column: [] for column in ("matching", "odd_cycles", "cover", "barrier")}
    row = leaf | {LAYERS: [], PROOF: [{"component": 0, "leaves": [leaf]}]}
    with pytest.raises(CertificateError, match="leaves out a case"):
        cheapest.check_row(star, Row(row))
