"""GEXF, Gephi's format. All times of a dynamic graph are taken together."""

import re
from collections.abc import Iterator

import pyarrow as pa

from pipeline.formats.common.graph import ParsedGraph, add_value, attributed_tables
from pipeline.formats.common.names import name_vertices
from pipeline.formats.common.text import TextFile
from pipeline.formats.common.xml import Element, XmlReader
from stabcore.tables.reading import shown
from stabcore.tables.roles import folded

PATTERN = re.compile(r"(?:\s|<!--.*?-->|<[?!][^>]*+>)*+<(?:\w+:)?gexf\b", re.DOTALL)


def read(file: TextFile) -> Iterator[pa.Table]:
    reader = _GexfReader(file)
    reader.parse()
    return attributed_tables(file.source, reader.graphs)


class _GexfReader(XmlReader):
    def __init__(self, file: TextFile) -> None:
        super().__init__(file)
        self.graphs: list[ParsedGraph] = []
        # For nodes and for edges: an attribute's id -> its title, and its title -> its default.
        self._titles: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}

    def opened(self, element: Element) -> None:
        if not self.above and element.tag != "gexf":
            raise self.error(f"this XML is {shown(element.tag)}, not GEXF.")
        if element.tag == "graph":
            self.graphs.append(ParsedGraph(element.attributes.get("name", "")))
        elif element.tag in ("node", "edge") and not self.graphs:
            raise self.error(f"<{element.tag}> lies outside a graph.")

    def closed(self, element: Element) -> None:
        tag = element.tag
        if tag == "default":
            self.above[-1].values[tag] = self.text
        elif tag == "attribute":
            self._declare(element, self.above[-1].attributes.get("class", "node").lower())
        elif tag == "attvalue":
            self._add_value(element)
        elif tag == "node":
            self.graphs[-1].nodes[self.required(element, "id")] = self._values(element, "label")
        elif tag == "edge":
            source, target = self.required(element, "source"), self.required(element, "target")
            self.graphs[-1].add_edge(source, target, self._values(element, "weight"))
        elif tag == "graph":
            _fill_weights(self.graphs[-1])
            name_vertices(self.file.source, self.graphs[-1], offered=("label",))

    def _declare(self, attribute: Element, kind: str) -> None:
        key = self.required(attribute, "id")
        title = attribute.attributes.get("title", key)
        if kind in self._titles:
            # Gephi declares a weight that changes over time as Weight.
            title = self._titles[kind][key] = "weight" if folded(title) == "weight" else title
            if "default" in attribute.values:
                self._defaults[kind][title] = attribute.values["default"]

    def _add_value(self, value: Element) -> None:
        owner = next((e for e in reversed(self.above) if e.tag in self._titles), None)
        if owner is not None:
            key = value.attributes.get("for") or self.required(value, "id")  # id in version 1.0
            title = self._titles[owner.tag].get(key, key)
            add_value(owner.values, title, self.required(value, "value"))

    def _values(self, element: Element, built_in: str) -> dict[str, str]:
        inline = {built_in: element.attributes[built_in]} if built_in in element.attributes else {}
        return self._defaults[element.tag] | inline | element.values


def _fill_weights(graph: ParsedGraph) -> None:
    """The format's default weight is 1, and Gephi leaves that out."""
    if weights := graph.attributes.get("weight"):
        for edge in range(len(graph.sources)):
            weights.setdefault(edge, "1")
