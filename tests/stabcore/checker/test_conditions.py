"""Each condition of the checker, broken alone in an otherwise good row."""

import copy

import pyarrow as pa
import pytest

from stabcore.checker.tables import check_table
from stabcore.schema import certificates_schema, results_schema


def edges(*pairs):
    return [{"source": u, "target": v} for u, v in pairs]


def values(**by_vertex):
    return [{"vertex": v, "value": str(value)} for v, value in by_vertex.items()]


def odd_set(vertices, value, parent=None):
    return {"parent": parent, "vertices": list(vertices), "value": str(value)}


# A triangle abc, held by the barrier p, which is matched to q; a light pendant d at a; and apart
# from them a path r, s, t, u whose middle edge is matched, with an edge of weight 0 at its end.
WEIGHTS = {
    "ab": 6,
    "ac": 8,
    "bc": 10,
    "ap": 5,
    "pq": 4,
    "ad": 1,
    "rs": 3,
    "st": 4,
    "tu": 3,
    "uv": 0,
}
MATCHED = {"bc", "pq", "st"}
GOOD = {
    "graph_id": "g",
    "status": "ok",
    "error": None,
    "n_edges": 10,
    "n_vertices": 11,
    "stable": False,
    "gamma": 1,
    "nu_f": 22.0,
    "vertex_stabilizer": ["a"],
    "nu_stabilized": 20.0,
    "matching": edges("pq", "rs", "tu"),
    "odd_cycles": [["a", "b", "c"]],
    "cover": values(a=2, b=4, c=6, p=3, q=1, r=0.5, s=2.5, t=2.5, u=0.5),
    "barrier": ["p"],
    "nu": 21.0,
    "max_matching": edges("bc", "ad", "pq", "rs", "tu"),
    "matching_cover": values(a=1, b=3, c=5, p=4, s=3, t=3),
    "matching_odd_sets": [odd_set("abc", 2)],
    "edge_stabilizer": edges("ab"),
    "edge_lower_bound": 1,
    "edge_optimal": True,
    "edge_matching": edges("bc", "ad", "pq", "rs", "tu"),
    "edge_cover": values(a=1, b=3, c=7, p=4, s=3, t=3),
    "forcing_feasible": True,
    "forcing_stabilizer": ["a", "r"],
    "forcing_lower_bound": 2,
    "forcing_optimal": True,
    "forcing_matching": edges("bc", "pq", "st"),
    "forcing_cover": values(b=5, c=5, p=4, t=4),
    "forcing_walks": [list("abca"), list("rstu")],
    "forcing_heavier_matching": [],
    "forcing_heavier_cycles": [],
    "edge_proof": [],
    "forcing_conflicts": [],
    "forcing_proof": [],
}
INFEASIBLE = {
    "forcing_feasible": False,
    "forcing_stabilizer": None,
    "forcing_lower_bound": None,
    "forcing_optimal": None,
    "forcing_cover": [],
    "forcing_walks": [],
    "forcing_matching": edges("ad", "bc"),
    "forcing_heavier_cycles": [list("abc")],
}


def check(changes, weights=WEIGHTS, matched=MATCHED, problems=("vertex", "edge", "forcing")):
    row = copy.deepcopy(GOOD) | changes
    rows = [
        {"graph_id": "g", "source": u, "target": v, "weight": w, "matched": u + v in matched}
        for (u, v), w in weights.items()
    ]
    shape = problems, pa.string(), pa.string()
    stored = (pa.Table.from_pylist([row], f(*shape)) for f in (results_schema, certificates_schema))
    return check_table(pa.Table.from_pylist(rows), *stored, problems, None)


def assert_rejected(checked, reason):
    [finding] = checked.findings
    assert (finding.graph_id, finding.kind, checked.proved) == ("g", "rejected", 0)
    assert reason in finding.reason


def changed(column, **by_vertex):
    kept = [entry for entry in GOOD[column] if entry["vertex"] not in by_vertex]
    return {column: kept + values(**{v: y for v, y in by_vertex.items() if y is not None})}


@pytest.mark.parametrize(("changes", "matched"), [({}, MATCHED), (INFEASIBLE, {"ad", "bc"})])
def test_the_good_rows_are_proved(changes, matched):
    checked = check(changes, matched=matched)
    assert (checked.findings, checked.proved, checked.searched) == ([], 1, {})


