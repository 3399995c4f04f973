"""Where the kernel writes the walks and moves that prove the ranges."""

from typing import NamedTuple

import numpy as np

from stabcore.jit import Array, Number, Width, indices, inline

LISTS, ENTRIES = range(2)


class Log(NamedTuple):
    """Lists of vertices for each graph, each vertex with a number. What does not fit is counted."""

    graph_start: Array  # by graph, and one more: its first list
    start: Array  # by list, and one more: its first entry
    vertex: Array  # by entry; it counts within its graph
    value: Array  # by entry
    counts: Array  # the lists so far, and the entries


def new_log(graphs: int, vertices: int, room: int, width: Width) -> Log:
    """No graph has more lists than vertices."""
    return Log(
        graph_start=indices(graphs + 1, 0),
        start=indices(vertices + 1, 0),
        vertex=indices(room),
        value=np.empty(room, width),
        counts=np.zeros(2, np.int64),
    )


@inline
def append(log: Log, v: int, value: Number) -> None:
    at = log.counts[ENTRIES]
    if at < len(log.vertex):
        log.vertex[at], log.value[at] = v, value
    log.counts[ENTRIES] = at + 1


@inline
def end_list(log: Log) -> None:
    """An empty list is left out."""
    stop = min(log.counts[ENTRIES], len(log.vertex))
    if stop > log.start[log.counts[LISTS]]:
        log.counts[LISTS] += 1
        log.start[log.counts[LISTS]] = stop
