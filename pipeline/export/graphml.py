"""One graph as GraphML, with its answers as attributes."""

import math
import re
from collections.abc import Iterator
from typing import Any, BinaryIO
from xml.sax.saxutils import escape, quoteattr

import pyarrow as pa

from pipeline.errors import PipelineError
from pipeline.export.rows import ProvedGraphs, graph_rows
from pipeline.export.tables import with_ids_as_text
from stabcore.tables.reading import shown

_NOT_FOR_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ROWS_AT_ONCE = 1 << 12


def write_graphml(file: BinaryIO, graph: ProvedGraphs) -> None:
    for line in _lines(graph):
        file.write(f"{line}\n".encode())


def _lines(graph: ProvedGraphs) -> Iterator[str]:
    vertices = with_ids_as_text(graph.vertex_rows())
    edges = with_ids_as_text(graph.edge_rows())
    names = vertices["vertex"].cast(pa.string())
    # Gephi shows `label`. Cytoscape and igraph show `name`.
    nodes = vertices.append_column("label", names).append_column("name", names)
    attributes = {
        "graph": with_ids_as_text(graph_rows(graph.results)).drop_columns("error"),
        "node": nodes.drop_columns(["graph_id", "vertex"]),
        "edge": edges.drop_columns(["graph_id", "source", "target"]),
    }
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for domain, table in attributes.items():
        for field in table.schema:
            key = f'id="{domain}_{field.name}" for="{domain}" attr.name="{field.name}"'
            yield f'  <key {key} attr.type="{_type_name(field.type)}"/>'
    yield '  <graph edgedefault="undirected">'
    yield from (f"    {data}" for data in _data("graph", attributes["graph"]))
    for name, data in zip(names, _data("node", attributes["node"]), strict=True):
        yield f"    <node id={_quoted(name)}>{data}</node>"
    ends = edges["source"], edges["target"]
    for source, target, data in zip(*ends, _data("edge", attributes["edge"]), strict=True):
        yield f"    <edge source={_quoted(source)} target={_quoted(target)}>{data}</edge>"
    yield "  </graph>\n</graphml>"


def _data(domain: str, table: pa.Table) -> Iterator[str]:
    """The data elements of each row. A null has none."""
    for batch in table.to_batches(_ROWS_AT_ONCE):
        for row in batch.to_pylist():
            cells = ((name, value) for name, value in row.items() if value is not None)
            yield "".join(f'<data key="{domain}_{name}">{_text(v)}</data>' for name, v in cells)


def _type_name(type_: pa.DataType) -> str:
    if pa.types.is_boolean(type_):
        return "boolean"
    if pa.types.is_floating(type_):
        return "double"
    return "long" if pa.types.is_integer(type_) and type_ != pa.uint64() else "string"


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and math.isinf(value):
        return "Infinity" if value > 0 else "-Infinity"
    return escape(_for_xml(str(value)), {"\r": "&#13;"})


def _quoted(name: pa.Scalar) -> str:
    return quoteattr(_for_xml(str(name.as_py())))


def _for_xml(text: str) -> str:
    if _NOT_FOR_XML.search(text):
        raise PipelineError(
            f"The id {shown(text)} has a control character, which GraphML cannot hold. "
            "Export its vertices and edges to .csv or .parquet."
        )
    return text
