"""Whether the first row of a table names its columns, though by no names that are known."""

import re
from collections.abc import Sequence

from pipeline.formats.common.cells import Cells, are_words, counts_from, is_numbering, is_word
from pipeline.formats.common.numbers import are_numbers, is_number
from stabcore.tables.roles import END_PAIRS, folded

_HEADER_WORD = re.compile(
    r"(source|target|src|dst|from|to|node|vertex|start|end|head|tail|origin|destination|id|name)"
    r"(_?(node|vertex|id|name))*(_?[12ab])?|weights?|label"
)
_NUMBERED = re.compile(r"(.+?)[_.]?(\d+|[a-z])")
_FIRST_AND_SECOND = (("0", "1"), ("1", "2"), ("a", "b"))
_SHORTEST_STEM = 3
_TOO_LONG_FOR_CHANCE = 5


def starts_with_names(first: Cells, below: Sequence[Cells], width: int) -> bool:
    is_ragged_edge = len(first) != width and is_number(first[-1])
    if any(map(is_number, first[:3])) or is_ragged_edge or not below:
        return False
    return (
        _has_word_over_numbers(first, below)
        or _has_usual_ends(first)
        or _has_blank_over_row_numbers(first, below)
        or (sounds_like_ends(first) and not is_like_the_vertices(first, below))
    )


def _has_word_over_numbers(first: Cells, below: Sequence[Cells]) -> bool:
    """Weights may be mistyped. A column of ends counts only if it holds nothing but numbers."""
    for at, cell in enumerate(first):
        column = [cells[at] for cells in below if at < len(cells)]
        if is_word(cell) and are_numbers(column) and (at >= 2 or all(map(is_number, column))):
            return True
    return False


def _has_blank_over_row_numbers(first: Cells, below: Sequence[Cells]) -> bool:
    return first[0] == "" and are_words(first) and all(cells[0].isdigit() for cells in below)


def _has_usual_ends(first: Cells) -> bool:
    return any(set(pair) <= set(map(folded, first)) for pair in END_PAIRS[:2])


def sounds_like_ends(first: Cells) -> bool:
    """As `origin,destination` and `Person1,Person2` do."""
    words = [folded(cell) for cell in first[:2]]
    return len(words) == 2 and (all(map(is_header_word, words)) or _is_numbered_pair(*words))


def is_header_word(cell: str) -> bool:
    return _HEADER_WORD.fullmatch(folded(cell)) is not None


def _is_numbered_pair(first: str, second: str) -> bool:
    has_one_stem = first[:-1] == second[:-1] and len(first) > _SHORTEST_STEM
    return has_one_stem and (first[-1], second[-1]) in _FIRST_AND_SECOND


def is_like_the_vertices(first: Cells, below: Sequence[Cells]) -> bool:
    """Whether an end of the first row comes again, or differs from another only by its number."""
    names = {folded(cell) for cell in first[:2]}
    others = {folded(cell) for cells in below for cell in cells[:2]}
    # A last letter counts as a number only in a pair such as teamA and teamB.
    numbered = names if len(_stems(names)) == 1 else {n for n in names if n[-1:].isdigit()}
    return bool(names & others or _stems(numbered) & _stems(others))


def _stems(names: set[str]) -> set[str]:
    """A single letter has the empty stem."""
    matches = (_NUMBERED.fullmatch(name) for name in names if not is_number(name))
    letters = {"" for name in names if len(name) == 1 and name.isalpha()}
    return letters | {match[1] for match in matches if match}


def is_pandas_numbering(first: Cells) -> bool:
    """pandas heads columns without names 0, 1, 2..., and its index with nothing."""
    numbers = first[1:] if first[0] == "" else first
    return len(numbers) >= 2 and counts_from(0, numbers)


def is_surely_pandas_header(first: Cells, below: Sequence[Cells]) -> bool:
    """`0,1,2` is also an edge of weight 2, but hardly among vertices that are all words."""
    if not below or not is_pandas_numbering(first):
        return False
    ends = [cell for cells in below for cell in cells[:2]]
    return first[0] == "" or len(first) >= _TOO_LONG_FOR_CHANCE or are_words(ends)


def names_all_but_row_numbers(first: Cells, below: Sequence[Cells]) -> bool:
    """Between spaces, R and pandas give row numbers no heading. A title could be as long."""
    if not below or any(len(cells) != len(first) + 1 for cells in below):
        return False
    is_numbered = is_numbering([cells[0] for cells in below])
    are_names = first[0] in ("V1", "X1") or sounds_like_ends(first) or len(first) > 2
    return is_numbered and are_words(first) and are_names
