"""Node-link JSON, as NetworkX, D3, Cytoscape, graphology, vis.js and JSON Graph Format have it."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyarrow as pa

from pipeline.formats.common.graph import ParsedGraph, attributed_tables, natural
from pipeline.formats.common.json_values import (
    PATTERN,
    fields_of,
    json_values,
    spelled,
    spelled_fields,
)
from pipeline.formats.common.names import name_vertices
from pipeline.formats.common.text import TextFile
from pipeline.sources.source import InputError, Source
from stabcore.tables.reading import shown
from stabcore.tables.roles import choose_ends, end_pairs

_LISTS = re.compile(r'"(nodes|vertices|links|edges|elements|adjacency)"\s*:\s*[\[{]')
_SIGNS_OF_A_GRAPH = re.compile(
    r'"multigraph"\s*:|\A\s*\{\s*"nodes"\s*:\s*\[\s*\{'
    r'|"(links|edges)"\s*:\s*\[\s*\{[^\]]*"(source|target|from|to)"\s*:'
)
_WEIGHTS = re.compile(r"(edge_?)?weights?", re.IGNORECASE)
_NODE_KEYS = ("id", "key", "name", "label")


class _Listing(NamedTuple):
    title: str
    nodes: list[Any]
    edges: list[Any]
    weights: dict[str, list[Any]]  # those that are listed beside the edges, by their key


def matches(file: TextFile) -> bool:
    if not (PATTERN.match(file.head) and _LISTS.search(file.head)):
        return False
    try:
        return any(_listings(file.source, next(json_values(file), None)))
    except InputError:  # a damaged graph is to be reported, and not skipped
        return _SIGNS_OF_A_GRAPH.search(file.head) is not None


def read(file: TextFile) -> Iterator[pa.Table]:
    source, graphs = file.source, []
    for number, value in enumerate(json_values(file), 1):
        listings = list(_listings(source, value))
        if not listings:
            raise source.error(f'value number {number:,} is no object with "nodes" and "edges".')
        graphs += [_graph(source, listing) for listing in listings]
    return attributed_tables(source, graphs)


def _listings(source: Source, value: Any, title: str = "", depth: int = 0) -> Iterator[_Listing]:
    """The graph that the value is, or those that it holds by name or in a list."""
    if not isinstance(value, dict):
        return
    if listing := _listing(source, value, title):
        yield listing
    elif depth < 2:
        for key, inner in value.items():
            for item in inner if isinstance(inner, list) else [inner]:
                yield from _listings(source, item, "" if item is not inner else key, depth + 1)


def _listing(source: Source, document: dict[str, Any], title: str) -> _Listing | None:
    parts = document.get("elements", document)  # Cytoscape's
    if isinstance(parts, list):
        items = [fields_of(item) for item in parts if isinstance(item, dict)]
        nodes, edges = [i for i in items if "source" not in i], [i for i in items if "source" in i]
        parts = {"nodes": nodes, "edges": edges} if edges else {}
    if not isinstance(parts, dict):
        return None
    listed, links = (
        parts.get("nodes", parts.get("vertices")),
        parts.get("edges") or parts.get("links"),
    )
    if isinstance(listed, dict):
        listed = [{"id": key} | fields_of(node) for key, node in listed.items()]
    has_nodes = isinstance(listed, list)
    if has_nodes and not links:
        links = _adjacent_pairs(parts, listed or [])
    if not isinstance(links, list) or not _are_edges(source, links, has_nodes):
        return None
    about = document.get("graph")
    name = about.get("name") if isinstance(about, dict) else None
    title = title or spelled(name or document.get("name") or document.get("id") or "")
    weights = {k: v for k, v in parts.items() if _WEIGHTS.fullmatch(k) and isinstance(v, list)}
    return _Listing(title, listed if isinstance(listed, list) else [], links, weights)


def _adjacent_pairs(parts: dict[str, Any], nodes: list[Any]) -> list[Any] | None:
    """The edges of NetworkX's `adjacency_data`, each once, or none where the list is empty."""
    rows = parts.get("adjacency")
    if not isinstance(rows, list) or len(rows) != len(nodes):
        return [] if [] in (parts.get("edges"), parts.get("links")) else None
    edges, done = [], set()
    for node, row in zip(nodes, rows, strict=True):
        for other in map(fields_of, row if isinstance(row, list) else [None]):
            if parts.get("directed") or spelled(other.get("id")) not in done:
                edges.append(
                    other | {"source": fields_of(node).get("id"), "target": other.get("id")}
                )
        done.add(spelled(fields_of(node).get("id")))
    return edges


