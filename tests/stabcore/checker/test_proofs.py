"""Each condition of a proof of optimality rejects a forgery, and no proof says too much."""

import random
from fractions import Fraction
from itertools import combinations

import pyarrow as pa
import pytest

import stabcore
from stabcore.catalog import with_prerequisites
from stabcore.checker import edge, forcing, preserving
from stabcore.checker.edge_proof import Branch, CoreRow, EdgeStep, strength
from stabcore.checker.forcing import ForcingStep
from stabcore.checker.graph import ExactGraph
from stabcore.checker.preserving import PreservingStep
from stabcore.checker.row import Row
from stabcore.checker.tables import check_table
from stabcore.errors import CertificateError
from stabcore.options import SolveOptions
from stabcore.solving import solve_table
from tests.stabcore.exhaustive import as_igraph, as_table
from tests.stabcore.problems.edge.test_search import graphs_that_need_a_proof, optimum
from tests.stabcore.problems.solve import solved

HALF = Fraction(1, 2)


def graph_of(weights):
    return ExactGraph((u, v, weight) for (u, v), weight in weights.items())


def ring(vertices, group=1, floor=2):
    return [CoreRow(v, vertices[at - 1], group, floor) for at, v in enumerate(vertices)]


def step(rows, branches=None, dense=(), under=(None, None)):
    """Branches are given as "ab", or "ab?" if uncounted. By default they are all guard edges."""
    if branches is None:
        branches = dict.fromkeys("".join(sorted(row[:2])) for row in rows)
    listed = [Branch(name[0], name[1], len(name) == 2) for name in branches]
    return EdgeStep(*under, rows, [tuple(pair) for pair in dense], listed)


def worth(weights, *steps):
    return edge.lower_bound(graph_of(weights), (), steps)


def clique(vertices, weight):
    return {u + v: weight for u, v in combinations(vertices, 2)}


TRIANGLE, ABC = clique("abc", 4), ring("abc")
TRAPPED, TRAP = TRIANGLE | {"cd": 3, "de": 4}, CoreRow("e", "d", None, 3)
GATED, GATE = TRIANGLE | {"cd": 3, "de": 2}, CoreRow("e", "d", 2, 1)
TWO = TRIANGLE | clique("def", 4) | {"cd": 1}
K5, ABCDE = clique("abcde", 1), ring("abcde", floor=HALF)
BOW = TRIANGLE | clique("cde", 4)  # one blossom, whose cycle may be either triangle
BOW_ROWS = [*ABC, *ring("de")]


@pytest.mark.parametrize(
    ("weights", "steps", "expected"),
    [
        (TRIANGLE, [step(ABC)], 1),
        (TRIANGLE, [step(ABC, ["ab", "bc", "ac?"])], 0),
        (TRAPPED, [step([*ABC, TRAP])], 1),
        (GATED, [step([*ABC, GATE])], 1),
        (TWO, [step(ABC), step(ring("def"))], 2),
        (TWO, [step(ABC), *(step(ring("def"), under=(0, at)) for at in range(3))], 2),
        (TWO, [step(ABC), *(step(ring("def"), under=(0, at)) for at in range(2))], 1),
        (K5, [step(ABCDE, [], dense=K5)], 3),
    ],
)
def test_a_proof_is_worth_what_the_manual_says(weights, steps, expected):
    assert worth(weights, *steps) == expected


def below_the_bow(position, rows, branches=None):
    return [step(BOW_ROWS, ["ab", "de", "ac", "bc"]), step(rows, branches, under=(0, position))]


def test_a_branch_removes_its_edge_and_keeps_the_earlier_ones():
    """Without ac, and with ab and de kept, the triangle cde must lose cd or ce."""
    assert worth(BOW, *below_the_bow(2, [*ring("cde"), *ring("ab")], ["cd", "ce"])) == 1


