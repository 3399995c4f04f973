"""Steps of a proof, in arrays that a kernel fills. `checker/edge_proof.py` defines their terms.

An edge is known by the arc from its lesser end.
"""

from typing import Any, NamedTuple

import numpy as np

from stabcore.jit import Array, Number, indices, inline, step
from stabcore.kernels.graph import NONE

TRAP, ROOT = NONE, 1  # groups
ENDLESS = 1 << 30  # the strength of a step that is not dense, and the worth of an impossible case
DENSE, COUNTED, UNCOUNTED = range(3)  # what an edge is to its step


class Steps(NamedTuple):
    """The step being written has the index `size[0]`, and grows at the ends of its two ranges."""

    size: Array  # one entry
    parent: Array  # by step, as are the next two; NONE at the top
    position: Array  # of the parent's branch
    strength: Array
    row_start: Array  # by step, and one more
    vertex: Array  # by row, as are the next three
    guard: Array
    group: Array
    floor: Array
    edge_start: Array  # by step, and one more. Dense edges come first, then branches in order.
    edge: Array
    role: Array  # beside each of `edge`


def new_steps(steps: int, entries: int, width: np.dtype[Any]) -> Steps:
    """Room for so many steps, with so many rows and as many edges in all."""
    return Steps(
        size=indices(1, 0),
        parent=indices(steps),
        position=indices(steps),
        strength=indices(steps),
        row_start=indices(steps + 1, 0),
        vertex=indices(entries),
        guard=indices(entries),
        group=indices(entries),
        floor=np.empty(entries, width),
        edge_start=indices(steps + 1, 0),
        edge=indices(entries),
        role=np.empty(entries, np.int8),
    )


def limited(steps: Steps, count: int, entries: int) -> Steps:
    """The same arrays, in which `has_room` sees less room."""
    return steps._replace(
        parent=steps.parent[:count], vertex=steps.vertex[:entries], edge=steps.edge[:entries]
    )


def written(steps: Steps) -> Steps:
    """A copy without the spare room."""
    count = int(steps.size[0])
    rows, edges = steps.row_start[count], steps.edge_start[count]
    lengths = dict.fromkeys(("size", "parent", "position", "strength"), count)
    lengths |= dict.fromkeys(("row_start", "edge_start"), count + 1)
    lengths |= dict.fromkeys(("vertex", "guard", "group", "floor"), rows)
    lengths |= dict.fromkeys(("edge", "role"), edges)
    return Steps(**{name: getattr(steps, name)[:n].copy() for name, n in lengths.items()})


@inline
def has_room(steps: Steps, further: int, rows: int, edges: int) -> bool:
    at = steps.size[0]
    return bool(
        at + further <= len(steps.parent)
        and steps.row_start[at] + rows <= len(steps.vertex)
        and steps.edge_start[at] + edges <= len(steps.edge)
    )


@inline
def open_step(steps: Steps) -> None:
    at = steps.size[0]
    steps.row_start[at + 1], steps.edge_start[at + 1] = steps.row_start[at], steps.edge_start[at]


@inline
def add_row(steps: Steps, vertex: int, guard: int, group: int, floor: Number) -> None:
    row = steps.row_start[steps.size[0] + 1]
    steps.vertex[row], steps.guard[row] = vertex, guard
    steps.group[row], steps.floor[row] = group, floor
    steps.row_start[steps.size[0] + 1] = row + 1


@inline
def add_edge(steps: Steps, edge: int, role: int) -> None:
    at = steps.edge_start[steps.size[0] + 1]
    steps.edge[at], steps.role[at] = edge, role
    steps.edge_start[steps.size[0] + 1] = at + 1


@inline
def close_step(steps: Steps, strength: int) -> None:
    steps.strength[steps.size[0]] = strength
    steps.size[0] += 1


@step
def copy_rows(source: Steps, index: int, target: Steps) -> None:
    for row in range(source.row_start[index], source.row_start[index + 1]):
        add_row(target, source.vertex[row], source.guard[row], source.group[row], source.floor[row])


@step
def copy_step(source: Steps, index: int, target: Steps, parent: int, position: int) -> bool:
    """False if there is no room for it."""
    first, stop = source.edge_start[index], source.edge_start[index + 1]
    rows = source.row_start[index + 1] - source.row_start[index]
    if not has_room(target, 1, rows, stop - first):
        return False
    open_step(target)
    copy_rows(source, index, target)
    for at in range(first, stop):
        add_edge(target, source.edge[at], source.role[at])
    target.parent[target.size[0]], target.position[target.size[0]] = parent, position
    close_step(target, source.strength[index])
    return True
