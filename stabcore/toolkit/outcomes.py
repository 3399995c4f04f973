"""The stable outcomes of G∖S, where S is the vertex-stabilizer, as digraphs of slack."""

import numpy as np

from stabcore.buffers import runs
from stabcore.jit import Array, Width, at_width, indices
from stabcore.kernels.slack import Digraph, FreePart, Ways, link_outcomes
from stabcore.toolkit.instances import Instances


def stable_outcomes(instances: Instances) -> Digraph:
    """Problems get this through `instances.once`, and leave it as it is."""
    graphs, (mate, payoff, _) = instances.graphs, instances.copy_of_fractional()
    digraphs = Digraph(
        first_arc=np.empty_like(graphs.first_arc),
        head=np.empty_like(graphs.head),
        cost=np.empty_like(graphs.weight),
        mate=mate,
        payoff=payoff,
        exit=np.empty_like(payoff),
    )
    link_outcomes(graphs, instances.marks.in_stabilizer, digraphs)
    return digraphs


def widened(digraphs: Digraph, vertices: Array, width: Width) -> Digraph:
    """The digraphs of some graphs, given by all their vertices, at another width."""
    first_arc, arcs = runs(digraphs.first_arc, vertices)
    return Digraph(
        first_arc=first_arc,
        head=digraphs.head.take(arcs),
        cost=at_width(digraphs.cost.take(arcs), width),
        mate=digraphs.mate.take(vertices),
        payoff=at_width(digraphs.payoff.take(vertices), width),
        exit=at_width(digraphs.exit.take(vertices), width),
    )


def new_ways(vertices: int, width: Width) -> Ways:
    return Ways(np.empty(vertices, width), indices(vertices), indices(vertices))


def new_part(vertices: int) -> FreePart:
    return FreePart(indices(vertices), np.empty(vertices, bool), np.empty(vertices, bool))