FORGED_EDGE_PROOFS = {
    "1 floor": (TRIANGLE, [step([*ABC, CoreRow("a", "b", None, 0)])], "not positive"),
    "1 float": (TRIANGLE, [step(ring("abc", floor=2.0))], "not an exact number"),
    "1 stranger": (TRIANGLE, [step([*ABC, TRAP])], "no positive edge that is left"),
    "1 removed": (BOW, below_the_bow(0, BOW_ROWS), "no positive edge that is left"),
    "2 no root": (TRIANGLE, [step(ring("abc", group=2))], "no root"),
    "2 no rows": (TRIANGLE, [step([])], "no root"),
    "2 even": ({"ab": 4}, [step(ring("ab"))], "even size"),
    "2 twice": (TRIANGLE, [step([*ABC, *ring("ab")])], "two group rows"),
    "3 root": ({"de": 2}, [step([GATE._replace(group=1)])], "the root has a gate"),
    "3 none": (TWO, [step([*ABC, *ring("def", group=2)])], "exactly one"),
    "3 shared": (GATED | {"df": 2}, [step([*ABC, GATE, CoreRow("f", "d", 3, 1)])], "share a gate"),
    "4 permutation": (TRIANGLE, [step([*ring("ab"), CoreRow("c", "a", 1, 2)])], "permutation"),
    "4 tight": (TRIANGLE | {"ab": 3}, [step(ABC)], "inside a group is not tight"),
    "5 vertex": (TRAPPED | {"ef": 4}, [step([*ABC, TRAP, TRAP._replace(guard="f")])], "two trap"),
    "5 guard": (TRAPPED | {"df": 4}, [step([*ABC, TRAP, TRAP._replace(vertex="f")])], "a guard"),
    "5 floor": (TRIANGLE | {"cd": 3}, [step([*ABC, CoreRow("c", "d", None, 2)])], "not above"),
    "6 no trap": (TRAPPED, [step(ABC)], "'c' could earn its floor from 'd'"),
    "6 at the floor": (TRIANGLE | {"cd": 2}, [step(ABC)], "'c' could earn"),
    "6 trap cap": (TRAPPED, [step([*ABC, TRAP._replace(floor=Fraction(7, 2))])], "'c' could earn"),
    "6 gate cap": (GATED, [step([*ABC, GATE._replace(floor=Fraction(3, 2))])], "'c' could earn"),
    "6 inside": (BOW | {"ad": 5}, [step(BOW_ROWS)], "'a' could earn its floor from 'd'"),
    "6 without its R": (BOW, [step(ABC)], "'c' could earn"),
    "7 open": (TRAPPED | {"ef": 3}, [step([*ABC, TRAP])], "'e' could earn its floor from 'f'"),
    "7 by a gate": (
        TRAPPED | {"ef": 3, "fg": 2},
        [step([*ABC, TRAP, CoreRow("g", "f", 2, 1)])],
        "'e' could earn its floor from 'f'",
    ),
    "8 twice": (K5, [step(ABCDE, [], dense=[*K5, "ba"])], "listed twice"),
    "8 outside": (GATED, [step([*ABC, GATE], ["de"], dense=["cd"])], "not inside the root"),
    "8 slack": (K5 | {"ac": HALF}, [step(ABCDE, [], dense=K5)], "dense edge is not tight"),
    "8 absent": (BOW, [step(BOW_ROWS, [], dense=["ad"])], "no positive edge that is left"),
    "9 missing": (TRIANGLE, [step(ABC, ["ab", "bc"])], "not the guard edges"),
    "9 none": (TRIANGLE, [step(ABC, [])], "not the guard edges"),
    "9 twice": (TRIANGLE, [step(ABC, ["ab", "bc", "ac", "ba"])], "not the guard edges"),
    "9 trap": (TRAPPED, [step([*ABC, TRAP], [], dense=TRIANGLE)], "not the guard edges"),
    "9 not yet kept": (
        BOW,
        below_the_bow(2, [*ring("cde"), *ring("ab")], ["cd"]),
        "not the guard edges",
    ),
    "9 flag": (TRIANGLE, [step(ABC)._replace(branches=[Branch("a", "b", None)])], "is counted"),
    "10 own parent": (TRIANGLE, [step(ABC, under=(0, 0))], "after its parent"),
    "10 negative": (TWO, [step(ABC), step(ring("def"), under=(-1, 0))], "after its parent"),
    "10 half a place": (TRIANGLE, [step(ABC, under=(None, 0))], "after its parent"),
    "10 branch": (TWO, [step(ABC), step(ring("def"), under=(0, 3))], "its parent lacks"),
    "10 component": (TWO | {"cd": 0}, [step(ABC), step(ring("def"), under=(0, 0))], "component"),
    "11 overlap": (BOW, [step(BOW_ROWS), step([*ring("cde"), *ring("ab")])], "share a claim"),
    "11 dense": (K5, [step(ABCDE, [], dense=K5), step(ABCDE)], "share a claim"),
    "11 below": (
        TWO,
        [step(ABC), step(ring("def"), under=(0, 0)), step(ring("def"))],
        "share a claim",
    ),
}


