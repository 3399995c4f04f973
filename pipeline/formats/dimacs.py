"""DIMACS graphs, streamed: `p edge` with `e` lines, and `p sp` or `p asn` with `a` lines."""

import re
from collections.abc import Iterator

import pyarrow as pa

from pipeline.formats.common.graph import Edge, natural, weighted_tables
from pipeline.formats.common.text import TextFile
from stabcore.tables.roles import UNIT_WEIGHTS, name_by_file

# Any problem's name will do where the edges that follow bear it out.
PATTERN = re.compile(
    r"(?:\s|c\b.*+|[#%].*+)*+p[ \t]+(?:"
    r"(?:edges?|col|sp|asn|mat|max|min|tw|td|ds)[ \t]+\d+[ \t]+\d"
    r"|[a-z]+[ \t]+\d+[ \t]+\d+(?:\s|[cndvx]\b.*+)++(?:[ea](?:[ \t]+\d+){2,3}\s+){3})",
    re.IGNORECASE,
)

_IGNORED = ("c", "n", "#", "%")
_GEOMETRY = ("d", "v", "x")  # the metric, the points and the parameters that made the graph


def read(file: TextFile) -> Iterator[pa.Table]:
    return weighted_tables(file.source, name_by_file(file.source), _edges(file))


def _edges(file: TextFile) -> Iterator[Edge]:
    rows = ((n, line.split()) for n, line in file.lines() if line[0].lower() not in _IGNORED)
    lines = (row for row in rows if row[1][0].lower() not in _GEOMETRY)
    number, words = next(lines, (1, []))
    vertices, declared = map(natural, words[2:4]) if len(words) >= 4 else (None, None)
    if vertices is None or declared is None or words[0].lower() != "p":
        raise file.error(number, "DIMACS starts with a line such as 'p edge 5 7'.")
    count, width, directions = 0, None, set()
    for count, (number, words) in enumerate(lines, 1):  # noqa: B007
        cells = words[1:] if words[0].lower() in ("e", "a") else words
        width = width or len(cells)
        if len(cells) != width or width not in (2, 3):
            raise file.error(number, "each edge must have two ends, and all or none one weight.")
        ends = [natural(cell) for cell in cells[:2]]
        if any(end is None or end > vertices for end in ends):
            raise file.error(number, f"an end is not a vertex number up to {vertices:,}.")
        directions.add(int(cells[0]) < int(cells[1]))
        yield str(ends[0]), str(ends[1]), cells[2] if width == 3 else "1"
    # Published files may list each edge in both directions and count it once, or the reverse.
    if count and declared == 2 * count:
        # Half of a file that has both directions would have this count too.
        tell = file.source.notice if len(directions) == 1 else file.source.warn
        tell("its p line counts twice as many edges as it lists; if it is whole, mend that line")
    elif count not in (declared, 2 * declared):
        raise file.source.error(
            f"it declares {declared:,} edges but has {count:,}. If it is whole, mend its p line."
        )
    if width == 2 and not file.source.options.unweighted:
        file.source.notice(UNIT_WEIGHTS)
