"""`capacity` against exhaustive search, known answers and the vertex problem."""

import pickle
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement

import igraph
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import stabcore
from stabcore.checker import capacity
from stabcore.checker.graph import ExactGraph
from stabcore.checker.row import Row, nearest_double
from stabcore.checker.tables import check_table
from stabcore.options import SolveOptions
from stabcore.problems.capacity import solve
from stabcore.solving import solve_table
from stabcore.tables.players import Roster
from tests.public_data import COLLECTIONS, graphs_path, needs_public_data
from tests.stabcore.exhaustive import WEIGHTS, as_igraph, as_table, small_graphs, vertices_of

OPTIONS = SolveOptions(("vertex", "capacity"))
# Three triangles, each with one corner joined to the hub 9.
HUB = [(3 * t + u, 3 * t + v, 1) for t in range(3) for u, v in combinations(range(3), 2)]
HUB += [(3 * t, 9, 1) for t in range(3)]
HUB_CAPACITIES = {0: 2, 3: 2, 6: 2, 9: 2}


def roster_of(capacities):
    rows = [
        {"graph_id": index, "vertex": v, "capacity": b}
        for index, by_vertex in enumerate(capacities)
        for v, b in by_vertex.items()
    ]
    return Roster(pa.Table.from_pylist(rows))


def proved_rows(graphs, capacities):
    """Each graph's cells, which the audit and the plain checker have both accepted."""
    table, roster = as_table(graphs), roster_of(capacities)
    solved = solve_table(table, OPTIONS, roster)
    checked = check_table(
        table, solved.results, solved.certificates, OPTIONS.problems, None, roster
    )
    assert (checked.findings, checked.proved) == ([], len(graphs))
    pairs = zip(solved.results.to_pylist(), solved.certificates.to_pylist(), strict=True)
    rows = [answer | proof for answer, proof in pairs]
    for edges, by_vertex, row in zip(graphs, capacities, rows, strict=True):
        capacity.check_row(ExactGraph(edges, capacities=by_vertex), Row(row))
    return rows


def random_capacities(rng, edges):
    choices = rng.choice([(1, 2), (1, 1, 2, 3), (0, 1, 1, 1, 2, 9), (1, 3), (2,)])
    return {v: rng.choice(choices) for v in vertices_of(edges)}


def exhaustively(edges, capacities):
    """ν_f, and the fewest reductions after which whole deals do as well as halved ones."""

    @cache
    def best(index, room, doubled_steps):
        if index == len(edges):
            return 0
        (u, v, weight), options = edges[index], []
        for step in doubled_steps:
            if step <= min(room[u], room[v]):
                left = tuple(r - step * (w in (u, v)) for w, r in enumerate(room))
                options.append(step * weight + best(index + 1, left, doubled_steps))
        return max(options)

    def optimum(reduced, doubled_steps):
        room = (2 * (capacities.get(v, 0) - reduced[v]) for v in range(max(capacities) + 1))
        return best(0, tuple(room), doubled_steps)

    for size in range(sum(capacities.values()) + 1):
        for reduced in map(Counter, combinations_with_replacement(capacities, size)):
            is_possible = all(reduced[v] <= capacities[v] for v in reduced)
            if is_possible and optimum(reduced, (0, 2)) == optimum(reduced, (0, 1, 2)):
                return Fraction(optimum(Counter(), (0, 1, 2)), 2), size
    raise AssertionError("a market without capacity is stable")


@pytest.mark.parametrize("weights", WEIGHTS)
def test_it_equals_exhaustive_search(weights):
    graphs = small_graphs(weights, 50, most_vertices=6, most_edges=8)
    compare_with_exhaustive_search(graphs, random.Random(weights))


@pytest.mark.system
@pytest.mark.usefixtures("every_width")
@pytest.mark.parametrize("digits", [60, 200, 600, 800])
def test_at_each_further_width(digits):
    rng, ties = random.Random(digits), small_graphs("ties", 50, most_vertices=6, most_edges=8)
    graphs = [[(u, v, w * 10**digits + rng.randint(0, 1)) for u, v, w in edges] for edges in ties]
    compare_with_exhaustive_search(graphs, rng)


def compare_with_exhaustive_search(graphs, rng):
    capacities = [random_capacities(rng, edges) for edges in graphs]
    rows = proved_rows(graphs, capacities)
    for edges, by_vertex, row in zip(graphs, capacities, rows, strict=True):
        nu_f, fewest = exhaustively(edges, by_vertex)
        assert row["capacity_nu_f"] == nearest_double(nu_f)
        assert len(row["capacity_stabilizer"]) == fewest
    assert not all(row["capacity_stable"] for row in rows)


