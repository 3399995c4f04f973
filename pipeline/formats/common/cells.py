"""What a column of cells looks like. This is evidence for a reading, and never gives a weight."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache

from pipeline.formats.common.numbers import is_missing, is_number

Cells = Sequence[str]


@lru_cache(maxsize=1 << 12)
def rough_value(cell: str) -> float:
    """0 for a cell that is missing, and NaN for one that is no plain number."""
    if is_missing(cell):
        return 0.0
    try:
        return float(cell.replace(",", ".")) if is_number(cell) else math.nan
    except ValueError:
        return math.nan


@lru_cache(maxsize=1 << 12)
def is_word(cell: str) -> bool:
    return not is_number(cell) and not is_missing(cell)


def are_words(cells: Cells) -> bool:
    return any(map(is_word, cells)) and not any(map(is_number, cells))


def has_words(cells: Iterable[str]) -> bool:
    return any(map(is_word, set(cells)))


def has_fractions(cells: Iterable[str]) -> bool:
    return any(rough_value(cell) % 1 > 0 for cell in cells)


def are_whole(cells: Iterable[str]) -> bool:
    others = (cell for cell in cells if not (cell.isascii() and cell.isdigit()))
    return all(is_number(cell) and rough_value(cell).is_integer() for cell in others)


def are_distinct(cells: Cells) -> bool:
    return len(set(cells)) == len(cells)


def counts_from(start: int, cells: Cells) -> bool:
    return all(cell == str(number) for number, cell in enumerate(cells, start))


def is_numbering(cells: Cells) -> bool:
    """0, 1, 2... or 1, 2, 3..."""
    return counts_from(0, cells) or counts_from(1, cells)


def overlap(first: Cells, second: Cells) -> float:
    """The share of two columns' values that are in both. The ends of edges have many in common."""
    return len(set(first) & set(second)) / max(len({*first, *second}), 1)


def idle_share(sources: Cells, targets: Cells) -> float:
    """The share of rows that, as edges, would be loops or repeat an earlier row."""
    pairs = {(u, v) for u, v in zip(sources, targets, strict=True) if u != v}
    return 1 - len(pairs) / len(sources)


def is_path(sources: Cells, targets: Cells) -> bool:
    """Each edge would start where the last one ended, as in a path or a ring."""
    return list(sources[1:]) == list(targets[:-1])


def is_ascending(sources: Cells, targets: Cells) -> bool:
    """Each edge would start at its lesser end, as most programs write them."""
    return all(rough_value(u) < rough_value(v) for u, v in zip(sources, targets, strict=True))


def dwarfs(column: Cells, others: Iterable[str]) -> bool:
    """As timestamps do the ids beside them."""
    largest = max(abs(rough_value(cell)) for cell in others)
    return largest > 0 and all(rough_value(cell) > 100 * largest for cell in column)
