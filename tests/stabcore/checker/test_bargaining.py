"""Each condition of the three bargaining checkers, broken on its own."""

import math
from fractions import Fraction
from importlib import import_module

import pytest

from stabcore.checker import reweight
from stabcore.checker.graph import ExactGraph
from stabcore.checker.row import Row
from stabcore.errors import CertificateError
from tests.stabcore.checker.screens.forging import verdicts
from tests.stabcore.problems.solve import solved

# A triangle, which loses one vertex, beside a path of four and a path of three.
EDGES = [(0, 1, 3), (0, 2, 4), (1, 2, 5), (3, 4, 3), (4, 5, 3), (5, 6, 3), (7, 8, 2), (8, 9, 1)]
MATCHING = [(1, 2), (3, 4), (5, 6), (7, 8)]
PAYOFFS = {1: "2.5", 2: "2.5", 3: "1", 4: "2", 5: "2", 6: "1", 7: "0.5", 8: "1.5"}


def edges(*pairs):
    return [{"source": u, "target": v} for u, v in pairs]


def by_vertex(values):
    return [{"vertex": v, "value": value} for v, value in values.items()]


def by_edge(field, *entries):
    return [{"source": u, "target": v, field: value} for u, v, value in entries]


def cover_with(changes):
    return {"balanced_cover": by_vertex(PAYOFFS | changes)}


@pytest.fixture(scope="module")
def row():
    [(_, row)] = solved([EDGES], "reweight", "balanced", "preserving")
    assert (row["deals"], row["balanced_cover"]) == (edges(*MATCHING), by_vertex(PAYOFFS))
    return row


def assert_rejected(problem, row, forge, reason):
    check_row = import_module(f"stabcore.checker.{problem}").check_row
    check_row(ExactGraph(EDGES), Row(row))
    forged = row | (forge(row) if callable(forge) else forge)
    with pytest.raises(CertificateError, match=reason):
        check_row(ExactGraph(EDGES), Row(forged))
    assert verdicts(problem, EDGES, row) == (True, True)
    assert verdicts(problem, EDGES, forged) == (False, False)


@pytest.mark.parametrize(
    ("forge", "reason"),
    [
        ({"deals": edges(*MATCHING, (4, 5))}, "twice"),
        ({"deals": edges((0, 2), *MATCHING[1:])}, "not a vertex"),
        ({"deals": edges((3, 6))}, "not an edge"),
        ({"deals": edges(*MATCHING[1:])}, "comes from no deal"),
        ({"deals": None}, "missing"),
        (cover_with({0: "1"}), "not a vertex"),
        (cover_with({7: "-1", 8: "3"}), "negative"),
        (cover_with({9: "1"}), "comes from no deal"),
        (cover_with({1: "3", 2: "3"}), "do not add up"),
        (cover_with({3: "2", 4: "1", 5: "1", 6: "2"}), "better than its payoff"),
        (cover_with({7: "1", 8: "1"}), "not balanced"),
        (cover_with({1: "2.5" + "0" * 40 + "1", 2: "2.4" + "9" * 41}), "not balanced"),
        (cover_with({1: "25e-1"}), "not an exact number"),
        (cover_with({1: "1/0"}), "not an exact number"),
        (cover_with({1: "2.5" + "0" * 11_000}), "not an exact number"),
        (cover_with({1: None}), "not an exact number"),
        ({"balanced_cover": by_vertex(PAYOFFS) + by_vertex({1: "2.5"})}, "two values"),
        ({"deals": [], "balanced_cover": []}, "better than its payoff"),
        (lambda row: {"payoffs": row["payoffs"][:-1]}, "rounded"),
        (lambda row: {"payoffs": row["payoffs"] + row["payoffs"][:1]}, "rounded"),
        (lambda row: {"payoffs": by_vertex({1: 2.6}) + row["payoffs"][1:]}, "rounded"),
    ],
)
def test_a_forged_balanced_outcome_is_rejected(row, forge, reason):
    assert_rejected("balanced", row, forge, reason)


