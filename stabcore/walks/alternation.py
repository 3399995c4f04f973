"""A weighted graph together with a matching M."""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from itertools import pairwise

from stabcore.errors import InvalidGraphError

Vertex = Hashable


class Alternation:
    def __init__(
        self,
        edges: Iterable[tuple[Vertex, Vertex, Fraction | int]],
        matching: Iterable[tuple[Vertex, Vertex]],
    ) -> None:
        self.mate = {u: v for a, b in matching for u, v in ((a, b), (b, a))}
        # What an edge adds to w(P∖M) − w(P∩M).
        self.gains: dict[Vertex, dict[Vertex, Fraction | int]] = {}
        for u, v, weight in edges:
            gain = -weight if self.is_matched(u, v) else weight
            self.gains.setdefault(u, {})[v] = self.gains.setdefault(v, {})[u] = gain

    def is_matched(self, u: Vertex, v: Vertex) -> bool:
        return u in self.mate and self.mate[u] == v

    def gain(self, walk: Sequence[Vertex]) -> Fraction | int:
        return sum(self.gains[u][v] for u, v in pairwise(walk))

    def require_valid(self, walk: Sequence[Vertex]) -> None:
        """Refuse a user's walk unless it alternates, and each end is exposed or ends its deal."""
        if len(walk) == 0:
            raise InvalidGraphError("the walk is empty")
        is_deal = [self.is_matched(u, v) for u, v in pairwise(walk)]
        for end in (0, -1):
            if walk[end] in self.mate and not (is_deal and is_deal[end]):
                raise InvalidGraphError(
                    "the walk ends at a matched vertex without its matched edge"
                )
        if any(this == following for this, following in pairwise(is_deal)):
            raise InvalidGraphError("the walk does not alternate")
        for u, v in pairwise(walk):
            if v not in self.gains.get(u, ()):
                raise InvalidGraphError(
                    f"the walk uses ({u!r}, {v!r}), which is not an edge of the graph"
                )
