"""The nucleolus of G∖S, where S is the vertex-stabilizer."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stabcore.buffers import arrow, runs
from stabcore.jit import UNBOUNDED, Array, Width, at_width, to_width, width_for
from stabcore.kernels.quotients import Quotients
from stabcore.kernels.slack import Digraph
from stabcore.problems.balanced.kernel import Balancer, Shares, balance
from stabcore.problems.balanced.min_balance import UNLIMITED, new_sweep
from stabcore.problems.balanced.tree import new_group_tree
from stabcore.toolkit import columns
from stabcore.toolkit.instances import Instances
from stabcore.toolkit.outcomes import new_part, new_ways, stable_outcomes, widened
from stabcore.toolkit.quotients import as_doubles, as_text

# Fewer arcs than this are interpreted sooner than a width beyond 128 bits is compiled.
_ARCS_WORTH_COMPILING = 1 << 14


class Payoffs(NamedTuple):
    vertices: Array  # of the batch
    values: Quotients


def nucleoli(instances: Instances) -> Iterator[Payoffs]:
    """The payoffs of the vertices outside S, some whole graphs at a time.

    Denominators cannot be foreseen, so a graph that outgrows a width starts again at a greater one.
    """
    digraphs, vertex_start = instances.once(stable_outcomes), instances.batch.vertex_start
    graphs, vertices = np.arange(len(instances.batch)), np.arange(vertex_start[-1])
    while True:
        shares = _balanced(vertex_start, digraphs)
        sizes = np.diff(vertex_start)
        is_done = ~np.repeat(shares.is_outgrown, sizes) & ~instances.marks.in_stabilizer[vertices]
        scale = np.repeat(instances.scale[graphs], sizes)
        values = Quotients(shares.numerator[is_done], shares.denominator[is_done], scale[is_done])
        yield Payoffs(vertices[is_done], values)
        outgrown = np.flatnonzero(shares.is_outgrown)
        if len(outgrown) == 0:
            return
        vertex_start, again = runs(vertex_start, outgrown)
        arcs = int(np.diff(digraphs.first_arc)[again].sum())
        digraphs = widened(digraphs, again, _next_width(digraphs.cost.dtype, instances.width, arcs))
        graphs, vertices = graphs[outgrown], vertices[again]


def solve_batch(instances: Instances) -> columns.Columns:
    pieces = list(nucleoli(instances))
    places = [piece.vertices for piece in pieces]
    rounded = columns.in_order([as_doubles(piece.values) for piece in pieces], places)
    exact = columns.in_order([as_text(piece.values) for piece in pieces], places)
    is_kept, is_paid = ~instances.marks.in_stabilizer, np.zeros(len(instances.batch.rank), bool)
    for vertices, values in pieces:
        is_paid[vertices] = columns.is_positive(values.numerator)
    return {
        "deals": columns.matchings(instances, instances.once(stable_outcomes).mate),
        "payoffs": columns.by_vertex(instances, is_kept, value=rounded),
        "balanced_cover": columns.by_vertex(
            instances, is_paid, value=exact.filter(arrow(is_paid[is_kept]))
        ),
    }


def _balanced(vertex_start: Array, digraphs: Digraph) -> Shares:
    width, size = digraphs.cost.dtype, int(np.diff(vertex_start).max(initial=0))
    shares = Shares(
        numerator=np.empty_like(digraphs.payoff),
        denominator=at_width(np.ones(len(digraphs.mate), np.int64), width),
        is_outgrown=np.empty(len(vertex_start) - 1, bool),
    )
    part = new_part(size)
    largest = UNLIMITED if width == UNBOUNDED else 2 ** (8 * width.itemsize - 1) - 1
    balancer = Balancer(
        ways=new_ways(size, width),
        part=part,
        tree=new_group_tree(size, width),
        sweep=new_sweep(size, width)._replace(nodes=part.nodes),
        mirror_sweep=new_sweep(size, width),
        largest=to_width([largest], width),
    )
    balance(vertex_start, digraphs, shares, balancer)
    return shares


def _next_width(outgrown: Width, first: Width, arcs: int) -> Width:
    """Numbers that keep growing would outgrow every width, so few are compiled."""
    if outgrown == np.int64:
        return width_for(2**64)
    is_last = outgrown.itemsize > 2 * max(first.itemsize, 16)
    if is_last or arcs < _ARCS_WORTH_COMPILING:
        return UNBOUNDED
    return width_for(2 ** (8 * outgrown.itemsize))
