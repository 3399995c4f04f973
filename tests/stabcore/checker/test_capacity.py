"""Each condition of the capacity certificate rejects a forgery, in the plain checker and screen."""

import random
from dataclasses import replace

import pyarrow as pa
import pytest

import stabcore
from stabcore import CertificateError
from stabcore.checker import capacity
from stabcore.checker.graph import ExactGraph
from stabcore.checker.row import Row
from stabcore.checker.screens.common.screening import screen_batch
from stabcore.graphs.table import read_table
from stabcore.solving import solve_table
from tests.stabcore.exhaustive import as_igraph, as_table, vertices_of
from tests.stabcore.problems.capacity.test_solve import (
    HUB,
    HUB_CAPACITIES,
    OPTIONS,
    clustered,
    random_capacities,
    roster_of,
)


def verdicts(graphs, capacities, forge):
    """For each forged row, whether the screen accepts it and why the plain checker does not."""
    table, roster = as_table(graphs), roster_of(capacities)
    solved = solve_table(table, OPTIONS, roster)
    pairs = zip(solved.results.to_pylist(), solved.certificates.to_pylist(), strict=True)
    rows = [forge(edges, a | b) for edges, (a, b) in zip(graphs, pairs, strict=True)]
    stored = [pa.Table.from_pylist(rows, t.schema) for t in (solved.results, solved.certificates)]
    batch = read_table(table, None, roster).batch
    accepted = screen_batch(batch, *stored, OPTIONS.problems)["capacity"].tolist()
    return list(zip(accepted, map(fault_of, graphs, capacities, rows), strict=True))


def fault_of(edges, capacities, row):
    try:
        capacity.check_row(ExactGraph(edges, capacities=capacities), Row(row))
    except CertificateError as broken:
        return str(broken)
    return None


def edges(*pairs):
    return [{"source": u, "target": v} for u, v in pairs]


def cover(values):
    return [{"vertex": v, "value": value} for v, value in values.items()]


# A unit triangle at capacity 1 with a light tail, whose player 3 has room for two deals.
KITE = [(0, 1, 2), (1, 2, 2), (0, 2, 2), (2, 3, 1), (3, 4, 1), (3, 5, 1)]
HONEST = {
    "capacity_stable": False,
    "capacity_nu_f": 5.0,
    "capacity_stabilizer": [0],
    "capacity_deals": edges((1, 2), (3, 4), (3, 5)),
    "capacity_whole_edges": edges((3, 4), (3, 5)),
    "capacity_half_edges": edges((0, 1), (1, 2), (0, 2)),
    "capacity_cover": cover({0: "1", 1: "1", 2: "1", 3: "0.5"}),
    "capacity_barrier": [],
    "capacity_enclosed": [],
}
FORGERIES = [
    ({"capacity_stable": True}, "capacity_stable is True"),
    ({"capacity_nu_f": 5.5}, "capacity_nu_f is 5.5"),
    ({"capacity_cover": cover({0: "1", 1: "1", 2: "1", 3: "0.5", 4: "-1"})}, "is negative"),
    ({"capacity_cover": cover({0: "1", 1: "1", 2: "0.5"})}, "solution and capacity_cover differ"),
    ({"capacity_whole_edges": edges((3, 4), (4, 5))}, "not an edge"),
    ({"capacity_whole_edges": edges((3, 4), (4, 3))}, "solution uses an edge twice"),
    ({"capacity_whole_edges": edges((3, 4), (2, 3))}, "solution exceeds the capacity of 2"),
    ({"capacity_stabilizer": [0, 0]}, "uses the vertex 0 twice"),
    ({"capacity_stabilizer": [1]}, "capacity_deals exceeds the capacity of 1"),
    ({"capacity_stabilizer": [], "capacity_stable": True}, "once the capacities are reduced"),
    ({"capacity_deals": edges((1, 2), (3, 4), (3, 4))}, "capacity_deals uses an edge twice"),
    ({"capacity_deals": edges((1, 2), (3, 4))}, "once the capacities are reduced"),
    ({"capacity_stabilizer": [0, 1, 2], "capacity_deals": edges((3, 4), (3, 5))}, "proves 1 red"),
    ({"capacity_barrier": [0]}, "proves -1 reductions"),
    ({"capacity_barrier": [3], "capacity_enclosed": [3]}, "meets capacity_barrier"),
    ({"capacity_enclosed": [4]}, "whose cover is 0"),
    ({"capacity_enclosed": [9]}, "not a vertex"),
    ({"capacity_deals": None}, "capacity_deals is missing"),
]


def test_the_honest_row_is_accepted():
    assert verdicts([KITE], [{3: 2}], lambda _, row: row | HONEST) == [(True, None)]


@pytest.mark.parametrize(("forgery", "message"), FORGERIES)
def test_a_forgery_is_rejected_by_name(forgery, message):
    [(is_screened, fault)] = verdicts([KITE], [{3: 2}], lambda _, row: row | HONEST | forgery)
    assert not is_screened
    assert message in fault


def test_the_screen_accepts_exactly_what_the_plain_checker_does():
    rng = random.Random(1)
    graphs = [clustered(rng) for _ in range(300)]

    def forge(graph, row):
        column = rng.choice([name for name in HONEST if isinstance(HONEST[name], list)])
        v, pair = rng.choice(vertices_of(graph)), rng.choice(graph)[:2]
        if column == "capacity_cover":
            entry = cover({v: rng.choice(["0", "1", "1/3"])})
        else:
            entry = edges(pair) if column.endswith(("edges", "deals")) else [v]
        return row | {column: row[column][rng.randint(0, 1) :] + entry[: rng.randint(0, 1)]}

    found = verdicts(graphs, [random_capacities(rng, graph) for graph in graphs], forge)
    assert [is_screened for is_screened, _ in found] == [fault is None for _, fault in found]
    assert 50 < sum(is_screened for is_screened, _ in found) < 250


@pytest.mark.parametrize("field", ["nu_f", "nu_stabilized"])
def test_a_result_cannot_misstate_a_value(field):
    g = as_igraph(HUB)
    result = stabcore.capacity_stabilizer(g, HUB_CAPACITIES)
    with pytest.raises(CertificateError, match=f"{field} is 1, but"):
        stabcore.verify(g, replace(result, **{field: 1}))