def clustered(rng):
    """Small cliques around a few hubs, where barriers are common."""
    hubs, edges = rng.randint(1, 3), {}
    first = hubs
    for _ in range(rng.randint(2, 5)):
        members = range(first, first := first + rng.choice([1, 3, 3, 3, 5]))
        edges |= dict.fromkeys(combinations(members, 2), 2)
        for _ in range(rng.randint(1, 2)):
            edges[rng.randrange(hubs), rng.choice(members)] = rng.choice([1, 2, 2, 2, 2, 3])
    return [(u, v, weight) for (u, v), weight in edges.items()]


def test_barriers_are_proved_whatever_the_size_of_a_group(monkeypatch):
    rng = random.Random(0)
    graphs = [clustered(rng) for _ in range(300)]
    capacities = [random_capacities(rng, edges) for edges in graphs]
    rows = proved_rows(graphs, capacities)
    assert any(row["capacity_barrier"] for row in rows)
    assert any(row["capacity_enclosed"] for row in rows)
    monkeypatch.setattr(solve, "_GROUP_EDGES", 200)
    assert proved_rows(graphs[:40], capacities[:40]) == rows[:40]


def test_known_answers():
    triangle, k5 = ([(u, v, 1) for u, v in combinations(range(n), 2)] for n in (3, 5))
    capacities = [dict.fromkeys(range(3), 2), dict.fromkeys(range(5), 3), HUB_CAPACITIES]
    rows = proved_rows([triangle, k5, HUB], capacities)
    assert [row["capacity_nu_f"] for row in rows] == [3, 7.5, 7]
    assert [len(row["capacity_stabilizer"]) for row in rows] == [0, 1, 2]
    assert rows[2]["capacity_enclosed"] or rows[2]["capacity_barrier"]


def test_a_value_may_outgrow_the_width_of_its_weights():
    heavy = 10**14 - 1  # the heaviest that 100 vertices can have in 64 bits
    edges = [(u, v, heavy) for u, v in combinations(range(100), 2)]
    table = as_table([edges])
    row = solve_table(table, OPTIONS, Roster(capacity=99)).results.to_pylist()[0]
    assert row["capacity_nu_f"] == float(len(edges) * heavy)


def test_an_oversized_gadget_fails_only_its_graph():
    star = [(0, leaf, 1) for leaf in range(1, 6000)]
    roster = roster_of([{0: 2}, {0: 5000}])
    small, large = solve_table(as_table([HUB, star]), OPTIONS, roster).results.to_pylist()
    assert (small["status"], large["status"]) == ("ok", "invalid")
    assert "the limit is 20,000,000" in large["error"]
    with pytest.raises(stabcore.InvalidGraphError, match="the limit is 20,000,000"):
        stabcore.capacity_stabilizer(as_igraph(star), {0: 5000})


def test_long_weights_lower_the_limit():
    star = as_igraph([(0, leaf, 10.0 ** (300 if leaf == 1 else -300)) for leaf in range(1, 2000)])
    with pytest.raises(stabcore.InvalidGraphError, match="the limit is 1,111,111"):
        stabcore.capacity_stabilizer(star, {0: 1000})


def test_a_result_is_verified_against_the_capacities_that_the_caller_gives():
    g = as_igraph([(u, v, Fraction(1, 3)) for u, v, _ in HUB])
    result = stabcore.capacity_stabilizer(g, HUB_CAPACITIES)
    assert (result.nu_f, result.nu_stabilized, result.stable) == (Fraction(7, 3), 2, False)
    stabcore.verify(g, pickle.loads(pickle.dumps(result)))
    stabcore.verify(g, result, capacities=HUB_CAPACITIES)
    for other in (1, HUB_CAPACITIES | {1: 2}):
        with pytest.raises(stabcore.CertificateError):
            stabcore.verify(g, result, capacities=other)


@pytest.mark.parametrize("g", [igraph.Graph(0), igraph.Graph(2), igraph.Graph.Ring(3)])
def test_a_market_without_a_possible_deal_is_stable(g):
    result = stabcore.capacity_stabilizer(g, 0)
    assert (result.stable, result.nu_f, result.deals) == (True, 0, ())
    stabcore.verify(g, result)


@needs_public_data
@pytest.mark.parametrize("name", COLLECTIONS)
def test_capacity_one_gives_gamma_on_every_public_graph(name):
    results = solve_table(pq.read_table(graphs_path(name)), OPTIONS).results
    assert results["capacity_stabilizer"].equals(results["vertex_stabilizer"])
    assert results["capacity_nu_f"].equals(results["nu_f"])
