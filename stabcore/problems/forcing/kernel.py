"""Algorithm 4 for a batch, with one bounded search for each exposed vertex.

First the exposed vertices are all left out. If M is then a stable outcome, with cover y, they are
let back in one at a time, at y = 0. An unmatched edge costs its slack, so only the newcomer's own
edges can cost less than 0, and its augmenting walks are the negative ones. Dijkstra's search looks
no further than distance 0. If it finds no such walk, its distances repair y; so the next search
starts from a cover again, and the last cover is the proof.
"""

from typing import Any, NamedTuple

import numpy as np

from stabcore.jit import Array, Number, indices, inline, kernel, step
from stabcore.kernels.fractional import Tree, settle_all
from stabcore.kernels.graph import NONE, Graph, Graphs, find_arc, graph_at, part_at
from stabcore.kernels.heap import Heap, clear, new_heap, offer, pop
from stabcore.kernels.solution import Solution, expose, solution_at

# What has become of a vertex. It is forced out by a walk to a matched vertex, or back to itself.
PRESENT, WAITING, _IN_CONFLICT, _FORCED_BY_PATH, _FORCED_BY_FLOWER = range(5)


class Walks(NamedTuple):
    """The proof of the lower bound. Vertices past the room in `vertex` are only counted."""

    graph_start: Array  # by graph: its first walk
    start: Array  # by walk
    vertex: Array  # of the batch


class Reach(NamedTuple):
    """An even vertex is the source, or is reached over its matched edge."""

    is_even: Array  # all false between searches
    distance: Array  # by even vertex
    parent: Array  # by the mate of an even vertex: the even vertex before it
    evens: Array
    heap: Heap


class _Instance(NamedTuple):
    graph: Graph
    mate: Array
    cover: Array
    state: Array


def new_reach(vertices: int, width: np.dtype[Any]) -> Reach:
    return Reach(
        np.zeros(vertices, bool),
        np.empty(vertices, width),
        indices(vertices),
        indices(vertices),
        new_heap(vertices, width),
    )


@kernel
def solve_without_exposed(
    graphs: Graphs, mates: Array, solutions: Solution, is_feasible: Array, inner: Array, tree: Tree
) -> None:
    """Repair G's optimum into that of the matched vertices alone, and see whether M attains it.

    `inner` is room for the weights of that subgraph.
    """
    for index in range(len(is_feasible)):
        graph, solution = graph_at(graphs, index), solution_at(solutions, graphs, index)
        mate, excess = part_at(mates, graphs, index), 0
        for v in range(len(mate)):
            for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
                is_inside = mate[v] != NONE and mate[graph.head[arc]] != NONE
                inner[arc] = graph.weight[arc] if is_inside else 0
            if mate[v] == NONE:
                expose(solution, v)
                solution.cover[v] = 0
            elif v < mate[v] and find_arc(graph, v, mate[v]) != NONE:
                excess -= graph.weight[find_arc(graph, v, mate[v])]
        settle_all(Graph(graph.first_arc, graph.head, inner), solution, tree)
        for v in range(len(mate)):
            excess += solution.cover[v]
        is_feasible[index] = is_feasible[index] and excess == 0


@kernel
def admit_exposed(
    graphs: Graphs,
    mates: Array,
    covers: Array,
    states: Array,
    walks: Walks,
    reach: Reach,
) -> None:
    """Each WAITING vertex ends up PRESENT, or else in the stabilizer."""
    count = walks.graph_start[0] = walks.start[0] = 0
    for index in range(len(graphs.vertex_start) - 1):
        state = part_at(states, graphs, index)
        mate, cover = part_at(mates, graphs, index), part_at(covers, graphs, index)
        instance = _Instance(graph_at(graphs, index), mate, cover, state)
        for s in range(len(state)):
            if state[s] != WAITING:
                continue
            verdict, last, beyond = _admit(instance, reach, s)
            state[s] = verdict
            if verdict != PRESENT:
                _record(
                    mate, reach, last, beyond, verdict, walks, count, graphs.vertex_start[index]
                )
                count += 1
            if verdict == _IN_CONFLICT:
                state[beyond] = _IN_CONFLICT
        # Both ends of each conflict are out, as in the paper. Put back those that can stay.
        for s in range(len(state)):
            if state[s] == _IN_CONFLICT and _admit(instance, reach, s)[0] == PRESENT:
                state[s] = PRESENT
        walks.graph_start[index + 1] = count


