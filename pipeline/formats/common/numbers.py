"""Weights as people write them, turned into plain decimals with every digit kept."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.sources.source import Source
from stabcore.buffers import contiguous
from stabcore.tables.reading import shown

_OTHER_MARK = {".": ",", ",": "."}
_SPACER = "[ \u00a0\u202f\u2009'’]"
_SPACED = rf"^[+-]?[1-9]\d{{0,2}}({_SPACER}\d{{3}})+([.,]\d*)?$"
_EITHER_WAY = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
_NUMBER = re.compile(rf"[+\-−]?[.,]?\d(?:[\d.,]|{_SPACER}(?=\d{{3}}\b))*+([eE][+-]?\d+)?", re.ASCII)
_HEXADECIMAL = re.compile(
    r"([+-]?)0x(?=\.?[\da-f])([\da-f]*)\.?([\da-f]*)p([+-]?\d{1,4})", re.I | re.A
)
_MISSING = re.compile(r"|na|n/a|#n/a|[+-]?nan|null|none|\\n|[+-]?inf(inity)?|[-?.]", re.IGNORECASE)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _HEXADECIMAL.fullmatch(cell))


def is_zero(cell: str) -> bool:
    return re.fullmatch(r"[+-]?(0[xX])?(0+[.,]?|[.,]0)0*([eEpP][+-]?\d+)?", cell) is not None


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
    are_groups_checked = mark is not None
    for edges in read():
        if not _has_text_weights(edges):
            yield edges
            continue
        weights = _unspaced(edges)
        if source.options.decimal is None:
            mark = _settled_mark(source, weights, mark) or _mark_from_ahead(source, weights, read)
        if mark is not None:
            if not are_groups_checked and _first_grouped(weights, mark):
                _check_groups(source, mark, read)
                are_groups_checked = True
                source.weight_marks.add(_OTHER_MARK[mark])
            source.weight_marks.add(mark)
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
    possible = filter(str.isascii, characters) if data.isascii() else characters
    return any(character.encode() in data for character in possible)


def _unspaced(edges: pa.Table) -> pa.Array:
    weights = contiguous(edges["weight"])
    if _holds(weights, "xX"):
        weights = pa.array(map(_in_decimal, weights.to_pylist()), pa.string())
    if not _holds(weights, "−" + _SPACER):
        return weights
    weights = pc.replace_substring(weights, "−", "-")
    joined = pc.replace_substring_regex(weights, _SPACER, "")
    return pc.if_else(pc.match_substring_regex(weights, _SPACED), joined, weights)


def _in_decimal(weight: str | None) -> str | None:
    """A hexadecimal float, as C's %a prints it, is the decimal that its double prints as."""
    match = _HEXADECIMAL.fullmatch(weight) if weight and len(weight) < 100 else None
    if match is None:
        return weight
    sign, whole, fraction, power = match.groups()
    exact = int(sign + whole + fraction, 16) * Fraction(2) ** (int(power) - 4 * len(fraction))
    is_double = abs(exact) <= sys.float_info.max and float(exact) == exact
    return repr(float(exact)) if is_double else weight  # which the solver names as unreadable


def _are_readable(weights: pa.Array, mark: str) -> pa.Array:
    whole = rf"(\d*|[1-9]\d{{0,2}}([{_OTHER_MARK[mark]}]\d{{3}})+)"
    return pc.match_substring_regex(weights, rf"^[+-]?{whole}([{mark}]\d*)?([eE][+-]?\d+)?$")


def _settled_mark(source: Source, weights: pa.Array, known: str | None) -> str | None:
    """The mark that some weight so far can be read with and not without."""
    if not _holds(weights, ".,"):
        return known
    if not _holds(weights, ",") and known != ",":
        is_plain = known == "." or _first(weights[:64], r"^[+-]?\d*\.(\d\d?|\d{4,})$")
        if is_plain:  # the usual case, without a look at every weight
            return "."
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
            marks = ".," if source.points_may_group else ","
            doubtful = doubtful or _first(ahead, _either_way(marks))
    if doubtful is not None:
        raise source.error(
            f"the weight {shown(doubtful)} may be a fraction or a number of thousands. "
            "Say which mark starts the decimals with --decimal . or --decimal ,"
        )
    return "."


def _first_grouped(weights: pa.Array, mark: str) -> str | None:
    """A weight that `mark` makes a number of thousands, though it could be a fraction."""
    other = _OTHER_MARK[mark]
    return _first(weights, _either_way(other)) if _holds(weights, other) else None


def _either_way(marks: str) -> str:
    return _EITHER_WAY.replace("[.,]", f"[{marks}]")


@dataclass
class _Census:
    """How many weights are of one kind, and how many digits they have before any mark."""

    count: int = 0
    digits: int = 0

    def add(self, weights: pa.Array) -> None:
        whole = pc.replace_substring_regex(weights, r"^[+-]?0*(\d*).*", r"\1")
        self.count += len(weights)
        self.digits += pc.sum(pc.binary_length(whole)).as_py() or 0

    @property
    def mean_digits(self) -> float:
        return self.digits / max(self.count, 1)


def _check_groups(source: Source, mark: str, read: Callable[[], Iterator[pa.Table]]) -> None:
    """One stray 1,5 must not make thousands of 3.875 and all its like."""
    other, example, witness = _OTHER_MARK[mark], "", ""
    grouped, plain, witnesses = _Census(), _Census(), 0
    for edges in filter(_has_text_weights, read()):
        weights = _unspaced(edges).drop_null()
        if _first(weights, rf"[{other}]\d{{3}}[.,]"):
            return  # as 1.234,5 and 1.234.567 show, this file does group its digits
        is_grouped = pc.match_substring_regex(weights, _either_way(other))
        rest = weights.filter(pc.invert(is_grouped))
        grouped.add(weights.filter(is_grouped))
        plain.add(rest)
        witnesses += pc.match_substring(rest, mark).true_count
        example = example or _first(weights, _either_way(other)) or ""
        witness = witness or _first(rest, f"[{mark}]") or ""
    # As thousands they have three digits more. That may bring them nearer to the other weights.
    if plain.mean_digits > grouped.mean_digits + 1.5:
        return
    doubt = (
        f"if {shown(witness)} is right, the weight {shown(example)} is a number of thousands. "
        f"Give --decimal {mark} if so; else correct the first, and give --decimal {other}"
    )
    is_usual_mark = mark == "." or source.points_may_group
    is_stray = witnesses < grouped.count or (witnesses == grouped.count and not is_usual_mark)
    (source.ask if is_stray else source.warn)(doubt)


def _plain(weights: pa.Array, mark: str) -> pa.Array:
    if mark == "." and not _holds(weights, ","):
        return weights
    plain = pc.replace_substring(pc.replace_substring(weights, _OTHER_MARK[mark], ""), mark, ".")
    # 0.5 under a decimal comma is unreadable, and must not look readable to the solver.
    refused = pc.binary_join_element_wise(weights, f"(decimal mark {mark!r})", " ")
    return pc.if_else(_are_readable(weights, mark), plain, refused)
