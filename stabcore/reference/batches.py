"""The igraph engine behind the arrays that the compiled one fills."""

from collections.abc import Iterator

import igraph
import numpy as np

from stabcore.jit import Array
from stabcore.kernels.graph import NONE, Graphs, graph_at, part_at
from stabcore.kernels.solution import Solution, solution_at
from stabcore.kernels.vertex import Marks
from stabcore.reference import forcing, vertex
from stabcore.reference.fractional import Basic


def stabilize(graphs: Graphs, solutions: Solution, marks: Marks) -> None:
    """Run Algorithms 1 and 2 on each graph, filling `solutions` and `marks`."""
    for index, graph in _each_graph(graphs):
        x, y, barrier = vertex.fewest_cycles(graph)
        _store(x, y, solution_at(solutions, graphs, index))
        part_at(marks.in_barrier, graphs, index)[barrier] = True
        part_at(marks.in_stabilizer, graphs, index)[vertex.vertex_stabilizer(x, y)] = True


def force(
    graphs: Graphs, mate: Array, solutions: Solution, is_removed: Array, is_feasible: Array
) -> list[list[list[int]]]:
    """Run Algorithm 4 on each graph, filling `solutions` and `is_removed`.

    `mate` and `is_removed` are by vertex, and `is_feasible` by graph; it can only turn false.
    Returns, by graph, the augmenting walks as lists of the batch's vertices.
    """
    walks = []
    for index, graph in _each_graph(graphs):
        mates = {u: v for u, v in enumerate(part_at(mate, graphs, index).tolist()) if v != NONE}
        weight = sum(edge["weight"] for edge in graph.es if mates.get(edge.source) == edge.target)
        answer = forcing.force(graph, mates, weight, may_be_feasible=is_feasible[index])
        is_feasible[index] = answer.feasible
        part_at(is_removed, graphs, index)[answer.removed] = True
        _store(answer.x, answer.y, solution_at(solutions, graphs, index))
        first = int(graphs.vertex_start[index])
        walks.append([[first + v for v in walk] for walk in answer.walks])
    return walks


def _each_graph(graphs: Graphs) -> Iterator[tuple[int, igraph.Graph]]:
    for index in range(len(graphs.vertex_start) - 1):
        first_arc, head, weight = graph_at(graphs, index)
        arcs, n = slice(first_arc[0], first_arc[-1]), len(first_arc) - 1
        tail = np.repeat(np.arange(n), np.diff(first_arc))
        once = tail < head[arcs]
        edges = list(zip(tail[once].tolist(), head[arcs][once].tolist(), strict=True))
        yield index, igraph.Graph(n, edges, edge_attrs={"weight": weight[arcs][once].tolist()})


def _store(x: Basic, y: list[int], solution: Solution) -> None:
    solution.cover[:] = y
    solution.partner[:] = [x.mate.get(v, NONE) for v in range(len(y))]
    for cycle in x.cycles:
        solution.partner[cycle] = [*cycle[1:], cycle[0]]