@pytest.mark.parametrize("condition", FORGED_EDGE_PROOFS)
def test_a_forged_edge_proof_is_rejected(condition):
    weights, steps, reason = FORGED_EDGE_PROOFS[condition]
    with pytest.raises(CertificateError, match=reason):
        worth(weights, *steps)


def test_strengths_do_not_add_over_a_barrier():
    """Unit K7 on a hub with two leaves needs two edges removed, not six."""
    g = as_igraph([(u, v, 1) for u, v in [*combinations(range(8), 2), (7, 8), (7, 9)]])
    result = stabcore.edge_stabilizer(g, exact=True)
    stabcore.verify(g, result)
    assert (len(result.edges), result.lower_bound) == (2, 2)
    assert strength([6] * 7) == 6


def test_a_proof_that_still_holds_on_another_graph_is_true_there():
    """Real proofs meet graphs with other weights and edges, where nothing favours them."""
    rng, accepted, rejected = random.Random(0), 0, 0
    for edges, row in solved(graphs_that_need_a_proof(20), "edge", exact=True):
        steps = edge.steps_of(Row(row))
        for _ in range(6):
            weights = {(u, v): weight for u, v, weight in edges}
            for ends in rng.sample(list(combinations(range(9), 2)), rng.randint(1, 2)):
                weights[ends] = rng.randint(0, 5)
            try:
                bound = worth(weights, *steps)
            except CertificateError:
                rejected += 1
            else:
                accepted += 1
                assert bound <= optimum([(*ends, weight) for ends, weight in weights.items()])
    assert min(accepted, rejected) > 20


def test_a_proof_may_be_deeper_than_python_recurses():
    depth = 3000
    weights, steps = {}, []
    for level in range(depth):
        a, b, c = range(3 * level, 3 * level + 3)
        weights |= {(a, b): 4, (b, c): 4, (a, c): 4, (c, c + 1): 1}
        branches = [Branch(a, b, True), Branch(b, c, True), Branch(a, c, True)]
        under = (level - 1, 0) if level else (None, None)
        steps.append(EdgeStep(*under, ring([a, b, c]), (), branches))
    assert worth(weights, *steps) == 1


@pytest.mark.parametrize("problem", ["edge", "forcing", "preserving"])
def test_a_null_anywhere_in_a_stored_proof_is_a_finding(problem):
    edges = [(u, v, w) for (u, v), w in (TRIANGLE | {"ad": 1} | clique("pqrst", 1)).items()]
    table = as_table([edges], [[]])
    options = SolveOptions(with_prerequisites([problem]), exact=True)
    answer, column = solve_table(table, options), f"{problem}_proof"
    [row] = answer.certificates.to_pylist()
    forgeries = list(with_one_null(row[column]))
    assert len(forgeries) > 5
    for forged in forgeries:
        stored = pa.Table.from_pylist([row | {column: forged}], answer.certificates.schema)
        checked = check_table(table, answer.results, stored, options.problems, None)
        assert [finding.kind for finding in checked.findings] == ["rejected"], forged


