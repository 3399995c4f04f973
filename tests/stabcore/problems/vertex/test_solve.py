import random
from fractions import Fraction

import numpy as np
import pyarrow as pa
import pytest

from stabcore.graphs.table import read_table
from stabcore.jit import INTERPRETED, UNBOUNDED, WIDTHS
from stabcore.options import ENGINES, SolveOptions
from stabcore.solving import solve_table
from stabcore.toolkit.scaled import by_width
from tests.stabcore import exhaustive
from tests.stabcore.exhaustive import WEIGHTS, as_table, random_graph, small_graphs, without
from tests.stabcore.problems.solve import solve_checked, solved, total


def assert_optimal(edges, row):
    assert total(row["cover"]) == exhaustive.nu_f(edges)
    assert row["gamma"] == exhaustive.gamma(edges)
    rest = without(edges, row["vertex_stabilizer"])
    assert exhaustive.is_stable(rest)
    assert row["nu_stabilized"] == float(exhaustive.nu(rest))
    assert 3 * exhaustive.nu(rest) >= 2 * exhaustive.nu_f(edges)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("weights", WEIGHTS)
def test_agrees_with_exhaustive_search(weights, engine):
    answers = solved(small_graphs(weights, 120), engine=engine)
    for edges, row in answers:
        assert_optimal(edges, row)
    assert any(row["gamma"] for _, row in answers)


@pytest.mark.parametrize("weights", ["unit", "spread"])
def test_no_smaller_set_stabilizes(weights):
    for edges, row in solved(small_graphs(weights, 60, most_vertices=9, most_edges=11)):
        least = exhaustive.smallest(
            exhaustive.vertices_of(edges), lambda s, e=edges: exhaustive.is_stable(without(e, s))
        )
        assert len(row["vertex_stabilizer"]) == least


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("weights", ["unit", "ties", "spread"])
def test_larger_graphs_are_proved(weights, engine):
    graphs = small_graphs(weights, 150, most_vertices=60)
    assert any(row["barrier"] for _, row in solved(graphs, engine=engine))


# With up to 8 vertices, sums need 3 digits more than the weights.
@pytest.mark.parametrize(
    ("digits", "width"),
    [
        (15, WIDTHS[0]),
        (16, WIDTHS[1]),
        (35, WIDTHS[1]),
        pytest.param(73, WIDTHS[2], marks=pytest.mark.system),
    ],
)
@pytest.mark.usefixtures("every_width")
def test_each_width_at_the_edge_of_its_headroom(digits, width):
    rng, heaviest = random.Random(digits), 10**digits - 1
    draws = (lambda r: heaviest - r.randint(0, 2), lambda r: r.choice([1, heaviest // 2, heaviest]))
    graphs = [[*random_graph(rng, draw, 6), (6, 7, heaviest)] for draw in draws * 40]
    [(_, scaled)] = by_width(read_table(as_table(graphs), None).batch)
    assert scaled.width == (UNBOUNDED if INTERPRETED and digits > 15 else width)
    for edges, row in solved(graphs, "matching", "edge", "forcing"):
        assert_optimal(edges, row)
        assert row["nu"] == float(exhaustive.nu(edges))


def test_headroom_grows_with_the_vertices():
    heaviest = 10**15 - 1
    [(_, row)] = solved([[(2 * i, 2 * i + 1, heaviest) for i in range(1000)]])
    assert total(row["cover"]) == 1000 * heaviest
    assert row["nu_f"] == float(1000 * heaviest)


def test_igraph_hands_over_where_doubles_would_round():
    graphs = [[(0, 1, w), (0, 2, w), (1, 2, 2 * w - 1)] for w in (5 * 10**11, 5 * 10**11 + 1)]
    answer = solve_table(as_table(graphs), SolveOptions(engine="igraph"))
    assert answer.notices["beyond_igraph"] == 1
    assert answer.results["gamma"].to_pylist() == [1, 1]


def triangle(weights, kind=None, more=()):
    source, target = zip((0, 1), (1, 2), (0, 2), *more, strict=True)
    ids = [0] * len(source)
    return pa.table(
        {"graph_id": ids, "source": source, "target": target, "weight": pa.array(weights, kind)}
    )


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("table", "gamma", "nu_f"),
    [
        (triangle([0.1, 0.2, 0.3]), 0, "0.3"),
        (triangle([0.1, 0.2, 0.3], pa.float32()), 0, "0.3"),
        (triangle(["0.1", ".2", "3e-1"]), 0, "0.3"),
        (triangle([0.1, 0.2, 0.29999999999999993]), 1, "0.299999999999999965"),
        (triangle([1e-300] * 3 + [1e300], more=[(3, 4)]), 1, 10**300 + Fraction("1.5e-300")),
        (triangle([2**62] * 3), 1, 3 * 2**61),
        (triangle([2**64 - 1] * 3, pa.uint64()), 1, Fraction(3 * (2**64 - 1), 2)),
        (triangle([0, 0, 0]), 0, 0),
        (triangle([-1, -2, 0]), 0, 0),
        (triangle([7, 7, 7]), 1, "10.5"),
        (triangle([5e-324] * 3), 1, "7.5e-324"),
        (triangle([1e22] * 3), 1, "1.5e22"),
    ],
)
def test_cases_that_have_broken_other_codes(table, gamma, nu_f, engine):
    [row] = solve_checked(table, "matching", "edge", "forcing", engine=engine)
    assert (row["gamma"], total(row["cover"])) == (gamma, Fraction(nu_f))
    assert row["nu_f"] == float(Fraction(nu_f))
    assert not any("e" in entry["value"] for entry in row["cover"])


def test_a_value_past_the_largest_double_is_infinity():
    [row] = solve_checked(triangle([1.7e308] * 3))
    assert (row["nu_f"], row["nu_stabilized"]) == (float("inf"), 1.7e308)


@pytest.mark.slow
@pytest.mark.skipif(INTERPRETED, reason="too large for the interpreter")
@pytest.mark.parametrize("is_cycle", [False, True])
def test_a_million_vertices_need_no_recursion(is_cycle):
    n = 1_000_001
    source = np.arange(n if is_cycle else n - 1)
    table = pa.table({"graph_id": 0 * source, "source": source, "target": (source + 1) % n})
    options = SolveOptions(("vertex", "matching", "edge", "forcing"))
    answer = solve_table(table, options).results.select(["gamma", "nu_f", "nu", "edge_optimal"])
    assert answer.to_pylist() == [
        {"gamma": is_cycle, "nu_f": (n - 1 + is_cycle) / 2, "nu": n // 2, "edge_optimal": True}
    ]


@pytest.mark.parametrize("engine", ENGINES)
def test_answers_depend_on_neither_row_order_nor_company(engine):
    problems, rng = ("matching", "edge", "forcing"), random.Random(1)
    graphs = [
        g for kind in ("unit", "wide", "ties") for g in small_graphs(kind, 15, most_vertices=20)
    ]
    rng.shuffle(graphs)
    for edges, row in solved(graphs, *problems, engine=engine):
        turned = [(v, u, w) if rng.random() < 0.5 else (u, v, w) for u, v, w in edges]
        [(_, alone)] = solved([rng.sample(turned, len(turned))], *problems, engine=engine)
        assert alone | {"graph_id": row["graph_id"]} == row


def test_an_empty_table_has_no_rows():
    answer = solve_table(triangle([1, 1, 1]).slice(0, 0), SolveOptions())
    assert (len(answer.results), len(answer.certificates)) == (0, 0)
