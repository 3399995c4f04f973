import random
from itertools import combinations

import pytest

from stabcore.problems.balanced import min_balance
from stabcore.problems.balanced.digraph import ROOT, Digraph


def random_digraph(rng, dearest):
    nodes = range(rng.randint(1, 7))
    out = [
        {k: rng.randint(0, dearest) for k in nodes if k != v and rng.random() < 0.4} for v in nodes
    ]
    entry, exit = ([rng.randint(0, 3 * dearest) for _ in nodes] for _ in range(2))
    return Digraph(out, entry, exit)


@pytest.mark.parametrize("first_scale", [1, min_balance._FIRST_SCALE])
@pytest.mark.parametrize("dearest", [1, 5, 1000])
def test_every_set_of_nodes_is_balanced(dearest, first_scale, monkeypatch):
    monkeypatch.setattr(min_balance, "_FIRST_SCALE", first_scale)
    rng = random.Random(dearest)
    for _ in range(100):
        digraph = random_digraph(rng, dearest)
        potential = dict(enumerate(min_balance.balance(digraph))) | {ROOT: 0}
        nodes = range(len(digraph.out))
        arcs = [(v, k, cost) for v in nodes for k, cost in digraph.out[v].items()]
        arcs += [(ROOT, v, digraph.entry[v]) for v in nodes]
        arcs += [(v, ROOT, digraph.exit[v]) for v in nodes]
        slacks = [(v, k, potential[v] + cost - potential[k]) for v, k, cost in arcs]
        for inside in (subset for size in nodes for subset in combinations(nodes, size + 1)):
            leaving = min(slack for v, k, slack in slacks if v in inside and k not in inside)
            entering = min(slack for v, k, slack in slacks if k in inside and v not in inside)
            assert leaving == entering >= 0
