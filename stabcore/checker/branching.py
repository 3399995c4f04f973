"""What a proof by cases is worth: the fewest things that any stabilizer must remove.

A step lists cases, its branches, of which one holds for every stabilizer. A branch pays for what
it assumes removed, and goes on with a list of further steps. Steps of one list add up, provided
that they claim different things. Nothing here recurses, so no depth is too great.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import NamedTuple

from stabcore.checker.graph import require

# Where a list of steps hangs: the index of a step and the position of a branch, or two Nones.
Place = tuple[int | None, int | None]
TOP: Place = (None, None)


class Cases(NamedTuple):
    """A step, without the reason why its cases are complete."""

    place: Place
    assumed: Sequence[Hashable]  # by branch: what is removed in its case
    paid: Sequence[Collection[Hashable]]  # by branch: what it counts and claims for that
    # One more case, without a branch: at least `strength` things of the `pool` are removed.
    strength: float = math.inf
    pool: Collection[Hashable] = ()


def unordered(u: Hashable, v: Hashable) -> Hashable:
    return frozenset((u, v))


def require_tree(steps: Sequence[Cases], role: str) -> None:
    for index, step in enumerate(steps):
        if step.place != TOP:
            parent, branch = step.place
            require(parent in range(index), f"a step of {role} does not come after its parent")
            assert parent is not None
            require(
                branch in range(len(steps[parent].paid)),
                f"a step of {role} is under a branch that its parent lacks",
            )


def descend(steps: Sequence[Cases]) -> Iterator[tuple[int, set[Hashable], set[Hashable]]]:
    """Each step's index, with what the branches above it remove, and what earlier ones keep.

    The two sets change on the way. The caller must refuse a step that assumes what is removed.
    """
    removed: set[Hashable] = set()
    kept: set[Hashable] = set()
    lists: defaultdict[Place, list[int]] = defaultdict(list)
    for index, step in enumerate(steps):
        lists[step.place].append(index)

    def below(index: int) -> Iterator[int]:
        newly_kept = set(steps[index].assumed) - kept
        for position, thing in enumerate(steps[index].assumed):
            removed.add(thing)
            yield from lists.get((index, position), ())
            removed.remove(thing)
            kept.add(thing)
        kept.difference_update(newly_kept)

    stack = [iter(lists[TOP])]
    while stack:
        if (following := next(stack[-1], None)) is None:
            stack.pop()
        else:
            yield following, removed, kept
            stack.append(below(following))


def worth_at_top(steps: Sequence[Cases], role: str) -> dict[int, float]:
    """The worth of each step of the top list, by index. `require_tree` has accepted the steps."""
    lists: dict[Place, tuple[float, set[Hashable]]] = {}  # the worth and the claims, so far
    at_top = {}
    for index, step in reversed(list(enumerate(steps))):
        worth, claims = step.strength, set(step.pool)
        for position, paid in enumerate(step.paid):
            further, claimed = lists.pop((index, position), (0, set()))
            require(claimed.isdisjoint(paid), f"a branch of {role} counts something twice")
            worth = min(worth, len(paid) + further)
            claims = _united(claims, _united(claimed, set(paid)))
        beside, claimed = lists.get(step.place, (0, set()))
        require(claims.isdisjoint(claimed), f"two steps of one list of {role} share a claim")
        lists[step.place] = beside + worth, _united(claims, claimed)
        if step.place == TOP:
            at_top[index] = worth
    return at_top


def _united(one: set[Hashable], other: set[Hashable]) -> set[Hashable]:
    """Reuses the larger set, so that a proof of N claims takes O(N log N) in all."""
    larger, smaller = (one, other) if len(one) >= len(other) else (other, one)
    larger |= smaller
    return larger
