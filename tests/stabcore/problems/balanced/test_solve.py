import random
from fractions import Fraction

import pyarrow as pa
import pytest

from stabcore.checker.screens.common.screening import screen_batch
from stabcore.graphs.table import read_table
from stabcore.jit import WIDTH_DIGITS
from stabcore.notation import fraction_text
from stabcore.options import ENGINES
from stabcore.problems.balanced import kernel, solve
from stabcore.schema import certificates_schema, results_schema
from tests.stabcore import exhaustive
from tests.stabcore.exhaustive import WEIGHTS, as_table, random_graph, small_graphs, without
from tests.stabcore.problems import programs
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


@pytest.mark.parametrize("weights", ["unit", "ties", "zeros", "spread"])
def test_the_outcome_is_the_nucleolus_over_all_coalitions(weights):
    for edges, row in solved(small_graphs(weights, 10, most_vertices=6), "balanced"):
        y = payoffs_of(row)
        expected = programs.nucleolus(without(edges, row["vertex_stabilizer"]), list(y))
        assert y == pytest.approx(expected, abs=1e-7)


def assert_alike_at(digits):
    graphs = small_graphs("ties", 40, most_vertices=12)
    longer, factor = programs.lengthened(graphs, digits)
    # Together, so that some graphs of a batch outgrow its width and others do not.
    rows = [row for _, row in solved(graphs + longer, "balanced")]
    for row, long_row in zip(rows, rows[len(graphs) :], strict=False):
        assert payoffs_of(long_row) == {v: y * factor for v, y in payoffs_of(row).items()}


@pytest.mark.parametrize("digits", [11, 12, 13, 14, 31, 33, 60])
def test_long_weights_give_the_same_outcome(digits):
    assert_alike_at(digits)


@pytest.mark.system
@pytest.mark.usefixtures("every_width")
@pytest.mark.parametrize("digits", WIDTH_DIGITS[2:])
def test_every_width_gives_the_same_outcome(digits, monkeypatch):
    monkeypatch.setattr(solve, "_ARCS_WORTH_COMPILING", 0)
    assert_alike_at(digits - 5)


def test_the_screen_accepts_no_other_stable_outcome():
    graphs, rng = small_graphs("ties", 150, most_vertices=10), random.Random(0)
    rows, is_nucleolus = [], []
    for _, row in solved(graphs, "balanced", "core"):
        y, other = payoffs_of(row), {e["vertex"]: Fraction(e["value"]) for e in row["core_cover"]}
        share = rng.choice([0, 1, Fraction(1, 2), Fraction(1, 1000)])
        mixed = {v: y[v] + share * (other.get(v, 0) - y[v]) for v in y}
        row["balanced_cover"] = [{"vertex": v, "value": fraction_text(mixed[v])} for v in y]
        rows.append(row | {"payoffs": [{"vertex": v, "value": float(mixed[v])} for v in y]})
        is_nucleolus.append(mixed == y)
    shape = ["balanced"], pa.int64(), pa.int64()
    tables = (
        pa.Table.from_pylist(rows, of(*shape)) for of in (results_schema, certificates_schema)
    )
    accepted = screen_batch(read_table(as_table(graphs), None).batch, *tables, ["balanced"])
    assert accepted["balanced"].tolist() == is_nucleolus
    assert 30 < sum(is_nucleolus) < 120


@pytest.mark.parametrize("weights", [range(1, 600), range(1, 601), range(600, 0, -1)])
def test_a_path_of_steadily_changing_weights_takes_linear_work(weights, monkeypatch):
    """The weights are so long that the kernel is interpreted, where its steps can be watched."""
    work, advance = [], kernel.advance

    def counted(digraph, tree, sweep):
        before = sweep.counts[kernel.WORK]
        advance(digraph, tree, sweep)
        work.append(sweep.counts[kernel.WORK] - before)

    monkeypatch.setattr(kernel, "advance", counted)
    solve_checked(as_table([path(*(weight * (10**50 + 1) for weight in weights))]), "balanced")
    assert len(weights) < sum(work) < 20 * len(weights)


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
@pytest.mark.system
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
