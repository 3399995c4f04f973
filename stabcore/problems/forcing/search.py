"""The fewest vertices whose removal makes M a stable outcome.

They are the exposed vertices that an augmenting walk forces out, and a minimum vertex cover of the
conflicts among the others. Both are found in exact arithmetic, so HiGHS sees no weight.
"""

import heapq
import time
from collections.abc import Sequence

from stabcore.kernels.graph import NONE
from stabcore.toolkit.highs import Program
from stabcore.toolkit.network import Network, Pair, components, pair


def fewest_vertices(
    network: Network, mate: Sequence[int], cover: Sequence[int], start: set[int], deadline: float
) -> tuple[set[int], bool]:
    """Improve on a stabilizer, whose outcome has this cover. Also says whether the search finished.

    Every augmenting walk has an end in `start`, so only those vertices are searched from.
    """
    neighbours = network.neighbours()
    # No edge to an exposed vertex costs less than minus this.
    horizon = max(weight - cover[k] for s in start for k, weight in neighbours[s].items())
    forced: set[int] = set()
    conflicts: set[Pair] = set()
    for s in sorted(start):
        if time.monotonic() >= deadline:
            return start, False
        rivals = _rivals(neighbours, mate, cover, s, horizon)
        if s in rivals:
            forced.add(s)
        else:
            conflicts.update(pair(s, t) for t in rivals)
    open_conflicts = [(s, t, 0) for s, t in sorted(conflicts) if not {s, t} & forced]
    removed, is_finished = set(forced), True
    for component in components(
        Network(network.size, open_conflicts), (s for s, _, _ in open_conflicts)
    ):
        known = {index for index, v in enumerate(component.vertices) if v in start}
        chosen, is_least = _vertex_cover(component.network, known, deadline)
        removed.update(component.vertices[index] for index in chosen)
        is_finished &= is_least
    return removed, is_finished


def _rivals(
    neighbours: list[dict[int, int]],
    mate: Sequence[int],
    cover: Sequence[int],
    source: int,
    horizon: int,
) -> set[int]:
    """The exposed ends of the augmenting walks from the source; only itself, if it is forced out.

    An unmatched edge costs its slack, and the walk goes on from the mate of its far end.
    """
    rivals, distance, heap = set(), {source: 0}, [(0, source)]
    while heap:
        length, v = heapq.heappop(heap)
        if length > distance[v]:
            continue
        if length + cover[v] < 0:
            return {source}
        for k, weight in neighbours[v].items():
            onward = length + cover[v] + cover[k] - weight
            if mate[k] == NONE and onward < 0:
                rivals.add(k)
            elif mate[k] not in (NONE, v) and onward < distance.get(mate[k], horizon):
                distance[mate[k]] = onward
                heapq.heappush(heap, (onward, mate[k]))
    return {source} if source in rivals else rivals


def _vertex_cover(conflicts: Network, known: set[int], deadline: float) -> tuple[set[int], bool]:
    """A cover that is smaller than the known one, or else that one; and whether it is the least."""
    if len(known) == 1:
        return known, True
    if time.monotonic() >= deadline:
        return known, False
    program = Program()
    taken = program.binaries(conflicts.size, cost=1)
    for s, t, _ in conflicts.edges:
        program.require({taken[s]: 1, taken[t]: 1}, least=1)
    values, is_final = program.solve(deadline)
    chosen = {v for v, value in enumerate(values or ()) if value > 1 / 2}
    if not all(s in chosen or t in chosen for s, t, _ in conflicts.edges):
        return known, False
    for v, others in enumerate(conflicts.neighbours()):  # a search cut short leaves some to spare
        if chosen.issuperset(others):
            chosen.discard(v)
    return min(known, chosen, key=len), is_final
