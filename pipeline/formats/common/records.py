"""Split text into cells. Arrow parses each block that is plain, and Python the others."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial, reduce
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from pipeline.formats.common.text import Block, TextFile
from stabcore.buffers import arrow, characters, contiguous, texts
from stabcore.tables.arrays import text_scalar
from stabcore.totals.words import counted

SPACES = " "  # as a separator: any run of spaces and tabs
COMMENT_MARKS = ("#", "%")
_PADDING = set(" \t\v\f")
ARROW_CHARACTERS = 1 << 13  # below this, starting Arrow's reader costs more than it saves


class Record(NamedTuple):
    line: int
    cells: list[str]
    is_marked: bool  # its line starts as a comment does


class OpenQuoteError(Exception):
    """Its argument is the line."""


@dataclass(frozen=True)
class Shape:
    """The rows of a table: they start at `first_line`, and have `width` cells each."""

    separator: str
    width: int
    first_line: int
    is_comment: Callable[[Record], bool] = lambda record: True  # asked of marked records


def records(block: Block, separator: str, keeps_empty: bool = False) -> Iterator[Record]:
    """The records with their cells trimmed. One of empty cells counts only with `keeps_empty`."""
    text, line, start = block.text, block.first_line, 0
    while start < len(text):
        end = text.index("\n", start)
        content = text[start:end]
        is_marked = content.lstrip(" ").startswith(COMMENT_MARKS)
        cells = None
        if '"' in content and is_marked:  # a comment's quote need not close
            cells, _ = _quoted_cells(content, 0, separator)
        elif '"' in content:
            cells, end = _quoted_cells(text, start, separator)
            if cells is None:
                raise OpenQuoteError(line)
        cells = [cell.strip() for cell in cells or _bare_cells(content, separator)]
        if any(cells) or (keeps_empty and len(cells) > 1):
            yield Record(line, cells, is_marked)
        line += text.count("\n", start, end + 1)
        start = end + 1


def _bare_cells(line: str, separator: str) -> list[str]:
    if separator != SPACES:
        return line.split(separator)
    cells = re.split("[ \t]+", line.strip())
    comments = (at for at, cell in enumerate(cells) if at >= 2 and cell in COMMENT_MARKS)
    return cells[: next(comments, None)]


@cache
def _cell_pattern(separator: str) -> re.Pattern[str]:
    """A cell with what ends it. Quotes inside are doubled, or escaped as Spark does."""
    mark = r" \t" if separator == SPACES else re.escape(separator)
    pad = "" if separator == SPACES else " *+" if separator == "\t" else r"[ \t]*+"
    end = r"[ \t]*+(?:\n|\Z)|[ \t]++" if separator == SPACES else rf"[{mark}\n]|\Z"
    lead = pad or r"[ \t]*+"
    return re.compile(
        rf'{lead}(?:"(?P<doubled>(?:[^"]++|"")*+)"{pad}|"(?P<escaped>(?:[^"\\]++|\\.)*+)"{pad}'
        rf'|(?P<bare>(?:"[^"\n]*+"|(?!"))[^{mark}\n]*+))(?P<end>{end})'
    )


def _quoted_cells(text: str, start: int, separator: str) -> tuple[list[str] | None, int]:
    """The cells from `start` on, or None if a quote is never closed, and where the record ends."""
    cells = []
    while match := _cell_pattern(separator).match(text, start):
        if match["doubled"] is not None:
            cells.append(match["doubled"].replace('""', '"'))
        elif match["escaped"] is not None:
            cells.append(re.sub(r'\\(["\\])', r"\1", match["escaped"]))
        else:
            cells.append(match["bare"])
        start = match.end()
        if match["end"].endswith("\n") or not match["end"]:
            return cells, start - 1
    return None, start


def read_columns(file: TextFile, shape: Shape, wanted: Sequence[int]) -> Iterator[list[pa.Array]]:
    """For each block, these columns as trimmed text, with null for an empty cell."""
    for block in file.blocks():
        if (skipped := shape.first_line - block.first_line) > 0:
            text = "".join(block.text.split("\n", skipped)[skipped:])
            block = block._replace(first_line=shape.first_line, text=text)
        is_long = len(block.text) >= ARROW_CHARACTERS
        columns = _parsed_by_arrow(block.text, shape, wanted) if is_long else None
        if columns is None:
            rows = list(_fitted_rows(file, block, shape, max(wanted) + 1))
            # Arrow's conversion is the faster, but imports pandas, which a small file cannot repay.
            as_column = partial(pa.array, type=pa.string()) if is_long else texts
            columns = [as_column([row[at] or None for row in rows]) for at in wanted]
        if len(columns[0]):
            yield columns


def _fitted_rows(file: TextFile, block: Block, shape: Shape, needed: int) -> Iterator[list[str]]:
    """A row may leave out cells at its end that are not needed, unless the file stops there."""
    cut_line = block.first_line + block.text.count("\n") - 1 if block.is_cut_off else None
    try:
        for record in records(block, shape.separator):
            if record.is_marked and shape.is_comment(record):
                continue
            line, cells, _ = record
            may_be_short = shape.separator != SPACES and line != cut_line
            if len(cells) < (needed if may_be_short else shape.width) or any(cells[shape.width :]):
                raise file.error(
                    line,
                    f"{counted(len(cells), 'cell')} where the table has {shape.width}. "
                    "If the file is whole, quote cells that hold the separator, start notes with "
                    "#, or give --separator.",
                )
            yield cells
    except OpenQuoteError as error:
        raise file.error(error.args[0], "a quote is never closed.") from None


def _parsed_by_arrow(text: str, shape: Shape, wanted: Sequence[int]) -> list[pa.Array] | None:
    """None unless the text is so plain that Arrow and `records` must agree on it."""
    if shape.separator == SPACES:
        if any(mark in text for mark in ('"', *COMMENT_MARKS)):
            return None
        text = _single_spaced(text)
    elif _has_marked_line(text) or not _has_plain_quotes(text, shape.separator):
        return None
    names = [str(at) for at in range(shape.width)]
    kept = [names[at] for at in wanted]
    data = pa.py_buffer(text.encode())
    try:
        table = csv.read_csv(
            data,
            csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names),
            csv.ParseOptions(delimiter=shape.separator),
            csv.ConvertOptions(column_types=dict.fromkeys(kept, pa.string()), include_columns=kept),
        )
    except pa.ArrowInvalid:
        return None
    columns = [contiguous(column) for column in table.columns]
    padding = _PADDING if '"' in text else _PADDING - {shape.separator}
    if not text.isascii() or any(space in text for space in padding):
        columns = [pc.utf8_trim_whitespace(column) for column in columns]
    are_empty = [arrow(np.diff(characters(column)[0]) == 0) for column in columns]
    if reduce(pc.and_, are_empty).true_count:  # perhaps a blank row
        return None
    return [
        pc.if_else(is_empty, None, column) if is_empty.true_count else column
        for column, is_empty in zip(columns, are_empty, strict=True)
    ]


def _single_spaced(text: str) -> str:
    text = text.replace("\t", " ")
    while "  " in text:
        text = text.replace("  ", " ")
    return text.replace("\n ", "\n").replace(" \n", "\n").lstrip(" ")


def _has_marked_line(text: str) -> bool:
    return any(mark in text for mark in COMMENT_MARKS) and bool(re.search("\n *[#%]", "\n" + text))


def _has_plain_quotes(text: str, separator: str) -> bool:
    if '"' not in text:
        return True
    mark = rf"\x{ord(separator):02x}"
    pattern = rf'^(?:(?:"(?:[^"\n]|"")*"|[^"{mark}\n]*)[{mark}\n])*$'
    return bool(pc.match_substring_regex(text_scalar(text), pattern).as_py())
