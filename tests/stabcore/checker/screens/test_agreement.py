"""A screen accepts what the solver writes, and nothing that the plain checker rejects."""

import random
from fractions import Fraction
from importlib.util import find_spec

import pyarrow as pa
import pytest

from stabcore.catalog import CATALOG, Search, with_prerequisites
from stabcore.checker.tables import graph_at
from stabcore.graphs.table import read_table
from stabcore.options import SolveOptions
from stabcore.solving import solve_table
from stabcore.tables.players import Roster
from tests.stabcore.checker.screens.forging import (
    VERTICES,
    fault_in,
    forged,
    made_consistent,
    screened,
)
from tests.stabcore.exhaustive import WEIGHTS, as_table, random_graph, random_matching

SCREENED = [name for name in CATALOG if find_spec(f"stabcore.checker.screens.{name}")]
DRAWS = [
    *(WEIGHTS[name] for name in ("unit", "ties", "ties", "zeros", "spread", "decimals")),
    lambda rng: rng.randint(2, 3) + Fraction(rng.randint(0, 1), 10**20),
]


class Market:
    """Random graphs with whatever else a problem reads, each beside a twin with other weights."""

    def __init__(self, rng, problem, count, has_matchings):
        self.problem, self.graphs = problem, []
        for draw in rng.choices(DRAWS, k=count // 2):
            edges = random_graph(rng, draw, VERTICES)
            self.graphs += [edges, [(u, v, rng.choice([w, w, draw(rng)])) for u, v, w in edges]]
        given = [random_matching(rng, edges, 0.9) for edges in self.graphs[::2]]
        self.matchings = [given[at // 2] for at in range(count)] if has_matchings else None
        players = {
            "cost": rng.choices([0, 1, 1, 2.5, 9], k=VERTICES),
            "protected": [v == 1 for v in range(VERTICES)],
            "capacity": rng.sample([0, 1, 1, 1, 2, 2, 2, 3], VERTICES),
        }
        read = {name: players[name] for name in CATALOG[problem].player_columns}
        self.roster = Roster(pa.table({"vertex": range(VERTICES), **read})) if read else None

    def batch(self, chosen):
        matchings = self.matchings and [self.matchings[at] for at in chosen]
        table = as_table([self.graphs[at] for at in chosen], matchings)
        return read_table(table, None, self.roster).batch

    def answers(self):
        options = SolveOptions(with_prerequisites([self.problem]))
        solved = solve_table(as_table(self.graphs, self.matchings), options, self.roster)
        pairs = zip(solved.results.to_pylist(), solved.certificates.to_pylist(), strict=True)
        return [answer | proof for answer, proof in pairs]

    def screened(self, chosen, rows):
        return screened(self.problem, self.batch(chosen), rows)


def assert_agreement(problem, seed, count, forgeries):
    rng = random.Random(f"{problem} {seed}")
    market = Market(rng, problem, count, has_matchings=seed % 2)
    honest, batch = market.answers(), market.batch(range(count))
    graphs = [graph_at(batch, at) for at in range(count)]
    least_share = 0.5 if CATALOG[problem].search is Search.ALWAYS else 1  # proofs are passed on
    assert market.screened(range(count), honest).mean() >= least_share

    chosen, rows = rng.choices(range(count), k=forgeries), []
    for at in chosen:
        row = honest[at]
        for _ in range(rng.choice([1, 1, 2])):
            row = forged(rng, problem, row, twin=honest[at ^ 1])
        rows.append(made_consistent(problem, graphs[at], row) if rng.random() < 0.7 else row)
    accepted = market.screened(chosen, rows)
    assert 0 < accepted.mean() < 0.7
    for at, row, is_accepted in zip(chosen, rows, accepted, strict=True):
        if is_accepted:
            assert fault_in(problem, graphs[at], row) is None, (market.graphs[at], row)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("problem", SCREENED)
def test_on_real_answers_and_changes_to_them(problem, seed):
    assert_agreement(problem, seed, count=60, forgeries=600)


@pytest.mark.system
@pytest.mark.parametrize("seed", range(2, 4))
@pytest.mark.parametrize("problem", SCREENED)
def test_on_many_more(problem, seed):
    assert_agreement(problem, seed, count=300, forgeries=5000)
