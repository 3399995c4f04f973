import io
import math
import random
import subprocess
import sys
from fractions import Fraction
from itertools import combinations, pairwise

import igraph
import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import stabcore
from stabcore import gadgets
from stabcore.drawing.excerpt import MOST_PLAIN_EDGES, MOST_VERTICES, Highlights, Role, excerpt
from stabcore.drawing.scene import REMOVED, STROKES, compose, rounded


def named(g):
    g.vs["name"], g.es["weight"] = list(range(g.vcount())), [1] * g.ecount()
    return g


def stabilized(g):
    result = stabcore.vertex_stabilizer(g)
    x = result.fractional
    return excerpt(g, Highlights(x.matching, x.odd_cycles, result.vertices))


def texts(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def strokes(figure):
    lines = [line for line in figure.axes[0].lines if line.get_linestyle() != "None"]
    colours = [line.get_color() for line in lines]
    return {role: n for role, stroke in STROKES.items() if (n := colours.count(stroke.colour))}


def crossed_out(figure):
    """The names that stand nearest to the marks of removal."""
    [marks] = [line for line in figure.axes[0].lines if line.get_markerfacecolor() == REMOVED][-1:]
    labels = [text for text in figure.axes[0].texts if text.get_text().isalpha()]
    return {
        min(labels, key=lambda text: np.hypot(*(text.get_position() - at))).get_text()
        for at in marks.get_xydata()
    }


def test_the_default_drawing_has_the_matching_the_cycles_and_the_stabilizer():
    g = gadgets.bound_edge()
    figure = stabcore.draw(g)
    assert strokes(figure) == {Role.HALF: 6, Role.MATCHED: 1, Role.PLAIN: 2}
    assert crossed_out(figure) == set(stabcore.vertex_stabilizer(g).vertices)
    assert {*g.vs["name"], "0.5"} <= set(texts(figure))
    assert figure.axes[0].get_title("left") == "Unstable: remove 2 vertices"


@pytest.mark.parametrize(
    ("solve", "marked"),
    [
        (stabcore.fractional_matching, {Role.HALF: 3, Role.MATCHED: 1}),
        (stabcore.max_weight_matching, {Role.MATCHED: 2}),
        (stabcore.edge_stabilizer, {Role.MATCHED: 2, Role.BLOCKED: 1}),
        (stabcore.explain, {Role.MATCHED: 2, Role.HALF: 2, Role.PATH: 1}),
        (lambda g: stabcore.forcing_stabilizer(g, ["qr", "ps"]), {Role.MATCHED: 2}),
        (lambda g: stabcore.forcing_stabilizer(g, ["pq", "st"]), {Role.MATCHED: 2}),
        (stabcore.preserving_stabilizer, {Role.MATCHED: 2}),
    ],
)
def test_other_results_mark_their_own_edges(solve, marked):
    g = gadgets.flower()
    drawn = strokes(stabcore.draw(g, solve(g)))
    assert drawn.pop(Role.PLAIN, 0) == g.ecount() - sum(marked.values())
    assert drawn == marked


def test_bargaining_results_have_their_own_titles():
    path, g = igraph.Graph([(0, 1), (1, 2), (2, 3)]), gadgets.preserve_vertex()
    figure = stabcore.draw(path, stabcore.balanced_outcome(path))
    assert strokes(figure) == {Role.MATCHED: 2, Role.PLAIN: 1}
    figure = stabcore.draw(g, stabcore.preserving_stabilizer(g))
    assert figure.axes[0].get_title("left") == "No stabilizer was found that keeps ν"


def test_networkx_graphs_weights_and_the_callers_axes():
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert stabcore.draw(nx.cycle_graph(3), ax=left) is figure
    stabcore.draw(nx.cycle_graph(3), weights=iter([1, 1, 2]), ax=right)
    assert [ax.get_title("left") for ax in (left, right)] == ["Unstable: remove 1 vertex", "Stable"]


@pytest.mark.parametrize("g", [igraph.Graph(), igraph.Graph(3), igraph.Graph([(0, 1)])])
def test_graphs_with_next_to_nothing(g):
    figure = stabcore.draw(g)
    assert figure._repr_png_().startswith(b"\x89PNG")  # what a notebook asks for
    assert figure.axes[0].get_title("left") == "Stable"


def test_names_stay_plain_text():
    g = igraph.Graph.Ring(3)
    g.vs["name"] = ["$x^$", "\x1b[31mred", "<b>\n"]
    figure = stabcore.draw(g)
    figure.savefig(io.BytesIO())  # as a formula, the first name would not parse
    assert {"$x^$", "\\x1b[31mred", "<b>\\n"} <= set(texts(figure))


def test_an_answer_to_something_else_is_refused():
    with pytest.raises(ValueError, match="for another graph"):
        stabcore.draw(igraph.Graph.Ring(3), stabcore.vertex_stabilizer(gadgets.flower()))
    with pytest.raises(TypeError, match="cannot draw a result of type bool"):
        stabcore.draw(gadgets.flower(), True)


def test_edges_that_can_be_read_only_once_are_drawn():
    assert strokes(stabcore.draw(iter([("a", "b", 1)]))) == {Role.MATCHED: 1}


def test_a_missing_extra_is_named():
    script = "import sys, stabcore; sys.modules['matplotlib'] = None; stabcore.draw(None)"
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert 'ImportError: Drawing needs an extra: run pip install ".[plot]"' in ran.stderr


def test_a_large_graph_is_cut_down_to_the_surroundings_of_its_cycle():
    g = named(igraph.Graph([*pairwise(range(2000)), (1000, 1002)]))
    g.es[g.get_eids([(1000, 1001), (1001, 1002), (1000, 1002)])]["weight"] = 9
    part = stabilized(g)
    assert [{part.names[v] for v in cycle} for cycle in part.cycles] == [{1000, 1001, 1002}]
    assert all(abs(name - 1001) < MOST_VERTICES / 2 for name in part.names)
    assert part.omissions == (f"{len(part.names)} of 2,000 vertices",)


def test_a_cycle_too_long_to_draw_shows_its_removed_vertex():
    part = stabilized(named(igraph.Graph.Ring(1001)))
    assert len(part.names) <= MOST_VERTICES
    assert (len(part.removed), {edge.role for edge in part.edges}) == (1, {Role.HALF})
    assert "0 of 1 odd cycles" in part.omissions


def test_a_dense_graph_keeps_every_marked_edge():
    part = stabilized(named(igraph.Graph.Full(50)))
    roles = [edge.role for edge in part.edges]
    assert (roles.count(Role.MATCHED), roles.count(Role.PLAIN)) == (25, MOST_PLAIN_EDGES)


@pytest.mark.parametrize("seed", range(15))
def test_vertices_keep_apart_and_names_stay_in_the_picture(seed):
    rng = random.Random(seed)
    n = rng.randint(3, 30)
    pairs = list(combinations(range(n), 2))
    g = named(igraph.Graph(n, rng.sample(pairs, min(len(pairs), rng.randint(2, 3 * n)))))
    scene = compose(stabilized(g), 600, 400)
    assert min(abs(a - b) for a, b in combinations(scene.points, 2)) > 2 * scene.radius
    assert all(abs(at.real) < 300 and abs(at.imag) < 200 for _, at, _ in scene.names)
    assert np.array_equal(scene.points, compose(stabilized(g), 600, 400).points)


@pytest.mark.parametrize(
    ("value", "text"),
    [("1200", "1200"), ("-0.25", "-0.25"), ("2/3", "0.6667"), ("1.5e400", "1.5e+400")],
)
def test_short_numbers(value, text):
    assert rounded(Fraction(value)) == text


TRIANGLE = igraph.Graph.TupleList([("a", "b", 4), ("b", "c", 5), ("a", "c", 3)], weights=True)


@pytest.mark.parametrize(
    ("solve", "marked", "written"),
    [
        (lambda g: stabcore.reweight(g, ["bc"], math.inf), {Role.CHANGED: 2}, {"5→5.667"}),
        (lambda g: stabcore.alternating_walks(g, ["bc"], "a", 3), {Role.PATH: 2}, {"a: 2"}),
        (
            lambda g: stabcore.cheapest_stabilizer(g, {"b": 7, "c": 9}, protected=["a"]),
            {Role.PLAIN: 2},
            {"a: protected", "b: costs 7"},
        ),
        (lambda g: stabcore.capacity_stabilizer(g, {"a": 2}), {Role.MATCHED: 2}, {"a: 2 deals"}),
        (lambda g: stabcore.capacity_stabilizer(g, {"a": math.inf}), {}, {"a: no limit"}),
        (stabcore.core_ranges, {Role.MATCHED: 1}, {"b: 0–5"}),
        (lambda g: stabcore.nucleolus([("b", "c", 5)]), {Role.MATCHED: 1}, {"b: 2.5"}),
    ],
)
def test_further_answers_are_drawn_with_their_numbers(solve, marked, written):
    figure = stabcore.draw(TRIANGLE, solve(TRIANGLE))
    assert marked.items() <= strokes(figure).items()
    assert written <= set(texts(figure))
