"""Which of a node's attributes names its vertex."""

from collections.abc import Collection, Sequence

from pipeline.formats.common.graph import ParsedGraph
from pipeline.sources.source import Source
from stabcore.tables.reading import shown
from stabcore.tables.roles import folded, listed


def name_vertices(
    source: Source, graph: ParsedGraph, usual: Sequence[str] = (), offered: Sequence[str] = ()
) -> None:
    """Rename the vertices by `--name-col`, or else by the first of the `usual` attributes that can.

    A notice tells of `name`, or of an `offered` attribute, that could name them and does not.
    """
    if source.options.name_col is not None:
        graph.rename(_given_names(source, graph, source.options.name_col))
        return
    for attribute in usual:
        if are_names(source, (names := graph.node_values(attribute)).values(), len(graph.nodes)):
            graph.rename(names)
            break
    for attribute in ("name", "Name", *offered):
        names = graph.node_values(attribute)
        are_unused = any(node != name for node, name in names.items())
        if are_unused and len(set(names.values())) == len(graph.nodes):
            source.notice(
                f"every node has its own {attribute}; --name-col {attribute} names vertices by it"
            )
            break


def are_names(source: Source, labels: Collection[str], vertices: int) -> bool:
    """Labels name the vertices only if each has its own."""
    if labels and len(set(labels)) < vertices:
        source.notice("labels repeat or are missing, so vertices go by their ids")
    return len(set(labels)) == vertices


def _given_names(source: Source, graph: ParsedGraph, wanted: str) -> dict[str, str]:
    """Only a node without edges may lack a name. It is then left out."""
    known = list({attribute: None for values in graph.nodes.values() for attribute in values})
    found = [wanted] if wanted in known else [a for a in known if folded(a) == folded(wanted)]
    ends = {*graph.sources, *graph.targets}
    if not ends or (not found and folded(wanted) == "id"):
        return {node: node for node in (*graph.nodes, *ends)}
    if len(found) != 1:
        raise source.error(
            f"no one node attribute is named {shown(wanted)}. "
            f"--name-col takes one of: {listed(list(dict.fromkeys(['id', *known])))}."
        )
    names = {node: name for node, name in graph.node_values(found[0]).items() if name}
    remedy = "Give --name-col an attribute that tells all nodes apart."
    if unnamed := ends - names.keys():
        raise source.error(f"node {shown(min(unnamed))} has no {shown(wanted)}. {remedy}")
    owners: dict[str, str] = {}
    for node, name in names.items():
        if owners.setdefault(name, node) != node:
            nodes = f"{shown(owners[name])} and {shown(node)}"
            raise source.error(f"nodes {nodes} are both named {shown(name)}. {remedy}")
    return names
