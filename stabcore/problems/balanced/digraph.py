"""Digraphs with a root and no negative cost, and the two steps that prepare one for balancing."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

ROOT = -1


class Digraph(NamedTuple):
    """The root is not a node. It has one arc to each node, and one from each."""

    out: Sequence[dict[int, int]]  # by node: the cost to each head
    entry: Sequence[int]  # by node: the cost from the root
    exit: Sequence[int]  # by node: the cost to the root


def without_free_cycles(digraph: Digraph) -> tuple[Digraph, list[int]]:
    """Contract all cycles of cost 0 at once. Also returns each node's new number, or ROOT."""
    node = _free_components(digraph)
    count, dearest = max(node) + 1, max(*digraph.entry, *digraph.exit)
    out: list[dict[int, int]] = [{} for _ in range(count)]
    entry, exit = [dearest] * count, [dearest] * count
    for v, tail in enumerate(node):
        if tail != ROOT:
            entry[tail] = min(entry[tail], digraph.entry[v])
            exit[tail] = min(exit[tail], digraph.exit[v])
        for k, cost in digraph.out[v].items():
            if (head := node[k]) == tail:
                continue
            if tail == ROOT:
                entry[head] = min(entry[head], cost)
            elif head == ROOT:
                exit[tail] = min(exit[tail], cost)
            elif cost <= out[tail].get(head, cost):
                out[tail][head] = cost
    return Digraph(out, entry, exit), node


def shortest_paths(digraph: Digraph) -> list[tuple[int, int, int]]:
    """Each node with its distance from the root and its parent, parents first (Dijkstra)."""
    distance, parent = list(digraph.entry), [ROOT] * len(digraph.out)
    heap = sorted((length, v) for v, length in enumerate(distance))
    settled = []
    while heap:
        length, v = heapq.heappop(heap)
        if length == distance[v]:
            settled.append((v, length, parent[v]))
            for head, cost in digraph.out[v].items():
                if length + cost < distance[head]:
                    distance[head], parent[head] = length + cost, v
                    heapq.heappush(heap, (length + cost, head))
    return settled


def _free_components(digraph: Digraph) -> list[int]:
    """By node: its strong component among the arcs of cost 0, numbered in order of appearance."""
    import igraph  # here, since a run that does not bargain never needs it

    root = len(digraph.out)
    free = [(v, k) for v, own in enumerate(digraph.out) for k, cost in own.items() if cost == 0]
    free += [(root, v) for v, cost in enumerate(digraph.entry) if cost == 0]
    free += [(v, root) for v, cost in enumerate(digraph.exit) if cost == 0]
    *component, roots = igraph.Graph(root + 1, free, True).connected_components().membership
    number = {roots: ROOT}
    return [number.setdefault(key, len(number) - 1) for key in component]
