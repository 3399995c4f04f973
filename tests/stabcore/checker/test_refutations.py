"""A claim that the row itself refutes, or that nothing backs, is rejected in every format."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import igraph
import numpy as np
import pyarrow as pa
import pytest

import stabcore
from stabcore.catalog import with_prerequisites
from stabcore.checker.tables import check_table
from stabcore.errors import CertificateError
from stabcore.options import SolveOptions
from stabcore.solving import solve_table
from tests.stabcore.checker.test_bargaining import by_edge, by_vertex, edges
from tests.stabcore.exhaustive import as_igraph, as_table

PATH = [(0, 1, 1), (1, 2, 1)]
TRIANGLE = [*PATH, (0, 2, 1)]
K5 = [(u, v, 1) for u, v in combinations(range(5), 2)]


def audited(graph, problems, changes, matching=None, is_exact=True, version=1):
    """The reason for rejecting the changed row, or else the claims that count as searched."""
    table, problems = as_table([graph], matching and [matching[0]]), with_prerequisites(problems)
    solved = solve_table(table, SolveOptions(problems, format_version=version))
    stored = [
        pa.Table.from_pylist([own.to_pylist()[0] | changes], own.schema)
        for own in (solved.results, solved.certificates)
    ]
    checked = check_table(table, *stored, problems, None, is_exact=is_exact, version=version)
    return checked.findings[0].reason if checked.findings else checked.searched


@pytest.mark.parametrize(("is_exact", "version"), [(True, 1), (False, 1), (True, 2), (False, 2)])
@pytest.mark.parametrize(("problem", "graph"), [("edge", K5), ("forcing", TRIANGLE)])
def test_only_an_exact_run_of_version_1_is_taken_at_its_word(problem, graph, is_exact, version):
    column = f"{problem}_optimal"
    verdict = audited(graph, [problem], {column: True}, [[]], is_exact, version)
    is_trusted = is_exact and version == 1
    assert verdict == ({column: 1} if is_trusted else f"{column} is True, but should be False")


def all_removed(graph):
    removed = edges(*(edge[:2] for edge in graph))
    return {"edge_stabilizer": removed, "edge_matching": [], "edge_cover": [], "edge_optimal": True}


@pytest.mark.parametrize("graph", [PATH, TRIANGLE, K5])
def test_removing_every_edge_is_not_optimal(graph):
    assert "give a smaller one" in audited(graph, ["edge"], all_removed(graph))


def test_nor_is_removing_an_edge_of_a_stable_component():
    changes = {
        "edge_stabilizer": edges((0, 2), (3, 4)),
        "edge_matching": edges((0, 1)),
        "edge_cover": by_vertex({1: "1"}),
        "edge_optimal": True,
    }
    assert "give a smaller one" in audited([*TRIANGLE, (3, 4, 1)], ["edge"], changes)


def test_nor_is_removing_more_than_algorithm_4_would():
    star = [(0, leaf, 1) for leaf in (1, 2, 3)]
    changes = {"forcing_stabilizer": [1, 2, 3], "forcing_optimal": True}
    assert "more than two vertices for each walk" in audited(star, ["forcing"], changes, [[]])


NONE_EXISTS = {
    "preserving_exists": False,
    "preserving_stabilizer": None,
    "preserving_matching": [],
    "preserving_cover": [],
}


@pytest.mark.parametrize("version", [1, 2])
def test_a_stabilizer_in_the_row_refutes_that_none_keeps_the_value(version):
    verdict = audited(TRIANGLE, ["preserving"], NONE_EXISTS, version=version)
    assert "vertex_stabilizer keeps ν" in verdict
    costly = [(0, 1, 2), (0, 3, 4), (0, 4, 4), (1, 2, 1), (3, 4, 4)]
    verdict = audited(costly, ["forcing", "preserving"], NONE_EXISTS, version=version)
    assert "forcing_stabilizer keeps ν" in verdict


@pytest.mark.parametrize(
    ("weight", "reason"), [("-5", "is negative"), ("0", "does not prove reweight_optimal")]
)
def test_a_reweighting_must_be_the_nearest(weight, reason):
    far = [(0, 1, "0"), (0, 2, weight), (1, 2, "0")]
    changes = {
        "reweight_l1": 3 - float(weight),
        "reweight_l1_weights": by_edge("weight", *far),
        "reweight_l1_changes": by_edge("weight", *((u, v, float(w)) for u, v, w in far)),
        "reweight_l1_cover": [],
        "reweight_optimal": False,
    }
    assert reason in audited(TRIANGLE, ["reweight"], changes, [[(0, 1)]])


@pytest.mark.parametrize("graph", [PATH, TRIANGLE])
@pytest.mark.parametrize(("proof", "reason"), [((), "bound is not met"), (None, "a smaller one")])
def test_verify_takes_no_word_for_optimal(graph, proof, reason):
    g = as_igraph(graph)
    removed = {"edges": tuple(g.get_edgelist()), "matching": (), "cover": {}}
    forged = replace(stabcore.edge_stabilizer(g), **removed, optimal=True, proof=proof)
    with pytest.raises(CertificateError, match=reason):
        stabcore.verify(g, forged)


@pytest.mark.parametrize(
    "solve", [stabcore.edge_stabilizer, lambda g: stabcore.forcing_stabilizer(g, [])]
)
def test_nor_for_a_fast_answer_above_its_bound(solve):
    g = as_igraph(K5)
    with pytest.raises(CertificateError, match="bound is not met"):
        stabcore.verify(g, replace(solve(g), optimal=True))


def test_verify_wants_the_nearest_weights():
    g = as_igraph(TRIANGLE)
    forged = replace(stabcore.reweight(g, [(0, 1)]), exchange={}, lower_bound=Fraction(0))
    with pytest.raises(CertificateError, match="no weights are nearer"):
        stabcore.verify(g, forged)


@pytest.mark.parametrize("inexact", [float, lambda y: np.int64(int(y)), lambda y: float("nan")])
@pytest.mark.parametrize(
    ("solve", "field"),
    [
        (stabcore.fractional_matching, "cover"),
        (stabcore.max_weight_matching, "cover"),
        (stabcore.edge_stabilizer, "cover"),
        (stabcore.preserving_stabilizer, "cover"),
        (lambda g: stabcore.forcing_stabilizer(g, [(0, 1)]), "cover"),
        (lambda g: stabcore.reweight(g, [(0, 1)]), "cover"),
        (lambda g: stabcore.reweight(g, []), "changes"),
        (lambda g: stabcore.reweight(g, []), "exchange"),
    ],
)
def test_verify_takes_only_exact_numbers(solve, field, inexact):
    g = igraph.Graph([(0, 1)], edge_attrs={"weight": [4]})
    result = solve(g)
    rounded = {key: inexact(value) for key, value in getattr(result, field).items()}
    with pytest.raises(CertificateError, match="not an exact number"):
        stabcore.verify(g, replace(result, **{field: rounded}))


@pytest.mark.parametrize("proof", [7, (None,), ((0, 1),), "steps"])
def test_verify_rejects_a_proof_of_the_wrong_shape(proof):
    g = as_igraph(K5)
    with pytest.raises(CertificateError, match="documented type"):
        stabcore.verify(g, replace(stabcore.edge_stabilizer(g), proof=proof))


def test_verify_sees_a_removed_edge_in_the_matching_however_it_is_written():
    g = as_igraph([(0, 1, 2), (1, 2, 2), (0, 2, 2), (3, 4, 1)])
    outcome = {"matching": ((0, 1), frozenset((3, 4))), "cover": {0: 1, 1: 1, 2: 1}}
    with pytest.raises(CertificateError, match="uses a removed edge"):
        stabcore.verify(g, replace(stabcore.edge_stabilizer(g), edges=((3, 4),), **outcome))


def test_long_unrelated_denominators_are_not_added_up():
    g = igraph.Graph.Full(7)
    slivers = {edge: Fraction(1, 10**3000 + n) for n, edge in enumerate(g.get_edgelist())}
    maximum = stabcore.max_weight_matching(g)
    nearest = stabcore.reweight(g, maximum)
    for forged in (
        replace(maximum, odd_sets=[(None, (), z) for z in slivers.values()]),
        replace(nearest, changes=slivers),
        replace(nearest, exchange=slivers),
    ):
        with pytest.raises(CertificateError, match="too long a common denominator"):
            stabcore.verify(g, forged)


@pytest.mark.parametrize(
    ("solve", "change"),
    [
        (stabcore.cheapest_stabilizer, {"costs": object()}),
        (stabcore.cheapest_stabilizer, {"protected": ([],)}),
        (lambda g: stabcore.reweight(g, [(0, 1)]), {"norm": 10**400}),
    ],
)
def test_verify_rejects_malformed_terms_of_the_question(solve, change):
    g = as_igraph(TRIANGLE)
    with pytest.raises(CertificateError):
        stabcore.verify(g, replace(solve(g), **change))