@pytest.mark.parametrize("name", ["reweight_l1", "reweight_linf"])
@pytest.mark.parametrize(
    ("suffix", "forge", "reason"),
    [
        ("", lambda value: math.nextafter(value, 0), "but should be"),
        ("_changes", lambda cell: cell[1:], "rounded"),
        ("_changes", lambda cell: [cell[0] | {"weight": 9.0}, *cell[1:]], "rounded"),
        ("_weights", lambda cell: [], "cover"),
        ("_weights", lambda cell: cell + by_edge("weight", (4, 5, "9")), "does not cover"),
        ("_weights", lambda cell: cell + by_edge("weight", (7, 8, "1")), "differ in value"),
        ("_weights", lambda cell: cell + by_edge("weight", (0, 9, "1")), "not an edge"),
        ("_weights", lambda cell: cell + cell[:1], "twice"),
        ("_weights", lambda cell: cell + by_edge("weight", (8, 9, "0"), (9, 8, "0")), "twice"),
        ("_weights", lambda cell: cell + by_edge("weight", (8, 9, "1e0")), "not an exact number"),
        ("_cover", lambda cell: cell[1:], "does not cover"),
        ("_cover", lambda cell: cell + by_vertex({9: "1"}), "differ in value"),
        ("_exchange", lambda cell: [], "reweight_optimal"),
        ("_exchange", lambda cell: cell + by_edge("value", (3, 4, "-1")), "reweight_optimal"),
        ("_exchange", lambda cell: cell + by_edge("value", (8, 9, "1")), "overloads"),
        ("_exchange", lambda cell: cell + by_edge("value", (8, 9, "-1")), "negative off"),
        ("_exchange", lambda cell: cell + by_edge("value", (0, 9, "1")), "not an edge"),
        ("_exchange", lambda cell: cell + cell[:1], "twice"),
    ],
)
def test_a_forged_reweighting_is_rejected(row, name, suffix, forge, reason):
    assert_rejected("reweight", row, {name + suffix: forge(row[name + suffix])}, reason)


@pytest.mark.parametrize(
    ("forge", "reason"),
    [
        ({"reweight_optimal": False}, "reweight_optimal"),
        ({"reweight_matching": edges(*MATCHING[1:])}, "not the matching that was asked for"),
    ],
)
def test_a_forged_claim_about_reweighting_is_rejected(row, forge, reason):
    assert_rejected("reweight", row, forge, reason)


def test_a_negative_payoff_cannot_excuse_a_losing_deal():
    with pytest.raises(CertificateError, match="negative"):
        reweight.distance(ExactGraph([(0, 1, -1)]), [(0, 1)], {}, {0: Fraction(-1)}, 1)


@pytest.mark.parametrize(
    ("forge", "reason"),
    [
        ({"preserving_stabilizer": []}, "does not cover"),
        ({"preserving_stabilizer": [0, 1]}, "uses a removed vertex"),
        ({"preserving_stabilizer": [0, 0]}, "twice"),
        ({"preserving_stabilizer": [0, 10]}, "not a vertex"),
        ({"preserving_stabilizer": None}, "missing"),
        ({"preserving_matching": edges(*MATCHING[1:])}, "not a maximum matching"),
        ({"preserving_matching": edges(*MATCHING, (4, 5))}, "twice"),
        ({"preserving_cover": by_vertex(PAYOFFS | {9: "1"})}, "differ in value"),
        ({"preserving_cover": by_vertex(PAYOFFS | {7: "-1", 8: "3"})}, "negative"),
        ({"preserving_proof": None}, "missing"),
        ({"preserving_exists": False}, "preserving_stabilizer is"),
        ({"preserving_exists": None}, "preserving_stabilizer is"),
        ({"preserving_exists": False, "preserving_stabilizer": None, "stable": True}, "is stable"),
    ],
)
def test_a_forged_preserving_stabilizer_is_rejected(row, forge, reason):
    assert_rejected("preserving", row, forge, reason)


def test_an_absent_verdict_is_not_taken_for_a_timeout(row):
    cells = {column: cell for column, cell in row.items() if column != "preserving_exists"}
    with pytest.raises(CertificateError, match="missing"):
        import_module("stabcore.checker.preserving").check_row(ExactGraph(EDGES), Row(cells))
