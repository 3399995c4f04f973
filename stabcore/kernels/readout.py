"""Solutions as lists of vertices, and scaled numbers as sums and as exact text."""

from typing import NamedTuple

from stabcore.jit import Array, Number, inline, kernel, narrow
from stabcore.kernels.graph import NONE
from stabcore.kernels.solution import is_on_cycle

_POINT, _ZERO = b".0"


class Lists(NamedTuple):
    start: Array  # by list, and one more
    items: Array


@kernel
def list_matched(vertex_start: Array, partner: Array, sources: Lists, target: Array) -> None:
    """For each graph the edges with x = 1, by their ends in the batch."""
    count = sources.start[0] = 0
    for graph in range(len(vertex_start) - 1):
        first = vertex_start[graph]
        for v in range(first, vertex_start[graph + 1]):
            # Write always and advance only if matched. An exposed vertex looks at itself.
            mate = max(v, first + partner[v])
            sources.items[count], target[count] = v, mate
            count += (mate > v) & (first + partner[mate] == v)
        sources.start[graph + 1] = count


@kernel
def mark_cycles(vertex_start: Array, partner: Array, is_first: Array) -> None:
    """Mark the first vertex of each odd cycle. This uses `partner` up."""
    for graph in range(len(vertex_start) - 1):
        own = partner[vertex_start[graph] : vertex_start[graph + 1]]
        for first in range(len(own)):
            is_first[vertex_start[graph] + first] = is_on_cycle(own, first)
            v = first
            while own[v] != NONE:
                following, own[v] = own[v], NONE
                v = following


@kernel
def list_cycles(vertex_start: Array, partner: Array, members: Array, cycles: Lists) -> None:
    """The cycles through some vertices of the batch, given in increasing order."""
    graph = count = cycles.start[0] = 0
    for index in range(len(members)):
        while vertex_start[graph + 1] <= members[index]:
            graph += 1
        v = members[index]
        while count == cycles.start[index] or v != members[index]:
            cycles.items[count] = v
            count += 1
            v = vertex_start[graph] + partner[v]
        cycles.start[index + 1] = count


@kernel
def sum_runs(start: Array, values: Array, counts: Array, totals: Array) -> None:
    """Add up each run of values, or rather those of them that `counts` marks."""
    for run in range(len(totals)):
        total = 0
        for index in range(start[run], start[run + 1]):
            if counts[index]:
                total += values[index]
        totals[run] = total


@kernel
def mark_positive(values: Array, is_positive: Array) -> None:
    for index in range(len(values)):
        is_positive[index] = values[index] > 0


@kernel
def write_decimals(start: Array, values: Array, scale: Array, text: Lists, digits: Array) -> None:
    """Write value / (2 · 10**scale) plainly. No value is negative, and each run has a scale."""
    length = text.start[0] = 0
    for run in range(len(scale)):
        for index in range(start[run], start[run + 1]):
            count = spell(values[index], digits)
            length = write_digits(digits, count, scale[run] + 1, text.items, length)
            text.start[index + 1] = length


@inline
def spell(value: Number, digits: Array) -> int:
    """The digits of 5 · value, lowest first and without leading zeros. Returns their number."""
    rest = value >> 1
    digits[0], count = (5 if rest + rest != value else 0), 1
    while rest >= 1_000_000_000_000_000_000:
        rest, lowest = divmod(rest, 1_000_000_000)
        chunk = narrow(lowest)
        for _ in range(9):
            chunk, digits[count] = divmod(chunk, 10)
            count += 1
    chunk = narrow(rest)
    while chunk > 0:
        chunk, digits[count] = divmod(chunk, 10)
        count += 1
    return count if value > 0 else 0


@inline
def write_digits(digits: Array, count: int, places: int, text: Array, at: int) -> int:
    """Write the digits so that `places` of them come after the point, less any final zeros."""
    if count == 0:
        text[at] = _ZERO
        return at + 1
    lowest = 0
    while digits[lowest] == 0:
        lowest += 1
    for position in range(max(count - 1, places), min(lowest, places) - 1, -1):
        if position == places - 1:
            text[at] = _POINT
            at += 1
        text[at] = _ZERO + (digits[position] if 0 <= position < count else 0)
        at += 1
    return at
