"""GML. It is read here because igraph and NetworkX pass the weights through a double."""

import html
import re
from collections.abc import Iterator

import pyarrow as pa

from pipeline.formats.common.graph import ParsedGraph, add_value, attributed_tables
from pipeline.formats.common.names import name_vertices
from pipeline.formats.common.text import TextFile
from stabcore.tables.reading import shown

_GAP = r"(?:\s|#.*+)*+"
PATTERN = re.compile(
    rf'{_GAP}(?:(?!graph\b)[a-z]\w*+[ \t]++(?:"[^"]*+"|[\d.]++){_GAP}){{0,20}}graph{_GAP}\[',
    re.IGNORECASE,
)

_ITEM = re.compile(
    rf"{_GAP}(?:(?P<close>\])|(?P<end>\Z)|(?P<key>[^\W\d][\w.-]*+){_GAP}"
    r'(?:(?P<open>\[)|"(?P<text>(?:[^"\\]++|\\"(?![ \t]*[\n\]])|\\)*+)"|(?P<word>[^\s\[\]"]++)))'
)
# As NetworkX writes the numbers of NumPy 2.
_NUMPY_NUMBER = re.compile(r"^(?:np|numpy)\.(?:float|u?int)\d*\((.*)\)$", re.IGNORECASE)
_ENTITY = re.compile(r"&(?:#\d{1,7}|#x[\da-fA-F]{1,6}|\w+);")


def read(file: TextFile) -> Iterator[pa.Table]:
    graphs = []
    graph = ParsedGraph()
    for path, values in _lists(file):
        nodes = graph.nodes
        if path == ("graph", "node"):
            if "id" not in values or nodes.setdefault(values["id"], values) is not values:
                raise file.source.error(f"node number {len(nodes) + 1:,} has no id of its own.")
        elif path == ("graph", "edge"):
            if "source" not in values or "target" not in values:
                raise file.source.error(f"edge number {len(graph.sources) + 1:,} lacks an end.")
            graph.add_edge(values.pop("source"), values.pop("target"), values)
        elif path == ("graph",):
            graph.title = values.get("name", values.get("label", ""))
            if strangers := graph.undeclared_ends():
                problem = f"an edge ends at {shown(min(strangers))}, which is no node's id."
                raise file.source.error(problem)
            name_vertices(file.source, graph, ("label", "name"))
            graphs.append(graph)
            graph = ParsedGraph()
    return attributed_tables(file.source, graphs)


def _lists(file: TextFile) -> Iterator[tuple[tuple[str, ...], dict[str, str]]]:
    """Each list of the two outer levels as it closes: the keys down to it, and its plain values."""
    text = "".join(block.text for block in file.blocks())
    keys: list[str] = []
    values: list[dict[str, str]] = [{}]
    position = 0
    while (item := _ITEM.match(text, position)) and item["end"] is None:
        if item["open"]:
            keys.append(item["key"].lower())
            values.append({})
        elif item["key"]:
            value = item["word"] or _ENTITY.sub(lambda m: html.unescape(m[0]), item["text"])
            if keys == ["graph", "edge"]:
                add_value(values[-1], item["key"].lower(), _NUMPY_NUMBER.sub(r"\1", value))
            else:
                values[-1][item["key"].lower()] = value
        elif keys:
            closed = values.pop()
            if len(keys) <= 2:
                yield tuple(keys), closed
            keys.pop()
        else:
            break
        position = item.end()
    if keys or item is None or item["end"] is None:
        raise file.error(text.count("\n", 0, position) + 1, "truncated or corrupt GML.")
