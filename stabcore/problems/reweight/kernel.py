"""The nearest weights under which a matching M is a stable outcome, in the ℓ1 and ℓ∞ norms.

Payoffs y ≥ 0 on the matched vertices decide the new weights: a deal becomes y_u + y_v, and any
other edge that weighs more than that is cut down to it. The dual is an *exchange* z on the edges,
which is negative only on M and adds up to at most 0 at each matched vertex. Stable weights w′ have
z·w′ ≤ 0, so no distance is less than z·w over the dual norm of z.

Every deal has its arcs here, whatever it weighs. A fractional matching never takes an edge that is
not positive. With W the heaviest weight, no number passes max(4n, 16) · nW.
"""

from typing import NamedTuple

import numpy as np

from stabcore.jit import Array, Number, Width, indices, inline, kernel, step
from stabcore.kernels.edmonds import base_of
from stabcore.kernels.fractional import Tree, new_tree, solve_fractional
from stabcore.kernels.graph import NONE, Graph, Graphs, find_arc, graph_at, part_at
from stabcore.kernels.solution import Solution


class Repair(NamedTuple):
    """Of one graph, or of a batch. Arcs count only from their lesser end."""

    cover: Array  # by vertex, over its denominator
    shift: Array  # by vertex, over its denominator: the ℓ∞ distance of its component
    denominator: Array  # by vertex; 1 at first, and the same throughout a component
    is_decisive: Array  # by vertex: whether the exchange there belongs to the graph's proof
    twice_exchange: Array  # by arc; 0 at first
    is_changed: Array  # by arc; false at first
    weight: Array  # by changed arc, over the denominator of its ends


class Distances(NamedTuple):
    numerator: Array  # by graph
    denominator: Array


class Trial(NamedTuple):
    """A maximum fractional matching x under other weights, and the connected pieces of x − M.

    Each piece could be applied to M on its own.
    """

    weight: Array  # by arc of the batch
    partner: Array
    tree: Tree
    piece: Array  # by vertex: the vertex that names its piece
    gain: Array  # by piece: 2z·w
    length: Array  # by piece: ‖2z‖₁
    component: Array  # by vertex: the vertex that names its component
    best_piece: Array  # by component
    floor: Array  # by vertex: the weight of its best edge to an exposed neighbour


def new_trial(vertices: int, arcs: int, width: Width) -> Trial:
    return Trial(
        weight=np.empty(arcs, width),
        partner=indices(vertices),
        tree=new_tree(vertices, width),
        piece=indices(vertices),
        gain=np.empty(vertices, width),
        length=indices(vertices),
        component=indices(vertices),
        best_piece=indices(vertices),
        floor=np.empty(vertices, width),
    )


@kernel
def sign_deals(graphs: Graphs, mates: Array, sign: Array) -> None:
    """Multiply the weight of each vertex's deal by the vertex's sign."""
    for index in range(len(graphs.vertex_start) - 1):
        graph, mate = graph_at(graphs, index), part_at(mates, graphs, index)
        own = part_at(sign, graphs, index)
        for v in range(len(mate)):
            if own[v] != 1:
                graph.weight[find_arc(graph, v, mate[v])] *= own[v]


@kernel
def repair_all(
    graphs: Graphs, mates: Array, is_l1: bool, repairs: Repair, distances: Distances, trial: Trial
) -> None:
    for index in range(len(graphs.vertex_start) - 1):
        graph, mate = graph_at(graphs, index), part_at(mates, graphs, index)
        repair = Repair(
            part_at(repairs.cover, graphs, index),
            part_at(repairs.shift, graphs, index),
            part_at(repairs.denominator, graphs, index),
            part_at(repairs.is_decisive, graphs, index),
            repairs.twice_exchange,
            repairs.is_changed,
            repairs.weight,
        )
        if is_l1:
            _nearest_in_l1(graph, mate, repair, trial)
        else:
            _nearest_in_linf(graph, mate, repair, trial)
        total = _change_weights(graph, mate, repair)
        above, below = (total, 1) if is_l1 else _worst_shift(repair, trial.component)
        distances.numerator[index], distances.denominator[index] = above, below


@inline
def _nearest_in_l1(graph: Graph, mate: Array, repair: Repair, trial: Trial) -> None:
    """M + z is a maximum fractional matching in which exposed vertices have no limit.

    So each matched vertex is sure of its floor, and x decides only what it gains beyond that. An
    edge between exposed vertices is always taken.
    """
    floor = trial.floor
    for v in range(len(mate)):
        floor[v] = 0
        for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
            if mate[v] != NONE and mate[graph.head[arc]] == NONE:
                floor[v] = max(floor[v], graph.weight[arc])
    for v in range(len(mate)):
        for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
            k = graph.head[arc]
            is_inner = mate[v] != NONE and mate[k] != NONE
            trial.weight[arc] = graph.weight[arc] - floor[v] - floor[k] if is_inner else 0
    _try(graph, trial.weight, mate, repair.cover, trial)
    for v in range(len(mate)):
        repair.cover[v] += floor[v]
        repair.is_decisive[v] = True
        does_gain = trial.gain[trial.piece[v]] > 0
        takes_floor = does_gain and trial.partner[v] == NONE
        for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
            k = graph.head[arc]
            if mate[v] == NONE and mate[k] == NONE:
                repair.twice_exchange[arc] = 2
            elif mate[k] == NONE and takes_floor and graph.weight[arc] == floor[v]:
                repair.twice_exchange[find_arc(graph, min(v, k), max(v, k))] = 2
                takes_floor = False
            elif mate[k] != NONE and does_gain:
                repair.twice_exchange[arc] = _twice_difference(trial.partner, mate, v, k)


