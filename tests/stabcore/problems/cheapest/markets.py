"""Small markets with costs and protection, and their cheapest stabilizers by exhaustive search."""

import random
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from stabcore.checker import cheapest
from stabcore.checker.graph import ExactGraph
from stabcore.checker.row import Row
from stabcore.checker.tables import check_table
from stabcore.notation import fraction_text
from stabcore.options import SolveOptions
from stabcore.solving import solve_table
from stabcore.tables.players import Roster
from tests.stabcore.exhaustive import as_table, is_stable, vertices_of, without

PROBLEMS = "vertex", "cheapest"
COSTS = {
    "ties": lambda rng: rng.choice([0, 1, 1, 2, 9]),
    "spread": lambda rng: rng.randint(1, 100),
    "fractions": lambda rng: Fraction(rng.randint(0, 6), 20),
    "wide": lambda rng: rng.randint(0, 3) * 10**25 + rng.randint(0, 2),
    "huge": lambda rng: rng.randint(0, 3) * 10**60 + Fraction(rng.randint(0, 2), 10**20),
}


class Market(NamedTuple):
    edges: list
    costs: dict
    protected: frozenset = frozenset()

    def exact_graph(self):
        return ExactGraph(self.edges, costs=self.costs, protected=self.protected)

    def cost(self, vertices):
        return sum(self.costs.get(v, 1) for v in vertices)

    def least_cost(self):
        """None if no stabilizer spares the protected."""
        removable = [v for v in vertices_of(self.edges) if v not in self.protected]
        sets = (s for size in range(len(removable) + 1) for s in combinations(removable, size))
        stabilizers = (s for s in sorted(sets, key=self.cost) if is_stable(without(self.edges, s)))
        return next(map(self.cost, stabilizers), None)


# A unit triangle with the path a-p-q, and then with a second leaf at p.
LEAF = Market(
    [(u, v, 1) for u, v in ("ab", "ac", "bc", "ap", "pq")], dict.fromkeys("abcp", 9) | {"q": 1}
)
TWO_LEAVES = Market([*LEAF.edges, ("p", "r", 1)], LEAF.costs | {"r": 1})


def triangles(rng, weigh, cycles=2, stars=1):
    """Heavy triangles and stars with two leaves, joined at random.

    Most are unstable, and removing one leaf of a star is in vain, which the bound cannot see.
    """
    players = range(3 * (cycles + stars))
    trios = [list(combinations(players[first : first + 3], 2)) for first in players[::3]]
    heavy = [pair for index, trio in enumerate(trios) for pair in trio[: 2 + (index < cycles)]]
    weights = {pair: max(weigh(rng), weigh(rng), weigh(rng)) for pair in heavy}
    links = [(u, hub) for hub in players[3 * cycles :: 3] for u in rng.sample(range(3 * cycles), 2)]
    links += [tuple(sorted(rng.sample(players, 2))) for _ in range(cycles)]
    weights = {pair: weigh(rng) for pair in links} | weights
    return [(u, v, w) for (u, v), w in sorted(weights.items())]


def with_costs(graphs, costs, share_protected=0.3):
    """Every other market has protected players."""
    rng, markets = random.Random(costs), []
    for index, edges in enumerate(graphs):
        players = vertices_of(edges)
        protected = frozenset(v for v in players if index % 2 and rng.random() < share_protected)
        markets.append(Market(edges, {v: COSTS[costs](rng) for v in players}, protected))
    return markets


def drawn_costs(edges, share_protected=0.0):
    """A cost from 1 to 100 for each player of each graph in a table."""
    ends = [
        pa.table({"graph_id": edges["graph_id"], "vertex": edges[end]})
        for end in ("source", "target")
    ]
    keys = ["graph_id", "vertex"]
    players = (
        pa.concat_tables(ends)
        .group_by(keys)
        .aggregate([])
        .sort_by([(key, "ascending") for key in keys])
    )
    rng, count = np.random.default_rng(0), len(players)
    players = players.append_column("cost", pa.array(rng.integers(1, 101, count)))
    return Roster(players.append_column("protected", pa.array(rng.random(count) < share_protected)))


def tables_of(markets):
    rows = [
        {
            "graph_id": index,
            "vertex": v,
            "cost": fraction_text(market.cost([v])),
            "protected": v in market.protected,
        }
        for index, market in enumerate(markets)
        for v in vertices_of(market.edges)
    ]
    return as_table([market.edges for market in markets]), Roster(pa.Table.from_pylist(rows))


def proved_rows(markets, **options):
    """Each market's cells, which the audit and the plain checker have both accepted."""
    edges, roster = tables_of(markets)
    solved = solve_table(edges, SolveOptions(PROBLEMS, **options), roster)
    checked = check_table(edges, solved.results, solved.certificates, PROBLEMS, None, roster)
    assert (checked.findings, checked.proved, checked.searched) == ([], len(markets), {})
    pairs = zip(solved.results.to_pylist(), solved.certificates.to_pylist(), strict=True)
    rows = [answer | proof for answer, proof in pairs]
    for market, row in zip(markets, rows, strict=True):
        cheapest.check_row(market.exact_graph(), Row(row))
    return rows
