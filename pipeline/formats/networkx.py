"""NetworkX's default edge list, whose lines are as `a b {'weight': 3}`. Nothing is evaluated."""

import re
from collections.abc import Iterator

import pyarrow as pa

from pipeline.formats.common.graph import ParsedGraph, attributed_table
from pipeline.formats.common.text import TextFile
from pipeline.formats.common.tuples import with_tabs_between
from stabcore.tables.roles import name_by_file

PATTERN = re.compile(r"(?:\s|#.*+)*+[^{\n]*+(?<=[ \t,;])\{('.*)?\}[ \t]*\n")

_STRING = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_NESTED = r"\[[^\]]*+\]|\{[^}]*+\}|[\w.]*+\([^)]*+\)"
_ATTRIBUTE = re.compile(rf"({_STRING}): ({_STRING}|{_NESTED}|[^,]++)")
_WRAPPED = re.compile(r"(?:np\.\w+|Decimal)\((.*)\)")


def read(file: TextFile) -> Iterator[pa.Table]:
    graph = ParsedGraph()
    for number, line in file.lines():
        if line.startswith("#") and not line.endswith("}"):
            continue
        start, _, rest = line.partition("{")
        ends = start[:-1].split(start[-1]) if start else []
        if len(ends) > 2:
            ends = with_tabs_between(start[:-1], start[-1]).split("\t")
        if len(ends) != 2 or not rest.endswith("}"):
            raise file.error(number, "expected two names and then the attributes in braces.")
        attributes = {_bare(key): _bare(value) for key, value in _ATTRIBUTE.findall(rest[:-1])}
        graph.add_edge(ends[0], ends[1], attributes)
    file.source.is_table = True
    options = file.source.options
    file.source.lacks_graph_column = not (options.graph_per_file or options.single_graph)
    yield attributed_table(file.source, name_by_file(file.source), graph)


def _bare(value: str) -> str:
    return _WRAPPED.sub(r"\1", value).strip("'\"")