@inline
def _nearest_in_linf(graph: Graph, mate: Array, repair: Repair, trial: Trial) -> None:
    """By component, the least t that makes M stable if deals gain t and other edges lose t.

    Newton's method: while some exchange z still gains, move t to z·w / ‖z‖₁, where it no longer
    does. The norm of x − M falls with each step, so there are O(n) steps, and in practice a few.
    """
    component, shift, denominator = trial.component, repair.shift, repair.denominator
    for v in range(len(mate)):
        component[v], shift[v] = v, 0
    for v in range(len(mate)):
        for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
            _unite(component, v, graph.head[arc])
    for v in range(len(mate)):
        component[v] = base_of(component, v)
    has_moved = True
    while has_moved:
        for v in range(len(mate)):
            shift[v], denominator[v] = shift[component[v]], denominator[component[v]]
            for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
                change = shift[v] if graph.head[arc] == mate[v] else -shift[v]
                trial.weight[arc] = graph.weight[arc] * denominator[v] + change
        _try(graph, graph.weight, mate, repair.cover, trial)
        has_moved = _raise_shifts(graph, mate, repair, trial)
    _spare_deals(graph, repair)


@inline
def _raise_shifts(graph: Graph, mate: Array, repair: Repair, trial: Trial) -> bool:
    """Newton's step in each component, by its best piece. False if no piece gains any more."""
    has_moved = False
    for v in range(len(mate)):
        trial.best_piece[v] = NONE
    for piece in range(len(mate)):
        gain, length, own = trial.gain[piece], trial.length[piece], trial.component[piece]
        if gain * repair.denominator[own] > repair.shift[own] * length:
            repair.shift[own], repair.denominator[own] = gain, length
            trial.best_piece[own], has_moved = piece, True
    for v in range(len(mate)):
        best = trial.best_piece[trial.component[v]]
        if best != NONE:
            for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
                twice = _twice_difference(trial.partner, mate, v, graph.head[arc])
                repair.twice_exchange[arc] = twice if trial.piece[v] == best else 0
    return has_moved


@inline
def _spare_deals(graph: Graph, repair: Repair) -> None:
    """The shift raised every deal. Take back what no other edge needs."""
    for v in range(len(repair.cover)):
        needed = 0
        for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
            offered = graph.weight[arc] * repair.denominator[v] - repair.cover[graph.head[arc]]
            needed = max(needed, offered)
        repair.cover[v] = min(repair.cover[v], needed)


@inline
def _worst_shift(repair: Repair, component: Array) -> tuple[Number, Number]:
    """The component that changes most gives the distance, and the exchange that proves it."""
    above, below, worst = 0, 1, NONE
    for v in range(len(repair.shift)):
        if repair.shift[v] * below > above * repair.denominator[v]:
            above, below, worst = repair.shift[v], repair.denominator[v], component[v]
    for v in range(len(repair.shift)):
        repair.is_decisive[v] = component[v] == worst
    return above, below


@inline
def _change_weights(graph: Graph, mate: Array, repair: Repair) -> Number:
    """Returns the sum of the changes, each times its denominator."""
    total = 0
    for v in range(len(mate)):
        for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
            k = graph.head[arc]
            old, new = graph.weight[arc] * repair.denominator[v], repair.cover[v] + repair.cover[k]
            if v < k and (new < old or (k == mate[v] and new > old)):
                repair.is_changed[arc], repair.weight[arc] = True, new
                total += abs(new - old)
    return total


@step
def _try(graph: Graph, worth: Array, mate: Array, cover: Array, trial: Trial) -> None:
    """Solve under the trial's weights, and find what each piece gains under the weights `worth`."""
    partner, piece = trial.partner[0 : len(mate)], trial.piece
    solve_fractional(
        Graph(graph.first_arc, graph.head, trial.weight), Solution(partner, cover, None), trial.tree
    )
    for v in range(len(mate)):
        piece[v], trial.gain[v], trial.length[v] = v, 0, 0
    for v in range(len(mate)):
        for other in (partner[v], mate[v]):
            if other != NONE and partner[v] != mate[v]:
                _unite(piece, v, other)
    for v in range(len(mate)):
        piece[v] = base_of(piece, v)
        for other, sign in ((partner[v], 1), (mate[v], -1)):
            if other != NONE and partner[v] != mate[v]:
                trial.gain[piece[v]] += worth[find_arc(graph, v, other)] * sign
                trial.length[piece[v]] += 1


@inline
def _twice_difference(partner: Array, mate: Array, u: int, v: int) -> int:
    """2(x − M) on an edge."""
    return int(partner[u] == v) + int(partner[v] == u) - 2 * int(mate[u] == v)


@inline
def _unite(leader: Array, u: int, v: int) -> None:
    """The least vertex of a set names it."""
    first, second = base_of(leader, u), base_of(leader, v)
    leader[max(first, second)] = min(first, second)