VERTEX_FAULTS = [
    ({"status": "fine"}, "status is 'fine'"),
    ({"status": None}, "status is None"),
    ({"error": "oops"}, "error is 'oops'"),
    ({"n_edges": 9}, "n_edges is 9"),
    ({"n_vertices": 12}, "n_vertices is 12"),
    ({"stable": True}, "stable is True"),
    ({"stable": None}, "stable is None"),
    ({"gamma": 0}, "gamma is 0"),
    ({"nu_f": 22.000000000000004}, "nu_f is"),
    ({"nu_f": float("nan")}, "nu_f is nan"),
    ({"nu_stabilized": 19.999999999999996}, "nu_stabilized is"),
    ({"barrier": None}, "barrier is missing"),
    ({"matching": [None]}, "matching has a null entry"),
    ({"odd_cycles": [None]}, "odd_cycles has a null entry"),
    ({"matching": edges("pq", "rt", "su")}, "('r', 't'), which is not an edge"),
    ({"matching": edges("pq", "rs", "tu", "dv")}, "('d', 'v'), which is not an edge"),
    ({"matching": edges("pq", "rs", "tu", "xy")}, "'x', which is not a vertex"),
    ({"matching": edges("pq", "rs", "tu", "st")}, "uses the vertex 's' twice"),
    ({"matching": edges("pq", "rs", "tu", "ap")}, "uses the vertex 'p' twice"),
    ({"matching": edges("pq", "rs", "tu", "ad")}, "uses the vertex 'a' twice"),
    ({"matching": edges("pq", "rs")}, "differ in value"),
    ({"matching": edges("pq", "st")}, "differ in value"),
    ({"odd_cycles": [list("abc"), list("dv")]}, "cycle of even length"),
    ({"odd_cycles": [list("abc"), ["d"]]}, "('d', 'd'), which is not an edge"),
    ({"odd_cycles": [list("abd")]}, "which is not an edge"),
    ({"odd_cycles": [list("abx")]}, "'x', which is not a vertex"),
    (changed("cover", r="0.4", u="0.6"), "does not cover the edge ('r', 's')"),
    (changed("cover", r=2, s=1, t=1, u=2), "does not cover the edge ('s', 't')"),
    (changed("cover", s="3.5", r="-0.5"), "is negative at 'r'"),
    (changed("cover", d="0.5") | {"nu_f": 22.5, "nu_stabilized": 20.5}, "differ in value"),
    (changed("cover", q="1.5") | {"nu_f": 22.5, "nu_stabilized": 20.5}, "differ in value"),
    (changed("cover", q="1.000000000000000000000000000001"), "differ in value"),
    (changed("cover", x=0), "'x', which is not a vertex"),
    (changed("cover", q="1e0"), "not an exact number"),
    (changed("cover", q="1."), "not an exact number"),
    (changed("cover", q="1/0"), "not an exact number"),
    (changed("cover", q=""), "not an exact number"),
    ({"cover": [*GOOD["cover"], *values(q=1)]}, "gives a vertex two values"),
    ({"barrier": ["a"]}, "the barrier proves -1 cycles"),
    ({"barrier": ["p", "d"]}, "the barrier proves 0 cycles"),
    ({"barrier": ["p", "p"]}, "uses the vertex 'p' twice"),
    ({"barrier": ["p", "x"]}, "'x', which is not a vertex"),
    ({"vertex_stabilizer": [], "nu_stabilized": 22.0}, "does not have γ vertices"),
    ({"vertex_stabilizer": ["a", "d"]}, "does not have γ vertices"),
    ({"vertex_stabilizer": ["d"], "nu_stabilized": 22.0}, "misses an odd cycle"),
    ({"vertex_stabilizer": ["b"], "nu_stabilized": 18.0}, "least cover"),
    ({"vertex_stabilizer": ["x"]}, "'x', which is not a vertex"),
]


@pytest.mark.parametrize(("changes", "reason"), VERTEX_FAULTS)
def test_a_broken_vertex_answer(changes, reason):
    assert_rejected(check(changes, problems=("vertex",)), reason)


def test_a_cycle_that_could_be_cancelled_has_no_barrier():
    """x and y are optimal, but the graph is stable: q has y = 0, so it can give p up."""
    weights, row = (
        WEIGHTS | {"pq": 3},
        changed("cover", q=None) | {"nu_f": 21.0, "nu_stabilized": 19.0},
    )
    for barrier in ([], ["p"], ["p", "q"]):
        assert_rejected(
            check(row | {"barrier": barrier}, weights, problems=("vertex",)), "the barrier"
        )


@pytest.mark.parametrize(
    ("weights", "reason"),
    [({"ad": 3}, "does not cover"), ({"bc": 9}, "differ in value"), ({"ad": None}, "is invalid")],
)
def test_a_changed_input(weights, reason):
    assert_rejected(check({}, WEIGHTS | weights, problems=("vertex",)), reason)


