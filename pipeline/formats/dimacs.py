"""DIMACS graphs, streamed: `p edge` with `e` lines, and `p sp` or `p asn` with `a` lines."""

import re
from collections.abc import Iterator

import pyarrow as pa

from pipeline.formats.common.graph import Edge, natural, weighted_tables
from pipeline.formats.common.text import TextFile
from stabcore.tables.roles import UNIT_WEIGHTS, name_by_file

PATTERN = re.compile(
    r"(?:\s|c\b.*+|[#%].*+)*+p[ \t]+(edges?|col|sp|asn|mat|max|min|tw|td|ds)[ \t]+\d+[ \t]+\d",
    re.IGNORECASE,
)

_IGNORED = ("c", "n", "#", "%")


def read(file: TextFile) -> Iterator[pa.Table]:
    return weighted_tables(file.source, name_by_file(file.source), _edges(file))


def _edges(file: TextFile) -> Iterator[Edge]:
    lines = ((n, line.split()) for n, line in file.lines() if line[0].lower() not in _IGNORED)
    number, words = next(lines, (1, []))
    vertices, declared = map(natural, words[2:4]) if len(words) >= 4 else (None, None)
    if vertices is None or declared is None or words[0].lower() != "p":
        raise file.error(number, "DIMACS starts with a line such as 'p edge 5 7'.")
    count, width = 0, None
    for count, (number, words) in enumerate(lines, 1):  # noqa: B007
        cells = words[1:] if words[0].lower() in ("e", "a") else words
        width = width or len(cells)
        if len(cells) != width or width not in (2, 3):
            raise file.error(number, "each edge must have two ends, and all or none one weight.")
        ends = [natural(cell) for cell in cells[:2]]
        if any(end is None or end > vertices for end in ends):
            raise file.error(number, f"an end is not a vertex number up to {vertices:,}.")
        yield str(ends[0]), str(ends[1]), cells[2] if width == 3 else "1"
    # Published files that list each edge in both directions may count it once.
    if count not in (declared, 2 * declared):
        raise file.source.error(
            f"it declares {declared:,} edges but has {count:,}. If it is whole, mend its p line."
        )
    if width == 2 and not file.source.options.unweighted:
        file.source.notice(UNIT_WEIGHTS)
