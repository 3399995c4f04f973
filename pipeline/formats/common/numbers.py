"""Weights as people write them, turned into plain decimals with every digit kept."""

import re
from collections.abc import Callable, Iterable, Iterator

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.sources.source import Source, shown
from stabcore.graphs.buffers import contiguous

_OTHER_MARK = {".": ",", ",": "."}
_SPACER = "[ \u00a0\u202f\u2009'’]"
_SPACED = rf"^[+-]?[1-9]\d{{0,2}}({_SPACER}\d{{3}})+([.,]\d*)?$"
_EITHER_WAY = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
_NUMBER = re.compile(rf"[+\-−]?[.,]?\d(?:[\d.,]|{_SPACER}(?=\d{{3}}\b))*+([eE][+-]?\d+)?", re.ASCII)
_MISSING = re.compile(r"|na|n/a|#n/a|[+-]?nan|null|none|\\n|[+-]?inf(inity)?|[-?.]", re.IGNORECASE)


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_zero(cell: str) -> bool:
    return re.fullmatch(r"[+-]?(0+[.,]?|[.,]0)0*([eE][+-]?\d+)?", cell) is not None


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def are_numbers(cells: Iterable[str]) -> bool:
    """Whether a column could be one of weights, though some be missing or mistyped."""
    verdicts = [is_number(cell) for cell in cells if not is_missing(cell)]
    return any(verdicts) and 2 * sum(verdicts) >= len(verdicts)


def with_plain_weights(
    source: Source, read: Callable[[], Iterator[pa.Table]]
) -> Iterator[pa.Table]:
    """The tables of `read()`. The file as a whole settles the decimal mark, so it is read ahead
    where an early weight such as 1,234 depends on a later one."""
    mark = source.options.decimal
    for edges in read():
        if not _has_text_weights(edges):
            yield edges
            continue
        weights = _unspaced(edges)
        if source.options.decimal is None:
            mark = _settled_mark(source, weights, mark) or _mark_from_ahead(source, weights, read)
        if mark is not None:
            weights = _plain(weights, mark)
        yield edges.set_column(edges.column_names.index("weight"), "weight", weights)


def _has_text_weights(edges: pa.Table) -> bool:
    return "weight" in edges.column_names and edges["weight"].type == pa.string()


def _first(weights: pa.Array, pattern: str) -> str | None:
    found = weights.filter(pc.match_substring_regex(weights, pattern))
    return found[0].as_py() if len(found) else None


def _holds(weights: pa.Array, characters: str) -> bool:
    """False only if no weight has any of these characters. Far quicker than a pattern."""
    data = bytes(weights.buffers()[2] or b"")
    return any(character.encode() in data for character in characters)


def _unspaced(edges: pa.Table) -> pa.Array:
    weights = contiguous(edges["weight"])
    if not _holds(weights, "−" + _SPACER):
        return weights
    weights = pc.replace_substring(weights, "−", "-")
    joined = pc.replace_substring_regex(weights, _SPACER, "")
    return pc.if_else(pc.match_substring_regex(weights, _SPACED), joined, weights)


def _are_readable(weights: pa.Array, mark: str) -> pa.Array:
    whole = rf"(\d*|[1-9]\d{{0,2}}([{_OTHER_MARK[mark]}]\d{{3}})+)"
    return pc.match_substring_regex(weights, rf"^[+-]?{whole}([{mark}]\d*)?([eE][+-]?\d+)?$")


def _settled_mark(source: Source, weights: pa.Array, known: str | None) -> str | None:
    """The mark that some weight so far can be read with and not without."""
    if not _holds(weights, ".,") or (known == "." and not _holds(weights, ",")):
        return known
    readable = {mark: _are_readable(weights, mark) for mark in _OTHER_MARK}
    for mark, other in _OTHER_MARK.items():
        witness = _first(weights.filter(pc.and_not(readable[mark], readable[other])), r"\d")
        if witness is not None and known == other:
            raise source.error(
                f"its weights mix decimal points and commas, as {shown(witness)} shows. "
                "Say which is meant with --decimal . or --decimal ,"
            )
        known = known if witness is None else mark
    return known


def _mark_from_ahead(
    source: Source, weights: pa.Array, read: Callable[[], Iterator[pa.Table]]
) -> str | None:
    if not _holds(weights, ".,") or _first(weights, _EITHER_WAY) is None:
        return None
    doubtful = None
    for edges in read():
        if _has_text_weights(edges):
            ahead = _unspaced(edges)
            if mark := _settled_mark(source, ahead, None):
                return mark
            marks = "[.,]" if source.points_may_group else ","
            doubtful = doubtful or _first(ahead, _EITHER_WAY.replace("[.,]", marks))
    if doubtful is not None:
        raise source.error(
            f"the weight {shown(doubtful)} may be a fraction or a number of thousands. "
            "Say which mark starts the decimals with --decimal . or --decimal ,"
        )
    return "."


def _plain(weights: pa.Array, mark: str) -> pa.Array:
    if mark == "." and not _holds(weights, ","):
        return weights
    plain = pc.replace_substring(pc.replace_substring(weights, _OTHER_MARK[mark], ""), mark, ".")
    # 0.5 under a decimal comma is unreadable, and must not look readable to the solver.
    refused = pc.binary_join_element_wise(weights, f"(decimal mark {mark!r})", " ")
    return pc.if_else(_are_readable(weights, mark), plain, refused)
