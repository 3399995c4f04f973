"""The ranges of the core."""

from fractions import Fraction
from typing import Any

from stabcore.graphs.single import Default, Weights, read_graph
from stabcore.problems.core.solve import solve_batch
from stabcore.problems.vertex.call import stabilizer_of
from stabcore.results.base import Values
from stabcore.results.core import CoreRanges
from stabcore.toolkit.answer import Answer


def core_ranges(
    g: Any, weights: Weights = Default.WEIGHTS, *, engine: str = "compiled"
) -> CoreRanges:
    """Each player's least and greatest payoff over all stable outcomes, which make up the core.

    An unstable graph has none, so the vertices of `vertex_stabilizer` are `removed` first.

    >>> import igraph, stabcore
    >>> stabcore.core_ranges(igraph.Graph.TupleList(["ab", "bc", "bd", "cd"]))
    CoreRanges(ranges={'a': (0, 0.5), 'b': (0.5, 1), 'c': (0, 1), 'd': (0, 1)}, removed=())
    """
    answer = Answer(read_graph(g, weights), engine=engine).solve(solve_batch)
    graph, stabilizer = answer.graph, stabilizer_of(answer)
    low, payoffs = answer.cover("core_low"), answer.cover("core_cover")
    deals, removed = answer.edges("core_deals"), set(stabilizer.vertices)
    high = {u: payoffs[u] + payoffs[v] - low[v] for a, b in deals for u, v in ((a, b), (b, a))}
    kept = [v for v in graph.labels if v not in removed]
    return CoreRanges(
        ranges=Values({v: (low[v], high.get(v, Fraction(0))) for v in kept}),
        stabilizer=stabilizer,
        deals=deals,
        payoffs=Values({v: payoffs[v] for v in kept}),
        walks=answer.vertex_lists("core_walks"),
        moves=tuple(map(answer.named_values, answer["core_moves"])),
    )
