"""Graph and vertex ids: one type for the whole run, and a hash that every process agrees on."""

from collections.abc import Collection
from enum import Enum
from typing import TypeAlias

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from stabcore.buffers import arrow, characters, contiguous
from stabcore.tables.arrays import text_scalar, to_integers
from stabcore.tables.uuids import UUID, uuid_text

Hashes = npt.NDArray[np.uint64]

_INTEGER = "(0|-?[1-9][0-9]{0,18})"
_FEW_IDS = 1 << 10
_HASH_BLOCK = 1 << 15


class Spelling(Enum):
    """What ids that came without a type, from text or a folder's name, look like."""

    INTEGERS = "7"
    WHOLE_FLOATS = "7.0"
    NAMES = "x"


Kind: TypeAlias = pa.DataType | Spelling


def unwrapped_type(type_: pa.DataType) -> pa.DataType:
    """The same values without a dictionary, an extension or a large or view layout.

    UUIDs become text.
    """
    if type_ == UUID:
        return pa.string()
    if pa.types.is_dictionary(type_):
        return unwrapped_type(type_.value_type)
    if isinstance(type_, pa.BaseExtensionType):
        return unwrapped_type(type_.storage_type)
    if type_ in (pa.large_string(), pa.string_view()):
        return pa.string()
    if type_ in (pa.large_binary(), pa.binary_view()) or pa.types.is_fixed_size_binary(type_):
        return pa.binary()
    return type_


def unwrapped(values: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(values.type):
        return unwrapped(values.dictionary).take(values.indices)
    if values.type == UUID:
        return uuid_text(values)
    type_ = unwrapped_type(values.type)
    return values if values.type == type_ else values.cast(type_)


def unwrapped_but_uuids(values: pa.Array) -> pa.Array:
    """For rows that are staged. Only the whole run says whether its UUIDs are text or bytes."""
    return values if values.type == UUID else unwrapped(values)


def kind_of(ids: pa.Array, typed: bool) -> Kind:
    """What these ids ask of the run's type. Nulls ask nothing."""
    if ids.null_count == len(ids):
        return pa.null()
    if typed or pa.types.is_integer(ids.type):
        return UUID if ids.type == UUID else unwrapped_type(ids.type)
    if are_integers(ids):
        return Spelling.INTEGERS
    if _all_match(ids, r".*\.0") and are_integers(_without_point(ids)):
        return Spelling.WHOLE_FLOATS
    return Spelling.NAMES


def _all_match(ids: pa.Array, pattern: str) -> bool:
    """Names fail at once, on the first few."""
    samples = (ids[:16], ids)
    matches = (pc.match_substring_regex(some, f"^{pattern}$") for some in samples)
    return all(pc.all(found, min_count=0).as_py() for found in matches)


def are_integers(ids: pa.Array) -> bool:
    """Whether each survives the trip to int64 and back, as 1 does and 01 does not."""
    return as_integers(ids) is not None


def as_integers(text: pa.Array) -> pa.Array | None:
    """As int64, if that loses nothing of how they are spelled."""
    if not _all_match(text[:16], _INTEGER):
        return None
    try:
        integers = text.cast(pa.int64())
    except pa.ArrowInvalid:
        return None
    if len(text) < _FEW_IDS:
        return integers if integers.cast(pa.string()).equals(text) else None
    # Only what starts with a sign or a zero can be spelled in more than one way.
    start, data = characters(unwrapped(text))
    longer = np.flatnonzero(np.diff(start) > 1)
    doubtful = arrow(longer[data[start[longer]] <= ord("0")])
    is_lossless = integers.take(doubtful).cast(pa.string()).equals(text.take(doubtful))
    return integers if is_lossless else None


def _without_point(ids: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(ids, r"\.0$", "")


def common_type(kinds: Collection[Kind]) -> pa.DataType:
    """The narrowest type that keeps all these ids apart, and equal ones together."""
    kinds = {pa.string() if kind == UUID else kind for kind in kinds} - {pa.null()}
    # 7.0 beside 7 is what pandas makes of an integer column with a gap.
    floats = pa.string() if kinds == {Spelling.WHOLE_FLOATS} else pa.int64()
    spelled = {Spelling.INTEGERS: pa.int64(), Spelling.WHOLE_FLOATS: floats}
    types = {spelled.get(k, pa.string()) if isinstance(k, Spelling) else k for k in kinds}
    if len(types) == 1:
        return types.pop()
    if all(map(pa.types.is_integer, types)) and pa.uint64() not in types:
        return pa.int64()
    return pa.binary() if pa.binary() in types else pa.string()


def as_type(ids: pa.Array, type_: pa.DataType) -> pa.Array:
    """`type_` is the `common_type` of kinds that include that of `ids`."""
    if ids.type == UUID and type_ == pa.binary():
        return ids.storage.cast(type_)
    ids = unwrapped(ids)
    if ids.type == type_:
        return ids
    if ids.null_count == len(ids):
        return pa.nulls(len(ids), type_)
    if type_ == pa.binary():
        return ids.cast(pa.string()).cast(type_)
    try:
        return ids.cast(type_)
    except pa.ArrowInvalid:
        return _without_point(ids).cast(type_)


def repeated(name: str | None, count: int) -> pa.Array:
    return pa.repeat(text_scalar(name), count)


def as_keys(ids: pa.Array) -> pa.Array:
    """Integers or bytes that are equal exactly where the ids are."""
    ids = unwrapped(ids)
    return ids if pa.types.is_integer(ids.type) else as_type(ids, pa.binary())


def stable_hash(ids: pa.Array | pa.ChunkedArray) -> Hashes:
    """64 bits an id, the same in every process and version. Ids must not be null."""
    keys = as_keys(contiguous(ids))
    if pa.types.is_integer(keys.type):
        return _mixed(to_integers(keys).view(np.uint64))
    blocks = (_hash_bytes(keys[at : at + _HASH_BLOCK]) for at in range(0, len(keys), _HASH_BLOCK))
    return np.concatenate([np.zeros(0, np.uint64), *blocks])


def _hash_bytes(keys: pa.Array) -> Hashes:
    """Tabulation: the sum, over an id's bytes, of a random word for that byte in that place."""
    _, offset_buffer, data = keys.buffers()
    offsets = np.frombuffer(offset_buffer, np.int32, len(keys) + 1, 4 * keys.offset)
    first, last = offsets[0], offsets[-1]
    values = np.frombuffer(data or b"", np.uint8)[first:last]
    places = np.arange(first, last) - np.repeat(offsets[:-1], np.diff(offsets))
    sums = np.zeros(len(values) + 1, np.uint64)
    np.cumsum(_mixed((places << 8 | values).view(np.uint64)), out=sums[1:])
    return _mixed(np.diff(sums[offsets - first]))


def _mixed(words: Hashes) -> Hashes:
    """SplitMix64's step. It is one-to-one, so integer ids never collide."""
    words = words + np.uint64(0x9E3779B97F4A7C15)
    words = (words ^ words >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ words >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return words ^ words >> np.uint64(31)
