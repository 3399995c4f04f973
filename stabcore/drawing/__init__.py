"""Pictures of answers. `excerpt` picks what to show, `scene` places it, `figure` paints it."""

from __future__ import annotations

from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import igraph

from stabcore.drawing.excerpt import excerpt
from stabcore.graphs.objects import rereadable
from stabcore.graphs.single import Default, Weights, read_graph

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from stabcore.results.base import Result


def draw(
    g: Any,
    result: Result | None = None,
    *,
    weights: Weights = Default.WEIGHTS,
    ax: Axes | None = None,
) -> Figure:
    """Draw `g` with an answer marked on it: by default, its minimum vertex-stabilizer.

    That picture has the matching and half-valued cycles of Algorithm 1, and the vertices that
    Algorithm 2 removes. Of a large graph only the surroundings of the marks are drawn.

    >>> import stabcore
    >>> figure = stabcore.draw(stabcore.gadgets.flower())
    >>> figure.axes[0].get_title("left")
    'Unstable: remove 1 vertex'
    """
    require_matplotlib()
    from stabcore.drawing.answers import describe
    from stabcore.drawing.figure import paint
    from stabcore.problems.vertex.call import vertex_stabilizer

    g = rereadable(g)
    if not isinstance(weights, str | Default | None) and iter(weights) is weights:
        weights = list(weights)  # they are read twice
    marks, title, subtitle = describe(vertex_stabilizer(g, weights) if result is None else result)
    named = read_graph(g, weights)
    index = {label: vertex for vertex, label in enumerate(named.labels)}
    simple = igraph.Graph(
        n=len(index),
        edges=[(index[u], index[v]) for u, v, _ in named.edges],
        vertex_attrs={"name": list(index)},
        edge_attrs={"weight": [weight for _, _, weight in named.edges]},
    )
    return paint(excerpt(simple, marks), title, subtitle, ax)


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise ImportError('Drawing needs an extra: run pip install ".[plot]" in the clone.')
