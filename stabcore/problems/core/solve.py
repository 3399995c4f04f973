"""The range of each player's payoff over all stable outcomes of G∖S."""

import numpy as np
import pyarrow as pa

from stabcore.jit import Array
from stabcore.kernels.graph import most_vertices
from stabcore.problems.core.kernel import Ranges, find_ranges, new_search
from stabcore.problems.core.proofs import ENTRIES, LISTS, Log, new_log
from stabcore.toolkit import columns
from stabcore.toolkit.instances import Instances
from stabcore.toolkit.outcomes import new_part, new_ways, stable_outcomes

_ENTRIES_PER_VERTEX = 16  # room enough for most graphs; what is not written costs nothing
_MOST_CHARACTERS = 2**31 - 1  # in a column of Arrow


def solve_batch(instances: Instances) -> columns.Columns:
    digraphs, ranges = instances.once(stable_outcomes), _ranges(instances)
    is_kept = ~instances.marks.in_stabilizer
    start, kept = columns.marked(instances, is_kept)
    low, high = (
        columns.exact_text(instances, start, values[kept]).cast(pa.float64())
        for values in (ranges.low, ranges.high)
    )
    walks, moves = ranges.walks, ranges.moves
    moved_to = moves.value[: moves.counts[ENTRIES]]
    moved = columns.structs(
        vertex=_names(instances, moves),
        value=columns.exact_text(instances, _entry_start(moves), moved_to),
    )
    return {
        "core_ranges": columns.by_vertex(instances, is_kept, low=low, high=high),
        "core_deals": columns.matchings(instances, digraphs.mate),
        "core_cover": columns.covers(instances, digraphs.payoff),
        "core_low": columns.covers(instances, ranges.low),
        "core_walks": _nested(walks, _names(instances, walks)),
        "core_moves": _nested(moves, moved),
    }


def _ranges(instances: Instances) -> Ranges:
    batch, width, size = instances.batch, instances.width, most_vertices(instances.graphs)
    digraphs, vertices = instances.once(stable_outcomes), len(batch.rank)
    room = _ENTRIES_PER_VERTEX * vertices
    while True:  # twice at most: the first attempt finds out how long the proofs are
        ranges = Ranges(
            low=np.empty(vertices, width),
            high=np.empty(vertices, width),
            walks=new_log(len(batch), vertices, room, width),
            moves=new_log(len(batch), vertices, room, width),
        )
        workspace = new_ways(size, width), new_part(size), new_search(size, width)
        find_ranges(batch.vertex_start, digraphs, ranges, *workspace)
        needed = int(max(ranges.walks.counts[ENTRIES], ranges.moves.counts[ENTRIES]))
        if needed <= room:
            return ranges
        if needed * (instances.digits + int(np.abs(instances.scale).max()) + 3) > _MOST_CHARACTERS:
            raise OverflowError(
                f"the proof of the core's ranges would have {needed:,} entries, which is more "
                "than a column holds; solve the graph's components apart, or leave out core"
            )
        room = needed


def _entry_start(log: Log) -> Array:
    """By graph, and one more: its first entry."""
    return log.start.take(log.graph_start)


def _names(instances: Instances, log: Log) -> pa.Array:
    first = np.repeat(instances.batch.vertex_start[:-1], np.diff(_entry_start(log)))
    return instances.batch.names_of(first + log.vertex[: len(first)])


def _nested(log: Log, entries: pa.Array) -> pa.Array:
    return columns.lists(
        log.graph_start, columns.lists(log.start[: log.counts[LISTS] + 1], entries)
    )