@step
def _admit(instance: _Instance, reach: Reach, source: int) -> tuple[int, int, int]:
    """Returns what the source must be, and the last unmatched edge of the walk that shows it."""
    mate, cover = instance.mate, instance.cover
    ending, count = (PRESENT, NONE, NONE), 0
    v, distance = source, 0
    while True:
        reach.is_even[v], reach.distance[v], reach.evens[count] = True, distance, v
        count += 1
        found = _scan(instance, reach, v)
        if found[0] > ending[0]:
            ending = found
        if ending[0] > _IN_CONFLICT or reach.heap.size[0] == 0:
            break
        odd, distance = pop(reach.heap)
        v = mate[odd]
    clear(reach.heap)
    for index in range(count):
        v = reach.evens[index]
        reach.is_even[v] = False
        if index > 0 and ending[0] == PRESENT:
            cover[v] += reach.distance[v]
            cover[mate[v]] -= reach.distance[v]
    return ending


@inline
def _scan(instance: _Instance, reach: Reach, v: int) -> tuple[int, int, int]:
    graph, mate, cover, state = instance
    level: Number = reach.distance[v] + cover[v]
    verdict, rival = PRESENT, NONE
    for arc in range(graph.first_arc[v], graph.first_arc[v + 1]):
        j = graph.head[arc]
        distance = level - graph.weight[arc] + cover[j]
        if reach.is_even[j]:
            if distance + reach.distance[j] < 0:
                return _FORCED_BY_FLOWER, v, j
        elif distance >= 0 or state[j] != PRESENT:
            continue
        elif mate[j] == NONE:
            verdict, rival = _IN_CONFLICT, j
        elif distance + cover[mate[j]] < 0:
            return _FORCED_BY_PATH, v, j
        elif not reach.is_even[mate[j]] and offer(reach.heap, j, distance):
            reach.parent[j] = v
    return verdict, v, rival


@step
def _record(
    mate: Array,
    reach: Reach,
    last: int,
    beyond: int,
    verdict: int,
    walks: Walks,
    walk: int,
    first_vertex: int,
) -> None:
    """The tree path to `last`, the edge to `beyond`, and then the way to a valid end."""
    start = walks.start[walk]
    end = _append_way_back(mate, reach, last, walks.vertex, start)
    if end <= len(walks.vertex):
        for offset in range((end - start) // 2):
            a, b = start + offset, end - 1 - offset
            walks.vertex[a], walks.vertex[b] = walks.vertex[b], walks.vertex[a]
    if verdict == _FORCED_BY_FLOWER:
        end = _append_way_back(mate, reach, beyond, walks.vertex, end)
    else:
        end = _append(walks.vertex, end, beyond)
        if mate[beyond] != NONE:
            end = _append(walks.vertex, end, mate[beyond])
    for at in range(start, min(end, len(walks.vertex))):
        walks.vertex[at] += first_vertex
    walks.start[walk + 1] = end


@inline
def _append_way_back(mate: Array, reach: Reach, even: int, vertices: Array, at: int) -> int:
    while mate[even] != NONE:
        at = _append(vertices, _append(vertices, at, even), mate[even])
        even = reach.parent[mate[even]]
    return _append(vertices, at, even)


@inline
def _append(vertices: Array, at: int, v: int) -> int:
    if at < len(vertices):
        vertices[at] = v
    return at + 1
