import dataclasses
import random
from collections import Counter

import igraph
import pytest

import stabcore
from stabcore import CertificateError, InvalidGraphError, gadgets
from stabcore.options import ENGINES
from tests.stabcore import exhaustive
from tests.stabcore.exhaustive import WEIGHTS, as_igraph, random_matching, small_graphs


def valid_walks(edges, matching, source, max_length):
    """Every one of them, with its value."""
    mate = {u: v for pair in matching for u, v in (pair, pair[::-1])}
    arcs = [(u, v, w) for a, b, w in edges for u, v in ((a, b), (b, a))]
    walks = [([source], 0)]
    for walk, value in walks:
        wants_matched = (len(walk) % 2 == 1) == (source in mate)
        if walk[-1] not in mate or not wants_matched:
            yield walk, value
        if len(walk) <= max_length:
            walks += [
                ([*walk, v], value + (-w if wants_matched else w))
                for u, v, w in arcs
                if u == walk[-1] and (mate.get(u) == v) == wants_matched
            ]


@pytest.mark.parametrize("weights", WEIGHTS)
def test_algorithm_3_is_right_for_every_length(weights):
    rng = random.Random(0)
    for edges in small_graphs(weights, 25, most_vertices=7):
        g, matching, source = as_igraph(edges), random_matching(rng, edges), rng.choice(edges)[0]
        for length in range(9):
            best = {}
            for walk, value in valid_walks(edges, matching, source, length):
                best[walk[-1]] = max(value, best.get(walk[-1], value))
            result = stabcore.alternating_walks(g, matching, source, length)
            assert result.values == best
            stabcore.verify(g, result)


def test_an_augmenting_walk_holds_an_augmenting_structure():
    rng, kinds = random.Random(0), Counter()
    for edges in small_graphs("spread", 120, most_vertices=9, most_edges=13):
        g, matching = as_igraph(edges), random_matching(rng, edges, 0.9)
        walks = [walk for walk, value in valid_walks(edges, matching, edges[0][0], 13) if value > 0]
        for walk in rng.sample(walks, min(len(walks), 12)):
            piece = stabcore.decompose_walk(g, matching, walk)
            stabcore.verify(g, piece)
            assert set(piece.path).union(*piece.cycles) <= set(walk)
            assert piece.kind != "path" or (piece.path[0], piece.path[-1]) == (walk[0], walk[-1])
            assert piece.kind != "flower" or piece.path[-1] in (walk[0], walk[-1])
            kinds[piece.kind] += 1
    assert set(kinds) == {"path", "cycle", "flower", "bi-cycle"}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("weights", WEIGHTS)
def test_explain_finds_a_flower_or_bicycle_exactly_when_unstable(weights, engine):
    for edges in small_graphs(weights, 60, most_vertices=10, most_edges=14):
        why = stabcore.explain(g := as_igraph(edges), engine=engine)
        assert (why is None) == exhaustive.is_stable(edges)
        if why is not None:
            stabcore.verify(g, why)
            assert why.kind in ("flower", "bi-cycle")
            assert 0 < why.gain <= exhaustive.nu_f(edges) - exhaustive.nu(edges)


def test_the_papers_bicycle():
    why = stabcore.explain(gadgets.EXAMPLES["bound_edge"]())
    assert (why.kind, len(why.path), why.gain) == ("bi-cycle", 4, 0.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda g: stabcore.decompose_walk(g, [(1, 2)], [0, 1, 2]), "does not augment"),
        (lambda g: stabcore.decompose_walk(g, [(1, 2)], [0, 1]), "without its matched edge"),
        (lambda g: stabcore.alternating_walks(g, [], 7, 1), "not a vertex"),
    ],
)
def test_bad_walks_and_sources_are_named(call, message):
    with pytest.raises(InvalidGraphError, match=message):
        call(igraph.Graph.Ring(3))


# Triangles 012 and 345 joined by the matched edge 03, a square 6789, and a triangle with base 10.
SHAPES = as_igraph(
    [(u + k, v + k, 4) for k in (0, 3, 10) for u, v in ((0, 1), (0, 2), (1, 2))]
    + [(0, 3, 1), (6, 7, 1), (7, 8, 2), (8, 9, 1), (6, 9, 2)]
)
MATCHING = ((0, 3), (1, 2), (4, 5), (6, 7), (8, 9), (11, 12))


def structure(kind, cycles, path, gain):
    return stabcore.Augmentation(kind, cycles, path, gain, MATCHING, None)


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        (structure("bi-cycle", ((0, 1, 2), (3, 4, 5)), (0, 3), 3), None),
        (structure("cycle", ((6, 7, 8, 9),), (), 2), None),
        (structure("bi-cycle", ((0, 1, 2), (3, 4, 5)), (0, 3), 4), "gain is 4"),
        (structure("flower", ((0, 1, 2), (3, 4, 5)), (0, 3), 3), "does not have 2 cycles"),
        (structure("flower", ((3, 4, 5),), (0, 3), 1), "off the path"),
        (structure("flower", ((0, 1, 2, 1),), (0, 3), 1), "twice"),
        (structure("flower", ((6, 9, 8, 7),), (6, 7), 1), "is even"),
        (structure("flower", ((0, 1, 2),), (0,), 2), "without its matched edge"),
        (structure("flower", ((1, 2, 0),), (1, 2), 1), "holds its base's matched edge"),
        (structure("flower", ((1, 0, 2),), (1, 2), 1), "does not alternate"),
        (structure("bi-cycle", ((10, 11, 12),) * 2, (10,), 4), "base is exposed"),
        (structure("cycle", ((10, 11, 12),), (), 4), "the cycle is odd"),
        (structure("cycle", ((6, 7, 8, 9),), (0,), 2), "or has a path"),
        (stabcore.Augmentation("path", (), (7, 8), 2, ((0, 1), (1, 2)), None), "twice"),
        (structure("path", (), (6, 7, 8, 9), 0), "does not augment"),
    ],
)
def test_each_condition_on_a_structure(claim, message):
    if message is None:
        stabcore.verify(SHAPES, claim)
    else:
        with pytest.raises(CertificateError, match=message):
            stabcore.verify(SHAPES, claim)


def test_an_explanation_must_be_about_a_maximum_matching():
    g = igraph.Graph.Ring(3)
    why = stabcore.explain(g)
    other = next(((u, v),) for u, v in g.get_edgelist() if (u, v) not in why.matching)
    for changes, message in (({"edges": other}, "not the maximum"), ({"edges": ()}, "differ")):
        with pytest.raises(CertificateError, match=message):
            stabcore.verify(
                g, dataclasses.replace(why, maximum=dataclasses.replace(why.maximum, **changes))
            )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"values": {0: 1}}, "different vertices"),
        ({"values": {0: 2, 1: 0, 2: 0}}, "is worth 1"),
        ({"max_length": 2}, "wrong length"),
        ({"source": 1}, "wrong ends"),
    ],
)
def test_each_condition_on_best_walks(changes, message):
    g = igraph.Graph.Ring(3)
    result = stabcore.alternating_walks(g, [(1, 2)], 0, 3)
    with pytest.raises(CertificateError, match=message):
        stabcore.verify(g, dataclasses.replace(result, **changes))