def test_exact_values_may_be_quotients():
    assert check(changed("cover", r="1/2", u="0.50")).proved == 1


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"nu": 22.0}, "nu is 22.0"),
        ({"max_matching": edges("bc", "pq", "rs", "tu"), "nu": 20.0}, "differ in value"),
        ({"max_matching": edges("bc", "ad", "pq", "rs", "uv")}, "not of positive weight"),
        ({"max_matching": edges("bc", "ab")}, "uses the vertex 'b' twice"),
        (changed("matching_cover", p=3, d=1), "does not cover the edge ('a', 'p')"),
        (changed("matching_cover", s=4, r=-1), "negative at 'r'"),
        ({"matching_odd_sets": [odd_set("abd", 2)]}, "does not cover the edge ('a', 'c')"),
        ({"matching_odd_sets": [odd_set("abcd", 2)]}, "even number"),
        ({"matching_odd_sets": [odd_set("abc", 2), odd_set("dqv", 1)]}, "differ in value"),
        ({"matching_odd_sets": [odd_set("abc", 3), odd_set("dqv", -1)]}, "negative value"),
        (
            {"matching_odd_sets": [odd_set("abc", 1), odd_set("abc", 1)]},
            "uses the vertex 'a' twice",
        ),
        ({"matching_odd_sets": [odd_set("abc", 2, 0)]}, "before its parent"),
        ({"matching_odd_sets": [odd_set("dq", 1), odd_set("abc", 1, 0)]}, "differ in value"),
        ({"matching_odd_sets": [odd_set("", 2) | {"vertices": None}]}, "no vertex list"),
        ({"edge_stabilizer": []}, "does not cover the edge ('a', 'b')"),
        ({"edge_stabilizer": edges("ab", "av")}, "not an edge"),
        ({"edge_stabilizer": edges("ab", "ba")}, "an edge twice"),
        ({"edge_stabilizer": edges("ab", "cb")}, "uses a removed edge"),
        ({"edge_matching": edges("bc", "pq", "rs", "tu")}, "differ in value"),
        (changed("edge_cover", s=4, r=-1), "negative at 'r'"),
        ({"edge_stabilizer": edges("ab", "uv"), "edge_optimal": False}, "without need"),
        ({"edge_proof": None}, "edge_proof is missing"),
        ({"forcing_stabilizer": ["a", "r", "v"], "forcing_optimal": False}, "without need"),
        ({"forcing_heavier_cycles": [list("abc")]}, "should be empty"),
        ({"edge_lower_bound": 2}, "edge_lower_bound is 2"),
        ({"edge_optimal": False}, "edge_optimal is False"),
        ({"forcing_matching": edges("bc", "pq")}, "not the matching that was asked for"),
        ({"forcing_stabilizer": ["a"]}, "does not cover the edge ('r', 's')"),
        ({"forcing_stabilizer": ["a", "s"]}, "removes a matched vertex"),
        (changed("forcing_cover", d=1), "differ in value"),
        ({"forcing_lower_bound": 3}, "forcing_lower_bound is 3"),
        ({"forcing_optimal": False}, "forcing_optimal is False"),
        ({"forcing_walks": [list("abca"), list("rst")]}, "does not augment"),
        ({"forcing_walks": [list("abca"), list("rs")]}, "without its matched edge"),
        ({"forcing_walks": [list("rstu"), list("dabc")]}, "does not alternate"),
        ({"forcing_walks": [list("rstu"), list("qpa")]}, "does not start at an exposed"),
        ({"forcing_walks": [list("abca"), list("da")]}, "share an exposed end"),
        ({"forcing_walks": [list("abca"), list("ru")]}, "not an edge"),
        ({"forcing_walks": [list("abca"), []]}, "is empty"),
        ({"forcing_feasible": None}, "forcing_feasible is missing"),
    ],
)
def test_a_broken_answer_to_a_further_problem(changes, reason):
    assert_rejected(check(changes), reason)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        (
            {"forcing_heavier_cycles": [], "forcing_heavier_matching": edges("ad", "bc")},
            "not heavier",
        ),
        ({"forcing_heavier_matching": edges("st")}, "could be removed"),
        ({"forcing_stabilizer": []}, "forcing_stabilizer is []"),
        ({"forcing_walks": [list("abca")]}, "should be empty"),
        ({"forcing_conflicts": [list("abca")]}, "has a proof of a bound"),
    ],
)
def test_a_broken_proof_of_infeasibility(changes, reason):
    assert_rejected(check(INFEASIBLE | changes, matched={"ad", "bc"}), reason)
