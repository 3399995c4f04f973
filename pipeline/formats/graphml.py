"""GraphML, on expat. igraph refuses real files, and both it and NetworkX round the weights."""

import re
from collections.abc import Iterator
from xml.parsers import expat

import pyarrow as pa

from pipeline.formats.common.graph import ParsedGraph, are_names, attributed_tables
from pipeline.formats.common.text import TextFile
from pipeline.sources.source import InputError, shown

PATTERN = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|graphml)")


def read(file: TextFile) -> Iterator[pa.Table]:
    return attributed_tables(file.source, _Reader(file).graphs())


class _Reader:
    """A graph nested in a node belongs to the outermost graph."""

    def __init__(self, file: TextFile) -> None:
        self._file = file
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._characters
        self._parser.EntityDeclHandler = self._parser.SkippedEntityHandler = self._entity
        # For each open element: its tag, its attributes, and the values of its <data> children.
        self._open: list[tuple[str, dict[str, str], dict[str, str]]] = []
        self._text: list[str] = []
        self._key_names: dict[str, str] = {}
        self._edge_defaults: dict[str, str] = {}
        self._node_names: dict[str, str | None] = {}
        self._graphs: list[ParsedGraph] = []

    def graphs(self) -> list[ParsedGraph]:
        try:
            for number, block in enumerate(self._file.blocks()):
                self._parser.Parse(block.text if number else block.text.lstrip())
            self._parser.Parse("", True)
        except expat.ExpatError as error:
            problem = f"truncated or corrupt XML ({expat.ErrorString(error.code)})."
            raise self._file.error(error.lineno, problem) from None
        return self._graphs

    def _error(self, problem: str) -> InputError:
        return self._file.error(self._parser.CurrentLineNumber, problem)

    def _entity(self, *_: object) -> None:
        raise self._error("XML entities are not expanded. Save the file without them.")

    def _required(self, tag: str, attributes: dict[str, str], name: str) -> str:
        if name not in attributes:
            raise self._error(f"<{tag}> has no {name}.")
        return attributes[name]

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        parent = self._open[-1][0] if self._open else None
        if parent is None and tag != "graphml":
            raise self._error(f"this XML is {shown(tag)}, not GraphML.")
        if parent in ("data", "default", ""):
            tag = ""  # another program's own markup, such as yEd's
        elif tag == "hyperedge":
            raise self._error("hyperedges cannot be read.")
        elif tag == "key":
            key = self._required(tag, attributes, "id")
            self._key_names[key] = attributes.get("attr.name", key)
        elif tag == "graph" and parent == "graphml":
            self._graphs.append(ParsedGraph(attributes.get("id", "")))
        elif tag in ("node", "edge") and (parent != "graph" or not self._graphs):
            raise self._error(f"<{tag}> lies outside a graph.")
        self._text.clear()
        self._open.append((tag, attributes, {}))

    def _characters(self, text: str) -> None:
        self._text.append(text)

    def _end(self, _: str) -> None:
        tag, attributes, data = self._open.pop()
        if tag == "data":
            key = self._required(tag, attributes, "key")
            self._open[-1][2][self._key_names.get(key, key)] = "".join(self._text)
        elif tag == "default":
            parent, declared, _data = self._open[-1]
            if parent == "key" and declared.get("for", "all") in ("edge", "all"):
                self._edge_defaults[self._key_names[declared["id"]]] = "".join(self._text)
        elif tag == "node":
            self._node_names[self._required(tag, attributes, "id")] = data.get("name")
        elif tag == "edge":
            source, target = (self._required(tag, attributes, end) for end in ("source", "target"))
            inline = {"weight": attributes["weight"]} if "weight" in attributes else {}
            self._graphs[-1].add_edge(source, target, self._edge_defaults | inline | data)
        elif tag == "graph" and len(self._open) == 1:
            self._use_names(self._graphs[-1])

    def _use_names(self, graph: ParsedGraph) -> None:
        """igraph numbers the nodes n0, n1... and keeps their names in an attribute."""
        nodes, self._node_names = self._node_names, {}
        names = {node: name for node, name in nodes.items() if name is not None}
        is_numbered = all(node == f"n{at}" for at, node in enumerate(nodes))
        are_declared = nodes.keys() >= {*graph.sources, *graph.targets}
        if (
            is_numbered
            and are_declared
            and are_names(self._file.source, names.values(), len(nodes))
        ):
            graph.rename(names)
