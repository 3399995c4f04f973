"""GraphML. igraph refuses real files, and both it and NetworkX round the weights."""

import re
from collections.abc import Iterator

import pyarrow as pa

from pipeline.formats.common.graph import ParsedGraph, attributed_tables
from pipeline.formats.common.names import name_vertices
from pipeline.formats.common.text import TextFile
from pipeline.formats.common.xml import Element, XmlReader
from stabcore.tables.reading import shown

PATTERN = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|graphml)")

_FOREIGN = ""  # stands for any tag of another program's own markup, such as yEd's


def read(file: TextFile) -> Iterator[pa.Table]:
    reader = _GraphmlReader(file)
    reader.parse()
    return attributed_tables(file.source, reader.graphs)


class _GraphmlReader(XmlReader):
    """A graph nested in a node belongs to the outermost graph."""

    def __init__(self, file: TextFile) -> None:
        super().__init__(file)
        self.graphs: list[ParsedGraph] = []
        self._key_names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}

    def opened(self, element: Element) -> None:
        tag, parent = element.tag, self.above[-1].tag if self.above else None
        if parent is None and tag != "graphml":
            raise self.error(f"this XML is {shown(tag)}, not GraphML or GEXF.")
        if parent in ("data", "default", _FOREIGN):
            element.tag = _FOREIGN
        elif tag == "hyperedge":
            raise self.error("hyperedges cannot be read.")
        elif tag == "key":
            key = self.required(element, "id")
            self._key_names[key] = element.attributes.get("attr.name", key)
        elif tag == "graph" and parent == "graphml":
            self.graphs.append(ParsedGraph(element.attributes.get("id", "")))
        elif tag in ("node", "edge") and (parent != "graph" or not self.graphs):
            raise self.error(f"<{tag}> lies outside a graph.")

    def closed(self, element: Element) -> None:
        tag, attributes = element.tag, element.attributes
        if tag == "data":
            key = self.required(element, "key")
            self.above[-1].values[self._key_names.get(key, key)] = self.text
        elif tag == "default" and self.above[-1].tag == "key":
            declared = self.above[-1].attributes
            for kind, defaults in self._defaults.items():
                if declared.get("for", "all") in (kind, "all"):
                    defaults[self._key_names[declared["id"]]] = self.text
        elif tag == "node":
            self.graphs[-1].nodes[self.required(element, "id")] = (
                self._defaults[tag] | element.values
            )
        elif tag == "edge":
            source, target = self.required(element, "source"), self.required(element, "target")
            inline = {"weight": attributes["weight"]} if "weight" in attributes else {}
            self.graphs[-1].add_edge(source, target, self._defaults[tag] | inline | element.values)
        elif tag == "graph" and len(self.above) == 1:
            graph = self.graphs[-1]
            name_vertices(self.file.source, graph, ("name",) if _is_by_igraph(graph) else ())


def _is_by_igraph(graph: ParsedGraph) -> bool:
    """igraph numbers the nodes n0, n1... and keeps their names in an attribute."""
    is_numbered = all(node == f"n{at}" for at, node in enumerate(graph.nodes))
    return is_numbered and not graph.undeclared_ends()
