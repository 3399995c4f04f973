import random
from fractions import Fraction

import pyarrow as pa
import pytest

from stabcore.options import ENGINES
from tests.stabcore import exhaustive
from tests.stabcore.exhaustive import WEIGHTS, as_table, random_graph, small_graphs, without
from tests.stabcore.problems.solve import pairs, solve_checked, solved


def path(*weights):
    return [(v, v + 1, weight) for v, weight in enumerate(weights)]


def payoffs_of(row):
    exact = {entry["vertex"]: Fraction(entry["value"]) for entry in row["balanced_cover"]}
    return {entry["vertex"]: exact.get(entry["vertex"], 0) for entry in row["payoffs"]}


@pytest.mark.parametrize(
    ("edges", "expected"),
    [
        (path(1, 1), ["0", "1", "0"]),
        (path(1, 1, 1), ["1/3", "2/3", "2/3", "1/3"]),
        ([*path(1, 1, 1), (1, 3, 1)], ["1/4", "3/4", "1/2", "1/2"]),
        (path(-1, 0), ["0", "0", "0"]),
    ],
)
def test_known_outcomes(edges, expected):
    [(_, row)] = solved([edges], "balanced")
    assert payoffs_of(row) == dict(enumerate(map(Fraction, expected)))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("weights", WEIGHTS)
def test_outcomes_meet_the_definition(weights, engine):
    for edges, row in solved(small_graphs(weights, 50), "balanced", engine=engine):
        kept, y = without(edges, row["vertex_stabilizer"]), payoffs_of(row)
        arcs = [*kept, *((v, u, weight) for u, v, weight in kept)]
        assert sum(y.values()) == exhaustive.nu(kept)
        assert all(y[u] + y[v] >= weight for u, v, weight in kept)
        for deal in pairs(row["deals"]):
            options = [[w - y[k] for u, k, w in arcs if u == v and k not in deal] for v in deal]
            gains = {y[v] - max([0, *offers]) for v, offers in zip(deal, options, strict=True)}
            assert len(gains) == 1


@pytest.mark.parametrize("weights", ["unit", "ties", "spread"])
def test_larger_graphs_are_proved(weights):
    rng = random.Random(0)
    graphs = [random_graph(rng, WEIGHTS[weights], most_vertices=200) for _ in range(20)]
    rows = solve_checked(as_table(graphs), "balanced")
    assert max(y.denominator for row in rows for y in payoffs_of(row).values()) > 4


def test_a_long_path_shares_in_even_steps():
    [row] = solve_checked(as_table([path(*[1] * 1999)]), "balanced")
    y = payoffs_of(row)
    assert [y[v] for v in range(0, 2000, 2)] == [Fraction(step, 1001) for step in range(1, 1001)]


@pytest.mark.slow
def test_payoffs_may_be_longer_than_python_converts():
    """Each deal halves what is left of the first one's imbalance."""
    one, two = (f"{digit}.{'0' * 998}{digit}e-999" for digit in (1, 2))
    weights = [two, *[two, one] * 2450, two]
    ends = {"source": range(len(weights)), "target": range(1, len(weights) + 1)}
    table = pa.table({"graph_id": [0] * len(weights), **ends, "weight": weights})
    [row] = solve_checked(table, "balanced")
    assert max(len(entry["value"]) for entry in row["balanced_cover"]) > 4400


def test_an_answer_does_not_depend_on_its_batch():
    graphs = [edges for weights in WEIGHTS for edges in small_graphs(weights, 4)]
    problems = "edge", "forcing", "reweight", "balanced", "preserving"
    for edges, row in solved(graphs, *problems, exact=True):
        [(_, alone)] = solved([edges], *problems, exact=True)
        assert alone | {"graph_id": row["graph_id"]} == row
