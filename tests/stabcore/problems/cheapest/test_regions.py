"""The region lemma, and the bound that pricing draws from it, against every stabilizer."""

import random
from fractions import Fraction
from itertools import combinations, product

import pytest

from stabcore.problems.cheapest import pricing
from tests.stabcore.exhaustive import WEIGHTS, is_stable, vertices_of, without
from tests.stabcore.problems.cheapest.markets import proved_rows, triangles, with_costs


def region_of(edges, row, cycle):
    """By the definition in the manual."""
    y = {entry["vertex"]: Fraction(entry["value"]) for entry in row["cover"]}
    rings = [*row["odd_cycles"], *(list(edge.values()) for edge in row["matching"])]
    successor = {ring[index - 1]: v for ring in rings for index, v in enumerate(ring)}
    arcs = [arc for u, v, w in edges if w > 0 for arc in ((u, v, w), (v, u, w))]
    label, before = dict.fromkeys(cycle, 0), None
    while label != before:
        before = dict(label)
        for q, p, w in arcs:
            if q in label and p in successor:
                offered = label[q] + y.get(q, 0) + y.get(p, 0) - w
                if offered <= y.get(p, 0):
                    label[successor[p]] = min(offered, label.get(successor[p], offered))
    return set(label)


def unstable(weights, count, **shape):
    rng = random.Random(weights)
    markets = with_costs(
        [triangles(rng, WEIGHTS[weights], **shape) for _ in range(count)], "spread"
    )
    for market, row in zip(markets, proved_rows(markets), strict=True):
        if not row["stable"]:
            yield market, row, [region_of(market.edges, row, cycle) for cycle in row["odd_cycles"]]


@pytest.mark.parametrize("count", [10, pytest.param(150, marks=pytest.mark.system)])
@pytest.mark.parametrize("weights", ["unit", "ties"])
def test_every_stabilizer_has_a_vertex_of_its_own_in_each_region(weights, count):
    cases = list(unstable(weights, count))
    assert cases
    for market, _, regions in cases:
        players = vertices_of(market.edges)
        for removed in (set(s) for size in range(5) for s in combinations(players, size)):
            choices = product(*(region & removed for region in regions))
            if not any(len({*choice}) == len(regions) for choice in choices):
                assert not is_stable(without(market.edges, removed))


def test_the_bound_is_the_cheapest_assignment_of_distinct_vertices():
    overlaps = 0
    for market, row, regions in unstable("ties", 200, cycles=4, stars=2):
        choices = product(*(region - market.protected for region in regions))
        costs = [market.cost(choice) for choice in choices if len({*choice}) == len(regions)]
        assert row["cheapest_lower_bound"] == min(costs, default=None)
        overlaps += any(one & other for one, other in combinations(regions, 2))
    assert overlaps > 10


@pytest.mark.parametrize("limits", [{"_LEAST_WORK": 20, "_WORK_PER_ARC": 0}, {"_MOST_SWEEPS": 0}])
def test_pricing_that_is_cut_short_proves_a_weaker_bound(limits, monkeypatch):
    """These weights are too long for tests to compile, so the kernel reads the changed limits."""
    rng = random.Random(0)
    markets = with_costs([triangles(rng, WEIGHTS["huge"], 4) for _ in range(20)], "spread", 0)
    full = [row["cheapest_lower_bound"] for row in proved_rows(markets)]
    for name, value in limits.items():
        monkeypatch.setattr(pricing, name, value)
    short = [row["cheapest_lower_bound"] for row in proved_rows(markets)]
    assert short != full
    assert all(0 <= weaker <= bound for weaker, bound in zip(short, full, strict=True))