def with_one_null(value):
    if value is not None:
        yield None
    if isinstance(value, dict):
        for key, item in value.items():
            yield from (value | {key: changed} for changed in with_one_null(item))
    elif isinstance(value, list):
        for at, item in enumerate(value[:2]):
            yield from ([*value[:at], changed, *value[at + 1 :]] for changed in with_one_null(item))


# With no deals, each edge is a conflict. A triangle needs two of its vertices removed.
SIDES = ["ab", "bc", "ac"]
TWO_OF_THREE = [ForcingStep(None, None, "a", "bc"), ForcingStep(0, 0, "b", "c")]


def test_a_forcing_proof_is_worth_its_cheaper_case():
    bounds = [
        forcing.lower_bound(graph_of(TRIANGLE), [], [], SIDES, TWO_OF_THREE[:n]) for n in (1, 2)
    ]
    assert bounds == [1, 2]


@pytest.mark.parametrize(
    ("conflicts", "further", "reason"),
    [
        (SIDES[:2], [], "without a walk"),
        ([*SIDES, "abc"], [], "does not alternate"),
        (SIDES, [ForcingStep(None, None, "c", "c")], "without a walk"),
        (SIDES, [ForcingStep(None, None, "b", "c")], "share a claim"),
        (SIDES, [ForcingStep(0, 1, "b", "c")], "counts something twice"),
        (SIDES, [ForcingStep(1, 0, "a", "c")], "counts something twice"),
        (SIDES, [ForcingStep(0, 2, "b", "c")], "its parent lacks"),
        (SIDES, [ForcingStep(2, 0, "b", "c")], "after its parent"),
    ],
)
def test_a_forged_forcing_proof_is_rejected(conflicts, further, reason):
    with pytest.raises(CertificateError, match=reason):
        forcing.lower_bound(graph_of(TRIANGLE), [], [], conflicts, [*TWO_OF_THREE, *further])


# The one maximum matching is ad and bc, worth 5, and the triangle's halves are worth 6.
BOTH_DEALS = PreservingStep(None, None, ["ad", "bc"], [], ["abc"], {}, [])
WITHOUT_AD = PreservingStep(0, 0, [], [], [], {}, [(None, "abc", 4)])
WITHOUT_BC = PreservingStep(0, 1, [], [], [], {"a": 4}, [])


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        ([], "is empty"),
        ([BOTH_DEALS, WITHOUT_AD], "leaves a branch open"),
        ([BOTH_DEALS, WITHOUT_BC], "leaves a branch open"),
        ([BOTH_DEALS, WITHOUT_AD, WITHOUT_AD], "leaves a branch open"),
        ([BOTH_DEALS, WITHOUT_AD, WITHOUT_AD._replace(branch=1)], "does not cover"),
        ([BOTH_DEALS, WITHOUT_AD, WITHOUT_BC._replace(cover={"a": 5})], "not worth less"),
        ([WITHOUT_BC._replace(parent=None, branch=None)], "does not cover"),
        ([BOTH_DEALS._replace(heavier_cycles=[]), WITHOUT_AD, WITHOUT_BC], "not heavier"),
        ([BOTH_DEALS._replace(deals=["bc"]), WITHOUT_BC._replace(branch=0)], "could be removed"),
        ([BOTH_DEALS._replace(cover={"a": 1}), WITHOUT_AD, WITHOUT_BC], "a dual beside deals"),
        ([BOTH_DEALS, WITHOUT_AD._replace(heavier_cycles=["abc"]), WITHOUT_BC], "than no deals"),
        ([BOTH_DEALS, WITHOUT_AD, WITHOUT_BC, BOTH_DEALS._replace(parent=0, branch=0)], "twice"),
    ],
)
def test_a_forged_proof_that_nothing_keeps_the_value_is_rejected(steps, reason):
    graph = graph_of(TRIANGLE | {"ad": 1})
    preserving.none_exists(graph, 5, [BOTH_DEALS, WITHOUT_AD, WITHOUT_BC])
    with pytest.raises(CertificateError, match=reason):
        preserving.none_exists(graph, 5, steps)
