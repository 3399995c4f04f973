"""The screen must accept what the solver writes, and nothing that the plain checker rejects."""

import copy
import random
from fractions import Fraction

import pyarrow as pa
import pytest

from stabcore.checker import vertex
from stabcore.checker.graph import ExactGraph
from stabcore.checker.row import Row
from stabcore.checker.screen import screen
from stabcore.errors import CertificateError
from stabcore.graphs.table import read_table
from stabcore.notation import fraction_text
from stabcore.options import SolveOptions
from stabcore.schema import certificates_schema, results_schema
from stabcore.solving import solve_table
from tests.stabcore.exhaustive import WEIGHTS, as_table, random_graph
from tests.stabcore.problems.solve import solved, total

DRAWS = {name: WEIGHTS[name] for name in ("unit", "ties", "zeros", "decimals")} | {
    "two limbs": lambda rng: Fraction(rng.choice(["2000", "3000", "1e-17", "0.12345678901234567"]))
}


def mutate(rng, row):
    """One random change. The values in `results` are then made to agree, as a forger would."""
    row, name = copy.deepcopy(row), rng.randrange(10)
    column = rng.choice(["matching", "odd_cycles", "cover", "barrier", "vertex_stabilizer"])
    items = rng.choice(row[column]) if column == "odd_cycles" and row[column] else row[column]
    new = {
        "matching": {"source": name, "target": rng.randrange(10)},
        "cover": {"vertex": name, "value": rng.choice(["0.5", "1", "0.00000000000000001"])},
        "odd_cycles": name if row[column] else rng.sample(range(6), 3),
    }.get(column, name)
    if column == "cover" and len(items) > 1 and rng.random() < 0.5:
        for entry, shift in zip(rng.sample(items, 2), ("0.5", "-0.5"), strict=True):
            entry["value"] = fraction_text(Fraction(entry["value"]) + Fraction(shift))
    else:
        at = rng.randint(0, len(items))
        items[at : at + rng.randint(0, 1)] = [new] * rng.randint(0, 1)
    kept = [entry for entry in row["cover"] if entry["vertex"] not in row["vertex_stabilizer"]]
    cycles = len(row["odd_cycles"])
    totals = {"nu_f": float(total(row["cover"])), "nu_stabilized": float(total(kept))}
    return row | totals | {"gamma": cycles, "stable": not cycles}


def is_proved(edges, row):
    try:
        vertex.check_row(ExactGraph(edges), Row(row))
    except CertificateError:
        return False
    return True


@pytest.mark.parametrize("weights", DRAWS)
def test_accepts_every_honest_answer(weights):
    rng = random.Random(0)
    table = as_table([random_graph(rng, DRAWS[weights], 30) for _ in range(100)])
    answer = solve_table(table, SolveOptions())
    assert screen(read_table(table, None).batch, answer.results, answer.certificates).all()


@pytest.mark.parametrize("weights", DRAWS)
def test_accepts_no_forgery(weights):
    rng = random.Random(0)
    answers = solved([random_graph(rng, DRAWS[weights], 10, 12) for _ in range(150)])
    graphs, rows = [], []
    for edges, row in answers:
        for _ in range(30 if row["gamma"] else 5):
            graphs.append(edges)
            rows.append(mutate(rng, row if rng.random() < 0.6 else mutate(rng, row)))
    shape = ["vertex"], pa.int64(), pa.int64()
    stored = (pa.Table.from_pylist(rows, f(*shape)) for f in (results_schema, certificates_schema))
    accepted = screen(read_table(as_table(graphs), None).batch, *stored)
    proved = [is_proved(edges, row) for edges, row in zip(graphs, rows, strict=True)]
    assert [row for row, a, p in zip(rows, accepted, proved, strict=True) if a and not p] == []
    assert 0 < sum(accepted) < len(rows) / 2


def test_two_vertices_of_one_cycle_do_not_stand_for_two_cycles():
    triangles = [(u + k, v + k, 2) for k in (0, 3) for u, v in ((0, 1), (0, 2), (1, 2))]
    answer = solve_table(as_table([triangles]), SolveOptions())
    at = answer.results.column_names.index("vertex_stabilizer")
    forged = answer.results.set_column(at, "vertex_stabilizer", pa.array([[1, 1]]))
    forged = forged.set_column(at + 1, "nu_stabilized", pa.array([5.0]))
    assert not screen(read_table(as_table([triangles]), None).batch, forged, answer.certificates)[0]