def _are_edges(source: Source, links: list[Any], has_nodes: bool) -> bool:
    if not links or not isinstance(links[0], dict):
        return has_nodes and all(isinstance(link, list) for link in links[:1])
    return bool(end_pairs(source, list(fields_of(links[0]))))


def _graph(source: Source, listing: _Listing) -> ParsedGraph:
    graph = ParsedGraph(listing.title)
    nodes = [spelled_fields(fields_of(node)) for node in listing.nodes]
    edges = [_edge_fields(source, edge) for edge in listing.edges]
    ends = list(choose_ends(source, list(edges[0]), {}).values()) if edges else []
    for number, edge in enumerate(edges, 1):
        u, v = (edge.pop(end, None) for end in ends)
        if u is None or v is None:
            raise source.error(f"edge number {number:,} lacks an end.")
        graph.add_edge(_end(u), _end(v), spelled_fields(edge))
    for key, weights in listing.weights.items():
        if len(weights) == len(edges):
            graph.attributes.setdefault("weight", dict(enumerate(map(spelled, weights))))
        elif not source.options.unweighted:
            source.warn(f"{shown(key)} does not have a value for each edge, and was left out")
    _declare_nodes(source, graph, nodes)
    name_vertices(source, graph, offered=("label",))
    return graph


def _edge_fields(source: Source, edge: Any) -> dict[str, Any]:
    if not isinstance(edge, list):
        return fields_of(edge)
    if len(edge) not in (2, 3):
        raise source.error(f"the edge {shown(spelled(edge))} is not two ends and a weight.")
    if isinstance(edge[-1], dict):
        return edge[-1] | {"source": edge[0], "target": edge[1]}
    return dict(zip(("source", "target", "weight"), edge, strict=False))


def _end(value: Any) -> str:
    """D3 puts the node itself in place of its id."""
    if isinstance(value, dict):
        return spelled(next((value[key] for key in _NODE_KEYS if key in value), value))
    return spelled(value)


def _declare_nodes(source: Source, graph: ParsedGraph, nodes: list[dict[str, str]]) -> None:
    """Ends are the nodes' ids, or else their places in the list, as in older D3 and NetworkX."""
    ends = {*graph.sources, *graph.targets}
    keyed = [{node[key]: node for node in nodes if key in node} for key in _NODE_KEYS]
    keyed = [by_id for by_id in keyed if len(by_id) == len(nodes)]
    if any("id" in node for node in nodes) and len({n.get("id") for n in nodes}) < len(nodes):
        raise source.error("two nodes have the same id, or none.")
    if fitting := [by_id for by_id in keyed if by_id.keys() >= ends]:
        graph.nodes = fitting[0]
        return
    places = [natural(end) for end in ends]
    are_numbered = bool(keyed) and all(node.isdigit() for node in keyed[0])
    if nodes and all(place is not None and place < len(nodes) for place in places):
        graph.nodes = {str(place): node for place, node in enumerate(nodes)}
        if keyed:
            tell = source.warn if are_numbered else source.notice
            tell("the edges' ends are not the nodes' ids, and were read as places in their list")
            graph.rename(dict(zip(graph.nodes, keyed[0], strict=True)))
    elif nodes and keyed:
        graph.nodes = keyed[0]
        stranger = shown(min(graph.undeclared_ends()))
        source.warn(f"an edge ends at {stranger}, which is not among the nodes, and was added")
