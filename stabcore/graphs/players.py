"""What a market says of its players: the cost of losing one, protection, and how many deals."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stabcore import buffers
from stabcore.graphs.decimals import Decimals, read_weights
from stabcore.graphs.truth import read_truths
from stabcore.jit import Array
from stabcore.notation import decimal_text

# A batch has fewer edges than this, so every greater capacity means the same.
UNLIMITED = 2**31 - 1
_INFINITY = r"\+?(inf|infinity|∞)"


@dataclass(frozen=True)
class Players:
    """An entry for each vertex of a batch, or for each row of a table of players."""

    cost: Decimals  # not negative
    protected: Array  # bool
    capacity: Array  # int64, from 0 to UNLIMITED

    @classmethod
    def unlisted(cls, count: int, capacity: int = 1) -> "Players":
        return cls(
            cost=Decimals.of_integers(np.ones(count, np.int64)),
            protected=np.zeros(count, bool),
            capacity=np.full(count, min(capacity, UNLIMITED), np.int64),
        )

    def take(self, chosen: Array) -> "Players":
        return Players(self.cost.take(chosen), self.protected[chosen], self.capacity[chosen])

    def differ(self, these: Array, those: Array) -> Array:
        """Whether the entries of each pair disagree. The costs 2 and 2.0 agree."""
        one, other = self.take(these), self.take(those)
        differs: Array = (one.protected != other.protected) | (one.capacity != other.capacity)
        is_plain = one.cost.exponent == other.cost.exponent
        is_plain &= ~one.cost.is_long() & ~other.cost.is_long()
        differs |= is_plain & (one.cost.coefficient != other.cost.coefficient)
        for pair in np.flatnonzero(~is_plain).tolist():
            differs[pair] |= one.cost.exact(pair, pair + 1) != other.cost.exact(pair, pair + 1)
        return differs


def read_players(
    columns: Mapping[str, pa.Array], rows: int, capacity: int = 1
) -> tuple[Players, dict[int, str]]:
    """Read any of cost, protected and capacity; and by row, what is wrong with a value.

    An empty cell means what it does for an unlisted player. An infinite cost protects.
    """
    players, faults = Players.unlisted(rows, capacity), dict[int, str]()
    cost, protected = players.cost, players.protected
    if "protected" in columns:
        protected = read_truths(columns["protected"], "protected", faults)
    if "cost" in columns:
        is_infinite = _matches(columns["cost"], _INFINITY)
        cost, _ = _read_amounts(columns["cost"], "cost", faults, skipped=is_infinite)
        protected = protected | is_infinite
    if "capacity" in columns:
        is_infinite = _matches(columns["capacity"], _INFINITY)
        amounts, is_given = _read_amounts(columns["capacity"], "capacity", faults, is_infinite)
        players.capacity[is_given] = _whole_numbers(amounts, faults)[is_given]
        players.capacity[is_infinite] = UNLIMITED
    return Players(cost, protected, players.capacity), faults


def _matches(column: pa.Array, pattern: str) -> Array:
    """Which cells read as the pattern, apart from case and spaces."""
    if pa.types.is_integer(column.type):
        return np.zeros(len(column), bool)
    text = column.cast(pa.string())
    return buffers.flags(pc.match_substring_regex(text, rf"(?i)\A\s*{pattern}\s*\z"))


def _read_amounts(
    column: pa.Array, name: str, faults: dict[int, str], skipped: Array
) -> tuple[Decimals, Array]:
    """Numbers that are not negative, with 1 for the other cells; and which cells had one."""
    is_given = ~(skipped | buffers.flags(column.is_null()) | _matches(column, ""))
    given = np.flatnonzero(is_given)
    read, unreadable = read_weights(column.take(buffers.arrow(given)))
    for index, fault in unreadable.items():
        faults.setdefault(int(given[index]), fault.replace("weight", name, 1))
    for index in np.flatnonzero(read.coefficient < 0).tolist():
        fault = f"has the {name} {decimal_text(*read[index])}, which is negative"
        faults.setdefault(int(given[index]), fault)
    amounts = Decimals.of_integers(np.ones(len(column), np.int64))
    amounts.coefficient[given], amounts.exponent[given] = read.coefficient, read.exponent
    amounts.long = {int(given[index]): digits for index, digits in read.long.items()}
    return amounts, is_given


def _whole_numbers(amounts: Decimals, faults: dict[int, str]) -> Array:
    whole = np.clip(amounts.coefficient, 0, UNLIMITED)
    for row in np.flatnonzero((amounts.exponent != 0) | amounts.is_long()).tolist():
        [value] = amounts.exact(row, row + 1)
        if value.denominator != 1:
            shown = decimal_text(*amounts[row])
            faults.setdefault(row, f"has the capacity {shown}, which is not a whole number")
        whole[row] = min(max(int(value), 0), UNLIMITED)
    return whole