@pytest.mark.parametrize("weight", [9 * 10**34, 10**35, 2**63 * 10**16, 10**40 + 1])
def test_numbers_that_could_overflow_are_passed_on(weight):
    table = as_table([[(2 * i, 2 * i + 1, weight) for i in range(200)]])
    answer = solve_table(table, SolveOptions())
    assert not screen(read_table(table, None).batch, answer.results, answer.certificates)[0]


def forged(edges, matching=(), cycles=(), cover=(), barrier=(), stabilizer=(), **claims):
    """Whether the screen accepts the row, and whether the plain checker does."""
    row = {
        "status": "ok",
        "n_edges": len(edges),
        "n_vertices": len({v for edge in edges for v in edge[:2]}),
        "stable": not cycles,
        "gamma": len(cycles),
        "vertex_stabilizer": list(stabilizer),
        "matching": [{"source": u, "target": v} for u, v in matching],
        "odd_cycles": list(cycles),
        "cover": [{"vertex": v, "value": str(y)} for v, y in cover],
        "barrier": list(barrier),
        "nu_stabilized": claims["nu_f"],
    } | claims
    shape = ["vertex"], pa.int64(), pa.int64()
    stored = (pa.Table.from_pylist([row], f(*shape)) for f in (results_schema, certificates_schema))
    [accepted] = screen(read_table(as_table([edges]), None).batch, *stored)
    return accepted, is_proved(edges, row)


DEAL = {"edges": [(0, 1, 20)], "matching": [(0, 1)], "cover": [(0, 10), (1, 10)], "nu_f": 20.0}
PATH = {"edges": [(0, 1, 2), (1, 2, 2)], "matching": [(1, 2)], "cover": [(1, 2)], "nu_f": 2.0}
TRIANGLE = {
    "edges": [(0, 1, 2), (0, 2, 2), (1, 2, 2)],
    "cycles": [[0, 1, 2]],
    "cover": [(0, 1), (1, 1), (2, 1)],
    "stabilizer": [2],
    "nu_f": 3.0,
    "nu_stabilized": 2.0,
}
HELD = TRIANGLE | {  # the barrier, 4, is the last vertex
    "edges": [*TRIANGLE["edges"], (2, 4, 2), (3, 4, 2)],
    "matching": [(3, 4)],
    "cover": [(v, 1) for v in range(5)],
    "barrier": [4],
    "nu_f": 5.0,
    "nu_stabilized": 4.0,
}
STRANGER = 9  # an unchecked index of -1 would take it for the last vertex


@pytest.mark.parametrize(
    ("honest", "change"),
    [
        (DEAL, {"matching": [(0, STRANGER)]}),
        (DEAL, {"matching": [(STRANGER, 0)]}),
        (DEAL, {"cover": [(0, 10), (STRANGER, 10)]}),
        (DEAL, {"cover": [(0, 0), (0, 10), (1, 10)]}),
        (DEAL, {"cover": [(0, ":"), (1, 10)]}),  # the character after 9
        (DEAL, {"cover": [(0, ".5"), (1, "19.5")]}),
        (DEAL, {"cover": [(0, 10**40 + 10), (1, 10)]}),
        (DEAL, {"cover": [(0, "0" * 11_000 + "10"), (1, 10)]}),
        (DEAL, {"edges": [(0, 1, 20), (2, 3, 10**40)]}),
        (PATH, {"matching": [(1, 0), (1, 2)]}),
        (PATH, {"matching": [(0, 1), (2, 1)]}),
        (TRIANGLE, {"cycles": [[0, 1, STRANGER]]}),
        (TRIANGLE, {"cycles": [[STRANGER, 0, 1]]}),
        (TRIANGLE, {"stabilizer": [STRANGER]}),
        (TRIANGLE, {"stabilizer": [STRANGER], "nu_stabilized": 0.0}),
        (HELD, {"barrier": [STRANGER]}),
        (
            HELD,
            {
                "edges": [*TRIANGLE["edges"], (0, 3, 2), (1, 4, 2)],
                "matching": [(0, 3), (1, 4)],
                "barrier": [],
            },
        ),
    ],
)
def test_forgeries_that_only_one_of_its_conditions_stops(honest, change):
    assert forged(**honest) == (True, True)
    assert forged(**honest | change) == (False, False)


def test_a_table_that_lacks_a_column_is_passed_on():
    table = as_table([[(0, 1, 2)]])
    answer = solve_table(table, SolveOptions())
    lacking = answer.certificates.drop_columns("barrier")
    assert not screen(read_table(table, None).batch, answer.results, lacking)[0]
