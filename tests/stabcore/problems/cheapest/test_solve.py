"""`cheapest` against exhaustive search, known answers and the public graphs."""

import random
from fractions import Fraction
from itertools import combinations, product

import pyarrow.parquet as pq
import pytest

from pipeline.generate.tables import edge_table
from stabcore.checker.tables import check_table
from stabcore.jit import WIDTH_DIGITS
from stabcore.options import SolveOptions
from stabcore.problems.cheapest import exact, search
from stabcore.solving import solve_table
from tests.public_data import graphs_path, needs_public_data
from tests.stabcore.exhaustive import WEIGHTS, is_stable, random_graph, without
from tests.stabcore.problems.cheapest.markets import (
    LEAF,
    PROBLEMS,
    TWO_LEAVES,
    Market,
    drawn_costs,
    proved_rows,
    triangles,
    with_costs,
)

COLUMNS = "feasible", "stabilizer", "cost", "lower_bound", "optimal"


def answer(row):
    return tuple(row[f"cheapest_{column}"] for column in COLUMNS)


def small_markets(weigh, costs, count):
    rng = random.Random(costs)
    graphs = [triangles(rng, weigh, *rng.choice([(1, 1), (2, 1), (1, 2)])) for _ in range(count)]
    return with_costs(graphs + [random_graph(rng, weigh) for _ in range(count // 3)], costs)


def assert_as_exhaustive_search(markets, **options):
    """Returns the rows of the exact search."""
    rows = proved_rows(markets, exact=True, **options)
    for market, fast, row in zip(markets, proved_rows(markets, **options), rows, strict=True):
        least = market.least_cost()
        if least is None:
            assert answer(row) == (False, None, None, None, None)
            assert not fast["cheapest_feasible"]
            continue
        assert market.cost(row["cheapest_stabilizer"]) == least
        assert answer(row)[2:] == (float(least), float(least), True)
        assert fast["cheapest_lower_bound"] <= float(least)
        for removed in (row["cheapest_stabilizer"], fast["cheapest_stabilizer"] or []):
            assert not any(is_stable(without(market.edges, {*removed} - {v})) for v in removed)
    return rows


@pytest.mark.parametrize(
    ("weights", "costs"),
    [
        ("unit", "ties"),
        ("unit", "spread"),
        ("ties", "fractions"),
        ("zeros", "ties"),
        ("decimals", "spread"),
        ("wide", "ties"),
        ("ties", "wide"),
        ("huge", "fractions"),
        ("ties", "huge"),
    ],
)
def test_the_exact_search_equals_exhaustive_search(weights, costs):
    rows = assert_as_exhaustive_search(small_markets(WEIGHTS[weights], costs, 30))
    assert any(row["cheapest_proof"] for row in rows)


@pytest.mark.system
def test_on_many_more_markets():
    rows = assert_as_exhaustive_search(small_markets(WEIGHTS["ties"], "ties", 1000))
    searched = {row["cheapest_feasible"] for row in rows if row["cheapest_proof"]}
    assert searched == {True, False}


@pytest.mark.system
@pytest.mark.parametrize("digits", WIDTH_DIGITS[2:])
def test_at_each_further_width(digits, every_width):
    """Half of the digits are the weights' own. The costs need them all."""
    big, small = 10 ** (digits // 2 - 60 * (digits > 600)), Fraction(1, 10 ** (digits // 2 - 10))
    markets = small_markets(lambda rng: rng.randint(2, 4) * big + rng.randint(0, 2), "ties", 40)
    markets = [
        market._replace(costs={v: cost * big + v % 2 * small for v, cost in market.costs.items()})
        for market in markets
    ]
    assert any(row["cheapest_proof"] for row in assert_as_exhaustive_search(markets))


def test_the_igraph_engine_serves_as_a_start():
    assert_as_exhaustive_search(small_markets(WEIGHTS["ties"], "spread", 12), engine="igraph")


@pytest.mark.parametrize("is_exact", [False, True])
def test_known_answers(is_exact):
    shielded = Market(LEAF.edges[:3], {}, frozenset("abc"))
    leaf, leaves, triangle = proved_rows([LEAF, TWO_LEAVES, shielded], exact=is_exact)
    assert answer(leaf) == (True, ["q"], 1, 1, True)
    assert leaves["gamma"] == 1
    assert answer(leaves) == (True, ["q", "r"], 2, 2 if is_exact else 1, is_exact)
    assert answer(triangle) == (False, None, None, None, None)


def test_an_unstable_protected_subgraph_proves_nothing():
    [row] = proved_rows([LEAF._replace(protected=frozenset("abc"))])
    assert answer(row) == (True, ["q"], 1, 1, True)


def test_without_costs_gamma_is_proved_at_once():
    edges = edge_table("geometric", graphs=20, vertices=300, max_weight=4)
    solved = solve_table(edges, SolveOptions(PROBLEMS))
    assert check_table(edges, solved.results, solved.certificates, PROBLEMS, None).proved == 20
    results = solved.results.to_pydict()
    assert sum(results["gamma"]) > 20
    assert results["cheapest_cost"] == results["cheapest_lower_bound"] == results["gamma"]


def formula_market(clauses):
    """A protected triangle for each clause, with a removable literal at each corner."""
    edges, literals = [], {}
    for index, clause in enumerate(clauses):
        corners = [6 * index + place for place in range(3)]
        edges += [(u, v, 1) for u, v in combinations(corners, 2)]
        edges += [(corner, corner + 3, 1) for corner in corners]
        literals |= {corner + 3: literal for corner, literal in zip(corners, clause, strict=True)}
    edges += [(u, v, 3) for u, v in combinations(literals, 2) if literals[u] == -literals[v]]
    return Market(edges, {}, frozenset(range(6 * len(clauses))) - {*literals})


def test_feasibility_decides_satisfiability():
    rng = random.Random(0)
    formulas = [[rng.choices([1, -1, 2, -2], k=3) for _ in range(6)] for _ in range(12)]
    formulas.append([[a, b, b] for a, b in product([1, -1], [2, -2])])
    truths = [{a, b} for a, b in product([1, -1], [2, -2])]
    rows = proved_rows([*map(formula_market, formulas)], exact=True)
    for formula, row in zip(formulas, rows, strict=True):
        is_satisfiable = any(all(true & {*clause} for clause in formula) for true in truths)
        assert row["cheapest_feasible"] is is_satisfiable
    assert rows[-1]["cheapest_proof"]


def test_what_is_neither_found_nor_refuted_is_unknown():
    [row] = proved_rows([TWO_LEAVES._replace(protected=frozenset("abcr"))])
    assert answer(row) == (None, None, None, 1, None)


def hard_market():
    rng = random.Random(3)
    return with_costs([triangles(rng, WEIGHTS["unit"], cycles=16, stars=12)], "spread")[0]


def test_a_search_that_its_count_ends_keeps_a_proved_bound_and_repeats(monkeypatch):
    [fast], [whole] = (proved_rows([hard_market()], exact=flag) for flag in (False, True))
    monkeypatch.setattr(exact, "MOST_WORK", 1_000)
    [cut] = proved_rows([hard_market()], exact=True)
    assert fast["cheapest_lower_bound"] < cut["cheapest_lower_bound"] < whole["cheapest_cost"]
    assert (whole["cheapest_optimal"], cut["cheapest_optimal"]) == (True, False)
    *_, again = proved_rows([hard_market()] * 2, exact=True)
    assert again | {"graph_id": 0} == cut


def test_the_clock_ends_a_search(monkeypatch):
    ticks = iter(range(10**6))
    for module in (exact, search):
        monkeypatch.setattr(module, "monotonic", lambda: next(ticks))
    [row] = proved_rows([hard_market()], exact=True, exact_seconds=8)
    assert row["cheapest_optimal"] is False
    assert 4 < next(ticks) < 16


@needs_public_data
def test_movies_are_nearly_cheapest_at_once_and_proved_by_the_search():
    edges = pq.read_table(graphs_path("movies"))
    roster = drawn_costs(edges)
    fast, best = (
        solve_table(edges, SolveOptions(PROBLEMS, exact=flag), roster) for flag in (False, True)
    )
    for solved in (fast, best):
        checked = check_table(edges, solved.results, solved.certificates, PROBLEMS, None, roster)
        assert checked.proved == len(solved.results)
    unstable = [row for row in best.results.to_pylist() if not row["stable"]]
    assert sum(row["cheapest_optimal"] for row in unstable) >= 0.99 * len(unstable)
    least = sum(row["cheapest_lower_bound"] for row in unstable)
    assert sum(fast.results["cheapest_cost"].to_pylist()) <= 1.03 * least
