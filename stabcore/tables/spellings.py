"""Ids of text that may be spellings of one name, as `Zoë` and `ZOË`, or `7` and `7.0`."""

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stabcore.buffers import Array, arrow, contiguous, flags, numbers, texts
from stabcore.tables.arrays import run_starts
from stabcore.tables.edges import ENDS
from stabcore.tables.reading import shown

# Gives equal text for the ids that are one.
Key: TypeAlias = Callable[[pa.Array], pa.Array]

# As pandas writes a whole float, and as R and NumPy do.
_WHOLE_FLOAT = r"-?(0|[1-9][0-9]{0,18})\.0+|-?[0-9](\.[0-9]{1,30})?[eE]\+[01][0-9]"
_NEEDS_MORE_THAN_LOWER_CASE = rf"[^ -~]|^ | $|  |\.$|^({_WHOLE_FLOAT})$"
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))


def plain_number(name: str) -> str:
    if not re.fullmatch(_WHOLE_FLOAT, name) or Decimal(name) != int(Decimal(name)):
        return name
    return str(int(Decimal(name)))


def folded_id(name: str) -> str:
    """Without regard to case, Unicode form, width, the kind of space or a final period."""
    letters = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold())
    words = " ".join(letters.translate(_INVISIBLE).split())
    return plain_number(words.removesuffix(".") or words)


def plain_numbers(names: pa.Array) -> pa.Array:
    return _with_some_replaced(names, f"^({_WHOLE_FLOAT})$", lru_cache(plain_number))


def folded_ids(names: pa.Array) -> pa.Array:
    return _with_some_replaced(pc.ascii_lower(names), _NEEDS_MORE_THAN_LOWER_CASE, folded_id)


def _with_some_replaced(names: pa.Array, pattern: str, change: Callable[[str], str]) -> pa.Array:
    """Python sees only the names that match."""
    is_chosen = flags(pc.match_substring_regex(names, pattern))
    if not is_chosen.any():
        return names
    changed = texts(map(change, names.filter(arrow(is_chosen)).to_pylist()))
    return pc.replace_with_mask(names, arrow(is_chosen), changed)


def has_lookalikes(distinct_names: pa.Array, key: Key) -> bool:
    keys = key(distinct_names)
    return not keys.equals(distinct_names) and len(pc.unique(keys)) < len(keys)


def commonest_spellings(names: pa.Array, group: Array, key: Key) -> pa.Array:
    """For each name, the commonest in its group of those with its key; of several, the least."""
    encoded = pc.dictionary_encode(names, null_encoding="encode")
    words = encoded.dictionary
    keys = pc.dictionary_encode(key(words), null_encoding="encode").indices
    # A use is one word in one group, and a family is the uses that are one id.
    codes = group.astype(np.int64) * len(words) + numbers(encoded.indices)
    uses, use_of_name, counts = np.unique(codes, return_inverse=True, return_counts=True)
    use_group, word = np.divmod(uses, len(words))
    family = use_group * len(words) + numbers(keys)[word]
    best_first = np.lexsort((numbers(pc.rank(words))[word], -counts, family))
    leader = best_first[np.searchsorted(family[best_first], family)]
    return words.take(arrow(word[leader][use_of_name]))


def stand_beside_integers(names: pa.Array, group: Array) -> Array:
    """Which names are floats such as 7.0, in a group that also has their integer."""
    both = pa.concat_arrays([names, plain_numbers(names)])
    encoded = pc.dictionary_encode(both, null_encoding="encode")
    codes = numbers(encoded.indices).reshape(2, -1)
    as_spelled, as_plain = codes + group.astype(np.int64) * len(encoded.dictionary)
    is_doubled: Array = (as_spelled != as_plain) & np.isin(as_plain, as_spelled)
    return is_doubled


def first_difference(before: pa.Array, after: pa.Array) -> tuple[str, str] | None:
    differing = np.flatnonzero(flags(pc.not_equal(before, after)))
    return (before[differing[0]].as_py(), after[differing[0]].as_py()) if len(differing) else None


def remark_on(things: str, pair: tuple[str, str], fold: bool | None) -> str:
    """A notice that two ids were merged, or else a warning that they were not."""
    # With escapes, where the two might be drawn the same.
    is_plain = all(map(str.isascii, pair))
    first, second = (shown(name) if is_plain else ascii(name[:60]) for name in pair)
    ids = f"the {things} {first} and {second}"
    if fold:
        return f"--fold-ids merged {ids}, and any others that differ as little"
    return (
        f"{ids} look alike, but were kept apart. "
        "Give --fold-ids to merge such ids, or --no-fold-ids if they differ."
    )


def ends_of(edges: pa.Table) -> pa.Array:
    """The sources, and then the targets."""
    return pa.concat_arrays([contiguous(edges[role]) for role in ENDS])


def with_ends(edges: pa.Table, ends: pa.Array) -> pa.Table:
    for role, names in zip(ENDS, (ends[: len(edges)], ends[len(edges) :]), strict=True):
        edges = edges.set_column(edges.column_names.index(role), role, names)
    return edges


def with_one_spelling(edges: pa.Table, fold: bool | None, merges_floats: bool) -> pa.Table:
    """Whole graphs whose ends are text, with one spelling for each vertex."""
    edges = with_plain_numbers(edges) if merges_floats else edges
    return with_folded_ends(edges) if fold else edges


def with_plain_numbers(edges: pa.Table) -> pa.Table:
    """In each graph that has both 7 and 7.0, every such float becomes its integer.

    The table holds whole graphs, and its ends are text.
    """
    ends, graph = ends_of(edges), _graph_of_each_end(edges)
    is_doubled = stand_beside_integers(ends, graph)
    if not is_doubled.any():
        return edges
    is_affected = np.isin(graph, graph[is_doubled])
    return with_ends(edges, pc.if_else(arrow(is_affected), plain_numbers(ends), ends))


def with_folded_ends(edges: pa.Table) -> pa.Table:
    """In each graph, ends that are equal once folded take their commonest spelling."""
    ends = commonest_spellings(ends_of(edges), _graph_of_each_end(edges), folded_ids)
    return with_ends(edges, ends)


def _graph_of_each_end(edges: pa.Table) -> Array:
    starts = run_starts(contiguous(edges["graph_id"]))
    return np.tile(np.repeat(np.arange(len(starts)), np.diff(starts, append=len(edges))), 2)
