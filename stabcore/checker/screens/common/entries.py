"""Arrays that have some entries for each graph, and how a condition on them fails."""

from dataclasses import dataclass

import numpy as np

from stabcore.jit import Array


class PassedOn(Exception):
    """The screen does not accept the graphs in these rows."""

    def __init__(self, rows: Array) -> None:
        self.rows = rows


class TooWide(PassedOn):
    """Their numbers are longer than those of the others."""


@dataclass(frozen=True)
class Entries:
    """Things that belong to graphs, such as edges, or the items of a list column."""

    rows: Array  # by graph: its row in the tables
    start: Array  # by graph, and one more: its first entry

    def __len__(self) -> int:
        return int(self.start[-1])

    def require(self, holds: Array) -> None:
        """Pass on the graph of each entry for which a condition does not hold."""
        assert holds.shape == (len(self),)
        if not holds.all():
            raise PassedOn(self.rows[self.count(~holds) > 0])

    def count(self, is_counted: Array | None = None) -> Array:
        """By graph: the number of its entries, or of the marked ones."""
        return np.diff((self if is_counted is None else self.only(is_counted)).start)

    def only(self, is_kept: Array) -> "Entries":
        """The marked entries, which are those of `array[is_kept]`."""
        kept_before = np.searchsorted(np.flatnonzero(is_kept), self.start)
        return Entries(self.rows, kept_before.astype(np.int32))

    def graph(self) -> Array:
        """By entry: its graph."""
        return np.repeat(np.arange(len(self.rows)), self.count())
